package estimate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"passiveimpact/params"
)

const (
	replicates      = 1000
	groupReplicates = 300 // for each half hour of the day and each month
	keptDraws       = 200

	minDayBlocks = 10 // with fewer days the blocks are half hours
	minBlocks    = 5
	tail         = 0.025
	// maxFailed is the share of replicates that may lack an estimate. The rest are the luckier ones, and would flatter it.
	maxFailed = 0.05
)

const (
	dayBlock      = "day"
	halfHourBlock = "half hour"
)

// blocks returns what the bootstrap resamples for the days from up to to, and what one of them is called.
func (f *fitter) blocks(from, to int) ([]sums, string) {
	if days := occupied(f.byDay[from:to]); len(days) >= minDayBlocks {
		return days, dayBlock
	}
	return occupied(slices.Concat(f.byHalfHour[from:to]...)), halfHourBlock
}

func occupied(blocks []sums) []sums { return slices.DeleteFunc(slices.Clone(blocks), sums.empty) }

// resampling holds the estimates from blocks drawn with replacement.
type resampling struct {
	points  []point
	betas   [][]float64         // by level, then by replicate; only if asked for
	support [parameterCount]int // the blocks that bear on each parameter
}

// resample refits both halves on each of count samples of the blocks, at the instrument's penalty.
func (e *estimator) resample(blocks []sums, count int, keepBetas bool) resampling {
	r := resampling{support: e.support(blocks)}
	if len(blocks) < minBlocks {
		return r
	}
	if keepBetas {
		r.betas = make([][]float64, e.levels)
	}
	r.points = make([]point, count)
	random := rand.New(rand.NewPCG(e.settings.Seed, 0))
	weights, sample := make([]float64, len(blocks)), e.newSums()
	for i := range r.points {
		clear(weights)
		for range blocks {
			weights[random.IntN(len(blocks))]++
		}
		clear(sample)
		for b, weight := range weights {
			if weight > 0 {
				floats.AddScaled(sample, weight, blocks[b])
			}
		}
		r.points[i] = e.estimate(sample)
		for level := range r.betas {
			if beta := e.betas[level]; finite(beta) {
				r.betas[level] = append(r.betas[level], beta)
			}
		}
	}
	return r
}

// support counts the blocks that bear on each parameter. None bears on published betas, whose error is not known here.
func (e *estimator) support(blocks []sums) [parameterCount]int {
	var buckets, fills, impact int
	for _, block := range blocks {
		if block[bucketCount] > 0 {
			buckets++
		}
		if floats.Sum(e.curve(block).fills) > 0 {
			fills++
		}
		if e.regression != nil && block[e.termsAt()] > 0 {
			impact++
		}
	}
	both := min(fills, impact)
	return [...]int{spread: len(blocks), sigma: buckets, lambda: fills, fillDecay: fills, xi: impact, ell: impact, eta: both, rateDecay: both}
}

// stretchFor corrects a percentile interval from n blocks, which understates the variance by (n-1)/n and treats it as known.
func stretchFor(n int) float64 {
	return finiteSample(n) * studentQuantile(1-tail, n) / distuv.UnitNormal.Quantile(1-tail)
}

// interval returns the 95% percentile interval, stretched about its median.
func (r resampling) interval(parameter int, estimate, stretch float64) *params.Interval {
	values := make([]float64, 0, len(r.points))
	for i := range r.points {
		if value := r.points[i][parameter]; finite(value) {
			values = append(values, value)
		}
	}
	if float64(len(values)) < (1-maxFailed)*float64(len(r.points)) {
		return nil
	}
	slices.Sort(values)
	low, median, high := quantile(values, tail), quantile(values, 0.5), quantile(values, 1-tail)
	if isScale(parameter) && low > 0 {
		low, high = median*math.Pow(low/median, stretch), median*math.Pow(high/median, stretch)
	} else if high = median + stretch*(high-median); !isScale(parameter) {
		low = median + stretch*(low-median)
	}
	if !finite(low) || !finite(high) {
		return nil
	}
	// A bin on the edge of --min-fills can put the estimate itself in the replicates' tail.
	return &params.Interval{min(low, estimate), max(high, estimate)}
}

// quantile takes the p*(n+1)-th of n sorted values, which leaves a share p of their distribution below it on average.
func quantile(sorted []float64, p float64) float64 {
	n := float64(len(sorted))
	return stat.Quantile(min(p*(n+1)/n, 1), stat.LinInterp, sorted, nil)
}

func finiteSample(n int) float64 { return math.Sqrt(float64(n) / float64(n-1)) }

// studentQuantile returns the quantile for the mean of n values.
func studentQuantile(p float64, n int) float64 {
	return distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile(p)
}

func (r resampling) intervals(estimate point) (intervals params.Intervals) {
	stretches := map[int]float64{}
	for parameter, field := range intervalFields(&intervals) {
		if n := r.support[parameter]; n >= minBlocks && finite(estimate[parameter]) {
			if stretches[n] == 0 {
				stretches[n] = stretchFor(n)
			}
			*field = r.interval(parameter, estimate[parameter], stretches[n])
		}
	}
	return intervals
}

func intervalFields(i *params.Intervals) [parameterCount]**params.Interval {
	return [...]**params.Interval{&i.Spread, &i.Sigma, &i.Lambda, &i.K, &i.Xi, &i.Ell, &i.Eta, &i.M}
}

// addIntervals sets the intervals, the test of m = k, the draws and the betas' standard errors.
func (f *fitter) addIntervals() {
	blocks, name := f.blocks(0, len(f.days))
	r, result := f.resample(blocks, replicates, true), &f.result
	estimate := pointOf(result.Estimates)
	result.Intervals = r.intervals(estimate)
	result.Bootstrap = params.Bootstrap{Block: name, Blocks: len(blocks), Replicates: len(r.points), Draws: []params.Draw{}}
	if result.Bootstrap.Reason = f.missingIntervals(r, estimate); result.Bootstrap.Reason != "" {
		f.warn("%s", result.Bootstrap.Reason)
	}
	if name == halfHourBlock {
		f.warnOfUnlikeDays()
	}
	if interval := result.Intervals.Ell; interval != nil {
		result.EqualDecayRejected = new(interval[0] > 0 || interval[1] < 0)
		f.warnOfPenalisedVerdict()
	}
	if result.Intervals.K != nil {
		result.Bootstrap.Draws = r.draws(estimate)
	}
	if result.Ridge != nil {
		for level, standardError := range f.betaErrors(r) {
			if result.Levels[level].Beta != nil {
				result.Levels[level].BetaError = known(standardError)
			}
		}
	}
}

// draws returns the first replicates that estimate all that the whole sample does.
func (r resampling) draws(estimate point) []params.Draw {
	draws := []params.Draw{}
	for _, p := range r.points {
		complete := len(draws) < keptDraws
		for parameter := range p {
			if !finite(estimate[parameter]) {
				p[parameter] = unknown
			} else if !finite(p[parameter]) {
				complete = false
			}
		}
		if complete {
			e := p.rounded().estimates()
			draws = append(draws, params.Draw{Sigma: e.Sigma, Lambda: e.Lambda, K: e.K, Eta: e.Eta, M: e.M})
		}
	}
	return draws
}

func (f *fitter) betaErrors(r resampling) []float64 {
	n := r.support[xi]
	if n < minBlocks {
		return f.regression.sandwichErrors(f.ridge)
	}
	errors := make([]float64, f.levels)
	for level, betas := range r.betas {
		errors[level] = stat.StdDev(betas, nil) * finiteSample(n)
	}
	return errors
}

// missingIntervals says why any estimate has no interval.
func (f *fitter) missingIntervals(r resampling, estimate point) string {
	b := f.result.Bootstrap
	if b.Blocks < minBlocks {
		return fmt.Sprintf("no intervals: the data cover %s, and the bootstrap needs %d; add days or widen --window", count(b.Blocks, b.Block), minBlocks)
	}
	var published, thin, unstable []string
	for parameter, field := range intervalFields(&f.result.Intervals) {
		switch name := parameterNames[parameter]; {
		case *field != nil || !finite(estimate[parameter]):
		case f.regression == nil && parameter >= xi:
			published = append(published, name)
		case r.support[parameter] < minBlocks:
			thin = append(thin, name)
		default:
			unstable = append(unstable, name)
		}
	}
	var reasons []string
	note := func(names []string, why string) {
		if len(names) > 0 {
			reasons = append(reasons, fmt.Sprintf("no interval for %s: %s", strings.Join(names, ", "), why))
		}
	}
	note(published, "--betas gives no errors for its coefficients")
	note(thin, fmt.Sprintf("fewer than %d %ss hold the fills or the regression window needed, so add days", minBlocks, b.Block))
	note(unstable, fmt.Sprintf("over %.0f%% of the resamples had too few fills or positive betas to fit, so add days", 100*maxFailed))
	return strings.Join(reasons, "; ")
}
