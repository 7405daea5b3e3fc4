package fx

import (
	"cmp"
	"encoding/binary"
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/feed/levels"
)

// tradeLog keeps one segment's trades until the day's books are read. A year of them may wait at once, so each is
// kept as its difference from the last, in a third of the space.
type tradeLog struct {
	encoded     []byte
	count       int
	last        trade
	corrections []correction
	volumeFault error // the first
	err         error
}

func (l *tradeLog) fail(err error) { l.err = cmp.Or(l.err, err) }

func (l *tradeLog) add(rows *dayRows, at chunkStart) {
	for _, t := range rows.trades {
		l.encoded = append(l.encoded, byte(t.flag))
		l.encoded = binary.AppendVarint(l.encoded, t.timeNs-l.last.timeNs)
		l.encoded = binary.AppendVarint(l.encoded, t.price-l.last.price)
		l.encoded = binary.AppendVarint(l.encoded, t.size-l.last.size)
		l.encoded = binary.AppendVarint(l.encoded, t.sequence-l.last.sequence)
		l.last = t
	}
	l.count += len(rows.trades)
	l.corrections = append(l.corrections, rows.corrections...)
	if l.volumeFault == nil && rows.volumeFault.err != nil {
		l.volumeFault = at.locate(rows.volumeFault)
	}
}

func (l *tradeLog) appendTo(trades []trade) []trade {
	rest := l.encoded
	next := func() int64 {
		difference, length := binary.Varint(rest)
		rest = rest[length:]
		return difference
	}
	var t trade
	for len(rest) > 0 {
		t.flag = levels.Aggressor(rest[0])
		rest = rest[1:]
		t.timeNs += next()
		t.price += next()
		t.size += next()
		t.sequence += next()
		trades = append(trades, t)
	}
	return trades
}

// dayTrades are all of a day's trades, and what was seen of them.
type dayTrades struct {
	rest []trade // those that have yet to be fed, in time order
	held int     // the length of the array behind rest

	count               int
	sized, small, large int // those with a size; those of them under millionsUnder, and from unitsFrom
	hasSeconds          bool

	sizeless, corrections, unapplied int64 // in the window
	volumeFault, err                 error
}

// mergeTrades puts the trades of a day's files in time order, and applies their corrections.
func mergeTrades(logs []*tradeLog, window book.Window) dayTrades {
	var day dayTrades
	var corrections []correction
	for _, l := range logs {
		day.rest = l.appendTo(slices.Grow(day.rest, l.count))
		corrections = append(corrections, l.corrections...)
		day.volumeFault = cmp.Or(day.volumeFault, l.volumeFault)
		day.err = cmp.Or(day.err, l.err)
	}
	inOrder := func(a, b trade) int { return cmp.Compare(a.timeNs, b.timeNs) }
	if !slices.IsSortedFunc(day.rest, inOrder) {
		slices.SortStableFunc(day.rest, inOrder)
	}
	day.held = len(day.rest)
	day.count = len(day.rest)
	day.correct(corrections, window)
	for _, t := range day.rest {
		day.tally(t, window)
	}
	return day
}

func inWindow(timeNs int64, window book.Window) bool {
	return int64(window.Start) < timeNs && timeNs <= int64(window.End)
}

func (d *dayTrades) tally(t trade, window book.Window) {
	d.hasSeconds = d.hasSeconds || t.timeNs%int64(time.Minute) != 0
	if t.size == 0 {
		if inWindow(t.timeNs, window) {
			d.sizeless++
		}
		return
	}
	d.sized++
	if t.size < millionsUnder*sizeScale {
		d.small++
	} else if t.size >= unitsFrom*sizeScale {
		d.large++
	}
}

func (d *dayTrades) scaleSizes(inUnits bool) {
	if !inUnits {
		return
	}
	for n := range d.rest {
		d.rest[n].size = unitsToMillions(d.rest[n].size)
	}
}

// shrink lets go of the trades that have been fed, since a day stays open until its whole file has been read.
func (d *dayTrades) shrink() {
	if 8*len(d.rest) < d.held {
		d.rest = append([]trade(nil), d.rest...)
		d.held = len(d.rest)
	}
}
