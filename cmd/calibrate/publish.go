package main

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/pflag"

	"passiveimpact/estimate"
	"passiveimpact/internal/cli/console"
	"passiveimpact/internal/store/atomicfile"
	"passiveimpact/internal/store/dirlock"
	"passiveimpact/params"
	"passiveimpact/report"
)

// outputFlags says what becomes of a calibration's estimates.
type outputFlags struct {
	formatText, byText    string
	noReport, failOnDrift bool

	format report.Format
	by     report.By
}

func (o *outputFlags) bind(flags *pflag.FlagSet) {
	flags.StringVar(&o.formatText, "format", "table", "the `form` of standard output: table, json, csv, markdown or latex")
	flags.StringVar(&o.byText, "by", "", "print the table for each `period`: time-of-day or month")
	flags.BoolVar(&o.noReport, "no-report", false, "do not draw report.html")
	flags.BoolVar(&o.failOnDrift, "fail-on-drift", false, "exit with status 4 if the newest day or estimate is far from the earlier ones")
}

func (o *outputFlags) resolve() error {
	var formatErr, byErr error
	o.format, formatErr = report.ParseFormat(o.formatText)
	o.by, byErr = report.ParseBy(o.byText)
	return usageError(cmp.Or(formatErr, byErr))
}

// checkOut finds out, before a long run, whether --out can take its results.
func (c *calibration) checkOut() error {
	if err := report.Check(c.out, false); err != nil && report.Check(c.out, true) != nil {
		return err
	}
	_, err := report.LoadHistory(c.out)
	return err
}

// lockOut waits until no other run is changing the folder.
func (a *app) lockOut(ctx context.Context, out string) (unlock func(), err error) {
	unlock, err = dirlock.Lock(ctx, out, func() { a.log.Infof("waiting for another run to finish with %s", out) })
	if err == nil {
		atomicfile.Sweep(out)
	}
	return unlock, err
}

// publish stores and prints the estimates, and returns the run's exit status as an error.
func (c *calibration) publish(ctx context.Context, doc *params.Document) error {
	unlock, err := c.lockOut(ctx, c.out)
	if err != nil {
		return err
	}
	defer unlock()
	history, err := report.LoadHistory(c.out)
	if err != nil {
		return err
	}
	for n, in := range doc.Instruments {
		if previous, ok := history.Before(in); ok {
			doc.Instruments[n] = estimate.EstimateDrift(previous, in)
		}
	}
	if err := report.Save(c.out, doc, history.With(doc.Instruments).Files(c.out)...); err != nil {
		return err
	}
	written := filepath.Join(c.out, "params.json")
	if !c.output.noReport {
		if err := report.WritePage(c.out); err != nil {
			return fmt.Errorf("%s is written, but not the page: %w", written, err)
		}
		written += " and " + filepath.Join(c.out, report.PageFile)
	}
	// A slow reader of standard output must not hold up other runs.
	unlock()

	if err := report.Print(c.stdout, doc, c.output.format, c.output.by); err != nil {
		return err
	}
	c.warnOf(doc)
	c.log.Infof("wrote %s", written)
	if c.output.failOnDrift {
		return cmp.Or(drifted(doc), leftOut(doc))
	}
	return leftOut(doc)
}

func (a *app) warnOf(doc *params.Document) {
	for _, in := range doc.Instruments {
		for _, warning := range in.Warnings {
			a.log.Warnf("%s: %s", in.Symbol, warning)
		}
	}
}

// leftOut returns an error with status exitIncomplete if the estimates lack a day or an instrument.
func leftOut(doc *params.Document) error {
	days, files, instruments := 0, 0, 0
	for _, p := range doc.Provenance {
		days, files = days+len(p.Skipped), max(files, len(p.Unread))
		if p.Error != "" {
			instruments++
		}
	}
	var parts []string
	if days > 0 {
		parts = append(parts, console.Count(days, "bad day"))
	}
	if files > 0 {
		parts = append(parts, console.Count(files, "damaged file"))
	}
	if instruments > 0 {
		parts = append(parts, console.Count(instruments, "instrument")+" that could not be fitted")
	}
	if parts == nil {
		return nil
	}
	return statusError{exitIncomplete, fmt.Errorf("the results leave out %s", strings.Join(parts, " and "))}
}

func drifted(doc *params.Document) error {
	var symbols []string
	for _, in := range doc.Instruments {
		if len(in.Drift) > 0 {
			symbols = append(symbols, in.Symbol)
		}
	}
	if symbols == nil {
		return nil
	}
	return statusError{exitDrift, fmt.Errorf("the results are written, and show drift in %s", strings.Join(symbols, ", "))}
}
