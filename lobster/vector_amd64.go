//go:build !purego

package lobster

import (
	"unsafe"

	"passiveimpact/book"
	"passiveimpact/event"
)

// This file and its assembly parse messages 32 bytes at a time. On real rows of ten levels that takes a tenth off
// the time to measure a day.

// vectorColumns are those of a batch that the assembly fills. It can name the fields of this package's types only.
type vectorColumns struct {
	timeNs, orderID, size, price []int64
	kind                         []event.Kind
	side                         []book.Side
}

// A shuffle says which byte of some text each of 16 digits comes from. A negative one gives a 0.
type shuffle [16]int8

// shuffles line up the digits of a message's numbers, by their lengths less one.
type shuffles struct {
	time      [9]shuffle // five digits, the point dropped, and nine decimals
	id        [16]shuffle
	sizePrice [7][8]shuffle // eight digits each
}

var messageShuffles = func() (s shuffles) {
	// place fills to with zeros, then count digits that start at from.
	place := func(to []int8, from, count int) {
		for n := range to {
			to[n] = -1
			if n >= len(to)-count {
				to[n] = int8(from + count - len(to) + n)
			}
		}
	}
	for n := range s.time {
		place(s.time[n][:7], 0, 5)
		place(s.time[n][7:8+n], 6, n+1)
		place(s.time[n][8+n:], 0, 0)
	}
	for n := range s.id {
		place(s.id[n][:], 0, n+1)
	}
	for size := range s.sizePrice {
		for price := range s.sizePrice[size] {
			place(s.sizePrice[size][price][:8], 0, size+1)
			place(s.sizePrice[size][price][8:], size+2, price+1)
		}
	}
	return s
}()

// fillVector is fillPlain for the lines of window from at on, with sizes of up to seven digits and prices of up to
// eight. It returns where it stopped.
func (r *messageReader) fillVector(b *event.Batch, row int, window []byte, at int) (nextRow, nextAt int) {
	columns := vectorColumns{b.TimeNs, b.OrderID, b.Size, b.Price, b.Kind, b.Side}
	p := unsafe.Pointer(unsafe.SliceData(window))
	return parseMessagesAVX2(&columns, row, b.Len(), p, at, len(window), &r.lastNs, &messageShuffles)
}

//go:noescape
func parseMessagesAVX2(
	c *vectorColumns, row, to int, p unsafe.Pointer, at, end int, lastNs *int64, s *shuffles,
) (nextRow, nextAt int)
