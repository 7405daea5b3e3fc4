package encode

import "encoding/binary"

// MaxStockBytes is the length of the longest symbol in ITCH.
const MaxStockBytes = 8

var big = binary.BigEndian

// ITCH is one message of version 5.0. Its Type says which other fields it has. Prices count $0.0001.
type ITCH struct {
	Type   byte
	Locate uint16
	TimeNs int64 // since midnight

	Stock     string
	ID, NewID int64
	Shares    uint32
	Price     uint32
	// Code is a system event's, an order's side, a trading state, a cross's type, whether an execution is
	// printable, or whether a stock is real (P) or for tests (T).
	Code byte
	// Market is the one that an operational halt concerns.
	Market byte
}

// Append writes the message after its length.
func (m ITCH) Append(file []byte) []byte {
	start := len(file)
	file = append(file, 0, 0, m.Type)
	file = big.AppendUint16(file, m.Locate)
	file = big.AppendUint64(file, uint64(m.TimeNs)) // its first two bytes are the tracking number
	file = m.appendBody(file)
	big.PutUint16(file[start:], uint16(len(file)-start-2))
	return file
}

func (m ITCH) appendBody(file []byte) []byte {
	const noMatchNumber = 0
	switch m.Type {
	case 'S':
		return append(file, m.Code)
	case 'R':
		file = append(m.appendStock(file), "QN\x00\x00\x00\x64NCZ "...) // a common stock, in lots of 100
		return append(append(file, m.Code), "NN1N\x00\x00\x00\x00N"...)
	case 'H':
		return append(append(m.appendStock(file), m.Code), "     "...)
	case 'h':
		return append(m.appendStock(file), m.Market, m.Code)
	case 'Q':
		file = m.appendStock(big.AppendUint64(file, uint64(m.Shares)))
		file = big.AppendUint32(file, m.Price)
		return append(big.AppendUint64(file, noMatchNumber), m.Code)
	}

	file = big.AppendUint64(file, uint64(m.ID))
	switch m.Type {
	case 'A', 'F', 'P':
		file = big.AppendUint32(append(file, m.Code), m.Shares)
		file = big.AppendUint32(m.appendStock(file), m.Price)
	case 'E', 'C', 'X':
		file = big.AppendUint32(file, m.Shares)
	case 'U':
		file = big.AppendUint64(file, uint64(m.NewID))
		file = big.AppendUint32(file, m.Shares)
		file = big.AppendUint32(file, m.Price)
	}
	switch m.Type {
	case 'F':
		file = append(file, "NSDQ"...)
	case 'E', 'P':
		file = big.AppendUint64(file, noMatchNumber)
	case 'C':
		file = append(big.AppendUint64(file, noMatchNumber), m.Code)
		file = big.AppendUint32(file, m.Price)
	}
	return file
}

func (m ITCH) appendStock(file []byte) []byte { return appendPadded(file, m.Stock, MaxStockBytes, ' ') }
