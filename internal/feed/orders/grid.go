package orders

import (
	"math"
	"strconv"

	"passiveimpact/book"
	"passiveimpact/internal/feed"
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

// Grid finds the largest tick that the prices of resting orders share.
//
// Dear stocks attract bids such as $0.0001, which say nothing of their tick. So a US stock's bids under a dollar
// count only if it is also offered at a dollar or less.
type Grid struct {
	Step          int64 // the greatest common divisor of the prices, bar those bids; 0 before the first
	SubDollarStep int64 // that of those bids
	Cheap         bool  // a US stock was offered at a dollar or less
}

// Add takes the price of a resting order.
func (g *Grid) Add(prices Prices, side book.Side, price int64) {
	if prices.subDollarBid(side, price) {
		g.SubDollarStep = feed.GCD(g.SubDollarStep, price)
		return
	}
	g.Step = feed.GCD(g.Step, price)
	if price <= prices.PerUnit && side == book.Sell && prices.USStock {
		g.Cheap = true
	}
}

// Merge takes all the prices that another Grid has seen.
func (g *Grid) Merge(other Grid) {
	g.Step = feed.GCD(g.Step, other.Step)
	g.SubDollarStep = feed.GCD(g.SubDollarStep, other.SubDollarStep)
	g.Cheap = g.Cheap || other.Cheap
}

// Tick returns the tick in the vendor's unit, or 0 if no price shows it.
func (g *Grid) Tick() int64 {
	if g.Cheap {
		return feed.GCD(g.Step, g.SubDollarStep)
	}
	return g.Step
}
