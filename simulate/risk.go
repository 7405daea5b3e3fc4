package simulate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"passiveimpact/solver"
)

// EstimationRisk runs p, which was solved at a point estimate, through markets that might be the true one,
// such as bootstrap draws. Only their Sigma, Lambda, K, Eta and M are used. The paths are shared out
// among them, and raised if need be to 256 for each.
func EstimationRisk(ctx context.Context, p *solver.Policy, draws []solver.Model, o Options) (*Risk, error) {
	m := p.Model()
	markets, err := drawnMarkets(m, draws)
	err = errors.Join(err, o.Validate(m))
	if err != nil {
		return nil, err
	}
	point := newRunner(scenario{m, follow(p)})
	calmPoint := newRunner(scenario{calm(m), follow(p)})
	u := point.utility(ctx, o)
	batchesEach := (o.batches() + len(markets) - 1) / len(markets)
	workers := make([]sketches, o.workersFor(len(markets)))
	var pooled, plain sums
	var shifts [objective + 1][]float64
	err = inOrder(ctx, "simulating drawn markets", len(markets), len(workers), func(worker, draw int) (d drawSums) {
		drawn := newRunner(scenario{markets[draw], follow(p)})
		calmDrawn := newRunner(scenario{calm(markets[draw]), follow(p)})
		t := newTraveller()
		var a, b outcomes
		for n := draw * batchesEach; n < (draw+1)*batchesEach && ctx.Err() == nil; n++ {
			run := func(r *runner, out *outcomes) *outcomes {
				r.run(ctx, t, batch{o.Seed, n * batchPaths, batchPaths}, out, nil)
				return out
			}
			d.calm.merge(sumsOf(run(calmDrawn, &a)))
			d.plain.merge(sumsOf(run(calmPoint, &a)))
			workers[worker].add(run(drawn, &a))
			if u.gamma > 0 {
				gap := certaintyEquivalent(&a, u.gamma) - certaintyEquivalent(run(point, &b), u.gamma)
				d.equivalents.merge(moments{n: 1, mean: gap})
			}
			u.apply(&a)
			d.drawn.merge(sumsOf(&a))
		}
		return d
	}, func(d drawSums) {
		pooled.merge(d.drawn)
		plain.merge(d.plain)
		for metric := range shifts {
			if shift := d.shift(metric, u); !math.IsNaN(shift) {
				shifts[metric] = append(shifts[metric], shift)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	for i := 1; i < len(workers); i++ {
		workers[0].merge(&workers[i])
	}
	return &Risk{
		Draws: len(markets), Paths: len(markets) * batchesEach * batchPaths,
		Metrics: workers[0].metrics(&pooled, u),
		Expected: newMetrics(func(metric int) Estimate {
			centre := new(p.Value())
			if metric != objective {
				centre = u.estimate(&plain, metric).Mean
			}
			return spread(centre, shifts[metric], metric == finalInventory)
		}),
	}, nil
}

func drawnMarkets(m solver.Model, draws []solver.Model) ([]solver.Model, error) {
	if len(draws) == 0 {
		return nil, errors.New("there are no draws to simulate")
	}
	markets := make([]solver.Model, len(draws))
	for i, d := range draws {
		m.Sigma = d.Sigma
		m.Lambda = d.Lambda
		m.K = d.K
		m.Eta = d.Eta
		m.M = d.M
		markets[i] = m
		// CARA's conditions bind the model that is solved, not the market that it meets.
		neutral := m
		neutral.Gamma = 0
		if err := neutral.Validate(); err != nil {
			return nil, fmt.Errorf("draw %d: %w", i+1, err)
		}
	}
	return markets, nil
}

// calm takes the noise out of the mid. Under a given policy that changes no mean, and leaves the means far sharper.
func calm(m solver.Model) solver.Model {
	m.Sigma = 0
	return m
}

// drawSums holds the same paths in a drawn market, in that market made calm, and in the estimated one made calm.
// The gap between the last two is nearly free of the noise of the paths,
// which would otherwise pass for estimation risk.
type drawSums struct {
	drawn, calm, plain sums
	equivalents        moments // of the gap in each batch's certainty equivalent
}

func (d *drawSums) shift(metric int, u utility) float64 {
	switch {
	case metric == objective && u.gamma > 0:
		return d.equivalents.mean
	case d.calm[metric].n == 0 || d.plain[metric].n == 0:
		return math.NaN()
	}
	return d.calm[metric].mean - d.plain[metric].mean
}

func certaintyEquivalent(out *outcomes, gamma float64) float64 {
	var copied outcomes
	copied[certain] = slices.Clone(out[certain])
	u := newUtility(gamma, &copied)
	u.apply(&copied)
	wealth, _ := u.equivalent(momentsOf(copied[certain]).mean)
	return wealth
}

// spread sets the shifts about a centre. A positive metric falls in proportion, which for small shifts is the same.
func spread(centre *float64, shifts []float64, positive bool) Estimate {
	if centre == nil || len(shifts) == 0 {
		return Estimate{}
	}
	means := make([]float64, len(shifts))
	for n, shift := range shifts {
		means[n] = *centre + shift
		if positive && shift < 0 {
			means[n] = *centre * math.Exp(shift / *centre)
		}
	}
	slices.Sort(means)
	at := func(share float64) *float64 { return finite(stat.Quantile(share, stat.Empirical, means, nil)) }
	return Estimate{finite(stat.Mean(means, nil)), at(0.025), at(0.975)}
}
