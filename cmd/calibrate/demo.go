package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"passiveimpact/internal/cli/console"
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
		Short: "Run generated data through every stage; needs no files",
		Long: `Generates short days of two stocks and a currency pair under --out, and calibrates them with the readers
that real files go through. It then plans an order, and replays the plan beside the paper's policy on days that
the fit has not seen. Each step shows its command line, and under --verbose its messages.`,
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
	made, replayed, err := o.trade(ctx, a)
	if err != nil {
		return err
	}
	if format == report.FormatJSON || format == report.FormatCSV {
		return o.printEstimates(a, format)
	}
	err = report.PrintPlanAndReplay(a.stdout, made, replayed, format)
	if err == nil && !o.noReport {
		a.log.Infof("wrote %s, which has the estimates, the paper's quotes, the plan and the replay",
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

// trade takes one order through the paper's model, a plan and a replay.
func (o *demoOptions) trade(ctx context.Context, a *app) (*plan.Plan, *report.Backtest, error) {
	order := []string{"--params", o.out, "--symbol", "SMALL", "--size", "500", "--horizon", "5m", "--out", o.out}
	var printed [][]byte
	for _, step := range [][]string{
		{"solve"}, {"simulate", "--compare"}, {"plan"},
		{"backtest", "--data", o.dataDir(), "--days", demoReplayed, "--window", demoWindow},
	} {
		document, err := o.step(ctx, a, slices.Concat(step, order), step[0] == "backtest" && !o.noReport)
		if err != nil {
			return nil, nil, err
		}
		printed = append(printed, document)
	}
	var made plan.Plan
	var replayed report.Backtests
	err := errors.Join(json.Unmarshal(printed[2], &made), json.Unmarshal(printed[3], &replayed))
	if err != nil {
		return nil, nil, err
	}
	return &made, replayed.Backtests[0], nil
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
