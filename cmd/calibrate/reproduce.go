package main

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/table"
	"passiveimpact/internal/reproduction"
	"passiveimpact/internal/store/atomicfile"
	"passiveimpact/params"
	"passiveimpact/report"
	"passiveimpact/simulate"
	"passiveimpact/solver"
)

// reproduceFile is not report.html, which belongs to the user's own results in the same folder.
const reproduceFile = "reproduce.html"

type reproduceOptions struct {
	simulate.Options
	out, format, params string
	charts              []string
	noReport            bool
}

func newReproduceCommand(a *app) *cobra.Command {
	var o reproduceOptions
	cmd := &cobra.Command{
		Use:   "reproduce",
		Short: "Recompute the paper's tables and figures, and set them beside its own",
		Long: `Solves and simulates every case of Barzykin, Boyce, Neuman and Tuschmann, "Optimal Execution with Passive
Market Impact", and marks each of its numbers as agreeing or not. The figures go to ` + reproduceFile + ` in --out,
and to its folder of charts. No market data is read.`,
		Example: `  calibrate reproduce
  calibrate reproduce --params calibration/params.json --format latex --charts pdf`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return o.run(cmd.Context(), a) },
	}
	flags := cmd.Flags()
	flags.StringVar(&o.params, "params", "", "also set the estimates in this params.json beside the paper's: `PATH`")
	flags.IntVar(&o.Paths, "paths", 200_000, "simulate `N` paths of each case")
	flags.Uint64Var(&o.Seed, "seed", 1, "the seed of the paths, `N`")
	flags.IntVar(&o.Workers, "workers", 0, "use `N` cores (default all)")
	flags.StringVar(&o.out, "out", "calibration", "the `DIR` for the figures")
	flags.StringVar(&o.format, "format", "table", "the `form` of standard output: table, json, csv, markdown or latex")
	flags.StringSliceVar(&o.charts, "charts", []string{"svg"}, chartsUsage)
	flags.BoolVar(&o.noReport, "no-report", false, "print the tables, and draw nothing")
	flags.Bool("no-cache", false, nothingCachedUsage)
	return cmd
}

func (o *reproduceOptions) run(ctx context.Context, a *app) error {
	format, err := table.ParseFormat(o.format)
	if err != nil {
		return usageError(err)
	}
	charts, err := chart.ParseFormats(o.charts)
	if err != nil {
		return usageError(err)
	}
	if err := o.Validate(solver.Baseline()); err != nil {
		return usageError(err)
	}
	if o.out == "" {
		return usageErrorf("--out is empty: name a folder")
	}
	var estimates *params.Document
	if o.params != "" {
		estimates, err = params.Load(o.params)
		if err != nil {
			return fmt.Errorf("--params: %w", err)
		}
	}
	working, stop := a.showWork(ctx)
	r, err := reproduction.Reproduce(working, o.Options, estimates)
	stop()
	if err != nil {
		return err
	}
	if err := r.Print(a.stdout, format); err != nil || o.noReport {
		return err
	}
	return o.draw(ctx, a, r.Page(), charts)
}

func (o *reproduceOptions) draw(ctx context.Context, a *app, p *page.Page, charts []chart.Format) error {
	unlock, err := a.lockOut(ctx, o.out)
	if err != nil {
		return err
	}
	defer unlock()
	path, dir := filepath.Join(o.out, reproduceFile), filepath.Join(o.out, report.ChartsDir)
	if err := atomicfile.Write(path, p.Write); err != nil {
		return err
	}
	files, err := page.SaveCharts(ctx, dir, p.Sections(), charts)
	if err == nil {
		a.log.Infof("wrote %s, and %d chart files in %s", path, files, dir)
	}
	return err
}
