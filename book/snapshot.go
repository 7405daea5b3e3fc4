// Package book holds what both markets share: snapshots in integer ticks and nanoseconds,
// and the small record that one symbol-day of them is reduced to.
package book

// Market names a data vendor's market.
type Market string

// The markets that can be calibrated.
const (
	LOBSTER Market = "lobster"
	FX      Market = "fx"
)

// Side is the side of a resting order: Buy rests on the bid, Sell on the ask.
type Side uint8

// The two sides, usable as array indexes.
const (
	Buy Side = iota
	Sell
)

// String returns "buy" or "sell".
func (s Side) String() string {
	if s == Buy {
		return "buy"
	}
	return "sell"
}

// Level is one occupied price and the size displayed there.
type Level struct {
	PriceTicks int64
	Size       int64
}

// An empty level has size 0 and the worst possible price, so that flows need no special case for it.
const (
	NoBidTicks = -1 << 50
	NoAskTicks = 1 << 50
)

// Empty returns the empty level of a side.
func Empty(s Side) Level {
	if s == Buy {
		return Level{PriceTicks: NoBidTicks}
	}
	return Level{PriceTicks: NoAskTicks}
}
