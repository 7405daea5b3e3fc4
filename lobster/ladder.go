package lobster

import (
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

// ladder is one side of the last row, in order from the best price.
type ladder struct {
	levels  []book.Level
	texts   []levelText
	empty   book.Level
	sign    int64 // prices are multiplied by this, so that higher is better on both sides
	changed span
}

func newLadder(side book.Side, depth int) ladder {
	l := ladder{empty: book.Empty(side), sign: 1 - 2*int64(side)}
	for range depth {
		l.levels, l.texts = append(l.levels, l.empty), append(l.texts, unmatchable)
	}
	return l
}

// put sets level d, once those before it have been set, and moves the levels behind it to where they probably are now.
// It reports whether the level is in order.
func (l *ladder) put(d int, level book.Level, text levelText) bool {
	levels, texts := l.levels[d:], l.texts[d:]
	rank := level.PriceTicks * l.sign
	if d > 0 && rank >= l.levels[d-1].PriceTicks*l.sign && level.Size != 0 {
		return false
	}
	if levels[0] != level {
		if !l.changed.changed() {
			l.changed.from = int16(d)
		}
		l.changed.to = max(l.changed.to, int16(d+1))
	}
	if levels[0].PriceTicks != level.PriceTicks {
		l.changed.to = int16(len(l.levels))
		for last := len(levels) - 1; levels[0].PriceTicks*l.sign > rank; {
			copy(levels, levels[1:])
			copy(texts, texts[1:])
			levels[last], texts[last] = l.empty, unmatchable
		}
		if levels[0].PriceTicks != level.PriceTicks {
			copy(levels[1:], levels)
			copy(texts[1:], texts)
		}
	}
	levels[0], texts[0] = level, text
	return true
}

// parsePlain updates both ladders from the line at p+at and returns the start of the next line.
// It returns 0 for a line that the general parser must judge.
func (r *bookReader) parsePlain(p unsafe.Pointer, at int) int {
	asks := r.sides[book.Sell].texts
	bids := r.sides[book.Buy].texts[:len(asks)]
	var ending uint64
	for d := range asks {
		if t := &asks[d]; (swar.Load(p, at)^t.head)|(swar.Load(p, at+t.tailAt)^t.tail) == 0 {
			at += t.tailAt + 8
		} else if at = r.parseLevel(&r.sides[book.Sell], d, p, at, 0); at == 0 {
			return 0
		}
		if d == len(asks)-1 {
			ending = commaToNewline
		}
		if t := &bids[d]; (swar.Load(p, at)^t.head)|(swar.Load(p, at+t.tailAt)^t.tail^ending) == 0 {
			at += t.tailAt + 8
		} else if at = r.parseLevel(&r.sides[book.Buy], d, p, at, ending); at == 0 {
			return 0
		}
	}
	return at
}

// parseLevel parses "price,size" and the comma or line end after it, and returns what follows, or 0.
func (r *bookReader) parseLevel(l *ladder, d int, p unsafe.Pointer, start int, ending uint64) int {
	at := start
	if swar.Byte(p, at) == '-' {
		at++
	}
	price, n := swar.Number(p, at)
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
