package replay

import (
	"math"

	"passiveimpact/book"
	"passiveimpact/event"
)

// never is a time that no row reaches.
const never = math.MaxInt64

// A trader stands quotes in a venue.
type trader interface {
	// decide is called after all rows at or before nowNs. It returns the time of the next decision, or never.
	decide(nowNs int64) (nextNs int64)
	// filled is told that one of a side's quotes traded a size, at its own price.
	filled(timeNs int64, side book.Side, index int, size float64)
}

// venue follows a day's rows, calls a trader's decisions in between, and fills its quotes.
type venue struct {
	header event.Header
	trader trader
	unit   float64 // what a trade with no size counts as

	quotes  [2][]quote
	nearest [2]int64 // no quote of the side has a lower price
	// changed says that the touch moved, or trading stopped or started, since the trader cleared it.
	changed bool

	displayed event.Sides // the current book of a feed of orders
	spare     wholeBook   // holds the last valid book when nothing else does
	touch     touch       // of the last valid book
	history   history
	valid     bool
	halted    bool
	traded    float64 // by others, since the trader cleared it

	// In a feed of orders:
	submissions [2][]submission // the latest of each side
	shown       touch           // the best prices of displayed when it was last looked at, valid or not
	closed      bool            // a row has come after the close

	// In a feed of levels:
	books   []wholeBook  // the valid ones, from the last before the batch at hand
	waiting []waitingRow // since the last book row

	decisionNs int64
	lastBookNs int64
	closeNs    int64 // rows after this count for nothing
}

func newVenue(header event.Header, t trader, quotes int, unit float64, firstDecisionNs int64) *venue {
	v := &venue{
		header: header, trader: t, unit: unit, nearest: [2]int64{nowhere, nowhere},
		displayed: event.EmptySides(header.Depth), spare: make(wholeBook, 2*header.Depth),
		halted: header.Halted, decisionNs: firstDecisionNs, lastBookNs: math.MinInt64, closeNs: never,
	}
	if header.Close != 0 {
		v.closeNs = int64(header.Close)
	}
	for side := range v.quotes {
		v.quotes[side] = make([]quote, quotes)
		v.withdrawAll(book.Side(side))
	}
	return v
}

func (v *venue) add(batch *event.Batch) {
	if v.header.Traits.Feed == book.LevelFeed {
		v.addLevelRows(batch)
	} else {
		v.addOrderRows(batch)
	}
}

// decideBefore makes the decisions that are due before a row.
func (v *venue) decideBefore(timeNs int64) {
	for v.decisionNs < timeNs {
		v.decisionNs = v.trader.decide(v.decisionNs)
	}
}

// closedAt reports whether a book row lies after the close, which then stands as the time of the last one.
func (v *venue) closedAt(timeNs int64) bool {
	if timeNs > v.closeNs {
		v.lastBookNs = max(v.lastBookNs, v.closeNs)
	}
	return timeNs > v.closeNs
}

// finish makes the decisions up to the last book row.
func (v *venue) finish() {
	if v.header.Traits.Feed != book.LevelFeed && !v.closed {
		v.lookAtBook()
	}
	v.decideBefore(v.lastBookNs + 1)
}

// open reports whether a quote may stand.
func (v *venue) open() bool { return v.valid && !v.halted }

func (v *venue) setHalted(halted bool) {
	v.changed = v.changed || halted != v.halted
	v.halted = halted
}

// takeTouch notes the best prices of a book row.
func (v *venue) takeTouch(timeNs int64, t touch) {
	valid := t.valid()
	v.changed = v.changed || valid != v.valid
	v.valid = valid
	if valid && t != v.touch {
		v.touch = t
		v.history.add(timeNs, t)
		v.changed = true
	}
}

// lastValid returns one side of the last valid book.
func (v *venue) lastValid(side book.Side) []book.Level {
	switch {
	case len(v.books) > 0:
		return v.books[len(v.books)-1].side(side)
	case v.valid:
		return v.displayed[side]
	}
	return v.spare.side(side)
}

// stand has a quote rest at a price, or one tick above the best bid if that is higher. One that is there already
// keeps its place. It reports whether the quote was placed anew.
func (v *venue) stand(side book.Side, index int, priceTicks int64) (placed bool) {
	return v.quotes[side][index].place(max(priceTicks, v.touch.bid(side)+1), v.unread(side))
}

// unread returns that of a quote that is placed now: the current book shows its queue, and no order is behind it yet.
func (v *venue) unread(side book.Side) int {
	if len(v.books) > 0 {
		return len(v.books) - 1
	}
	return len(v.submissions[side])
}

// endDecision finds the nearest price anew, which spares most rows a look at the quotes.
func (v *venue) endDecision(side book.Side) {
	nearest := int64(nowhere)
	for n := range v.quotes[side] {
		nearest = min(nearest, v.quotes[side][n].priceTicks)
	}
	v.nearest[side] = nearest
}

func (v *venue) withdraw(side book.Side, index int) { v.quotes[side][index].priceTicks = nowhere }

func (v *venue) withdrawAll(side book.Side) {
	for n := range v.quotes[side] {
		v.withdraw(side, n)
	}
	v.nearest[side] = nowhere
}

// fill trades a quote for at most what is left of it.
func (v *venue) fill(timeNs int64, side book.Side, index int, size float64) {
	q := &v.quotes[side][index]
	size = min(size, q.left)
	if size <= 0 {
		return
	}
	q.left -= size
	v.trader.filled(timeNs, side, index, size)
	if q.left == 0 {
		v.withdraw(side, index)
	}
}

// fillUpTo fills every quote of a side whose price is at most priceTicks.
func (v *venue) fillUpTo(timeNs int64, side book.Side, priceTicks int64, size float64) {
	if priceTicks < v.nearest[side] {
		return
	}
	for n := range v.quotes[side] {
		if v.quotes[side][n].priceTicks <= priceTicks {
			v.fill(timeNs, side, n, size)
		}
	}
}

// ticksAtOrBelow returns the highest whole price that a row's price reaches, as a seller sees both,
// and whether it is that very price.
func (v *venue) ticksAtOrBelow(side book.Side, priceSteps int64) (priceTicks int64, exact bool) {
	steps := mirror(side) * priceSteps
	priceTicks = steps / v.header.StepsPerTick
	rest := steps % v.header.StepsPerTick
	if rest < 0 {
		priceTicks--
	}
	return priceTicks, rest == 0
}

// walk returns what prices a side's market orders on the last valid book.
func (v *venue) walk(side book.Side) walk { return newWalk(v.lastValid(1-side), mirror(side)) }
