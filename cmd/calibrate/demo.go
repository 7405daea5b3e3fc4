package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"passiveimpact/internal/cli/console"
	"passiveimpact/internal/review"
	"passiveimpact/plan"
	"passiveimpact/report"
)

type demoOptions struct {
	out, format       string
	seed              uint64
	workers           int
	noCache, noReport bool
}

func newDemoCommand(a *app) *cobra.Command {
	var o demoOptions
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Plan, replay and review one order on generated data; needs no files",
		Long: `Generates short days of two stocks and a currency pair under --out, and calibrates them with the readers
that real files go through. It plans an order, replays the plan on days that the fit has not seen, and reviews the
fills of a desk that sends market orders instead. The paper's quotes for the same order are on the page.
Each step shows its command line, and under --verbose its messages.`,
		Example: `  calibrate demo
  calibrate demo --out tour --seed 7 --format json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return o.run(cmd.Context(), a) },
	}
	flags := cmd.Flags()
	flags.StringVar(&o.out, "out", "calibration-demo", "the `DIR` for the data and the results")
	flags.StringVar(&o.format, "format",
		"table", "the `form` of standard output: table, markdown or latex; json and csv have the estimates alone")
	flags.Uint64Var(&o.seed, "seed", 1, "the seed of the data, the intervals and the paths, `N`")
	flags.IntVar(&o.workers, "workers", 0, "use `N` cores (default all)")
	flags.BoolVar(&o.noCache, "no-cache", false, "keep no day records")
	flags.BoolVar(&o.noReport, "no-report", false, "do not draw report.html")
	return cmd
}

func (o *demoOptions) run(ctx context.Context, a *app) error {
	format, err := report.ParseFormat(o.format)
	switch {
	case err != nil:
		return usageError(err)
	case o.out == "":
		return usageErrorf("--out must name a folder")
	}
	err = report.Check(o.out, true)
	if err != nil {
		return err
	}
	err = o.calibrate(ctx, a)
	if err != nil {
		return err
	}
	printTour, err := o.trade(ctx, a)
	if err != nil {
		return err
	}
	if format == report.FormatJSON || format == report.FormatCSV {
		return o.printEstimates(a, format)
	}
	err = printTour(format)
	if err == nil && !o.noReport {
		a.log.Infof("wrote %s, which has the plan, the replay and the review, and then the paper's results",
			filepath.Join(o.out, report.PageFile))
	}
	return err
}

// The demo fits the first two weeks of its stocks, and replays the third.
const (
	demoFitted   = "2016-01-04..2016-01-15"
	demoReplayed = "last:5"
	demoWindow   = "10:00-12:00"
)

func (o *demoOptions) dataDir() string { return filepath.Join(o.out, "data") }

func (o *demoOptions) calibrate(ctx context.Context, a *app) error {
	data := o.dataDir()
	for _, step := range [][]string{
		{"synth", "lobster", "--adverse", "--out", data, "--days", "15", "--session", demoWindow, "--gzip"},
		{"synth", "fx", "--adverse", "--out", data, "--days", "10", "--session",
			"08:00-12:00", "--rows", "10000", "--gzip"},
		{"lobster", "--data", data, "--days", demoFitted, "--window", demoWindow, "--out", o.out},
		{"fx", "--data", data, "--pair", "GBPUSD", "--window", "08:00-12:00", "--out", o.out},
	} {
		_, err := o.step(ctx, a, step, false)
		if err != nil {
			return err
		}
	}
	return nil
}

// trade takes one order through the paper's model, a plan, a replay and a review.
func (o *demoOptions) trade(ctx context.Context, a *app) (printTour func(report.Format) error, err error) {
	order := []string{"--symbol", "SMALL", "--size", "500", "--horizon", "5m"}
	fitted := []string{"--params", o.out, "--out", o.out}
	unseen := []string{"--data", o.dataDir(), "--days", demoReplayed, "--window", demoWindow}
	usd := []string{"--currency", "USD"}
	// The desk that is reviewed sends market orders, and a backtest writes its fills.
	desk := filepath.Join(o.out, "desk")
	fills := filepath.Join(desk, "backtest-SMALL-fills.csv")
	var made plan.Plan
	var replayed report.Backtests
	var reviewed review.Result
	for _, step := range []struct {
		args   []string
		result any // what its JSON is decoded into, if anything
	}{
		{slices.Concat([]string{"solve"}, order, fitted), nil},
		{slices.Concat([]string{"simulate", "--compare"}, order, fitted), nil},
		{slices.Concat([]string{"plan"}, order, fitted, usd), &made},
		{slices.Concat([]string{"backtest"}, order, unseen, fitted, usd), &replayed},
		{slices.Concat([]string{"backtest"}, order, unseen, []string{"--policy", "market", "--out", desk}), nil},
		{slices.Concat([]string{"review", "--fills", fills, "--data", o.dataDir()}, fitted, usd), &reviewed},
	} {
		document, err := o.step(ctx, a, step.args, step.args[0] == "review" && !o.noReport)
		if err == nil && step.result != nil {
			err = json.Unmarshal(document, step.result)
		}
		if err != nil {
			return nil, err
		}
	}
	return func(format report.Format) error {
		return report.PrintTour(a.stdout, &made, replayed.Backtests[0], &reviewed, format)
	}, nil
}

func (o *demoOptions) printEstimates(a *app, format report.Format) error {
	doc, err := report.Load(o.out)
	if err != nil {
		return err
	}
	return report.Print(a.stdout, doc, format, report.ByNothing)
}

// step shows a command line, runs it with the demo's own flags, and returns its JSON.
// Its messages are shown under --verbose alone, so that the demo fits one screen.
func (o *demoOptions) step(ctx context.Context, a *app, shown []string, draws bool) ([]byte, error) {
	if o.seed != 1 {
		shown = append(shown, "--seed", fmt.Sprint(o.seed))
	}
	a.log.Infof("$ calibrate %s", strings.Join(shown, " "))
	args := shown
	if shown[0] != "synth" {
		args = slices.Concat(shown, []string{
			"--format=json", fmt.Sprint("--no-report=", !draws),
			fmt.Sprint("--workers=", o.workers), fmt.Sprint("--no-cache=", o.noCache),
		})
	}
	var stdout bytes.Buffer
	inner := &app{args: args, stdout: &stdout, log: console.New(io.Discard)}
	if a.verbose {
		inner.log = a.log
	}
	root := newRootCommand(inner)
	root.SetArgs(args)
	err := root.ExecuteContext(ctx)
	return stdout.Bytes(), err
}
