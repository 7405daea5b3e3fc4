package replay

import (
	"sort"
	"time"

	"passiveimpact/book"
)

// Timeline is a Matcher's memory of its whole day. It may be asked about any time once the matcher has finished.
type Timeline struct {
	feed      *feed
	trades    []tradeSum
	haltEdges []int64 // the starts and the ends, in turn
}

// tradeSum has the feed's sums just after a trade.
type tradeSum struct {
	timeNs           int64
	volume, turnover float64
}

// Timeline has the matcher remember the day. Call it before the first batch.
func (m *Matcher) Timeline() *Timeline {
	t := &Timeline{feed: m.feed}
	m.feed.traded = func(timeNs int64, _ book.Side, _ float64) {
		t.trades = append(t.trades, tradeSum{timeNs, m.feed.volume, m.feed.turnover})
	}
	m.feed.toggled = func(timeNs int64) { t.haltEdges = append(t.haltEdges, timeNs) }
	return t
}

// Covers reports whether the rows say what the market was at a time: it lies from the first valid book to a minute
// after the last row, and in no halt or feed gap.
func (t *Timeline) Covers(at time.Duration) bool {
	f := t.feed
	halts := sort.Search(len(t.haltEdges), func(n int) bool { return t.haltEdges[n] >= int64(at) })
	halted := halts%2 == 1 != f.header.Halted
	resumes := halts < len(t.haltEdges) && t.haltEdges[halts] == int64(at)
	return t.changeAt(at) >= 0 && int64(at-time.Minute) <= f.lastBookNs && (!halted || resumes)
}

func (t *Timeline) changeAt(at time.Duration) int {
	changes := t.feed.history.changes
	return sort.Search(len(changes), func(n int) bool { return changes[n].timeNs > int64(at) }) - 1
}

// MidTicks returns the mid of the last valid book at or before some time after a covered one.
// The gap between two contracts is no move of it.
func (t *Timeline) MidTicks(at, after time.Duration) float64 {
	changes := t.feed.history.changes
	n := t.changeAt(at + after)
	if t.feed.breaks > 0 {
		for next := t.changeAt(at) + 1; next <= n; next++ {
			if changes[next].rolled {
				n = next - 1
			}
		}
	}
	return float64(changes[n].touch.midHalfTicks(book.Sell)) / 2
}

// Span returns the lowest bid and the highest ask from one time to another, which must be covered.
func (t *Timeline) Span(from, to time.Duration) (bidTicks, askTicks int64) {
	bidTicks, askTicks = book.NoAskTicks, book.NoBidTicks
	for _, change := range t.feed.history.changes[max(0, t.changeAt(from)) : t.changeAt(to)+1] {
		bidTicks = min(bidTicks, change.touch.bidTicks)
		askTicks = max(askTicks, change.touch.askTicks)
	}
	return bidTicks, askTicks
}

// Traded returns the size and the mean price of all trades from one time to another, both included.
func (t *Timeline) Traded(from, to time.Duration) (size, meanTicks float64) {
	before := func(timeNs int64) (sums tradeSum) {
		if n := sort.Search(len(t.trades), func(n int) bool { return t.trades[n].timeNs >= timeNs }); n > 0 {
			sums = t.trades[n-1]
		}
		return sums
	}
	first, last := before(int64(from)), before(int64(to)+1)
	volume := last.volume - first.volume
	if volume == 0 {
		return 0, 0
	}
	return volume * t.feed.header.SizeScale, (last.turnover - first.turnover) / volume
}
