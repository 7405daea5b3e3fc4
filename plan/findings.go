package plan

import (
	"slices"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
	"passiveimpact/replay"
)

// fewFills is the number of independent fills at the touch under which a plan is a rough one.
const fewFills = 50

// judge returns the reasons to doubt a plan.
func (p *problem) judge(in *params.Instrument, made *Plan) finding.List {
	lead, _ := made.Lead()
	found := p.market.findings.With(p.impact.findings...).With(p.Target.Judge(p.Horizon.Seconds())...).
		With(replay.JudgeVolume(p.Size, p.market.tradedPerSecond*p.Horizon.Seconds(), made.Traits)...).
		With(p.judgeDepth(lead, made.Traits)...)
	fills := p.market.quotes[joinTouch].fills
	if fills < fewFills {
		severity := finding.Caution
		if fills < leastFills {
			severity = finding.Serious
		}
		found = found.With(finding.New("few-probe-fills", severity,
			"the data has few independent fills at the touch (about %.0f), so the forecast is rough: "+
				"calibrate on more days", fills))
	}
	if p.Size < p.unitSize && made.Adaptive == nil && len(in.Tapes) == 0 {
		found = found.With(finding.New("small-order", finding.Caution,
			"the probes quoted %g %s at a time, and a quote of %g fills sooner than theirs: "+
				"calibrate with --unit-size %[3]g",
			p.unitSize, made.Traits.SizeUnit, p.Size))
	}
	found = found.With(p.judgeReach(in.Probing)...).With(p.judgeTerms(made)...)
	for _, f := range replay.StressPoints(in.Findings) {
		if !ofPapersFills(f.Code) && p.impact.concerns(f.Code) && (f.Code != "day-drift" || marketDrifted(in)) {
			found = found.With(inherited(f))
		}
	}
	return found
}

// inherited moves a calibration's remedy into its message, since those flags are not of the command that plans.
func inherited(f finding.Finding) finding.Finding {
	if len(f.Flags) > 0 {
		f.Message += " (calibrate again with " + words.Remedy(f.Flags) + ")"
		f.Flags = nil
	}
	return f
}

// judgeDepth is serious where a guess prices most of the order, and the order is far too much of the volume in the
// time that the plan really takes. A long horizon hides that from large-order, if the plan sends it all at the start.
func (p *problem) judgeDepth(lead Forecast, traits book.Traits) finding.List {
	const mostOfIt, leastSeconds = 0.5, 60
	found := replay.JudgeBeyond("the plan", lead.BeyondShare)
	rushed := replay.JudgeVolume(p.Size, p.market.tradedPerSecond*max(lead.SecondsToFinish, leastSeconds), traits)
	if lead.BeyondShare > mostOfIt && len(rushed) > 0 && rushed[0].Severity == finding.Serious {
		found[0].Severity = finding.Serious
		found[0].Message += ", or lower --urgency or --size"
	}
	return found
}

// judgeTerms says where an order is not worked quite as it was asked for.
func (p *problem) judgeTerms(made *Plan) (found finding.List) {
	const muchUnfilled = 0.05
	if p.unitSize > p.in.Probing.UnitSize {
		found = found.With(finding.New("larger-units", finding.Note,
			"the order is over %d units of %g, so the fixed plan works it in units of %g",
			mostUnits, p.in.Probing.UnitSize, p.unitSize))
	}
	if lead, _ := made.Lead(); lead.UnfilledShare > muchUnfilled {
		found = found.With(finding.New("limit-binds", finding.Caution,
			"from a price of %g, the limit of %g leaves %.0f%% of the order undone, which is priced as a market order "+
				"at the end: check --price, or loosen --limit", *p.Price, *p.Limit, 100*lead.UnfilledShare))
	}
	if made.Adaptive != nil || p.FixedOnly {
		return found
	}
	severity := finding.Note
	if p.Latency > 0 || p.Limit != nil || p.Show > 0 {
		severity = finding.Caution
	}
	return found.With(finding.New("fixed-plan-only", severity,
		"these estimates hold no day to learn from, as those of an earlier release do not, so this is the fixed plan "+
			"alone, and its forecast heeds no --show, --limit or --latency: calibrate again for the adaptive plan"))
}

// judgeReach points out an order that is larger or longer than anything the probes saw.
func (p *problem) judgeReach(probing *params.Probing) (found finding.List) {
	largest := p.market.crossing.largest
	if float64(p.crossUnits)*p.unitSize > largest {
		found = found.With(finding.New("unprobed-size", finding.Serious,
			"to finish, the fixed plan needs market orders of over %g, the largest that was priced, so its cost is an "+
				"extrapolation: lengthen --horizon, or calibrate with a larger --unit-size", largest))
	}
	periods := probing.ByTimeOfDay
	if p.At == nil && len(periods) > 0 {
		probedSeconds := periods[len(periods)-1].EndSeconds - periods[0].StartSeconds
		if probedSeconds < coveredShare*p.Horizon.Seconds() {
			found = found.With(finding.New("unprobed-time", finding.Caution,
				"--horizon %s is longer than the %s of each day that were probed: calibrate with a wider --window",
				p.Horizon, duration(probedSeconds)))
		}
	}
	return found
}

// ofPapersFills reports whether a calibration's finding is about lambda, k or m alone, which a plan does not use.
func ofPapersFills(code finding.Code) bool {
	switch code {
	case "narrow-range", "widened-range", "unsteady-fit", "fits-disagree", "no-fill-decay", "poor-fill-fit", "two-bins",
		"no-walk-forward", "ridge-decides":
		return true
	}
	return false
}

// marketDrifted reports whether more has drifted than the paper's own parameters.
func marketDrifted(in *params.Instrument) bool {
	return slices.ContainsFunc(in.Drift, func(d params.Drift) bool {
		return !slices.Contains([]string{"lambda", "k", "xi", "ell", "eta", "m"}, d.Parameter)
	})
}
