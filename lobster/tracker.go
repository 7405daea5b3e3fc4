package lobster

import (
	"passiveimpact/book"
)

const (
	// reachTicks is the distance from the mid beyond which exposure is not recorded.
	reachTicks = 1000
	// maxTrackedOrders bounds memory. A busy stock has a few thousand in its displayed levels.
	maxTrackedOrders = 500_000
)

// tracker measures the exposure and the fills of the orders in the displayed book.
//
// It counts orders by price, and adds a price's exposure only when its count or the mid changes,
// so the work for a row does not depend on the number of resting orders.
type tracker struct {
	orders  orderTable
	queues  []queue    // queue 0 is unused
	shown   [2][]int32 // by side, the queue of each level
	scratch []int32
	tracked int

	midHalfTicks      int64
	bins              [2][2*reachTicks + 2]bin // by side and distance; the last takes all that is further
	dropped, repeated int64                    // orders
}

// queue counts the tracked orders at one displayed level.
type queue struct {
	book.Level
	orders     int64
	sinceNs    int64
	generation uint32 // changes when the price leaves the display, which drops its orders all at once
	side       book.Side
}

type bin struct {
	exposureNs, fills, shares int64
}

func newTracker(depth int) *tracker {
	t := &tracker{orders: newOrderTable(1024), queues: make([]queue, 1, 1+2*depth), scratch: make([]int32, depth)}
	for _, side := range []book.Side{book.Buy, book.Sell} {
		for range depth {
			t.shown[side] = append(t.shown[side], int32(len(t.queues)))
			t.queues = append(t.queues, queue{Level: book.Empty(side), side: side})
		}
	}
	return t
}

func binIndex(midHalfTicks int64, q *queue) uint64 {
	distance := midHalfTicks - 2*q.PriceTicks
	negative := distance >> 63 // a branch here would be guessed wrong half the time
	return min(uint64(distance^negative-negative), 2*reachTicks+1)
}

func (t *tracker) binOf(q *queue) *bin { return &t.bins[q.side&1][binIndex(t.midHalfTicks, q)] }

func (t *tracker) settle(q *queue, clockNs int64) {
	t.binOf(q).exposureNs += q.orders * (clockNs - q.sinceNs)
	q.sinceNs = clockNs
}

func (t *tracker) settleAll(clockNs int64) {
	depth, mid := len(t.scratch), t.midHalfTicks
	for side := range t.bins {
		bins, queues := &t.bins[side], t.queues[1+side*depth:][:depth]
		for n := range queues {
			q := &queues[n]
			bins[binIndex(mid, q)].exposureNs += q.orders * (clockNs - q.sinceNs)
			q.sinceNs = clockNs
		}
	}
}

// moveMid takes the mid of a valid book.
func (t *tracker) moveMid(midHalfTicks, clockNs int64) {
	if midHalfTicks != t.midHalfTicks {
		t.settleAll(clockNs)
		t.midHalfTicks = midHalfTicks
	}
}

func (t *tracker) live(o order) bool { return t.queues[o.queue].generation == o.generation }

// add tracks a new order at level d. It reports whether the number of orders is within the limit.
func (t *tracker) add(id int64, side book.Side, d int, clockNs int64) bool {
	if t.orders.crowded() {
		t.orders.sweep(t.live)
	}
	slot := t.orders.find(id)
	if t.orders.slots[slot].queue != 0 {
		if t.remove(id, clockNs) != nil {
			t.repeated++
		}
		slot = t.orders.find(id)
	}
	n := t.shown[side][d]
	q := &t.queues[n]
	t.settle(q, clockNs)
	q.orders++
	t.orders.slots[slot] = order{id, n, q.generation}
	t.orders.used++
	t.tracked++
	return t.tracked <= maxTrackedOrders
}

// remove stops tracking an order, and returns the bin that it was in, or nil if it was not tracked.
func (t *tracker) remove(id, clockNs int64) *bin {
	slot := t.orders.find(id)
	o := t.orders.slots[slot]
	if o.queue == 0 {
		return nil
	}
	t.orders.remove(slot)
	if !t.live(o) {
		return nil
	}
	q := &t.queues[o.queue]
	t.settle(q, clockNs)
	q.orders--
	t.tracked--
	return t.binOf(q)
}

// level returns the dth displayed level of a side.
func (t *tracker) level(side book.Side, d int) book.Level { return t.queues[t.shown[side&1][d]].Level }

// copyBook fills in the displayed levels.
func (t *tracker) copyBook(sides [2][]book.Level) {
	for side, levels := range sides {
		for d := range levels {
			levels[d] = t.level(book.Side(side), d)
		}
	}
}

// follow takes a resized, inserted or removed level. The price that arrives takes over the queue of the one that leaves.
func (t *tracker) follow(e edit, level book.Level, clockNs int64) {
	shown := t.shown[e.side&1][e.at:]
	n, last := shown[0], len(shown)-1
	switch e.kind {
	case resized:
		t.queues[n].Size = level.Size
		return
	case inserted:
		n = shown[last]
		copy(shown[1:], shown)
		shown[0] = n
	default:
		copy(shown, shown[1:])
		shown[last] = n
	}
	t.reuse(&t.queues[n], level, clockNs)
}

// realign takes any change in one side, and drops the orders at the prices that have gone.
func (t *tracker) realign(side book.Side, levels []book.Level, clockNs int64) {
	shown, before := t.shown[side], t.scratch
	copy(before, shown)
	sign := 1 - 2*int64(side)

	// Queues that keep their price go to their new places; the rest gather at the front of before.
	next, spare := 0, 0
	for d := range levels {
		rank := levels[d].PriceTicks * sign
		for next < len(before) && t.queues[before[next]].PriceTicks*sign > rank {
			before[spare] = before[next]
			spare, next = spare+1, next+1
		}
		shown[d] = 0
		if next < len(before) && t.queues[before[next]].PriceTicks*sign == rank {
			shown[d] = before[next]
			t.queues[shown[d]].Size = levels[d].Size
			next++
		}
	}
	spare += copy(before[spare:], before[next:])
	for d := 0; spare > 0; d++ {
		if shown[d] == 0 {
			spare--
			shown[d] = before[spare]
			t.reuse(&t.queues[shown[d]], levels[d], clockNs)
		}
	}
}

// reuse drops a queue's orders and gives it a new level.
func (t *tracker) reuse(q *queue, level book.Level, clockNs int64) {
	if q.orders != 0 {
		t.settle(q, clockNs)
		t.dropped += q.orders
		t.tracked -= int(q.orders)
	}
	q.Level, q.orders = level, 0
	q.generation++
}

// takeBins returns what has been measured since the last call.
func (t *tracker) takeBins(clockNs int64) []book.Bin {
	t.settleAll(clockNs)
	var bins []book.Bin
	for side := range t.bins {
		for halfTicks, b := range t.bins[side][:2*reachTicks+1] {
			if b != (bin{}) {
				bins = append(bins, book.Bin{
					Side: book.Side(side), HalfTicks: int32(halfTicks),
					Fills: b.fills, Volume: float64(b.shares), ExposureSeconds: float64(b.exposureNs) / 1e9,
				})
			}
		}
		clear(t.bins[side][:])
	}
	return append([]book.Bin(nil), bins...)
}
