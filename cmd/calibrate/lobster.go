package main

import (
	"cmp"
	"strings"

	"github.com/spf13/pflag"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/lobster"
	"passiveimpact/measure"
)

func init() { registerVendor(lobsterVendor) }

var lobsterVendor = &vendor{
	name:  "lobster",
	short: "Calibrate stocks from LOBSTER message and orderbook files",
	long: `Measures, for each stock, how fills decay with distance from the mid (lambda, k) and how much resting
orders move the price (xi, ell). Results go to --out; days already measured come from the cache.`,
	example: `  calibrate lobster --data ./data --days 2016
  calibrate lobster --symbols AMZN,TSLA --days last:20 --format json
  calibrate lobster --days 2016 --executor slurm --sbatch=--partition=research`,
	instruments: "stocks",
	sample:      "--symbols AMZN --days 2016",
	files:       "its files have names like AMZN_2016-03-04_34200000_57600000_message_10.csv",
	tickUsage:   "the tick, in `dollars`, or auto to find it from the prices",

	traits:   book.TraitsOf(book.LOBSTER, book.Traits{}),
	settings: measure.Settings{Settings: lobster.DefaultSettings()},
	check:    checkLobster,
	spell:    strings.ToUpper,
	bind:     bindLobster,
}

func checkLobster(s measure.Settings) error {
	s.Tick = cmp.Or(s.Tick, lobster.DefaultSettings().Tick) // in place of auto
	return lobster.Validate(s.Settings)
}

func bindLobster(flags *pflag.FlagSet) opener {
	dateText := flags.String("date", "", "the day, as `YYYY-MM-DD`, of files whose names have none")
	return func(c choice) (event.Vendor, error) {
		date, err := parseDateFlag(*dateText)
		return lobster.Vendor{Symbol: c.symbol, Date: date}, err
	}
}

// parseDateFlag returns 0 if --date was not given.
func parseDateFlag(text string) (book.Date, error) {
	if text == "" {
		return 0, nil
	}
	date, err := book.ParseDate(text)
	if err != nil {
		return 0, usageErrorf("--date: %w", err)
	}
	return date, nil
}

// capitals returns tickers as LOBSTER spells them.
func capitals(typed []string) []string { return lobsterVendor.spellAll(typed...) }
