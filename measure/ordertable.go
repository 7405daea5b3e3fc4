package measure

import "math/bits"

// trackedOrder is an order that is tracked for as long as its queue keeps the same generation.
type trackedOrder struct {
	id         int64
	queue      int32 // 0 in a free slot
	generation uint32
}

// orderTable finds orders by id. It probes linearly, and is small enough to stay in the cache.
type orderTable struct {
	slots []trackedOrder
	shift uint
	used  int
}

func newOrderTable(slots int) orderTable {
	return orderTable{slots: make([]trackedOrder, slots), shift: uint(64 - bits.TrailingZeros(uint(slots)))}
}

// home returns the slot where the search for id starts: the top bits of id times 2^64 over the golden ratio.
func (t *orderTable) home(id int64) int {
	return int(uint64(id) * 0x9e3779b97f4a7c15 >> (t.shift & 63))
}

// find returns the slot that holds id, or the free one where it belongs.
func (t *orderTable) find(id int64) int {
	n := t.home(id)
	for t.slots[n].queue != 0 && t.slots[n].id != id {
		n = (n + 1) & (len(t.slots) - 1)
	}
	return n
}

// remove frees slot n, moving back the orders that had to step over it.
func (t *orderTable) remove(n int) {
	mask := len(t.slots) - 1
	for next := (n + 1) & mask; t.slots[next].queue != 0; next = (next + 1) & mask {
		stepsFromHome := (next - t.home(t.slots[next].id)) & mask
		stepsFromHole := (next - n) & mask
		if stepsFromHome >= stepsFromHole {
			t.slots[n] = t.slots[next]
			n = next
		}
	}
	t.slots[n] = trackedOrder{}
	t.used--
}

// crowded reports whether it is time to sweep. A sparse table keeps probes short and predictable.
func (t *orderTable) crowded() bool { return 4*t.used >= len(t.slots) }

// sweep removes the orders that are no longer live, and grows if many are left.
func (t *orderTable) sweep(live func(trackedOrder) bool) {
	for n := range t.slots {
		for t.slots[n].queue != 0 && !live(t.slots[n]) {
			t.remove(n)
		}
	}
	if 8*t.used < len(t.slots) {
		return
	}
	grown := newOrderTable(2 * len(t.slots))
	for _, o := range t.slots {
		if o.queue != 0 {
			grown.slots[grown.find(o.id)] = o
		}
	}
	grown.used = t.used
	*t = grown
}
