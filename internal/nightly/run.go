package nightly

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/cli/console"
	"passiveimpact/internal/store/cache"
	"passiveimpact/params"
)

// Run carries out a plan, once.
type Run struct {
	*Plan
	Cache       cache.Dir // "" for none
	Workers     int       // 0 for every core
	SkipBadDays bool
	// CachedOnly forbids reading market data: other processes have built the records.
	CachedOnly bool
	// Accept, if set, is asked whether the results can be stored, as soon as the data is known to be generated or real.
	Accept func(generated bool) error
	Log    *console.Console

	store    store
	mu       sync.Mutex
	bad      map[int]error
	accepted [2]bool
}

func (r *Run) workers() int { return cmp.Or(r.Workers, runtime.GOMAXPROCS(0)) }

// Calibrate returns the estimates of every instrument that could be fitted. The provenance says what was left out.
func (r *Run) Calibrate(ctx context.Context) (*params.Document, error) {
	if len(r.idle) > 0 {
		r.Log.Warnf("no files of these days for %s, which the data has on other days: check that the delivery is complete", brief(r.idle))
	}
	r.store = r.Cache
	if r.Cache == "" {
		s := newScratch(heldBytes)
		defer s.discard()
		r.store = s
	}
	good, err := r.setAsideProblems(r.Days())
	if err != nil {
		return nil, err
	}
	missing := slices.DeleteFunc(slices.Clone(good), func(index int) bool { return r.store.Has(r.keys[index]) })
	if cached := len(good) - len(missing); cached > 0 {
		r.Log.Infof("%d of %s in the cache", cached, console.Count(len(good), "symbol-day"))
	}
	if err := r.supply(ctx, missing); err != nil {
		return nil, err
	}
	doc, err := r.fitAll(ctx)
	if err == nil && r.Cache != "" {
		r.tidy(good)
	}
	return doc, err
}

// setAsideProblems returns the days that are not known to be bad before they are read.
func (r *Run) setAsideProblems(indexes []int) (good []int, err error) {
	r.bad = map[int]error{}
	for _, index := range indexes {
		if problem := r.Found[index].Problem; problem == nil {
			good = append(good, index)
		} else if err := r.badDay(index, problem); err != nil {
			return nil, err
		}
	}
	return good, nil
}

// badDay leaves a day out, or returns the error that ends the run.
func (r *Run) badDay(index int, fault error) error {
	if !r.SkipBadDays {
		if len(r.keys) == 1 {
			return fault
		}
		return fmt.Errorf("%w\nTo go on without %s and any other bad day, add --skip-bad-days", fault, r.label(index))
	}
	r.Log.Warnf("leaving out %s: %v", r.label(index), fault)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.bad[index] = fault
	return nil
}

// supply gives each of these days a record, or marks it as bad.
func (r *Run) supply(ctx context.Context, missing []int) error {
	if !r.CachedOnly {
		return r.measure(ctx, missing, r.badDay)
	}
	var unbuilt []string
	for _, index := range missing {
		if fault := r.Cache.Fault(r.keys[index]); fault == nil {
			unbuilt = append(unbuilt, r.label(index))
		} else if err := r.badDay(index, fault); err != nil {
			return err
		}
	}
	if len(unbuilt) > 0 {
		return fmt.Errorf("the cache %s lacks %s (%s), so nothing was fitted: run the shards again with the same data and settings, "+
			"or drop --cached-only to read those days here", r.Cache, console.Count(len(unbuilt), "day record"), brief(unbuilt))
	}
	return nil
}

// measure reads days into the store, each as soon as it is finished.
func (r *Run) measure(ctx context.Context, indexes []int, onFault func(index int, fault error) error) error {
	if len(indexes) == 0 {
		return nil
	}
	started, bytes := time.Now(), r.Bytes(indexes)
	r.Log.Infof("reading %s (%s)", console.Count(len(indexes), "symbol-day"), console.Bytes(bytes))
	progress := r.Log.Progress("reading", bytes)
	err := r.Measure(ctx, indexes, book.Job{Workers: r.Workers, Progress: progress.Add, Emit: func(n int, day *book.Day, fault error) error {
		if fault != nil {
			return onFault(indexes[n], fault)
		}
		if err := r.accept(day); err != nil {
			return err
		}
		if err := r.store.Store(r.keys[indexes[n]], day); err != nil {
			return fmt.Errorf("%w; free some space, or name another folder with --cache", err)
		}
		return nil
	}})
	progress.Stop()
	if elapsed := time.Since(started); err == nil && elapsed > time.Second {
		r.Log.Infof("read %s in %.1f s", console.Bytes(bytes), elapsed.Seconds())
	}
	return err
}

func (r *Run) accept(day *book.Day) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	seen := &r.accepted[0]
	if day.Generated {
		seen = &r.accepted[1]
	}
	if *seen || r.Accept == nil {
		return nil
	}
	*seen = true
	return r.Accept(day.Generated)
}

func (r *Run) tidy(indexes []int) {
	keys := make([]cache.Key, len(indexes))
	for n, index := range indexes {
		keys[n] = r.keys[index]
	}
	r.Cache.Tidy(keys)
}
