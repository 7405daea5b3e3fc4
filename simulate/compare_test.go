package simulate

import (
	"math"
	"testing"

	"passiveimpact/solver"
)

func TestIgnoringImpactCostsOnlyWhereImpactShapesThePolicy(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs many paths")
	}
	for name, c := range map[string]struct {
		change      change
		least, most float64 // of the cost
	}{
		"no impact": {func(m *solver.Model) { m.Eta = 0 }, 0, 0},
		"baseline":  {func(*solver.Model) {}, -2e-4, 1e-3},
		"m < k":     {func(m *solver.Model) { m.M = 25 }, 0.02, 1},
		"m > k":     {func(m *solver.Model) { m.M, m.Eta = 80, 0.02 }, 0.005, 1},
		"transient": {func(m *solver.Model) { m.Rho, m.Eta = 0.01, 0.01 }, 0.005, 1},
		"cara":      {func(m *solver.Model) { m.Gamma = 1 }, -2e-4, 1e-3},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := solved(t, c.change)
			policies, err := Compare(t.Context(), p, Options{Paths: 10_000, Seed: 1})
			if err != nil {
				t.Fatal(err)
			}
			if gap := policies[1].Difference.Objective; -*gap.High < c.least || -*gap.Low > c.most {
				t.Errorf("ignoring impact costs %g to %g, want within %g to %g", -*gap.High, -*gap.Low, c.least, c.most)
			}
			depth, worth, _, err := p.BestConstantDepth(t.Context())
			if err != nil || depth != *policies[2].Depth {
				t.Fatal(err, depth, *policies[2].Depth)
			}
			near(t, "the constant depth's loss", policies[2].Difference.Objective, worth-p.Value())

			best := constant(depth, true)
			rivals, err := race(t.Context(), p.Model(), Options{Paths: 10_000}, best, constant(depth-0.003, true), constant(depth+0.003, true))
			if err != nil {
				t.Fatal(err)
			}
			if *rivals[1].Difference.Objective.Mean > 0 || *rivals[2].Difference.Objective.Mean > 0 {
				t.Errorf("a depth near %g beats it", depth)
			}
		})
	}
}

func TestEstimationRiskSpansTheDrawnMarkets(t *testing.T) {
	p := solved(t)
	point, harsh := p.Model(), p.Model()
	harsh.Eta *= 2
	risk := func(draws ...solver.Model) Estimate {
		r, err := EstimationRisk(t.Context(), p, draws, Options{Paths: 20_000, Seed: 1})
		if err != nil {
			t.Fatal(err)
		}
		return r.Expected.PnL
	}
	if e := risk(point, point); *e.Low != *e.High {
		t.Errorf("a certain market has the risk %g to %g", *e.Low, *e.High)
	}
	// The volatility moves no mean, and the objective's is known exactly.
	wild := point
	wild.Sigma *= 3
	r, err := EstimationRisk(t.Context(), p, []solver.Model{point, wild}, Options{Paths: 500, Seed: 7})
	if e := r.Expected.Objective; err != nil || *e.Low != p.Value() || *e.High != p.Value() {
		t.Errorf("the expected objective is from %g to %g, want %g: %v", *e.Low, *e.High, p.Value(), err)
	}
	// Impact is linear in eta under a fixed policy, so doubling eta costs what removing it gains.
	free := point
	free.Eta = 0
	policies, err := race(t.Context(), free, Options{Paths: 20_000, Seed: 1}, follow(p))
	if err != nil {
		t.Fatal(err)
	}
	want := *policies[0].Metrics.PnL.Mean - *simulated(t, p, Options{Paths: 20_000, Seed: 1}).Metrics.PnL.Mean
	if e := risk(point, harsh); math.Abs((*e.High-*e.Low)/want-1) > 0.02 {
		t.Errorf("the expected P&L spans %g, want %g", *e.High-*e.Low, want)
	}
}
