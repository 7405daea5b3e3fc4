package simulate

import (
	"context"
	"math"
	"sort"

	"passiveimpact/solver"
)

// The columns of outcomes.
const (
	finalInventory = iota
	pnl
	shortfall // NaN on a path with no fill
	tradingTime
	objective
	// certain is the objective with the noise in the mid replaced by its CARA price, -gamma/2 times its
	// variance. It has the same certainty equivalent as the objective, and a far lighter tail.
	certain
	columns
)

// batchPaths is the unit of work. Sums are formed in each batch and merged in order, whoever ran it.
const batchPaths = 256

// outcomes holds the metrics of one batch of paths.
type outcomes [columns][]float64

// A runner turns paths of one scenario into outcomes. It may be used from many goroutines.
type runner struct {
	market solver.Model
	walker walker
	target targetArea
}

func newRunner(s scenario) *runner {
	return &runner{s.market, s.walker(), newTargetArea(s.market.Target, s.market.Horizon)}
}

// A traveller walks one path after another. Each worker keeps its own, so that paths allocate nothing.
type traveller struct {
	dice     *dice
	position position
}

func newTraveller() *traveller { return &traveller{dice: newDice()} }

// A batch is some consecutive paths of one seed.
type batch struct {
	seed         uint64
	first, count int
}

// run sets out to the outcomes of a batch, and adds their fills to f if that is set.
// Once ctx is done the outcomes are cut short, and mean nothing.
func (r *runner) run(ctx context.Context, t *traveller, b batch, out *outcomes, f *fan) {
	for column := range out {
		out[column] = out[column][:0]
	}
	for path := range b.count {
		t.dice.start(b.seed, b.first+path)
		for column, value := range r.path(ctx, t, f) {
			out[column] = append(out[column], value)
		}
	}
}

// path works as for a sale; a purchase is its mirror image, with the same metrics.
func (r *runner) path(ctx context.Context, t *traveller, f *fan) (out [columns]float64) {
	const fillsBetweenChecks = 64 // one path of thousands of units can take seconds
	m := &r.market
	d := t.dice
	p := &t.position
	firstNormal, secondNormal := d.normals()
	*p = position{units: m.Inventory}
	var fills, earned, times, rankedTimes, tracked float64
	for p.units > 0 {
		if (m.Inventory-p.units)%fillsBetweenChecks == 0 && ctx.Err() != nil {
			break
		}
		depth, filled := r.walker.nextFill(p, d.ExpFloat64())
		if !filled {
			break
		}
		p.units--
		fills++
		earned += depth - p.impact
		times += p.seconds
		rankedTimes += fills * p.seconds
		if len(r.target.times) > 0 {
			tracked += r.target.until(p.seconds)
		}
		if f != nil {
			f.add(p.seconds, p.units)
		}
	}
	left := float64(p.units)

	// With W the Brownian motion, the fills gain the sum of W at their times, and the whole order
	// gains that plus left * W(T), which is the integral of the inventory against W.
	fillVariance := max(0, (2*fills+1)*times-2*rankedTimes)
	squares := fillVariance + 2*left*times + left*left*m.Horizon // the integral of the squared inventory
	noise := math.Sqrt(squares) * firstNormal
	fillNoise := noise
	if left > 0 {
		shared := (fillVariance + left*times) / squares
		fillNoise = shared*noise + math.Sqrt(max(0, fillVariance-shared*shared*squares))*secondNormal
	}

	gain := earned - left*p.impact
	penalty := m.Alpha * left * left
	if m.Gamma == 0 {
		penalty += m.Phi * (squares - 2*(tracked+left*r.target.whole) + r.target.squares)
	}
	out[finalInventory] = left
	out[tradingTime] = p.seconds
	out[pnl] = gain + m.Sigma*noise
	out[objective] = out[pnl] - penalty
	out[certain] = gain - penalty - m.Gamma*m.Sigma*m.Sigma*squares/2
	out[shortfall] = math.NaN()
	if fills > 0 {
		out[shortfall] = -(earned + m.Sigma*fillNoise) / fills
	}
	return out
}

// targetArea holds the integrals of a target schedule from time 0.
type targetArea struct {
	times, units, areas []float64 // at each corner
	whole, squares      float64   // of the target and of its square, to the horizon
}

func newTargetArea(s solver.Schedule, horizon float64) (a targetArea) {
	if len(s) == 0 {
		return a
	}
	a.times = []float64{0}
	a.units = []float64{s.At(0)}
	a.areas = []float64{0}
	for _, p := range s {
		last := len(a.times) - 1
		to := min(p.Seconds, horizon)
		if to <= a.times[last] {
			continue
		}
		h := to - a.times[last]
		u := a.units[last]
		v := s.At(to)
		a.whole += h * (u + v) / 2
		a.squares += h * (u*u + u*v + v*v) / 3
		a.times = append(a.times, to)
		a.units = append(a.units, v)
		a.areas = append(a.areas, a.whole)
	}
	return a
}

func (a *targetArea) until(seconds float64) float64 {
	i := sort.SearchFloat64s(a.times[1:len(a.times)-1], seconds)
	h := seconds - a.times[i]
	return a.areas[i] + h*(a.units[i]+h/2*(a.units[i+1]-a.units[i])/(a.times[i+1]-a.times[i]))
}
