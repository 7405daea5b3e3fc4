package fx

import (
	"math"
	"math/bits"

	"passiveimpact/book"
)

const (
	gridSampleEvery = 16 // books
	minGridSamples  = 20
)

// grid checks a day's prices against a given tick, or finds the largest tick that they all share.
type grid struct {
	step  int64 // the tick in price steps; 0 until a price has been seen
	given bool

	// A multiple of step has none of lowBits, and times inverse it is at most limit (Hacker's Delight, 10-17).
	lowBits, inverse, limit uint64

	// One stray price would make a found tick too fine, so the ticks of some single books are tallied.
	books       int
	tally       map[int64]int
	refinedAt   place
	refinedLine int
}

func newGrid(tick float64) grid {
	g := grid{given: tick != 0, tally: map[int64]int{}, inverse: 1}
	if g.given {
		g.setStep(stepsOf(tick))
	}
	return g
}

func (g *grid) setStep(step int64) {
	shift := bits.TrailingZeros64(uint64(step))
	odd := uint64(step) >> shift
	g.step, g.lowBits, g.inverse, g.limit = step, 1<<shift-1, odd, math.MaxUint64/odd
	for range 5 { // Newton's method doubles the right bits
		g.inverse *= 2 - odd*g.inverse
	}
}

// fits reports whether the occupied prices are all multiples of the tick. Inlined, its loop would spill.
//
//go:noinline
func (g *grid) fits(levels []book.Level) bool {
	var priceBits, worst uint64
	inverse := g.inverse
	for _, level := range levels {
		if occupied(level) {
			priceBits |= uint64(level.PriceTicks)
			worst = max(worst, uint64(level.PriceTicks)*inverse)
		}
	}
	return priceBits&g.lowBits == 0 && worst <= g.limit
}

// refine takes a book that does not fit.
func (g *grid) refine(levels []book.Level, at place, line int) error {
	if !g.given {
		g.setStep(commonStep(g.step, levels))
		g.refinedAt, g.refinedLine = at, line
		return nil
	}
	for _, level := range levels {
		if occupied(level) && level.PriceTicks%g.step != 0 {
			return at.errorf(line, "the price %s is not a multiple of the tick %s: give the right one with --tick (this row fits %s)",
				priceText(level.PriceTicks), priceText(g.step), priceText(commonStep(0, levels)))
		}
	}
	return nil
}

func (g *grid) sample(levels []book.Level) {
	if g.books++; !g.given && g.books%gridSampleEvery == 0 && len(g.tally) < 1000 {
		g.tally[commonStep(0, levels)]++
	}
}

// check refuses a found tick that nearly no book needs.
func (g *grid) check() error {
	samples := g.books / gridSampleEvery
	for step, count := range g.tally {
		if step != g.step && samples >= minGridSamples && 100*count >= 99*samples {
			return g.refinedAt.errorf(g.refinedLine,
				"this row needs a tick of %s, but nearly all of the day fits %s: repair the row, or state the tick with --tick",
				priceText(g.step), priceText(step))
		}
	}
	return nil
}

// commonStep returns the greatest common divisor of step and the occupied prices.
func commonStep(step int64, levels []book.Level) int64 {
	for _, level := range levels {
		if price := level.PriceTicks; occupied(level) {
			for step != 0 {
				price, step = step, price%step
			}
			step = price
		}
	}
	return step
}
