package measure

import (
	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed/idtable"
	"passiveimpact/internal/feed/record"
)

const (
	// trackedReachTicks is the distance from the mid beyond which exposure is not recorded.
	trackedReachTicks = 1000
	// maxTrackedOrders bounds memory. A busy stock has a few thousand in its displayed levels.
	maxTrackedOrders = 500_000
)

// orderTracker measures the exposure and the fills of the orders in the displayed book.
//
// It counts orders by price, and adds a price's exposure only when its count or the mid changes,
// so the work for a row does not depend on the number of resting orders.
type orderTracker struct {
	orders  idtable.Table[trackedOrder] // with some that have been dropped
	queues  []priceQueue                // queue 0 is unused
	shown   [2][]int32                  // by side, the queue of each level
	scratch []int32
	tracked int

	midHalfTicks      int64
	settledNs         int64                                  // the clock when every queue was last settled
	bins              [2][2*trackedReachTicks + 2]trackedBin // by side and distance; the last takes all that is further
	dropped, repeated int64                                  // orders
}

// trackedOrder is tracked for as long as its queue keeps the same generation.
type trackedOrder struct {
	queue      int32
	generation uint32
}

// priceQueue counts the tracked orders at one displayed level.
type priceQueue struct {
	priceTicks int64
	orders     int64
	sinceNs    int64
	generation uint32 // changes when the price leaves the display, which drops its orders all at once
	side       book.Side
}

// trackedBin holds the open block's sums at one distance from the mid.
type trackedBin struct {
	exposureNs, fills, size int64
}

func newOrderTracker(depth int) *orderTracker {
	t := &orderTracker{
		queues: make([]priceQueue, 1, 1+2*depth), scratch: make([]int32, depth),
	}
	for _, side := range []book.Side{book.Buy, book.Sell} {
		for range depth {
			t.shown[side] = append(t.shown[side], int32(len(t.queues)))
			t.queues = append(t.queues, priceQueue{priceTicks: book.Empty(side).PriceTicks, side: side})
		}
	}
	return t
}

// binIndex returns a queue's distance from the mid in half ticks, or the index of the bin for all that is too far.
func binIndex(midHalfTicks int64, q *priceQueue) uint64 {
	distance := midHalfTicks - 2*q.priceTicks
	return min(uint64(max(distance, -distance)), 2*trackedReachTicks+1)
}

func (t *orderTracker) binOf(q *priceQueue) *trackedBin {
	return &t.bins[q.side&1][binIndex(t.midHalfTicks, q)]
}

// settle adds the exposure that a queue has had since it last changed: its orders times that time. It must come
// before any change of the queue's count, or of the mid, which decides its bin.
func (t *orderTracker) settle(q *priceQueue, clockNs int64) {
	t.binOf(q).exposureNs += q.orders * (clockNs - q.sinceNs)
	q.sinceNs = clockNs
}

func (t *orderTracker) settleAll(clockNs int64) {
	if clockNs == t.settledNs {
		return // as in a sweep, or outside the window
	}
	t.settledNs = clockNs
	// This is settle for each queue, with the mid and the bins kept out of the loop.
	depth := len(t.scratch)
	mid := t.midHalfTicks
	for side := range t.bins {
		bins := &t.bins[side]
		queues := t.queues[1+side*depth:][:depth]
		for n := range queues {
			q := &queues[n]
			bins[binIndex(mid, q)].exposureNs += q.orders * (clockNs - q.sinceNs)
			q.sinceNs = clockNs
		}
	}
}

// moveMid takes the mid of a valid book.
func (t *orderTracker) moveMid(midHalfTicks, clockNs int64) {
	if midHalfTicks != t.midHalfTicks {
		t.settleAll(clockNs)
		t.midHalfTicks = midHalfTicks
	}
}

func (t *orderTracker) live(o trackedOrder) bool { return t.queues[o.queue].generation == o.generation }

// add tracks a new order at level d.
func (t *orderTracker) add(id int64, side book.Side, d int, clockNs int64) {
	const mostDropped = 512 // beyond as many as are tracked
	if t.orders.Len() > 2*t.tracked+mostDropped {
		t.sweep()
	}
	o, known := t.orders.Put(id)
	if known && t.release(*o, clockNs) != nil {
		t.repeated++
	}
	n := t.shown[side][d]
	q := &t.queues[n]
	t.settle(q, clockNs)
	q.orders++
	*o = trackedOrder{n, q.generation}
	t.tracked++
}

// sweep forgets the orders that have been dropped.
func (t *orderTracker) sweep() {
	var dropped []int64
	for id, o := range t.orders.All() {
		if !t.live(o) {
			dropped = append(dropped, id)
		}
	}
	for _, id := range dropped {
		t.orders.Delete(id)
	}
}

// remove stops tracking an order, and returns the bin that it was in, or nil if it was not tracked.
func (t *orderTracker) remove(id, clockNs int64) *trackedBin {
	o, known := t.orders.Delete(id)
	if !known {
		return nil
	}
	return t.release(o, clockNs)
}

// release takes an order out of its queue, unless its price has left the display since it came.
func (t *orderTracker) release(o trackedOrder, clockNs int64) *trackedBin {
	if !t.live(o) {
		return nil
	}
	q := &t.queues[o.queue]
	t.settle(q, clockNs)
	q.orders--
	t.tracked--
	return t.binOf(q)
}

// follow takes an inserted or removed level. The price that arrives takes over the queue of the one that leaves.
func (t *orderTracker) follow(e levelEdit, arrivedTicks, clockNs int64) {
	shown := t.shown[e.side][e.at:]
	last := len(shown) - 1
	var leaving int32
	if e.change == event.Inserted {
		leaving = shown[last]
		copy(shown[1:], shown)
		shown[0] = leaving
	} else {
		leaving = shown[0]
		copy(shown, shown[1:])
		shown[last] = leaving
	}
	t.reuse(&t.queues[leaving], arrivedTicks, clockNs)
}

// realign takes any change in one side, and drops the orders at the prices that have gone.
func (t *orderTracker) realign(side book.Side, levels []book.Level, clockNs int64) {
	shown := t.shown[side]
	before := t.scratch
	copy(before, shown)
	rankOf := func(queue int32) int64 { return record.Rank(side, t.queues[queue].priceTicks) }

	// Queues that keep their price go to their new places; the rest gather at the front of before.
	var next, spare int
	for d := range levels {
		rank := record.Rank(side, levels[d].PriceTicks)
		for next < len(before) && rankOf(before[next]) > rank {
			before[spare] = before[next]
			spare++
			next++
		}
		shown[d] = 0
		if next < len(before) && rankOf(before[next]) == rank {
			shown[d] = before[next]
			next++
		}
	}
	spare += copy(before[spare:], before[next:])
	for d := 0; spare > 0; d++ {
		if shown[d] == 0 {
			spare--
			shown[d] = before[spare]
			t.reuse(&t.queues[shown[d]], levels[d].PriceTicks, clockNs)
		}
	}
}

// reuse drops a queue's orders and gives it a new price.
func (t *orderTracker) reuse(q *priceQueue, priceTicks, clockNs int64) {
	if q.orders != 0 {
		t.settle(q, clockNs)
		t.dropped += q.orders
		t.tracked -= int(q.orders)
	}
	q.priceTicks = priceTicks
	q.orders = 0
	q.generation++
}

// takeBins returns what has been measured since the last call.
func (t *orderTracker) takeBins(clockNs int64, sizeScale float64) []book.Bin {
	t.settleAll(clockNs)
	var bins []book.Bin
	for side := range t.bins {
		for halfTicks, b := range t.bins[side][:2*trackedReachTicks+1] {
			if b != (trackedBin{}) {
				bins = append(bins, book.Bin{
					Side: book.Side(side), HalfTicks: int32(halfTicks),
					Fills: b.fills, Volume: float64(b.size) * sizeScale, ExposureSeconds: float64(b.exposureNs) / 1e9,
				})
			}
		}
		clear(t.bins[side][:])
	}
	return append([]book.Bin(nil), bins...)
}
