package ticks

import (
	"encoding/binary"

	"passiveimpact/book"
	"passiveimpact/internal/feed/levels"
)

// rowKind says what a row holds.
type rowKind uint8

const (
	bidRow   rowKind = 1 << iota // a best bid; with askRow, a whole quote
	askRow                       // a best ask
	tradeRow                     // in the bid's fields
	levelRow                     // with bidRow or askRow: one level's new size
	// Of levels:
	clearsBook // the book is emptied first
	inSnapshot
	// Of trades:
	summary = clearsBook // it sums up others, which repeat it
)

// row is what a line says, whatever its layout. A line of several levels makes a row for each.
type row struct {
	timeNs int64 // since midnight
	line   int64
	// order is the vendor's number of the row, or else 0. Of a level it is the time of the message that brought it.
	order     int64
	price     [2]int64  // by book.Side, in steps
	size      [2]amount // likewise
	venue     uint32
	kind      rowKind
	aggressor levels.Aggressor
}

func (r *row) has(side book.Side) bool { return r.kind&(bidRow<<side) != 0 }

func (r *row) isTrade() bool { return r.kind&tradeRow != 0 }

// precedes reports whether a row is out of order after another. Tardis's levels are judged by when they were received,
// since a snapshot's own time can be old.
func (r *row) precedes(last *row) bool {
	if r.kind&levelRow != 0 {
		return r.order < last.order-slackNs
	}
	return r.timeNs < last.timeNs-slackNs || r.order < last.order
}

// rowCodec writes rows as their differences from the one before, in a fifth of their text's length.
type rowCodec struct{ last row }

// uncommon marks, in a row's first byte, that it has an order, a venue or an aggressor, or does not follow on
// the line before.
const uncommon = 0x80

func (c *rowCodec) append(data []byte, r *row) []byte {
	last := &c.last
	if r.order == last.order && r.venue == last.venue && r.aggressor == last.aggressor && r.line == last.line+1 {
		data = append(data, byte(r.kind))
	} else {
		data = append(data, byte(r.kind)|uncommon, byte(r.aggressor))
		data = binary.AppendVarint(data, r.line-last.line)
		data = binary.AppendVarint(data, r.order-last.order)
		data = binary.AppendUvarint(data, uint64(r.venue))
	}
	data = binary.AppendVarint(data, r.timeNs-last.timeNs)
	for side := range book.Side(2) {
		if r.has(side) || side == book.Buy && r.isTrade() {
			data = binary.AppendVarint(data, r.price[side]-last.price[side])
			data = binary.AppendUvarint(data, uint64(r.size[side]))
			last.price[side] = r.price[side]
		}
	}
	last.timeNs, last.line, last.order, last.venue, last.aggressor = r.timeNs, r.line, r.order, r.venue, r.aggressor
	return data
}

// next reads a row into c.last, and returns the rest of data.
func (c *rowCodec) next(data []byte) []byte {
	r := &c.last
	head := data[0]
	at := 1
	unsigned := func() (value uint64) {
		for shift := uint(0); ; shift += 7 {
			b := data[at]
			at++
			value |= uint64(b&0x7f) << (shift & 63)
			if b < 0x80 {
				return value
			}
		}
	}
	signed := func() int64 {
		value := unsigned()
		return int64(value>>1) ^ -int64(value&1)
	}
	r.kind = rowKind(head &^ uncommon)
	if head&uncommon == 0 {
		r.line++
	} else {
		r.aggressor = levels.Aggressor(unsigned())
		r.line += signed()
		r.order += signed()
		r.venue = uint32(unsigned())
	}
	r.timeNs += signed()
	for side := range book.Side(2) {
		if r.has(side) || side == book.Buy && r.isTrade() {
			r.price[side] += signed()
			r.size[side] = amount(unsigned())
		}
	}
	return data[at:]
}
