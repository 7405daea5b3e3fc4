package review

import (
	"cmp"
	"slices"
	"sort"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/blotter"
	"passiveimpact/internal/input/stamp"
)

// clock turns times into those of one trading day.
type clock struct {
	midnightNs [2]int64      // as in symbol.rows, less the shift
	first      time.Duration // below 0 if the day starts the evening before
}

func (c clock) since(t stamp.Time) time.Duration {
	if t.Zoned {
		return time.Duration(t.Ns - c.midnightNs[1])
	}
	return time.Duration(t.Ns - c.midnightNs[0])
}

func (s *symbol) clockOf(header event.Header) (c clock) {
	zone := book.TraitsOf(header.Market, header.Traits).Zone()
	s.mu.Lock()
	s.zone = zone
	s.mu.Unlock()
	c.first = min(0, s.market.Settings(s.name).Window.Start)
	c.midnightNs[0] = int64(header.Date)*stamp.DayNs - int64(s.Shift)
	c.midnightNs[1] = stamp.MidnightNs(header.Date, cmp.Or(zone, time.UTC)) - int64(s.Shift)
	return c
}

// span returns the range of some rows, in order of time, that lie on the day or within a margin of it.
func (c clock) span(rows []*blotter.Row, margin time.Duration) (from, to int) {
	first := func(at time.Duration) int {
		return sort.Search(len(rows), func(n int) bool { return c.since(rows[n].Time) >= at })
	}
	return first(c.first - margin), first(c.first + 24*time.Hour + margin)
}

// entriesOf returns that span of both kinds of a symbol's rows, in order.
func (c clock) entriesOf(all [2][]*blotter.Row, margin time.Duration) (entries []entry) {
	for _, rows := range all {
		from, to := c.span(rows, margin)
		rows = rows[from:to]
		entries = slices.Grow(entries, len(rows))
		for _, row := range rows {
			entries = append(entries, entry{row, c.since(row.Time)})
		}
	}
	slices.SortStableFunc(entries, inOrder)
	return entries
}
