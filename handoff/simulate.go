package handoff

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"passiveimpact/report"
	"passiveimpact/simulate"
	"passiveimpact/solver"
)

const maxSweep = 100

// A Study says what to simulate.
type Study struct {
	simulate.Options
	Compare        bool
	EstimationRisk bool
	SamplePaths    int    // one is drawn even if none is asked for, for the page
	Sweep          string // such as "eta=0,0.005,0.01"
}

// Simulate solves p and runs a study of it. Everything that can be refused is, before the work starts.
func (p *Problem) Simulate(ctx context.Context, study Study) (*report.Simulation, error) {
	if err := study.Validate(p.Model); err != nil {
		return nil, UsageError{err}
	}
	if limit := simulate.MaxSamplePaths(p.Model); study.SamplePaths < 0 || study.SamplePaths > limit {
		return nil, usagef("--sample-paths %d: with --inventory %d it must be from 0 to %d", study.SamplePaths, p.Model.Inventory, limit)
	}
	sweep, err := p.planSweep(study)
	if err != nil {
		return nil, err
	}
	var draws []solver.Model
	var drawWarnings []string
	if study.EstimationRisk {
		if draws, drawWarnings, err = p.draws(); err != nil {
			return nil, err
		}
	}
	s, policy, err := p.simulate(ctx, study)
	if err != nil {
		return nil, err
	}
	if s.SamplePaths, err = simulate.SamplePaths(ctx, policy, max(1, study.SamplePaths), study.Seed); err != nil {
		return nil, err
	}
	if study.EstimationRisk {
		if s.Risk, err = simulate.EstimationRisk(ctx, policy, draws, study.Options); err != nil {
			return nil, err
		}
		s.Risk.Metrics, s.Warnings = report.WithoutHistograms(s.Risk.Metrics), append(s.Warnings, drawWarnings...)
	}
	return s, sweep.run(ctx, study, s)
}

func (p *Problem) simulate(ctx context.Context, study Study) (*report.Simulation, *solver.Policy, error) {
	policy, solution, err := p.solve(ctx, solver.Options{})
	if err != nil {
		return nil, nil, err
	}
	result, err := simulate.Run(ctx, policy, study.Options)
	if err != nil {
		return nil, nil, err
	}
	s := &report.Simulation{Solution: solution, Paths: study.Paths, Seed: study.Seed, Metrics: result.Metrics, Inventory: result.Inventory}
	s.Warnings = append(s.Warnings, result.Warnings...)
	if study.Compare {
		s.Comparison, err = simulate.Compare(ctx, policy, study.Options)
	}
	return s, policy, err
}

type sweep struct {
	parameter string
	settings  []float64
	problems  []*Problem
}

func (p *Problem) planSweep(study Study) (s sweep, err error) {
	if study.Sweep == "" {
		return s, nil
	}
	if s.parameter, s.settings, err = parseSweep(study.Sweep); err != nil {
		return s, err
	}
	all := study.Options
	all.Paths = min(simulate.MaxPaths+1, study.Paths*len(s.settings))
	for _, setting := range s.settings {
		o := p.order
		o.Numbers = map[string]float64{}
		maps.Copy(o.Numbers, p.order.Numbers)
		o.Numbers[s.parameter], o.EqualDecay = setting, o.EqualDecay && s.parameter != "m"
		problem, err := o.Problem()
		if err != nil {
			return s, fmt.Errorf("--sweep: %w", err)
		}
		if err := all.Validate(problem.Model); err != nil {
			return s, usagef("--sweep has %d values, which multiply the paths: %w", len(s.settings), err)
		}
		s.problems = append(s.problems, problem)
	}
	return s, nil
}

func parseSweep(text string) (parameter string, settings []float64, err error) {
	parameter, list, found := strings.Cut(text, "=")
	parameter = strings.ToLower(strings.TrimSpace(parameter))
	if !found || !slices.Contains(sweepable(), parameter) {
		return "", nil, usagef("--sweep %q: write it as eta=0,0.005,0.01, with one of %s", text, strings.Join(sweepable(), ", "))
	}
	for item := range strings.SplitSeq(list, ",") {
		setting, err := strconv.ParseFloat(strings.TrimSpace(item), 64)
		if err != nil {
			return "", nil, usagef("--sweep %s: %q is not a number", parameter, item)
		}
		settings = append(settings, setting)
	}
	if len(settings) > maxSweep {
		return "", nil, usagef("--sweep has %d values, and the limit is %d", len(settings), maxSweep)
	}
	return parameter, settings, nil
}

// run adds the sweep to a simulation, with the warnings that it does not already have.
func (s sweep) run(ctx context.Context, study Study, into *report.Simulation) error {
	if len(s.problems) > 0 {
		into.Sweep = &report.Sweep{Parameter: s.parameter}
	}
	for i, problem := range s.problems {
		label := fmt.Sprintf("at %s = %g", s.parameter, s.settings[i])
		run, _, err := problem.simulate(ctx, study)
		if err != nil {
			return fmt.Errorf("--sweep, %s: %w", label, err)
		}
		into.Sweep.Runs = append(into.Sweep.Runs, report.SweepRun{
			Setting: s.settings[i], Model: run.Model, Value: run.Value, Metrics: report.WithoutHistograms(run.Metrics), Comparison: run.Comparison,
		})
		for _, warning := range run.Warnings {
			if !slices.Contains(into.Warnings, warning) {
				into.Warnings = append(into.Warnings, label+", "+warning)
			}
		}
	}
	return nil
}
