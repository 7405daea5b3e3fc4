package main

import (
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"passiveimpact/book"
	"passiveimpact/estimate"
)

// fitFlags holds the flags that shape the fits but not the day records.
type fitFlags struct {
	settings estimate.Settings

	fit, ridge, regressionWindow string
}

// bindFitFlags adds the flags, with a market's defaults. Call resolve once they are parsed.
func bindFitFlags(flags *pflag.FlagSet, market book.Market) *fitFlags {
	f := &fitFlags{settings: estimate.DefaultSettings(market)}
	s, window := &f.settings, "all"
	if s.RegressionWindow != estimate.AllDays {
		window = strings.TrimSuffix(s.RegressionWindow.String(), "0s")
	}
	flags.StringVar(&f.fit, "fit", string(s.Fit), "the `method` that gives lambda and k: loglinear (the paper's) or poisson")
	flags.Float64Var(&s.MaxDistanceTicks, "max-distance", s.MaxDistanceTicks, "fit fills out to this many `ticks` from the mid")
	flags.IntVar(&s.MinFills, "min-fills", s.MinFills, "the loglinear fit uses bins with at least `N` fills")
	flags.StringVar(&f.regressionWindow, "regression-window", window, "the `length` of each MLOFI regression, or all for one over every day")
	flags.StringVar(&f.ridge, "ridge", "auto", "the regression's `penalty`: a number (0 is least squares), or auto to cross-validate it")
	flags.Uint64Var(&s.Seed, "seed", s.Seed, "the bootstrap's seed, `N`")
	flags.IntVar(&s.TrainDays, "train-days", 0, "fit each walk-forward forecast on the `N` days before it (default 20, or half the days if fewer)")
	return f
}

// resolve checks the flags and reads the file of --betas.
func (f *fitFlags) resolve() error {
	s := &f.settings
	s.Fit = estimate.FillMethod(strings.ToLower(f.fit))
	if !strings.EqualFold(f.ridge, "auto") {
		ridge, err := strconv.ParseFloat(f.ridge, 64)
		if err != nil {
			return usageErrorf("--ridge %q: give a number such as 0.1, or auto", f.ridge)
		}
		s.Ridge = &ridge
	}
	s.RegressionWindow = estimate.AllDays
	if !strings.EqualFold(f.regressionWindow, "all") {
		window, err := time.ParseDuration(f.regressionWindow)
		if err != nil || window <= 0 {
			return usageErrorf("--regression-window %q: give a length such as 30m or 2h, or all", f.regressionWindow)
		}
		s.RegressionWindow = window
	}
	return usageError(s.Validate())
}

// settingsFor returns the settings for one symbol, after resolve.
func (f *fitFlags) settingsFor(symbol string) (estimate.Settings, error) {
	return f.settings, nil
}
