package lobster

import (
	"slices"

	"passiveimpact/book"
)

// edit is how a book row differs from the row before. A message touches one level, so nearly every row is one
// small edit, which spares copying and comparing whole books.
type edit struct {
	kind editKind
	side book.Side
	at   int16 // the level, from 0
}

type editKind int8

const (
	unchanged editKind = iota
	resized            // the level has a new size
	inserted           // the level has a new price, and those behind it moved back a place
	removed            // the level's price has gone, those behind it moved up, and a new last level came into sight
	rewritten          // anything else; the batch has the whole book
)

// note adds a change to those that the row already has.
func (e *edit) note(kind editKind, side book.Side, d int) {
	if e.kind != unchanged {
		kind = rewritten
	}
	*e = edit{kind, side, int16(d)}
}

// apply edits a book, given the level that is new. It does nothing for a rewritten one.
func (e edit) apply(sides [2][]book.Level, level book.Level) {
	levels := sides[e.side][e.at:]
	switch e.kind {
	case resized:
		levels[0] = level
	case inserted:
		copy(levels[1:], levels)
		levels[0] = level
	case removed:
		copy(levels, levels[1:])
		levels[len(levels)-1] = level
	}
}

func emptyBook(depth int) [2][]book.Level {
	return [2][]book.Level{
		book.Buy:  slices.Repeat([]book.Level{book.Empty(book.Buy)}, depth),
		book.Sell: slices.Repeat([]book.Level{book.Empty(book.Sell)}, depth),
	}
}
