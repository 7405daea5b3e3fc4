package main

import (
	"strings"

	"github.com/spf13/pflag"

	"passiveimpact/event"
	"passiveimpact/itch"
	"passiveimpact/measure"
)

func init() { registerVendor(itchVendor) }

var itchVendor = &vendor{
	name:  "itch",
	short: "Calibrate stocks from NASDAQ's TotalView-ITCH 5.0 files",
	long: `Rebuilds each stock's book from its orders, and measures it as 'calibrate lobster' would at full depth.
One pass over a file serves any number of stocks. Without --symbols it takes them all, and lists briefly those
that trade too little to fit.`,
	example: `  calibrate itch --data 12302019.NASDAQ_ITCH50.gz --symbols AAPL,MSFT
  calibrate itch --data ./itch --days last:5 --no-report`,
	instruments: "stocks",
	sample:      "--symbols AAPL",
	files:       "its files have names like 12302019.NASDAQ_ITCH50.gz",
	tickUsage:   "the tick, in `dollars` (default found from the prices)",

	traits:           itch.Traits(),
	settings:         fullDepthSettings(),
	reachPerDistance: 2,
	wholeMarket:      true,
	spell:            strings.ToUpper,
	bind:             bindITCH,
}

// fullDepthSettings returns LOBSTER's defaults, but leaves the tick to be found.
func fullDepthSettings() measure.Settings {
	settings := lobsterVendor.settings
	settings.Tick = 0
	return settings
}

func bindITCH(flags *pflag.FlagSet) opener {
	dateText := flags.String("date", "", "the day, as `YYYY-MM-DD`, of files whose names have none")
	return func(choice) (event.Vendor, error) {
		date, err := parseDateFlag(*dateText)
		return itch.Vendor{Date: date}, err
	}
}
