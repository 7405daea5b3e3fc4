package adaptive

import (
	"math"

	"passiveimpact/book"
	"passiveimpact/internal/rehearse"
	"passiveimpact/replay"
)

// fillSums add up the fills of one class. What they lost is against the foretold mid, and the surprise is the rest
// of the way to the real one. Both are multiplied by the size.
type fillSums struct{ count, size, lost, surprise float64 }

func (s *fillSums) add(other fillSums) {
	s.count += other.count
	s.size += other.size
	s.lost += other.lost
	s.surprise += other.surprise
}

// counting is a model in the making. Each way of resting is tried for one step from every frame, so no quote has to
// survive to be counted, and nothing favours the front of the queue.
type counting struct {
	*sample
	order    *Order
	signal   *Signal
	ladder   []Rung
	postures int

	steps  []float64 // by regime
	moves  []float32 // by regime, posture, whether it filled, and state
	fills  [][sizeClasses]fillSums
	offers [][sizeClasses]offer // summed
	extra  []fillSums
	levels []replay.Level
}

func (c *counting) states() int { return 2 * places * c.signal.regimes() }

func (c *counting) movesOf(regime, posture, filled int) []float32 {
	return c.moves[((regime*c.postures+posture)*2+filled)*c.states():][:c.states()]
}

func fitModel(d *sample, signal *Signal, order *Order) *model {
	c := &counting{sample: d, order: order, signal: signal, ladder: ladderOf(d.Market)}
	c.postures = places + len(c.ladder)
	regimes := signal.regimes()
	c.steps = make([]float64, regimes)
	c.moves = make([]float32, regimes*c.postures*2*c.states())
	c.fills = make([][sizeClasses]fillSums, regimes*c.postures)
	c.offers = make([][sizeClasses]offer, regimes)
	c.extra = make([]fillSums, regimes)
	quiet := make([]float64, regimes)
	for n := range d.Own - 1 {
		if d.Frames[n].Last || !d.learns(n) {
			continue
		}
		for side := range book.Side(2) {
			regime := d.regimes[n][side]
			c.steps[regime] += float64(d.Frames[n].Steps)
			quiet[regime] += float64(d.Frames[n].Steps - 1)
			c.countStep(n, side)
		}
	}
	// In a frame's other steps nothing happened, so every quote stayed where it was.
	for regime, steps := range quiet {
		for posture := range c.postures {
			place := posture
			if posture >= places {
				place = waiting
			}
			c.movesOf(regime, posture, 0)[stateOf(regime, place, false)] += float32(steps)
		}
	}
	return c.model()
}

// countStep tries every posture in a frame's last step.
func (c *counting) countStep(n int, side book.Side) {
	f, next := &c.Frames[n], &c.Frames[n+1]
	seen, seenNext := &c.Frames[f.Seen], &c.Frames[next.Seen]
	regime, nextRegime := int(c.regimes[n][side]), int(c.regimes[n+1][side])
	sign := rehearse.Sign(side)
	// A bid that has only stayed or shrunk was on offer before, and our own market orders may have had it.
	bid, nextBid := seen.Best[1-side], seenNext.Best[1-side]
	news := nextRegime != regime || nextBid.PriceTicks != bid.PriceTicks || nextBid.Size > bid.Size
	if news {
		c.countOffer(n+1, side)
	}
	c.movesOf(regime, waiting, 0)[stateOf(nextRegime, waiting, news)]++
	// A fill is valued by the drift that is foretold after it, which has little noise, and by the surprise on top,
	// which has much, and is pooled.
	foretold := float64(sign) * (next.MidTicks() + c.driftTicks[n+1])
	surprise := float64(float64(sign)*c.laterTicks[n]) - foretold
	for posture := atFront; posture < c.postures; posture++ {
		priceTicks := sign*seen.Best[side].PriceTicks + pastTicksOf(posture, c.ladder, seen.SpreadTicks())
		priceTicks = max(priceTicks, sign*f.Best[1-side].PriceTicks+1) // it may not reach the real bid
		ahead := math.Inf(1)
		if posture < joining {
			ahead = aheadOfPlace[posture] * seen.Best[side].Size
		}
		volume, ahead := c.Reach(n, side, priceTicks, ahead)
		filled := 0
		if volume > 0 {
			filled = 1
			size := min(volume, c.order.Show) / c.order.Size
			sums := &c.fills[regime*c.postures+posture][classOf(volume/c.order.Show)]
			sums.add(fillSums{1, size, size * (foretold - float64(priceTicks)), size * surprise})
		}
		// A place between two of the model's counts towards both, by its nearness.
		best := seenNext.Best[side]
		place, further := placeOf(priceTicks-sign*best.PriceTicks, ahead, best.Size)
		moves := c.movesOf(regime, posture, filled)
		moves[stateOf(nextRegime, place, news)] += float32(1 - further)
		if further > 0 {
			moves[stateOf(nextRegime, place+1, news)] += float32(further)
		}
	}
}

// countOffer prices market orders at a frame: by the size that is seen, and on the book that is there.
func (c *counting) countOffer(n int, side book.Side) {
	f := &c.Frames[n]
	seen := &c.Frames[f.Seen]
	regime := c.regimes[n][side]
	sign := float64(rehearse.Sign(side))
	c.levels = f.Levels(1-side, c.levels[:0], math.MaxInt)
	walk := newWalk(side, c.levels, f.MidTicks()+c.driftTicks[n], nil)
	size := min(1, seen.Best[1-side].Size/c.order.Size)
	sums := &c.offers[regime][classOf(size)]
	sums.chance++
	sums.size += size
	atBest := walk
	lostTicks := atBest.cost(size*c.order.Size) / (size * c.order.Size)
	sums.bestTicks += float64(size * lostTicks)
	for point := 1; point < points; point++ {
		sums.costs[point] += walk.cost(c.order.Size*float64(point)/(points-1)) / c.order.Size
	}
	// With latency the real book is worse than the one seen, and most so just when the policy wants to take it.
	shownTicks := float64(seen.SpreadTicks())/2 + float64(sign*c.driftTicks[n])
	surprise := sign * (c.laterTicks[n-1] - f.MidTicks() - c.driftTicks[n])
	c.extra[regime].add(fillSums{1, size, size * (lostTicks - shownTicks), size * surprise})
}
