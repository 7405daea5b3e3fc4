package main

import (
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"passiveimpact/book"
	"passiveimpact/estimate"
	"passiveimpact/internal/dev/sample"
	"passiveimpact/params"
)

const (
	jump       = 1.3
	fixedRidge = 0.1
	truthSeed  = 0 // the samples' seeds start at 1
)

// A scenario is a made-up instrument and a way of fitting it.
type scenario struct {
	name       string
	instrument sample.Instrument
	settings   estimate.Settings
}

// newScenario shortens the day to two hours, so that the truth's thousands of days fit in memory,
// and keeps its number of fills.
func newScenario(name string, in sample.Instrument, fit estimate.FillMethod, ridge *float64) scenario {
	const length = 2 * time.Hour
	window := &in.Settings.Window
	in.Orders *= float64(window.End-window.Start) / float64(length)
	window.End = window.Start + length
	s := estimate.DefaultSettings(in.Market)
	s.Fit = fit
	s.Ridge = ridge
	return scenario{name, in.Varying(), s}
}

// smallScenario has an hour of five levels, which is quick enough to fit tens of thousands of times.
func smallScenario() scenario {
	in := sample.Stock()
	in.Settings.Levels = 5
	s := newScenario("small", in, estimate.Loglinear, new(fixedRidge))
	s.instrument.Settings.Window.End -= time.Hour
	s.instrument.Orders *= 2
	return s
}

// truth is what the same estimator gives on many days.
func (s scenario) truth(days int) (params.Estimates, error) {
	fit, err := estimate.Fit(s.instrument.Days(truthSeed, days), s.settings)
	return fit.Estimates, err
}

// fitSamples fits independent samples. It fits each again with its newest day drawn with k 30% higher.
func (s scenario) fitSamples(samples, days int) (steady, jumped []params.Instrument, err error) {
	steady = make([]params.Instrument, samples)
	jumped = make([]params.Instrument, samples)
	err = inParallel(samples, func(i int) (err error) {
		seed := uint64(i + 1)
		settings := s.settings
		settings.Seed = seed
		records := s.instrument.Days(seed, days)
		steady[i], err = estimate.Fit(records, settings)
		if err != nil {
			return err
		}
		jumped[i], err = estimate.Fit(append(records[:days-1], s.jumpedDay(seed, days-1)), settings)
		return err
	})
	return steady, jumped, err
}

func inParallel(n int, do func(i int) error) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range n {
		group.Go(func() error { return do(i) })
	}
	return group.Wait()
}

func (s scenario) jumpedDay(seed uint64, index int) *book.Day {
	s.instrument.K *= jump
	return s.instrument.Day(seed, index)
}

// A parameter picks one estimate and its interval.
type parameter struct {
	name     string
	value    func(params.Estimates) *float64
	interval func(params.Intervals) *params.Interval
}

var parameters = []parameter{
	{
		"sigma",
		func(e params.Estimates) *float64 { return e.Sigma },
		func(i params.Intervals) *params.Interval { return i.Sigma },
	},
	{
		"lambda",
		func(e params.Estimates) *float64 { return e.Lambda },
		func(i params.Intervals) *params.Interval { return i.Lambda },
	},
	{
		"k",
		func(e params.Estimates) *float64 { return e.K },
		func(i params.Intervals) *params.Interval { return i.K },
	},
	{
		"xi",
		func(e params.Estimates) *float64 { return e.Xi },
		func(i params.Intervals) *params.Interval { return i.Xi },
	},
	{
		"ell",
		func(e params.Estimates) *float64 { return e.Ell },
		func(i params.Intervals) *params.Interval { return i.Ell },
	},
	{
		"eta",
		func(e params.Estimates) *float64 { return e.Eta },
		func(i params.Intervals) *params.Interval { return i.Eta },
	},
	{
		"m",
		func(e params.Estimates) *float64 { return e.M },
		func(i params.Intervals) *params.Interval { return i.M },
	},
}

func percent(fits []params.Instrument, holds func(i int) bool) float64 {
	n := 0
	for i := range fits {
		if holds(i) {
			n++
		}
	}
	return 100 * float64(n) / float64(len(fits))
}

// coverage returns the percentage of fits whose interval holds the truth. A missing interval is a miss.
func (p parameter) coverage(fits []params.Instrument, truth params.Estimates) float64 {
	return percent(fits, func(i int) bool {
		interval := p.interval(fits[i].Intervals)
		want := p.value(truth)
		return interval != nil && want != nil && interval[0] <= *want && *want <= interval[1]
	})
}

// alarms returns the percentage of fits that flag their newest day, for any parameter.
func alarms(fits []params.Instrument) float64 {
	return percent(fits, func(i int) bool { return len(fits[i].Drift) > 0 })
}

// jumpsFlagged returns the percentage of fits that flag k.
func jumpsFlagged(fits []params.Instrument) float64 {
	return percent(fits, func(i int) bool {
		return slices.ContainsFunc(fits[i].Drift, func(d params.Drift) bool { return d.Parameter == "k" })
	})
}

// estimateAlarms returns the percentage of fits that are flagged against the next, which shares no day with them.
func estimateAlarms(fits []params.Instrument) float64 {
	return percent(fits, func(i int) bool {
		return len(estimate.EstimateDrift(fits[(i+1)%len(fits)], fits[i]).Drift) > len(fits[i].Drift)
	})
}
