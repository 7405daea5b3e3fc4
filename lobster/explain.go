package lobster

import (
	"slices"

	"passiveimpact/book"
	"passiveimpact/internal/input/text"
)

// sizeChange returns what message n, of types 1 to 4, adds to the size at its price.
func (c *columns) sizeChange(n int) int64 {
	if c.kind[n] == kindSubmit {
		return c.size[n]
	}
	return -c.size[n]
}

// checkEdit reports whether row n's edit is just what its message says, as it nearly always is.
// It then returns the level that has the message's price afterwards, or -1.
func (r *replay) checkEdit(c *columns, n int, side book.Side) (level int, simple bool) {
	e, edited := c.edit[n], c.level[n]
	if c.kind[n] > kindExecute {
		return -1, e.kind == unchanged
	}
	level = int(e.at)
	switch e.kind {
	case inserted:
	case removed:
		edited = r.tracker.level(side, level)
		edited.Size, level = -edited.Size, -1
	case resized:
		edited.Size -= r.tracker.level(side, level).Size
	default:
		return -1, false
	}
	return level, e.side == side && edited.PriceTicks*r.tickUnits == c.price[n] && edited.Size == c.sizeChange(n)
}

// checkBooks is checkEdit for any row. It sets r.after, and notes the row if its message does not explain it.
func (r *replay) checkBooks(c *columns, n int, side book.Side) (level int) {
	r.tracker.copyBook(r.before)
	whole := r.before
	if c.edit[n].kind == rewritten {
		whole = c.book(n)
	}
	copy(r.after[book.Buy], whole[book.Buy])
	copy(r.after[book.Sell], whole[book.Sell])
	c.edit[n].apply(r.after, c.level[n])

	explained, level := slices.Equal(r.before[side], r.after[side]), -1
	if c.kind[n] <= kindExecute {
		explained, level = explain(r.before[side], r.after[side], side, c.price[n], c.sizeChange(n), r.tickUnits)
	}
	if (!explained || !slices.Equal(r.before[1-side], r.after[1-side])) && r.quality.Rows > 0 {
		if r.quality.UnexplainedChanges++; r.quality.UnexplainedChanges == 1 {
			r.quality.FirstUnexplainedLine = c.line[n]
		}
	}
	return level
}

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
func explain(before, after []book.Level, side book.Side, price, shares, tickUnits int64) (explained bool, level int) {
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
