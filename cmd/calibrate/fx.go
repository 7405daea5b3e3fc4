package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"passiveimpact/book"
	"passiveimpact/estimate"
	"passiveimpact/fx"
	"passiveimpact/internal/cli/console"
	"passiveimpact/internal/input/smallfile"
	"passiveimpact/internal/nightly"
	"passiveimpact/internal/render/table"
	"passiveimpact/params"
)

func newFXCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fx --pair PAIR",
		Short: "Calibrate currency pairs from LSEG Tick History depth and trades",
		Long: `Measures, for each pair, how fills decay with distance from the mid (lambda, k) and how much resting
orders move the price (xi, ell). The files show no orders, so fills are those of imaginary quotes that public
trades reach. Run 'calibrate inspect' on a new delivery first.`,
		Example: `  calibrate fx --data ./data --pair GBPUSD
  calibrate fx --pair GBPUSD,AUDUSD --days 2026-01-02..2026-05-22 --holidays holidays.txt
  calibrate fx --pair USDSGD --depth-ric SGD=D3D --trade-ric SGD=D5`,
		Args: cobra.NoArgs,
	}
	c := bindCalibration(a, cmd)
	open := bindFX(c)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return c.run(cmd.Context(), open) }
	return cmd
}

// bindFX adds the FX flags to a calibration.
func bindFX(c *calibration) opener {
	flags := c.cmd.Flags()
	typed := flags.StringSlice("pair", nil, "the `pairs` to calibrate, such as GBPUSD, or literal RICs, as a comma list")
	holidays := flags.String("holidays", "", "a `FILE` of dates to leave out, one a line")
	common := bindPairFlags(flags)

	return func(ctx context.Context) (nightly.Market, error) {
		names := pairNames(*typed)
		if len(names) == 0 {
			return nightly.Market{}, usageErrorf("name a pair with --pair, such as GBPUSD; 'calibrate inspect PATH' lists those in the files")
		}
		if err := common.resolve(); err != nil {
			return nightly.Market{}, err
		}
		flagsOf, err := resolveInstruments(c.app, c.cmd, names, common, bindPairFlags)
		if err != nil {
			return nightly.Market{}, err
		}
		requests, err := requestPairs(names, common, flagsOf)
		if err != nil {
			return nightly.Market{}, err
		}
		market := nightly.Market{Name: book.FX, Symbols: names, Absent: map[string]error{}}
		days, err := c.findPairDays(ctx, requests, *holidays, &market)
		for _, day := range days {
			market.Found = append(market.Found, day.Source)
		}
		market.Settings = func(pair string) string { return fmt.Sprintf("%+v", flagsOf(pair).settings) }
		market.Measure = measurePairDays(days, flagsOf)
		market.Fit = func(pair string, days []*book.Day) (params.Instrument, error) { return c.fitPair(days, flagsOf(pair)) }
		return market, err
	}
}

func pairNames(typed []string) (names []string) {
	for _, name := range typed {
		if name = fx.PairName(name); name != "" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func (c *calibration) findPairDays(ctx context.Context, requests []fx.Request, holidaysPath string, market *nightly.Market) ([]fx.PairDay, error) {
	paths, err := c.dataPaths()
	if err != nil {
		return nil, err
	}
	var holidays []book.Date
	if holidaysPath != "" {
		if holidays, err = smallfile.Holidays(holidaysPath); err != nil {
			return nil, err
		}
	}
	days, err := fx.Find(ctx, paths, fx.FindOptions{
		Pairs: requests, CacheDir: c.cacheDir(), Workers: c.workers, Unread: c.unread(market),
		// Which days are the newest is not known until every file has been seen.
		IndexOnly: !c.readsHere() || strings.Contains(strings.ToLower(c.days), "last:"),
		Keep: func(date book.Date) bool {
			return c.selection.Names(date) || fx.BusinessDay(date, holidays) && len(c.selection.Pick([]book.Date{date})) > 0
		},
		Absent:      func(pair string, err error) { market.Absent[pair] = err },
		WrongReport: func(err error) { market.Ignored = append(market.Ignored, err.Error()) },
		Reading:     c.showReading("scanning"),
		Warn:        func(err error) { c.log.Warnf("%v", err) },
	})
	if errors.Is(err, fx.ErrNoData) {
		err = fmt.Errorf("%w: their headers have #RIC, and L1-BidPrice or Price. %s", err, noDataRemedy)
	}
	return days, err
}

func (a *app) showReading(label string) func(int64) (func(int64), func()) {
	return func(totalBytes int64) (func(int64), func()) {
		progress := a.log.Progress(label, totalBytes)
		return progress.Add, progress.Stop
	}
}

// measurePairDays measures together the days that share their settings.
func measurePairDays(days []fx.PairDay, flagsOf func(string) *pairFlags) func(context.Context, []int, book.Job) error {
	return func(ctx context.Context, indexes []int, job book.Job) error {
		settingsOf := func(n int) fx.Settings { return flagsOf(days[indexes[n]].Symbol).settings }
		return nightly.InGroups(len(indexes), job, settingsOf, func(settings fx.Settings, members []int, job book.Job) error {
			var group []fx.PairDay
			for _, member := range members {
				group = append(group, days[indexes[member]])
			}
			return fx.MeasureEach(ctx, group, settings, job)
		})
	}
}

func (a *app) fitPair(days []*book.Day, flags *pairFlags) (params.Instrument, error) {
	pair, s := days[0].Symbol, flags.settings
	settings, err := flags.fit.settingsFor(pair)
	if err != nil {
		return params.Instrument{}, err
	}
	in, err := estimate.Fit(days, settings)
	if err != nil {
		return in, err
	}
	in.Settings.FX = &params.FXSettings{
		MaxGapSeconds: s.MaxGap.Seconds(), TradeLagSeconds: s.TradeLag.Seconds(), QuoteSize: s.QuoteSize, SwapAggressor: s.SwapAggressor,
	}
	if s.Tick == 0 && fx.PaperTick(pair) == 0 {
		a.log.Infof("%s: the prices show a tick of %s; --tick overrides that", pair, table.Plain(in.Tick))
	}
	inUnits := slices.DeleteFunc(slices.Clone(days), func(day *book.Day) bool { return !day.Quality.SizesInUnits })
	if s.SizeUnit == fx.AutoSizes && len(inUnits) > 0 {
		a.log.Infof("%s: on %d of %s the median size is 100,000 or more, so sizes are read as units of base currency, not millions; "+
			"--size-unit overrides that", pair, len(inUnits), console.Count(len(days), "day"))
	}
	return in, nil
}
