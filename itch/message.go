package itch

import (
	"bytes"
	"encoding/binary"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed/orders"
)

// The types of message that are read. The others say nothing of the book.
const (
	systemEvent     = 'S'
	stockDirectory  = 'R'
	tradingAction   = 'H'
	operationalHalt = 'h'
	addOrder        = 'A'
	addAttributed   = 'F'
	orderExecuted   = 'E'
	executedAtPrice = 'C'
	orderCancel     = 'X'
	orderDelete     = 'D'
	orderReplace    = 'U'
	hiddenTrade     = 'P'
	crossTrade      = 'Q'
)

// headerBytes is the length of the type, the locate, the tracking number and the time.
const headerBytes = 11

// lengths holds the length of each type of ITCH 5.0, and 0 for any other byte.
var lengths = [256]uint8{
	systemEvent: 12, stockDirectory: 39, tradingAction: 25, addOrder: 36, addAttributed: 40, orderExecuted: 31,
	executedAtPrice: 36, orderCancel: 23, orderDelete: 19, orderReplace: 35, hiddenTrade: 44, crossTrade: 40,
	'Y': 20, 'L': 26, 'V': 35, 'W': 12, 'K': 28, 'J': 35, operationalHalt: 21, 'B': 19, 'I': 50, 'N': 20, 'O': 48,
}

// prices have four decimals.
var prices = orders.Prices{PerUnit: 10_000, USStock: true}

// message is one message without its length. It is as long as its type requires.
type message []byte

func (m message) kind() byte { return m[0] }

// locate is the number that stands for a stock, for one day.
func (m message) locate() uint16 { return binary.BigEndian.Uint16(m[1:]) }

// timeNs is the six bytes after the tracking number: nanoseconds since midnight in New York.
func (m message) timeNs() int64 { return int64(binary.BigEndian.Uint64(m[3:]) & (1<<48 - 1)) }

func (m message) id(at int) int64 { return int64(binary.BigEndian.Uint64(m[at:])) }

func (m message) shares(at int) uint32 { return binary.BigEndian.Uint32(m[at:]) }

func (m message) price(at int) int64 { return int64(binary.BigEndian.Uint32(m[at:])) }

// stock returns the symbol in a stock directory message or a new order, and nil in any other.
func (m message) stock() []byte {
	switch m.kind() {
	case stockDirectory:
		return bytes.TrimRight(m[11:19], " \x00")
	case addOrder, addAttributed:
		return bytes.TrimRight(m[24:32], " \x00")
	}
	return nil
}

// isTestStock reports whether the message lists a symbol that exists only for members' tests, such as ZVZZT.
func (m message) isTestStock() bool { return m.kind() == stockDirectory && m[29] == 'T' }

// marketCodes are the letters by which an operational halt names each venue.
var marketCodes = map[string]byte{"": 'Q', "BX": 'B', "PSX": 'X'}

// concerns is false for the operational halt of another market, which every feed carries.
func (m message) concerns(market byte) bool { return m.kind() != operationalHalt || m[19] == market }

// resumes reports whether a trading action or an operational halt lets the stock trade.
func (m message) resumes() bool {
	return m.kind() == tradingAction && m[19] == 'T' || m.kind() == operationalHalt && m[20] == 'T'
}

// halts says which of a stock's two kinds of halt are on. They come and go independently.
type halts struct{ trading, operational bool }

// admit notes a message, and is false for the end of one halt while the other goes on.
func (h *halts) admit(m message) bool {
	switch m.kind() {
	case tradingAction:
		h.trading = !m.resumes()
		return h.trading || !h.operational
	case operationalHalt:
		h.operational = !m.resumes()
		return h.operational || !h.trading
	}
	return true
}

// endsFile reports whether this is the system event that is the last message of a day.
func (m message) endsFile() bool { return m.kind() == systemEvent && m[11] == 'C' }

var sides = func() (sides [256]book.Side) {
	for n := range sides {
		sides[n] = event.NoSide
	}
	sides['B'] = book.Buy
	sides['S'] = book.Sell
	return sides
}()

// recordWriter is where a stock's records go: an *orders.Stream.
type recordWriter interface {
	Next() *orders.Record
}

// decode writes the records that a message makes, if any.
func (m message) decode(line int64, out recordWriter) {
	put := func(action orders.Action, id int64, shares uint32, price int64) *orders.Record {
		timeNs := m.timeNs() // first, so that the store below is r's nil check: a load would wait for memory
		r := out.Next()
		r.TimeNs = timeNs
		r.ID = id
		r.Price = price
		r.Line = line
		r.Size = shares
		r.Action = action
		r.Side = event.NoSide
		return r
	}
	switch m.kind() {
	case addOrder, addAttributed:
		added := put(orders.Add, m.id(11), m.shares(20), m.price(32))
		added.Side = sides[m[19]]
	case orderDelete:
		put(orders.Delete, m.id(11), 0, 0)
	case orderReplace:
		put(orders.Delete, m.id(11), 0, 0)
		put(orders.Replacement, m.id(19), m.shares(27), m.price(31))
	case orderCancel:
		put(orders.Cancel, m.id(11), m.shares(19), 0)
	case orderExecuted:
		put(orders.Execute, m.id(11), m.shares(19), 0)
	case executedAtPrice:
		action := orders.Execute
		if m[31] == 'N' { // not printable: part of a cross, and no fill
			action = orders.Cancel
		}
		put(action, m.id(11), m.shares(19), 0)
	case hiddenTrade:
		put(orders.Hidden, 0, m.shares(20), m.price(32))
	case crossTrade:
		shares := uint32(min(binary.BigEndian.Uint64(m[11:]), 1<<32-1))
		if m[39] == 'C' {
			put(orders.ClosingCross, 0, shares, m.price(27))
		} else if shares > 0 { // an empty cross is no trade, and so ends no halt
			put(orders.Cross, 0, shares, m.price(27))
		}
	case tradingAction, operationalHalt:
		action := orders.Halt // halted, paused, or open for quotes only
		if m.resumes() {
			action = orders.Resume
		}
		put(action, 0, 0, 0)
	}
}
