package estimate

import "passiveimpact/finding"

// The codes of the calibration's findings. They are stable, and docs/trust.md explains each.
const (
	// Of the sample.
	priceBreak    finding.Code = "price-break"
	coarseTick    finding.Code = "coarse-tick"
	shallowBook   finding.Code = "shallow-book"
	mixedDepth    finding.Code = "mixed-depth"
	dayDrift      finding.Code = "day-drift"
	estimateDrift finding.Code = "estimate-drift"
	thinNewestDay finding.Code = "thin-newest-day"

	// Of the files.
	unexplainedChanges finding.Code = "unexplained-changes"
	repeatedIDs        finding.Code = "repeated-ids"
	manyInvalidBooks   finding.Code = "invalid-books"
	earlyStop          finding.Code = "stops-early"
	lateStart          finding.Code = "starts-late"
	holeInDay          finding.Code = "hole"
	tradingHalt        finding.Code = "halt"
	feedGap            finding.Code = "feed-gap"
	reversedAggressor  finding.Code = "reversed-aggressor"
	strayTrades        finding.Code = "stray-trades"
	unsignedTrades     finding.Code = "unsigned-trades"
	noTrades           finding.Code = "no-trades"

	// Of the fill curve.
	narrowRange   finding.Code = "narrow-range"
	widenedRange  finding.Code = "widened-range"
	tooFewFills   finding.Code = "too-few-fills"
	unsteadyFit   finding.Code = "unsteady-fit"
	fitsDisagree  finding.Code = "fits-disagree"
	noFillDecay   finding.Code = "no-fill-decay"
	poorFillFit   finding.Code = "poor-fill-fit"
	twoBins       finding.Code = "two-bins"
	noWalkForward finding.Code = "no-walk-forward"
	noInterval    finding.Code = "no-interval"
	daysDiffer    finding.Code = "unlike-days"

	// Of the impact curve.
	noRegression   finding.Code = "no-regression"
	collinearFlows finding.Code = "collinear-flows"
	idleLevel      finding.Code = "idle-level"
	noImpactDecay  finding.Code = "no-impact-decay"
	poorImpactFit  finding.Code = "poor-impact-fit"
	ridgeShrinks   finding.Code = "ridge-shrinks"
	ridgeDecides   finding.Code = "ridge-decides"
	unusedBetas    finding.Code = "unused-betas"
)

// warn adds a finding that no flag mends.
func (f *fitter) warn(code finding.Code, severity finding.Severity, format string, args ...any) {
	f.result.Note(finding.New(code, severity, format, args...))
}

// advise adds a finding with the flags that mend it, of which there may be none.
func (f *fitter) advise(code finding.Code, severity finding.Severity, flags []string, format string, args ...any) {
	f.result.Note(finding.New(code, severity, format, args...).MendedBy(flags...))
}

// flagsIf returns the flags if they would help.
func flagsIf(helps bool, flags ...string) []string {
	if !helps {
		return nil
	}
	return flags
}
