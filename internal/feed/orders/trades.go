package orders

import (
	"passiveimpact/book"
	"passiveimpact/event"
)

// trade is a Trade whose Fills may still come.
type trade struct {
	timeNs, price int64
	size          uint32 // what they have not yet accounted for
	aggressor     book.Side
	filled        bool // a Fill has come
	auction       bool
}

// goesOnWith reports whether more Fills may follow a record. Their confirmations can lie between them.
func (t *trade) goesOnWith(r *Record) bool {
	confirms := r.Action == Cancel || r.Action == Modify
	return r.Action == Fill || t.filled && confirms && r.TimeNs == t.timeNs
}

// settleTrade writes what no shown order took of the last Trade as a hidden execution.
func (b *orderBook) settleTrade() {
	if b.trade.size > 0 && !b.trade.auction {
		b.announce(event.Hidden, b.trade.price, b.trade.size)
	}
	b.trade = trade{}
}

// fill executes the resting order that a Fill names. Those that it passes over leave by their confirmations,
// as cancellations.
func (b *orderBook) fill(r *Record) {
	t := &b.trade
	// A fill against an implied order has no side either, but only an auction has a crossed book.
	t.auction = t.auction || !t.filled && r.Side == event.NoSide && b.crossed()
	t.filled = true
	announced := t.size > 0
	o := b.orders.Get(r.ID)
	switch {
	case o == nil, announced && t.auction:
		return
	case !announced && (b.prices.USStock || o.price != r.Price || o.side != r.Side):
		t.filled = false
		t.auction = false
		return // NASDAQ announces every execution but those that are part of a cross
	case announced && o.side == t.aggressor, r.Side != event.NoSide && r.Side != o.side:
		return // it names the aggressor, whose order has been repriced
	}
	// The fill takes at most what the order shows, and the trade accounts for at most its own size:
	// hidden = min(fill, trade) − min(fill, shown).
	shown := min(r.Size, o.shown)
	taken := min(r.Size, t.size)
	t.size -= taken
	// An iceberg's reserve is written first, while the book still shows the level at which it traded.
	if taken > shown {
		b.announce(event.Hidden, r.Price, taken-shown)
	}
	b.take(event.Execute, r.ID, o, shown)
}

// crossed reports whether the best bid is at or above the best ask.
func (d *display) crossed() bool {
	return d.sides[book.Buy].level(0).PriceTicks >= d.sides[book.Sell].level(0).PriceTicks
}
