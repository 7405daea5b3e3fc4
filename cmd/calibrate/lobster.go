package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"passiveimpact/book"
	"passiveimpact/estimate"
	"passiveimpact/internal/nightly"
	"passiveimpact/lobster"
	"passiveimpact/params"
)

func newLobsterCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "lobster",
		Short: "Calibrate stocks from LOBSTER message and orderbook files",
		Long: `Measures, for each stock, how fills decay with distance from the mid (lambda, k) and how much resting
orders move the price (xi, ell). Results go to --out; days already measured come from the cache.`,
		Example: `  calibrate lobster --data ./data --days 2016
  calibrate lobster --symbols AMZN,TSLA --days last:20 --format json
  calibrate lobster --days 2016 --executor slurm --sbatch=--partition=research`,
		Args: cobra.NoArgs,
	}
	c := bindCalibration(a, cmd)
	open := bindLobster(c)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return c.run(cmd.Context(), open) }
	return cmd
}

// stockFlags holds the flags that can differ from stock to stock.
type stockFlags struct {
	record *recordFlags
	fit    *fitFlags
}

func bindStockFlags(flags *pflag.FlagSet) stockFlags {
	record := bindRecordFlags(flags, lobster.DefaultSettings(), "exchange time")
	flags.Float64Var(&record.settings.Tick, "tick", record.settings.Tick, "the tick, in `dollars`")
	return stockFlags{record, bindFitFlags(flags, book.LOBSTER)}
}

func (f stockFlags) resolve() error {
	if err := f.record.resolve(); err != nil {
		return err
	}
	if err := lobster.Validate(f.record.settings); err != nil {
		return usageError(err)
	}
	return f.fit.resolve()
}

// bindLobster adds LOBSTER's flags to a calibration.
func bindLobster(c *calibration) opener {
	flags := c.cmd.Flags()
	symbols := flags.StringSlice("symbols", nil, "the `tickers` to calibrate, as a comma list (default all)")
	symbol := flags.String("symbol", "", "the `ticker` of files whose names have none; also selects it")
	date := flags.String("date", "", "the day, as `YYYY-MM-DD`, of files whose names have none")
	common := bindStockFlags(flags)

	return func(context.Context) (nightly.Market, error) {
		if err := common.resolve(); err != nil {
			return nightly.Market{}, err
		}
		market := nightly.Market{Name: book.LOBSTER, Symbols: capitals(append([]string{*symbol}, *symbols...))}
		pairs, err := findPairs(c, strings.ToUpper(*symbol), *date, &market)
		if err != nil {
			return nightly.Market{}, err
		}
		var present []string
		for _, pair := range pairs {
			market.Found, present = append(market.Found, pair.Source), append(present, pair.Symbol)
		}
		flagsOf, err := resolveInstruments(c.app, c.cmd, slices.Compact(present), common, bindStockFlags)
		market.Settings = func(symbol string) string { return fmt.Sprintf("%+v", flagsOf(symbol).record.settings) }
		market.Measure = measurePairs(pairs, flagsOf)
		market.Fit = func(symbol string, days []*book.Day) (params.Instrument, error) {
			settings, err := flagsOf(symbol).fit.settingsFor(symbol)
			if err != nil {
				return params.Instrument{}, err
			}
			return estimate.Fit(days, settings)
		}
		return market, err
	}
}

func capitals(symbols []string) (kept []string) {
	for _, symbol := range symbols {
		if symbol = strings.ToUpper(strings.TrimSpace(symbol)); symbol != "" {
			kept = append(kept, symbol)
		}
	}
	return kept
}

func findPairs(c *calibration, symbol, date string, market *nightly.Market) ([]lobster.Pair, error) {
	options := lobster.FindOptions{Symbol: symbol, Unread: c.unread(market)}
	if date != "" {
		var err error
		if options.Date, err = book.ParseDate(date); err != nil {
			return nil, usageErrorf("--date: %w", err)
		}
	}
	paths, err := c.dataPaths()
	if err != nil {
		return nil, err
	}
	pairs, err := lobster.Find(paths, options)
	if err == nil && len(pairs) == 0 && len(market.Unread) > 0 {
		err = errors.New(market.Unread[0])
	} else if err == nil && len(pairs) == 0 {
		err = fmt.Errorf("no LOBSTER files in %s: they have names like AMZN_2016-03-04_34200000_57600000_message_10.csv. %s",
			strings.Join(paths, ", "), noDataRemedy)
	}
	return pairs, err
}

// measurePairs measures together the days that share their settings.
func measurePairs(pairs []lobster.Pair, flagsOf func(string) stockFlags) func(context.Context, []int, book.Job) error {
	return func(ctx context.Context, indexes []int, job book.Job) error {
		settingsOf := func(n int) book.Settings { return flagsOf(pairs[indexes[n]].Symbol).record.settings }
		return nightly.InGroups(len(indexes), job, settingsOf, func(settings book.Settings, members []int, job book.Job) error {
			group := make([]lobster.Pair, len(members))
			for n, member := range members {
				group[n] = pairs[indexes[member]]
			}
			return lobster.MeasureEach(ctx, group, settings, job)
		})
	}
}
