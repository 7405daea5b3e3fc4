package lobster

import (
	"slices"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed/record"
	"passiveimpact/internal/input/text"
)

// Successive book rows differ in a level or two, or in one side having moved by a place. So each level of the last row
// is kept with its text, and only text that does not match is parsed.

// notPlain stands for an offset where the text is not in the vendor's own form, and the general parser must judge it.
const notPlain = -1

// rung is a level and its text, "price,size,", as the first and last eight bytes, which between them cover it.
type rung struct {
	book.Level
	head, tail uint64
	length     int
}

// textless returns a rung that no text matches, as it asks for the same eight bytes to have two values.
func textless(level book.Level) rung { return rung{Level: level, head: 0, tail: 1, length: 8} }

// An ending is the byte after a level's text, held as the bits that turn it into a comma at the end of a word.
type ending uint64

const (
	comma   ending = 0
	newline ending = (',' ^ '\n') << 56
)

func (e ending) byte() byte { return ',' ^ byte(e>>56) }

// tailAt returns the eight bytes before end, with a comma in place of the ending.
func (e ending) tailAt(lines []byte, end int) uint64 { return text.WordAt(lines, end-8) ^ uint64(e) }

// matches reports whether the rung's text is at lines[at:].
func (r *rung) matches(lines []byte, at int, e ending) bool {
	return text.WordAt(lines, at) == r.head && e.tailAt(lines, at+r.length) == r.tail
}

// learn keeps the text from start to end, if two words can cover it.
func (r *rung) learn(lines []byte, start, end int, e ending) {
	length := end - start
	if length < 8 || length > 16 {
		return
	}
	r.length = length
	r.head = text.WordAt(lines, start)
	r.tail = e.tailAt(lines, end)
	if length == 8 {
		r.head = r.tail // it too must end in a comma
	}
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

func (l *ladders) appendBook(levels []book.Level) []book.Level {
	for _, rungs := range l.sides {
		for d := range rungs {
			levels = append(levels, rungs[d].Level)
		}
	}
	return levels
}

func (l *ladders) remove(side book.Side, d int) {
	rungs := l.sides[side][d:]
	copy(rungs, rungs[1:])
	l.level = book.Empty(side)
	rungs[len(rungs)-1] = textless(l.level)
	l.edit.note(event.Removed, side, d)
}

// put sets level d, once those before it have been set, and moves the levels behind it to where they probably are now.
// It returns the level's rung, whose text the caller may set, or nil if the level is out of order.
func (l *ladders) put(side book.Side, d int, level book.Level) *rung {
	rungs := l.sides[side]
	r := &rungs[d]
	rank := record.Rank(side, level.PriceTicks)
	if d > 0 && rank >= record.Rank(side, rungs[d-1].PriceTicks) && level.Size != 0 {
		return nil
	}
	for record.Rank(side, r.PriceTicks) > rank {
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
	*r = textless(level)
	l.level = level
	return r
}

// parsePlain updates the ladders from the line at lines[at:], and returns the start of the next line, or notPlain.
func (r *bookReader) parsePlain(lines []byte, at int) int {
	bids := r.sides[book.Buy]
	last := 2*len(bids) - 1
	for n := 0; at != notPlain; n++ {
		n, at = r.skipKnown(lines, at, n)
		side, d := placeOf(n)
		switch {
		case n < last:
			at = r.parseLevel(side, d, lines, at, comma)
		case bids[d].matches(lines, at, newline):
			return at + bids[d].length
		default:
			return r.parseLevel(side, d, lines, at, newline)
		}
	}
	return notPlain
}

// placeOf returns the side and the depth of a row's nth level. Asks and bids come by turns.
func placeOf(n int) (side book.Side, d int) { return book.Sell - book.Side(n&1), n >> 1 }

// skipKnown passes the levels that are as in the last row. It starts at the nth, and stops at the last bid at the
// latest. It calls nothing, so its loop stays in registers.
func (l *ladders) skipKnown(lines []byte, at, n int) (stoppedAt, offset int) {
	bids := l.sides[book.Buy]
	asks := l.sides[book.Sell][:len(bids)]
	last := len(bids) - 1
	side, d := placeOf(n)
	if side == book.Buy {
		if d == last || !bids[d].matches(lines, at, comma) {
			return n, at
		}
		at += bids[d].length
		d++
	}
	for ; ; d++ {
		ask := &asks[d]
		if !ask.matches(lines, at, comma) {
			return 2 * d, at
		}
		at += ask.length
		bid := &bids[d]
		if d == last || !bid.matches(lines, at, comma) {
			return 2*d + 1, at
		}
		at += bid.length
	}
}

// longPrice reads a price that has a sign or over eight digits, and the comma after it. It returns the offset of what
// follows. A price that only an empty level can have is read as 0.
func longPrice(lines []byte, at int) (price int64, next int) {
	negative := lines[at] == '-'
	if negative {
		at++
	}
	price, digits := text.DigitsAt(lines, at)
	if digits == 0 || lines[at+digits] != ',' {
		return 0, notPlain
	}
	if negative || price >= dummyPrice {
		price = 0
	}
	return price, at + digits + 1
}

// parseLevel parses "price,size" and its ending, and returns the offset of what follows, or notPlain.
func (r *bookReader) parseLevel(side book.Side, d int, lines []byte, start int, e ending) int {
	rungs := r.sides[side]
	movedUp := d+1 < len(rungs) && rungs[d+1].matches(lines, start, e) && rungs[d].Size != 0
	if movedUp {
		r.remove(side, d)
		return start + rungs[d].length
	}

	word := text.WordAt(lines, start)
	digits := text.CountDigits(word)
	price := text.DigitsValue(word, digits)
	at := start + digits + 1
	if digits == 0 || lines[at-1] != ',' {
		price, at = longPrice(lines, start)
		if at == notPlain {
			return notPlain
		}
	}
	word = text.WordAt(lines, at)
	digits = text.CountDigits(word)
	at += digits
	if digits == 0 || lines[at] != e.byte() {
		return notPlain
	}
	at++

	ticks, onGrid := r.grid.Ticks(price)
	level := book.Level{PriceTicks: ticks, Size: text.DigitsValue(word, digits)}
	if level.Size == 0 {
		level = book.Empty(side)
	} else if price == 0 || !onGrid {
		return notPlain
	}
	rung := r.put(side, d, level)
	if rung == nil {
		return notPlain
	}
	rung.learn(lines, start, at, e)
	return at
}
