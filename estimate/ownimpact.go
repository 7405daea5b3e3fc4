package estimate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"passiveimpact/finding"
	"passiveimpact/internal/impact"
	"passiveimpact/params"
)

// What is believed before any trade is seen. Both beliefs are normal in the logarithm.
const (
	lawLogDeviation      = 0.35 // 95% of it runs from 0.38 to 1.5
	usualHalfLifeSeconds = 1800
	halfLifeLogDeviation = 0.7
	// dayLogDeviation is how far one day's Y lies from the long run's, however many trades it has.
	dayLogDeviation = 0.5
)

const (
	// The half-lives that are tried run from 15 minutes to two hours, four to each doubling.
	shortestHalfLifeSeconds, halfLives = 900, 13
	// fewestUnseen is the number of spans in each half under which the fit is not tested.
	fewestUnseen = 12
	// leastExplained is the share of unseen variance under which the data are taken to say nothing.
	leastExplained = 0.02
	z95            = 1.959963984540054
)

func halfLifeAt(step float64) float64 { return shortestHalfLifeSeconds * math.Exp2(step/4) }

func (f *fitter) addOwnImpact() {
	data := newFlows(f.days)
	if !(data.dayVolume > 0 && data.daySigmaTicks > 0) {
		return
	}
	own := &params.OwnImpact{
		Exponent: 0.5, DaySigma: data.daySigmaTicks, DayVolume: data.dayVolume, Response: []params.Response{},
	}
	if !math.IsInf(data.printCap, 1) {
		own.PrintCap = &data.printCap
	}
	terms := make([][]float64, halfLives)
	for step := range terms {
		terms[step] = data.displacements(halfLifeAt(float64(step)))
	}
	data.testUnseen(terms, own)
	// Data that explain nothing of other days are left out altogether.
	unexplained := own.R2Unseen != nil && *own.R2Unseen < leastExplained
	used := len(data.spans)
	if unexplained {
		used = 0
	}
	chosen := data.chooseHalfLife(terms, used, own)
	fit := data.regress(data.displacements(own.HalfLifeSeconds))
	if len(data.spans) > 0 {
		own.RawY = &fit.value
	}
	if unexplained || !(fit.value > 0) {
		fit = slope{value: impact.LawY, variance: math.Inf(1)}
	}
	drawTowardsLaw(fit, len(data.signed), own)
	f.result.OwnImpact = own
	f.result.Note(judgeOwnImpact(own, unexplained, chosen)...)
	if !math.IsInf(fit.variance, 1) {
		f.warnOfImpactDrift(own)
	}
}

// warnOfImpactDrift compares the newest days' cost of one size, Y * sigma / sqrt(V), with that of all the days.
// A plan's shortfall comes from the newest days alone, and its own impact from them all.
func (f *fitter) warnOfImpactDrift(own *params.OwnImpact) {
	const farApart = 1.3
	from := len(f.days) - mostTapes
	if from < mostTapes {
		return
	}
	recent := newFlows(f.days[from:])
	if len(recent.spans) < fewestUnseen || !(recent.dayVolume > 0 && recent.daySigmaTicks > 0) {
		return
	}
	fit := recent.regress(recent.displacements(own.HalfLifeSeconds))
	ratio := fit.value / *own.RawY * recent.daySigmaTicks / own.DaySigma * math.Sqrt(own.DayVolume/recent.dayVolume)
	logError := math.Sqrt(fit.variance/(fit.value*fit.value) + dayLogDeviation*dayLogDeviation/mostTapes)
	if ratio > 0 && math.Abs(math.Log(ratio)) > max(math.Log(farApart), 2*logError) {
		f.advise("impact-drift", finding.Caution, []string{"--days=" + f.daysFrom(from)},
			"on the newest %d days, own impact is %.2g times that of all %d, on which a plan's cost rests: "+
				"if the market has changed, use those days alone", mostTapes, ratio, len(f.days))
	}
}

// halfLifeWeights returns how well each half-life fits the first spans: exp(-SSR / 2s^2), with s^2 the residuals'
// variance, inflated as the slope's is by the spans' dependence.
func (f *flows) halfLifeWeights(terms [][]float64, spans int) []float64 {
	fits := make([]slope, len(terms))
	for step := range terms {
		fits[step] = f.regress(terms[step][:spans])
	}
	best := slices.MinFunc(fits, func(a, b slope) int { return cmp.Compare(a.missed, b.missed) })
	weights := slices.Repeat([]float64{1}, len(terms))
	for step, fit := range fits {
		if best.missed > 0 {
			weights[step] = math.Exp(-float64(spans) * (fit.missed/best.missed - 1) / (2 * best.inflation))
		}
	}
	return weights
}

// chooseHalfLife sets the mean and the interval of its logarithm, given the belief and the first spans.
// It reports whether those choose one: whether they tell against both the shortest and the longest.
func (f *flows) chooseHalfLife(terms [][]float64, spans int, own *params.OwnImpact) (chosen bool) {
	const unlikely = 0.15 // of the best, as at the ends of a 95% interval
	weights := f.halfLifeWeights(terms, spans)
	chosen = max(weights[0], weights[halfLives-1]) < unlikely
	steps := floats.Span(make([]float64, halfLives), 0, halfLives-1)
	for n, step := range steps {
		apart := math.Log(halfLifeAt(step)/usualHalfLifeSeconds) / halfLifeLogDeviation
		weights[n] *= math.Exp(-apart * apart / 2)
	}
	mean, variance := stat.PopMeanVariance(steps, weights)
	if spans == 0 {
		mean = 4 * math.Log2(usualHalfLifeSeconds/shortestHalfLifeSeconds)
	}
	reach := z95 * math.Sqrt(variance+0.25) // the grid itself is a step wide
	own.HalfLifeSeconds = halfLifeAt(mean)
	own.HalfLifeInterval = params.Interval{halfLifeAt(mean - reach), halfLifeAt(mean + reach)}
	own.Rho = params.RhoOf(own.HalfLifeSeconds)
	return chosen
}

// drawTowardsLaw weighs the logarithms of a fitted Y and of the law's by their precisions. With variances b of the
// belief and v of the fit, the weight is w = b / (b + v), and Y = law * (fit / law)^w has the variance b * (1 - w).
func drawTowardsLaw(fit slope, days int, own *params.OwnImpact) {
	const belief = lawLogDeviation * lawLogDeviation
	variance := fit.variance/(fit.value*fit.value) + dayLogDeviation*dayLogDeviation/float64(days)
	own.DataWeight = belief / (belief + variance)
	own.Y = impact.LawY * math.Pow(fit.value/impact.LawY, own.DataWeight)
	factor := math.Exp(z95 * math.Sqrt(belief*(1-own.DataWeight)))
	own.YInterval = params.Interval{own.Y / factor, own.Y * factor}
}

// testUnseen fits the earlier half of the days, or of a single day, and tries that on the rest.
func (f *flows) testUnseen(terms [][]float64, own *params.OwnImpact) {
	half := len(f.spans) / 2
	if len(f.signed) > 1 {
		half = slices.IndexFunc(f.spans, func(s span) bool { return s.day >= len(f.signed)/2 })
	}
	if min(half, len(f.spans)-half) < fewestUnseen {
		return
	}
	var earlier params.OwnImpact
	f.chooseHalfLife(terms, half, &earlier)
	root := f.displacements(earlier.HalfLifeSeconds)
	// A price that moves against the flow is no impact, however steadily it does.
	y := max(0, f.regress(root[:half]).value)
	own.R2Unseen = known(f.explained(root, y, half))
	linear := make([]float64, len(f.spans))
	for n, s := range f.spans {
		linear[n] = s.signed
	}
	own.LinearR2Unseen = known(f.explained(linear, f.regress(linear[:half]).value, half))
	floats.Scale(y, root)
	own.Response = responseOf(f.spans[half:], root[half:])
}

// responseOf sorts spans by signed volume into classes that are finer in the tails.
func responseOf(spans []span, fittedTicks []float64) (classes []params.Response) {
	const fewest = 4
	order := make([]int, len(spans))
	for n := range order {
		order[n] = n
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(spans[a].signed, spans[b].signed) })
	from := 0
	for _, share := range []float64{0.02, 0.06, 0.14, 0.26, 0.42, 0.58, 0.74, 0.86, 0.94, 0.98, 1} {
		to := int(math.Round(share * float64(len(order))))
		if to-from < fewest || to < len(order) && len(order)-to < fewest {
			continue
		}
		var class params.Response
		var moves []float64
		count := float64(to - from)
		for _, n := range order[from:to] {
			class.Signed += spans[n].signed / count
			class.FittedTicks += fittedTicks[n] / count
			moves = append(moves, spans[n].moveTicks)
		}
		mean, deviation := stat.MeanStdDev(moves, nil)
		class.MoveTicks, class.ErrorTicks = mean, z95*deviation/math.Sqrt(count)
		classes = append(classes, class)
		from = to
	}
	return classes
}

func judgeOwnImpact(own *params.OwnImpact, unexplained, halfLifeChosen bool) finding.List {
	const enoughWeight = 0.75
	switch {
	case unexplained:
		return finding.List{finding.New("impact-unexplained", finding.Note,
			"signed trading explains none of the later price moves, so own impact is the square-root law's "+
				"(Y = %g, a half-life of 30 min): calibrate on more days, or plan with your own --impact root:Y",
			impact.LawY)}
	case own.DataWeight < enoughWeight:
		return finding.List{finding.New("weak-impact", finding.Note,
			"the data say little of own impact, so its strength is drawn %.0f%% of the way to the square-root law's, "+
				"and its half-life towards 30 min: calibrate on more days", 100*(1-own.DataWeight))}
	case !halfLifeChosen:
		return finding.List{finding.New("open-half-life", finding.Note,
			"the data do not choose a half-life of own impact between 15 min and 2 h, and %.0f min is used: "+
				"the saving from a longer horizon is uncertain", own.HalfLifeSeconds/60)}
	}
	return nil
}
