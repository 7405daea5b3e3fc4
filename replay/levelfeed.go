package replay

import (
	"math"

	"passiveimpact/book"
	"passiveimpact/event"
)

// wholeBook holds the bids and then as many asks, each from the best price.
type wholeBook []book.Level

func (w wholeBook) side(side book.Side) []book.Level {
	depth := len(w) / 2
	return w[int(side)*depth:][:depth]
}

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
			v.takeBook(timeNs, batch.Books[batch.BookOffset[n]:batch.BookOffset[n+1]])
		}
	}
	v.releaseBooks()
}

// releaseBooks has every quote take what it needs from the batch's books, whose memory is about to be reused.
func (v *venue) releaseBooks() {
	if len(v.books) == 0 {
		return
	}
	for _, side := range bothSides {
		furthestTicks := furthestShown(v.books, side)
		for n := range v.quotes[side] {
			q := &v.quotes[side][n]
			if q.priceTicks <= furthestTicks {
				q.readBooks(v.books, side)
			}
			q.unread = 1
		}
	}
	newest := v.books[len(v.books)-1]
	v.books = append(v.books[:0], v.spare)
	copy(v.spare, newest)
}

// furthestShown returns the highest price, as a seller sees it, that any of some valid books displays on a side.
// They say nothing of a quote behind it.
func furthestShown(books []wholeBook, side book.Side) (priceTicks int64) {
	sign := mirror(side)
	priceTicks = math.MinInt64
	for _, whole := range books {
		levels := whole.side(side)
		last := len(levels) - 1
		for sign*levels[last].PriceTicks == book.NoAskTicks {
			last--
		}
		priceTicks = max(priceTicks, sign*levels[last].PriceTicks)
	}
	return priceTicks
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
			q.readBooks(v.books, row.side)
			v.fill(row.timeNs, row.side, index, float64(q.passQueue(size)))
		} else if q.priceTicks <= priceTicks {
			v.fill(row.timeNs, row.side, index, float64(size))
		}
	}
}

// takeBook notes a book for our quotes' queues, and fills those that its other side has reached.
func (v *venue) takeBook(timeNs int64, whole wholeBook) {
	v.takeTouch(timeNs, touch{whole[0].PriceTicks, whole[len(whole)/2].PriceTicks})
	if !v.valid {
		return
	}
	v.books = append(v.books, whole)
	v.fillUpTo(timeNs, book.Buy, v.touch.bid(book.Buy), v.unit)
	v.fillUpTo(timeNs, book.Sell, v.touch.bid(book.Sell), v.unit)
}
