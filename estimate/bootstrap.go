package estimate

import (
	"fmt"
	"strings"

	"gonum.org/v1/gonum/stat"

	"passiveimpact/finding"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
)

const (
	replicates      = 1000
	groupReplicates = 300 // for each half hour of the day and each month
	keptDraws       = 200
)

// addIntervals sets the intervals, the test of m = k, the draws and the betas' standard errors.
func (f *fitter) addIntervals() {
	result := &f.result
	estimate := pointOf(result.Estimates)
	f.partitions = f.partition(0, len(f.days))
	for _, p := range f.partitions {
		f.weights = append(f.weights, p.draw(f.settings.Seed, replicates))
	}
	first := f.partitions[0]
	r := f.resample(first, f.weights[0])
	intervals := f.intervals(r, estimate)
	result.Bootstrap = params.Bootstrap{
		Block: first.name, Blocks: len(first.blocks), Replicates: len(r.points), Draws: []params.Draw{},
	}

	drawn := r
	var byDays intervalSet
	if len(f.partitions) > 1 {
		wholeDays := f.resample(f.partitions[1], f.weights[1])
		byDays = f.intervals(wholeDays, estimate)
		result.Bootstrap.WholeDays = len(f.partitions[1].blocks)
		// The draws carry estimation risk, so they come from the blocks that vary the more.
		if width(byDays[lambda]) > width(intervals[lambda]) {
			drawn = wholeDays
		}
	}
	result.Intervals = intervals.widenedBy(byDays).named()

	f.warnOfMissingIntervals(r, estimate)
	if first.name == halfHourBlock {
		f.warnOfUnlikeDays(byDays)
	}
	if interval := result.Intervals.Ell; interval != nil {
		result.EqualDecayRejected = new(interval[0] > 0 || interval[1] < 0)
		f.warnOfPenalisedVerdict()
	}
	if result.Intervals.K != nil {
		result.Bootstrap.Draws = drawn.draws(estimate)
	}
	if result.Ridge != nil {
		for level, standardError := range f.betaErrors(r) {
			if result.Levels[level].Beta != nil {
				result.Levels[level].BetaError = known(standardError)
			}
		}
	}
}

// width is 0 for no interval.
func width(i *params.Interval) float64 {
	if i == nil {
		return 0
	}
	return i[1] - i[0]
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

func (f *fitter) warnOfMissingIntervals(r resampling, estimate point) {
	reason := f.missingIntervals(r, estimate)
	if reason == "" {
		return
	}
	f.result.Bootstrap.Reason = reason
	severity := finding.Note
	if f.result.Intervals.K == nil {
		severity = finding.Caution
	}
	f.warn(noInterval, severity, "%s", reason)
}

// missingIntervals says why any estimate has no interval.
func (f *fitter) missingIntervals(r resampling, estimate point) string {
	b := f.result.Bootstrap
	if b.Blocks < minBlocks {
		return fmt.Sprintf("no intervals: the data cover %s, and the bootstrap needs %d; add days or widen --window",
			words.Count(b.Blocks, b.Block), minBlocks)
	}
	var published, thin, unstable []string
	for parameter, interval := range intervalsOf(f.result.Intervals) {
		switch name := parameterNames[parameter]; {
		case interval != nil || !finite(estimate[parameter]):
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
	note(thin, fmt.Sprintf("fewer than %d %ss hold the fills or the regression window needed, so add days",
		minBlocks, b.Block))
	note(unstable, fmt.Sprintf("over %.0f%% of the resamples had too few fills or positive betas to fit, so add days",
		100*maxFailed))
	return strings.Join(reasons, "; ")
}
