package handoff

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"passiveimpact/finding"
	"passiveimpact/params"
	"passiveimpact/solver"
)

// draws converts the bootstrap's replicates. A parameter that a flag sets is the same in all of them.
func (p *Problem) draws() (models []solver.Model, found finding.List, err error) {
	o := p.order
	if o.Instrument == nil {
		return nil, nil, usagef("--estimation-risk draws from the bootstrap of a calibration, so it needs --params")
	}
	bootstrap := o.Instrument.Bootstrap
	for _, d := range o.givenFlags(bootstrap.Draws) {
		in := *o.Instrument
		in.Sigma = d.Sigma
		in.Lambda = d.Lambda
		in.K = d.K
		in.Eta = d.Eta
		if in.M != nil {
			in.M = d.M
		}
		m, err := o.convert(in, p.source.UnitSize)
		if err == nil {
			o.override(&m, &in)
			models = append(models, m)
		}
	}
	switch unfit := len(bootstrap.Draws) - len(models); {
	case len(bootstrap.Draws) == 0:
		reason := "calibrate it again with this release"
		if bootstrap.Reason != "" {
			reason = bootstrap.Reason
		}
		return nil, nil, fmt.Errorf("--estimation-risk: %s has no bootstrap draws: %s", o.Instrument.Symbol, reason)
	case len(models) == 0:
		return nil, nil, fmt.Errorf("--estimation-risk: none of the bootstrap draws of %s is a possible market: "+
			"calibrate on more data", o.Instrument.Symbol)
	case unfit > 0:
		found = append(found, finding.New("draws-left-out", finding.Caution,
			"%d of %d bootstrap draws are not possible markets (a parameter is missing or not positive) and are left "+
				"out, so the estimation risk is understated: calibrate on more data", unfit, len(bootstrap.Draws)))
	}
	return models, found, nil
}

var drawnParameters = map[string]func(*params.Draw) **float64{
	"sigma":  func(d *params.Draw) **float64 { return &d.Sigma },
	"lambda": func(d *params.Draw) **float64 { return &d.Lambda },
	"k":      func(d *params.Draw) **float64 { return &d.K },
	"eta":    func(d *params.Draw) **float64 { return &d.Eta },
	"m":      func(d *params.Draw) **float64 { return &d.M },
}

// givenFlags regresses the error of each parameter that a flag sets out of the others. The errors of lambda, k and m
// largely offset one another, so fixing one and leaving the rest as drawn would add risk where it should remove some.
func (o Order) givenFlags(draws []params.Draw) []params.Draw {
	draws = slices.Clone(draws)
	column := func(name string) (values []float64) {
		for n := range draws {
			value := *drawnParameters[name](&draws[n])
			if value == nil {
				return nil
			}
			values = append(values, *value)
		}
		return values
	}
	for _, given := range o.given() {
		if drawnParameters[given] == nil || given == "m" && o.EqualDecay {
			continue
		}
		x := column(given)
		if len(x) < 2 || slices.Min(x) == slices.Max(x) {
			continue
		}
		mean, variance := stat.MeanVariance(x, nil)
		for name, field := range drawnParameters {
			if y := column(name); y != nil {
				slope := stat.Covariance(x, y, nil) / variance
				for n := range draws {
					*field(&draws[n]) = new(y[n] - slope*(x[n]-mean))
				}
			}
		}
	}
	return draws
}
