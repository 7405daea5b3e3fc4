package main

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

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
		Long: `Generates ten short days of two stocks and a currency pair under --out, calibrates them with the readers
that real files go through, and then solves and simulates an order. Each step shows its command line.`,
		Example: `  calibrate demo
  calibrate demo --out tour --seed 7 --format json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return o.run(cmd.Context(), a) },
	}
	flags := cmd.Flags()
	flags.StringVar(&o.out, "out", "calibration-demo", "the `DIR` for the data and the results")
	flags.StringVar(&o.format, "format", "table", "the `form` of standard output: table, markdown or latex; json and csv have the estimates alone")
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
	case o.out == "" || o.workers < 0:
		return usageErrorf("--out must name a folder, and --workers cannot be negative")
	}
	if err := report.Check(o.out, true); err != nil {
		return err
	}
	data := filepath.Join(o.out, "data")
	for _, step := range [][]string{
		{"synth", "lobster", "--out", data, "--days", "10", "--session", "10:00-12:00", "--gzip"},
		{"synth", "fx", "--out", data, "--days", "10", "--session", "08:00-12:00", "--rows", "10000", "--gzip"},
		{"lobster", "--data", data, "--window", "10:00-12:00", "--out", o.out},
		{"fx", "--data", data, "--pair", "GBPUSD", "--window", "08:00-12:00", "--out", o.out},
	} {
		if err := o.step(ctx, a, io.Discard, step, "--no-report"); err != nil {
			return err
		}
	}
	doc, err := report.Load(o.out)
	if err != nil {
		return err
	}
	if err := report.Print(a.stdout, doc, format, report.ByNothing); err != nil {
		return err
	}
	return o.trade(ctx, a, format)
}

func (o *demoOptions) trade(ctx context.Context, a *app, format report.Format) error {
	tables := a.stdout
	if format == report.FormatJSON || format == report.FormatCSV {
		tables = io.Discard
	}
	order := []string{"--params", filepath.Join(o.out, "params.json"), "--symbol", "SMALL", "--inventory", "10", "--horizon", "300", "--out", o.out}
	if err := o.step(ctx, a, tables, slices.Concat([]string{"solve"}, order), "--no-report", "--format", o.format); err != nil {
		return err
	}
	return o.step(ctx, a, tables, slices.Concat([]string{"simulate", "--compare"}, order), fmt.Sprint("--no-report=", o.noReport), "--format", o.format)
}

// step shows a command line and runs it, with the demo's own flags and some unshown ones where the command has them.
func (o *demoOptions) step(ctx context.Context, a *app, stdout io.Writer, shown []string, unshown ...string) error {
	if o.seed != 1 {
		shown = append(shown, "--seed", fmt.Sprint(o.seed))
	}
	fmt.Fprintln(stdout)
	a.log.Infof("$ calibrate %s", strings.Join(shown, " "))
	args := shown
	if shown[0] != "synth" {
		args = slices.Concat(shown, unshown, []string{fmt.Sprint("--workers=", o.workers), fmt.Sprint("--no-cache=", o.noCache)})
	}
	root := newRootCommand(&app{args: args, stdout: stdout, log: a.log})
	root.SetArgs(args)
	return root.ExecuteContext(ctx)
}
