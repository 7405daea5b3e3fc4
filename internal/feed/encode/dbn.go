// Package encode writes DBN records and ITCH messages, for the generators, tests and benchmarks.
// It shares no code with the decoders.
package encode

import (
	"encoding/binary"
	"math"
	"strconv"

	"passiveimpact/book"
)

// The numbers of some schemas in DBN's metadata.
const (
	SchemaMBO    = 0
	SchemaMBP10  = 2
	SchemaTrades = 4
)

// The flags of a DBN record.
const (
	LastOfEvent = 128
	TopOfBook   = 64
	Snapshot    = 32
	Gap         = 4
)

// NoPrice is DBN's undefined price.
const NoPrice = math.MaxInt64

var little = binary.LittleEndian

// Metadata is the head of a DBN file.
type Metadata struct {
	Version        byte
	Dataset        string
	Schema         uint16
	StartNs, EndNs int64
	Mappings       []Mapping
}

// Mapping gives a symbol its number, from one date until another.
type Mapping struct {
	Symbol      string
	Instrument  uint32
	From, Until book.Date
}

// Append writes the head.
func (m Metadata) Append(file []byte) []byte {
	const fixedBytes, rawSymbol, instrumentID = 100, 1, 0
	head := appendPadded(nil, m.Dataset, 16, 0)
	head = little.AppendUint16(head, m.Schema)
	head = little.AppendUint64(head, uint64(m.StartNs))
	head = little.AppendUint64(head, uint64(m.EndNs))
	head = little.AppendUint64(head, 0) // no limit
	width := 71
	if m.Version == 1 {
		width = 22
		head = little.AppendUint64(head, math.MaxUint64) // the number of records is not known
		head = append(head, rawSymbol, instrumentID, 0)
	} else {
		head = append(head, rawSymbol, instrumentID, 0)
		head = little.AppendUint16(head, uint16(width))
	}
	head = appendPadded(head, "", fixedBytes-len(head), 0)

	head = little.AppendUint32(head, 0) // no definition of the schema
	head = little.AppendUint32(head, uint32(len(m.Mappings)))
	for _, mapping := range m.Mappings {
		head = appendPadded(head, mapping.Symbol, width, 0)
	}
	head = little.AppendUint64(head, 0) // no symbol is found in part, and none is not found
	head = little.AppendUint32(head, uint32(len(m.Mappings)))
	for _, mapping := range m.Mappings {
		head = appendPadded(head, mapping.Symbol, width, 0)
		head = little.AppendUint32(head, 1)
		head = little.AppendUint32(head, dateDigits(mapping.From))
		head = little.AppendUint32(head, dateDigits(mapping.Until))
		head = appendPadded(head, strconv.Itoa(int(mapping.Instrument)), width, 0)
	}
	if m.Version >= 3 {
		head = appendPadded(head, "", -len(head)&7, 0) // records start at a multiple of 8
	}
	file = append(file, 'D', 'B', 'N', m.Version)
	return append(little.AppendUint32(file, uint32(len(head))), head...)
}

func dateDigits(date book.Date) uint32 {
	year, month, day := date.Time().Date()
	return uint32(year*10_000 + int(month)*100 + day)
}

func appendPadded(data []byte, text string, width int, pad byte) []byte {
	data = append(data, text...)
	for range width - len(text) {
		data = append(data, pad)
	}
	return data
}

// DBN is one record. Prices count 1e-9, and times nanoseconds since 1970.
type DBN struct {
	Publisher           uint16
	Instrument          uint32
	EventNs, ReceivedNs int64
	OrderID             int64
	Price               int64
	Size                uint32
	Flags, Action, Side byte
	Sequence            uint32
}

func (r DBN) appendHeader(file []byte, bytes int, kind byte) []byte {
	file = append(file, byte(bytes/4), kind)
	file = little.AppendUint16(file, r.Publisher)
	file = little.AppendUint32(file, r.Instrument)
	return little.AppendUint64(file, uint64(r.EventNs))
}

func (r DBN) appendReceipt(file []byte) []byte {
	file = little.AppendUint64(file, uint64(r.ReceivedNs))
	file = little.AppendUint32(file, 0) // the time from the exchange's sending
	return little.AppendUint32(file, r.Sequence)
}

// AppendMBO writes the record as one of an order.
func (r DBN) AppendMBO(file []byte) []byte {
	file = r.appendHeader(file, 56, 160)
	file = little.AppendUint64(file, uint64(r.OrderID))
	file = little.AppendUint64(file, uint64(r.Price))
	file = little.AppendUint32(file, r.Size)
	file = append(file, r.Flags, 0, r.Action, r.Side)
	return r.appendReceipt(file)
}

// AppendMBP10 writes the record with up to ten bids and asks, whose PriceTicks count 1e-9.
func (r DBN) AppendMBP10(file []byte, bids, asks []book.Level) []byte {
	file = r.appendHeader(file, 368, 10)
	file = little.AppendUint64(file, uint64(r.Price))
	file = little.AppendUint32(file, r.Size)
	file = append(file, r.Action, r.Side, r.Flags, 0)
	file = r.appendReceipt(file)
	at := func(levels []book.Level, depth int) book.Level {
		if depth < len(levels) {
			return levels[depth]
		}
		return book.Level{PriceTicks: NoPrice}
	}
	for depth := range 10 {
		bid := at(bids, depth)
		ask := at(asks, depth)
		file = little.AppendUint64(file, uint64(bid.PriceTicks))
		file = little.AppendUint64(file, uint64(ask.PriceTicks))
		file = little.AppendUint32(file, uint32(bid.Size))
		file = little.AppendUint32(file, uint32(ask.Size))
		file = little.AppendUint64(file, 0) // the numbers of orders
	}
	return file
}
