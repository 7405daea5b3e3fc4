package solver

import (
	"math"
	"slices"
)

// Limits within which the series is quicker than collocation.
const (
	maxSeriesInventory = 100
	maxSeriesTries     = 150
	maxSeriesGrowth    = 60 // of one piece: the log of the largest sum of terms
)

// seriesTolerance bounds the last Chebyshev coefficient of a piece.
const seriesTolerance = 1e-8

// A series solves a small order with m = k, permanent impact and no target, the baseline nine times as fast as
// collocation does. There the gain is c(q) * exp(v(q-1) - v(q)), so w = exp(v) follows a linear system:
//
//	dw(q)/dtau = c(q) * w(q-1) - penalty(q) * w(q)
//
// Since w overflows, each piece of time follows z = exp(shift * elapsed) * w / w(start), which starts at 1:
//
//	dz(q)/dtau = gain(q) * z(q-1) + (shift - penalty(q)) * z(q)
//
// with the gains of the piece's start. The shift is the largest penalty, so no term of z's Taylor series is negative
// and no digits cancel.
type series struct {
	equation
	shift float64
	// By inventory:
	start, gains, damping []float64 // damping is shift - penalty
	terms                 []float64 // the newest of the Taylor series
	rises                 [][]float64
}

// solveBySeries returns false if the model does not suit a series.
func solveBySeries(m Model) (*Policy, bool) {
	linear := m.Rho == 0 && len(m.Target) == 0 && (m.M == m.K || m.Eta == 0)
	if !linear || m.Inventory > maxSeriesInventory {
		return nil, false
	}
	s := newSeries(m)
	if s.shift*m.Horizon > maxSeriesGrowth*maxSeriesTries/2 {
		return nil, false
	}
	levels := make([]level, m.Inventory+1)
	for q := range levels {
		const usualPieces = 32
		levels[q].coefs = make([]float64, 0, usualPieces*s.shape().terms)
	}
	breaks := []float64{0}
	from := 0.0
	h := m.Horizon
	worst := 0.0
	for tries := 0; from < m.Horizon; tries++ {
		fastest := s.setGains(from)
		h = min(h, maxSeriesGrowth/fastest)
		if tries == maxSeriesTries || !(h > 1e-6*m.Horizon) {
			return nil, false
		}
		to := min(from+h, m.Horizon)
		tail := s.try(to-from, fastest)
		if tail <= seriesTolerance {
			s.accept(levels)
			breaks = append(breaks, to)
			worst = max(worst, tail)
			from = to
		}
		// The tail grows as h^degree.
		h *= min(2, 0.9*math.Pow(seriesTolerance/tail, 1/float64(s.scheme.degree)))
	}
	for q := range levels {
		levels[q].breaks = breaks
	}
	p := s.policyOf(levels)
	p.accuracy = Accuracy{Depth: 2 * worst / m.K, Value: worst / m.K}
	return p, true
}

func newSeries(m Model) *series {
	s := &series{equation: equation{model: m, rule: optimalRule(m), scheme: permanentScheme, grid: permanentGrid()}}
	s.shift = s.penalty(float64(m.Inventory), 0)
	for units := range m.Inventory + 1 {
		q := float64(units)
		s.start = append(s.start, -m.K*m.Alpha*q*q)
		s.damping = append(s.damping, s.shift-s.penalty(q, 0))
		s.rises = append(s.rises, make([]float64, s.scheme.degree))
	}
	s.gains = make([]float64, m.Inventory+1)
	s.terms = make([]float64, m.Inventory+1)
	return s
}

// setGains sets the gains at the start of a piece, and returns a bound on the rate at which any z grows.
func (s *series) setGains(left float64) (fastest float64) {
	fastest = s.shift
	for q := 1; q < len(s.start); q++ {
		units := float64(q)
		s.gains[q] = s.rule(state{q: units, left: left, cost: s.start[q] - s.start[q-1], exposed: units}).gain
		fastest = max(fastest, s.gains[q]+s.damping[q])
	}
	return fastest
}

// try sets how far each value rises by each node of a piece of length h.
// It returns the largest last Chebyshev coefficient of the polynomials through them.
func (s *series) try(h, fastest float64) (tail float64) {
	nodes := s.scheme.nodes
	powers := slices.Repeat([]float64{1}, len(nodes))
	for q, sums := range s.rises {
		s.terms[q] = 1
		copy(sums, powers)
	}
	// No term n is above (fastest * h)^n / n!, and no sum is below 1.
	for n, bound := 1.0, 1.0; bound > 1e-15; n++ {
		bound *= fastest * h / n
		for i, node := range nodes {
			powers[i] *= node
		}
		s.addTerm(h/n, powers)
	}
	for _, rises := range s.rises {
		for i, sum := range rises {
			rises[i] = math.Log(sum) - s.shift*h*nodes[i]
		}
		tail = max(tail, math.Abs(s.scheme.tail(rises)))
	}
	return tail
}

// addTerm adds term n of each series to its sums. scale is h / n, and powers are the nodes to the power n.
func (s *series) addTerm(scale float64, powers []float64) {
	lower := 0.0 // term n-1 of the level below
	for q, last := range s.terms {
		term := scale * (s.gains[q]*lower + s.damping[q]*last)
		sums := s.rises[q][:len(powers)]
		for i, power := range powers {
			sums[i] += term * power
		}
		s.terms[q] = term
		lower = last
	}
}

// accept appends the piece just tried to each level, and moves the start to its end.
func (s *series) accept(levels []level) {
	for q, rises := range s.rises {
		levels[q].coefs = s.scheme.appendPolynomial(levels[q].coefs, s.start[q], rises)
		s.start[q] += rises[len(rises)-1]
	}
}
