package main

import (
	"context"
	"errors"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"passiveimpact/book"
	"passiveimpact/handoff"
	"passiveimpact/internal/cli/console"
	"passiveimpact/plan"
	"passiveimpact/replay"
	"passiveimpact/report"
)

func init() { register(newPlanCommand) }

// tradeFlags are what plan and backtest share: the order, and where its results go.
type tradeFlags struct {
	size    *float64
	horizon time.Duration
	urgency string
	fees    replay.Fees

	formatText string
	folder     handoff.Folder
}

func bindTradeFlags(a *app, flags *pflag.FlagSet) *tradeFlags {
	f := &tradeFlags{}
	flags.Var(givenNumber{&f.size}, "size", "the `shares` to trade (FX: millions; futures: contracts)")
	flags.Var((*durationValue)(&f.horizon), "horizon", "the `time` to trade in, such as 300 or 5m")
	flags.StringVar(&f.urgency, "urgency", "",
		"how much expected cost the plan pays for less `risk`: none, low, medium or high (default none; "+
			"with --target, medium)")
	flags.Float64Var(&f.fees.Maker, "maker-fee", 0,
		"the `money` paid for each share that a quote fills; a rebate is negative")
	flags.Float64Var(&f.fees.Taker, "taker-fee", 0, "the `money` paid for each share of a market order")
	flags.StringVar(&f.formatText, "format", "table",
		"the `form` of standard output: table, json, csv, markdown or latex")
	flags.BoolVar(&f.folder.NoPage, "no-report", false, "do not draw report.html")
	f.folder.Waiting = func() { a.log.Infof("waiting for another run to finish with %s", f.folder.Dir) }
	return f
}

// check refuses a missing order, and returns the format.
func (f *tradeFlags) check() (report.Format, error) {
	format, err := report.ParseFormat(f.formatText)
	switch {
	case err != nil:
		return format, usageError(err)
	case f.size == nil || f.horizon == 0:
		return format, usageErrorf("state the order with --size and --horizon, such as --size 500 --horizon 5m")
	case f.folder.Dir == "":
		return format, usageErrorf("--out is empty: name a folder")
	}
	return format, nil
}

// order returns the order that a plan is made for, on the schedule of --target.
func (f *tradeFlags) order(schedule handoff.Overrides) plan.Order {
	return plan.Order{
		Size: *f.size, Horizon: f.horizon, Urgency: plan.Urgency(strings.ToLower(f.urgency)), Fees: f.fees,
		Target: schedule.Target, TWAP: schedule.TWAP,
	}
}

// publish stores a result and prints it. A page that cannot be drawn does not keep it from being printed.
func (f *tradeFlags) publish(a *app, save func() ([]string, error), print func() error, found ...console.Found) error {
	written, saveErr := save()
	if saveErr != nil && !errors.Is(saveErr, handoff.ErrPage) {
		return saveErr
	}
	err := print()
	if err != nil {
		return err
	}
	a.log.Findings(found, a.verbose)
	const mostNamed = 6
	if len(written) > mostNamed {
		a.log.Infof("wrote %d files in %s", len(written), f.folder.Dir)
		return saveErr
	}
	for n, path := range written {
		written[n] = filepath.Base(path)
	}
	a.log.Infof("wrote in %s: %s", f.folder.Dir, strings.Join(written, ", "))
	return saveErr
}

func parseSide(text string) (side book.Side, known bool) {
	switch strings.ToLower(text) {
	case "sell":
		return book.Sell, true
	case "buy":
		return book.Buy, true
	}
	return book.Sell, false
}

type planFlags struct {
	*tradeFlags
	params, symbol, market string
	side, at               string
	schedule               modelFlags
	unitSize               *float64
}

func newPlanCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plan --size N --horizon TIME",
		Short: "Say how to work an order and what it will cost, by a forecast that holds on replay",
		Long: `Chooses, for each time and amount left, between resting a quote, waiting and crossing the spread,
and always finishes the order. It rests on the calibration's probes: what a quote of our own would have filled
and kept. The plan goes to --out, where a Go program can load it. 'calibrate backtest --policy plan' replays it.`,
		Example: `  calibrate plan --params calibration --symbol AMZN --size 5000 --horizon 20m
  calibrate plan --symbol AMZN --size 5000 --horizon 20m --side buy --at 14:30 --urgency medium
  calibrate plan --symbol AMZN --size 5000 --horizon 20m --target twap --maker-fee -0.002 --taker-fee 0.003`,
		Args: cobra.NoArgs,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	f := &planFlags{}
	flags.StringVar(&f.params, "params", "",
		"take the probes from this params.json, or the one in a folder: `PATH` (default that of --out)")
	flags.StringVar(&f.symbol, "symbol", "", "the `SYMBOL` in --params, if it holds several")
	flags.StringVar(&f.market, "market", "", "the `market` of --symbol, such as lobster or fx, if several have it")
	flags.StringVar(&f.side, "side", "sell", "the `side` of the order: sell or buy")
	f.tradeFlags = bindTradeFlags(a, flags)
	flags.StringVar(&f.at, "at", "",
		"use the curves of this time of day, as `HH:MM` on the clock of the calibration's --window")
	flags.StringVar(&f.schedule.target, "target", "",
		"the `schedule` to follow: twap, or a CSV file of time,inventory in seconds and units")
	flags.Var(givenNumber{&f.unitSize}, "unit-size", "the `size` of one quote, which must be that of the calibration")
	flags.StringVar(&f.folder.Dir, "out", "calibration", "the `DIR` for results")
	const unused = "accepted for scripts that pass it to every command; a plan does not depend on it"
	flags.Bool("no-cache", false, unused)
	flags.Int("workers", 0, unused)
	flags.Uint64("seed", 1, unused)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context(), a) }
	return cmd
}

func (f *planFlags) run(ctx context.Context, a *app) error {
	format, err := f.check()
	if err != nil {
		return err
	}
	order, err := f.read()
	if err != nil {
		return err
	}
	if f.params == "" {
		f.params = f.folder.Dir
	}
	in, err := findInstrument(f.params, f.symbol, f.market)
	if err != nil {
		return err
	}
	if f.unitSize != nil && in.Probing != nil && *f.unitSize != in.Probing.UnitSize {
		return usageErrorf("--unit-size %g: the probes of %s quoted %g at a time; "+
			"calibrate again with --unit-size %[1]g",
			*f.unitSize, in.Symbol, in.Probing.UnitSize)
	}
	made, err := plan.Make(ctx, in, order)
	if errors.As(err, new(plan.UsageError)) {
		return usageError(err)
	}
	if err != nil {
		return err
	}
	return f.publish(a,
		func() ([]string, error) { return f.folder.SavePlan(ctx, made) },
		func() error { return report.PrintPlan(a.stdout, made, format) },
		console.Found{Subject: made.Symbol, Findings: made.Findings})
}

func (f *planFlags) read() (plan.Order, error) {
	schedule, err := f.schedule.read()
	if err != nil {
		return plan.Order{}, err
	}
	order := f.order(schedule)
	side, known := parseSide(f.side)
	if !known {
		return order, usageErrorf("--side %q: use sell or buy", f.side)
	}
	order.Side = side
	if f.at == "" {
		return order, nil
	}
	clock, err := time.Parse("15:04", f.at)
	if err != nil {
		return order, usageErrorf("--at %q: write it as HH:MM, such as 14:30", f.at)
	}
	order.At = new(time.Duration(clock.Hour())*time.Hour + time.Duration(clock.Minute())*time.Minute)
	return order, nil
}
