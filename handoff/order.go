// Package handoff takes an order from estimates and flags to quotes and simulations, with the warnings that they need.
package handoff

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"passiveimpact/params"
	"passiveimpact/report"
	"passiveimpact/solver"
)

// The names of numbers that are not fields of the model.
const (
	UnitSize = "unit-size"
	Tick     = "tick"
)

// An Order is what the user asked for.
type Order struct {
	Instrument *params.Instrument // nil: the paper's market
	Numbers    map[string]float64 // by flag, those that were given
	EqualDecay bool               // m = k, whatever was estimated
	Side       solver.Side
	TWAP       bool
	Target     solver.Schedule
}

// UsageError is the fault of a flag, not of the estimates.
type UsageError struct{ error }

func (e UsageError) Unwrap() error { return e.error }

func usagef(format string, args ...any) error { return UsageError{fmt.Errorf(format, args...)} }

// A Problem is an order that is ready to be solved.
type Problem struct {
	Model  solver.Model
	Source *report.Source // nil without estimates

	order    Order
	tick     *float64
	warnings []string
}

func modelNumbers(m *solver.Model) map[string]*float64 {
	return map[string]*float64{
		"horizon": &m.Horizon, "mid": &m.Mid, "sigma": &m.Sigma, "lambda": &m.Lambda, "k": &m.K, "eta": &m.Eta,
		"m": &m.M, "phi": &m.Phi, "alpha": &m.Alpha, "rho": &m.Rho, "gamma": &m.Gamma,
	}
}

func (o Order) gives(name string) bool {
	_, given := o.Numbers[name]
	return given || name == "m" && o.EqualDecay
}

// Problem converts the estimates, lays the flags over them, and checks the result.
func (o Order) Problem() (*Problem, error) {
	p := &Problem{Model: solver.Baseline(), order: o}
	if tick, given := o.Numbers[Tick]; given {
		if !(tick > 0) || math.IsInf(tick, 0) {
			return nil, usagef("--tick %g: it must be a positive price, such as 0.01", tick)
		}
		p.tick = &tick
	}
	if o.Instrument != nil {
		if err := p.convert(*o.Instrument); err != nil {
			return nil, err
		}
	} else if o.gives(UnitSize) {
		return nil, usagef("--unit-size converts estimates, so it needs --params; without it --lambda is already in units")
	}
	if err := p.applyFlags(); err != nil {
		return nil, err
	}
	if err := p.Model.Validate(); err != nil {
		return nil, UsageError{err}
	}
	return p, nil
}

func (p *Problem) convert(in params.Instrument) error {
	o := p.order
	if p.tick != nil && *p.tick != in.Tick {
		return usagef("--tick %g: the estimates of %s are in ticks of %g; leave --tick out", *p.tick, in.Symbol, in.Tick)
	}
	unitSize, given := o.Numbers[UnitSize]
	if !given {
		unitSize = solver.DefaultUnitSize(in.Market)
	} else if !(unitSize > 0) || math.IsInf(unitSize, 0) {
		return usagef("--unit-size %g: it must be a positive number", unitSize)
	}
	p.tick = &in.Tick
	p.Source = &report.Source{
		Symbol: in.Symbol, Market: in.Market, Generated: in.Generated, LastDay: in.LastDay,
		UnitSize: unitSize, Estimates: in.Estimates, FittedTicks: fittedTicks(&in),
	}
	if in.M == nil && !o.gives("m") {
		p.warnings = append(p.warnings, "m was not estimated, so m = k is assumed: calibrate on three levels or more, or give --m")
	}
	if in.M != nil && o.gives("k") && !o.gives("m") {
		p.warnings = append(p.warnings, "m stays at its estimate while k is changed, which changes ell = m - k: give --m too, or --m k")
	}
	// Whoever solves may never have seen what the calibration printed.
	for _, warning := range in.Warnings {
		p.warnings = append(p.warnings, "from the calibration: "+warning)
	}
	var err error
	p.Model, err = o.convert(in, unitSize)
	return err
}

// convert gives the model of the estimates, in which any field that a flag is to set has a stand-in.
func (o Order) convert(in params.Instrument, unitSize float64) (solver.Model, error) {
	for _, f := range []struct {
		name      string
		estimate  **float64
		mayBeZero bool
	}{{"lambda", &in.Lambda, false}, {"k", &in.K, false}, {"m", &in.M, false}, {"eta", &in.Eta, true}, {"sigma", &in.Sigma, true}} {
		switch value := *f.estimate; {
		case o.gives(f.name):
			*f.estimate = new(1.0)
		case value != nil && (!(*value >= 0) || *value == 0 && !f.mayBeZero):
			return solver.Model{}, fmt.Errorf("%s has the estimate %s = %g, and the model needs it to be positive: supply one with --%[2]s, or calibrate on more data",
				in.Symbol, f.name, *value)
		}
	}
	return solver.FromEstimates(in, unitSize)
}

// override lays the flags over m, which came from the estimates in, if there are any.
func (o Order) override(m *solver.Model, in *params.Instrument) {
	for name, field := range modelNumbers(m) {
		if value, given := o.Numbers[name]; given {
			*field = value
		}
	}
	if o.EqualDecay || !o.gives("m") && (in == nil || in.M == nil) {
		m.M = m.K
	}
}

func (p *Problem) applyFlags() error {
	o, m := p.order, &p.Model
	o.override(m, o.Instrument)
	if units, given := o.Numbers["inventory"]; given {
		if units != math.Trunc(units) || math.Abs(units) > math.MaxInt32 {
			return usagef("--inventory %g: it must be a whole number of units, from 1 to %d", units, solver.MaxInventory)
		}
		m.Inventory = int(units)
	}
	m.Side, m.Target = cmp.Or(o.Side, solver.Sell), o.Target
	if o.TWAP {
		m.Target = solver.TWAP(m.Inventory, m.Horizon)
	}
	if start := m.Target.At(0); len(m.Target) > 0 && math.Abs(start-float64(m.Inventory)) > 0.5 {
		p.warnings = append(p.warnings, fmt.Sprintf("--target starts at %g units and --inventory is %d: its rows are the units still to trade", start, m.Inventory))
	}
	if len(m.Target) > 0 && m.Phi == 0 {
		p.warnings = append(p.warnings, "--target has no effect while --phi is 0")
	}
	if m.Gamma > 0 && o.gives("phi") && m.Phi > 0 {
		p.warnings = append(p.warnings, "--phi has no effect with --gamma: risk aversion takes its place")
	}
	return nil
}

func (o Order) givenFields() []string {
	given := []string{}
	for _, name := range slices.Sorted(slices.Values(sweepable())) {
		if name != UnitSize && o.gives(name) {
			given = append(given, name)
		}
	}
	return given
}

func sweepable() []string {
	return append(slices.Sorted(maps.Keys(modelNumbers(&solver.Model{}))), "inventory", UnitSize)
}

// fittedTicks returns the range of depths behind the k that was reported.
func fittedTicks(in *params.Instrument) *params.Interval {
	fit := in.Loglinear
	if in.Settings.Fit == "poisson" {
		fit = in.Poisson
	}
	if fit.FromTicks != nil && fit.ToTicks != nil {
		return &params.Interval{*fit.FromTicks, *fit.ToTicks}
	}
	// A file written by hand may have no more than the setting.
	if reach := in.Settings.MaxDistanceTicks; reach > 0 {
		return &params.Interval{0, reach}
	}
	return nil
}

// Find returns the instrument with a symbol, in any letter case. The symbol may be empty if there is only one,
// and the market unless two share the symbol.
func Find(doc *params.Document, symbol, market string) (*params.Instrument, error) {
	var found []*params.Instrument
	var held []string
	for i, in := range doc.Instruments {
		if market != "" && !strings.EqualFold(string(in.Market), market) {
			continue
		}
		held = append(held, in.Symbol)
		if symbol == "" || strings.EqualFold(in.Symbol, symbol) {
			found = append(found, &doc.Instruments[i])
		}
	}
	const listed = 20
	if len(held) > listed {
		held = append(held[:listed], fmt.Sprintf("and %d more", len(held)-listed))
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(held) == 0 && market != "":
		return nil, fmt.Errorf("--market %s: it holds no such instruments", market)
	case len(held) == 0:
		return nil, fmt.Errorf("it holds no instruments: run 'calibrate lobster' or 'calibrate fx' first")
	case len(found) == 0:
		return nil, fmt.Errorf("--symbol %s is not there; it holds %s", symbol, strings.Join(held, ", "))
	case symbol == "":
		return nil, usagef("it holds %s: pick one with --symbol", strings.Join(held, ", "))
	}
	return nil, usagef("it holds %s in both markets: pick one with --market lobster or --market fx", symbol)
}
