package lobster

import (
	"passiveimpact/book"
	"passiveimpact/internal/text"
)

// sizeAt returns the size displayed at a price, in LOBSTER's units, and the level that has it, or -1.
// A price behind the deepest level is out of sight.
func sizeAt(levels []book.Level, side book.Side, price, tickUnits int64) (size int64, level int, inSight bool) {
	sign := 1 - 2*int64(side)
	for d := range levels {
		if levels[d].Size == 0 {
			return 0, -1, true
		}
		switch behind := (price - levels[d].PriceTicks*tickUnits) * sign; {
		case behind == 0:
			return levels[d].Size, d, true
		case behind > 0:
			return 0, -1, true
		}
	}
	return 0, -1, false
}

// explain checks one side's change against a message that moves the size at a price by shares.
// It also returns the level that has the price afterwards, or -1.
func explain(before, after []book.Level, side book.Side, c change, price, shares, tickUnits int64) (explained bool, level int) {
	// Nearly always the message is the very edit that the side had.
	level = int(c.level)
	edited, was := after[level], before[level].Size
	if c.kind == inserted {
		was = 0
	}
	if c.kind == removed {
		edited, level = book.Level{PriceTicks: before[level].PriceTicks}, -1
	}
	if c.kind != rewritten && edited.PriceTicks*tickUnits == price && edited.Size-was == shares && shares != 0 {
		return true, level
	}
	was, _, seenBefore := sizeAt(before, side, price, tickUnits)
	is, level, seenAfter := sizeAt(after, side, price, tickUnits)
	return !seenBefore || !seenAfter || is-was == shares, level
}

// checkSameEvents refuses a day whose messages mostly fail to explain its books. Its fills would be wrong, not just noisy.
func checkSameEvents(q book.Quality, messageName, bookName string) error {
	const enoughRows = 500
	if q.Rows < enoughRows || 3*q.UnexplainedChanges <= q.Rows {
		return nil
	}
	return text.Errorf(bookName, int(q.FirstUnexplainedLine), "%d of %d book changes, from this one on, are not explained by %s. "+
		"That is the mark of snapshots at intervals, of rows removed or sorted, or of halves of different days: "+
		"fills need both files of one order of every event, as LOBSTER delivers them", q.UnexplainedChanges, q.Rows, messageName)
}
