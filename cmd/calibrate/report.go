package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"passiveimpact/internal/render/chart"
	"passiveimpact/report"
)

const chartsUsage = "also save each chart under --out/charts, as `FORMATS`: any of svg,png,pdf"

type reportOptions struct {
	out             string
	charts, symbols []string
}

func newReportCommand(a *app) *cobra.Command {
	var o reportOptions
	cmd := &cobra.Command{
		Use:   "report",
		Short: "Redraw report.html from the results in --out, and save its charts",
		Long: `Redraw report.html from the estimates and the orders that --out holds.
No market data is read. The page is one file that opens with no network.`,
		Example: `  calibrate report
  calibrate report --out calibration-demo --charts svg,png,pdf
  calibrate report --charts pdf --symbols AMZN,TSLA`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return o.run(cmd.Context(), a) },
	}
	cmd.Flags().StringVar(&o.out, "out", "calibration", "the folder of results, `DIR`")
	cmd.Flags().StringSliceVar(&o.charts, "charts", nil, chartsUsage)
	cmd.Flags().StringSliceVar(&o.symbols, "symbols", nil, "save the charts of these `SYMBOLS` only (default: all)")
	return cmd
}

func (o *reportOptions) run(ctx context.Context, a *app) error {
	if _, err := chart.ParseFormats(o.charts); err != nil {
		return usageError(err)
	}
	if len(o.symbols) > 0 && len(o.charts) == 0 {
		return usageErrorf("--symbols picks the charts to save, so it needs --charts; " +
			"the page always has every instrument")
	}
	// Taking the lock would create a mistyped folder.
	if info, err := os.Stat(o.out); err != nil || !info.IsDir() {
		return fmt.Errorf("%s is not a folder of results: name one with --out, "+
			"or run a calibration or 'calibrate demo' first", o.out)
	}
	unlock, err := a.lockOut(ctx, o.out)
	if err != nil {
		return err
	}
	defer unlock()
	if err := report.WritePage(o.out); err != nil {
		return err
	}
	a.log.Infof("wrote %s", filepath.Join(o.out, report.PageFile))
	if len(o.charts) == 0 {
		return nil
	}
	files, err := report.SaveCharts(ctx, o.out, o.charts, o.symbols)
	if err != nil {
		return err
	}
	a.log.Infof("wrote %d chart files in %s", files, filepath.Join(o.out, report.ChartsDir))
	return nil
}
