package databento

import (
	"bytes"
	"encoding/binary"
	"math"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed/orders"
)

// The types of record that are read, and their lengths, which are the same in every version.
const (
	typeMBO     = 160
	typeMBP10   = 10
	typeMBP1    = 1   // MBP-10's record, with one level
	typeCMBP1   = 177 // the same, over several venues
	typeMapping = 22  // gives an instrument its symbol, in a recording of the live feed

	headerBytes = 16
	mboBytes    = 56
	mbp1Bytes   = levelsAt + levelBytes
	mbp10Bytes  = levelsAt + mbpDepth*levelBytes
)

// schemas gives that of each type of record that is read, and recordBytes the length that it must have.
var (
	schemas     = [256]Schema{typeMBO: MBO, typeMBP10: MBP10, typeMBP1: MBP1, typeCMBP1: MBP1}
	recordBytes = [256]int{typeMBO: mboBytes, typeMBP10: mbp10Bytes, typeMBP1: mbp1Bytes, typeCMBP1: mbp1Bytes}
)

// Where the fields lie.
const (
	publisherAt  = 2
	instrumentAt = 4
	eventTimeAt  = 8

	orderIDAt = 16 // MBO

	depthAt    = 31 // MBP-10: the level that the record changed
	levelsAt   = 48 // MBP-10: for each level a bid and an ask price, a bid and an ask size, and two counts
	levelBytes = 32
	mbpDepth   = 10
)

// layout says where the fields lie that both schemas have.
type layout struct {
	price, size, flags, action, side, receiveTime int
}

var (
	mboLayout   = layout{price: 24, size: 32, flags: 36, action: 38, side: 39, receiveTime: 40}
	mbp10Layout = layout{price: 16, size: 24, action: 28, side: 29, flags: 30, receiveTime: 32}
)

// The flags of a record.
const (
	flagTopOfBook  = 64
	flagSnapshot   = 32
	flagAggregated = 16
	flagBadReceipt = 8
	flagGap        = 4
)

// A type's largest value means that the field is undefined.
const (
	noPrice = math.MaxInt64
	noSize  = math.MaxUint32
	noTime  = -1 // as an int64
)

const pricesPerUnit = 1e9

// record is one whole record in DBN's layout, which CSV and Parquet rows are given too.
type record []byte

func (r record) int64At(at int) int64 { return int64(binary.LittleEndian.Uint64(r[at:])) }

func (r record) uint32At(at int) uint32 { return binary.LittleEndian.Uint32(r[at:]) }

func (r record) kind() byte { return r[1] }

func (r record) publisher() uint16 { return binary.LittleEndian.Uint16(r[publisherAt:]) }

func (r record) instrument() uint32 { return r.uint32At(instrumentAt) }

// unreadableDepth marks the record of a row whose levels could not all be read.
const unreadableDepth = 255

func (r record) unreadable() bool { return r[depthAt] == unreadableDepth }

// message holds the fields that both schemas have.
type message struct {
	// timeNs is the exchange's, in UTC. A snapshot's own can be days old, and so can that of an order which ICE
	// restates at its opening, so those take the time of their receipt.
	timeNs int64
	// receivedNs decides which day's file a record is in, and so what its instrument's number means.
	receivedNs int64
	price      int64
	size       uint32
	flags      uint8
	action     byte
	side       book.Side // of the order; of a trade, the aggressor's
}

func (m *message) decode(r record, at *layout) {
	m.timeNs = r.int64At(eventTimeAt)
	m.receivedNs = r.int64At(at.receiveTime)
	m.price = r.int64At(at.price)
	m.size = r.uint32At(at.size)
	m.flags = r[at.flags]
	m.action = r[at.action]
	m.side = sides[r[at.side]]
	old := m.receivedNs-m.timeNs > quietNs && m.flags&flagBadReceipt == 0
	if m.receivedNs > 0 && (m.flags&flagSnapshot != 0 || m.timeNs <= 0 || old) {
		m.timeNs = m.receivedNs
	}
}

var sides = func() (sides [256]book.Side) {
	for n := range sides {
		sides[n] = event.NoSide
	}
	sides['B'] = book.Buy
	sides['A'] = book.Sell
	return sides
}()

// usable reports whether a price and a size are defined, and the price small enough for a book.
func usable(price int64, size uint32) bool {
	return -orders.MaxPrice <= price && price <= orders.MaxPrice && size != noSize
}

// showsRestingOrder reports whether an MBO record has the side and the price of an order in the book.
func (m *message) showsRestingOrder() bool {
	ofOrder := m.action == 'A' || m.action == 'M' || m.action == 'C' && m.price != 0
	return ofOrder && usable(m.price, m.size) && m.size > 0 && m.side != event.NoSide
}

// level returns one side of an MBP-10 record at a depth, with its price as the vendor counts it.
func (r record) level(side book.Side, depth int) book.Level {
	at := levelsAt + depth*levelBytes
	price := r.int64At(at + 8*int(side))
	size := r.uint32At(at + 16 + 4*int(side))
	if size == 0 || !usable(price, size) {
		return book.Empty(side)
	}
	return book.Level{PriceTicks: price, Size: int64(size)}
}

// The length of a symbol, with the zeros that pad it.
const (
	symbolBytesV1 = 22
	symbolBytes   = 71
)

// mappedSymbolAt is where a mapping record of version 2 or later has the instrument's own symbol. The symbol that
// was asked for comes before it, and each follows a byte for its type.
const mappedSymbolAt = headerBytes + 1 + symbolBytes + 1

// mappedSymbol returns the symbol in a mapping record, or "" if the record is too short to be one.
func (r record) mappedSymbol() string {
	switch {
	case len(r) >= mappedSymbolAt+symbolBytes:
		return unpadded(r[mappedSymbolAt:][:symbolBytes])
	case len(r) >= headerBytes+2*symbolBytesV1:
		return unpadded(r[headerBytes+symbolBytesV1:][:symbolBytesV1])
	}
	return ""
}

func unpadded(field []byte) string {
	text, _, _ := bytes.Cut(field, []byte{0})
	return string(text)
}
