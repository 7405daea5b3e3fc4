package levels

import (
	"slices"
	"sync"

	"passiveimpact/book"
	"passiveimpact/event"
)

// A batch is small enough to stay in the processor's cache until the sink has read it.
const (
	batchRows   = 256
	batchLevels = 4096
)

// batches are shared, since a file can keep hundreds of days open. The columns that a feed of levels has no use
// for are never written, and so stay zero.
var batches = sync.Pool{New: func() any { return new(event.Batch) }}

// output fills batches for a sink.
type output struct {
	sink  event.Sink // nil while rows are only read to find the tick
	err   error
	batch *event.Batch // nil between chunks of a file
	rows  int
}

func (o *output) isFull() bool {
	return o.batch == nil || o.rows == batchRows || len(o.batch.Books) >= batchLevels
}

func (o *output) newBatch() {
	o.release()
	b := batches.Get().(*event.Batch)
	b.Reset()
	b.Resize(batchRows)
	clear(b.Side)
	clear(b.Price)
	clear(b.Size)
	clear(b.Change)
	o.batch = b
}

// addRow fills the columns that every row has, in a batch that is not full, and returns the row's index.
func (o *output) addRow(kind event.Kind, timeNs, line int64) int {
	b, row := o.batch, o.rows
	o.rows++
	b.TimeNs[row] = timeNs
	b.Kind[row] = kind
	b.Line[row] = line
	b.BookOffset[row+1] = int32(len(b.Books))
	return row
}

// addMark adds a row that has no book, and returns its index.
func (o *output) addMark(kind event.Kind, timeNs, line int64) int {
	if o.isFull() {
		o.newBatch()
	}
	return o.addRow(kind, timeNs, line)
}

// nextBook returns the place for the next row's book, which keepBook then keeps.
func (o *output) nextBook(width int) []book.Level {
	if o.isFull() {
		o.newBatch()
	}
	b := o.batch
	used := len(b.Books)
	if used+width > cap(b.Books) {
		b.Books = slices.Grow(b.Books, batchLevels+width-used)
	}
	return b.Books[used : used+width]
}

func (o *output) keepBook(timeNs, line int64, width int) {
	b := o.batch
	b.Books = b.Books[:len(b.Books)+width]
	row := o.addRow(event.Book, timeNs, line)
	b.Change[row] = event.Rewritten
}

func (o *output) addTrade(trade *Trade, resting book.Side) {
	row := o.addMark(event.Trade, trade.TimeNs, trade.Line)
	o.batch.Side[row] = resting
	o.batch.Price[row] = trade.Price
	o.batch.Size[row] = trade.Size
}

// release hands the batch to the sink, and then back to the pool.
func (o *output) release() {
	if o.batch == nil {
		return
	}
	if o.rows > 0 && o.sink != nil && o.err == nil {
		o.batch.Resize(o.rows)
		o.err = o.sink.Add(o.batch)
	}
	batches.Put(o.batch)
	o.batch = nil
	o.rows = 0
}
