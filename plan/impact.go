package plan

import (
	"passiveimpact/finding"
	"passiveimpact/internal/impact"
	"passiveimpact/params"
)

// ownImpact is the model of own impact that a plan uses.
type ownImpact struct {
	impact.Model
	choice   impact.Choice
	known    bool
	findings finding.List
}

func chooseImpact(in *params.Instrument, asked string) (own ownImpact, err error) {
	own.choice, err = impact.Parse(asked)
	if err != nil {
		return own, UsageError{err}
	}
	if own.choice.Kind == impact.Measured && in.OwnImpact == nil {
		own.choice.Kind = impact.Paper
		own.findings = finding.List{finding.New("papers-impact", finding.Note,
			"these estimates have no measured impact, as those of an earlier release do not, so the plan uses the "+
				"paper's, which is linear and never decays: calibrate again, or give --impact root:0.75")}
	}
	own.Model, own.known = impact.Of(in, own.choice)
	if !own.known {
		own.findings = finding.List{finding.New("no-own-impact", finding.Caution,
			"the estimates lack what --impact %s needs, so the cost leaves out own impact: calibrate on more data",
			own.choice)}
	}
	return own, nil
}

// concerns reports whether a calibration's finding is not about some other model of impact.
func (own ownImpact) concerns(code finding.Code) bool {
	switch code {
	case "impact-unexplained", "weak-impact", "open-half-life", "impact-drift":
		return own.choice.Kind == impact.Measured
	case "no-impact-decay", "poor-impact-fit", "no-regression", "collinear-flows", "idle-level", "ridge-shrinks", "unused-betas":
		return own.choice.Kind == impact.Paper
	}
	return true
}

// setImpact completes a forecast that has its shortfall, its fees and its time to finish.
func (p *problem) setImpact(f *Forecast, ticks float64) {
	f.CostTicks = f.ShortfallTicks.Mean + f.FeeTicks
	// A model that the plan was not made for is priced at an even pace, since the pace hardly matters to either.
	beside := func(choice impact.Choice) *float64 {
		model, known := impact.Of(p.in, choice)
		switch {
		case !known:
			return nil
		case choice == p.impact.choice:
			return &ticks
		}
		return new(model.EvenPaceTicks(p.Size, f.SecondsToFinish))
	}
	f.PaperImpactTicks = beside(impact.Choice{Kind: impact.Paper})
	f.LawImpactTicks = beside(impact.Choice{Kind: impact.Root, Y: impact.LawY})
	if !p.impact.known {
		return
	}
	low, high := 1.0, 1.0
	switch xi := p.in.Intervals.Xi; {
	case p.impact.choice.Kind == impact.Measured:
		low, high = impact.Spread(p.in.OwnImpact, p.Size, f.SecondsToFinish)
	case p.impact.Xi != 0 && xi != nil:
		low, high = xi[0]/p.impact.Xi, xi[1]/p.impact.Xi
	}
	f.ImpactTicks, f.ImpactLow, f.ImpactHigh = &ticks, new(low*ticks), new(high*ticks)
	f.CostTicks += ticks
}
