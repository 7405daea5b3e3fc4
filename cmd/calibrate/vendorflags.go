package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"passiveimpact/book"
	"passiveimpact/estimate"
	"passiveimpact/measure"
	"passiveimpact/params"
	"passiveimpact/pipeline"
)

// vendorFlags holds one vendor's flags on one command.
type vendorFlags struct {
	*vendor
	set  *pflag.FlagSet
	open opener

	symbols []string
	symbol  string
	alone   bool // the user named the vendor
	// fitted has, by symbol in capitals, the estimates whose window and longest gap stand in for flags not given.
	fitted map[string]*params.Instrument

	common    *instrumentFlags
	overrides map[string]override // by symbol in capitals
}

// override is what --config gives one instrument. Its faults matter only to a run that has the instrument.
type override struct {
	flags    *instrumentFlags
	shadowed []string // the flags whose values lost to the command line
	err      error
}

// bindVendor adds a vendor's own flags, and those of its records and fits.
func bindVendor(flags *pflag.FlagSet, v *vendor) *vendorFlags {
	return &vendorFlags{vendor: v, set: flags, open: v.bind(flags), common: bindInstrumentFlags(flags, v)}
}

// bindSymbols adds the flags that choose instruments.
func (f *vendorFlags) bindSymbols() {
	if f.symbolsFlag != "" {
		f.set.StringSliceVar(&f.symbols, f.symbolsFlag, nil, f.symbolsUsage)
		return
	}
	f.set.StringSliceVar(&f.symbols, "symbols", nil, "the `symbols` to calibrate, as a comma list (default all)")
	f.set.StringVar(&f.symbol, "symbol", "", "the `symbol` of files whose names have none; also selects it")
}

func (f *vendorFlags) chosen() []string {
	return f.spellAll(append([]string{f.symbol}, f.symbols...)...)
}

// resolve checks the flags, and applies the tables that --config has for instruments.
func (f *vendorFlags) resolve(a *app) error {
	err := f.common.resolve()
	if err != nil {
		return err
	}
	f.overrides = map[string]override{}
	for _, symbol := range a.config.Symbols() {
		f.overrides[strings.ToUpper(f.spelling(symbol))] = f.overrideOf(a, symbol)
	}
	return nil
}

func (f *vendorFlags) overrideOf(a *app, symbol string) override {
	own := bindInstrumentFlags(newFlagSet(), f.vendor)
	ofVendor := newFlagSet()
	f.bind(ofVendor)
	for _, name := range f.perInstrument {
		own.set.AddFlag(ofVendor.Lookup(name))
	}
	shadowed, err := a.config.Override(symbol, f.set, own.set)
	if err != nil {
		return override{flags: f.common, err: usageError(err)}
	}
	err = own.resolve()
	if err != nil {
		return override{flags: f.common, err: fmt.Errorf("--config, for %s: %w", symbol, err)}
	}
	return override{flags: own, shadowed: shadowed}
}

func newFlagSet() *pflag.FlagSet { return pflag.NewFlagSet("", pflag.ContinueOnError) }

// checkOverrides reports on the tables of --config, once the run's instruments are known.
func (f *vendorFlags) checkOverrides(a *app, run *pipeline.Run) error {
	symbols := run.Symbols()
	for _, typed := range a.config.Symbols() {
		symbol := f.spelling(typed)
		if !slices.ContainsFunc(symbols, func(other string) bool { return strings.EqualFold(other, symbol) }) {
			a.log.Infof("--config has overrides for %s, which is not among this run's instruments", typed)
			continue
		}
		own := f.overrides[strings.ToUpper(symbol)]
		if own.err != nil {
			return own.err
		}
		for _, name := range own.shadowed {
			a.log.Warnf("--%s on the command line replaces the value that --config gives %s", name, typed)
		}
	}
	return nil
}

func (f *vendorFlags) flagsOf(symbol string) *instrumentFlags {
	if own, ok := f.overrides[strings.ToUpper(symbol)]; ok {
		return own.flags
	}
	return f.common
}

// measureSettings returns those of one symbol, after resolve.
func (f *vendorFlags) measureSettings(symbol string) measure.Settings {
	own := f.flagsOf(symbol)
	s := own.settings
	in := f.fitted[strings.ToUpper(symbol)]
	if in == nil {
		return s
	}
	given := func(flag string) bool { return own.set.Changed(flag) || f.set.Changed(flag) }
	if window, err := book.ParseOvernightWindow(in.Settings.Window); err == nil && !given("window") {
		s.Window = window
	}
	if in.Probing != nil {
		s.Probes.UnitSize = cmp.Or(s.Probes.UnitSize, in.Probing.UnitSize)
		s.Probes.Requote = cmp.Or(s.Probes.Requote, in.Probing.Settings().Requote)
	}
	if levels := in.Settings.FX; levels != nil && !given("max-gap") {
		s.MaxGap = time.Duration(levels.MaxGapSeconds * float64(time.Second))
	}
	return s
}

// readAsFitted has the files read as they were for some estimates, wherever the flags do not say otherwise.
func (f *vendorFlags) readAsFitted(estimates *params.Document) {
	f.fitted = map[string]*params.Instrument{}
	zones := map[string]bool{}
	var multipliers []string
	for n := range estimates.Instruments {
		in := &estimates.Instruments[n]
		chosen := f.chosen()
		isChosen := func(symbol string) bool { return strings.EqualFold(symbol, in.Symbol) }
		if string(in.Market) != f.name || len(chosen) > 0 && !slices.ContainsFunc(chosen, isChosen) {
			continue
		}
		f.fitted[strings.ToUpper(in.Symbol)] = in
		traits := in.MarketTraits()
		if zone := traits.Zone(); zone != nil {
			zones[zone.String()] = true
		} else {
			zones[""] = true
		}
		if traits.SizeUnit == "contracts" && !in.Findings.Has("no-multiplier") {
			symbol, _, _ := strings.Cut(in.Symbol, "@")
			multipliers = append(multipliers, fmt.Sprintf("%s=%g", symbol, traits.Multiplier))
		}
	}
	byDefault := func(flag, value string) {
		if f.set.Lookup(flag) != nil && !f.set.Changed(flag) && value != "" {
			f.set.Set(flag, value) // a value that it refuses leaves the default
		}
	}
	byDefault("multiplier", strings.Join(multipliers, ","))
	if len(zones) == 1 {
		byDefault("zone", slices.Collect(maps.Keys(zones))[0])
	}
}

// fitSettings returns those of one symbol whose days have these traits, after resolve.
func (f *vendorFlags) fitSettings(symbol string, traits book.Traits) (estimate.Settings, error) {
	own := f.flagsOf(symbol)
	settings, err := own.fit.settingsFor(symbol)
	if !own.set.Changed("regression-window") {
		settings.RegressionWindow = estimate.SettingsFor(traits.Feed).RegressionWindow
	}
	return settings, err
}

func (f *vendorFlags) overrideText(symbol, flag string) string {
	own := f.flagsOf(symbol).set.Lookup(flag).Value.String()
	if own == f.set.Lookup(flag).Value.String() {
		return ""
	}
	return own
}

// complete adds to a request what the vendor's flags say.
func (f *vendorFlags) complete(request pipeline.Request) (pipeline.Request, error) {
	var err error
	request.Vendor, err = f.open(choice{symbols: f.chosen(), symbol: f.spelling(f.symbol), alone: f.alone, override: f.overrideText})
	request.Symbols = f.chosen()
	request.Measure = f.measureSettings
	request.Fit = f.fitSettings
	request.SkipThin = f.wholeMarket
	return request, err
}

// openRun finds the days of a complete request.
func (f *vendorFlags) openRun(ctx context.Context, request pipeline.Request) (*pipeline.Run, error) {
	run, err := pipeline.Open(ctx, request)
	if errors.Is(err, pipeline.ErrNoData) {
		return nil, fmt.Errorf("%w holds %s data: %s. %s", err, f.traits.Vendor, f.files, noDataRemedy)
	}
	return run, err
}

// resolveAlone is resolve for a command that has this vendor alone.
func (f *vendorFlags) resolveAlone(a *app) error {
	f.alone = true
	if f.symbolsFlag != "" && len(f.chosen()) == 0 {
		return usageErrorf("name the %s with --%s, as in %s; 'calibrate inspect PATH' lists those in the files",
			f.instruments, f.symbolsFlag, f.sample)
	}
	return f.resolve(a)
}

// start completes a request and finds its days, for a command that has this vendor alone.
func (f *vendorFlags) start(ctx context.Context, a *app, request pipeline.Request) (*pipeline.Run, error) {
	request, err := f.complete(request)
	if err != nil {
		return nil, err
	}
	run, err := f.openRun(ctx, request)
	if err != nil {
		return nil, err
	}
	return run, f.checkOverrides(a, run)
}
