package replay

import (
	"passiveimpact/book"
	"passiveimpact/event"
)

// wholeBook holds the bids and then as many asks, each from the best price.
type wholeBook []book.Level

func (w wholeBook) side(side book.Side) []book.Level {
	depth := len(w) / 2
	return w[int(side)*depth:][:depth]
}

// waitingRow is any row of a feed of levels but a book.
type waitingRow struct {
	timeNs, priceSteps, size int64
	kind                     event.Kind
	side                     book.Side
}

// addLevelRows takes a feed of levels.
func (f *feed) addLevelRows(batch *event.Batch) {
	for n, timeNs := range batch.TimeNs {
		kind := batch.Kind[n]
		if kind != event.Book && kind != event.BadBook {
			f.waiting = append(f.waiting, waitingRow{timeNs, batch.Price[n], batch.Size[n], kind, batch.Side[n]})
			continue
		}
		if len(f.waiting) > 0 {
			f.takeWaiting()
		}
		if f.closedAt(timeNs) {
			break
		}
		f.wakeBefore(timeNs)
		f.lastBookNs = timeNs
		if kind == event.BadBook {
			f.takeTouch(timeNs, touch{})
		} else {
			f.takeBook(timeNs, batch.Books[batch.BookOffset[n]:batch.BookOffset[n+1]])
		}
	}
	f.queues.releaseBooks(f.spare)
}

func (f *feed) takeWaiting() {
	for _, row := range f.waiting {
		if row.timeNs > f.closeNs {
			break
		}
		f.wakeBefore(row.timeNs)
		switch row.kind {
		case event.Trade:
			f.takeTrade(row)
		case event.Halt, event.Resume:
			f.setHalted(row.timeNs, row.kind == event.Halt)
		case event.Roll:
			f.roll()
		}
	}
	f.waiting = f.waiting[:0]
}

func (f *feed) takeTrade(row waitingRow) {
	size := row.size
	if size == 0 {
		size = max(1, int64(f.unit))
	}
	f.countTrade(row.timeNs, row.side, row.priceSteps, float64(size))
	if row.side == event.NoSide {
		return
	}
	priceTicks, exact := f.ticksAtOrBelow(row.side, row.priceSteps)
	if exact {
		f.queues.trade(row.timeNs, row.side, priceTicks, size)
	} else {
		f.queues.offer(row.timeNs, row.side, priceTicks, float64(size))
	}
}

// takeBook notes a book for our quotes' queues, and fills those that its other side has reached.
func (f *feed) takeBook(timeNs int64, whole wholeBook) {
	f.takeTouch(timeNs, touch{whole[0].PriceTicks, whole[len(whole)/2].PriceTicks})
	if !f.valid {
		return
	}
	for _, side := range bothSides {
		if f.touch.bid(side) >= f.queues.nearest[side] && len(f.queues.books) > 0 {
			f.offerGains(timeNs, side, whole)
		}
	}
	f.queues.books = append(f.queues.books, whole)
}

// offerGains offers a side's quotes what each bid at or above them has gained since the last valid book.
// A bid that merely stays where it was has had its turn.
func (f *feed) offerGains(timeNs int64, side book.Side, whole wholeBook) {
	for _, bid := range whole.side(1 - side) {
		priceTicks := mirror(side) * bid.PriceTicks
		if priceTicks < f.queues.nearest[side] {
			return
		}
		// A price that was not displayed counts as having had no end of size, and so gains nothing.
		before, _ := shownAt(f.lastValid(1-side), mirror(1-side), -priceTicks)
		f.queues.offer(timeNs, side, priceTicks, float64(bid.Size-before))
	}
}
