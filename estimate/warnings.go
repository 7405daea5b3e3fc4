package estimate

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/internal/render/words"
)

// Where a fit earns a finding.
const (
	maxFitGap        = 0.25 // between the two fits' k, as a share of the smaller
	minFillR2        = 0.7
	maxMisplaced     = 0.75 // see curve.misplaced
	maxImpactScatter = 0.5  // of log beta about its line
	minShrinkage     = 0.75 // the betas' sum as a share of their sum by least squares
	maxIdleShare     = 0.1  // of the windows in which a level has no flow
)

func (f *fitter) warnOfFills(c curve, loglinear, poisson decay) {
	rangeRemedy := "try a lower --max-distance"
	if f.rangeIsNarrow() {
		rangeRemedy = "widen --max-distance"
	}
	f.warnOfDisagreement(loglinear.rate, poisson.rate, rangeRemedy)

	used := loglinear
	if f.settings.Fit == Poisson {
		used = poisson
	}
	const remedy = "see the fill curve in the report, and set --max-distance to the range in which you quote"
	switch misplaced := c.misplaced(used); {
	case used.rate <= 0:
		f.warn(noFillDecay, finding.Serious,
			"k is %.3g: fills do not fall with distance, and the solver needs k > 0; check --tick, or %s",
			used.rate, rangeRemedy)
	case used.r2 < minFillR2:
		f.warn(poorFillFit, finding.Caution, "an exponential does not fit the fills: R² is %.2f over %d bins; %s",
			used.r2, used.points, remedy)
	case misplaced > maxMisplaced:
		f.warn(poorFillFit, finding.Caution,
			"an exponential does not fit the fills: summed over the bins, it misses by %.0f%% of the filled volume; %s",
			100*misplaced, remedy)
	case used.points == 2:
		helps := f.settings.Fit == Loglinear && poisson.ok() && poisson.points > 2
		f.advise(twoBins, finding.Caution, flagsIf(helps, "--fit=poisson"),
			"k rests on two bins, so nothing tests the exponential; add days%s", noteIf(helps, " or use --fit poisson"))
	}
}

// warnOfDisagreement compares the two fits' k. A gap matters more if the reported fit is the one that thin bins swing.
func (f *fitter) warnOfDisagreement(loglinearK, poissonK float64, rangeRemedy string) {
	gap := math.Abs(loglinearK - poissonK)
	if !(gap > 1e-9 && gap > maxFitGap*min(math.Abs(loglinearK), math.Abs(poissonK))) {
		return
	}
	const found = "the fill fits disagree: k is %.3g by loglinear and %.3g by poisson; "
	if f.settings.Fit == Poisson {
		f.warn(fitsDisagree, finding.Note, found+"the curve may not be exponential, so %s",
			loglinearK, poissonK, rangeRemedy)
		return
	}
	f.advise(unsteadyFit, finding.Caution, flagsIf(poissonK > 0, "--fit=poisson"),
		found+"one thin bin can swing the loglinear fit, so use --fit poisson, raise --min-fills or %s",
		loglinearK, poissonK, rangeRemedy)
}

func (f *fitter) warnOfPublishedBetas() {
	if given := len(f.settings.Betas); given > f.levels {
		f.warn(unusedBetas, finding.Note,
			"only %d of the %d coefficients in --betas are used, since the data give no distance for the rest; "+
				"use deeper files or raise --levels", f.levels, given)
	}
	f.warnOfImpact()
}

func (f *fitter) warnOfRegression(s survey, buckets float64) {
	if s.singular > 0 {
		f.advise(collinearFlows, finding.Caution, flagsIf(f.settings.Ridge != nil, "--ridge=auto"),
			"left out %s in which the levels' flows are collinear; use a --ridge above %g or fewer --levels",
			words.Count(s.singular, "regression window"), f.ridge)
	}
	if s.windows == 0 {
		if s.singular == 0 {
			f.warnOfNoRegression(buckets)
		}
		return
	}
	if olsSum := floats.Sum(s.olsBetas); olsSum > 0 && s.ridgeSum < minShrinkage*olsSum {
		f.advise(ridgeShrinks, finding.Note, []string{"--ridge=0"},
			"the ridge penalty %.3g shrinks the betas to %.0f%% of their least squares sum, "+
				"so xi and eta are understated; compare with --ridge 0", f.ridge, 100*s.ridgeSum/olsSum)
	}
	oftenIdle := func(windows int) bool { return float64(windows) > maxIdleShare*float64(s.windows) }
	if level := slices.IndexFunc(s.idle, oftenIdle); level >= 0 {
		f.advise(idleLevel, finding.Caution, flagsIf(level > 0, fmt.Sprintf("--levels=%d", level)),
			"level %d has no flow in %d of %s, where its beta counts as 0; "+
				"lower --levels or lengthen --regression-window",
			level+1, s.idle[level], words.Count(s.windows, "regression window"))
	}
	f.warnOfImpact()
}

func (f *fitter) warnOfNoRegression(buckets float64) {
	r := f.regression
	remedy := "add days, or use a shorter --bucket or fewer --levels"
	var flags []string
	if !r.pooled && buckets >= float64(r.minRows()) {
		remedy = "use --regression-window all, a shorter --bucket or fewer --levels"
		flags = []string{"--regression-window=all"}
	}
	f.advise(noRegression, finding.Caution, flags,
		"xi, ell, eta and m are not estimated: no regression window has some flow and the %d usable buckets "+
			"needed for %s (there are %.0f in all); %s", r.minRows(), words.Count(f.levels, "level"), buckets, remedy)
}

func (f *fitter) warnOfImpact() {
	outcome := "ell and m are not estimated, and xi is the level-1 beta"
	if !finite(f.impact.scale) {
		outcome = "xi, ell, eta and m are not estimated"
	}
	var dropped []string
	for level, beta := range f.betas {
		if beta < 0 {
			dropped = append(dropped, strconv.Itoa(level+1))
		}
	}
	switch {
	case f.levels < minImpactLevels:
		remedy := "raise --levels"
		if slices.ContainsFunc(f.days, func(day *book.Day) bool { return day.Depth < minImpactLevels }) {
			remedy = "that takes deeper files, and a plan does not need it"
		}
		f.warn(noImpactDecay, finding.Caution, "%s: ell needs %d levels with a positive beta, and the fit has only %s; %s",
			outcome, minImpactLevels, words.Count(f.levels, "level"), remedy)
	case !f.impact.ok():
		f.warn(noImpactDecay, finding.Caution,
			"%s: ell needs %d positive betas, and the %d levels give %d; add days or use a longer --bucket",
			outcome, minImpactLevels, f.levels, f.impact.points)
	case 4*len(dropped) > f.levels:
		f.warn(poorImpactFit, finding.Caution,
			"an exponential does not fit the betas: those of levels %s are negative and left out of xi and ell; "+
				"add days or lower --levels", strings.Join(dropped, ", "))
	case f.impact.scatter > maxImpactScatter:
		f.warn(poorImpactFit, finding.Caution,
			"an exponential does not fit the betas: they are typically a factor of %.1f from it (R² %.2f), "+
				"so xi and ell are rough; add days or lower --levels", math.Exp(f.impact.scatter), f.impact.r2)
	}
}

// warnOfPenalisedVerdict says when the penalty, which shrinks the levels unevenly, decides the test of m = k.
func (f *fitter) warnOfPenalisedVerdict() {
	r := &f.result
	interval := r.Intervals.Ell
	ols := r.Impact.LeastSquaresEll
	if interval == nil || ols == nil {
		return
	}
	// Least squares is the noisier, so only a shift larger than the interval itself allows is put down to the penalty.
	sides := func(shift float64) [2]bool { return [2]bool{interval[0]+shift > 0, interval[1]+shift < 0} }
	if outside(*ols, *interval) && sides(0) != sides(*ols-*r.Ell) {
		f.advise(ridgeDecides, finding.Note, []string{"--ridge=0"},
			"the ridge penalty %.3g moves ell from %.3g by least squares to %.3g, "+
				"enough to change the test of m = k; check it with --ridge 0", f.ridge, *ols, *r.Ell)
	}
}

// warnOfUnlikeDays says when the days differ by more than an interval from half hours alone allows for.
// byDays holds the intervals from whole days; a parameter that has one needs no warning.
func (f *fitter) warnOfUnlikeDays(byDays intervalSet) {
	var narrow []string
	for _, parameter := range [...]int{spread, sigma, lambda, fillDecay} {
		values := series(f.result.Daily, parameter)
		if len(values) < 2 || byDays[parameter] != nil {
			continue
		}
		a := axisFor(parameter, values)
		usual := Settings{}.variation(a, values)
		standardError := a.halfWidth(f.result, parameter) / studentQuantile(1-tail, max(f.result.Bootstrap.Blocks, 2))
		// With like days, this ratio of variances is about chi-squared over its degrees of freedom.
		ratio := math.Pow(usual.deviation/standardError, 2) / float64(usual.n)
		if freedom := float64(usual.n - 1); ratio*freedom > (distuv.ChiSquared{K: freedom}).Quantile(0.995) {
			narrow = append(narrow, parameterNames[parameter])
		}
	}
	if len(narrow) > 0 {
		f.warn(daysDiffer, finding.Caution,
			"the days differ in %s by more than the intervals allow, since there are too few to resample; "+
				"the intervals describe only these days, so add days", strings.Join(narrow, ", "))
	}
}
