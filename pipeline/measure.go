package pipeline

import (
	"context"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"passiveimpact/book"
	"passiveimpact/estimate"
	"passiveimpact/finding"
	"passiveimpact/internal/render/words"
	"passiveimpact/measure"
)

const (
	// A day that meets a passing fault of the system is read this many times in all, with a pause between.
	readTries  = 3
	retryPause = time.Second
)

func symbolDays(count int) string { return words.Count(count, "symbol-day") }

// Measure gives every selected day a record, or leaves it out as bad. Fit and Records call it if need be.
func (r *Run) Measure(ctx context.Context) error {
	if r.measured {
		return nil
	}
	err := r.checkOut()
	if err != nil {
		return err
	}
	days, err := r.leaveOutProblems(r.days)
	if err != nil {
		return err
	}
	switch {
	case r.cache == "":
		err = r.read(ctx, days, r.leaveOut)
	case r.request.Cluster != nil:
		err = r.buildOnCluster(ctx, days)
	default:
		err = r.fillCache(ctx, days)
	}
	r.measured = err == nil
	return err
}

// fillCache reads the days that the cache lacks, or with CachedOnly makes do with what it has.
func (r *Run) fillCache(ctx context.Context, days []*day) error {
	missing, held, err := r.locate(ctx, days, r.log)
	if err != nil {
		return err
	}
	if r.request.CachedOnly {
		missing = r.useEarlier(missing, held)
	} else {
		r.explainRereading(missing, held)
	}
	if len(missing) < len(days) {
		r.log.Infof("%d of %s in the cache", len(days)-len(missing), symbolDays(len(days)))
	}
	if r.request.CachedOnly {
		missing, err = r.leaveOutNoted(missing, held)
		if err != nil {
			return err
		}
	}
	return r.supply(ctx, missing)
}

// supply reads days that have no usable record, if the request allows it.
func (r *Run) supply(ctx context.Context, missing []*day) error {
	if r.request.CachedOnly && len(missing) > 0 {
		return fmt.Errorf("the cache %s lacks %s (%s), so nothing was fitted: run the shards again with the same data "+
			"and settings, or drop --cached-only to read those days here",
			r.cache, words.Count(len(missing), "day record"), words.Brief(missing))
	}
	return r.read(ctx, missing, r.leaveOut)
}

// read measures days, and stores each as soon as it is finished. onFault is called from many goroutines.
func (r *Run) read(ctx context.Context, days []*day, onFault func(*day, error) error) error {
	for try := 1; len(days) > 0; try++ {
		again := make([]*day, len(days))
		err := r.readOnce(ctx, days, func(position int, fault error) error {
			d := days[position]
			if try == readTries || !mayPass(fault) {
				return onFault(d, fault)
			}
			r.log.Warnf("%s will be read again: %v", d, fault)
			again[position] = d
			return nil
		})
		days = slices.DeleteFunc(again, func(d *day) bool { return d == nil })
		if err == nil && len(days) > 0 {
			err = sleep(ctx, retryPause)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *Run) readOnce(ctx context.Context, days []*day, onFault func(position int, fault error) error) error {
	indexes := make([]int, len(days))
	for n, d := range days {
		indexes[n] = d.index
	}
	started := time.Now()
	size := words.Bytes(bytesOf(days))
	r.log.Infof("reading %s (%s)", symbolDays(len(days)), size)
	add, stop := r.log.Progress("reading", bytesOf(days))
	err := measure.Days(r.hashing(ctx), r.catalog, indexes, r.request.Measure, book.Job{
		Workers:  r.request.Workers,
		Progress: add,
		Emit: func(position int, record *book.Day, fault error) error {
			switch {
			case fault == nil:
				return r.store(ctx, days[position], record)
			case ctx.Err() != nil:
				return ctx.Err()
			}
			return onFault(position, fault)
		},
	})
	stop()
	elapsed := time.Since(started)
	if err == nil && elapsed > time.Second {
		r.log.Infof("read %s in %.1f s", size, elapsed.Seconds())
	}
	return err
}

func (r *Run) store(ctx context.Context, d *day, record *book.Day) error {
	err := r.checkOrigin(record.Generated)
	if err != nil {
		return err
	}
	err = r.identify(ctx, d)
	if err != nil {
		return err
	}
	err = r.records().Store(d.key, record)
	if err != nil {
		return fmt.Errorf("%w; free some space, or name another folder with --cache", err)
	}
	return nil
}

func (r *Run) records() recordStore {
	if r.cache == "" {
		return r.scratch
	}
	return r.cache
}

// load hands over each day's record, from many goroutines, and returns the days whose records cannot be used.
func (r *Run) load(days []*day, take func(position int, record *book.Day)) (unreadable []*day) {
	failures := make([]error, len(days))
	var pool errgroup.Group
	pool.SetLimit(r.workers())
	for n, d := range days {
		pool.Go(func() error {
			record, err := r.records().Load(d.key)
			failures[n] = err
			if err == nil {
				take(n, record)
			}
			return nil
		})
	}
	pool.Wait()
	for n, d := range days {
		if failures[n] != nil {
			r.log.Warnf("the record of %s must be rebuilt: %v", d, failures[n])
			unreadable = append(unreadable, d)
		}
	}
	return unreadable
}

// recordsOf returns the records of the days that are sound, or else the days whose records cannot be used.
func (r *Run) recordsOf(days []*day) (records []*book.Day, unreadable []*day) {
	r.rebuilding.RLock()
	defer r.rebuilding.RUnlock()
	days = sound(days)
	records = make([]*book.Day, len(days))
	unreadable = r.load(days, func(n int, record *book.Day) { records[n] = record })
	return records, unreadable
}

// withRebuilding calls use, and once more if it names days whose records were damaged or pruned, after reading those.
func (r *Run) withRebuilding(ctx context.Context, use func() (unreadable []*day)) error {
	err := r.Measure(ctx)
	if err != nil {
		return err
	}
	unreadable := use()
	if len(unreadable) == 0 || ctx.Err() != nil {
		return ctx.Err()
	}
	r.rebuilding.Lock()
	err = r.supply(ctx, unreadable)
	r.rebuilding.Unlock()
	if err != nil {
		return err
	}
	unreadable = use()
	if len(unreadable) > 0 {
		return fmt.Errorf("the record of %s cannot be read back: check the disk, or run with --no-cache", unreadable[0])
	}
	return ctx.Err()
}

// Records returns the records of a symbol's selected days, in order of date, through the cache.
// Days that were left out as bad have none.
func (r *Run) Records(ctx context.Context, symbol string) ([]*book.Day, error) {
	in, err := r.instrument(symbol)
	if err != nil {
		return nil, err
	}
	return r.recordsRebuilt(ctx, in.days)
}

func (r *Run) recordsRebuilt(ctx context.Context, days []*day) (records []*book.Day, err error) {
	err = r.withRebuilding(ctx, func() (unreadable []*day) {
		records, unreadable = r.recordsOf(days)
		return unreadable
	})
	if err != nil {
		return nil, err
	}
	return records, nil
}

// JudgeFiles returns what a calibration would find in the files of a symbol's selected days, and fits nothing.
// It holds only a small part of each record. Call Measure first.
func (r *Run) JudgeFiles(ctx context.Context, symbol string) (finding.List, error) {
	in, err := r.instrument(symbol)
	if err != nil {
		return nil, err
	}
	var light []*book.Day
	for n := range in.days {
		records, err := r.recordsRebuilt(ctx, in.days[n:n+1])
		if err != nil {
			return nil, err
		}
		for _, record := range records {
			part := *record
			part.Buckets, part.Probes, part.Tape = book.Buckets{}, nil, nil
			light = append(light, &part)
		}
	}
	return estimate.JudgeFiles(light), nil
}
