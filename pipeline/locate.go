package pipeline

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"passiveimpact/internal/store/cache"
)

// listings are the cache's folders of some days, by symbol.
type listings map[string]cache.Listing

func (r *Run) list(days []*day) listings {
	held := listings{}
	for _, d := range days {
		if _, ok := held[d.Symbol]; !ok {
			held[d.Symbol] = r.cache.List(r.catalog.Market, d.Symbol)
		}
	}
	return held
}

// locate returns the days that have no record in the cache, and marks the others' records as used.
// It reads a day's files only if their identity is new and the cache may hold their record all the same.
func (r *Run) locate(ctx context.Context, days []*day, log Log) (missing []*day, held listings, err error) {
	held = r.list(days)
	var unknown []*day
	for _, d := range days {
		if d.key.Content == "" || d.unhashed {
			d.unhashed = false
			d.key.Content = held[d.Symbol].Stamped(d.key, d.Identity)
		}
		earlier := d.key
		earlier.Earlier = true
		mayHold := held[d.Symbol].HasAnyContent(d.key) || r.request.CachedOnly && held[d.Symbol].HasAnyContent(earlier)
		if d.key.Content == "" && mayHold {
			unknown = append(unknown, d)
		}
	}
	err = r.identifyAll(ctx, unknown, log)
	if err != nil {
		return nil, nil, err
	}
	for _, d := range days {
		if held[d.Symbol].Has(d.key) {
			r.cache.Use(d.key)
		} else {
			missing = append(missing, d)
		}
	}
	return missing, held, nil
}

func (r *Run) identifyAll(ctx context.Context, days []*day, log Log) error {
	if len(days) == 0 {
		return nil
	}
	add, stop := log.Progress("comparing files with the cache", bytesOf(days))
	defer stop()
	var pool errgroup.Group
	pool.SetLimit(r.workers())
	for _, d := range days {
		pool.Go(func() error {
			defer add(d.Bytes)
			return r.identify(ctx, d)
		})
	}
	return pool.Wait()
}

// identify completes a day's key from what its files hold, and leaves a stamp so that this need not be done again.
// Its only error is the context's.
func (r *Run) identify(ctx context.Context, d *day) error {
	if d.key.Content != "" {
		return nil
	}
	content, err := d.Content(ctx)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err != nil {
		// If the files are bad, measuring says so. A record that is named by their identity is never wrong.
		d.key.Content = cache.DigestOf(d.Identity)
		d.unhashed = true
		return nil
	}
	d.key.Content = cache.DigestOf(content)
	r.cache.Stamp(d.key, d.Identity)
	return nil
}

// earlierKey returns the key of a day's record from an earlier release, if the cache has one.
func (r *Run) earlierKey(d *day, held listings) (cache.Key, bool) {
	key := d.key
	key.Earlier = true
	if held[d.Symbol].Has(key) {
		return key, true
	}
	key, ok := cache.Format1Key(r.catalog.Market, d.Source, r.request.Measure(d.Symbol))
	return key, ok && held[d.Symbol].Has(key)
}

// useEarlier gives days their records from an earlier release, and returns those that have none.
func (r *Run) useEarlier(days []*day, held listings) (missing []*day) {
	for _, d := range days {
		key, ok := r.earlierKey(d, held)
		if !ok {
			missing = append(missing, d)
			continue
		}
		d.key = key
		r.cache.Use(key)
	}
	return missing
}

// explainRereading says why days that an earlier release measured are to be read again.
func (r *Run) explainRereading(missing []*day, held listings) {
	count := 0
	for _, d := range missing {
		if _, ok := r.earlierKey(d, held); ok {
			count++
		}
	}
	if count > 0 {
		r.log.Infof("the cache has records of an earlier release for %s; those lack the tapes that a plan needs, "+
			"so each day is read once more", symbolDays(count))
	}
}

// tidy deletes what this run's records have made useless.
func (r *Run) tidy() {
	days := slices.DeleteFunc(sound(r.days), func(d *day) bool { return d.key.Earlier })
	held := r.list(days)
	for _, d := range days {
		held[d.Symbol].Tidy(d.key)
	}
}
