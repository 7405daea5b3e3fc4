package orders

import (
	"slices"

	"passiveimpact/event"
)

// holdRestated keeps an order of a snapshot. One that is past the limit is added at once, which ends in its error.
func (b *orderBook) holdRestated(r *Record) {
	b.snapshot = append(b.snapshot, *r)
	if len(b.snapshot) > MaxBookOrders+1 {
		b.settleSnapshot()
	}
}

// settleSnapshot changes what differs between the book and a whole snapshot. An order that it repeats is no younger
// for that, and so stays ahead of any quote of ours.
func (b *orderBook) settleSnapshot() {
	if len(b.snapshot) == 0 {
		return
	}
	restated := b.snapshot[1:]
	b.snapshot = nil
	repeated := map[int64]bool{}
	for _, r := range restated {
		o := b.orders.Get(r.ID)
		if o != nil && o.side == r.Side && o.price == r.Price {
			repeated[r.ID] = true
		}
	}
	b.deleteAllBut(repeated)
	for _, r := range restated {
		b.nowNs = max(b.nowNs, r.TimeNs)
		b.line = r.Line
		if repeated[r.ID] {
			delete(repeated, r.ID)
			b.restate(r.ID, b.orders.Get(r.ID), r.Size)
		} else {
			b.add(r.ID, r.Side, r.Price, r.Size)
		}
	}
}

// deleteAllBut deletes the worst orders first, so that the best prices stay as they are until a side is empty.
func (b *orderBook) deleteAllBut(kept map[int64]bool) {
	for _, r := range slices.Backward(b.resting()) {
		if !kept[r.ID] {
			b.take(event.Delete, r.ID, b.orders.Get(r.ID), r.Size)
		}
	}
	var gone []int64 // with those that were filled, and awaited a confirmation
	for id := range b.orders.All() {
		if !kept[id] {
			gone = append(gone, id)
		}
	}
	for _, id := range gone {
		b.orders.Delete(id)
	}
}
