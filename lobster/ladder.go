package lobster

import (
	"slices"
	"unsafe"

	"passiveimpact/book"
	"passiveimpact/internal/swar"
)

// Successive book rows differ in a level or two, or in one side having moved by a place. So each level of the last row
// is kept with its text, and only text that does not match is parsed.

// levelText is "price,size," as its first and last eight bytes, which between them cover it.
type levelText struct {
	head, tail uint64
	tailAt     int
}

// unmatchable asks for the same eight bytes to have two values.
var unmatchable = levelText{head: 0, tail: 1, tailAt: 0}

// commaToNewline turns the comma that ends a levelText into a newline, and back.
const commaToNewline = uint64(','^'\n') << 56

// matches reports whether the text is at p+at, and ends as ending says.
func (t *levelText) matches(p unsafe.Pointer, at int, ending uint64) bool {
	return (swar.Load(p, at)^t.head)|(swar.Load(p, at+t.tailAt)^t.tail^ending) == 0
}

// ladder is one side of the last row, in order from the best price. Its slices have room for as many levels
// again, so that every move copies the same number of bytes, which the processor predicts.
type ladder struct {
	levels []book.Level
	texts  []levelText
	empty  book.Level
	sign   int64 // prices are multiplied by this, so that higher is better on both sides
	change change
}

func newLadder(side book.Side, depth int) ladder {
	l := ladder{empty: book.Empty(side), sign: 1 - 2*int64(side)}
	l.levels, l.texts = slices.Repeat([]book.Level{l.empty}, 2*depth)[:depth], slices.Repeat([]levelText{unmatchable}, 2*depth)[:depth]
	return l
}

func (l *ladder) move(to, from int) {
	depth := len(l.levels)
	copy(l.levels[to:to+depth], l.levels[from:from+depth])
	copy(l.texts[to:to+depth], l.texts[from:from+depth])
}

func (l *ladder) remove(d int) {
	l.move(d, d+1)
	last := len(l.levels) - 1
	l.levels[last], l.texts[last] = l.empty, unmatchable
	l.change.note(removed, d)
}

// put sets level d, once those before it have been set, and moves the levels behind it to where they probably are now.
// It reports whether the level is in order.
func (l *ladder) put(d int, level book.Level, text levelText) bool {
	rank := level.PriceTicks * l.sign
	if d > 0 && rank >= l.levels[d-1].PriceTicks*l.sign && level.Size != 0 {
		return false
	}
	old := &l.levels[d]
	for old.PriceTicks*l.sign > rank {
		l.remove(d)
	}
	switch {
	case l.change.kind == removed && d == len(l.levels)-1: // it has come into sight
	case old.PriceTicks != level.PriceTicks:
		l.move(d+1, d)
		l.change.note(inserted, d)
	case old.Size != level.Size:
		l.change.note(resized, d)
	}
	*old, l.texts[d] = level, text
	return true
}

// parsePlain updates both ladders from the line at p+at and returns the start of the next line.
// It returns 0 for a line that the general parser must judge.
func (r *bookReader) parsePlain(p unsafe.Pointer, at int) int {
	asks := r.sides[book.Sell].texts
	bids := r.sides[book.Buy].texts[:len(asks)]
	var ending uint64
	for d := range asks {
		if t := &asks[d]; t.matches(p, at, 0) {
			at += t.tailAt + 8
		} else if at = r.parseLevel(&r.sides[book.Sell], d, p, at, 0); at == 0 {
			return 0
		}
		if d == len(asks)-1 {
			ending = commaToNewline
		}
		if t := &bids[d]; t.matches(p, at, ending) {
			at += t.tailAt + 8
		} else if at = r.parseLevel(&r.sides[book.Buy], d, p, at, ending); at == 0 {
			return 0
		}
	}
	return at
}

// parseLevel parses "price,size" and the comma or line end after it, and returns what follows, or 0.
func (r *bookReader) parseLevel(l *ladder, d int, p unsafe.Pointer, start int, ending uint64) int {
	if d+1 < len(l.texts) && l.texts[d+1].matches(p, start, ending) && l.levels[d].Size != 0 {
		l.remove(d)
		return start + l.texts[d].tailAt + 8
	}
	at := start
	if swar.Byte(p, at) == '-' {
		at++
	}
	price, n := r.price.Number(p, at)
	if at += n; n == 0 || swar.Byte(p, at) != ',' {
		return 0
	}
	word := swar.Load(p, at+1)
	if n = swar.Count(word); n == 0 {
		return 0
	}
	at += 1 + n
	if swar.Byte(p, at) != ','^byte(ending>>56) {
		return 0
	}

	level := book.Level{PriceTicks: price / r.tickUnits, Size: swar.Value(word, n)}
	if level.Size == 0 {
		level = l.empty
	} else if level.PriceTicks*r.tickUnits != price || price == 0 || price >= dummyPrice || swar.Byte(p, start) == '-' {
		return 0
	}
	text := unmatchable
	if tailAt := at - 7 - start; 0 < tailAt && tailAt <= 8 {
		text = levelText{swar.Load(p, start), swar.Load(p, start+tailAt) ^ ending, tailAt}
	}
	if !l.put(d, level, text) {
		return 0
	}
	return at + 1
}
