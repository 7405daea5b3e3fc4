package replay

import (
	"passiveimpact/book"
	"passiveimpact/event"
)

// mostSubmissions is how many of a side's new orders are held for the quotes to read.
const mostSubmissions = 256

// addOrderRows takes a feed of orders. Each row meets our quotes first, and then changes the book.
func (v *venue) addOrderRows(batch *event.Batch) {
	for n := range batch.TimeNs {
		v.meet(batch, n)
		if v.closed {
			return
		}
		v.applyEdit(batch, n)
	}
}

// meet takes a row of a feed of orders, while the displayed book is as the row before left it.
func (v *venue) meet(batch *event.Batch, n int) {
	if v.closed {
		return
	}
	if touchOf(&v.displayed) != v.shown {
		v.lookAtBook()
	}
	timeNs := batch.TimeNs[n]
	if v.closedAt(timeNs) {
		v.closed = true
		return
	}
	v.decideBefore(timeNs)
	v.lastBookNs = timeNs
	switch kind := batch.Kind[n]; {
	case kind == event.Submit:
		v.takeSubmission(batch, n)
	case kind < event.Execute:
	case kind == event.Execute:
		v.takeExecution(batch, n)
	case kind == event.Hidden:
		v.takeHidden(batch, n)
	case kind == event.Close:
		v.closeNs = timeNs
	case kind == event.Halt, kind == event.Resume, kind == event.Cross:
		v.setHalted(kind == event.Halt)
	}
}

// lookAtBook notes the best prices that the last row left.
func (v *venue) lookAtBook() {
	v.shown = touchOf(&v.displayed)
	v.takeTouch(v.lastBookNs, v.shown)
}

// takeSubmission holds an order for our quotes of its side, which it is behind, and lets it take those of the other
// side that it reaches. During a halt it takes nothing.
func (v *venue) takeSubmission(batch *event.Batch, n int) {
	side := batch.Side[n] & 1
	if len(v.submissions[side]) == mostSubmissions {
		v.releaseSubmissions(side)
	}
	v.submissions[side] = append(v.submissions[side], submission{batch.OrderID[n], mirror(side) * batch.Price[n]})
	reachedTicks, _ := v.ticksAtOrBelow(1-side, batch.Price[n])
	if reachedTicks >= v.nearest[1-side] && !v.halted {
		v.fillUpTo(batch.TimeNs[n], 1-side, reachedTicks, float64(batch.Size[n]))
	}
}

// releaseSubmissions has every quote of a side read them, and then forgets them.
func (v *venue) releaseSubmissions(side book.Side) {
	for n := range v.quotes[side] {
		q := &v.quotes[side][n]
		if q.priceTicks != nowhere {
			q.readSubmissions(v.submissions[side], v.header.StepsPerTick)
		}
		q.unread = 0
	}
	v.submissions[side] = v.submissions[side][:0]
}

// takeExecution fills the quotes that had priority over a visible order: by price, or by time.
func (v *venue) takeExecution(batch *event.Batch, n int) {
	side := batch.Side[n] & 1
	size := float64(batch.Size[n])
	v.setHalted(false)
	v.traded += size
	priceTicks, exact := v.ticksAtOrBelow(side, batch.Price[n])
	if priceTicks < v.nearest[side] {
		return
	}
	for index := range v.quotes[side] {
		q := &v.quotes[side][index]
		reached := q.priceTicks <= priceTicks
		if q.priceTicks == priceTicks && exact {
			q.readSubmissions(v.submissions[side], v.header.StepsPerTick)
			reached = q.isBehind(batch.OrderID[n])
		}
		if reached {
			v.fill(batch.TimeNs[n], side, index, size)
		}
	}
}

// takeHidden fills the quotes at or inside a hidden trade's price, since displayed orders come before hidden ones.
// The row's side means nothing, so the mid tells it.
func (v *venue) takeHidden(batch *event.Batch, n int) {
	size := float64(batch.Size[n])
	v.setHalted(false)
	v.traded += size
	for _, side := range bothSides {
		aboveMid := 2*mirror(side)*batch.Price[n] > v.touch.midHalfTicks(side)*v.header.StepsPerTick
		if aboveMid {
			priceTicks, _ := v.ticksAtOrBelow(side, batch.Price[n])
			v.fillUpTo(batch.TimeNs[n], side, priceTicks, size)
		}
	}
}

var bothSides = [2]book.Side{book.Buy, book.Sell}

// applyEdit changes the displayed book. If that spoils a valid one, it first keeps a copy for market orders.
func (v *venue) applyEdit(batch *event.Batch, n int) {
	change := batch.Change[n]
	movesTouch := change == event.Rewritten || change > event.Resized && batch.ChangeLevel[n] == 0
	if movesTouch && v.valid && !v.touchAfter(batch, n).valid() {
		copy(v.spare.side(book.Buy), v.displayed[book.Buy])
		copy(v.spare.side(book.Sell), v.displayed[book.Sell])
	}
	v.displayed.Apply(batch, n)
}

// touchAfter returns the best prices that a row will leave, if it rewrites the book or moves a best price.
func (v *venue) touchAfter(batch *event.Batch, n int) touch {
	if batch.Change[n] == event.Rewritten {
		whole := batch.WholeBook(n)
		return touchOf(&whole)
	}
	side := batch.ChangeSide[n]
	bestTicks := batch.Level[n].PriceTicks
	if batch.Change[n] == event.Removed && v.header.Depth > 1 {
		bestTicks = v.displayed[side][1].PriceTicks
	}
	if side == book.Buy {
		return touch{bestTicks, v.shown.askTicks}
	}
	return touch{v.shown.bidTicks, bestTicks}
}

func touchOf(sides *event.Sides) touch {
	return touch{sides[book.Buy][0].PriceTicks, sides[book.Sell][0].PriceTicks}
}
