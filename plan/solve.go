package plan

import (
	"context"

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

// A rule gives the choice at a step, with some units left.
type rule func(step, units int) choice

// terms are what a choice brings in one step: a chance of trading the unit at hand, and then for each size unit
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
	xi := valueOr(m.xi, 0)
	length := p.lengthOf(step)
	secondsLeft := p.Horizon.Seconds() - p.secondsAt(step) - length/2
	all = all[:0]
	for n := range m.quotes {
		q := &m.quotes[n]
		all = append(all, terms{
			chance: q.rate * length / p.unitSize, newLack: q.newLack,
			shortfallTicks: -q.keptTicks.with(secondsLeft), feeTicks: p.makerTicks, impact: xi * q.impactFactor,
		})
	}
	return append(all, p.crossingTerms(p.unitSize), terms{})
}

// crossingTerms are those of a market order of a size.
func (p *problem) crossingTerms(size float64) terms {
	return terms{
		chance: 1, shortfallTicks: p.market.crossing.ticks(size),
		feeTicks: p.takerTicks, impact: valueOr(p.market.xi, 0),
	}
}

// offersAt is termsAt as a plan weighs them. It rests away from the touch only where that wins by more than the
// standard error of the difference. And it credits a fill with what one keeps on average, whenever it comes:
// it would otherwise put trading off until the horizon hides the mid's later moves.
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
	later := make([]float64, p.units+1)
	now := make([]float64, p.units+1)
	for units := 1; units <= p.units; units++ {
		held := p.held(units)
		later[units] = p.crossingTerms(held).cost(held, held/2)
	}
	choices := make([]choice, p.steps*p.units)
	var offers []terms
	for step := p.steps - 1; step >= 0; step-- {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		offers = p.offersAt(step, offers)
		target := p.unitSize * p.Target.At(p.secondsAt(step+1))
		riskWeight := p.riskWeight * p.lengthOf(step)
		for units := range later {
			stray := p.held(units) - target
			later[units] += float64(riskWeight * stray * stray)
		}
		gone := p.secondsAt(step)
		lostSeconds := p.market.queue.lostSeconds(gone, p.Horizon.Seconds()-gone)
		lostFills := lostSeconds * p.market.quotes[joinTouch].rate / p.unitSize
		now[0] = later[0]
		for units := 1; units <= p.units; units++ {
			// Crossing withdraws the quote, so the next unit starts from the back of the queue.
			var queueCost float64
			if units > 1 {
				fillCost := offers[joinTouch].cost(p.unit(units-1), p.exposure(units-1))
				fillGain := later[units-1] - later[units-2] - fillCost
				queueCost = float64(lostFills * max(0, fillGain))
			}
			best, gain := p.bestOffer(offers, units, later[units]-later[units-1], queueCost)
			choices[step*p.units+units-1] = best
			now[units] = later[units] - gain
		}
		now, later = later, now
	}
	return func(step, units int) choice { return choices[step*p.units+units-1] }, nil
}

// bestOffer returns the choice that gains most over waiting, given what it costs to be left with the unit.
func (p *problem) bestOffer(offers []terms, units int, keepingCost, queueCost float64) (best choice, gain float64) {
	size := p.unit(units)
	exposure := p.exposure(units)
	// Choices often cost the same but for rounding, which must not decide. A tie goes to quoting, and then to waiting.
	tie := 1e-9 * size * p.market.spreadTicks
	gainOf := func(c choice) float64 {
		return min(offers[c].chance, 1) * (keepingCost - offers[c].cost(size, exposure))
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
	crossed := gainOf(p.crossing()) - queueCost
	if crossed > gain+tie {
		return p.crossing(), crossed
	}
	return best, gain
}

// ruleOf returns the rule of a policy that only joins, waits and crosses.
func (p *problem) ruleOf(policy replay.Policy) rule {
	return func(step, units int) choice {
		elapsed := duration(p.secondsAt(step))
		state := replay.State{Elapsed: elapsed, Horizon: p.Horizon, Units: p.units, UnitsLeft: units}
		switch policy.Act(state).Move {
		case replay.Join:
			return joinTouch
		case replay.Cross:
			return p.crossing()
		}
		return p.waiting()
	}
}
