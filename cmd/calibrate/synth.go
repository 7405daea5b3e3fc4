package main

import "github.com/spf13/cobra"

func newSynthCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "synth",
		Short: "Generate market data of any size",
		Example: `  calibrate synth lobster --out data --days 5
  calibrate synth fx --out data --days 5 --adverse
  calibrate synth databento --out data --days 5
  calibrate synth itch --out data --days 5
  calibrate synth ticks --out data --days 5 --signal 1`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return usageErrorf("name a market: 'synth lobster', 'synth fx', 'synth databento', 'synth itch' or 'synth ticks'")
		},
	}
	cmd.AddCommand(newSynthLobsterCommand(a))
	cmd.AddCommand(newSynthFXCommand(a))
	cmd.AddCommand(newSynthDatabentoCommand(a))
	cmd.AddCommand(newSynthITCHCommand(a))
	cmd.AddCommand(newSynthTicksCommand(a))
	return cmd
}
