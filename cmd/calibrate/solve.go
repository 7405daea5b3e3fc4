package main

import "github.com/spf13/cobra"

func newSolveCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "solve",
		Short: "Find the best depth to quote at, for each time and inventory",
		Long: `Finds how far from the mid to rest an order of one unit, so as to trade --size within --horizon,
and what the model expects that to cost. The table goes to --out as CSV, JSON and Parquet, beside a policy
that a Go program can load.

` + orderHelp,
		Example: `  calibrate solve --params calibration --symbol AMZN --size 2000 --horizon 5m
  calibrate solve --m 60 --target twap --side buy --times 0,150 --format json
  calibrate solve --rho 0.01 --impacts 0,0.01,0.02`,
		Args: cobra.NoArgs,
	}
	f := bindOrderFlags(a, cmd.Flags())
	times := cmd.Flags().Float64Slice("times", nil,
		"tabulate these `seconds` from the start, as a comma list (default 31 even times)")
	impacts := cmd.Flags().Float64Slice("impacts", nil,
		"with --rho, tabulate these `prices` of impact (default three likely ones)")
	for _, name := range []string{"times", "impacts"} {
		cmd.Flags().Lookup(name).DefValue = "" // else the help adds "(default [])"
	}
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		problem, err := f.problem()
		if err != nil {
			return err
		}
		ctx, stop := a.showWork(cmd.Context())
		quotes, policy, err := problem.Quotes(ctx, *times, *impacts)
		stop()
		if err != nil {
			return orderError(err)
		}
		return f.publish(&quotes.Solution,
			func() ([]string, error) { return f.folder.SaveQuotes(cmd.Context(), quotes, policy) },
			func() error { return quotes.Print(a.stdout, f.format, len(*times) == 0) })
	}
	return cmd
}
