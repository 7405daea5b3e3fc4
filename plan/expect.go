package plan

import "math"

// negligible is the chance below which a state is no longer followed.
const negligible = 1e-14

// expected holds the means of one way to work an order. Ticks are for each size unit of it.
type expected struct {
	shortfallTicks, impactTicks, feeTicks float64
	passiveShare, beyondShare             float64
	seconds                               float64 // to finish
	// of the order, by choice; the final market order counts as crossing
	shares []float64
}

func (e *expected) costTicks() float64 { return e.shortfallTicks + e.impactTicks + e.feeTicks }

// rateFactors returns, for each spell, what multiplies the chance of each choice. errors shifts every rate by that
// many standard errors.
func (p *problem) rateFactors(errors float64) (factors [spells][]float64) {
	for _, q := range p.market.quotes {
		for spell, factor := range spellFactors(q.burstVariance) {
			factors[spell] = append(factors[spell], factor*math.Exp(errors*q.rateError))
		}
	}
	for spell := range factors {
		factors[spell] = append(factors[spell], 1, 1)
	}
	return factors
}

// chances are those of one number of units left, in each spell. fresh is the part of all in which the quote is new.
type chances struct {
	all, fresh [spells]float64
}

func (c *chances) total() (sum float64) {
	for _, chance := range c.all {
		sum += chance
	}
	return sum
}

// expect follows the chance of each number of units left through the steps.
func (p *problem) expect(choose rule, factors [spells][]float64) expected {
	e := expected{shares: make([]float64, p.waiting()+1)}
	states := make([]chances, p.units+1)
	for spell := range spells {
		states[p.units].all[spell] = 1.0 / spells
		states[p.units].fresh[spell] = 1.0 / spells
	}
	var offers []terms
	for step := range p.steps {
		offers = p.termsAt(step, offers)
		length := p.lengthOf(step)
		staysNew := p.market.queue.staysNew(length)
		for units := max(1, p.units-step); units <= p.units; units++ {
			here := &states[units]
			next := &states[units-1]
			present := here.total()
			if present < negligible {
				continue
			}
			c := choose(step, units)
			var traded float64
			for spell := range spells {
				chance := min(1, offers[c].chance*factors[spell][c])
				moved := float64(chance * (here.all[spell] - float64(offers[c].newLack*here.fresh[spell])))
				movedFresh := float64(chance * (1 - offers[c].newLack) * here.fresh[spell])
				here.all[spell] -= moved
				here.fresh[spell] = (here.fresh[spell] - movedFresh) * staysNew
				if c >= p.crossing() {
					here.fresh[spell] = here.all[spell]
					movedFresh = moved
				}
				next.all[spell] += moved
				next.fresh[spell] += movedFresh
				traded += moved
			}
			e.seconds += float64(length * present)
			offer := offers[c]
			if units == p.units && c < p.crossing() {
				offer.shortfallTicks -= p.firstUnitGain(step)
			}
			e.add(p, c, offer, traded, p.unit(units), p.exposure(units))
		}
	}
	for units := 1; units <= p.units; units++ {
		held := p.held(units)
		e.add(p, p.crossing(), p.crossingTerms(held), states[units].total(), held, held/2)
	}
	return e
}

// add counts a trade of a size that has some chance.
func (e *expected) add(p *problem, c choice, offer terms, chance, size, exposure float64) {
	share := chance * size / p.Size
	e.shares[c] += share
	e.shortfallTicks += float64(share * offer.shortfallTicks)
	e.impactTicks += float64(share * offer.impact * exposure)
	e.feeTicks += float64(share * offer.feeTicks)
	if c < p.crossing() {
		e.passiveShare += share
	} else if share > 0 {
		e.beyondShare += float64(share * p.market.crossing.beyondShare(size))
	}
}

// estimationError returns the standard error of a rule's expected shortfall. The errors of what fills keep, of
// their rates and of crossing are taken as independent of one another, and each as common to all depths.
func (p *problem) estimationError(choose rule, mean expected) float64 {
	var kept float64
	for n, q := range p.market.quotes {
		kept += float64(mean.shares[n] * q.keptError)
	}
	rates := p.expect(choose, p.rateFactors(-1)).shortfallTicks - mean.shortfallTicks
	crossing := mean.shares[p.crossing()] * p.market.crossing.ticks(p.unitSize) * p.market.crossing.error
	kept = math.Hypot(kept, p.firstUnitError(mean.passiveShare))
	return math.Hypot(kept, math.Hypot(rates, crossing))
}
