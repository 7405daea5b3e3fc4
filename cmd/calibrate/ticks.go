package main

import (
	"cmp"

	"github.com/spf13/pflag"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/ticks"
)

func init() { registerVendor(ticksVendor) }

var ticksVendor = &vendor{
	name:  "ticks",
	short: "Calibrate anything from a table of best quotes and trades",
	long: `Reads the tables of Bloomberg, Lean, WRDS and Daily TAQ, Polygon, Tardis, Binance and kdb+, those with the usual
names, and any other by --columns, in CSV or Parquet. It also reads the Arrow streams that 'calibrate export' writes,
and takes a pipe as --data -. It finds each instrument's tick, hours and unit from the data, and says what it found.`,
	example: `  calibrate ticks --data ./data
  calibrate ticks --data taq --symbols IBM --venue N --window 10:00-15:30
  calibrate ticks --data dump.csv --zone Asia/Dubai --columns time=ts,bid=BidPx,ask=AskPx`,
	instruments: "instruments",
	sample:      "--symbols IBM",
	files:       "its tables have a time, and a bid and an ask with their sizes, or a price and a size",
	tickUsage:   "the tick, as a `price` (default found from the prices)",

	traits: book.Traits{
		Vendor: "tick table", Feed: book.LevelFeed, Clock: "--zone", SizeUnit: "shares, coins or contracts",
		UnitSize: 1, Multiplier: 1,
	},
	settings:         ticks.DefaultSettings(),
	reachPerDistance: 1,
	overnight:        true,
	wholeMarket:      true,
	suits:            true,
	bind:             bindTicks,
}

func bindTicks(flags *pflag.FlagSet) opener {
	zone := flags.String("zone", "",
		"the market's `clock`, such as Asia/Dubai (default New York's for US stocks, else UTC); a time with no zone is on it")
	multipliers := flags.StringSlice("multiplier", nil, neutralUsage["multiplier"])
	columns := flags.StringSlice("columns", nil,
		"name columns as `KEY=COLUMN`, by the keys date, time, symbol, type, bid, ask, bid_size, ask_size, price, size, side and venue")
	venue := flags.String("venue", "", "read only the quotes and trades of this `venue`, such as N")
	lotSize := flags.Int64("lot-size", 0, "multiply the quotes' sizes by this many `shares` (default the layout's)")
	return func(c choice) (event.Vendor, error) {
		v := ticks.Vendor{Venue: *venue, LotSize: *lotSize, Symbol: c.symbol, Insist: c.alone || len(*columns) > 0}
		var zoneErr, multipliersErr, columnsErr error
		v.Zone, zoneErr = parseZone(*zone)
		v.Multipliers, multipliersErr = parseMultipliers(*multipliers)
		v.Columns, columnsErr = ticks.ParseColumns(*columns)
		return v, cmp.Or(zoneErr, multipliersErr, usageError(cmp.Or(columnsErr, v.Validate())))
	}
}
