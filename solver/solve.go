package solver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// rounding is the share of a value below which a step's error cannot be told from rounding.
const rounding = 2e-14

// Options adjust Solve. The zero value suits most uses.
type Options struct {
	// MaxImpact is the highest impact, in price, at which a transient policy will be asked for a depth.
	// The impacts that the order itself is likely to reach are always covered.
	MaxImpact float64
	// Rough stops a transient solution at the first mesh whose accuracy is known. It suits a search over models.
	Rough bool
}

// Solve returns the optimal policy of m. It solves on finer and finer meshes until two in a row agree
// or a budget of work is spent; Policy.Accuracy says how closely they agreed.
func Solve(ctx context.Context, m Model, o Options) (*Policy, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	m.Target = slices.Clone(m.Target)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if p, suits := solveBySeries(m); suits {
		return p, nil
	}
	if m.Rho == 0 {
		return solvePermanent(ctx, m)
	}
	if limit := MaxImpactDecays / m.K; !(o.MaxImpact >= 0 && o.MaxImpact <= limit) {
		return nil, fmt.Errorf("--impacts %g: an impact must be a price from 0 to %g", o.MaxImpact, limit)
	}
	return solveTransient(ctx, m, o.MaxImpact*m.K, o.Rough)
}

func solvePermanent(ctx context.Context, m Model) (*Policy, error) {
	const wanted = 1e-5
	var last *Policy
	for pass, tolerance := range []float64{1e-6, 1e-8, 1e-10} {
		e := equation{m, optimalRule(m), permanentScheme, permanentGrid(), tolerance, rounding}
		p, _, err := e.policy(ctx, fmt.Sprint("solving, pass ", pass+1))
		if errors.Is(err, errTooLarge) && tolerance < 1e-8 {
			break
		}
		if err != nil {
			return nil, err
		}
		if last != nil && p.compare(last) < wanted {
			return p, nil
		}
		last = p
	}
	return last, nil
}

func (e equation) policy(ctx context.Context, stage string) (p *Policy, coefficients int, err error) {
	levels, coefficients, err := e.levels(ctx, stage)
	if err != nil {
		return nil, 0, err
	}
	return e.policyOf(levels), coefficients, nil
}

func (e equation) policyOf(levels []level) *Policy {
	return &Policy{model: e.model, rule: e.rule, shape: e.shape(), nodes: e.grid.nodes, levels: levels}
}

// compare sets p's accuracy from a coarser solution. It returns the larger of the changes in depth and in
// value per unit, times k.
func (p *Policy) compare(coarse *Policy) float64 {
	m := p.model
	impacts := []float64{0}
	if p.reach > 0 {
		impacts = []float64{0, p.peak / 2, p.peak, (p.peak + p.reach) / 2, p.reach}
	}
	times := []float64{1e-4 * m.Horizon, 1e-3 * m.Horizon, 1e-2 * m.Horizon}
	for i := 1.0; i <= 31; i++ {
		times = append(times, m.Horizon*min(1, i/31))
	}
	var worst float64
	for q := m.Inventory; q > 0; q -= 1 + q/16 {
		for _, left := range times {
			for _, impact := range impacts {
				a := p.act(left, q, impact)
				b := coarse.act(left, q, impact)
				if min(a.fills, b.fills)*m.Horizon > 1e-3 {
					worst = max(worst, math.Abs(a.depth-b.depth))
				}
			}
		}
	}
	p.accuracy = Accuracy{Depth: worst / m.K, Value: math.Abs(p.Value() - coarse.Value())}
	return max(worst, p.accuracy.Value*m.K/float64(m.Inventory))
}
