package simulate

import (
	"math"
	"math/rand/v2"

	"passiveimpact/solver"
)

// A strategy quotes as solver.Policy.Depth does.
type strategy struct {
	depth      func(seconds float64, units int, impact float64) (float64, bool)
	seesImpact bool
}

func follow(p *solver.Policy) strategy { return strategy{p.Depth, p.Model().Rho > 0} }

// A scenario is a strategy in a market, which need not be the one that it was made for.
type scenario struct {
	market solver.Model
	strategy
}

// rates are what a quote does each second.
type rates struct {
	depth float64
	fills float64 // 0 when there is no quote
	push  float64 // price
}

func (s *scenario) rates(seconds float64, units int, impact float64) rates {
	m := &s.market
	depth, quote := s.depth(min(seconds, m.Horizon), units, max(impact, 0))
	if !quote {
		return rates{}
	}
	// A large terminal penalty quotes so far through the mid at the horizon that the rate would overflow.
	const maxExponent = 300
	decay := math.Exp(min(maxExponent, -m.K*depth))
	r := rates{depth, m.Lambda * decay, m.Eta * decay}
	if m.M != m.K {
		r.push = m.Eta * math.Exp(min(maxExponent, -m.M*depth))
	}
	return r
}

// activity measures fills and impact on one scale: an impact of 1/k changes a fill rate as much as it can matter.
func (s *scenario) activity(r rates) float64 { return r.fills + s.market.K*r.push }

// A position is the state of a path.
type position struct {
	seconds float64
	units   int
	impact  float64
	step    float64 // the length that the stepper will try next
}

// A walker moves p to its next fill, which comes when the integral of the fill rate reaches clock,
// or else to the horizon. It leaves p.units as it is.
type walker interface {
	nextFill(p *position, clock float64) (depth float64, filled bool)
}

// walker returns the quickest walker that suits s.
func (s *scenario) walker() walker {
	if s.market.Rho == 0 && !s.seesImpact {
		return newTable(s)
	}
	return stepper{s}
}

// dice are the random numbers of one path at a time.
type dice struct {
	source rand.PCG
	*rand.Rand
}

func newDice() *dice {
	d := &dice{}
	d.Rand = rand.New(&d.source)
	return d
}

// start gives each seed and path a stream of its own.
func (d *dice) start(seed uint64, path int) {
	key := scramble(scramble(seed) + uint64(path))
	d.source.Seed(key, scramble(key^seed))
}

// scramble is one step of SplitMix64.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// normals returns a path's two Gaussian draws. They come before its clocks, so that they are the same
// however many fills follow.
func (d *dice) normals() (first, second float64) { return d.NormFloat64(), d.NormFloat64() }
