package handoff

import (
	"context"
	"fmt"
	"math"
	"slices"

	"passiveimpact/report"
	"passiveimpact/simulate"
	"passiveimpact/solver"
)

// MaxQuotes bounds the rows of a quote table: times by inventory by impacts.
const MaxQuotes = 1_000_000

// When to warn.
const (
	outsideShare  = 0.10 // of the time or of the fills
	crossingShare = 0.01
	leftShare     = 0.10 // of the inventory
	roughDepth    = 0.02 // times 1/k, so 2% of a fill rate
)

// Quotes solves p and tabulates it. No times means 31 even ones, and no impacts means a few likely ones.
func (p *Problem) Quotes(ctx context.Context, times, impacts []float64) (*report.Quotes, *solver.Policy, error) {
	times, impacts = slices.Compact(slices.Sorted(slices.Values(times))), slices.Compact(slices.Sorted(slices.Values(impacts)))
	if len(times) == 0 {
		for i := range 31 {
			times = append(times, min(p.Model.Horizon, p.Model.Horizon*float64(i)/30))
		}
	}
	if err := checkStates(p.Model, times, impacts); err != nil {
		return nil, nil, err
	}
	var options solver.Options
	if len(impacts) > 0 {
		options.MaxImpact = slices.Max(impacts)
	}
	policy, solution, err := p.solve(ctx, options)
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
			return usagef("--impacts %g: an impact is how far the order has moved the mid against itself, a price of 0 or more", impact)
		case impact*m.K > solver.MaxImpactDecays:
			return usagef("--impacts %g: an impact must be a price from 0 to %g", impact, solver.MaxImpactDecays/m.K)
		case impact > 0 && m.Rho == 0:
			return usagef("--impacts needs --rho: permanent impact does not change the best quote")
		}
	}
	states := len(impacts)
	if states == 0 {
		if states = 1; m.Rho > 0 {
			states = 3
		}
	}
	if rows := int64(len(times)) * int64(m.Inventory) * int64(states); rows > MaxQuotes {
		return usagef("the table would have %d rows (--times by --inventory by --impacts), and the limit is %d: "+
			"ask for fewer, or query the stored policy from Go", rows, MaxQuotes)
	}
	return nil
}

func (p *Problem) solve(ctx context.Context, options solver.Options) (*solver.Policy, report.Solution, error) {
	policy, err := solver.Solve(ctx, p.Model, options)
	if err != nil {
		return nil, report.Solution{}, err
	}
	s := report.NewSolution(policy)
	s.Source, s.Tick, s.Given = p.Source, p.tick, p.order.givenFields()
	judged, err := p.judge(ctx, policy)
	s.Warnings = append(append(s.Warnings, p.warnings...), judged...)
	return policy, s, err
}

// judge returns the reasons to doubt a policy.
func (p *Problem) judge(ctx context.Context, policy *solver.Policy) (warnings []string, err error) {
	m := p.Model
	nearest, deepest := math.Inf(-1), math.Inf(1)
	if p.Source != nil && p.Source.FittedTicks != nil {
		nearest, deepest = p.Source.FittedTicks[0]**p.tick, p.Source.FittedTicks[1]**p.tick
	}
	habits, err := simulate.Survey(ctx, policy, nearest, deepest)
	if err != nil {
		return nil, err
	}
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	time, fills := habits.Time, habits.Fills
	if max(time.Nearer+time.Deeper, fills.Nearer+fills.Deeper) > outsideShare {
		warn("the policy is an extrapolation: k was fitted from %g to %g ticks, and it quotes outside that range for %s of the time (%s nearer, %s deeper) and %s of its fills",
			p.Source.FittedTicks[0], p.Source.FittedTicks[1], percent(time.Nearer+time.Deeper), percent(time.Nearer), percent(time.Deeper), percent(fills.Nearer+fills.Deeper))
	}
	if max(time.Crossing, fills.Crossing) > crossingShare {
		aversion := "--phi"
		if m.Gamma > 0 {
			aversion = "--gamma"
		}
		warn("the policy crosses the mid for %s of its fills, where the fill curve is an extrapolation and a real order would take liquidity: "+
			"lower --inventory, %s or --alpha, or lengthen --horizon", percent(fills.Crossing), aversion)
	}
	if habits.UnitsLeft > leftShare*float64(m.Inventory) {
		warn("the policy is expected to leave %.1f of its %d units untraded, since what is left is valued at the mid: raise --alpha or lengthen --horizon",
			habits.UnitsLeft, m.Inventory)
	}
	if depth := policy.Accuracy().Depth; depth*m.K > roughDepth {
		warn("the solver stopped at its limit of work, and in some states a depth may be off by %.2g, and the value by %.2g: "+
			"a lower --inventory, counted in larger units, gives a finer solution", depth, policy.Accuracy().Value)
	}
	return warnings, nil
}

func percent(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }
