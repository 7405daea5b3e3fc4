package survey

import (
	"maps"
	"slices"
)

// Intervals tallies the times between successive distinct timestamps, to three significant digits.
// The zero value is ready for use.
type Intervals struct {
	counts  map[int64]int64
	lastNs  int64
	started bool
}

// Add takes the next timestamp.
func (t *Intervals) Add(timeNs int64) {
	if t.started && timeNs > t.lastNs {
		ns := timeNs - t.lastNs
		unit := int64(1)
		for ns >= 1000*unit {
			unit *= 10
		}
		t.count((ns+unit/2)/unit*unit, 1)
	}
	t.lastNs = timeNs
	t.started = true
}

func (t *Intervals) count(ns, n int64) {
	if t.counts == nil {
		t.counts = map[int64]int64{}
	}
	t.counts[ns] += n
}

func (t *Intervals) merge(other *Intervals) {
	for ns, n := range other.counts {
		t.count(ns, n)
	}
}

// medianMs returns the lower median, or nil if there is no interval.
func (t *Intervals) medianMs() *float64 {
	var total, passed int64
	for _, n := range t.counts {
		total += n
	}
	for _, ns := range slices.Sorted(maps.Keys(t.counts)) {
		passed += t.counts[ns]
		if 2*passed >= total {
			return new(float64(ns) / 1e6)
		}
	}
	return nil
}
