package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"passiveimpact/handoff"
)

func newSimulateCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "simulate",
		Short: "Simulate an order under the best quotes, and say what it costs",
		Long: `Solves for the best quotes, as solve does, and runs them through random markets. It reports the cost in
money and basis points, and the final inventory, P&L, shortfall, trading time and objective, with quantiles.
The quotes that solve stored are left as they are.

` + orderHelp,
		Example: `  calibrate simulate --params calibration --symbol AMZN --size 2000 --horizon 5m --paths 100000
  calibrate simulate --params calibration --symbol AMZN --estimation-risk
  calibrate simulate --m 60 --compare
  calibrate simulate --sweep eta=0,0.005,0.01`,
		Args: cobra.NoArgs,
	}
	flags := cmd.Flags()
	f := bindOrderFlags(a, flags)
	var study handoff.Study
	flags.IntVar(&study.Paths, "paths", 10_000, "simulate `N` paths")
	flags.BoolVar(&study.Compare, "compare", false,
		"also run the policy that ignores impact and the best constant depth, and give the differences")
	flags.Func("sweep", "also solve and simulate at each of one parameter's `values`, such as eta=0,0.005,0.01",
		func(text string) error { return parseSweep(text, &study.Sweep) })
	flags.BoolVar(&study.EstimationRisk, "estimation-risk", false,
		"also run the policy in markets drawn from the bootstrap in --params")
	flags.IntVar(&study.SamplePaths, "sample-paths", 0, "write `N` paths in full to --out, and add them to JSON output")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		problem, err := f.problem()
		if err != nil {
			return err
		}
		study.Seed = f.seed
		study.Workers = f.workers
		ctx, stop := a.showWork(cmd.Context())
		s, err := problem.Simulate(ctx, study)
		stop()
		if err != nil {
			return orderError(err)
		}
		return f.publish(&s.Solution,
			func() ([]string, error) { return f.folder.SaveSimulation(cmd.Context(), s) },
			func() error {
				s.SamplePaths = s.SamplePaths[:study.SamplePaths]
				return s.Print(a.stdout, f.format)
			})
	}
	return cmd
}

// parseSweep reads a value of --sweep into an empty sweep.
func parseSweep(text string, sweep *handoff.Sweep) error {
	if len(sweep.Values) > 0 {
		return errors.New("a run sweeps one parameter")
	}
	parameter, list, found := strings.Cut(text, "=")
	if !found {
		return errors.New("write it as eta=0,0.005,0.01")
	}
	sweep.Parameter = strings.ToLower(strings.TrimSpace(parameter))
	for item := range strings.SplitSeq(list, ",") {
		value, err := strconv.ParseFloat(strings.TrimSpace(item), 64)
		if err != nil {
			return fmt.Errorf("%q is not a number", item)
		}
		sweep.Values = append(sweep.Values, value)
	}
	return nil
}
