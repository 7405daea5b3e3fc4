package replay

import (
	"passiveimpact/book"
	"passiveimpact/event"
)

// addOrderRows takes a feed of orders. Each row meets our quotes first, and then changes the book.
func (v *venue) addOrderRows(batch *event.Batch) {
	for n, timeNs := range batch.TimeNs {
		if v.closedAt(timeNs) {
			return
		}
		v.decideBefore(timeNs)
		v.lastBookNs = timeNs
		switch batch.Kind[n] {
		case event.Submit:
			v.takeSubmission(batch, n)
		case event.Execute:
			v.takeExecution(batch, n)
		case event.Hidden:
			v.takeHidden(batch, n)
		case event.Halt:
			v.setHalted(true)
		case event.Resume, event.Cross:
			v.setHalted(false)
		case event.Close:
			v.closeNs = timeNs
		}
		v.takeEdit(batch, n)
	}
}

// takeSubmission queues an order behind our quotes at its price, and lets it take those of the other side that it
// reaches. During a halt it takes nothing.
func (v *venue) takeSubmission(batch *event.Batch, n int) {
	side := batch.Side[n] & 1
	priceTicks, exact := v.ticksAtOrBelow(side, batch.Price[n])
	if exact {
		quotes := v.quotes[side]
		for index := range quotes {
			if quotes[index].priceTicks == priceTicks {
				quotes[index].join(batch.OrderID[n])
			}
		}
	}
	mirroredTicks := -priceTicks
	if !exact {
		mirroredTicks--
	}
	if mirroredTicks >= v.nearest[1-side] && !v.halted {
		v.fillUpTo(batch.TimeNs[n], 1-side, mirroredTicks, float64(batch.Size[n]))
	}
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
		if q.priceTicks < priceTicks || q.priceTicks == priceTicks && (!exact || q.isBehind(batch.OrderID[n])) {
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

// takeEdit changes the displayed book.
func (v *venue) takeEdit(batch *event.Batch, n int) {
	change := batch.Change[n]
	if change <= event.Resized || change != event.Rewritten && batch.ChangeLevel[n] > 0 {
		v.displayed.Apply(batch, n)
		return
	}
	after := v.touchAfter(batch, n)
	if after.valid() {
		v.lastValid = v.displayed
	} else if v.valid {
		v.keepLastValid()
	}
	v.displayed.Apply(batch, n)
	v.takeTouch(batch.TimeNs[n], after)
}

// touchAfter returns the best prices that a row will leave, if it rewrites the book or moves a best price.
func (v *venue) touchAfter(batch *event.Batch, n int) touch {
	if batch.Change[n] == event.Rewritten {
		return touchOf(batch.WholeBook(n))
	}
	after := touchOf(v.displayed)
	side := batch.ChangeSide[n]
	after[side] = batch.Level[n].PriceTicks
	if batch.Change[n] == event.Removed && v.header.Depth > 1 {
		after[side] = v.displayed[side][1].PriceTicks
	}
	return after
}

func touchOf(sides event.Sides) touch {
	return touch{sides[book.Buy][0].PriceTicks, sides[book.Sell][0].PriceTicks}
}
