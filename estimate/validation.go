package estimate

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"passiveimpact/finding"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
)

const defaultTrainDays = 20

// forecastErrors sums a forecast's misses beside the naive forecast's.
type forecastErrors struct {
	params.Volumes
	volumeMiss, naiveVolumeMiss    float64 // absolute, summed over bins
	buckets, squares, naiveSquares float64 // of mid changes, in ticks²
}

func (e *forecastErrors) addBin(v params.Volumes) {
	e.Predicted += v.Predicted
	e.Realised += v.Realised
	e.Naive += v.Naive
	e.volumeMiss += math.Abs(v.Predicted - v.Realised)
	e.naiveVolumeMiss += math.Abs(v.Naive - v.Realised)
}

func (e *forecastErrors) addMids(buckets, squares, naiveSquares float64) {
	e.buckets += buckets
	e.squares += squares
	e.naiveSquares += naiveSquares
}

func (e *forecastErrors) volumes() params.Volumes {
	return params.Volumes{Predicted: round(e.Predicted), Realised: round(e.Realised), Naive: round(e.Naive)}
}

func (e *forecastErrors) score() params.Score {
	return params.Score{
		VolumeError:      known(round(e.volumeMiss / e.Realised)),
		NaiveVolumeError: known(round(e.naiveVolumeMiss / e.Realised)),
		MidRMSETicks:     known(round(math.Sqrt(e.squares / e.buckets))),
		NaiveMidRMSE:     known(round(math.Sqrt(e.naiveSquares / e.buckets))),
	}
}

// walkForward predicts each day from a fit on the days before it, which also choose that fit's penalty.
// It returns nil if no day can be predicted.
func (f *fitter) walkForward() *params.Validation {
	train := f.settings.TrainDays
	if train == 0 {
		train = max(min(defaultTrainDays, len(f.days)/2), 1)
	} else if train >= len(f.days) {
		most := len(f.days) - 1
		f.advise(noWalkForward, finding.Note, flagsIf(most > 0, fmt.Sprintf("--train-days=%d", most)),
			"no walk-forward test: --train-days %d leaves none of the %s to predict; lower it or add days",
			train, words.Count(len(f.days), "day"))
	}
	v := &params.Validation{TrainDays: train}
	var overall forecastErrors
	bins := make([]forecastErrors, f.bins)
	mids := midForecaster{fitter: f, design: design{levels: f.levels}, terms: map[dayRidge][]float64{}}
	for day := train; day < len(f.days); day++ {
		fill := f.curve(f.total(f.byDay[day-train:day])).fit(f.settings.Fit, f.settings.MinFills)
		today := f.byDay[day]
		if !fill.ok() || !finite(fill.at(f.settings.MaxDistanceTicks)) || today.empty() {
			continue
		}
		var errors forecastErrors
		c := f.curve(today)
		for i, exposure := range c.exposureSeconds {
			if exposure > 0 {
				volumes := params.Volumes{
					Predicted: exposure * fill.at(binTicks(i, f.step)), Realised: c.volume[i],
					Naive: exposure * f.latestIntensity(f.byDay[day-train:day], i),
				}
				errors.addBin(volumes)
				overall.addBin(volumes)
				bins[i].addBin(volumes)
			}
		}
		if squares, ok := mids.squaredError(day-train, day); ok {
			errors.addMids(today[bucketCount], squares, today[squaredTicks])
			overall.addMids(today[bucketCount], squares, today[squaredTicks])
		}
		v.Days = append(v.Days, params.ValidationDay{
			Date: f.days[day].Date, Volumes: errors.volumes(), Score: errors.score(),
		})
	}
	if len(v.Days) == 0 {
		return nil
	}
	for i, bin := range bins {
		if bin.Volumes != (params.Volumes{}) {
			v.Bins = append(v.Bins, params.ValidationBin{DistanceTicks: binTicks(i, f.step), Volumes: bin.volumes()})
		}
	}
	v.Volumes = overall.volumes()
	v.Score = overall.score()
	return v
}

// latestIntensity is the naive forecast of a bin: its intensity on the last of the days on which an order rested there.
func (f *fitter) latestIntensity(days []sums, bin int) float64 {
	for _, day := range slices.Backward(days) {
		if c := f.curve(day); c.exposureSeconds[bin] > 0 {
			return c.volume[bin] / c.exposureSeconds[bin]
		}
	}
	return 0
}

// midForecaster applies earlier days' betas to a day's flows.
type midForecaster struct {
	fitter *fitter
	design design
	terms  map[dayRidge][]float64 // successive training sets share most days, and mostly choose the same penalty
}

type dayRidge struct {
	day   int
	ridge float64
}

// squaredError trains on the days from up to day, and returns the sum of that day's squared errors in ticks².
func (m *midForecaster) squaredError(from, day int) (float64, bool) {
	betas := slices.Clone(m.fitter.settings.Betas)
	if r := m.fitter.regression; r != nil {
		ridge, _, _ := r.choose(from, day)
		total := make([]float64, r.termCount())
		for d := from; d < day; d++ {
			key := dayRidge{d, ridge}
			if m.terms[key] == nil {
				m.terms[key] = r.terms(d, d+1, ridge)
			}
			floats.Add(total, m.terms[key])
		}
		betas = make([]float64, m.design.levels)
		if !r.solve(total, ridge, betas) {
			return 0, false
		}
	}
	m.design.load(wholeDay(m.fitter.days[day]))
	residuals := m.design.residuals(betas[:m.design.levels])
	return floats.Dot(residuals, residuals), true
}
