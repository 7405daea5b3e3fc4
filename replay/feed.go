package replay

import (
	"math"

	"passiveimpact/book"
	"passiveimpact/event"
)

// never is a time that no row reaches.
const never = math.MaxInt64

// feed follows a day's rows. It keeps the book and the clock, and tells our queues what traded.
type feed struct {
	header event.Header
	unit   float64 // what a trade with no size counts as
	queues queues

	// wake is called after all rows at or before wakeNs. It returns when it is to be called next, or never.
	wake   func(nowNs int64) (nextNs int64)
	wakeNs int64
	// traded, if set, is told of others' trades, with the side that rested or event.NoSide.
	traded func(timeNs int64, resting book.Side, size float64)
	// moved, if set, is told of each change of the mid.
	moved func(timeNs int64, ticks float64)

	// toggled, if set, is told when a halt starts or ends.
	toggled func(timeNs int64)
	// changed says that the touch moved, or trading stopped or started, since it was last cleared.
	changed bool
	// breaks counts the halts, feed gaps and changes of contract that have begun.
	breaks int
	// The sums of others' trades so far: their sizes, and their sizes times their prices in ticks.
	volume, turnover float64

	displayed event.Sides // the current book of a feed of orders
	spare     wholeBook   // holds the last valid book when nothing else does
	touch     touch       // of the last valid book
	history   history
	valid     bool
	halted    bool
	rolled    bool // the contract has changed, and the new one has shown no valid book yet

	// In a feed of orders:
	shown  touch // the best prices of displayed when it was last looked at, valid or not
	closed bool  // a row has come after the close

	// In a feed of levels, the rows since the last book row. A replay counts nothing after the day's last,
	// so they wait for the next.
	waiting []waitingRow

	lastBookNs int64
	closeNs    int64 // rows after this count for nothing
}

func newFeed(header event.Header, unit float64, wake func(nowNs int64) (nextNs int64), firstWakeNs int64) *feed {
	f := &feed{
		header: header, unit: unit, queues: newQueues(header.StepsPerTick), wake: wake, wakeNs: firstWakeNs,
		displayed: event.EmptySides(header.Depth), spare: make(wholeBook, 2*header.Depth),
		halted: header.Halted, lastBookNs: math.MinInt64, closeNs: never,
	}
	if header.Close != 0 {
		f.closeNs = int64(header.Close)
	}
	return f
}

func (f *feed) ofLevels() bool { return f.header.Traits.Feed == book.LevelFeed }

func (f *feed) add(batch *event.Batch) {
	if f.ofLevels() {
		f.addLevelRows(batch)
	} else {
		f.addOrderRows(batch)
	}
}

// wakeBefore makes the calls that are due before a row.
func (f *feed) wakeBefore(timeNs int64) {
	for f.wakeNs < timeNs {
		f.wakeNs = f.wake(f.wakeNs)
	}
}

// closedAt reports whether a book row lies after the close, which then stands as the time of the last one.
func (f *feed) closedAt(timeNs int64) bool {
	if timeNs > f.closeNs {
		f.lastBookNs = max(f.lastBookNs, f.closeNs)
	}
	return timeNs > f.closeNs
}

// finish makes the calls up to the last book row.
func (f *feed) finish() {
	if !f.ofLevels() && !f.closed {
		f.lookAtBook()
	}
	f.wakeBefore(f.lastBookNs + 1)
}

// open reports whether a quote may stand.
func (f *feed) open() bool { return f.valid && !f.halted }

func (f *feed) setHalted(timeNs int64, halted bool) {
	if halted == f.halted {
		return
	}
	if f.toggled != nil {
		f.toggled(timeNs)
	}
	f.halted = halted
	f.changed = true
	if halted {
		f.breaks++
	}
}

// roll changes the contract. Its prices have nothing to do with our quotes', so those go at once.
func (f *feed) roll() {
	f.breaks++
	f.rolled = true
	f.valid = false
	f.changed = true
	f.queues.withdrawAll(book.Buy)
	f.queues.withdrawAll(book.Sell)
}

// takeTouch notes the best prices of a book row.
func (f *feed) takeTouch(timeNs int64, t touch) {
	valid := t.valid()
	f.changed = f.changed || valid != f.valid
	f.valid = valid
	if valid && (t != f.touch || f.rolled) {
		if f.moved != nil && f.touch.valid() && !f.rolled {
			f.moved(timeNs, float64(t.midHalfTicks(book.Sell)-f.touch.midHalfTicks(book.Sell))/2)
		}
		f.touch = t
		f.history.add(touchChange{timeNs, t, f.rolled})
		f.changed = true
		f.rolled = false
	}
}

// countTrade notes a trade of others.
func (f *feed) countTrade(timeNs int64, resting book.Side, priceSteps int64, size float64) {
	f.volume += size
	f.turnover += float64(size * (float64(priceSteps) / float64(f.header.StepsPerTick)))
	if f.traded != nil {
		f.traded(timeNs, resting, size)
	}
}

// lastValid returns one side of the last valid book. There must have been one.
func (f *feed) lastValid(side book.Side) []book.Level {
	switch books := f.queues.books; {
	case len(books) > 0:
		return books[len(books)-1].side(side)
	case f.valid:
		return f.displayed[side]
	}
	return f.spare.side(side)
}

// shownAt returns the size that the last valid book shows at a price of a side, as a seller sees that price.
func (f *feed) shownAt(side book.Side, priceTicks int64) int64 {
	if !f.touch.valid() {
		return unseen
	}
	size, _ := shownAt(f.lastValid(side), mirror(side), priceTicks)
	return size
}

// place puts a quote at the back of the queue at a price, even if it stood there already.
func (f *feed) place(side book.Side, index int, priceTicks int64) {
	q := &f.queues.quotes[side][index]
	q.priceTicks = nowhere
	q.place(priceTicks, f.queues.unread(side))
	q.ahead = f.shownAt(side, priceTicks)
}

// ahead returns the size that must trade before a quote does, or unseen. The quote must be a counted one.
func (f *feed) ahead(side book.Side, index int) int64 {
	q := &f.queues.quotes[side][index]
	if f.ofLevels() {
		if len(f.queues.books) > 0 {
			q.readBooks(f.queues.books, side)
		}
		return q.ahead
	}
	shown := f.shownAt(side, q.priceTicks)
	if q.ahead == unseen && shown != unseen {
		// Its price has come into view: all that shows there is ahead, but for what came after us.
		q.readSubmissions(f.queues.submissions[side], f.header.StepsPerTick)
		shown = max(0, shown-q.behindSize)
	}
	// A file of a few levels leaves out what happens behind them, so the book may show less than was counted.
	q.ahead = min(q.ahead, shown)
	return q.ahead
}

// ticksAtOrBelow returns the highest whole price that a row's price reaches, as a seller sees both,
// and whether it is that very price.
func (f *feed) ticksAtOrBelow(side book.Side, priceSteps int64) (priceTicks int64, exact bool) {
	steps := mirror(side) * priceSteps
	priceTicks = steps / f.header.StepsPerTick
	rest := steps % f.header.StepsPerTick
	if rest < 0 {
		priceTicks--
	}
	return priceTicks, rest == 0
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
