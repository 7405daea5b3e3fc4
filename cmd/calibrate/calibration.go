package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"passiveimpact/finding"
	"passiveimpact/internal/cli/console"
	"passiveimpact/internal/render/words"
	"passiveimpact/pipeline"
	"passiveimpact/report"
)

// calibration is one run of a vendor's own command.
type calibration struct {
	*app
	data    dataFlags
	vendor  *vendorFlags
	output  outputFlags
	cluster clusterFlags
}

func newCalibrationCommand(a *app, v *vendor) *cobra.Command {
	c := &calibration{app: a}
	cmd := &cobra.Command{
		Use: v.name, Short: v.short, Long: v.long, Example: v.example, Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return c.run(cmd.Context()) },
	}
	if v.symbolsFlag != "" {
		cmd.Use += fmt.Sprintf(" --%s %s", v.symbolsFlag, strings.ToUpper(v.symbolsFlag))
	}
	flags := cmd.Flags()
	c.data.bind(flags)
	c.data.bindCachedOnly(flags)
	c.vendor = bindVendor(flags, v)
	c.vendor.bindSymbols()
	c.output.bind(flags)
	c.cluster.bind(flags)
	return cmd
}

func (c *calibration) request() (request pipeline.Request, err error) {
	if c.data.out == "" {
		return request, errNoOut
	}
	err = cmp.Or(c.output.resolve(), c.cluster.resolve(&c.data), c.vendor.resolveAlone(c.app))
	if err != nil {
		return request, err
	}
	request, err = c.data.request(c.app)
	if err != nil {
		return request, err
	}
	if c.cluster.shardText != "" {
		request.ListOnly = true
		return request, nil
	}
	request.Out = c.data.out
	request.NoReport = c.output.noReport
	request.MaxAge = c.output.maxAge.duration()
	request.Drop = c.vendor.spellAll(c.output.drop...)
	request.Cluster, err = c.cluster.slurm(c.args, &c.data, request.Paths)
	return request, err
}

// run is the whole command: a shard's records, or else estimates stored and printed.
func (c *calibration) run(ctx context.Context) error {
	request, err := c.request()
	if err != nil {
		return err
	}
	run, err := c.vendor.start(ctx, c.app, request)
	if err != nil {
		return err
	}
	defer run.Close()
	if c.cluster.shardText != "" {
		return c.cluster.buildShard(ctx, run)
	}
	result, err := c.fit(ctx, run)
	if err != nil {
		return err
	}
	pageErr := run.Publish(ctx, result)
	if pageErr != nil && !errors.Is(pageErr, report.ErrPage) {
		return pageErr
	}
	err = report.Print(c.stdout, result.Document, c.output.format, c.output.by)
	if err != nil {
		return unprinted(err)
	}
	c.explain(result)
	c.log.Infof("wrote %s", strings.Join(result.Written, " and "))
	return errors.Join(c.output.verdict(result), pageErr)
}

// From these numbers on, the records take most of a run's memory: those of the symbols that one file has open at
// once while it is read, and those of the days while they are fitted.
const (
	manySymbols = 500
	manyDays    = 40
)

// recordsSlack keeps memory near the size of the records, which hold few pointers and so are cheap to collect.
const recordsSlack = 30

// collectOften lets garbage reach only some percent of what is held, unless the user has set GOGC.
// It returns what undoes that.
func collectOften(slackPercent int) (restore func()) {
	if os.Getenv("GOGC") != "" {
		return func() {}
	}
	before := debug.SetGCPercent(slackPercent)
	return func() { debug.SetGCPercent(before) }
}

// fit estimates a run's instruments. If there are none, it shows the findings that say why.
func (a *app) fit(ctx context.Context, run *pipeline.Run) (*pipeline.Result, error) {
	if len(run.Symbols()) >= manySymbols {
		defer collectOften(recordsSlack)()
	}
	err := run.Measure(ctx)
	if err != nil {
		return nil, err
	}
	if len(run.Catalog().Days) > manyDays {
		defer collectOften(recordsSlack)()
	}
	result, err := run.Fit(ctx)
	if err != nil && result != nil {
		a.showFindings(result)
	}
	return result, err
}

// mostFailures is how many instruments that could not be fitted are named, without --verbose.
const mostFailures = 5

// explain shows a result's findings, and the instruments that it lacks.
func (a *app) explain(result *pipeline.Result) {
	a.showFindings(result)
	for n, failure := range result.Failures {
		if n == mostFailures && !a.verbose {
			a.log.Errorf("%s could not be fitted either; --verbose says why",
				words.Count(len(result.Failures)-n, "more instrument"))
			break
		}
		a.log.Errorf("%v", failure)
	}
}

func (a *app) showFindings(result *pipeline.Result) {
	groups := []console.Found{{Findings: result.Findings}}
	for _, in := range result.Instruments {
		groups = append(groups, console.Found{Subject: in.Symbol, Findings: in.Findings})
	}
	for _, failure := range result.Failures {
		if explained, ok := errors.AsType[*finding.Error](failure); ok {
			groups = append(groups, console.Found{Subject: failure.Symbol, Findings: explained.Findings})
		}
	}
	a.log.Findings(groups, a.verbose)
}
