package plan

import (
	"math"

	"passiveimpact/internal/impact"
)

// negligible is the chance below which a state is no longer followed.
const negligible = 1e-14

// expectedForecast is the forecast by the probes alone, for estimates that have no tapes to rehearse on.
func (p *problem) expectedForecast(choose rule) Forecast {
	factors := p.rateFactors(0)
	mean := p.expect(choose, factors)
	f := Forecast{
		ShortfallTicks: around(mean.shortfallTicks, normal975*p.estimationError(choose, mean)),
		FeeTicks:       mean.feeTicks,
		PassiveShare:   min(mean.passiveShare, 1), BeyondShare: mean.beyondShare, SecondsToFinish: mean.seconds,
	}
	concave := impact.Model{Strength: p.impact.Strength, Rho: p.impact.Rho}
	p.setImpact(&f, mean.impactTicks+concave.EvenPaceTicks(p.Size, mean.seconds))
	if p.market.sigma > 0 {
		f.setOutcomes(p.drawOrders(choose, factors))
	}
	return f
}

// expected holds the means of one way to work an order. Ticks are for each size unit of it.
type expected struct {
	shortfallTicks, impactTicks, feeTicks float64
	passiveShare, beyondShare             float64
	seconds                               float64 // to finish
	// of the order, by choice; the final market order counts as crossing
	shares []float64
}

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

// chances are those of one number of lots left, in each spell. fresh is the part of all in which the quote is new.
type chances struct {
	all, fresh [spells]float64
}

func (c *chances) total() (sum float64) {
	for _, chance := range c.all {
		sum += chance
	}
	return sum
}

// expect follows the chance of each number of lots left through the steps.
func (p *problem) expect(choose rule, factors [spells][]float64) expected {
	e := expected{shares: make([]float64, p.waiting()+1)}
	states := make([]chances, p.lots+1)
	for spell := range spells {
		states[p.lots].all[spell] = 1.0 / spells
		states[p.lots].fresh[spell] = 1.0 / spells
	}
	var offers []terms
	for step := range p.steps {
		offers = p.termsAt(step, offers)
		length := p.lengthOf(step)
		staysNew := p.market.queue.staysNew(length)
		for lots := max(1, p.lots-step); lots <= p.lots; lots++ {
			here := &states[lots]
			next := &states[lots-1]
			present := here.total()
			if present < negligible {
				continue
			}
			c := choose(step, lots)
			offer := p.forLot(lots, offers, c)
			var traded float64
			for spell := range spells {
				// An old quote fills with this chance, and a new one with (1 - newLack) of it.
				chance := min(1, offer.chance*factors[spell][c])
				moved := float64(chance * (here.all[spell] - float64(offer.newLack*here.fresh[spell])))
				movedFresh := float64(chance * (1 - offer.newLack) * here.fresh[spell])
				here.all[spell] -= moved
				here.fresh[spell] = (here.fresh[spell] - movedFresh) * staysNew
				if c >= p.crossing() { // no quote stands, so the next one is new
					here.fresh[spell] = here.all[spell]
					movedFresh = moved
				}
				next.all[spell] += moved
				next.fresh[spell] += movedFresh
				traded += moved
			}
			e.seconds += float64(length * present)
			if lots == p.lots && c < p.crossing() {
				offer.shortfallTicks -= p.firstUnitGain(step)
			}
			e.add(p, c, offer, traded, p.lot(lots), p.exposure(lots))
		}
	}
	// What is left at the horizon is one market order.
	for lots := 1; lots <= p.lots; lots++ {
		held := p.held(lots)
		e.add(p, p.crossing(), p.crossingTerms(held), states[lots].total(), held, held/2)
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
		e.beyondShare += float64(share * p.market.crossing.beyondShare(size*offer.chance))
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
	crossing := mean.shares[p.crossing()] * p.market.crossing.ticks(min(p.Size, p.unitSize)) * p.market.crossing.error
	kept = math.Hypot(kept, p.firstUnitError(mean.passiveShare))
	return math.Hypot(kept, math.Hypot(rates, crossing))
}
