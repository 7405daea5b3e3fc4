// Package feed holds what every vendor needs to turn prices into events: the tick grid, and the check of a book.
package feed

import (
	"math/bits"

	"passiveimpact/book"
)

// Grid turns prices, counted in some small step, into ticks.
//
// It spares a division for each price (Hacker's Delight, 10-17). With step = odd * 2^shift, and inverse * odd = 1
// modulo 2^64, price * inverse rotated right by shift is price / step if that is whole, and otherwise huge.
type Grid struct {
	step           int64
	inverse        uint64
	shift          int
	pastWholeTicks uint64 // no price has this many ticks, and any price off the grid seems to have more
}

// NewGrid returns the grid whose tick is a positive number of steps.
func NewGrid(step int64) Grid {
	shift := bits.TrailingZeros64(uint64(step))
	odd := uint64(step) >> shift
	inverse := odd
	for range 5 { // each round of Newton's method doubles the right bits
		inverse *= 2 - odd*inverse
	}
	return Grid{step: step, inverse: inverse, shift: shift, pastWholeTicks: uint64((book.NoAskTicks-1)/step + 1)}
}

// Step returns the tick, in steps.
func (g Grid) Step() int64 { return g.step }

// Ticks returns a price in ticks, rounded down, and whether it lies on the grid.
func (g Grid) Ticks(price int64) (ticks int64, onGrid bool) {
	quotient := exactQuotient(price, g.inverse, g.shift)
	if quotient < g.pastWholeTicks {
		return int64(quotient), true
	}
	ticks = price / g.step
	rest := price % g.step
	if rest < 0 {
		ticks--
	}
	return ticks, rest == 0
}

func exactQuotient(price int64, inverse uint64, shift int) uint64 {
	return bits.RotateLeft64(uint64(price)*inverse, -shift)
}

// UsualBook copies a book, bids and then asks, with its prices in ticks. It reports whether the book is as nearly
// all are: valid, in order, with sizes, and with positive prices on the grid. For any other, inTicks is spoilt.
func (g *Grid) UsualBook(inTicks, levels []book.Level, lowestPrice int64) bool {
	depth := len(levels) / 2
	if g.usualSides(inTicks, levels, depth, depth) {
		return true
	}
	bids := depth
	for bids > 0 && IsEmpty(levels[bids-1], lowestPrice) {
		bids--
		inTicks[bids] = book.Empty(book.Buy)
	}
	asks := depth
	for asks > 0 && IsEmpty(levels[depth+asks-1], lowestPrice) {
		asks--
		inTicks[depth+asks] = book.Empty(book.Sell)
	}
	return bids > 0 && asks > 0 && g.usualSides(inTicks, levels, bids, asks)
}

// usualSides needs one comparison for each price. One off the grid seems huge, so it is out of order, or the last ask.
func (g *Grid) usualSides(inTicks, levels []book.Level, bids, asks int) bool {
	inverse, shift := g.inverse, g.shift
	above := g.pastWholeTicks
	to := inTicks[:bids]
	for d, level := range levels[:bids] {
		ticks := exactQuotient(level.PriceTicks, inverse, shift)
		if ticks >= above || level.Size < 0 {
			return false
		}
		to[d] = book.Level{PriceTicks: int64(ticks), Size: level.Size}
		above = ticks
	}
	depth := len(levels) / 2
	below := uint64(inTicks[0].PriceTicks)
	to = inTicks[depth:][:asks]
	for d, level := range levels[depth:][:asks] {
		ticks := exactQuotient(level.PriceTicks, inverse, shift)
		if ticks <= below || level.Size < 0 {
			return false
		}
		to[d] = book.Level{PriceTicks: int64(ticks), Size: level.Size}
		below = ticks
	}
	return above > 0 && below < g.pastWholeTicks
}

// GCD returns the largest step that divides both a and b. It is 0 only if both are.
func GCD(a, b int64) int64 {
	for a != 0 {
		a, b = b%a, a
	}
	return max(b, -b)
}

// CommonStep returns the largest step that divides step and every occupied price. A step of 0 divides nothing out.
func CommonStep(step int64, levels []book.Level) int64 {
	for _, level := range levels {
		if Occupied(level) {
			step = GCD(step, level.PriceTicks)
		}
	}
	return step
}
