package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"passiveimpact/book"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/render/words"
)

const maxShards = 100_000

// Shard is one share of a run's days.
type Shard struct {
	Index, Count int // Index is from 0 to Count-1
	// File, if set, is where a run with a Cluster wrote the shares. Otherwise all the days are split by size.
	File string
}

// ParseShard reads I/N. Share N is share 0, so a scheduler may count from 0 or from 1.
func ParseShard(text string) (Shard, error) {
	first, second, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(strings.TrimSpace(first))
	count, countErr := strconv.Atoi(strings.TrimSpace(second))
	if indexErr != nil || countErr != nil || count < 1 || count > maxShards || index < 0 || index > count {
		return Shard{}, fmt.Errorf("--shard %q: write I/N, with N from 1 to %d and I from 0 to N-1 (or from 1 to N)",
			text, maxShards)
	}
	return Shard{Index: index % count, Count: count}, nil
}

// BuildShard puts the records of one share in the cache, and fits nothing. It notes each bad day there for the final
// fit, and returns how many it left out.
func (r *Run) BuildShard(ctx context.Context, shard Shard) (leftOut int, err error) {
	if r.cache == "" || shard.Index < 0 || shard.Index >= shard.Count {
		return 0, errors.New("a shard needs a Cache, and an Index from 0 to Count-1")
	}
	share, err := r.share(ctx, shard)
	if err != nil {
		return 0, err
	}
	days, err := r.leaveOutProblems(share)
	if err != nil {
		return 0, err
	}
	missing, err := r.unbuilt(ctx, days)
	if err != nil {
		return 0, err
	}
	err = r.readShare(ctx, missing)
	if err != nil {
		return 0, err
	}
	built := len(sound(share))
	r.log.Infof("shard %d/%d has %s (%s) in %s; when every shard is done, fit with --cached-only in place of --shard",
		shard.Index, shard.Count, words.Count(built, "day record"), words.Bytes(bytesOf(share)), r.cache)
	return len(share) - built, nil
}

// readShare notes faults of the data in the cache. What this machine's system refuses, another's may not: such a day
// is left for the next try, and fails the shard once its other days are done.
func (r *Run) readShare(ctx context.Context, days []*day) error {
	refused := make(chan error, len(days))
	err := r.read(ctx, days, func(d *day, fault error) error {
		if source.IsSystemError(fault) {
			refused <- notTheData(d.String(), fault)
			return nil
		}
		err := r.identify(ctx, d)
		if err != nil {
			return err
		}
		err = r.cache.StoreFault(d.key, fault)
		if err != nil {
			return err
		}
		return r.leaveOut(d, fault)
	})
	close(refused)
	return cmp.Or(err, <-refused)
}

// unbuilt returns the days with no sound record in the cache, and clears away what stands in their place.
func (r *Run) unbuilt(ctx context.Context, days []*day) ([]*day, error) {
	missing, held, err := r.locate(ctx, days, r.log)
	if err != nil {
		return nil, err
	}
	r.explainRereading(missing, held)
	present := slices.DeleteFunc(slices.Clone(days), func(d *day) bool { return !held[d.Symbol].Has(d.key) })
	missing = append(missing, r.load(present, func(int, *book.Day) {})...)
	for _, d := range missing {
		if held[d.Symbol].HasAnyContent(d.key) {
			r.cache.Remove(d.key)
		}
	}
	slices.SortFunc(missing, inCatalogOrder)
	return missing, nil
}

func inCatalogOrder(a, b *day) int { return cmp.Compare(a.index, b.index) }

// split deals days into count shares of nearly equal bytes: the largest parcel first, each to the lightest share.
func split(days []*day, count int) [][]*day {
	parcels := parcelsOf(days, bytesOf(days)/int64(count))
	slices.SortStableFunc(parcels, func(a, b *parcel) int { return cmp.Compare(b.bytes, a.bytes) })
	shares := make([][]*day, count)
	loads := make([]int64, count)
	for _, p := range parcels {
		lightest := slices.Index(loads, slices.Min(loads))
		shares[lightest] = append(shares[lightest], p.days...)
		loads[lightest] += p.bytes + 1 // days of no size are dealt round too
	}
	for _, share := range shares {
		slices.SortFunc(share, inCatalogOrder)
	}
	return shares
}

// parcel holds days that go to one share.
type parcel struct {
	days  []*day
	bytes int64
}

// parcelsOf keeps days that must be decoded together in one parcel, up to a share's size.
func parcelsOf(days []*day, shareBytes int64) (parcels []*parcel) {
	newest := map[string]*parcel{} // by container
	for _, d := range days {
		p := newest[d.Container]
		if p == nil || d.Container == "" || p.bytes+d.Bytes > shareBytes {
			p = new(parcel)
			newest[d.Container] = p
			parcels = append(parcels, p)
		}
		p.days = append(p.days, d)
		p.bytes += d.Bytes
	}
	return parcels
}
