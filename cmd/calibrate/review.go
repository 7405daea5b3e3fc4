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

	"github.com/spf13/cobra"

	"passiveimpact/book"
	"passiveimpact/internal/blotter"
	"passiveimpact/internal/cli/console"
	"passiveimpact/internal/impact"
	"passiveimpact/internal/input/stamp"
	"passiveimpact/internal/render/words"
	"passiveimpact/internal/review"
	"passiveimpact/params"
	"passiveimpact/pipeline"
	"passiveimpact/report"
)

func init() { register(newReviewCommand) }

type reviewFlags struct {
	resultFlags
	reading *anyVendor
	request review.Request

	fills, by, symbolMap []string
	params, zone         string
}

func newReviewCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "review --fills FILE",
		Short: "Set your own orders and fills beside the market and the model",
		Long: `Says what each fill and parent order cost, what twap, touch and the adaptive plan would have cost at the same
moments, and whether the replay's fills and the forecast of own impact hold for your orders. It reads CSV or Parquet
with time,symbol,side,price,size, and FIX 4.2 and 4.4 logs. Every order and fill goes to --out as CSV and Parquet.`,
		Example: `  calibrate review --fills orders.csv --data data
  calibrate review --fills session.log --data data --params calibration --by venue --symbol-map AMZN.O=AMZN`,
		Args: cobra.NoArgs,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	f := &reviewFlags{}
	q := &f.request
	flags.StringArrayVar(&f.fills, "fills", nil, "the `PATH` of a table or a FIX log, or of a folder of them; repeatable")
	flags.StringSliceVar(&f.by, "by", nil, "also total by these `columns` of yours; in a FIX log, tags such as 30 or venue")
	flags.StringSliceVar(&f.symbolMap, "symbol-map", nil, "the market's names for your symbols: `OURS=THEIRS`,... or a CSV file of both")
	flags.StringVar(&f.zone, "fills-zone", "", "the `zone` of your times that name none, such as UTC (default the market's clock)")
	flags.Var((*durationValue)(&q.Shift), "time-shift", "add this `time` to all of yours, such as -5h")
	flags.StringVar(&f.params, "params", "", "also replay the adaptive plan, from this params.json or the one in a folder: `PATH`")
	flags.Var((*durationValue)(&q.Latency), "latency", "a replayed decision sees the book of this `time` ago")
	bindCostLabels(flags, &q.Impact, &q.Currency)
	f.bind(a, flags)
	flags.Uint64("seed", 1, "accepted for scripts that pass it to every command; a review does not depend on it")
	f.reading = bindAnyVendor(flags)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context(), a) }
	return cmd
}

func (f *reviewFlags) run(ctx context.Context, a *app) error {
	f.folder.Dir = f.reading.out
	format, err := f.format()
	if err == nil {
		err = f.readOwn()
	}
	if err != nil {
		return err
	}
	// The rows stay in memory to the end, and by default the collector lets as much again pile up beside them.
	const manyRows, rowsSlack = 250_000, 50
	if len(f.request.Blotter.Rows) > manyRows {
		defer collectOften(rowsSlack)()
	}
	requests, err := f.marketRequests(ctx, a)
	if err != nil {
		return err
	}
	for _, request := range requests {
		run, err := pipeline.Open(ctx, request)
		if err != nil {
			return err
		}
		defer run.Close()
		f.request.Markets = append(f.request.Markets, review.Market{
			Catalog: run.Catalog(), Settings: run.Settings,
			Days: func(symbol string) []int {
				indexes, _ := run.Selected(vendorNamed(string(run.Catalog().Market)).spelling(symbol))
				return indexes
			},
			Progress: func(totalBytes int64) (func(int64), func()) { return run.Log().Progress("reviewing", totalBytes) },
		})
	}
	f.request.Planning = func(count int) { a.log.Infof("making adaptive plans for about %s", words.Count(count, "parent order")) }
	result, err := review.Run(ctx, f.request)
	if err != nil {
		return err
	}
	found := []console.Found{{Findings: result.Findings}}
	for _, one := range result.Reviews {
		found = append(found, console.Found{Subject: one.Symbol, Findings: one.Findings})
	}
	store := func() ([]string, error) { return report.SaveReview(f.folder.Dir, result) }
	err = f.publish(a,
		func() ([]string, error) { return f.folder.Save(ctx, store) },
		func() error { return report.PrintReview(a.stdout, result, format) }, found...)
	if err == nil && result.Lines.LeftOut > 0 {
		return withStatus(exitIncomplete, fmt.Errorf("the results leave out %s", words.Count(result.Lines.LeftOut, "line")))
	}
	return err
}

// readOwn reads the user's files: the fills, the symbol map and the estimates.
func (f *reviewFlags) readOwn() (err error) {
	q := &f.request
	q.Workers, q.SkipBadDays = f.reading.workers, f.reading.skipBadDays
	options := blotter.Options{By: slices.DeleteFunc(f.by, func(column string) bool {
		return slices.Contains([]string{"symbol", "side", "day"}, strings.ToLower(column)) // which every review has
	})}
	_, err = impact.Parse(q.Impact)
	switch {
	case err != nil:
		return usageError(err)
	case len(f.fills) == 0:
		return usageErrorf("name your orders or fills with --fills, such as --fills orders.csv")
	case q.Latency < 0 || q.Latency > time.Hour || q.Shift.Abs() > 48*time.Hour:
		return usageErrorf("--latency must be from 0 to 1h, and --time-shift within 48h")
	case f.zone != "":
		options.Zone, err = time.LoadLocation(f.zone)
	}
	if err != nil {
		return usageErrorf("--fills-zone %q: name a zone, such as UTC or Europe/London", f.zone)
	}
	names, err := blotter.ReadSymbolMap(f.symbolMap)
	if err != nil {
		return fmt.Errorf("--symbol-map: %w", err)
	}
	chosen := slices.DeleteFunc(append([]string{f.reading.symbol}, f.reading.symbols...), func(s string) bool { return s == "" })
	q.Rename = func(own string) string {
		name := cmp.Or(names[strings.ToUpper(own)], own)
		matches := func(one string) bool { return strings.EqualFold(one, name) || strings.EqualFold(one, own) }
		if len(chosen) > 0 && !slices.ContainsFunc(chosen, matches) {
			return ""
		}
		return name
	}
	if f.params != "" {
		q.Estimates, err = params.Load(f.params)
	}
	if err != nil {
		return fmt.Errorf("--params: %w", err)
	}
	q.Blotter, err = blotter.Read(f.fills, options)
	if errors.Is(err, blotter.ErrNoColumn) {
		return usageError(err)
	}
	return err
}

// readWholeDays widens the default window of the vendors that list only the days with rows inside it. The hours
// that suit a calibration say nothing of when a desk traded.
func (f *reviewFlags) readWholeDays() {
	for _, own := range f.reading.each {
		if own.listsByWindow && f.request.Estimates == nil && !own.set.Changed("window") {
			own.set.Set("window", "00:00-24:00") // which every vendor takes
		}
	}
}

// marketRequests looks for the fills' own symbols and days, and for no others.
func (f *reviewFlags) marketRequests(ctx context.Context, a *app) ([]pipeline.Request, error) {
	q, reading := &f.request, f.reading
	own := map[string]bool{}
	dates := map[book.Date]bool{}
	for _, row := range q.Blotter.Rows {
		own[row.Symbol] = true
		dates[book.Date((row.Time.Ns+int64(q.Shift))/stamp.DayNs)] = true
	}
	reading.symbols, reading.estimates, reading.anySymbols = nil, q.Estimates, true
	for _, symbol := range slices.Sorted(maps.Keys(own)) {
		if name := q.Rename(symbol); name != "" {
			reading.symbols = append(reading.symbols, name)
		}
	}
	if reading.days == "" {
		// The market's date may be a neighbour of the row's own. A holiday is read only if it is named by itself.
		var named []string
		for _, date := range slices.Sorted(maps.Keys(dates)) {
			named = append(named, fmt.Sprintf("%s..%s", date-1, date+1), date.String())
		}
		reading.days = strings.Join(named, ",")
	} else if days, err := pipeline.ParseDays(reading.days); err == nil {
		q.Wanted = days.MayHold
	}
	f.readWholeDays()
	requests, err := reading.requests(ctx, a)
	if errors.Is(err, pipeline.ErrNotFound) {
		err = fmt.Errorf("%w\nThe market data have none of the fills' symbols on their days: check --data, or give --symbol-map", err)
	}
	for n := range requests {
		requests[n].ListOnly = true
	}
	return requests, err
}
