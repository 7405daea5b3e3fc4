package orders

import (
	"math"
	"strconv"

	"passiveimpact/book"
)

// MaxPrice bounds the size of a price, so that every price lies between the two that mark empty levels.
// In units of 1e-9 it is over a million.
const MaxPrice = book.NoAskTicks - 1

// Prices says how a vendor writes prices.
type Prices struct {
	// PerUnit is the integer that stands for a price of 1.
	PerUnit int64
	// USStock says that prices under a dollar may lie on a finer grid than the others.
	USStock bool
}

// Steps returns a price as the vendor's integer, and whether it is a positive whole number of them.
func (p Prices) Steps(price float64) (steps int64, whole bool) {
	exact := price * float64(p.PerUnit)
	rounded := math.Round(exact)
	return int64(rounded), rounded >= 1 && rounded <= MaxPrice && math.Abs(exact-rounded) <= 1e-9*exact
}

// Value returns the price that a vendor's integer stands for.
func (p Prices) Value(steps int64) float64 { return float64(steps) / float64(p.PerUnit) }

func (p Prices) text(steps int64) string { return strconv.FormatFloat(p.Value(steps), 'f', -1, 64) }

// cent is the tick of a book that shows no price.
func (p Prices) cent() int64 { return p.PerUnit / 100 }

// subDollarBid reports whether an order may lie off the grid of a stock that trades above a dollar.
func (p Prices) subDollarBid(side book.Side, price int64) bool {
	return price < p.PerUnit && side == book.Buy && p.USStock
}
