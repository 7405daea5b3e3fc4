package lobster

import (
	"errors"
	"time"

	"passiveimpact/event"
)

// errBeganHalted has a day read again, with a header that says so.
var errBeganHalted = errors.New("the file begins during a halt")

// reopeningNs is how long the row that ends a halt may come after the trades that reopen the stock.
const reopeningNs = int64(time.Second)

// openingWatch looks for the end of a halt that began before the file: a row that lets quoting or trading go on,
// with no halt and no trading before it.
type openingWatch struct {
	rows         int64
	traded       bool
	firstTradeNs int64
	settled      bool
}

// seesEarlierHalt takes the day's batches in turn, and reports true at most once.
func (w *openingWatch) seesEarlierHalt(b *event.Batch) bool {
	for n := 0; n < b.Len() && !w.settled; n++ {
		w.rows++
		kind := b.Kind[n]
		switch {
		case w.traded && b.TimeNs[n] > w.firstTradeNs+reopeningNs, kind == event.Halt:
			w.settled = true
		case kind == event.Resume:
			w.settled = true
			return w.rows > 1 // otherwise no row lies in the halt
		case kind == event.Book && b.Price[n] == quotingPrice:
			w.settled = true
			return true
		case !w.traded && (kind == event.Execute || kind == event.Hidden || kind == event.Cross):
			w.traded = true
			w.firstTradeNs = b.TimeNs[n]
		}
	}
	return false
}
