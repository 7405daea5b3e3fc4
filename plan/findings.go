package plan

import (
	"passiveimpact/finding"
	"passiveimpact/params"
	"passiveimpact/replay"
)

// fewFills is the number of independent fills at the touch under which a plan is a rough one.
const fewFills = 50

// judge returns the reasons to doubt a plan.
func (p *problem) judge(in *params.Instrument, made *Plan) finding.List {
	found := p.market.findings.
		With(replay.JudgeVolume(p.Size, p.market.tradedPerSecond*p.Horizon.Seconds(), made.Traits)...).
		With(replay.JudgeBeyond("the plan", made.Forecast.BeyondShare)...)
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
	if made.Forecast.ImpactTicks == nil {
		found = found.With(finding.New("no-own-impact", finding.Caution,
			"xi was not estimated, so the cost leaves out own impact: calibrate on more data"))
	}
	if p.Size < p.unitSize {
		found = found.With(finding.New("small-order", finding.Caution,
			"the probes quoted %g %s at a time, and a quote of %g fills sooner than theirs: "+
				"calibrate with --unit-size %[3]g",
			p.unitSize, made.Traits.SizeUnit, p.Size))
	}
	found = found.With(p.judgeReach(in.Probing)...)
	for _, f := range replay.StressPoints(in.Findings) {
		if !ofPapersFills(f.Code) {
			found = found.With(f)
		}
	}
	return found
}

// judgeReach points out an order that is larger or longer than anything the probes saw.
func (p *problem) judgeReach(probing *params.Probing) (found finding.List) {
	largest := p.market.crossing.largest
	if p.held(max(0, p.units-p.steps)) > largest {
		found = found.With(finding.New("unprobed-size", finding.Serious,
			"the order must end with a market order of over %g, the largest that was priced, so its cost is an "+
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
