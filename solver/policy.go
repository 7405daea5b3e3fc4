package solver

import "math"

// A Policy is the solution of a Model. It may be used from many goroutines.
type Policy struct {
	model    Model
	accuracy Accuracy
	rule     rule
	shape    shape
	nodes    []float64 // of the impact grid
	levels   []level
	peak     float64 // see PeakImpact
	reach    float64 // see MaxImpact
}

// Accuracy is the estimated numerical error of a policy: how far it moved when the solver last refined it.
type Accuracy struct {
	Depth float64 `json:"depth"` // price; the largest over a lattice of states in which the quote could fill
	Value float64 `json:"value"` // price * unit
}

// Model returns the problem that p solves.
func (p *Policy) Model() Model { return p.model }

// Accuracy returns the estimated numerical error.
func (p *Policy) Accuracy() Accuracy { return p.accuracy }

// PeakImpact returns the highest impact, in price, on a typical path. It is 0 unless impact is transient.
func (p *Policy) PeakImpact() float64 { return p.peak / p.model.K }

// MaxImpact returns the impact, in price, up to which a transient policy was solved and its accuracy
// estimated. Further out Depth extrapolates. It is 0 unless impact is transient.
func (p *Policy) MaxImpact() float64 { return p.reach / p.model.K }

// Value returns the expected objective of the whole order, theta(0, Inventory), in price * unit.
// Under CARA utility it is the certainty equivalent.
func (p *Policy) Value() float64 {
	var v [1]float64
	p.levels[p.model.Inventory].values(p.shape, p.model.Horizon, 0, 1, v[:], 1)
	return v[0] / p.model.K
}

// Depth returns how far from the mid to rest the order, in price: above it for a sale and below it for
// a purchase. A negative depth crosses the mid. The state is the time since the start, the units still to
// trade, and how far the order's own impact has moved the mid against it, which matters only with Rho.
//
// quote is false when the best action is not to quote, and when the state is outside the problem:
// a time not from 0 to Horizon, units not from 1 to Inventory, or a negative impact. Depth does not allocate.
func (p *Policy) Depth(seconds float64, units int, impact float64) (depth float64, quote bool) {
	m := &p.model
	if !(seconds >= 0 && seconds <= m.Horizon && impact >= 0) || units < 1 || units > m.Inventory {
		return 0, false
	}
	depth = p.act(m.Horizon-seconds, units, impact*m.K).depth / m.K
	if !(math.Abs(depth) < math.Inf(1)) {
		return 0, false
	}
	return depth, true
}

func (p *Policy) act(left float64, q int, impact float64) action {
	s := state{q: float64(q), left: left, exposed: float64(q)}
	switch {
	case left == 0:
		s.cost = -p.model.K * p.model.Alpha * (2*s.q - 1)
	case p.shape.nodes == 1:
		var v [2]float64
		p.levels[q].values(p.shape, left, 0, 1, v[:], 1)
		p.levels[q-1].values(p.shape, left, 0, 1, v[1:], 1)
		s.cost = v[0] - v[1]
	default:
		s.cost, s.exposed = p.interpolate(left, q, impact)
	}
	return p.rule(s)
}

// interpolate reads a transient policy through the cubic on the four nearest nodes, and along a line beyond the last.
func (p *Policy) interpolate(left float64, q int, impact float64) (cost, exposed float64) {
	first := 0
	for n := len(p.nodes) - 3; n > 1; {
		half := n / 2
		if p.nodes[first+half+1] <= impact {
			first += half
		}
		n -= half
	}
	var upper, lower [4]float64
	p.levels[q].values(p.shape, left, first, 4, upper[:], 1)
	p.levels[q-1].values(p.shape, left, first, 4, lower[:], 1)
	x := (*[4]float64)(p.nodes[first:])
	inside := min(impact, x[3])
	value, slope := cubic(x, &upper, inside)
	lowerValue, lowerSlope := cubic(x, &lower, inside)
	return value - lowerValue + (slope-lowerSlope)*(impact-inside), max(0, float64(q)-slope)
}

// cubic returns the value and the derivative of the polynomial through four points, in Newton's form.
func cubic(x, y *[4]float64, at float64) (value, slope float64) {
	d01 := (y[1] - y[0]) / (x[1] - x[0])
	d12 := (y[2] - y[1]) / (x[2] - x[1])
	d23 := (y[3] - y[2]) / (x[3] - x[2])
	d012 := (d12 - d01) / (x[2] - x[0])
	d123 := (d23 - d12) / (x[3] - x[1])
	d0123 := (d123 - d012) / (x[3] - x[0])
	second := d012 + (at-x[2])*d0123
	first := d01 + (at-x[1])*second
	return y[0] + (at-x[0])*first, first + (at-x[0])*(second+(at-x[1])*d0123)
}
