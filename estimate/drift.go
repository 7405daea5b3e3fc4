package estimate

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"passiveimpact/finding"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
)

const (
	driftHistory    = 60 // the earlier days that the newest is set against
	minDriftHistory = 5
	// A move is not drift, however sure, unless it is worth a desk's attention:
	// a tenth of the value, or for ell, which may be near 0, a fiftieth of k.
	leastMove    = 0.1
	leastEllMove = 0.02
	// outlierSpreads is how many robust standard deviations from the median put an earlier day out of the history.
	outlierSpreads = 5
)

// watched are the parameters checked for drift; eta and m follow from them.
var watched = [...]int{spread, sigma, lambda, fillDecay, xi, ell}

const (
	// The chances that a steady instrument's k, and each other parameter, passes its limit on one side.
	kAlarmChance     = 0.003
	otherAlarmChance = 0.0005
)

// driftLimit is the number of standard deviations, measured on n days, at which a change is drift. One steady
// instrument passes some limit on about 1% of nights. Most of that is spent on k, which sets the depth of the quotes.
func (s Settings) driftLimit(parameter, n int) float64 {
	switch parameter {
	case fillDecay:
		return s.sharedLimit(kAlarmChance, n)
	case xi, ell: // one beta near 0 throws the line through their logs, which gives these heavy tails
		return 1.5 * s.sharedLimit(otherAlarmChance, n)
	}
	return s.sharedLimit(otherAlarmChance, n)
}

// sharedLimit is Student's quantile for a chance that the instruments of a run share (Bonferroni's rule).
func (s Settings) sharedLimit(chance float64, n int) float64 {
	return studentQuantile(1-chance/float64(max(s.Instruments, 1)), n)
}

// axis is the scale on which a parameter's changes are compared: logarithmic, unless it may not be positive.
type axis struct{ log bool }

func axisFor(parameter int, values []float64) axis {
	return axis{parameter != ell && !slices.ContainsFunc(values, func(x float64) bool { return x <= 0 })}
}

func (a axis) to(x float64) float64 {
	if a.log {
		return math.Log(x)
	}
	return x
}

// around returns the values within reach of centre, both of which are on the axis.
func (a axis) around(parameter int, centre, reach, k float64) params.Interval {
	if a.log {
		reach = max(reach, math.Log1p(leastMove))
		return params.Interval{math.Exp(centre - reach), math.Exp(centre + reach)}
	}
	least := leastMove * math.Abs(centre)
	if parameter == ell {
		least = max(least, leastEllMove*math.Abs(k))
	}
	return params.Interval{centre - max(reach, least), centre + max(reach, least)}
}

// scatter is the mean and standard deviation of n values, on an axis.
type scatter struct {
	mean, deviation float64
	n               int
}

func scatterOf(values []float64) scatter {
	mean, deviation := stat.MeanStdDev(values, nil)
	return scatter{mean, deviation, len(values)}
}

// predictionError is the standard error of one more value, whose own variance is some times that of the others.
func (s scatter) predictionError(times float64) float64 {
	return s.deviation * math.Sqrt(times+1/float64(s.n))
}

// variation returns the scatter of the values. Wild ones are left out, so that one bad day does not hide the next.
func (s Settings) variation(a axis, values []float64) scatter {
	scaled := make([]float64, len(values))
	for i, x := range values {
		scaled[i] = a.to(x)
	}
	centre := median(scaled)
	distances := make([]float64, len(values))
	for i, x := range scaled {
		distances[i] = math.Abs(x - centre)
	}
	within := func(limit float64) []float64 {
		return slices.DeleteFunc(slices.Clone(scaled), func(x float64) bool { return math.Abs(x-centre) > limit })
	}
	limit := outlierSpreads * median(distances) / distuv.UnitNormal.Quantile(0.75)
	// The median distance of a few values is too unsure to judge by.
	if len(values) < minDayBlocks || limit == 0 || slices.Max(distances) <= limit {
		return scatterOf(scaled)
	}
	// It can also be small by chance. Dropping sound days would then narrow the limits, and cause most of a large
	// run's false alarms. So a day stays unless it would itself have been drift.
	tame := scatterOf(within(limit))
	return scatterOf(within(max(limit, s.sharedLimit(otherAlarmChance, tame.n)*tame.deviation)))
}

func median(values []float64) float64 { return quantile(slices.Clone(values), 0.5) }

// series returns a parameter's daily estimates, without the days that have none.
func series(days []params.Daily, parameter int) []float64 {
	var values []float64
	for _, day := range days {
		if value := pointOf(day.Estimates)[parameter]; finite(value) {
			values = append(values, value)
		}
	}
	return values
}

func outside(value float64, i params.Interval) bool {
	return finite(i[0]) && finite(i[1]) && (value < i[0] || value > i[1])
}

// steadyDaily returns the newest days' own estimates, with lambda and k by the Poisson fit whatever Settings.Fit is.
// A single day has thin bins, which swing the loglinear fit enough both to raise false alarms and to hide a real jump.
func (f *fitter) steadyDaily() []params.Daily {
	from := max(len(f.days)-1-driftHistory, 0)
	daily := slices.Clone(f.result.Daily[from:])
	for i := range daily {
		fit := f.curve(f.byDay[from+i]).poisson()
		daily[i].Lambda = known(round(fit.scale))
		daily[i].K = known(round(fit.rate))
	}
	return daily
}

// checkNewestDay sets the newest day's own estimates against Student's prediction intervals from the days before it.
func (f *fitter) checkNewestDay() {
	daily := f.steadyDaily()
	newest := daily[len(daily)-1]
	earlier := daily[:len(daily)-1]
	if len(earlier) < minDriftHistory {
		return
	}
	if newest.K == nil && len(series(earlier, fillDecay)) == len(earlier) {
		f.warn(thinNewestDay, finding.Caution,
			"the newest day, %s, has too few fills to estimate k, unlike the %s before it: check its files",
			newest.Date, words.Count(len(earlier), "day"))
	}
	var drift []params.Drift
	var buckets []float64
	for _, day := range earlier {
		buckets = append(buckets, float64(day.Buckets))
	}
	shortness := max(median(buckets)/float64(max(newest.Buckets, 1)), 1) // a short day's estimates are noisier
	for _, parameter := range watched {
		values := series(earlier, parameter)
		value := pointOf(newest.Estimates)[parameter]
		if len(values) < minDriftHistory {
			continue
		}
		a := axisFor(parameter, values)
		usual := f.settings.variation(a, values)
		reach := f.settings.driftLimit(parameter, usual.n) * usual.predictionError(shortness)
		expected := a.around(parameter, usual.mean, reach, *f.result.K)
		if !outside(value, expected) || parameter >= xi && !f.betasMoved(len(daily), shortness) {
			continue
		}
		d := params.Drift{
			Kind: params.DayDrift, Date: newest.Date, Parameter: parameterNames[parameter],
			Value: value, Expected: expected,
		}
		if parameter == lambda || parameter == fillDecay {
			d.Fit = string(Poisson)
		}
		drift = append(drift, d)
	}
	if len(drift) > 0 {
		f.result.Drift = append(f.result.Drift, drift...)
		f.warn(dayDrift, finding.Caution,
			"drift: the newest day, %s, is far from the %s before it: %s; "+
				"check its files, and if the market has changed, fit on fewer days with --days last:N",
			newest.Date, words.Count(len(earlier), "day"), describeDrift(drift))
	}
}

// betasMoved reports whether the newest of the last days has betas of an unusual size or slope. These are sums, and so
// have none of the heavy tails of xi and ell, for which no limit alone would keep a large run quiet.
func (f *fitter) betasMoved(days int, shortness float64) bool {
	var sizes, slopes []float64
	for _, day := range f.byDay[len(f.byDay)-days:] {
		f.estimate(day)
		var size, slope float64
		for level, beta := range f.betas {
			size += beta
			slope += beta * (float64(level) - float64(f.levels-1)/2)
		}
		if finite(size) {
			sizes = append(sizes, size)
			slopes = append(slopes, slope)
		}
	}
	moved := func(values []float64) bool {
		newest := len(values) - 1
		usual := f.settings.variation(axis{}, values[:newest])
		reach := f.settings.sharedLimit(otherAlarmChance, usual.n) * usual.predictionError(shortness)
		return math.Abs(values[newest]-usual.mean) > reach
	}
	return moved(sizes) || moved(slopes)
}

func describeDrift(drift []params.Drift) string {
	var parts []string
	for _, d := range drift {
		by := noteIf(d.Fit != "", " by the %s fit", d.Fit)
		parts = append(parts, fmt.Sprintf("%s is %.4g%s (expected %.4g to %.4g)",
			d.Parameter, d.Value, by, d.Expected[0], d.Expected[1]))
	}
	return strings.Join(parts, ", ")
}
