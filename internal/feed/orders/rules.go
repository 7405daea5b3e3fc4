package orders

import (
	"cmp"
	"slices"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed/idtable"
)

// order is an order that the feed has not yet removed.
type order struct {
	price int64
	// shown is its size in our book. It is less than stated, the size in the feed's, while a Fill awaits its
	// confirmation. With 0 shown, the order does not rest.
	shown, stated uint32
	side          book.Side
}

// orderBook applies a feed's records to its resting orders, and has the display write the rows that they make.
type orderBook struct {
	display
	orders idtable.Table[order]

	trade       trade
	snapshot    []Record // a Clear and the Restates since, until another record shows that they are all
	deletedSide book.Side
	halted      bool

	doubts doubts
}

func (b *orderBook) apply(r *Record) {
	if b.trade.size > 0 && !b.trade.goesOnWith(r) {
		b.settleTrade()
	}
	if len(b.snapshot) > 0 && r.Action != Restate && (r.Action != Clear || r.TimeNs > b.nowNs) {
		b.settleSnapshot()
	}
	if r.Action == Restate && len(b.snapshot) > 0 {
		b.holdRestated(r)
		return
	}
	b.nowNs = max(b.nowNs, r.TimeNs)
	b.line = r.Line
	switch r.Action {
	case Add, Restate:
		b.add(r.ID, r.Side, r.Price, r.Size)
	case Modify:
		b.modify(r)
	case Cancel:
		b.cancel(r)
	case Delete:
		b.delete(r.ID)
	case Replacement:
		b.add(r.ID, b.deletedSide, r.Price, r.Size)
	case Execute:
		b.execute(r)
	case Trade:
		b.trade = trade{timeNs: r.TimeNs, price: r.Price, size: r.Size, aggressor: r.Side}
	case Fill:
		b.fill(r)
	case Hidden:
		b.announce(event.Hidden, r.Price, r.Size)
	case Cross:
		b.announce(event.Cross, r.Price, r.Size)
	case ClosingCross:
		b.announce(event.Close, r.Price, r.Size)
	case Halt:
		b.halted = true
		b.announce(event.Halt, 0, 0)
	case Resume:
		if b.halted {
			b.announce(event.Resume, 0, 0)
		}
		b.halted = false
	case Clear:
		b.snapshot = append(b.snapshot[:0], *r)
	case Roll:
		b.announce(event.Roll, 0, 0)
		b.deleteAllBut(nil)
	case Gap:
		b.doubts.noteGap(b.nowNs, r.Line)
	}
}

func (b *orderBook) add(id int64, side book.Side, price int64, size uint32) {
	if side == event.NoSide || size == 0 {
		return
	}
	o, known := b.orders.Put(id)
	if known { // the old order's end was lost, so it goes now
		b.doubts.noteRepeated(b.nowNs)
		b.take(event.Delete, id, o, o.shown)
	}
	*o = order{price: price, shown: size, stated: size, side: side}
	b.submit(id, o)
}

func (b *orderBook) modify(r *Record) {
	o := b.orders.Get(r.ID)
	if o == nil {
		b.add(r.ID, r.Side, r.Price, r.Size)
		return
	}
	// An order that moves leaves the book here. restate then finds it larger than the 0 shown, and submits it anew.
	moves := r.Price != o.price || r.Side != o.side && r.Side != event.NoSide
	if moves {
		b.take(event.Delete, r.ID, o, o.shown)
		o.price = r.Price
		if r.Side != event.NoSide {
			o.side = r.Side
		}
	}
	b.restate(r.ID, o, r.Size)
}

func (b *orderBook) cancel(r *Record) {
	o := b.orders.Get(r.ID)
	b.doubts.noteRemoval(b.nowNs, o != nil)
	if o != nil {
		// The cancel is taken from the feed's size and not from ours, so one that confirms a fill changes nothing.
		b.restate(r.ID, o, o.stated-min(r.Size, o.stated))
	}
}

// restate brings an order to the size that the feed now gives it. One that grows loses its place.
func (b *orderBook) restate(id int64, o *order, size uint32) {
	o.stated = size
	switch {
	case size == 0:
		b.take(event.Delete, id, o, o.shown)
		b.orders.Delete(id)
	case size < o.shown:
		b.take(event.Reduce, id, o, o.shown-size)
	case size > o.shown:
		b.take(event.Delete, id, o, o.shown)
		o.shown = size
		b.submit(id, o)
	}
}

func (b *orderBook) delete(id int64) {
	o, known := b.orders.Delete(id)
	b.doubts.noteRemoval(b.nowNs, known)
	b.deletedSide = event.NoSide
	if known {
		b.deletedSide = o.side
		b.take(event.Delete, id, &o, o.shown)
	}
}

func (b *orderBook) execute(r *Record) {
	o := b.orders.Get(r.ID)
	b.doubts.noteRemoval(b.nowNs, o != nil)
	if o == nil {
		return
	}
	b.take(event.Execute, r.ID, o, min(r.Size, o.shown))
	b.restate(r.ID, o, o.shown)
}

// resting returns an Add for each resting order: the bids and then the asks, each from the best price.
func (b *orderBook) resting() []Record {
	var adds []Record
	for id, o := range b.orders.All() {
		if o.shown > 0 {
			adds = append(adds, Record{Action: Add, ID: id, Side: o.side, Price: o.price, Size: o.shown, Line: b.line})
		}
	}
	slices.SortFunc(adds, func(x, y Record) int {
		return cmp.Or(
			cmp.Compare(x.Side, y.Side),
			cmp.Compare(rankOf(y.Side, y.Price), rankOf(x.Side, x.Price)),
			cmp.Compare(x.ID, y.ID),
		)
	})
	return adds
}
