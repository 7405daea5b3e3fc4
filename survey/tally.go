package survey

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"passiveimpact/book"
)

// tally holds the sums behind the facts of one day or many.
type tally struct {
	days        int // that have a record
	generated   bool
	from, to    time.Duration
	depth       int
	ticks       map[float64]bool
	sizeUnits   map[string]bool
	intervals   Intervals
	sums        book.Quality
	invalidRows int64
}

func (t *tally) add(day *Day) {
	r := day.Record
	if r == nil {
		return
	}
	q := r.Quality
	if t.days++; t.days == 1 {
		t.from, t.depth, t.ticks, t.sizeUnits = q.FirstRow, r.Depth, map[float64]bool{}, map[string]bool{}
	}
	t.from, t.to, t.depth = min(t.from, q.FirstRow), max(t.to, q.LastRow), min(t.depth, r.Depth)
	t.generated = t.generated || r.Generated
	t.sizeUnits[sizeUnit(r)] = true
	if r.Settings.Tick > 0 {
		t.ticks[r.Settings.Tick] = true
	}
	t.intervals.merge(&day.Intervals)
	t.invalidRows += q.OneSidedBooks + q.CrossedBooks + q.MalformedBooks
	t.sums.Rows += q.Rows
	t.sums.Pauses += q.Pauses
	t.sums.Paused += q.Paused
	t.sums.Trades += q.Trades
	t.sums.FlaggedTrades += q.FlaggedTrades
	t.sums.UnsignedTrades += q.UnsignedTrades
	t.sums.FlagsAgreeing += q.FlagsAgreeing
	t.sums.FlagsContradicting += q.FlagsContradicting
}

func sizeUnit(r *book.Day) string {
	switch {
	case r.Market == book.LOBSTER:
		return "shares"
	case r.Quality.SizesInUnits:
		return "units"
	}
	return "millions"
}

func (t *tally) facts(problems []string) Facts {
	q := t.sums
	f := Facts{
		Rows: q.Rows, MedianIntervalMs: t.intervals.medianMs(), Trades: q.Trades, InvalidBooks: t.invalidRows,
		Gaps: q.Pauses, GapSeconds: q.Paused.Seconds(), Problems: append([]string{}, problems...),
		SizeUnit: strings.Join(slices.Sorted(maps.Keys(t.sizeUnits)), " and "),
	}
	if t.days > 0 {
		f.From, f.To, f.Depth = clock(t.from), clock(t.to), &t.depth
	}
	if len(t.ticks) > 0 {
		f.Tick = new(slices.Min(slices.Collect(maps.Keys(t.ticks))))
	}
	if q.Trades > 0 {
		f.SignedShare = new(1 - float64(q.UnsignedTrades)/float64(q.Trades))
		f.FlaggedShare = new(float64(q.FlaggedTrades) / float64(q.Trades))
	}
	return f
}

// doubts returns what shows only when the days are taken together.
func (t *tally) doubts() (doubts []string) {
	if len(t.ticks) > 1 {
		doubts = append(doubts, fmt.Sprintf("the days show different ticks, %v: see them with --by day, and state the tick with --tick",
			slices.Sorted(maps.Keys(t.ticks))))
	}
	if q := t.sums; q.FlagsContradicting > q.FlagsAgreeing {
		doubts = append(doubts, fmt.Sprintf("%d of %d aggressor flags contradict the trade's price: if BID marks a seller here, add --swap-aggressor",
			q.FlagsContradicting, q.FlagsContradicting+q.FlagsAgreeing))
	}
	return doubts
}
