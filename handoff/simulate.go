package handoff

import (
	"context"

	"passiveimpact/finding"
	"passiveimpact/report"
	"passiveimpact/simulate"
	"passiveimpact/solver"
)

// A Study says what to simulate.
type Study struct {
	Paths   int
	Seed    uint64
	Workers int // 0 is one for each core

	Compare        bool // also run the policy that ignores impact, and the best constant depth
	EstimationRisk bool // also run the policy in markets drawn from the calibration's bootstrap
	SamplePaths    int  // kept in full; there is always one, for the page
	Sweep          Sweep
}

func (s Study) options() simulate.Options {
	return simulate.Options{Paths: s.Paths, Seed: s.Seed, Workers: s.Workers}
}

// Simulate solves p and runs a study of it. Everything that can be refused is, before the work starts.
func (p *Problem) Simulate(ctx context.Context, study Study) (*report.Simulation, error) {
	options := study.options()
	if err := options.Validate(p.model); err != nil {
		return nil, UsageError{err}
	}
	if limit := simulate.MaxSamplePaths(p.model); study.SamplePaths < 0 || study.SamplePaths > limit {
		return nil, usagef("--sample-paths %d: with --inventory %d it must be from 0 to %d",
			study.SamplePaths, p.model.Inventory, limit)
	}
	variants, err := p.variants(study)
	if err != nil {
		return nil, err
	}
	var draws []solver.Model
	var drawFindings finding.List
	if study.EstimationRisk {
		draws, drawFindings, err = p.draws()
		if err != nil {
			return nil, err
		}
	}

	s, policy, err := p.simulate(ctx, study)
	if err != nil {
		return nil, err
	}
	s.SamplePaths, err = simulate.SamplePaths(ctx, policy, max(1, study.SamplePaths), study.Seed)
	if err != nil {
		return nil, err
	}
	if study.EstimationRisk {
		s.Risk, err = simulate.EstimationRisk(ctx, policy, draws, options)
		if err != nil {
			return nil, err
		}
		s.Risk.Metrics = report.WithoutHistograms(s.Risk.Metrics)
		s.Note(drawFindings...)
	}
	if err := addSweep(ctx, s, study, variants); err != nil {
		return nil, err
	}
	return s, nil
}

// simulate runs the paths and the comparison of a study.
func (p *Problem) simulate(ctx context.Context, study Study) (*report.Simulation, *solver.Policy, error) {
	policy, solution, err := p.solve(ctx, 0)
	if err != nil {
		return nil, nil, err
	}
	result, err := simulate.Run(ctx, policy, study.options())
	if err != nil {
		return nil, nil, err
	}
	s := &report.Simulation{
		Solution: solution, Paths: study.Paths, Seed: study.Seed, Metrics: result.Metrics, Inventory: result.Inventory,
	}
	if pnl, left := result.Metrics.PnL.Mean, result.Metrics.FinalInventory.Mean; pnl != nil && left != nil {
		s.Expect(*pnl, *left)
	}
	s.Note(result.Findings...)
	if study.Compare {
		s.Comparison, err = simulate.Compare(ctx, policy, study.options())
	}
	return s, policy, err
}

// A Forecast is what the model expects of its own policy.
type Forecast struct {
	// ShortfallTicks is how much worse the mean fill is than the first mid, own impact included: below 0 is a gain.
	// It is nil if nothing fills, or there is no tick.
	ShortfallTicks *float64
	FilledShare    float64 // of the order, by the horizon
	Findings       finding.List
}

// Forecast solves p. The figures are those of "calibrate simulate" with its default paths and seed.
func (p *Problem) Forecast(ctx context.Context) (*solver.Policy, Forecast, error) {
	s, policy, err := p.simulate(ctx, Study{Paths: 10_000, Seed: 1})
	if err != nil {
		return nil, Forecast{}, err
	}
	forecast := Forecast{FilledShare: *s.FilledShare, Findings: s.Findings}
	if shortfall := s.Metrics.Shortfall.Mean; shortfall != nil && p.tick != nil {
		forecast.ShortfallTicks = new(*shortfall / *p.tick)
	}
	return policy, forecast, nil
}
