package replay

import (
	"passiveimpact/book"
	"passiveimpact/event"
)

// waitingRow is a trade, or the start or end of a gap. It waits for a book row, as nothing counts after the last.
type waitingRow struct {
	timeNs, priceSteps, size int64
	kind                     event.Kind
	side                     book.Side
}

// addLevelRows takes a feed of levels.
func (v *venue) addLevelRows(batch *event.Batch) {
	for n, timeNs := range batch.TimeNs {
		kind := batch.Kind[n]
		if kind != event.Book && kind != event.BadBook {
			v.waiting = append(v.waiting, waitingRow{timeNs, batch.Price[n], batch.Size[n], kind, batch.Side[n]})
			continue
		}
		v.takeWaiting()
		if v.closedAt(timeNs) {
			break
		}
		v.decideBefore(timeNs)
		v.lastBookNs = timeNs
		if kind == event.BadBook {
			v.takeTouch(timeNs, touch{})
		} else {
			v.takeBook(timeNs, batch.WholeBook(n))
		}
	}
	v.keepLastValid()
}

func (v *venue) takeWaiting() {
	for _, row := range v.waiting {
		if row.timeNs > v.closeNs {
			break
		}
		v.decideBefore(row.timeNs)
		switch row.kind {
		case event.Trade:
			v.takeTrade(row)
		case event.Halt, event.Resume:
			v.setHalted(row.kind == event.Halt)
		}
	}
	v.waiting = v.waiting[:0]
}

// takeTrade fills the quotes that a trade went through, and those at its price once the queue ahead is used up.
func (v *venue) takeTrade(row waitingRow) {
	size := row.size
	if size == 0 {
		size = max(1, int64(v.unit))
	}
	v.traded += float64(size)
	if row.side == event.NoSide {
		return
	}
	priceTicks, exact := v.ticksAtOrBelow(row.side, row.priceSteps)
	if priceTicks < v.nearest[row.side] {
		return
	}
	for index := range v.quotes[row.side] {
		q := &v.quotes[row.side][index]
		if q.priceTicks == priceTicks && exact {
			v.fill(row.timeNs, row.side, index, float64(q.passQueue(size)))
		} else if q.priceTicks <= priceTicks {
			v.fill(row.timeNs, row.side, index, float64(size))
		}
	}
}

// takeBook moves our quotes up their queues, and fills those that the other side has reached.
func (v *venue) takeBook(timeNs int64, sides event.Sides) {
	v.takeTouch(timeNs, touchOf(sides))
	if !v.valid {
		return
	}
	v.lastValid = sides
	for _, side := range bothSides {
		shortenQueues(v.quotes[side], sides[side], mirror(side))
		v.fillUpTo(timeNs, side, v.touch.bid(side), v.unit)
	}
}

// shortenQueues sets what is ahead of each quote to what is shown at its price, if that is less.
// So a cancel moves us up only when it cannot have been behind us.
func shortenQueues(quotes []quote, levels []book.Level, sign int64) {
	lastTicks := sign * levels[len(levels)-1].PriceTicks
	for n := range quotes {
		q := &quotes[n]
		if q.ahead > 0 && q.priceTicks <= lastTicks {
			q.ahead = min(q.ahead, shownAt(levels, sign, q.priceTicks))
		}
	}
}
