package survey

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"passiveimpact/book"
	"passiveimpact/finding"
)

// tally holds the sums behind the facts of one day or many.
type tally struct {
	days        int // that have a record
	generated   bool
	clock       string
	from, to    time.Duration
	depth       int
	ticks       map[float64]bool
	sizeUnits   map[string]bool
	intervals   Intervals
	sums        book.Quality
	invalidRows int64
	dropped     map[string]int64
}

func (t *tally) add(day *Day) {
	r := day.Record
	if r == nil {
		return
	}
	q := r.Quality
	t.days++
	if t.days == 1 {
		t.from = q.FirstRow
		t.to = q.LastRow
		t.depth = r.Depth
		t.clock = r.MarketTraits().Clock
		t.ticks = map[float64]bool{}
		t.sizeUnits = map[string]bool{}
		t.dropped = map[string]int64{}
	}
	t.from = min(t.from, q.FirstRow)
	t.to = max(t.to, q.LastRow)
	t.depth = min(t.depth, r.Depth)
	t.generated = t.generated || r.Generated
	t.sizeUnits[sizeUnit(r)] = true
	if r.Settings.Tick > 0 {
		t.ticks[r.Settings.Tick] = true
	}
	for reason, count := range day.Dropped {
		t.dropped[reason] += count
	}
	t.intervals.merge(&day.Intervals)
	t.invalidRows += q.OneSidedBooks + q.CrossedBooks + q.MalformedBooks
	t.sums.Rows += q.Rows
	t.sums.Pauses += q.Pauses
	t.sums.Paused += q.Paused
	t.sums.Trades += q.Trades
	t.sums.FlaggedTrades += q.FlaggedTrades
	t.sums.UnsignedTrades += q.UnsignedTrades
	t.sums.Corrections += q.Corrections
	t.sums.SizelessTrades += q.SizelessTrades
	t.sums.FlagsAgreeing += q.FlagsAgreeing
	t.sums.FlagsContradicting += q.FlagsContradicting
}

// sizeUnit says what the files' own sizes count.
func sizeUnit(r *book.Day) string {
	if r.Quality.SizesInUnits {
		return "units"
	}
	return r.MarketTraits().SizeUnit
}

// problemsOf returns the text of the findings that are more than notes. It is never nil.
func problemsOf(findings finding.List) []string {
	isNote := func(f finding.Finding) bool { return f.Severity == finding.Note }
	return slices.DeleteFunc(slices.Clone(findings), isNote).Messages()
}

func (t *tally) facts(findings finding.List) Facts {
	q := t.sums
	f := Facts{
		Rows: q.Rows, MedianIntervalMs: t.intervals.medianMs(), Trades: q.Trades, InvalidBooks: t.invalidRows,
		Gaps: q.Pauses, GapSeconds: q.Paused.Seconds(), Problems: problemsOf(findings),
		Corrections: q.Corrections, SizelessTrades: q.SizelessTrades,
		SizeUnit: strings.Join(slices.Sorted(maps.Keys(t.sizeUnits)), " and "),
	}
	if len(t.dropped) > 0 {
		f.Dropped = t.dropped
	}
	if t.days > 0 {
		f.From = timeOfDay(t.from)
		f.To = timeOfDay(t.to)
		f.Depth = new(t.depth)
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
func (t *tally) doubts() (doubts finding.List) {
	if len(t.ticks) > 1 {
		doubts = append(doubts, finding.New(MixedTicks, finding.Caution,
			"the days show different ticks, %v: see them with --by day, and calibrate on --days of one tick",
			slices.Sorted(maps.Keys(t.ticks))))
	}
	var reasons []string
	for _, reason := range slices.Sorted(maps.Keys(t.dropped)) {
		reasons = append(reasons, fmt.Sprintf("%d %s", t.dropped[reason], reason))
	}
	if len(reasons) > 0 {
		doubts = append(doubts, finding.New("dropped-rows", finding.Note,
			"left out the rows that could not have hit a resting quote: %s", strings.Join(reasons, "; ")))
	}
	q := t.sums
	if q.FlagsContradicting > q.FlagsAgreeing {
		doubts = append(doubts, finding.New(FlagsReversed, finding.Serious,
			"%d of %d aggressor flags contradict the trade's price: if BID marks a seller here, add --swap-aggressor",
			q.FlagsContradicting, q.FlagsContradicting+q.FlagsAgreeing).MendedBy("--swap-aggressor"))
	}
	return doubts
}
