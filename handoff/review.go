package handoff

import (
	"fmt"
	"math"
	"slices"

	"passiveimpact/finding"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
	"passiveimpact/report"
	"passiveimpact/solver"
)

// reviewOrder returns the findings that need no policy.
func (p *Problem) reviewOrder() finding.List {
	found := p.idleFlags()
	if in := p.order.Instrument; in != nil {
		found = slices.Concat(p.inventoryAsSize(), p.unevenSize(), p.assumedDecay(), found, carried(in))
	}
	return found
}

// carried returns the calibration's findings, since whoever solves may never have seen what it printed.
// Their flags are those of another command, and stay behind.
func carried(in *params.Instrument) finding.List {
	var found finding.List
	for _, f := range in.Findings {
		found = append(found, finding.New(f.Code, f.Severity, "%s%s", report.FromCalibration, f.Message))
	}
	typed := in.Findings.Messages()
	for _, warning := range in.Warnings {
		if !slices.Contains(typed, warning) {
			found = append(found, finding.New("stored-warning", finding.Caution,
				"%s%s", report.FromCalibration, warning))
		}
	}
	return found
}

// inventoryAsSize points out an --inventory that may have been meant as shares. Whoever gives --unit-size knows better.
func (p *Problem) inventoryAsSize() finding.List {
	unitSize := p.source.UnitSize
	units := float64(p.model.Inventory)
	if p.order.Inventory == nil || p.order.UnitSize != nil || unitSize < 10 || units < unitSize {
		return nil
	}
	fillsAtMid := p.model.Lambda * p.model.Horizon
	if units < 5*unitSize && units < fillsAtMid {
		return nil
	}
	unit := p.source.Traits.SizeUnit
	f := finding.New("inventory-in-units", finding.Caution,
		"--inventory %d counts units of %s, so this order is %s: for %s, give --size %[1]d in its place",
		p.model.Inventory, words.Amount(unitSize, unit), words.Amount(units*unitSize, unit), words.Amount(units, unit))
	if meant := units / unitSize; meant == math.Trunc(meant) && meant < unitSize {
		f = f.MendedBy(fmt.Sprintf("--inventory=%g", meant))
	}
	return finding.List{f}
}

func (p *Problem) unevenSize() finding.List {
	wanted := p.order.wantedUnitSize()
	unit := p.source.Traits.SizeUnit
	if p.source.UnitSize == wanted {
		return nil
	}
	return finding.List{finding.New("uneven-size", finding.Caution,
		"%s is not a whole number of units of %s, and the model's fills are all alike, so it is solved as %d of %s",
		words.Amount(*p.order.Size, unit), words.Amount(wanted, unit),
		p.model.Inventory, words.Amount(p.source.UnitSize, unit))}
}

// assumedDecay says what became of m when no flag set it.
func (p *Problem) assumedDecay() finding.List {
	in := p.order.Instrument
	switch {
	case p.order.gives("m"):
		return nil
	case in.M == nil:
		return finding.List{finding.New("m-assumed", finding.Caution,
			"m was not estimated, so m = k is assumed: calibrate on three levels or more, or give --m")}
	case p.order.K != nil:
		return finding.List{finding.New("m-unchanged", finding.Caution,
			"m stays at its estimate while k is changed, which changes ell = m - k: give --m too, or --m k").
			MendedBy("--m=k")}
	}
	return nil
}

// idleFlags points out flags that do not do what they seem to.
func (p *Problem) idleFlags() finding.List {
	m := p.model
	var found finding.List
	if start := m.Target.At(0); len(m.Target) > 0 && math.Abs(start-float64(m.Inventory)) > 0.5 {
		found = append(found, finding.New("target-mismatch", finding.Caution,
			"--target starts at %g units and the order has %d: its rows are the units still to trade",
			start, m.Inventory))
	}
	if len(m.Target) > 0 && m.Phi == 0 {
		found = append(found, finding.New("target-unused", finding.Caution, "--target has no effect while --phi is 0"))
	}
	if m.Gamma > 0 && p.order.Phi != nil && m.Phi > 0 {
		found = append(found, finding.New("phi-unused", finding.Caution,
			"--phi has no effect with --gamma: risk aversion takes its place").MendedBy("--phi=0"))
	}
	return found
}

// roughSolution reports a numerical error of over 2% of a fill rate.
func roughSolution(policy *solver.Policy) finding.List {
	accuracy := policy.Accuracy()
	if accuracy.Depth*policy.Model().K <= 0.02 {
		return nil
	}
	return finding.List{finding.New("rough-solution", finding.Caution,
		"the solver stopped at its limit of work, and in some states a depth may be off by %.2g, "+
			"and the value by %.2g: fewer, larger units (--unit-size) give a finer solution",
		accuracy.Depth, accuracy.Value)}
}
