package main

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"passiveimpact/book"
	"passiveimpact/estimate"
	"passiveimpact/internal/input/smallfile"
)

// publishedSize is the number of size units that the coefficients of --betas are quoted for.
const publishedSize = 10_000

// fitFlags holds the flags that shape the fits but not the day records.
type fitFlags struct {
	settings estimate.Settings

	fit, ridge, regressionWindow, betasPath string

	betas map[string][]float64 // by symbol in upper case, as the file gives them
}

// bindFitFlagsFor adds the flags, with a market's defaults. Call resolve once they are parsed.
func bindFitFlagsFor(flags *pflag.FlagSet, traits book.Traits) *fitFlags {
	f := &fitFlags{settings: estimate.SettingsFor(traits.Feed)}
	s := &f.settings
	window := "all"
	if s.RegressionWindow != estimate.AllDays {
		window = strings.TrimSuffix(s.RegressionWindow.String(), "0s")
	}
	flags.StringVar(&f.fit, "fit", string(s.Fit),
		"the `method` that gives lambda and k: loglinear (the paper's) or poisson")
	flags.Var(distanceFlag{s}, "max-distance",
		"fit fills out to this many `ticks` from the mid, or auto to scale that to the spread")
	flags.IntVar(&s.MinFills, "min-fills", s.MinFills, "the loglinear fit uses bins with at least `N` fills")
	flags.StringVar(&f.regressionWindow, "regression-window", window,
		"the `length` of each MLOFI regression, or all for one over every day")
	flags.StringVar(&f.ridge, "ridge", "auto",
		"the regression's `penalty`: a number (0 is least squares), or auto to cross-validate it")
	flags.StringVar(&f.betasPath, "betas", "",
		"use the level coefficients of this CSV `file` (level,SYMBOL,...; ticks per 10,000 "+traits.SizeUnit+
			") in place of the regression")
	flags.Uint64Var(&s.Seed, "seed", s.Seed, "the bootstrap's seed, `N`")
	flags.IntVar(&s.TrainDays, "train-days", 0,
		"fit each walk-forward forecast on the `N` days before it (default 20, or half the days if fewer)")
	return f
}

// distanceFlag is the value of --max-distance: a number of ticks, or auto.
type distanceFlag struct{ settings *estimate.Settings }

func (d distanceFlag) Type() string { return "ticks" }

func (d distanceFlag) String() string {
	if d.settings.AutoDistance {
		return "auto"
	}
	return strconv.FormatFloat(d.settings.MaxDistanceTicks, 'g', -1, 64)
}

func (d distanceFlag) Set(text string) error {
	d.settings.AutoDistance = strings.EqualFold(text, "auto")
	if d.settings.AutoDistance {
		return nil
	}
	ticks, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return errors.New("give a number of ticks such as 10, or auto")
	}
	d.settings.MaxDistanceTicks = ticks
	return nil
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
	if err := s.Validate(); err != nil || f.betasPath == "" {
		return usageError(err)
	}
	if s.Ridge != nil {
		return usageErrorf("--ridge has no effect with --betas, which replaces the regression: drop one of them")
	}
	var err error
	f.betas, err = smallfile.Betas(f.betasPath)
	return err
}

// settingsFor returns the settings for one symbol, after resolve.
func (f *fitFlags) settingsFor(symbol string) (estimate.Settings, error) {
	s := f.settings
	if f.betasPath == "" {
		return s, nil
	}
	published, ok := f.betas[strings.ToUpper(symbol)]
	if !ok {
		return s, fmt.Errorf("%s has no column for %s, only for %s: add one, or calibrate it without --betas",
			f.betasPath, symbol, strings.Join(slices.Sorted(maps.Keys(f.betas)), ", "))
	}
	for _, beta := range published {
		s.Betas = append(s.Betas, beta/publishedSize)
	}
	return s, nil
}
