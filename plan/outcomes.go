package plan

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"passiveimpact/replay"
)

// drawnOrders is the number of orders behind a range of outcomes. Each is a whole bell curve, so few are needed.
const drawnOrders = 32 * spells

// drawOrders draws the times of some orders' fills. Given those, an order's cost in ticks is normal: the mid's
// moves give it a variance of sigma^2 times the integral of the squared share held.
// The spread at which it trades adds to that, taken as the same for all of its trades.
func (p *problem) drawOrders(choose rule, factors [spells][]float64) []distuv.Normal {
	random := rand.New(rand.NewPCG(1, 1))
	orders := make([]distuv.Normal, drawnOrders) // Sigma holds the integral until the end
	left := slices.Repeat([]int{p.lots}, drawnOrders)
	var offers []terms
	for step := range p.steps {
		offers = p.termsAt(step, offers)
		stillNew := p.market.queue.staysNew(p.secondsAt(step))
		length := p.lengthOf(step)
		for n, lots := range left {
			if lots == 0 {
				continue
			}
			c := choose(step, lots)
			offer := p.forLot(lots, offers, c)
			if random.Float64() < offer.chance*factors[n%spells][c]*(1-offer.newLack*stillNew) {
				orders[n].Mu += offer.cost(p.lot(lots), p.exposure(lots)) / p.Size
				left[n]--
			}
			heldShare := p.held(left[n]) / p.Size
			orders[n].Sigma += float64(heldShare * heldShare * length)
		}
	}
	spreadDeviation := p.market.crossing.scale * p.market.crossing.deviation
	for n, lots := range left {
		held := p.held(lots)
		orders[n].Mu += p.crossingTerms(held).cost(held, held/2) / p.Size
		orders[n].Sigma = math.Hypot(p.market.sigma*math.Sqrt(orders[n].Sigma), spreadDeviation)
	}
	return orders
}

// setOutcomes takes some equally likely orders, and centres them on the forecast's own mean, which is surer.
func (f *Forecast) setOutcomes(orders []distuv.Normal) {
	var means []float64
	var variance float64
	for n := range orders {
		orders[n].Sigma = max(orders[n].Sigma, 1e-9)
		means = append(means, orders[n].Mu)
		variance += orders[n].Variance() / float64(len(orders))
	}
	mean, between := stat.PopMeanVariance(means, nil)
	shift := f.CostTicks - mean
	f.Outcomes = new(replay.QuantilesOf(func(share float64) float64 { return mixtureQuantile(orders, share) + shift }))
	f.RiskTicks = new(math.Sqrt(variance + between))
}

// mixtureQuantile finds, by bisection, the value under which a share of equally likely normals lies.
func mixtureQuantile(normals []distuv.Normal, share float64) float64 {
	low := math.Inf(1)
	high := math.Inf(-1)
	for _, normal := range normals {
		low = min(low, normal.Quantile(share))
		high = max(high, normal.Quantile(share))
	}
	for range 40 {
		middle := (low + high) / 2
		var below float64
		for _, normal := range normals {
			below += normal.CDF(middle)
		}
		if below < share*float64(len(normals)) {
			low = middle
		} else {
			high = middle
		}
	}
	return (low + high) / 2
}
