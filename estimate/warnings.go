package estimate

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// Where a fit earns a warning.
const (
	maxFitGap        = 0.25 // between the two fits' k, as a share of the smaller
	minFillR2        = 0.7
	maxMisplaced     = 0.75 // see curve.misplaced
	maxImpactScatter = 0.5  // of log beta about its line
	minShrinkage     = 0.75 // the betas' sum as a share of their sum by least squares
	maxIdleShare     = 0.1  // of the windows in which a level has no flow
)

func (f *fitter) warnOfFills(c curve, loglinear, poisson decay) {
	gap := math.Abs(loglinear.rate-poisson.rate) / min(math.Abs(loglinear.rate), math.Abs(poisson.rate))
	if gap > maxFitGap && math.Abs(loglinear.rate-poisson.rate) > 1e-9 {
		remedy := "one thin bin can swing the loglinear fit, so try --fit poisson, a higher --min-fills or a lower --max-distance"
		if f.settings.Fit == Poisson {
			remedy = "the curve may not be exponential, so try a lower --max-distance"
		}
		f.warn("the fill fits disagree: k is %.3g by loglinear and %.3g by poisson; %s", loglinear.rate, poisson.rate, remedy)
	}
	used := loglinear
	if f.settings.Fit == Poisson {
		used = poisson
	}
	const remedy = "see the fill curve in the report, and set --max-distance to the range in which you quote"
	switch misplaced := c.misplaced(used); {
	case used.rate <= 0:
		f.warn("k is %.3g: fills do not fall with distance, and the solver needs k > 0; check --tick, or lower --max-distance", used.rate)
	case used.r2 < minFillR2:
		f.warn("an exponential does not fit the fills: R² is %.2f over %d bins; %s", used.r2, used.points, remedy)
	case misplaced > maxMisplaced:
		f.warn("an exponential does not fit the fills: summed over the bins, it misses by %.0f%% of the filled volume; %s", 100*misplaced, remedy)
	case used.points == 2:
		f.warn("k rests on two bins, so nothing tests the exponential; add days or use --fit poisson")
	}
}

func (f *fitter) warnOfPublishedBetas() {
	if given := len(f.settings.Betas); given > f.levels {
		f.warn("only %d of the %d coefficients in --betas are used, since the data give no distance for the rest; use deeper files or raise --levels", f.levels, given)
	}
	f.warnOfImpact()
}

func (f *fitter) warnOfRegression(s survey, buckets float64) {
	if s.singular > 0 {
		f.warn("left out %s in which the levels' flows are collinear; use a --ridge above %g or fewer --levels", count(s.singular, "regression window"), f.ridge)
	}
	if s.windows == 0 {
		remedy := "use --regression-window all, a shorter --bucket or fewer --levels"
		if f.regression.pooled {
			remedy = "add days, or use a shorter --bucket or fewer --levels"
		}
		if s.singular == 0 {
			f.warn("xi, ell, eta and m are not estimated: no regression window has some flow and the %d usable buckets needed for %s (there are %.0f in all); %s",
				f.regression.minRows(), count(f.levels, "level"), buckets, remedy)
		}
		return
	}
	if olsSum := floats.Sum(s.olsBetas); olsSum > 0 && s.ridgeSum < minShrinkage*olsSum {
		f.warn("the ridge penalty %.3g shrinks the betas to %.0f%% of their least squares sum, so xi and eta are understated; compare with --ridge 0",
			f.ridge, 100*s.ridgeSum/olsSum)
	}
	if level := slices.IndexFunc(s.idle, func(n int) bool { return float64(n) > maxIdleShare*float64(s.windows) }); level >= 0 {
		f.warn("level %d has no flow in %d of %s, where its beta counts as 0; lower --levels or lengthen --regression-window",
			level+1, s.idle[level], count(s.windows, "regression window"))
	}
	f.warnOfImpact()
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
		f.warn("%s: ell needs %d levels with a positive beta, and the fit has only %s; use deeper files or raise --levels",
			outcome, minImpactLevels, count(f.levels, "level"))
	case !f.impact.ok():
		f.warn("%s: ell needs %d positive betas, and the %d levels give %d; add days or use a longer --bucket", outcome, minImpactLevels, f.levels, f.impact.points)
	case 4*len(dropped) > f.levels:
		f.warn("an exponential does not fit the betas: those of levels %s are negative and left out of xi and ell; add days or lower --levels", strings.Join(dropped, ", "))
	case f.impact.scatter > maxImpactScatter:
		f.warn("an exponential does not fit the betas: they are typically a factor of %.1f from it (R² %.2f), so xi and ell are rough; add days or lower --levels",
			math.Exp(f.impact.scatter), f.impact.r2)
	}
}

// warnOfPenalisedVerdict says when the penalty, which shrinks the levels unevenly, is what decides the test of m = k.
func (f *fitter) warnOfPenalisedVerdict() {
	r := &f.result
	interval, ols := r.Intervals.Ell, r.Impact.LeastSquaresEll
	if interval == nil || ols == nil {
		return
	}
	// Least squares is the noisier, so only a shift larger than the interval itself allows is put down to the penalty.
	sides := func(shift float64) [2]bool { return [2]bool{interval[0]+shift > 0, interval[1]+shift < 0} }
	if outside(*ols, *interval) && sides(0) != sides(*ols-*r.Ell) {
		f.warn("the ridge penalty %.3g moves ell from %.3g by least squares to %.3g, enough to change the test of m = k; check it with --ridge 0", f.ridge, *ols, *r.Ell)
	}
}

// warnOfUnlikeDays says when the days differ by more than intervals from half-hour blocks allow for.
func (f *fitter) warnOfUnlikeDays() {
	var narrow []string
	for _, parameter := range watched {
		if values := series(f.result.Daily, parameter); len(values) >= 2 && parameter != xi && parameter != ell {
			a := axisFor(parameter, values)
			_, deviation, n := a.variation(values)
			// With like days, this ratio of variances is about chi-squared over its degrees of freedom.
			ratio := math.Pow(deviation/a.standardError(f.result, parameter), 2) / float64(n)
			if freedom := float64(n - 1); ratio*freedom > (distuv.ChiSquared{K: freedom}).Quantile(0.995) {
				narrow = append(narrow, parameterNames[parameter])
			}
		}
	}
	if len(narrow) > 0 {
		f.warn("the days differ in %s by more than the intervals allow, since half hours are resampled below %d days; the intervals describe only these days, so add days",
			strings.Join(narrow, ", "), minDayBlocks)
	}
}

// count writes "1 day" or "2 days".
func count[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
