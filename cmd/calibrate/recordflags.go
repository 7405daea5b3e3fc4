package main

import (
	"cmp"
	"errors"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"passiveimpact/book"
	"passiveimpact/measure"
	"passiveimpact/replay"
)

// minReachTicks lets one record serve every ordinary --max-distance.
const minReachTicks = 50

// instrumentFlags holds the flags that can differ from instrument to instrument: those of its records and of its fit.
type instrumentFlags struct {
	vendor *vendor
	set    *pflag.FlagSet

	settings measure.Settings // whole after resolve
	window   string
	fit      *fitFlags
}

func bindInstrumentFlags(flags *pflag.FlagSet, v *vendor) *instrumentFlags {
	f := &instrumentFlags{vendor: v, set: flags, settings: v.settings, fit: bindFitFlagsFor(flags, v.traits)}
	s := &f.settings
	flags.StringVar(&f.window, "window", s.Window.String(),
		"the part of each day that counts, as `HH:MM-HH:MM` in "+v.traits.Clock)
	flags.Var(tickValue{s}, "tick", cmp.Or(v.tickUsage, "the tick, as a `price`, or auto to find it from the prices"))
	flags.Var((*durationValue)(&s.Bucket), "bucket",
		"the `length` of the buckets in which flows and mid changes are summed")
	flags.IntVar(&s.Levels, "levels", s.Levels, "regress on the first `N` book levels, or on all of a shallower file")
	flags.Float64Var(&s.Probes.UnitSize, "unit-size", s.Probes.UnitSize,
		"the `size` of each quote of our own (default 100 shares, 1 million or 1 contract)")
	flags.Var((*durationValue)(&s.Probes.Requote), "requote", "the `time` between decisions on a quote of our own")
	flags.Lookup("requote").DefValue = replay.DefaultRequote.String()
	if s.MaxGap > 0 || v.suits {
		flags.Var((*durationValue)(&s.MaxGap), "max-gap",
			"a longer `time` between valid books is a feed gap, and does not count")
		flags.Var((*durationValue)(&s.TradeLag), "trade-lag",
			"sign a trade that has no flag by the book this `time` before it")
		flags.Float64Var(&s.QuoteSize, "quote-size", s.QuoteSize,
			"the `size` of each imaginary quote, in "+v.traits.SizeUnit)
		flags.BoolVar(&s.SwapAggressor, "swap-aggressor", false,
			"read a trade's flag as the side that rested, not the aggressor's")
	}
	if s.SizeUnit != "" {
		flags.StringVar(&s.SizeUnit, "size-unit", s.SizeUnit,
			"the `unit` of the files' sizes: millions, units (of base currency) or auto")
	}
	if v.suits {
		f.window = ""
		for name, found := range map[string]string{
			"window": "the hours of continuous trading", "max-gap": "by the instrument's pace, and 5m or more",
			"unit-size": "the power of ten nearest to its usual trade", "quote-size": "--unit-size",
		} {
			flag := flags.Lookup(name)
			flag.Usage, _, _ = strings.Cut(flag.Usage, " (default")
			flag.Usage += " (default " + found + ")"
			flag.DefValue = ""
		}
	}
	return f
}

// resolve checks the flags, and completes the settings.
func (f *instrumentFlags) resolve() (err error) {
	s := &f.settings
	parseWindow := book.ParseWindow
	if f.vendor.overnight {
		parseWindow = book.ParseOvernightWindow
	}
	if f.window != "" || !f.vendor.suits {
		s.Window, err = parseWindow(f.window)
	}
	if err != nil {
		return usageError(err)
	}
	err = f.fit.resolve()
	if err != nil {
		return err
	}
	s.SizeUnit = strings.ToLower(s.SizeUnit)
	if f.vendor.reachPerDistance > 0 {
		reach := math.Ceil(f.vendor.reachPerDistance * f.fit.settings.MaxDistanceTicks)
		s.ReachTicks = max(s.ReachTicks, minReachTicks, int(min(reach, math.MaxInt32)))
	}

	// In the settings 0 stands for the usual value, which a user who types 0 does not mean.
	for _, name := range []string{"unit-size", "requote", "max-gap", "quote-size"} {
		if f.set.Changed(name) && strings.TrimSuffix(f.set.Lookup(name).Value.String(), "s") == "0" {
			return usageErrorf("--%s 0: it must be positive", name)
		}
	}
	err = s.Validate()
	if err == nil && f.vendor.check != nil {
		err = f.vendor.check(*s)
	}
	return usageError(err)
}

// tickValue is the flag --tick: a price, or auto.
type tickValue struct{ settings *measure.Settings }

func (t tickValue) Set(text string) error {
	t.settings.FindTick = strings.EqualFold(text, "auto")
	if t.settings.FindTick {
		t.settings.Tick = 0
		return nil
	}
	tick, err := strconv.ParseFloat(text, 64)
	if err != nil || !(tick > 0) {
		return errors.New("give a positive price such as 0.01, or auto")
	}
	t.settings.Tick = tick
	return nil
}

func (t tickValue) String() string {
	if t.settings.FindTick {
		return "auto"
	}
	return strconv.FormatFloat(t.settings.Tick, 'f', -1, 64)
}

func (t tickValue) Type() string { return "price" }

// durationValue is a flag such as 500ms or 5m. A bare number is seconds.
type durationValue time.Duration

func (d *durationValue) Set(text string) error {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	length, err := time.ParseDuration(text)
	if err != nil {
		return errors.New("give a length such as 500ms, 10s or 5m")
	}
	*d = durationValue(length)
	return nil
}

func (d *durationValue) String() string { return time.Duration(*d).String() }

func (d *durationValue) Type() string { return "duration" }
