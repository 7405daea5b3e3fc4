package estimate

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"passiveimpact/params"
)

const (
	minBlocks = 5
	// From minDayBlocks days on, the blocks are days. Below that they are half hours, which miss the variation
	// between days, so from minWholeDays on an interval also takes in the one from whole days.
	minDayBlocks = 10
	minWholeDays = 3

	tail = 0.025
	// maxFailed is the share of replicates that may lack an estimate.
	// The rest are the luckier ones, and would flatter it.
	maxFailed = 0.05
)

const (
	dayBlock      = "day"
	halfHourBlock = "half hour"
)

// A block is what the bootstrap draws as one: the half hours of a day from up to to.
type block struct {
	day, from, to int
	sums          sums
}

// A partition is one way of cutting the data into blocks, none of them empty.
type partition struct {
	name   string // of one block
	blocks []block
	least  int // the blocks that must bear on an estimate for it to have an interval
}

// partition cuts the days from up to to. The first result decides whether there is an interval; a second can widen it.
func (f *fitter) partition(from, to int) []partition {
	days := partition{name: dayBlock, least: minBlocks}
	halfHours := partition{name: halfHourBlock, least: minBlocks}
	for day := from; day < to; day++ {
		days.add(block{day, 0, len(f.byHalfHour[day]), f.byDay[day]})
		for i, s := range f.byHalfHour[day] {
			halfHours.add(block{day, i, i + 1, s})
		}
	}
	switch {
	case len(days.blocks) >= minDayBlocks:
		return []partition{days}
	case len(days.blocks) >= minWholeDays && len(halfHours.blocks) >= minBlocks:
		days.least = minWholeDays
		return []partition{halfHours, days}
	}
	return []partition{halfHours}
}

func (p *partition) add(b block) {
	if !b.sums.empty() {
		p.blocks = append(p.blocks, b)
	}
}

// draw returns, for each of count samples with replacement, how often each block is in it.
func (p partition) draw(seed uint64, count int) [][]float64 {
	n := len(p.blocks)
	if n < p.least {
		return nil
	}
	random := rand.New(rand.NewPCG(seed, 0))
	all := make([]float64, count*n)
	samples := make([][]float64, count)
	for i := range samples {
		samples[i] = all[i*n:][:n]
		for range n {
			samples[i][random.IntN(n)]++
		}
	}
	return samples
}

// resampling holds the estimates from blocks drawn with replacement.
type resampling struct {
	points  []point
	betas   [][]float64         // by level, then by replicate
	support [parameterCount]int // the blocks that bear on each parameter
	least   int                 // the support that an interval needs
}

// resample refits both halves of the model on each sample of the blocks, at the instrument's penalty.
func (e *estimator) resample(p partition, samples [][]float64) resampling {
	r := resampling{
		points: make([]point, len(samples)), betas: make([][]float64, e.levels),
		support: e.support(p.blocks), least: p.least,
	}
	for level := range r.betas {
		r.betas[level] = make([]float64, 0, len(samples))
	}
	total := e.newSums()
	for i, weights := range samples {
		clear(total)
		for b, weight := range weights {
			if weight > 0 {
				floats.AddScaled(total, weight, p.blocks[b].sums)
			}
		}
		r.points[i] = e.estimate(total)
		for level, beta := range e.betas {
			if finite(beta) {
				r.betas[level] = append(r.betas[level], beta)
			}
		}
	}
	return r
}

// support counts the blocks that bear on each parameter. None bears on published betas, whose error is not known here.
func (e *estimator) support(blocks []block) [parameterCount]int {
	var buckets, fills, impact int
	for _, b := range blocks {
		if b.sums[bucketCount] > 0 {
			buckets++
		}
		if floats.Sum(e.curve(b.sums).fills) > 0 {
			fills++
		}
		if e.regression != nil && b.sums[e.termsAt()] > 0 {
			impact++
		}
	}
	both := min(fills, impact)
	return [...]int{
		spread: len(blocks), sigma: buckets, lambda: fills, fillDecay: fills,
		xi: impact, ell: impact, eta: both, rateDecay: both,
	}
}

// intervalSet holds the interval of each parameter that has one.
type intervalSet [parameterCount]*params.Interval

func (e *estimator) intervals(r resampling, estimate point) intervalSet {
	var set intervalSet
	values := make([]float64, len(r.points))
	for parameter, n := range r.support {
		if n < r.least || !finite(estimate[parameter]) {
			continue
		}
		for i := range r.points {
			values[i] = r.points[i][parameter]
		}
		set[parameter] = percentileInterval(values, estimate[parameter], e.stretch(n), isScale(parameter))
	}
	return set
}

// widenedBy returns the set with each of its intervals taking in the other's.
func (s intervalSet) widenedBy(other intervalSet) intervalSet {
	for parameter, interval := range s {
		if interval != nil {
			s[parameter] = hull(interval, other[parameter])
		}
	}
	return s
}

func (s intervalSet) named() params.Intervals {
	return params.Intervals{
		Spread: s[spread], Sigma: s[sigma], Lambda: s[lambda], K: s[fillDecay],
		Xi: s[xi], Ell: s[ell], Eta: s[eta], M: s[rateDecay],
	}
}

func intervalsOf(i params.Intervals) intervalSet {
	return intervalSet{i.Spread, i.Sigma, i.Lambda, i.K, i.Xi, i.Ell, i.Eta, i.M}
}

// hull returns the least interval that holds both. Either may be nil.
func hull(a, b *params.Interval) *params.Interval {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	}
	return &params.Interval{min(a[0], b[0]), max(a[1], b[1])}
}

// stretch corrects a percentile interval from n blocks, which understates the variance by (n-1)/n and treats it
// as known. Student's quantile is slow, so each is kept.
func (e *estimator) stretch(n int) float64 {
	if e.stretches[n] == 0 {
		e.stretches[n] = finiteSample(n) * studentQuantile(1-tail, n) / distuv.UnitNormal.Quantile(1-tail)
	}
	return e.stretches[n]
}

// percentileInterval returns the 95% interval of the replicates, stretched about their median, and reorders them.
// A scale is stretched by factors, so that it stays positive.
func percentileInterval(replicates []float64, estimate, stretch float64, scale bool) *params.Interval {
	values := slices.DeleteFunc(replicates, func(x float64) bool { return !finite(x) })
	if float64(len(values)) < (1-maxFailed)*float64(len(replicates)) {
		return nil
	}
	low := quantile(values, tail)
	median := quantile(values, 0.5)
	high := quantile(values, 1-tail)
	switch {
	case scale && low > 0:
		low = median * math.Pow(low/median, stretch)
		high = median * math.Pow(high/median, stretch)
	case scale:
		high = median + stretch*(high-median)
	default:
		low = median + stretch*(low-median)
		high = median + stretch*(high-median)
	}
	if !finite(low) || !finite(high) {
		return nil
	}
	// A bin on the edge of --min-fills can put the estimate itself in the replicates' tail.
	return &params.Interval{min(low, estimate), max(high, estimate)}
}

func finiteSample(n int) float64 { return math.Sqrt(float64(n) / float64(n-1)) }

// studentQuantile returns the quantile for the mean of n values.
func studentQuantile(p float64, n int) float64 {
	return distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile(p)
}
