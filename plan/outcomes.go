package plan

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"passiveimpact/replay"
)

// drawnOrders is the number of orders behind a range of outcomes. Each is a whole bell curve, so few are needed.
const drawnOrders = 32 * spells

// outcomes returns the quantiles of one order's cost, in ticks. It draws the times of fills. Given those, the mid's
// moves add a normal term, whose variance is sigma^2 times the integral of the squared size held.
// The spread at which it trades adds another, taken as the same for all of its trades.
func (p *problem) outcomes(choose rule, factors [spells][]float64, meanTicks float64) replay.Quantiles {
	random := rand.New(rand.NewPCG(1, 1))
	orders := make([]distuv.Normal, drawnOrders) // Sigma holds the integral until the end
	left := slices.Repeat([]int{p.units}, drawnOrders)
	var offers []terms
	for step := range p.steps {
		offers = p.termsAt(step, offers)
		stillNew := p.market.queue.staysNew(p.secondsAt(step))
		length := p.lengthOf(step)
		for n, units := range left {
			if units == 0 {
				continue
			}
			c := choose(step, units)
			if random.Float64() < offers[c].chance*factors[n%spells][c]*(1-offers[c].newLack*stillNew) {
				orders[n].Mu += offers[c].cost(p.unit(units), p.exposure(units)) / p.Size
				left[n]--
			}
			heldShare := p.held(left[n]) / p.Size
			orders[n].Sigma += float64(heldShare * heldShare * length)
		}
	}
	spreadDeviation := p.market.crossing.scale * p.market.crossing.deviation
	var drawnMean float64
	for n, units := range left {
		held := p.held(units)
		orders[n].Mu += p.crossingTerms(held).cost(held, held/2) / p.Size
		orders[n].Sigma = max(math.Hypot(p.market.sigma*math.Sqrt(orders[n].Sigma), spreadDeviation), 1e-9)
		drawnMean += orders[n].Mu / drawnOrders
	}
	shift := meanTicks - drawnMean // centres the few draws on the exact mean
	return replay.QuantilesOf(func(share float64) float64 { return mixtureQuantile(orders, share) + shift })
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
