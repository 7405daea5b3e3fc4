package main

import (
	"math"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"passiveimpact/book"
	"passiveimpact/fx"
)

// pairFlags holds the flags that can differ from pair to pair.
type pairFlags struct {
	set      *pflag.FlagSet
	record   *recordFlags
	fit      *fitFlags
	settings fx.Settings

	sizeUnit, depthRICs, tradeRICs string
}

func bindPairFlags(flags *pflag.FlagSet) *pairFlags {
	f := &pairFlags{set: flags, settings: fx.DefaultSettings(), fit: bindFitFlags(flags, book.FX)}
	s := &f.settings
	f.record = bindRecordFlags(flags, s.Settings, "UTC")
	flags.Float64Var(&f.record.settings.Tick, "tick", 0, "the tick, as a `price` (default the paper's, or else found from the prices)")
	flags.Var((*durationValue)(&s.MaxGap), "max-gap", "a longer `time` between valid books is a feed gap, and does not count")
	flags.Var((*durationValue)(&s.TradeLag), "trade-lag", "sign a trade that has no flag by the book this `time` before it")
	flags.Float64Var(&s.QuoteSize, "quote-size", s.QuoteSize, "the size of each imaginary quote, in `millions`")
	flags.BoolVar(&s.SwapAggressor, "swap-aggressor", false, "read the flag BID as a seller and ASK as a buyer")
	flags.StringVar(&f.sizeUnit, "size-unit", string(s.SizeUnit), "the `unit` of the files' sizes: millions, units (of base currency) or auto")
	flags.StringVar(&f.depthRICs, "depth-ric", "", "the `RIC` of the pair's depth; for several pairs, a comma list")
	flags.StringVar(&f.tradeRICs, "trade-ric", "", "the `RIC` of the pair's trades; for several pairs, a comma list")
	return f
}

func (f *pairFlags) resolve() error {
	if err := f.record.resolve(); err != nil {
		return err
	}
	if err := f.fit.resolve(); err != nil {
		return err
	}
	s := &f.settings
	s.Settings, s.SizeUnit = f.record.settings, fx.SizeUnit(strings.ToLower(f.sizeUnit))
	s.ReachTicks = max(fx.MinReachTicks, int(min(math.Ceil(f.fit.settings.MaxDistanceTicks), math.MaxInt32)))
	if s.Tick == 0 && f.set.Changed("tick") {
		return usageErrorf("--tick 0: give a positive price, or leave it out to have the tick found")
	}
	return usageError(s.Validate())
}

func requestPairs(names []string, common *pairFlags, flagsOf func(string) *pairFlags) ([]fx.Request, error) {
	depth, err := assignRICs("--depth-ric", common.depthRICs, names)
	if err != nil {
		return nil, err
	}
	trades, err := assignRICs("--trade-ric", common.tradeRICs, names)
	if err != nil {
		return nil, err
	}
	requests := make([]fx.Request, len(names))
	for n, name := range names {
		own := flagsOf(name)
		requests[n] = fx.Request{Pair: name, DepthRIC: depth[n], TradeRIC: trades[n], Settings: own.settings}
		if own.depthRICs != common.depthRICs {
			requests[n].DepthRIC = own.depthRICs
		}
		if own.tradeRICs != common.tradeRICs {
			requests[n].TradeRIC = own.tradeRICs
		}
	}
	return requests, nil
}

// assignRICs gives each RIC of a list to the pair that it stands for, or else to the pair in the same place.
func assignRICs(flag, list string, pairs []string) ([]string, error) {
	assigned := make([]string, len(pairs))
	rics := strings.FieldsFunc(list, func(r rune) bool { return r == ',' })
	for place, ric := range rics {
		ric = strings.TrimSpace(ric)
		n := slices.Index(pairs, fx.PairOf(ric))
		if n < 0 && len(rics) == len(pairs) {
			n = place
		}
		if n < 0 || assigned[n] != "" {
			return nil, usageErrorf("%s %s: cannot tell which pair %s is for: give one RIC for each of --pair, in its order", flag, list, ric)
		}
		assigned[n] = ric
	}
	return assigned, nil
}
