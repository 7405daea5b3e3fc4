package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/fx"
	"passiveimpact/internal/input/smallfile"
	"passiveimpact/measure"
)

func init() { registerVendor(fxVendor) }

var fxVendor = &vendor{
	name:  "fx",
	short: "Calibrate currency pairs from LSEG Tick History depth and trades",
	long: `Measures, for each pair, how fills decay with distance from the mid (lambda, k) and how much resting
orders move the price (xi, ell). The files show no orders, so fills are those of imaginary quotes that public
trades reach. Run 'calibrate inspect' on a new delivery first.`,
	example: `  calibrate fx --data ./data --pair GBPUSD
  calibrate fx --pair GBPUSD,AUDUSD --days 2026-01-02..2026-05-22 --holidays holidays.txt
  calibrate fx --pair USDSGD --depth-ric SGD=D3D --trade-ric SGD=D5`,
	instruments: "currency pairs",
	sample:      "--pair GBPUSD",
	files:       "its headers have #RIC, and L1-BidPrice or Price",
	tickUsage:   "the tick, as a `price`, or auto to find it from the prices (default the paper's, or else auto)",

	traits:           book.TraitsOf(book.FX, book.Traits{}),
	settings:         fx.DefaultSettings().Measuring(),
	reachPerDistance: 1,
	listsByWindow:    true,
	check:            checkFX,

	symbolsFlag:  "pair",
	symbolsUsage: "the `pairs` to calibrate, such as GBPUSD, or literal RICs, as a comma list",
	spell:        fx.PairName,

	bind:          bindFX,
	perInstrument: []string{"depth-ric", "trade-ric"},
}

// checkFX checks the settings on which Tick History has rules of its own.
func checkFX(s measure.Settings) error {
	own := fx.DefaultSettings()
	own.Tick = s.Tick
	own.SizeUnit = fx.SizeUnit(s.SizeUnit)
	return own.Validate()
}

func bindFX(flags *pflag.FlagSet) opener {
	holidays := flags.String("holidays", "", "a `FILE` of dates to leave out, one a line")
	depthRICs := flags.String("depth-ric", "", "the `RIC` of the pair's depth; for several pairs, a comma list")
	tradeRICs := flags.String("trade-ric", "", "the `RIC` of the pair's trades; for several pairs, a comma list")
	multipliers := flags.StringSlice("multiplier", nil,
		"for a RIC that is no currency, the `money` that a contract gains when its price rises by 1: 50, or ES=50,NQ=20")
	return func(c choice) (event.Vendor, error) {
		var v fx.Vendor
		var depthErr, tradeErr, multipliersErr, holidaysErr error
		v.DepthRICs, depthErr = assignRICs("depth-ric", *depthRICs, c)
		v.TradeRICs, tradeErr = assignRICs("trade-ric", *tradeRICs, c)
		v.Multipliers, multipliersErr = parseMultipliers(*multipliers)
		if *holidays != "" {
			v.Holidays, holidaysErr = smallfile.Holidays(*holidays)
		}
		return v, cmp.Or(depthErr, tradeErr, multipliersErr, holidaysErr)
	}
}

// assignRICs gives each RIC of a flag's list to the pair that it stands for, or else to the pair in the same place.
func assignRICs(flag, list string, c choice) (map[string]string, error) {
	assigned := map[string]string{}
	rics := strings.FieldsFunc(list, func(r rune) bool { return r == ',' })
	for place, ric := range rics {
		ric = strings.TrimSpace(ric)
		n := slices.Index(c.symbols, fx.PairOf(ric))
		if n < 0 && len(rics) == len(c.symbols) {
			n = place
		}
		if n < 0 || assigned[c.symbols[n]] != "" {
			return nil, usageErrorf("--%s %s: cannot tell which pair %s is for: give one RIC for each of --pair, in its order",
				flag, list, ric)
		}
		assigned[c.symbols[n]] = ric
	}
	for _, pair := range c.symbols {
		ric := c.override(pair, flag)
		if ric != "" {
			assigned[pair] = ric
		}
	}
	return assigned, nil
}
