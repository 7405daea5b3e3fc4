// Package orders is the order book behind every feed that sends orders and no books. A vendor decodes its files
// into Records and pushes them down a Router's streams, one for each instrument. Out come the rows that LOBSTER
// would have written at full depth, with the best levels displayed.
package orders

import "passiveimpact/book"

// The limits that keep memory bounded. Past one, a day or a file is refused.
const (
	// MaxInstruments is the most books that are open at once. NASDAQ trades about 12,000 stocks.
	MaxInstruments = 20_000
	// MaxBookOrders is the most orders that rest in one book. A busy one has some tens of thousands.
	MaxBookOrders = 2_000_000
	// MaxRestingOrders is the most that rest in all the books of one file.
	MaxRestingOrders = 12_000_000
	// MaxPrices is the most occupied prices on one side of a book.
	MaxPrices = 100_000
)

// Action says what a Record does.
type Action uint8

// The actions. Each names the fields that it reads, besides the time and the line.
const (
	// Add rests a new order: ID, Side, Price, Size.
	Add Action = iota
	// Modify gives an order's new Side, Price and Size. An unknown ID is added.
	Modify
	// Cancel takes Size from the order ID.
	Cancel
	// Delete removes the order ID.
	Delete
	// Replacement follows a Delete, and rests a new order on the same side: ID, Price, Size.
	Replacement
	// Execute trades Size of the order ID, and is the feed's last word on that.
	Execute
	// Trade announces the Fills that follow: the aggressor's Side, Price, Size. What they do not take of shown
	// size is a hidden execution.
	Trade
	// Fill trades Size of the order ID, at Price on Side. The order's next Cancel or Modify confirms it.
	Fill
	// Hidden is the execution of a hidden order: Price, Size.
	Hidden
	// Cross is an auction, and ClosingCross the one that ends the day: Price, Size.
	Cross
	ClosingCross
	// Halt and Resume stop and start trading.
	Halt
	Resume
	// Clear removes every order but those that the Restate records right after it repeat.
	Clear
	// Restate is an Add in a snapshot. An order that rests already, as it says, keeps its place.
	Restate
	// Roll says that the records from here on are another contract's.
	Roll
	// Gap says that the feed lost records for good.
	Gap
)

// Record is one thing that a feed says of one instrument.
type Record struct {
	TimeNs int64 // since midnight of its day; one that runs backwards is raised to the last
	ID     int64
	Price  int64 // in the vendor's unit: see Prices
	Line   int64 // its number in the file, for messages
	Size   uint32
	Action Action
	Side   book.Side // event.NoSide for none
}
