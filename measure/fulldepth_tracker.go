package measure

import "passiveimpact/internal/feed/idtable"

// minCountedTicks is the least width of the prices at which a fullTracker counts orders.
const minCountedTicks = 2048

// fullTracker measures the exposure and the fills of tracked orders, at any price within reach of the mid.
//
// While the mid stands still, the exposure at a price is its count at the end times the time that has passed, less
// each change in the count times the time of that change. So an order costs one product when it comes and one when
// it goes, and only a move of the mid visits every price within reach.
//
// The clock runs only while the book is valid, and then every bid is below the mid and every ask above it.
// So one row of counts serves both sides.
type fullTracker struct {
	orders   idtable.Table[int64] // the price of each, in ticks
	repeated int64                // submissions with the id of a tracked order

	// counts[n] orders rest at lowestTicks + n. When the mid nears an end, the counts are made anew around it.
	counts      []int32
	lowestTicks int64

	midHalfTicks, midSinceNs int64
	reachHalfTicks           int64
	bins                     offsetBins
}

// offsetBins holds sums by a price's offset from the mid: index reach + 2*price - mid, all in half ticks.
type offsetBins struct {
	exposureNs, fills, sizes []int64
}

// start begins the counting, which must be before any order comes or goes with the clock running.
// Until then the tracker only keeps the orders and the mid.
func (t *fullTracker) start(reachTicks int) {
	offsets := 4*reachTicks + 1
	t.counts = make([]int32, max(minCountedTicks, 8*reachTicks))
	t.reachHalfTicks = 2 * int64(reachTicks)
	t.bins = offsetBins{make([]int64, offsets), make([]int64, offsets), make([]int64, offsets)}
	t.recount()
}

func (t *fullTracker) started() bool { return t.counts != nil }

// binOf returns the index of a price's bin, and whether it is within reach.
func (t *fullTracker) binOf(priceTicks int64) (index int64, within bool) {
	index = t.reachHalfTicks + 2*priceTicks - t.midHalfTicks
	return index, uint64(index) < uint64(len(t.bins.exposureNs))
}

// count changes the number of orders at a price.
func (t *fullTracker) count(priceTicks, change, clockNs int64) {
	n := priceTicks - t.lowestTicks
	if uint64(n) >= uint64(len(t.counts)) {
		return
	}
	t.counts[n] += int32(change)
	index, within := t.binOf(priceTicks)
	if within {
		t.bins.exposureNs[index] -= change * (clockNs - t.midSinceNs)
	}
}

func (t *fullTracker) add(id, priceTicks, clockNs int64) {
	price, known := t.orders.Put(id)
	if known {
		t.repeated++
		t.count(*price, -1, clockNs)
	}
	*price = priceTicks
	t.count(priceTicks, 1, clockNs)
}

// remove stops tracking an order, and returns its price if it was tracked.
func (t *fullTracker) remove(id, clockNs int64) (priceTicks int64, tracked bool) {
	priceTicks, tracked = t.orders.Delete(id)
	if tracked {
		t.count(priceTicks, -1, clockNs)
	}
	return priceTicks, tracked
}

func (t *fullTracker) countFill(priceTicks, size int64) {
	index, within := t.binOf(priceTicks)
	if within {
		t.bins.fills[index]++
		t.bins.sizes[index] += size
	}
}

// moveMid takes the mid of a valid book.
func (t *fullTracker) moveMid(midHalfTicks, clockNs int64) {
	if midHalfTicks == t.midHalfTicks {
		return
	}
	t.settle(clockNs)
	t.midHalfTicks = midHalfTicks
	first := t.firstWithinReach() - t.lowestTicks
	if t.started() && (first < 0 || first+t.reachHalfTicks >= int64(len(t.counts))) {
		t.recount()
	}
}

// firstWithinReach returns the lowest price that has a bin: (mid - reach) / 2, rounded up.
func (t *fullTracker) firstWithinReach() int64 { return (t.midHalfTicks - t.reachHalfTicks + 1) >> 1 }

// settle adds the exposure since the mid last moved.
func (t *fullTracker) settle(clockNs int64) {
	elapsedNs := clockNs - t.midSinceNs
	if elapsedNs == 0 {
		return
	}
	t.midSinceNs = clockNs
	first := t.firstWithinReach()
	index, _ := t.binOf(first)
	exposureNs := t.bins.exposureNs[index:]
	counts := t.counts[first-t.lowestTicks:][:(len(exposureNs)+1)/2]
	for n, count := range counts {
		exposureNs[2*n] += int64(count) * elapsedNs
	}
}

// recount centres the counts on the mid.
func (t *fullTracker) recount() {
	t.lowestTicks = t.midHalfTicks/2 - int64(len(t.counts))/2
	clear(t.counts)
	for _, priceTicks := range t.orders.All() {
		n := priceTicks - t.lowestTicks
		if uint64(n) < uint64(len(t.counts)) {
			t.counts[n]++
		}
	}
}

// settledBins returns the bins as they stand at a time. The caller may clear them.
func (t *fullTracker) settledBins(clockNs int64) offsetBins {
	t.settle(clockNs)
	return t.bins
}
