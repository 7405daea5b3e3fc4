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
	left       float64

	// In a feed of levels: the displayed size that must trade before we do.
	ahead int64
	// In a feed of orders: those that joined our price after us, and the least of their ids.
	behind      []int64
	leastBehind int64
}

// wantedPrice returns floor(mid + depth + 0.5).
func wantedPrice(midHalfTicks int64, depthTicks float64) int64 {
	const furthest = 1 << 40 // a depth may be infinite, and a price must stay an integer
	wholeMid := midHalfTicks >> 1
	rest := float64(midHalfTicks&1)/2 + depthTicks + 0.5
	return wholeMid + int64(math.Floor(max(-furthest, min(rest, furthest))))
}

// place puts the quote at the back of the queue at a price, where this much is shown.
func (q *quote) place(priceTicks, shown int64) {
	q.priceTicks = priceTicks
	q.ahead = shown
	q.behind = q.behind[:0]
	q.leastBehind = math.MaxInt64
}

// join notes an order that is submitted at our price, and so behind us.
func (q *quote) join(orderID int64) {
	q.behind = append(q.behind, orderID)
	q.leastBehind = min(q.leastBehind, orderID)
}

// isBehind reports whether an order at our price came after us. Any that we did not see come was ahead.
// Ids mostly rise, so the least one spares the search for as long as older orders trade.
func (q *quote) isBehind(orderID int64) bool {
	return orderID >= q.leastBehind && slices.Contains(q.behind, orderID)
}

// passQueue takes a trade at our price in a feed of levels, and returns what is left of it for us.
func (q *quote) passQueue(size int64) int64 {
	used := min(size, q.ahead)
	if q.ahead != unseen {
		q.ahead -= used
	}
	return size - used
}

// shownAt returns the size that one side of a book displays at a price.
func shownAt(levels []book.Level, sign, priceTicks int64) int64 {
	for _, level := range levels {
		levelTicks := sign * level.PriceTicks
		switch {
		case levelTicks == priceTicks:
			return level.Size
		case levelTicks == book.NoAskTicks: // an empty level, so the last displayed one is past
			return unseen
		case levelTicks > priceTicks:
			return 0
		}
	}
	return unseen
}

// walk prices a market order against the other side's levels, as a seller sees them. It returns the mean price,
// and the share that they could not take, which goes one tick below the last of them.
func walk(levels []book.Level, sign int64, size float64) (meanTicks, beyondShare float64) {
	bestTicks := sign * levels[0].PriceTicks
	lastTicks := bestTicks
	left := size
	var given float64 // ticks below the best price, times size
	for _, level := range levels {
		levelTicks := sign * level.PriceTicks
		if left == 0 || levelTicks == book.NoBidTicks {
			break
		}
		taken := min(left, float64(level.Size))
		given += float64(taken * float64(bestTicks-levelTicks))
		left -= taken
		lastTicks = levelTicks
	}
	given += float64(left * float64(bestTicks-lastTicks+1))
	return float64(bestTicks) - given/size, left / size
}

// feedSize converts size units to the integers of a feed, without the last digit's noise.
func feedSize(size, sizeScale float64) float64 {
	exact := size / sizeScale
	whole := math.Round(exact)
	if math.Abs(exact-whole) < 1e-9*exact {
		return whole
	}
	return exact
}
