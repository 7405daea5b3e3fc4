package solver

import "math"

// Inside this package every price is multiplied by k. The equations then hold the same numbers whether
// the model is in ticks or in dollars, and one tolerance suits them all: an error of 0.001 in a depth
// is an error of 0.1% in its fill rate.

// An action is a quote, and what it adds to the value equation.
type action struct {
	depth float64 // +Inf: no quote
	gain  float64 // the Hamiltonian, per second
	fills float64 // -d gain / d cost; without CARA, the fill rate
	push  float64 // -d gain / d exposed: the rate of impact
}

// A state is what the choice of a quote depends on.
type state struct {
	q       float64
	left    float64 // seconds to the horizon
	cost    float64 // the value given up by a fill: theta(q) - theta(q-1)
	exposed float64 // the units that further impact will harm: q - dpsi/di
}

// A rule chooses the action in a state.
type rule func(state) action

// optimalRule returns the rule that maximises the Hamiltonian of m.
func optimalRule(m Model) rule {
	switch {
	case m.Gamma > 0:
		return caraRule(m)
	case m.M == m.K || m.Eta == 0:
		return equalDecayRule(m)
	}
	return lambertRule(m)
}

func equalDecayRule(m Model) rule {
	perFill := m.K * m.Eta / m.Lambda
	return func(s state) action {
		depth := 1 + s.cost + perFill*s.exposed
		fills := m.Lambda * math.Exp(-depth)
		return action{depth, fills, fills, perFill * fills}
	}
}

// lambertRule maximises lambda*exp(-x)*(x - cost) - k*eta*exposed*exp(-mu*x), where mu = m/k.
// With x = 1 + cost + y, the first-order condition is y = a*exp(-(mu-1)*y), so (mu-1)*y = W((mu-1)*a).
// For mu < 1 that point beats not quoting only while W > -mu.
func lambertRule(m Model) rule {
	mu, excess := m.M/m.K, (m.M-m.K)/m.K
	perFill := m.K * m.Eta / m.Lambda
	withdrawAt := -mu * math.Exp(-mu)
	return func(s state) action {
		scale := excess * mu * perFill * s.exposed
		exponent := -excess * (1 + s.cost)
		var w float64
		switch z := scale * math.Exp(exponent); {
		case scale == 0:
			fills := m.Lambda * math.Exp(-1-s.cost)
			return action{1 + s.cost, fills, fills, 0}
		case excess < 0 && z <= withdrawAt:
			return action{depth: math.Inf(1)}
		case math.IsInf(z, 1):
			w = lambertWExp(max(1, math.Log(scale)+exponent))
		default:
			w = lambertW(z)
		}
		y := w / excess
		depth := 1 + s.cost + y
		if w > 100 { // cost and y nearly cancel
			depth = math.Log(scale/w) / excess
		}
		fills := m.Lambda * math.Exp(-depth)
		return action{depth, fills * (1 + w/mu), fills, fills * y / (mu * s.exposed)}
	}
}

// caraRule is the paper's remark on CARA utility, written for log w.
func caraRule(m Model) rule {
	aversion := m.Gamma / m.K
	markup := make([]float64, m.Inventory+1)
	for q := range markup {
		markup[q] = (math.Log1p(aversion) - math.Log1p(-m.Gamma*m.Eta*float64(q)/m.Lambda)) / aversion
	}
	return func(s state) action {
		depth := s.cost + markup[int(s.q)]
		gain := (m.Lambda - m.Gamma*m.Eta*s.q) / (1 + aversion) * math.Exp(-depth)
		return action{depth: depth, gain: gain, fills: gain}
	}
}

// fixedRule quotes at one depth whatever the state, so its value equation gives that policy's worth.
// Impact then builds up at a known pace, and only its net rate matters: transient impact needs no state.
func fixedRule(m Model, depth float64) rule {
	fills := m.Lambda * math.Exp(-depth)
	push := m.K * m.Eta * math.Exp(-m.M/m.K*depth)
	aversion := m.Gamma / m.K
	return func(s state) action {
		harm := s.q * push * math.Exp(-m.Rho*(m.Horizon-s.left))
		if aversion == 0 {
			return action{depth: depth, gain: fills*(depth-s.cost) - harm, fills: fills}
		}
		loss := math.Expm1(-aversion * (depth - s.cost))
		return action{depth: depth, gain: -fills*loss/aversion - harm, fills: fills * (1 + loss)}
	}
}
