package replay

import (
	"passiveimpact/book"
	"passiveimpact/event"
)

// addOrderRows takes a feed of orders. Each row meets our quotes first, and then changes the book.
func (f *feed) addOrderRows(batch *event.Batch) {
	for n := range batch.TimeNs {
		f.meet(batch, n)
		if f.closed {
			return
		}
		f.applyEdit(batch, n)
	}
}

// meet takes a row of a feed of orders, while the displayed book is as the row before left it.
func (f *feed) meet(batch *event.Batch, n int) {
	if f.closed {
		return
	}
	if touchOf(&f.displayed) != f.shown {
		f.lookAtBook()
	}
	timeNs := batch.TimeNs[n]
	if f.closedAt(timeNs) {
		f.closed = true
		return
	}
	f.wakeBefore(timeNs)
	f.lastBookNs = timeNs
	side := batch.Side[n] & 1
	priceSteps := mirror(side) * batch.Price[n]
	switch kind := batch.Kind[n]; kind {
	case event.Submit:
		f.queues.submit(side, submission{batch.OrderID[n], priceSteps, batch.Size[n]})
		f.takeSubmission(batch, n)
	case event.Execute:
		f.takeExecution(batch, n)
		fallthrough
	case event.Reduce, event.Delete:
		if f.queues.counts(side, priceSteps) {
			f.queues.shrink(side, submission{batch.OrderID[n], priceSteps, batch.Size[n]}, kind == event.Delete)
		}
	case event.Hidden:
		f.takeHidden(batch, n)
	case event.Close:
		f.closeNs = timeNs
	case event.Halt, event.Resume, event.Cross:
		f.setHalted(timeNs, kind == event.Halt)
	case event.Roll:
		f.roll()
	}
}

// lookAtBook notes the best prices that the last row left.
func (f *feed) lookAtBook() {
	f.shown = touchOf(&f.displayed)
	f.takeTouch(f.lastBookNs, f.shown)
}

// takeSubmission lets a new order take our quotes of the other side that it reaches. One that leaves the book
// invalid belongs to an auction, and during a halt nothing trades.
func (f *feed) takeSubmission(batch *event.Batch, n int) {
	ours := 1 - batch.Side[n]&1
	nearest := f.queues.nearest[ours]
	if nearest == nowhere || mirror(ours)*batch.Price[n] < nearest*f.header.StepsPerTick {
		return // as nearly all do, which spares them a division
	}
	if !f.halted && f.touchAfter(batch, n).valid() {
		reachedTicks, _ := f.ticksAtOrBelow(ours, batch.Price[n])
		f.queues.offer(batch.TimeNs[n], ours, reachedTicks, float64(batch.Size[n]))
	}
}

func (f *feed) takeExecution(batch *event.Batch, n int) {
	timeNs := batch.TimeNs[n]
	side := batch.Side[n] & 1
	size := batch.Size[n]
	f.setHalted(timeNs, false)
	f.countTrade(timeNs, side, batch.Price[n], float64(size))
	priceTicks, exact := f.ticksAtOrBelow(side, batch.Price[n])
	if exact {
		f.queues.execute(timeNs, side, priceTicks, batch.OrderID[n], size)
	} else {
		f.queues.offer(timeNs, side, priceTicks, float64(size))
	}
}

// takeHidden fills the quotes at or inside a hidden trade's price, since displayed orders come before hidden ones.
// The row's side means nothing, so the mid tells it.
func (f *feed) takeHidden(batch *event.Batch, n int) {
	size := float64(batch.Size[n])
	f.setHalted(batch.TimeNs[n], false)
	resting := event.NoSide
	for _, side := range bothSides {
		aboveMid := 2*mirror(side)*batch.Price[n] > f.touch.midHalfTicks(side)*f.header.StepsPerTick
		if aboveMid {
			resting = side
			priceTicks, _ := f.ticksAtOrBelow(side, batch.Price[n])
			f.queues.offer(batch.TimeNs[n], side, priceTicks, size)
		}
	}
	f.countTrade(batch.TimeNs[n], resting, batch.Price[n], size)
}

// applyEdit changes the displayed book. If that spoils a valid one, it first keeps a copy.
func (f *feed) applyEdit(batch *event.Batch, n int) {
	if movesTouch(batch, n) && f.valid && !f.touchAfter(batch, n).valid() {
		copy(f.spare.side(book.Buy), f.displayed[book.Buy])
		copy(f.spare.side(book.Sell), f.displayed[book.Sell])
	}
	f.displayed.Apply(batch, n)
}

func movesTouch(batch *event.Batch, n int) bool {
	change := batch.Change[n]
	return change == event.Rewritten || change > event.Resized && batch.ChangeLevel[n] == 0
}

// touchAfter returns the best prices that a row will leave.
func (f *feed) touchAfter(batch *event.Batch, n int) touch {
	if !movesTouch(batch, n) {
		return f.shown
	}
	if batch.Change[n] == event.Rewritten {
		whole := batch.WholeBook(n)
		return touchOf(&whole)
	}
	side := batch.ChangeSide[n]
	bestTicks := batch.Level[n].PriceTicks
	if batch.Change[n] == event.Removed && f.header.Depth > 1 {
		bestTicks = f.displayed[side][1].PriceTicks
	}
	if side == book.Buy {
		return touch{bestTicks, f.shown.askTicks}
	}
	return touch{f.shown.bidTicks, bestTicks}
}

func touchOf(sides *event.Sides) touch {
	return touch{sides[book.Buy][0].PriceTicks, sides[book.Sell][0].PriceTicks}
}
