package handoff

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"passiveimpact/finding"
	"passiveimpact/internal/progress"
	"passiveimpact/report"
	"passiveimpact/simulate"
)

const maxSweep = 100

// A Sweep repeats a study at several values of one number. The zero value is no sweep.
type Sweep struct {
	Parameter string // as its flag names it: "eta", "horizon", "size"
	Values    []float64
}

// variants returns the problem at each value of the study's sweep.
func (p *Problem) variants(study Study) ([]*Problem, error) {
	sweep := study.Sweep
	switch {
	case sweep.Parameter == "" && len(sweep.Values) == 0:
		return nil, nil
	case !slices.Contains(settable(), sweep.Parameter):
		return nil, usagef("--sweep %q: it must be one of %s", sweep.Parameter, strings.Join(settable(), ", "))
	case len(sweep.Values) > maxSweep:
		return nil, usagef("--sweep has %d values, and the limit is %d", len(sweep.Values), maxSweep)
	}
	all := study.options()
	all.Paths = min(simulate.MaxPaths+1, study.Paths*len(sweep.Values))
	var variants []*Problem
	for _, value := range sweep.Values {
		order, err := p.order.with(sweep.Parameter, value)
		if err != nil {
			return nil, fmt.Errorf("--sweep: %w", err)
		}
		variant, err := order.Problem()
		if err != nil {
			return nil, fmt.Errorf("--sweep: %w", err)
		}
		if err := all.Validate(variant.model); err != nil {
			return nil, usagef("--sweep has %d values, which multiply the paths: %w", len(sweep.Values), err)
		}
		variant.swept = true
		variants = append(variants, variant)
	}
	return variants, nil
}

// addSweep runs the variants. A cause that s does not already have is noted once, with the values at which it arose.
func addSweep(ctx context.Context, s *report.Simulation, study Study, variants []*Problem) error {
	if len(variants) == 0 {
		return nil
	}
	name := study.Sweep.Parameter
	s.Sweep = &report.Sweep{Parameter: name}
	var causes finding.List
	arose := map[finding.Code][]string{}
	for i, variant := range variants {
		value := study.Sweep.Values[i]
		run, _, err := variant.simulate(progress.Within(ctx, fmt.Sprintf("%s = %g", name, value)), study)
		if err != nil {
			return fmt.Errorf("--sweep, at %s = %g: %w", name, value, err)
		}
		s.Sweep.Runs = append(s.Sweep.Runs, report.SweepRun{
			Setting: value, Model: run.Model, Value: run.Value, Cost: run.Cost,
			Metrics: report.WithoutHistograms(run.Metrics), Comparison: run.Comparison,
		})
		for _, f := range run.Findings {
			if !s.Findings.Has(f.Code) && !causes.Has(f.Code) {
				causes = append(causes, f)
			}
			arose[f.Code] = append(arose[f.Code], fmt.Sprint(value))
		}
	}
	for _, f := range causes {
		values := arose[f.Code]
		message := fmt.Sprintf("at %s = %s, %s", name, values[0], f.Message)
		if len(values) > 1 {
			message += fmt.Sprintf(" (likewise at %s)", strings.Join(values[1:], ", "))
		}
		// It has no flags, since they would change every run.
		s.Note(finding.Finding{Code: f.Code, Severity: f.Severity, Message: message})
	}
	return nil
}
