package simulate

import (
	"context"

	"passiveimpact/internal/progress"
	"passiveimpact/solver"
)

// Compare runs three policies through the market of p, with the same random numbers: p itself, the policy
// that would be optimal if resting orders had no impact, and the best constant depth.
func Compare(ctx context.Context, p *solver.Policy, o Options) ([]Alternative, error) {
	m := p.Model()
	if err := o.Validate(m); err != nil {
		return nil, err
	}
	unaware := m
	unaware.Eta = 0
	unaware.Rho = 0
	naive, err := solver.Solve(ctx, unaware, solver.Options{})
	if err != nil {
		return nil, err
	}
	progress.Report(ctx, "seeking the best constant depth", 0)
	depth, _, quote, err := p.BestConstantDepth(ctx)
	if err != nil {
		return nil, err
	}
	alternatives, err := race(ctx, m, o, follow(p), follow(naive), constant(depth, quote))
	if err != nil {
		return nil, err
	}
	for i, name := range []string{Optimal, IgnoresImpact, ConstantDepth} {
		alternatives[i].Policy = name
	}
	if quote {
		alternatives[2].Depth = &depth
	}
	return alternatives, nil
}

func constant(depth float64, quote bool) strategy {
	return strategy{depth: func(float64, int, float64) (float64, bool) { return depth, quote }}
}

// An entrant is one strategy of a race, with the sums of its outcomes and of their gaps to the first one's.
type entrant struct {
	*runner
	utility   utility
	own, gaps sums
}

// race sets each strategy against the first.
func race(ctx context.Context, m solver.Model, o Options, strategies ...strategy) ([]Alternative, error) {
	entrants := make([]entrant, len(strategies))
	for i, s := range strategies {
		r := newRunner(scenario{m, s})
		entrants[i] = entrant{runner: r, utility: r.utility(ctx, o)}
	}
	workers := o.workersFor(o.batches())
	scratch := make([]struct {
		traveller    *traveller
		first, other outcomes
	}, workers)
	for i := range scratch {
		scratch[i].traveller = newTraveller()
	}
	err := inOrder(ctx, "comparing policies", o.batches(), workers, func(worker, batch int) [][2]sums {
		results := make([][2]sums, len(entrants))
		out := &scratch[worker].first
		for i := range entrants {
			entrants[i].run(ctx, scratch[worker].traveller, o.batch(batch), out, nil)
			entrants[i].utility.apply(out)
			results[i][0] = sumsOf(out)
			if i > 0 {
				out.subtract(&scratch[worker].first)
				results[i][1] = sumsOf(out)
			}
			out = &scratch[worker].other
		}
		return results
	}, func(results [][2]sums) {
		for i, r := range results {
			entrants[i].own.merge(r[0])
			entrants[i].gaps.merge(r[1])
		}
	})
	if err != nil {
		return nil, err
	}
	alternatives := make([]Alternative, len(entrants))
	for i, e := range entrants {
		alternatives[i].Metrics = newMetrics(func(metric int) Estimate { return e.utility.estimate(&e.own, metric) })
		if i > 0 {
			gaps := newMetrics(func(metric int) Estimate { return e.difference(&entrants[0], metric) })
			alternatives[i].Difference = &gaps
		}
	}
	return alternatives, nil
}

func (out *outcomes) subtract(other *outcomes) {
	for column := range out {
		for i, v := range other[column] {
			out[column][i] -= v
		}
	}
}

func (e *entrant) difference(first *entrant, metric int) Estimate {
	if metric != objective || e.utility.gamma == 0 {
		return e.gaps[metric].estimate()
	}
	// The delta method, for two certainty equivalents from paired paths.
	a, b := e.own[certain], first.own[certain]
	wealthA, slopeA := e.utility.equivalent(a.mean)
	wealthB, slopeB := first.utility.equivalent(b.mean)
	covariance := (a.variance() + b.variance() - e.gaps[certain].variance()) / 2
	variance := slopeA*slopeA*a.variance() + slopeB*slopeB*b.variance() - 2*slopeA*slopeB*covariance
	return newEstimate(wealthA-wealthB, variance/a.n)
}
