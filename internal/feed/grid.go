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
	quotient := g.quotient(price)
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

func (g Grid) quotient(price int64) uint64 {
	return bits.RotateLeft64(uint64(price)*g.inverse, -g.shift)
}

// UsualBids copies bids with their prices in ticks. It reports whether they are as nearly all are: positive, on
// the grid, falling, and with sizes. One comparison a level shows that, since a price off the grid seems huge.
func (g Grid) UsualBids(inTicks, bids []book.Level) bool {
	inTicks = inTicks[:len(bids)]
	above := g.pastWholeTicks
	for d, level := range bids {
		ticks := g.quotient(level.PriceTicks)
		if ticks >= above || level.Size < 0 {
			return false
		}
		inTicks[d] = book.Level{PriceTicks: int64(ticks), Size: level.Size}
		above = ticks
	}
	return above > 0
}

// UsualAsks is UsualBids for asks, whose prices rise.
func (g Grid) UsualAsks(inTicks, asks []book.Level) bool {
	inTicks = inTicks[:len(asks)]
	above := g.pastWholeTicks
	for d := len(asks) - 1; d >= 0; d-- {
		level := asks[d]
		ticks := g.quotient(level.PriceTicks)
		if ticks >= above || level.Size < 0 {
			return false
		}
		inTicks[d] = book.Level{PriceTicks: int64(ticks), Size: level.Size}
		above = ticks
	}
	return above > 0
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
