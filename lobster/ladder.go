package lobster

import (
	"slices"
	"unsafe"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/input/wordscan"
)

// Successive book rows differ in a level or two, or in one side having moved by a place. So each level of the last row
// is kept with its text, and only text that does not match is parsed.

// rung is a level and its text, "price,size,", as the first and last eight bytes, which between them cover it.
type rung struct {
	book.Level
	head, tail uint64
	length     int
}

// textless returns a rung that no text matches, as it asks for the same eight bytes to have two values.
func textless(level book.Level) rung { return rung{level, 0, 1, 8} }

// commaToNewline turns the comma that ends a rung's text into a newline, and back.
const commaToNewline = uint64(','^'\n') << 56

func (r *rung) matches(p unsafe.Pointer, at int, ending uint64) bool {
	return wordscan.Load(p, at) == r.head && wordscan.Load(p, at+r.length-8)^ending == r.tail
}

// edit is how a book row differs from the row before.
type edit struct {
	change event.Change
	side   book.Side
	at     int16 // the level, from 0
}

// note adds a change to those that the row already has.
func (e *edit) note(change event.Change, side book.Side, d int) {
	if e.change != event.Unchanged {
		change = event.Rewritten
	}
	*e = edit{change, side, int16(d)}
}

// ladders are both sides of the last row, in order from the best price.
type ladders struct {
	sides [2][]rung

	// The row's edit so far, and the level that it brought.
	edit  edit
	level book.Level
}

func newLadders(depth int) (l ladders) {
	for side := range l.sides {
		l.sides[side] = slices.Repeat([]rung{textless(book.Empty(book.Side(side)))}, depth)
	}
	return l
}

func (l *ladders) remove(side book.Side, d int) {
	rungs := l.sides[side&1][d:]
	copy(rungs, rungs[1:])
	l.level = book.Empty(side)
	rungs[len(rungs)-1] = textless(l.level)
	l.edit.note(event.Removed, side, d)
}

// put sets level d, once those before it have been set, and moves the levels behind it to where they probably are now.
// It returns the level's rung, whose text the caller may set, or nil if the level is out of order.
func (l *ladders) put(side book.Side, d int, level book.Level) *rung {
	rungs, sign := l.sides[side&1], 1-2*int64(side) // with the sign, higher is better on both sides
	rank, r := level.PriceTicks*sign, &rungs[d]
	if d > 0 && rank >= rungs[d-1].PriceTicks*sign && level.Size != 0 {
		return nil
	}
	for r.PriceTicks*sign > rank {
		l.remove(side, d)
	}
	switch {
	case r.Level == level:
		return r
	case d == len(rungs)-1 && l.edit.change == event.Removed && l.edit.side == side: // it has come into sight
	case r.PriceTicks != level.PriceTicks:
		copy(rungs[d+1:], rungs[d:])
		l.edit.note(event.Inserted, side, d)
	default:
		l.edit.note(event.Resized, side, d)
	}
	*r, l.level = textless(level), level
	return r
}

// parsePlain updates the ladders from the line at p+at and returns the start of the next line.
// It returns -1 for a line that the general parser must judge.
func (r *bookReader) parsePlain(p unsafe.Pointer, at int) int {
	last := 2*r.depth - 1
	for n := 0; at >= 0; n++ {
		if n, at = r.skipKnown(p, at, n); n < last {
			at = r.parseLevel(book.Side(^n&1), n>>1, p, at, 0)
		} else if bid := &r.sides[book.Buy][n>>1]; bid.matches(p, at, commaToNewline) {
			return at + bid.length
		} else {
			return r.parseLevel(book.Buy, n>>1, p, at, commaToNewline)
		}
	}
	return -1
}

// skipKnown passes the levels that are as in the last row. They are numbered as they come, asks and bids by turns.
// It starts at the nth, and stops at the last bid at the latest. It calls nothing, so its loop stays in registers.
func (l *ladders) skipKnown(p unsafe.Pointer, at, n int) (stoppedAt, offset int) {
	asks, bids := l.sides[book.Sell], l.sides[book.Buy]
	last := 2*len(bids) - 1
	if n&1 == 1 {
		if n == last || !bids[n>>1].matches(p, at, 0) {
			return n, at
		}
		n, at = n+1, at+bids[n>>1].length
	}
	for ask, bid := &asks[n>>1], &bids[n>>1]; ask.matches(p, at, 0); ask, bid = ask.next(), bid.next() {
		if at += ask.length; n+1 == last || !bid.matches(p, at, 0) {
			return n + 1, at
		}
		n, at = n+2, at+bid.length
	}
	return n, at
}

// next returns the rung behind r, which must exist.
func (r *rung) next() *rung { return (*rung)(unsafe.Add(unsafe.Pointer(r), unsafe.Sizeof(*r))) }

// parseLevel parses "price,size" and the comma or line end after it, and returns what follows, or -1.
func (r *bookReader) parseLevel(side book.Side, d int, p unsafe.Pointer, start int, ending uint64) int {
	if rungs := r.sides[side&1]; d+1 < len(rungs) && rungs[d+1].matches(p, start, ending) && rungs[d].Size != 0 {
		r.remove(side, d)
		return start + rungs[d].length
	}
	ticks, n := r.prices.Recall(p, start)
	if n == 0 {
		ticks, n = r.parsePrice(p, start)
	}
	at := start + n + 1
	word := wordscan.Load(p, at)
	digits := wordscan.Count(word)
	if at += digits; n == 0 || digits == 0 || wordscan.Byte(p, at) != ','^byte(ending>>56) {
		return -1
	}
	level := book.Level{PriceTicks: ticks, Size: wordscan.Value(word, digits)}
	if level.Size == 0 {
		level = book.Empty(side)
	} else if ticks == 0 {
		return -1
	}
	rung := r.put(side, d, level)
	if rung == nil {
		return -1
	}
	if length := at + 1 - start; 8 <= length && length <= 16 {
		rung.head, rung.tail, rung.length = wordscan.Load(p, start), wordscan.Load(p, at-7)^ending, length
		if length == 8 {
			rung.head = rung.tail
		}
	}
	return at + 1
}

// parsePrice reads a price before a comma, and returns its length, or 0 if there is none.
// Its ticks are 0 if it can only stand for an empty level.
func (r *bookReader) parsePrice(p unsafe.Pointer, at int) (ticks int64, length int) {
	minus := 0
	if wordscan.Byte(p, at) == '-' {
		minus = 1
	}
	price, n := wordscan.Number(p, at+minus)
	if n == 0 || wordscan.Byte(p, at+minus+n) != ',' {
		return 0, 0
	}
	if minus == 0 && price < dummyPrice && price%r.tickUnits == 0 {
		ticks = price / r.tickUnits
	}
	r.prices.Remember(p, at, ticks, minus+n)
	return ticks, minus + n
}
