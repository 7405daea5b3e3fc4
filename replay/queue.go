package replay

import (
	"math"
	"slices"

	"passiveimpact/book"
)

const (
	// nowhere is the price of a quote that does not stand: no trade reaches it.
	nowhere = math.MaxInt64
	// unseen is the size ahead of a quote that lies behind the last displayed level.
	unseen = math.MaxInt64
)

// quote is one of our own. Its price is as a seller sees it, and its sizes count the feed's own integers.
type quote struct {
	priceTicks int64

	// The quote's queue is worked out only when a trade asks, as most quotes move before one does.
	// unread is the first of the queues' books, or of its side's submissions, that has not yet been taken into account.
	unread int
	// ahead is the displayed size that must trade before we do. In a feed of orders it decides no fill.
	ahead int64
	// In a feed of orders: those that joined our price after us, the least of their ids, and their size.
	behind                  []int64
	leastBehind, behindSize int64
}

// place puts the quote at the back of the queue at a price, unless it is there already, and reports whether it did.
func (q *quote) place(priceTicks int64, unread int) bool {
	if priceTicks == q.priceTicks {
		return false
	}
	q.priceTicks = priceTicks
	q.ahead = unseen
	q.unread = unread
	q.behind = q.behind[:0]
	q.behindSize = 0
	return true
}

// submission is a new order. Its price counts steps, as a seller sees them.
type submission struct{ orderID, priceSteps, size int64 }

// readSubmissions notes the orders that have since come to our price, and so stand behind us.
func (q *quote) readSubmissions(submissions []submission, stepsPerTick int64) {
	ourSteps := q.priceTicks * stepsPerTick
	for _, s := range submissions[q.unread:] {
		if s.priceSteps != ourSteps {
			continue
		}
		if len(q.behind) == 0 || s.orderID < q.leastBehind {
			q.leastBehind = s.orderID
		}
		q.behind = append(q.behind, s.orderID)
		q.behindSize += s.size
	}
	q.unread = len(submissions)
}

// findBehind returns where an order at our price is among those that came after us, or -1. Any that we did not see
// come was ahead. Ids mostly rise, so the least one spares the search for older orders, and the newest leave soonest.
func (q *quote) findBehind(orderID int64) int {
	if orderID < q.leastBehind {
		return -1
	}
	n := len(q.behind) - 1
	for n >= 0 && q.behind[n] != orderID {
		n--
	}
	return n
}

// shrink takes size that has left an order at our price.
func (q *quote) shrink(left submission, deleted bool) {
	n := q.findBehind(left.orderID)
	if n < 0 {
		q.passQueue(left.size)
		return
	}
	q.behindSize -= left.size
	if deleted {
		q.behind = slices.Delete(q.behind, n, n+1)
	}
}

// readBooks lowers what is ahead to what each book since has shown at our price, if that is less.
// So a cancel moves us up only when it cannot have been behind us.
func (q *quote) readBooks(books []wholeBook, side book.Side) {
	sign := mirror(side)
	realTicks := sign * q.priceTicks
	ahead := q.ahead
	at := int(side) * len(books[0]) / 2 // where the book before had our price, and so most likely has it still
	for _, whole := range books[q.unread:] {
		if ahead == 0 {
			break
		}
		if level := whole[at]; level.PriceTicks == realTicks {
			ahead = min(ahead, level.Size)
			continue
		}
		size, depth := shownAt(whole.side(side), sign, q.priceTicks)
		ahead = min(ahead, size)
		at = int(side)*len(whole)/2 + depth
	}
	q.ahead = ahead
	q.unread = len(books)
}

// passQueue takes a trade at our price from what is ahead, and returns what is left of it for us.
func (q *quote) passQueue(size int64) int64 {
	used := min(size, q.ahead)
	if q.ahead != unseen {
		q.ahead -= used
	}
	return size - used
}

// shownAt returns the size that one side of a book displays at a price, and the level if one has that price.
func shownAt(levels []book.Level, sign, priceTicks int64) (size int64, depth int) {
	if priceTicks > sign*levels[len(levels)-1].PriceTicks {
		return unseen, 0
	}
	for depth, level := range levels {
		levelTicks := sign * level.PriceTicks
		switch {
		case levelTicks == priceTicks:
			return level.Size, depth
		case levelTicks == book.NoAskTicks: // an empty level, so the last displayed one is past
			return unseen, 0
		case levelTicks > priceTicks:
			return 0, 0
		}
	}
	return unseen, 0
}
