package nightly

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"slices"

	"golang.org/x/sync/errgroup"

	"passiveimpact/book"
	"passiveimpact/internal/cli/console"
	"passiveimpact/internal/version"
	"passiveimpact/params"
)

// maxFitsAtOnce bounds memory on a large machine: a fit holds all of its instrument's records.
const maxFitsAtOnce = 8

// manyDays is the number of records from which they take most of a run's memory.
const manyDays = 40

// outcome is what became of one instrument.
type outcome struct {
	done       bool
	estimates  *params.Instrument
	provenance params.Provenance
	unreadable []int // days whose records must be built again before it can be fitted
}

func (r *Run) fitAll(ctx context.Context) (*params.Document, error) {
	if len(r.keys) > manyDays && os.Getenv("GOGC") == "" {
		// Records hold few pointers, so frequent collections are cheap, and keep memory near the size of the records.
		defer debug.SetGCPercent(debug.SetGCPercent(30))
	}
	outcomes := make([]outcome, len(r.instruments))
	for rebuilt := false; ; rebuilt = true {
		unreadable, err := r.fitPending(ctx, outcomes)
		if err != nil {
			return nil, err
		}
		if len(unreadable) == 0 {
			break
		}
		if rebuilt {
			return nil, fmt.Errorf("the record of %s cannot be read back: check the disk, or run with --no-cache", r.label(unreadable[0]))
		}
		if err := r.supply(ctx, unreadable); err != nil {
			return nil, err
		}
	}
	var instruments []params.Instrument
	var provenance []params.Provenance
	for _, o := range outcomes {
		provenance = append(provenance, o.provenance)
		if o.estimates != nil {
			instruments = append(instruments, *o.estimates)
		}
	}
	return params.New(instruments, provenance), nil
}

// fitPending fits the instruments that are not done, and returns the days that held any up.
func (r *Run) fitPending(ctx context.Context, outcomes []outcome) (unreadable []int, err error) {
	var pool errgroup.Group
	pool.SetLimit(min(r.workers(), maxFitsAtOnce))
	for n, in := range r.instruments {
		if !outcomes[n].done && ctx.Err() == nil {
			pool.Go(func() error {
				outcomes[n] = r.fit(in)
				return nil
			})
		}
	}
	pool.Wait()
	for _, o := range outcomes {
		unreadable = append(unreadable, o.unreadable...)
	}
	return unreadable, ctx.Err()
}

func (r *Run) fit(in instrument) outcome {
	good := slices.DeleteFunc(slices.Clone(in.days), func(index int) bool { return r.bad[index] != nil })
	days := make([]*book.Day, len(good))
	if unreadable := r.load(good, func(n int, day *book.Day) { days[n] = day }); len(unreadable) > 0 {
		return outcome{unreadable: unreadable}
	}
	o := outcome{done: true, provenance: r.provenance(in)}
	err := in.absent
	if err == nil && len(days) == 0 {
		err = errors.New("every one of its days is bad")
	}
	var estimates params.Instrument
	if err == nil {
		estimates, err = r.Fit(in.symbol, days)
	}
	if err != nil {
		o.provenance.Error = err.Error()
		return o
	}
	estimates.Warnings = append(estimates.Warnings, gapWarnings(o.provenance)...)
	if passed := slices.Concat(r.Unread, r.Ignored); len(passed) > 0 {
		estimates.Warnings = append(estimates.Warnings, fmt.Sprintf("passed over %s, and any days or trades in them; the first is %s",
			console.Count(len(passed), "file"), passed[0]))
	}
	o.estimates = &estimates
	return o
}

// load hands over the record of each day, from many goroutines, and returns the days whose records cannot be used.
func (r *Run) load(indexes []int, take func(n int, day *book.Day)) (unreadable []int) {
	failures := make([]error, len(indexes))
	var pool errgroup.Group
	pool.SetLimit(r.workers())
	for n, index := range indexes {
		pool.Go(func() error {
			var day *book.Day
			if day, failures[n] = r.store.Load(r.keys[index]); day != nil {
				take(n, day)
			}
			return nil
		})
	}
	pool.Wait()
	for n, index := range indexes {
		if failures[n] != nil {
			r.Log.Warnf("the record of %s must be rebuilt: %v", r.label(index), failures[n])
			unreadable = append(unreadable, index)
		}
	}
	return unreadable
}

func (r *Run) provenance(in instrument) params.Provenance {
	p := params.Provenance{
		Symbol: in.symbol, Market: r.Name, Version: version.Release,
		Files: []book.SourceFile{}, Skipped: []params.SkippedDay{}, Missing: append([]book.Date{}, in.lacking...),
		Unread: r.Unread,
	}
	listed := map[book.SourceFile]bool{}
	for _, index := range in.days {
		if fault := r.bad[index]; fault != nil {
			p.Skipped = append(p.Skipped, params.SkippedDay{Date: r.Found[index].Date, Reason: fault.Error()})
			continue
		}
		for _, file := range r.Found[index].Files {
			if !listed[file] {
				p.Files, listed[file] = append(p.Files, file), true
			}
		}
	}
	return p
}

func gapWarnings(p params.Provenance) (warnings []string) {
	if len(p.Skipped) > 0 {
		var dates []book.Date
		for _, day := range p.Skipped {
			dates = append(dates, day.Date)
		}
		warnings = append(warnings, fmt.Sprintf("%s left out (%s): skipped_days in params.json says why; repair or replace the files",
			console.Count(len(dates), "bad day"), brief(dates)))
	}
	if len(p.Missing) > 0 {
		warnings = append(warnings, fmt.Sprintf("no files for %s that other symbols have (%s): check that the delivery is complete",
			console.Count(len(p.Missing), "day"), brief(p.Missing)))
	}
	return warnings
}
