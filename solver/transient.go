package solver

import (
	"context"
	"errors"
	"fmt"
	"math"

	"passiveimpact/internal/progress"
)

const (
	coarsestIntervals = 8
	// MaxImpactDecays bounds Options.MaxImpact times K, far beyond any market:
	// at that distance the fill rate has fallen by exp(-1e4).
	MaxImpactDecays = 1e4
)

// A span is the range of impacts that a transient policy must cover, times k.
type span struct {
	peak  float64 // on a typical path
	reach float64 // on any likely path, or asked for
}

func (s span) equation(m Model, refinement int) equation {
	// The value turns over distances of 1 or more, and the far end of the grid only closes it.
	g := newGrid(coarsestIntervals<<refinement, 1+s.peak, 2*s.reach+4)
	return equation{m, optimalRule(m), transientScheme, g, 0.02 * math.Pow(8, -float64(refinement)), rounding}
}

func (s span) solve(ctx context.Context, m Model, refinement int) (p *Policy, coefficients int, err error) {
	intervals := coarsestIntervals << refinement
	p, coefficients, err = s.equation(m, refinement).policy(ctx, fmt.Sprintf("solving at %d impacts", intervals+1))
	if err == nil {
		p.peak = s.peak
		p.reach = s.reach
	}
	return p, coefficients, err
}

// solveTransient halves the spacing in impact, and tightens the steps in time to match, until the policy settles.
func solveTransient(ctx context.Context, m Model, asked float64, rough bool) (*Policy, error) {
	s, last, err := findSpan(ctx, m, asked)
	if err != nil {
		return nil, err
	}
	for refinement := 1; ; refinement++ {
		p, coefficients, err := s.solve(ctx, m, refinement)
		if refinement > 1 && (errors.Is(err, errTooLarge) || errors.Is(err, errTooSharp)) {
			return last, nil // its accuracy is known
		}
		if err != nil {
			return nil, err
		}
		change := p.compare(last)
		if rough || !worthRefining(change, coefficients) {
			return p, nil
		}
		last = p
	}
}

// worthRefining spends more on a rough policy than on a good one. The next has about four times the coefficients.
func worthRefining(change float64, coefficients int) bool {
	return change > 5e-4 && coefficients < 400_000 || change > 1e-2 && coefficients < 4_000_000
}

// findSpan solves on the coarsest grid until the grid suits the impact that the policy itself builds up.
func findSpan(ctx context.Context, m Model, asked float64) (s span, p *Policy, err error) {
	around := func(peak, perFill float64) span {
		// The impact between two fills is exponentially distributed.
		return span{peak, max(asked, 1.25*peak+4*math.Sqrt(peak*perFill)+6*perFill, 1)}
	}
	perFill := m.K * m.Eta / m.Lambda
	s = around(min(MaxImpactDecays, perFill*float64(m.Inventory)/2), min(perFill, 1))
	for attempt := 0; ; attempt++ {
		var coefficients int
		p, coefficients, err = s.solve(progress.Within(ctx, fmt.Sprint("sizing the grid, try ", attempt+1)), m, 0)
		if err != nil {
			return s, nil, err
		}
		// A finer grid must follow, and has over three times the coefficients.
		if 3*coefficients > maxCoefficients {
			return s, nil, errTooLarge
		}
		found := around(p.typicalImpact())
		if attempt == 3 || attempt > 0 && found.reach < 1.5*s.reach && 1+found.peak > (1+s.peak)/3 {
			return s, p, nil
		}
		s = found
	}
}

// typicalImpact follows the path on which every fill takes its mean time. It returns the highest impact
// on it, and the mean that is left standing of the impact between two fills.
func (p *Policy) typicalImpact() (peak, perFill float64) {
	m := p.model
	left := m.Horizon
	impact := 0.0
	fills := 0.0
	pushed := 0.0
	for steps := 0; fills < float64(m.Inventory) && left > 1e-9*m.Horizon && steps < 100*m.Inventory+1000; steps++ {
		a := p.act(left, m.Inventory-int(fills), impact)
		h := min(left/2, m.Horizon/200, 0.25/a.fills, 0.05*(1+impact)/a.push)
		added := a.push * h
		if decay := m.Rho * h; decay > 1e-9 {
			added *= -math.Expm1(-decay) / decay
		}
		if math.IsNaN(added) {
			break
		}
		impact = impact*math.Exp(-m.Rho*h) + added
		left = left - h
		fills = fills + a.fills*h
		pushed = pushed + added
		peak = max(peak, impact)
	}
	return peak, min(peak, pushed/max(1, fills))
}
