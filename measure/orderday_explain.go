package measure

import (
	"slices"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed/record"
)

// notShown is the level of a price that is not in the display.
const notShown = -1

// levelEdit is a row's change to the book, and where it falls.
type levelEdit struct {
	change event.Change
	side   book.Side
	at     int16
}

// movesSize reports whether a kind of row changes the size displayed at its price.
func movesSize(kind event.Kind) bool { return event.Submit <= kind && kind <= event.Execute }

// sizeChange returns what such a row adds to that size.
func sizeChange(b *event.Batch, n int) int64 {
	if b.Kind[n] == event.Submit {
		return b.Size[n]
	}
	return -b.Size[n]
}

// applySimple makes row n's edit if it is just what its message says, as it nearly always is.
// It then returns the level that has the message's price, or notShown.
func (o *orderDay) applySimple(b *event.Batch, n int, e levelEdit) (level int, simple bool) {
	if !movesSize(b.Kind[n]) {
		return notShown, e.change == event.Unchanged
	}
	if e.change == event.Unchanged || e.change == event.Rewritten || e.side != b.Side[n] {
		return notShown, false
	}
	levels := o.sides[e.side][e.at:]
	brought := b.Level[n]
	moved := brought // the price whose size the edit moves, and by how much
	switch e.change {
	case event.Resized:
		moved.Size -= levels[0].Size
	case event.Removed:
		moved = book.Level{PriceTicks: levels[0].PriceTicks, Size: -levels[0].Size}
	}
	if moved.PriceTicks*o.header.StepsPerTick != b.Price[n] || moved.Size != sizeChange(b, n) {
		return notShown, false
	}
	switch e.change {
	case event.Removed:
		copy(levels, levels[1:])
		levels[len(levels)-1] = brought
		return notShown, true
	case event.Inserted:
		copy(levels[1:], levels)
	}
	levels[0] = brought
	return int(e.at), true
}

// applyAny is applySimple for any row. It notes the row if its message does not explain it.
func (o *orderDay) applyAny(b *event.Batch, n int) (level int) {
	copy(o.before[book.Buy], o.sides[book.Buy])
	copy(o.before[book.Sell], o.sides[book.Sell])
	o.sides.Apply(b, n)

	level, explained := o.explain(b, n)
	if !explained && o.quality.Rows > 0 { // the first row brings the book that stood before the file
		o.quality.UnexplainedChanges++
		if o.quality.UnexplainedChanges == 1 {
			o.quality.FirstUnexplainedLine = b.Line[n]
		}
	}
	return level
}

// explain compares the books before and after row n with its message.
func (o *orderDay) explain(b *event.Batch, n int) (level int, explained bool) {
	unchanged := func(side book.Side) bool { return slices.Equal(o.before[side], o.sides[side]) }
	side := b.Side[n]
	if !movesSize(b.Kind[n]) || side == event.NoSide {
		return notShown, unchanged(book.Buy) && unchanged(book.Sell)
	}
	was, _, seenBefore := o.sizeAt(o.before[side], side, b.Price[n])
	is, level, seenAfter := o.sizeAt(o.sides[side], side, b.Price[n])
	agrees := !seenBefore || !seenAfter || is-was == sizeChange(b, n)
	return level, agrees && unchanged(1-side)
}

// sizeAt returns the size displayed at a price, and the level that has it, or notShown.
// A price behind the deepest level is out of sight.
func (o *orderDay) sizeAt(levels []book.Level, side book.Side, priceSteps int64) (size int64, level int, inSight bool) {
	for d, shown := range levels {
		if shown.Size == 0 {
			return 0, notShown, true
		}
		aheadSteps := record.Rank(side, priceSteps-shown.PriceTicks*o.header.StepsPerTick)
		switch {
		case aheadSteps == 0:
			return shown.Size, d, true
		case aheadSteps > 0:
			return 0, notShown, true
		}
	}
	return 0, notShown, false
}
