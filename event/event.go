// Package event is the seam between vendors and everything else. A vendor's package finds files and turns each
// symbol-day into time-ordered Arrow batches of one schema. Whatever measures or replays a market consumes those
// batches, and knows no vendor.
//
// A row is something that happened, and the one edit that it made to the book. Nearly every row changes one level,
// which spares copying and comparing whole books.
//
// In a feed of orders every row is a book row: the book after it stands until the next. In a feed of levels only
// Book and BadBook rows are. A Book row always has its whole book. Unless the vendor's files give the order of rows
// within one time, no two books share a time, and a trade comes before a book of the same time.
//
// Catalog.Read pushes many days to sinks, and Open pulls one through a Reader. NewIPCWriter and NewIPCReader exchange
// a day with any other Arrow program.
package event

import (
	"time"

	"passiveimpact/book"
)

// Kind says what happened in a row.
type Kind uint8

// The kinds of row. Those from 1 to 6 have the numbers of LOBSTER's types.
const (
	Book    Kind = iota // the book is as the row's edit leaves it, and nothing else happened
	Submit              // a new order
	Reduce              // Size is taken from an order, and the rest keeps its place
	Delete              // an order leaves, with the Size that it had
	Execute             // a visible order trades Size
	Hidden              // a hidden order trades; its side means nothing, and its price may lie between ticks
	Cross               // an auction trades
	Halt                // a halt or a feed gap starts; in a feed of orders any trade ends it, as Resume does
	Resume              // trading goes on
	Close               // the closing auction: later rows count for nothing
	Trade               // in a feed of levels; Size is 0 if it is not known
	BadBook             // in a feed of levels, a book with a hole or with prices out of order; it stands as invalid
	Roll                // the symbol now stands for another contract, whose prices do not follow from those before
)

// NoSide is the side of a trade whose aggressor is not known. Any other trade has the side that rested:
// a purchase has book.Sell.
const NoSide book.Side = 2

// Change is how a row's book differs from the one before it.
type Change uint8

// The changes. A day starts from an empty book.
const (
	Unchanged Change = iota
	Resized          // the level has a new size
	Inserted         // the level has a new price, those behind it moved back a place, and the last left the display
	Removed          // the level has gone, those behind it moved up, and the row's Level is the new last one
	Rewritten        // anything else: the row has the whole book
)

// Header describes one symbol-day's batches. As JSON it travels in their schema's metadata.
type Header struct {
	Market    book.Market `json:"market"`
	Traits    book.Traits `json:"traits"`
	Symbol    string      `json:"symbol"`
	Date      book.Date   `json:"date"`
	Generated bool        `json:"generated"` // the rows came from the generator, not from a market
	File      string      `json:"file"`      // what the rows' Line counts in, for messages

	// Depth is the number of levels displayed on each side. Empty ones are as book.Empty gives them.
	Depth int `json:"depth"`
	// Complete says that a feed of orders has every order's rows, also behind the displayed levels.
	// Otherwise an order that drifts out of the display is never heard of again.
	Complete bool `json:"complete"`

	Tick         float64 `json:"tick"`           // in price units; the prices of levels count ticks
	UsualTick    float64 `json:"usual_tick"`     // the vendor's, where Settings give none; 0 if it has none
	StepsPerTick int64   `json:"steps_per_tick"` // a row's Price counts steps, as trades can lie between ticks
	SizeScale    float64 `json:"size_scale"`     // size units, such as shares, for each integer of a size

	// Halted says that the day starts in a halt that no row begins.
	Halted bool `json:"halted"`
	// Close, unless it is 0, is when the market closes early. Later rows count for nothing.
	Close time.Duration `json:"close_ns"`
}
