package orders

import (
	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed"
)

// batchRows is the most rows in a batch: few enough for its columns to stay in the processor's cache.
const batchRows = 512

// display sums the orders at each price, and writes each row with the one edit that it makes to the best levels.
// A row costs the same whatever their number.
type display struct {
	prices Prices
	tick   int64 // in the vendor's unit
	depth  int
	sides  [2]ladder
	grid   feed.Grid // of tick
	poll   Poll

	nowNs, line int64 // of the record in hand

	sink  event.Sink   // nil if only the orders are wanted
	batch *event.Batch // lent while records are applied, with batchRows rows
	rows  int          // those that are written

	sinkErr error // after which it gets no more rows

	strays     int64 // orders whose prices lay off the tick
	firstStray struct{ price, line int64 }
}

// rank returns where an order stands in its ladder, and its price in ticks. One that lies off the tick is moved on to
// it, away from the market. The order keeps its own price, since the next day may have another tick.
func (d *display) rank(o *order) (rank, priceTicks int64) {
	priceTicks, onGrid := d.grid.Ticks(o.price)
	if !onGrid && o.side == book.Sell {
		priceTicks++
	}
	return rankOf(o.side, priceTicks*d.tick), priceTicks
}

// submit puts an order into the book.
func (d *display) submit(id int64, o *order) {
	if d.sink == nil {
		return
	}
	side := &d.sides[o.side&1]
	rank, priceTicks := d.rank(o)
	price := rankOf(o.side, rank)
	at, found := side.search(rank)
	d.poll.Add(d.prices, o.side, o.price)
	if price != o.price {
		d.noteStray(o)
	}
	change := event.Resized
	if found {
		side.levels[at].Size += int64(o.shown)
	} else {
		change = event.Inserted
		side.insert(at, rank, book.Level{PriceTicks: priceTicks, Size: int64(o.shown)})
	}
	d.writeEdit(change, o.side, side.depthOf(at), side.levels[at])
	d.writeRow(event.Submit, o.side, id, price, o.shown)
}

// take removes some or all of an order's size from the book.
func (d *display) take(kind event.Kind, id int64, o *order, size uint32) {
	o.shown -= size
	if size == 0 || d.sink == nil {
		return
	}
	side := &d.sides[o.side&1]
	rank, _ := d.rank(o)
	at, _ := side.search(rank)
	depth := side.depthOf(at)
	side.levels[at].Size -= int64(size)
	if side.levels[at].Size > 0 {
		d.writeEdit(event.Resized, o.side, depth, side.levels[at])
	} else {
		side.remove(at)
		d.writeEdit(event.Removed, o.side, depth, side.level(d.depth-1))
	}
	d.writeRow(kind, o.side, id, rankOf(o.side, rank), size)
}

// announce writes a row that leaves the book alone.
func (d *display) announce(kind event.Kind, price int64, size uint32) {
	if d.sink == nil {
		return
	}
	d.writeEdit(event.Unchanged, book.Buy, 0, book.Level{})
	d.writeRow(kind, book.Buy, 0, price, size)
}

func (d *display) noteStray(o *order) {
	if d.prices.subDollarBid(o.side, o.price) && !d.poll.Cheap {
		return
	}
	if d.strays == 0 {
		d.firstStray.price, d.firstStray.line = o.price, d.line
	}
	d.strays++
}

// writeEdit starts a row, which writeRow ends.
func (d *display) writeEdit(change event.Change, side book.Side, depth int, level book.Level) {
	if depth >= d.depth {
		change = event.Unchanged
		depth = 0
	}
	b, n := d.batch, d.rows
	b.Change[n] = change
	b.ChangeSide[n] = side
	b.ChangeLevel[n] = int16(depth)
	b.Level[n] = level
}

func (d *display) writeRow(kind event.Kind, side book.Side, id, price int64, size uint32) {
	b, n := d.batch, d.rows
	b.TimeNs[n] = d.nowNs
	b.Kind[n] = kind
	b.Side[n] = side
	b.OrderID[n] = id
	b.Price[n] = price
	b.Size[n] = int64(size)
	b.Line[n] = d.line
	d.rows++
	if d.rows == batchRows {
		d.flush()
	}
}

// flush hands the written rows to the sink.
func (d *display) flush() {
	if d.rows > 0 && d.sinkErr == nil {
		d.batch.Resize(d.rows)
		d.sinkErr = d.sink.Add(d.batch)
		d.batch.Resize(batchRows)
	}
	d.rows = 0
}
