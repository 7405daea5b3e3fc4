package handoff

import (
	"cmp"
	"fmt"
	"math"

	"passiveimpact/finding"
	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
	"passiveimpact/report"
	"passiveimpact/solver"
)

// A Problem is an order that is ready to be solved.
type Problem struct {
	order    Order
	model    solver.Model
	source   *report.Source // nil without estimates
	tick     *float64
	findings finding.List // those that need no policy
	swept    bool         // one of a sweep, whose findings have no remedies
}

// Model returns the model that p solves.
func (p *Problem) Model() solver.Model { return p.model }

// Problem converts the estimates, lays the overrides on them, and checks the result.
func (o Order) Problem() (*Problem, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	if o.FittedRho {
		o.Rho = &o.Instrument.OwnImpact.Rho
	}
	p := &Problem{order: o, model: solver.Baseline(), tick: o.Tick}
	units := p.model.Inventory
	if o.Inventory != nil {
		units = *o.Inventory
	}
	if in := o.Instrument; in != nil {
		split, err := o.split(units)
		if err != nil {
			return nil, err
		}
		p.model, err = o.convert(*in, split.unitSize)
		if err != nil {
			return nil, err
		}
		units = split.units
		p.tick = &in.Tick
		p.source = newSource(in, split.unitSize)
	}

	m := &p.model
	o.override(m, o.Instrument)
	m.Inventory = units
	m.Side = cmp.Or(o.Side, solver.Sell)
	m.Target = o.Target
	if o.TWAP {
		m.Target = solver.TWAP(m.Inventory, m.Horizon)
	}
	if err := m.Validate(); err != nil {
		return nil, UsageError{err}
	}
	p.findings = p.reviewOrder().With(m.Target.Judge(m.Horizon)...)
	return p, nil
}

// A split is an order as equal units.
type split struct {
	units    int
	unitSize float64
}

// wantedUnitSize is the unit before Size has a say.
func (o Order) wantedUnitSize() float64 {
	if o.UnitSize != nil {
		return *o.UnitSize
	}
	return o.Instrument.MarketTraits().UnitSize
}

// split divides Size into units. Without a Size the order has the given number of them.
func (o Order) split(units int) (split, error) {
	unitSize := o.wantedUnitSize()
	traits := o.Instrument.MarketTraits()
	if o.Size == nil {
		if units > solver.MaxInventory {
			return split{}, usagef("--inventory %d: it counts units of %s, and the limit is %d; give a number of %s "+
				"as --size, or count a large order in larger units (--unit-size)",
				units, words.Amount(unitSize, traits.SizeUnit), solver.MaxInventory, traits.SizeUnit)
		}
		return split{units, unitSize}, nil
	}

	exact := *o.Size / unitSize
	limit := solver.MaxInventory
	if o.Rho != nil && *o.Rho > 0 {
		limit = solver.MaxTransientInventory
	}
	if exact > float64(limit) {
		return split{}, usagef("--size %s is in %s, and makes over %d units of %s: raise --unit-size to %s or more",
			table.Plain(*o.Size), traits.SizeUnit, limit, table.Plain(unitSize),
			table.Plain(math.Ceil(*o.Size/float64(limit))))
	}
	// 0.3 million is three units of 0.1, though not in binary.
	if whole := math.Round(exact); math.Abs(exact-whole) < 1e-9*whole {
		return split{int(whole), unitSize}, nil
	}
	whole := math.Ceil(exact)
	return split{int(whole), *o.Size / whole}, nil
}

// convert gives the model of the estimates, in which any field that is to be overridden has a stand-in.
func (o Order) convert(in params.Instrument, unitSize float64) (solver.Model, error) {
	for _, f := range []struct {
		name      string
		estimate  **float64
		mayBeZero bool
	}{
		{"lambda", &in.Lambda, false}, {"k", &in.K, false}, {"m", &in.M, false},
		{"eta", &in.Eta, true}, {"sigma", &in.Sigma, true},
	} {
		if o.gives(f.name) {
			*f.estimate = new(1.0)
		}
		value := *f.estimate
		if value == nil || *value > 0 || *value == 0 && f.mayBeZero {
			continue
		}
		return solver.Model{}, fmt.Errorf("%s has the estimate %s = %.4g, and the model needs it to be positive: "+
			"supply one with --%[2]s, or calibrate on more data", in.Symbol, f.name, *value)
	}
	return solver.FromEstimates(in, unitSize)
}

// override lays o's numbers over m, which came from the estimates in, if there are any.
func (o Order) override(m *solver.Model, in *params.Instrument) {
	fields := modelFields(m)
	for name, value := range o.modelNumbers() {
		if *value != nil {
			*fields[name] = **value
		}
	}
	estimated := in != nil && in.M != nil
	if o.EqualDecay || o.M == nil && !estimated {
		m.M = m.K
	}
}

func newSource(in *params.Instrument, unitSize float64) *report.Source {
	return &report.Source{
		Symbol: in.Symbol, Market: in.Market, Traits: in.MarketTraits(), Generated: in.Generated, LastDay: in.LastDay,
		UnitSize: unitSize, MeanPrice: in.MeanPrice, Estimates: in.Estimates, FittedTicks: fittedTicks(in),
	}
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
