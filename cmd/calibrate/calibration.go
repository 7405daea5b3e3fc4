package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"github.com/spf13/cobra"

	"passiveimpact/internal/days"
	"passiveimpact/internal/nightly"
	"passiveimpact/internal/store/cache"
	"passiveimpact/params"
	"passiveimpact/report"
)

const (
	dataVariable = "CALIBRATE_DATA"
	noDataRemedy = "Point --data or $" + dataVariable + " at your files, or try 'calibrate demo', which needs none"
)

// calibration is the flow that both markets share, from flags to fitted instruments.
type calibration struct {
	*app
	cmd *cobra.Command

	data                 []string
	days, out, cacheFlag string
	workers              int
	noCache, cachedOnly  bool
	skipBadDays          bool

	selection days.Selection
	output    outputFlags
	cluster   clusterFlags
}

// An opener finds a market's days once the flags are parsed.
type opener func(context.Context) (nightly.Market, error)

// bindFitting adds the flags that it takes to get from files to estimates. Call fit.
func bindFitting(a *app, cmd *cobra.Command) *calibration {
	c := &calibration{app: a, cmd: cmd}
	flags := cmd.Flags()
	flags.StringArrayVar(&c.data, "data", nil, "the `PATH` of a folder, archive or file; repeatable (default $"+dataVariable+", else ./data)")
	flags.StringVar(&c.days, "days", "", "the `days` to use: 2016, 2016-03, 2016-03-04, A..B, last:20 or a comma list (default all)")
	flags.StringVar(&c.out, "out", "calibration", "the `DIR` for results")
	flags.StringVar(&c.cacheFlag, "cache", "", "the `DIR` for day records (default cache under --out)")
	flags.BoolVar(&c.noCache, "no-cache", false, "read every day afresh, and keep no records")
	flags.BoolVar(&c.cachedOnly, "cached-only", false, "fit from the cache alone, and fail if a record is missing")
	flags.BoolVar(&c.skipBadDays, "skip-bad-days", false, "leave out days that cannot be read, list them, and exit with status 3")
	flags.IntVar(&c.workers, "workers", 0, "use `N` cores (default all)")
	return c
}

// bindCalibration also adds the flags for storing results and for sharing the work out. Call run.
func bindCalibration(a *app, cmd *cobra.Command) *calibration {
	c := bindFitting(a, cmd)
	c.output.bind(cmd.Flags())
	c.cluster.bind(cmd.Flags())
	return c
}

func (c *calibration) resolve() (err error) {
	switch {
	case c.workers < 0:
		return usageErrorf("--workers %d: give a number of cores, or leave it out to use all", c.workers)
	case c.out == "":
		return usageErrorf("--out is empty: name a folder")
	case c.noCache && c.cachedOnly:
		return usageErrorf("--cached-only needs the cache: drop --no-cache")
	}
	if c.workers > 0 && c.workers < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(c.workers)
	}
	c.selection, err = days.Parse(c.days)
	return usageError(err)
}

// cacheDir returns the cache's folder, or "" if there is none.
func (c *calibration) cacheDir() string {
	if c.noCache {
		return ""
	}
	return cmp.Or(c.cacheFlag, filepath.Join(c.out, "cache"))
}

// readsHere reports whether this process is to read all the days that the cache lacks.
func (c *calibration) readsHere() bool { return !c.cachedOnly && !c.cluster.inUse() }

func (c *calibration) dataPaths() ([]string, error) {
	paths := c.data
	if len(paths) == 0 {
		paths = []string{cmp.Or(os.Getenv(dataVariable), "data")}
	}
	for _, path := range paths {
		if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("no data: %s does not exist. %s", path, noDataRemedy)
		}
	}
	return paths, nil
}

// unread returns what takes note of the files that cannot be read, or nil if one must end the run.
func (c *calibration) unread(market *nightly.Market) func(error) {
	if !c.skipBadDays {
		return nil
	}
	return func(err error) { market.Unread = append(market.Unread, err.Error()) }
}

func (c *calibration) newRun(ctx context.Context, open opener) (*nightly.Run, error) {
	market, err := open(ctx)
	if err != nil {
		return nil, err
	}
	plan, err := nightly.NewPlan(market, c.selection)
	return &nightly.Run{
		Plan: plan, Cache: cache.Dir(c.cacheDir()), Workers: c.workers,
		SkipBadDays: c.skipBadDays, CachedOnly: c.cachedOnly, Log: c.log,
	}, err
}

// fit returns the estimates, and stores nothing but day records. See leftOut for what they lack.
func (c *calibration) fit(ctx context.Context, open opener) (*params.Document, error) {
	if err := c.resolve(); err != nil {
		return nil, err
	}
	run, err := c.newRun(ctx, open)
	if err != nil {
		return nil, err
	}
	return c.calibrate(ctx, run)
}

// calibrate fails if no instrument could be fitted.
func (c *calibration) calibrate(ctx context.Context, run *nightly.Run) (*params.Document, error) {
	doc, err := run.Calibrate(ctx)
	if err != nil {
		return nil, err
	}
	var failures []error
	for _, p := range doc.Provenance {
		if p.Error != "" {
			failures = append(failures, fmt.Errorf("%s: %s", p.Symbol, p.Error))
		}
	}
	if len(doc.Instruments) == 0 {
		return nil, errors.Join(failures...)
	}
	for _, failure := range failures {
		c.log.Errorf("%v", failure)
	}
	return doc, nil
}

// run is the whole command: a shard's records, or else estimates stored and printed.
func (c *calibration) run(ctx context.Context, open opener) error {
	if err := cmp.Or(c.resolve(), c.output.resolve(), c.cluster.resolve(c)); err != nil {
		return err
	}
	run, err := c.newRun(ctx, open)
	if err != nil {
		return err
	}
	if c.cluster.shardText != "" {
		return c.buildShard(ctx, run)
	}
	if err := c.checkOut(); err != nil {
		return err
	}
	run.Accept = func(generated bool) error { return report.Check(c.out, generated) }
	if c.cluster.onSlurm() {
		if err := c.buildOnSlurm(ctx, run); err != nil {
			return err
		}
	}
	doc, err := c.calibrate(ctx, run)
	if err != nil {
		return err
	}
	return c.publish(ctx, doc)
}
