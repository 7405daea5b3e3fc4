package plan

import (
	"context"
	"math"

	"passiveimpact/replay"
)

// A choice is an action by its index: first the market's quotes, and then these two.
type choice uint8

const joinTouch choice = 0

func (p *problem) crossing() choice { return choice(len(p.market.quotes)) }

func (p *problem) waiting() choice { return choice(len(p.market.quotes) + 1) }

func (p *problem) action(c choice) replay.Action {
	switch c {
	case p.crossing():
		return replay.Action{Move: replay.Cross}
	case p.waiting():
		return replay.Action{Move: replay.Wait}
	}
	return p.market.quotes[c].action
}

// A rule gives the choice at a step, with some lots left.
type rule func(step, lots int) choice

// terms are what a choice brings in one step: a chance of trading the lot at hand, and then for each size unit
// a price against the mid, a fee, and an impact on each size unit that is held.
type terms struct {
	chance                           float64
	shortfallTicks, feeTicks, impact float64
	newLack                          float64 // the share of chance that a new quote lacks
}

// cost returns all that a trade of a size costs, given the inventory that each size unit of it moves the price against.
func (t terms) cost(size, exposure float64) float64 {
	return float64(size * (t.shortfallTicks + t.feeTicks + float64(t.impact*exposure)))
}

// termsAt fills in those of every choice at a step.
func (p *problem) termsAt(step int, all []terms) []terms {
	m := p.market
	length := p.lengthOf(step)
	secondsLeft := p.Horizon.Seconds() - p.secondsAt(step) - length/2
	all = all[:0]
	for n := range m.quotes {
		q := &m.quotes[n]
		all = append(all, terms{
			chance: q.rate * length / p.lotSize, newLack: q.newLack,
			shortfallTicks: -q.keptTicks.with(secondsLeft), feeTicks: p.makerTicks, impact: p.impact.Xi * q.impactFactor,
		})
	}
	crossing := p.crossingTerms(float64(p.crossUnits) * p.unitSize)
	crossing.chance = float64(p.crossUnits) / float64(p.unitsInLot)
	return append(all, crossing, terms{})
}

// forLot returns a choice's terms for the lot at hand. A last lot that is smaller than the others is crossed for
// less, and fills sooner. Were all hits small, its chance would rise as its size falls, and were all large, not at
// all: the root lies between.
func (p *problem) forLot(lots int, offers []terms, c choice) terms {
	t := offers[c]
	if lots > 1 {
		return t
	}
	size := p.lot(1)
	t.chance *= math.Sqrt(p.lotSize / size)
	if c == p.crossing() {
		t.chance = min(1, t.chance)
		t.shortfallTicks = p.market.crossing.ticks(min(size, float64(p.crossUnits)*p.unitSize))
	}
	return t
}

// crossingTerms are those of a market order of a size.
func (p *problem) crossingTerms(size float64) terms {
	return terms{
		chance: 1, shortfallTicks: p.market.crossing.ticks(size),
		feeTicks: p.takerTicks, impact: p.impact.Xi,
	}
}

// offersAt is termsAt as a plan weighs them. It rests away from the touch only where that wins by more than the
// standard error of the difference. And it credits a fill with what one keeps on average, whenever it comes:
// it would otherwise put trading off until the horizon hides the mid's later moves. So
//
//	shortfall = doubt - kept(horizon / 2)
//	chance    = rate * step / lot * (1 - lack * exp(-elapsed / seconds in which a quote is new))
func (p *problem) offersAt(step int, offers []terms) []terms {
	offers = p.termsAt(step, offers)
	stillNew := p.market.queue.staysNew(p.secondsAt(step))
	for n := range p.market.quotes {
		q := &p.market.quotes[n]
		offers[n].shortfallTicks = q.doubtTicks - q.keptTicks.with(p.Horizon.Seconds()/2)
		offers[n].chance *= 1 - float64(q.newLack*stillNew)
	}
	return offers
}

// solve works backwards from the horizon.
func (p *problem) solve(ctx context.Context) (rule, error) {
	later := make([]float64, p.lots+1)
	now := make([]float64, p.lots+1)
	for lots := 1; lots <= p.lots; lots++ {
		held := p.held(lots)
		later[lots] = p.crossingTerms(held).cost(held, held/2)
	}
	choices := make([]choice, p.steps*p.lots)
	var offers []terms
	for step := p.steps - 1; step >= 0; step-- {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		offers = p.offersAt(step, offers)
		for lots := range later {
			later[lots] += float64(p.lengthOf(step) * p.holding(p.secondsAt(step+1), p.held(lots)))
		}
		gone := p.secondsAt(step)
		lostSeconds := p.market.queue.lostSeconds(gone, p.Horizon.Seconds()-gone)
		lostFills := lostSeconds * p.market.quotes[joinTouch].rate / p.lotSize
		now[0] = later[0]
		for lots := 1; lots <= p.lots; lots++ {
			// Crossing withdraws the quote, so the next lot starts from the back of the queue. It then misses
			// lostFills of a fill, each of which would have gained V(q-1) - V(q-2) less its own cost.
			var queueCost float64
			if lots > 1 {
				fillCost := offers[joinTouch].cost(p.lot(lots-1), p.exposure(lots-1))
				fillGain := later[lots-1] - later[lots-2] - fillCost
				queueCost = float64(lostFills * max(0, fillGain))
			}
			best, gain := p.bestOffer(offers, lots, later[lots]-later[lots-1], queueCost)
			choices[step*p.lots+lots-1] = best
			now[lots] = later[lots] - gain
		}
		now, later = later, now
	}
	return func(step, lots int) choice { return choices[step*p.lots+lots-1] }, nil
}

// bestOffer returns the choice that gains most over waiting, given what it costs to be left with the lot.
func (p *problem) bestOffer(offers []terms, lots int, keepingCost, queueCost float64) (best choice, gain float64) {
	size := p.lot(lots)
	exposure := p.exposure(lots)
	// Choices often cost the same but for rounding, which must not decide. A tie goes to quoting, and then to waiting.
	tie := 1e-9 * size * p.market.spreadTicks
	gainOf := func(c choice) float64 {
		offer := p.forLot(lots, offers, c)
		return min(offer.chance, 1) * (keepingCost - offer.cost(size, exposure))
	}
	best = p.waiting()
	gain = -tie
	for c := range p.crossing() {
		offered := gainOf(c)
		if offered > gain {
			best = c
			gain = offered
		}
	}
	gain = max(gain, 0)
	crossed := gainOf(p.crossing()) - float64(offers[p.crossing()].chance*queueCost)
	if crossed > gain+tie {
		return p.crossing(), crossed
	}
	return best, gain
}

// ruleOf returns the rule of a policy that only joins, waits and crosses.
func (p *problem) ruleOf(policy replay.Policy) rule {
	return func(step, lots int) choice {
		elapsed := duration(p.secondsAt(step))
		state := replay.State{Elapsed: elapsed, Horizon: p.Horizon, Units: p.lots, UnitsLeft: lots}
		switch policy.Act(state).Move {
		case replay.Join:
			return joinTouch
		case replay.Cross:
			return p.crossing()
		}
		return p.waiting()
	}
}
