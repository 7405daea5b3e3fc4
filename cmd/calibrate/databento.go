package main

import (
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"passiveimpact/book"
	"passiveimpact/databento"
	"passiveimpact/event"
	"passiveimpact/measure"
)

func init() { registerVendor(databentoVendor) }

var databentoVendor = &vendor{
	name:  "databento",
	short: "Calibrate stocks and futures from Databento's MBO, MBP-10 and MBP-1 files",
	long: `Measures a file of orders (MBO) as 'calibrate lobster' would at full depth, and one of levels (MBP-10, MBP-1)
as 'calibrate fx' does. It reads DBN, CSV and Parquet, and a batch download as it comes. Without --symbols it takes
every instrument but spreads, and lists briefly those that trade too little to fit.`,
	example: `  calibrate databento --data downloads --symbols AAPL,MSFT
  calibrate databento --data downloads --symbols ESH4 --zone America/Chicago --window 17:00-16:00 --multiplier 50`,
	instruments: "stocks and futures",
	sample:      "--symbols ESH4",
	files:       "its files have names like glbx-mdp3-20231225.mbo.dbn.zst, or a column ts_event",
	tickUsage:   "the tick, as a `price` (default found from the prices)",

	traits: book.Traits{
		Vendor: "Databento", Feed: book.OrderFeed, Clock: "--zone", SizeUnit: "shares or contracts",
		UnitSize: 1, Multiplier: 1,
	},
	settings:         databentoSettings(),
	reachPerDistance: 2,
	overnight:        true,
	wholeMarket:      true,
	listsByWindow:    true,
	bind:             bindDatabento,
}

func databentoSettings() measure.Settings {
	settings := fullDepthSettings()
	settings.MaxGap = fxVendor.settings.MaxGap
	settings.QuoteSize = fxVendor.settings.QuoteSize
	settings.ReachTicks = fxVendor.settings.ReachTicks
	return settings
}

func bindDatabento(flags *pflag.FlagSet) opener {
	zone := flags.String("zone", "",
		"the `clock` of --window and --days, such as America/Chicago (default New York's for US stocks, else UTC)")
	multipliers := flags.StringSlice("multiplier", nil,
		"the `money` that a contract gains when its price rises by 1: 50, or by the start of the symbol, ES=50,NQ=20")
	publisher := flags.Uint16("publisher", 0, "read only the records of the publisher with this `id`")
	schema := flags.String("schema", "", "read only this `schema`: mbo, mbp-10 or mbp-1 (default the one that shows most)")
	return func(choice) (event.Vendor, error) {
		v := databento.Vendor{Publisher: *publisher, Schema: databento.Schema(strings.ToLower(*schema))}
		var err error
		v.Zone, err = parseZone(*zone)
		if err != nil {
			return nil, err
		}
		v.Multipliers, err = parseMultipliers(*multipliers)
		if err != nil {
			return nil, err
		}
		return v, usageError(v.Validate())
	}
}

// parseZone returns nil if --zone was not given.
func parseZone(name string) (*time.Location, error) {
	if name == "" {
		return nil, nil
	}
	if strings.EqualFold(name, "UTC") {
		return time.UTC, nil
	}
	zone, err := time.LoadLocation(name)
	// The machine's own zone would give other days on another machine.
	if err != nil || zone == time.Local {
		return nil, usageErrorf("--zone %q: give UTC, or a name such as America/Chicago or Europe/London", name)
	}
	return zone, nil
}

func parseMultipliers(items []string) (map[string]float64, error) {
	multipliers := map[string]float64{}
	for _, item := range items {
		start, number, named := strings.Cut(item, "=")
		if !named {
			start, number = "", item
		}
		multiplier, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
		if err != nil {
			return nil, usageErrorf("--multiplier %q: give a number such as 50, or a list such as ES=50,NQ=20", item)
		}
		multipliers[strings.TrimSpace(start)] = multiplier
	}
	return multipliers, nil
}
