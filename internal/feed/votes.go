package feed

import (
	"math"
	"math/bits"
	"slices"
)

// TickVotes finds the tick that a day's prices show, in spite of a few stray ones. The greatest common divisor would
// follow a single order at a half cent. The zero value is empty, and it survives being written as JSON.
type TickVotes struct {
	// Grids counts the prices by the largest step of the form 2^a * 5^b that each is a multiple of.
	// Every market's tick has that form, in decimals or in 32nds.
	Grids []Vote `json:"grids"`
	// Seen has a bit for each price's hash, and so tells a few distinct prices from many.
	Seen uint64 `json:"seen"`
}

// Vote is the count of one step.
type Vote struct {
	Step  int64 `json:"step"`
	Count int64 `json:"count"`
}

// Add takes a price other than 0, in any integer unit.
func (v *TickVotes) Add(price int64) { v.AddTimes(price, 1) }

// AddTimes takes one that stands for several.
func (v *TickVotes) AddTimes(price, times int64) {
	size := uint64(max(price, -price))
	// One multiplication would send all the multiples of 0.05 to 16 of the 64 bits.
	hash := size * 0x9e3779b97f4a7c15
	hash = (hash ^ hash>>32) * 0xd6e8feb86659fd93
	v.Seen |= 1 << (hash >> 58)
	twos := bits.TrailingZeros64(size)
	step := int64(1) << twos
	for size >>= twos; size%5 == 0; size /= 5 {
		step *= 5
	}
	v.count(Vote{step, times})
}

func (v *TickVotes) count(vote Vote) {
	for n := range v.Grids {
		if v.Grids[n].Step == vote.Step {
			v.Grids[n].Count += vote.Count
			return
		}
	}
	v.Grids = append(v.Grids, vote)
}

// Merge takes all the prices that others have seen.
func (v *TickVotes) Merge(others TickVotes) {
	v.Seen |= others.Seen
	for _, vote := range others.Grids {
		v.count(vote)
	}
}

// Tick returns the largest step that all the prices share but for strays, and their number. It is 0 with no price.
// Strays are at most one in five hundred, and there are none among fewer prices.
func (v *TickVotes) Tick() (step, strays int64) {
	var total int64
	for _, vote := range v.Grids {
		total += vote.Count
		step = GCD(step, vote.Step)
	}
	finest := step
	// A coarser tick divides the steps of the prices that are on it, so it is tried as the divisor of each two.
	for _, a := range v.Grids {
		for _, b := range v.Grids {
			candidate := GCD(a.Step, b.Step)
			off := v.Off(candidate)
			if candidate > step && off <= total/500 {
				step, strays = candidate, off
			}
		}
	}
	// A market that stands still on a round price shows nothing against its other prices.
	others := slices.DeleteFunc(slices.Clone(v.Grids), func(vote Vote) bool { return vote.Step%max(step, 1) != 0 })
	if strays > 0 && len(others) < 3 {
		return finest, 0
	}
	return step, strays
}

// Off counts the prices that are no multiples of a step of that form.
func (v *TickVotes) Off(step int64) (count int64) {
	for _, vote := range v.Grids {
		if vote.Step%step != 0 {
			count += vote.Count
		}
	}
	return count
}

// DayTicks returns the tick of each of an instrument's days, in order. A run of days with few prices may lie on
// a coarser grid than its neighbours by chance, and then takes theirs.
func DayTicks(days []TickVotes) []int64 {
	ticks := make([]int64, len(days))
	for n := range days {
		ticks[n], _ = days[n].Tick()
	}
	for changed := true; changed; {
		changed = false
		for from, to := 0, 0; from < len(days); from = to {
			var seen uint64
			for ; to < len(days) && ticks[to] == ticks[from]; to++ {
				seen |= days[to].Seen
			}
			own := ticks[from]
			for _, beside := range []int{from - 1, to} {
				if beside < 0 || beside == len(days) {
					continue
				}
				shared := GCD(own, ticks[beside])
				if shared != own && (own == 0 || mayBeChance(bits.OnesCount64(seen), own/shared)) {
					own = shared
					changed = true
				}
			}
			for n := from; n < to; n++ {
				ticks[n] = own
			}
		}
	}
	return ticks
}

// mayBeChance reports whether n distinct prices could all lie on every r-th tick by chance. That has the
// probability r^-n, and is ruled out under 2^-14.
func mayBeChance(n int, r int64) bool { return float64(n)*math.Log2(float64(r)) < 14 }

// SharedTicks gives the days that a run wants the one tick that fits them all, since every estimate counts in ticks.
// Where that is finer than some days' own, the fit finds and says so.
func SharedTicks(ticks []int64, wanted func(day int) bool) {
	var shared int64
	for n, tick := range ticks {
		if wanted(n) {
			shared = GCD(shared, tick)
		}
	}
	for n := range ticks {
		if wanted(n) {
			ticks[n] = shared
		}
	}
}
