package nightly

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"passiveimpact/book"
)

const maxShards = 100_000

// Shard is one share of a run's days.
type Shard struct {
	Index, Count int
}

// ParseShard reads I/N. Share N is share 0, so a scheduler may count from 0 or from 1.
func ParseShard(text string) (Shard, error) {
	first, second, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(strings.TrimSpace(first))
	count, countErr := strconv.Atoi(strings.TrimSpace(second))
	if indexErr != nil || countErr != nil || count < 1 || count > maxShards || index < 0 || index > count {
		return Shard{}, fmt.Errorf("--shard %q: write I/N, with N from 1 to %d and I from 0 to N-1 (or from 1 to N)", text, maxShards)
	}
	return Shard{index % count, count}, nil
}

// Split deals days into count shares of nearly equal bytes: the largest parcel first, each to the lightest share.
func (p *Plan) Split(indexes []int, count int) [][]int {
	parcels := p.parcels(indexes, p.Bytes(indexes)/int64(count))
	slices.SortStableFunc(parcels, func(a, b []int) int { return cmp.Compare(p.Bytes(b), p.Bytes(a)) })
	shares, loads := make([][]int, count), make([]int64, count)
	for _, parcel := range parcels {
		lightest := slices.Index(loads, slices.Min(loads))
		shares[lightest] = append(shares[lightest], parcel...)
		loads[lightest] += p.Bytes(parcel) + 1
	}
	for _, share := range shares {
		slices.Sort(share)
	}
	return shares
}

// parcels keeps days that must be decoded together in one parcel, up to a share's size.
func (p *Plan) parcels(indexes []int, shareBytes int64) (parcels [][]int) {
	open := map[string]int{} // by container, its newest parcel
	for _, index := range indexes {
		s := p.Found[index]
		if n, ok := open[s.Container]; ok && s.Container != "" && p.Bytes(parcels[n])+s.Bytes <= shareBytes {
			parcels[n] = append(parcels[n], index)
			continue
		}
		open[s.Container] = len(parcels)
		parcels = append(parcels, []int{index})
	}
	return parcels
}

// Build puts the records of some days in the cache, and fits nothing. It notes each bad day there for the final fit,
// and returns how many it left out.
func (r *Run) Build(ctx context.Context, indexes []int) (leftOut int, err error) {
	good, err := r.setAsideProblems(indexes)
	if err != nil {
		return 0, err
	}
	err = r.measure(ctx, r.unbuilt(good), func(index int, fault error) error {
		return cmp.Or(r.Cache.StoreFault(r.keys[index], fault), r.badDay(index, fault))
	})
	return len(r.bad), err
}

// unbuilt returns the days with no sound record in the cache, and clears away what stands in their place.
func (r *Run) unbuilt(indexes []int) []int {
	r.store = r.Cache
	var present, missing []int
	for _, index := range indexes {
		if r.Cache.Has(r.keys[index]) {
			present = append(present, index)
		} else {
			missing = append(missing, index)
		}
	}
	missing = append(missing, r.load(present, func(int, *book.Day) {})...)
	for _, index := range missing {
		r.Cache.Remove(r.keys[index])
	}
	slices.Sort(missing)
	return missing
}
