package handoff

import (
	"context"
	"math"
	"slices"

	"passiveimpact/report"
	"passiveimpact/simulate"
	"passiveimpact/solver"
)

// maxQuotes bounds the rows of a quote table: times by inventory by impacts.
const maxQuotes = 1_000_000

// Quotes solves p and tabulates it at some seconds from the start and, under transient impact, some impacts in price.
// No times means 31 even ones, and no impacts means a few likely ones.
func (p *Problem) Quotes(ctx context.Context, times, impacts []float64) (*report.Quotes, *solver.Policy, error) {
	times = slices.Compact(slices.Sorted(slices.Values(times)))
	impacts = slices.Compact(slices.Sorted(slices.Values(impacts)))
	if len(times) == 0 {
		for i := range 31 {
			times = append(times, min(p.model.Horizon, p.model.Horizon*float64(i)/30))
		}
	}
	if err := checkStates(p.model, times, impacts); err != nil {
		return nil, nil, err
	}
	var maxImpact float64
	if len(impacts) > 0 {
		maxImpact = slices.Max(impacts)
	}
	policy, solution, err := p.solve(ctx, maxImpact)
	if err != nil {
		return nil, nil, err
	}
	if len(impacts) == 0 {
		impacts = report.LikelyImpacts(policy)
	}
	return report.NewQuotes(solution, policy, times, impacts), policy, nil
}

func checkStates(m solver.Model, times, impacts []float64) error {
	for _, t := range times {
		if !(t >= 0 && t <= m.Horizon) {
			return usagef("--times %g: a time must be from 0 to --horizon %g seconds", t, m.Horizon)
		}
	}
	for _, impact := range impacts {
		switch {
		case !(impact >= 0) || math.IsInf(impact, 0):
			return usagef("--impacts %g: an impact is how far the order has moved the mid against itself, "+
				"a price of 0 or more", impact)
		case impact*m.K > solver.MaxImpactDecays:
			return usagef("--impacts %g: an impact must be a price from 0 to %g", impact, solver.MaxImpactDecays/m.K)
		case impact > 0 && m.Rho == 0:
			return usagef("--impacts needs --rho: permanent impact does not change the best quote")
		}
	}
	states := max(len(impacts), 1)
	if len(impacts) == 0 && m.Rho > 0 {
		states = 3 // the likely ones
	}
	if rows := int64(len(times)) * int64(m.Inventory) * int64(states); rows > maxQuotes {
		return usagef("the table would have %d rows (--times by --inventory by --impacts), and the limit is %d: "+
			"ask for fewer, or query the stored policy from Go", rows, maxQuotes)
	}
	return nil
}

// solve returns the policy, and its description with its cost and findings.
func (p *Problem) solve(ctx context.Context, maxImpact float64) (*solver.Policy, report.Solution, error) {
	policy, err := solver.Solve(ctx, p.model, solver.Options{MaxImpact: maxImpact})
	if err != nil {
		return nil, report.Solution{}, err
	}
	conduct, err := simulate.Observe(ctx, policy)
	if err != nil {
		return nil, report.Solution{}, err
	}
	judged, err := p.reviewPolicy(ctx, policy, conduct)
	if err != nil {
		return nil, report.Solution{}, err
	}
	s := report.NewSolution(policy)
	s.Source = p.source
	s.Tick = p.tick
	s.Given = p.order.given()
	s.Expect(conduct.PnL, conduct.UnitsLeft)
	s.Note(judged.With(p.findings...)...)
	return policy, s, nil
}
