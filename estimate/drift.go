package estimate

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"passiveimpact/finding"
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

// fullPowerInstruments is the size of run up to which each instrument keeps the limits that it has alone.
const fullPowerInstruments = 2

// driftLimit is the number of standard deviations, measured on n days, at which a change is drift. One steady
// instrument passes some limit on about 1% of nights. Most of that is spent on k, which sets the depth of the quotes.
// A larger run shares the chance among its instruments (Bonferroni's rule).
func (s Settings) driftLimit(parameter, n int) float64 {
	share := fullPowerInstruments / float64(max(s.Instruments, fullPowerInstruments))
	switch parameter {
	case fillDecay:
		return studentQuantile(1-0.003*share, n)
	case xi, ell: // one beta near 0 throws the line through their logs, which gives these heavy tails
		return 1.5 * studentQuantile(1-0.0005*share, n)
	}
	return studentQuantile(1-0.0005*share, n)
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

// variation returns the mean and standard deviation on the axis, and the number of values behind them.
// Wild values are left out, so that one bad day does not hide the next.
func (a axis) variation(values []float64) (mean, deviation float64, n int) {
	scaled, distances := make([]float64, len(values)), make([]float64, len(values))
	for i, x := range values {
		scaled[i] = a.to(x)
	}
	centre := median(scaled)
	for i, x := range scaled {
		distances[i] = math.Abs(x - centre)
	}
	// The median distance of a few values is too unsure to judge by.
	if limit := outlierSpreads * median(distances) / distuv.UnitNormal.Quantile(0.75); len(values) >= minDayBlocks && limit > 0 {
		scaled = slices.DeleteFunc(scaled, func(x float64) bool { return math.Abs(x-centre) > limit })
	}
	mean, deviation = stat.MeanStdDev(scaled, nil)
	return mean, deviation, len(scaled)
}

func median(values []float64) float64 { return quantile(slices.Sorted(slices.Values(values)), 0.5) }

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
		daily[i].Lambda, daily[i].K = known(round(fit.scale)), known(round(fit.rate))
	}
	return daily
}

// checkNewestDay sets the newest day's own estimates against Student's prediction intervals from the days before it.
func (f *fitter) checkNewestDay() {
	daily := f.steadyDaily()
	newest, earlier := daily[len(daily)-1], daily[:len(daily)-1]
	if len(earlier) < minDriftHistory {
		return
	}
	if newest.K == nil && len(series(earlier, fillDecay)) == len(earlier) {
		f.warn(thinNewestDay, finding.Caution,
			"the newest day, %s, has too few fills to estimate k, unlike the %s before it: check its files",
			newest.Date, count(len(earlier), "day"))
	}
	var drift []params.Drift
	var buckets []float64
	for _, day := range earlier {
		buckets = append(buckets, float64(day.Buckets))
	}
	shortness := max(median(buckets)/float64(max(newest.Buckets, 1)), 1) // a short day's estimates are noisier
	for _, parameter := range watched {
		values, value := series(earlier, parameter), pointOf(newest.Estimates)[parameter]
		if len(values) < minDriftHistory {
			continue
		}
		a := axisFor(parameter, values)
		mean, deviation, n := a.variation(values)
		reach := f.settings.driftLimit(parameter, n) * deviation * math.Sqrt(shortness+1/float64(n))
		if expected := a.around(parameter, mean, reach, *f.result.K); outside(value, expected) {
			d := params.Drift{
				Kind: params.DayDrift, Date: newest.Date, Parameter: parameterNames[parameter],
				Value: value, Expected: expected,
			}
			if parameter == lambda || parameter == fillDecay {
				d.Fit = string(Poisson)
			}
			drift = append(drift, d)
		}
	}
	if len(drift) > 0 {
		f.result.Drift = append(f.result.Drift, drift...)
		f.warn(dayDrift, finding.Caution,
			"drift: the newest day, %s, is far from the %s before it: %s; "+
				"check its files, and if the market has changed, fit on fewer days with --days last:N",
			newest.Date, count(len(earlier), "day"), describeDrift(drift))
	}
}

func describeDrift(drift []params.Drift) string {
	var parts []string
	for _, d := range drift {
		by := noteIf(d.Fit != "", " by the %s fit", d.Fit)
		parts = append(parts, fmt.Sprintf("%s is %.4g%s (expected %.4g to %.4g)", d.Parameter, d.Value, by, d.Expected[0], d.Expected[1]))
	}
	return strings.Join(parts, ", ")
}
