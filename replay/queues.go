package replay

import (
	"math"

	"passiveimpact/book"
	"passiveimpact/internal/tape"
)

// mostSubmissions is how many of a side's new orders are held for the quotes to read.
const mostSubmissions = 256

var bothSides = [2]book.Side{book.Buy, book.Sell}

// queues holds the places of our quotes, and works out what volume reaches each. It knows nothing of their sizes.
type queues struct {
	stepsPerTick int64
	quotes       [2][]quote
	// reached is told of volume that would fill a quote, at the quote's own price.
	reached func(timeNs int64, side book.Side, index int, size float64)

	// taped, if set, gathers by side all that comes as far as the nearest quote.
	taped *[2]tape.Side

	// nearest spares most rows a look at the quotes: none of the side has a lower price.
	nearest [2]int64
	// In a feed of orders it takes a look at each cancellation to know the size ahead. That is done for the quotes
	// from firstCounted on, whose prices lie within counted.
	firstCounted int
	counted      [2]stepRange

	submissions [2][]submission // in a feed of orders, the latest of each side
	books       []wholeBook     // in a feed of levels, the valid ones from the last before the batch at hand
}

// stepRange holds prices in steps, as a seller sees them.
type stepRange struct{ low, high int64 }

var noPrices = stepRange{math.MaxInt64, math.MinInt64}

func newQueues(stepsPerTick int64) queues {
	return queues{
		stepsPerTick: stepsPerTick, reached: func(int64, book.Side, int, float64) {},
		nearest: [2]int64{nowhere, nowhere}, counted: [2]stepRange{noPrices, noPrices},
	}
}

// grow adds a quote that does not stand, and returns its index.
func (s *queues) grow(side book.Side) int {
	s.quotes[side] = append(s.quotes[side], quote{priceTicks: nowhere})
	return len(s.quotes[side]) - 1
}

// unread returns that of a quote that is placed now: the current book shows its queue, and no order is behind it yet.
func (s *queues) unread(side book.Side) int {
	if len(s.books) > 0 {
		return len(s.books) - 1
	}
	return len(s.submissions[side])
}

// survey finds a side's nearest and counted prices anew. It must follow any placing, before the next row.
func (s *queues) survey(side book.Side) {
	s.nearest[side] = nowhere
	s.counted[side] = noPrices
	for n := range s.quotes[side] {
		priceTicks := s.quotes[side][n].priceTicks
		s.nearest[side] = min(s.nearest[side], priceTicks)
		if n >= s.firstCounted && priceTicks != nowhere {
			s.count(side, priceTicks)
		}
	}
}

func (s *queues) count(side book.Side, priceTicks int64) {
	counted := &s.counted[side]
	counted.low = min(counted.low, priceTicks*s.stepsPerTick)
	counted.high = max(counted.high, priceTicks*s.stepsPerTick)
}

func (s *queues) withdraw(side book.Side, index int) { s.quotes[side][index].priceTicks = nowhere }

func (s *queues) withdrawAll(side book.Side) {
	for n := range s.quotes[side] {
		s.withdraw(side, n)
	}
	s.nearest[side] = nowhere
}

func (s *queues) tape(side book.Side, hit tape.Hit) {
	if s.taped != nil {
		s.taped[side].AddHit(hit)
	}
}

// offer gives a size to every quote of a side whose price is at most priceTicks, whatever its place.
func (s *queues) offer(timeNs int64, side book.Side, priceTicks int64, size float64) {
	if priceTicks < s.nearest[side] || size <= 0 {
		return
	}
	s.tape(side, tape.Hit{PriceTicks: priceTicks, Size: int64(size)})
	for n := range s.quotes[side] {
		if s.quotes[side][n].priceTicks <= priceTicks {
			s.reached(timeNs, side, n, size)
		}
	}
}

// trade takes one in a feed of levels. It reaches the quotes at its very price once the size ahead is used up.
func (s *queues) trade(timeNs int64, side book.Side, priceTicks, size int64) {
	if priceTicks < s.nearest[side] {
		return
	}
	s.tape(side, tape.Hit{PriceTicks: priceTicks, Size: size, Queued: true})
	for n := range s.quotes[side] {
		q := &s.quotes[side][n]
		var rest int64
		switch {
		case q.priceTicks < priceTicks:
			rest = size
		case q.priceTicks == priceTicks && len(s.books) > 0:
			q.readBooks(s.books, side)
			rest = q.passQueue(size)
		}
		if rest > 0 {
			s.reached(timeNs, side, n, float64(rest))
		}
	}
}

// execute takes the trade of a visible order. It reaches the quotes that had priority: by price, or by time.
func (s *queues) execute(timeNs int64, side book.Side, priceTicks, orderID, size int64) {
	if priceTicks < s.nearest[side] || size <= 0 {
		return
	}
	s.tape(side, tape.Hit{PriceTicks: priceTicks, Size: size, Queued: true})
	for n := range s.quotes[side] {
		q := &s.quotes[side][n]
		reached := q.priceTicks < priceTicks
		if q.priceTicks == priceTicks {
			q.readSubmissions(s.submissions[side], s.stepsPerTick)
			reached = q.findBehind(orderID) >= 0
		}
		if reached {
			s.reached(timeNs, side, n, float64(size))
		}
	}
}

// submit holds a new order for our quotes of its side, which it is behind.
func (s *queues) submit(side book.Side, order submission) {
	if len(s.submissions[side]) == mostSubmissions {
		s.releaseSubmissions(side)
	}
	s.submissions[side] = append(s.submissions[side], order)
}

// releaseSubmissions has every quote of a side read them, and then forgets them.
func (s *queues) releaseSubmissions(side book.Side) {
	for n := range s.quotes[side] {
		q := &s.quotes[side][n]
		if q.priceTicks != nowhere {
			q.readSubmissions(s.submissions[side], s.stepsPerTick)
		}
		q.unread = 0
	}
	s.submissions[side] = s.submissions[side][:0]
}

func (s *queues) counts(side book.Side, priceSteps int64) bool {
	return s.counted[side].low <= priceSteps && priceSteps <= s.counted[side].high
}

// shrink takes size that has left an order, by a trade or a cancellation, from the counted quotes at its price.
func (s *queues) shrink(side book.Side, left submission, deleted bool) {
	for n := s.firstCounted; n < len(s.quotes[side]); n++ {
		q := &s.quotes[side][n]
		if q.priceTicks != nowhere && q.priceTicks*s.stepsPerTick == left.priceSteps {
			q.readSubmissions(s.submissions[side], s.stepsPerTick)
			q.shrink(left, deleted)
		}
	}
}

// releaseBooks has every quote take what it needs from the batch's books, whose memory is about to be reused.
// The newest is kept in spare.
func (s *queues) releaseBooks(spare wholeBook) {
	if len(s.books) == 0 {
		return
	}
	for _, side := range bothSides {
		furthestTicks := furthestShown(s.books, side)
		for n := range s.quotes[side] {
			q := &s.quotes[side][n]
			if q.priceTicks <= furthestTicks {
				q.readBooks(s.books, side)
			}
			q.unread = 1
		}
	}
	copy(spare, s.books[len(s.books)-1])
	s.books = append(s.books[:0], spare)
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
