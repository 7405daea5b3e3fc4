package main

import "github.com/spf13/cobra"

func newSynthCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "synth",
		Short: "Generate market data of any size",
		Example: `  calibrate synth lobster --out data --days 5
  calibrate synth fx --out data --days 5`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return usageErrorf("name a market: 'synth lobster' or 'synth fx'")
		},
	}
	cmd.AddCommand(newSynthLobsterCommand(a))
	cmd.AddCommand(newSynthFXCommand(a))
	return cmd
}
