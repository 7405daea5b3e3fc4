package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/handoff"
	"passiveimpact/internal/basket"
	"passiveimpact/internal/cli/console"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
	"passiveimpact/pipeline"
	"passiveimpact/plan"
	"passiveimpact/report"
)

func init() { register(newPlanCommand) }

type planFlags struct {
	*tradeFlags
	params, orders string
	side, at       string
	schedule       modelFlags
	unitSize       *float64
	maxAge         daysValue
	workers        int
}

func newPlanCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plan --size N --horizon TIME",
		Short: "Say what an order or a basket will cost, and how to work it",
		Long: `Makes the adaptive plan, which looks at the book and chooses when to cross, where to rest and how much to show.
Beside it stand the fixed plan, which sees only the time and the amount left, and the best simple policy.
Each is forecast by working it on the days that the calibration kept. The plan goes to --out, for 'calibrate follow'
or a Go program, and 'calibrate backtest' replays it.`,
		Example: `  calibrate plan --params calibration --symbol AMZN --size 5000 --horizon 20m
  calibrate plan --symbol AMZN --size 5000 --horizon 20m --side buy --at 14:30 --urgency medium
  calibrate plan --symbol AMZN --size 2% --horizon 5m,30m,2h --maker-fee -0.002 --taker-fee 0.003
  calibrate plan --orders basket.csv --currency USD`,
		Args: cobra.NoArgs,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	f := &planFlags{}
	f.tradeFlags = bindTradeFlags(a, flags,
		"the `time` to trade in, such as 300 or 5m; a comma list compares several, and auto picks the best")
	flags.StringVar(&f.order.Symbol, "symbol", "", "the `SYMBOL` in --params, if it holds several")
	flags.StringVar(&f.side, "side", "sell", "the `side` of the order: sell or buy")
	flags.StringVar(&f.orders, "orders", "",
		"price a basket: a CSV `FILE` of symbol,side,size,horizon, and perhaps id, at, urgency, limit, price and show")
	flags.Var(givenNumber{&f.order.Price}, "price", "the present `price` (default the calibration's last)")
	flags.StringVar(&f.at, "at", "", "the time of day of the start, as `HH:MM` on the clock of the calibration's --window")
	flags.StringVar(&f.schedule.target, "target", "",
		"the `schedule` to follow: twap, or a CSV file of time,inventory in seconds and units")
	flags.StringVar(&f.params, "params", "",
		"take the estimates from this params.json, or the one in a folder: `PATH` (default that of --out)")
	flags.StringVar(&f.order.Market, "market", "", "the `market` of --symbol, such as lobster or fx, if several have it")
	flags.Var(&f.maxAge, "max-age", "exit with status 5 if the estimates' newest day is older than this `age`, such as 5d")
	flags.Var(givenNumber{&f.unitSize}, "unit-size", "the `size` of the fixed plan's quote, which must be that of the calibration")
	flags.StringVar(&f.folder.Dir, "out", "calibration", "the `DIR` for results")
	flags.IntVar(&f.workers, "workers", 0, "use `N` cores (default all)")
	const unused = "accepted for scripts that pass it to every command; a plan does not depend on it"
	flags.Bool("no-cache", false, unused)
	flags.Uint64("seed", 1, unused)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context(), a) }
	return cmd
}

func (f *planFlags) run(ctx context.Context, a *app) error {
	format, err := f.format()
	if err != nil {
		return err
	}
	order, err := f.readOrder()
	if err != nil {
		return err
	}
	if f.params == "" {
		f.params = f.folder.Dir
	}
	doc, err := params.Load(f.params)
	if err != nil {
		return fmt.Errorf("--params: %w", err)
	}
	stale := f.markStale(doc)
	var plans []*plan.Plan
	if f.orders != "" {
		plans, err = f.runBasket(ctx, a, doc, order, format)
	} else {
		plans, err = f.runOrder(ctx, a, doc, order, format)
	}
	if errors.As(err, new(plan.UsageError)) {
		return usageError(err)
	}
	for _, made := range plans {
		if stale[made.Symbol] {
			return errors.Join(withStatus(exitStale, errors.New("the estimates are older than --max-age")), err)
		}
	}
	return err
}

// markStale gives a finding to each instrument that is older than --max-age, which its plans then inherit.
func (f *planFlags) markStale(doc *params.Document) map[string]bool {
	stale := map[string]bool{}
	for n := range doc.Instruments {
		in := &doc.Instruments[n]
		if f.maxAge > 0 && int(book.DateOf(time.Now())-in.LastDay) > int(f.maxAge) {
			stale[in.Symbol] = true
			in.Note(finding.New(pipeline.Stale, finding.Serious,
				"the estimates end on %s, which is older than --max-age: calibrate on newer files", in.LastDay))
		}
	}
	return stale
}

func (f *planFlags) find(doc *params.Document, symbol, market string) (*params.Instrument, error) {
	in, err := handoff.Find(doc, symbol, market)
	if err != nil {
		return nil, orderError(fmt.Errorf("%s: %w", f.params, err))
	}
	if f.unitSize != nil && in.Probing != nil && *f.unitSize != in.Probing.UnitSize {
		return nil, usageErrorf("--unit-size %g: the probes of %s quoted %g at a time; "+
			"to size the adaptive plan's quotes, give --show %[1]g instead", *f.unitSize, in.Symbol, in.Probing.UnitSize)
	}
	return in, nil
}

func (f *planFlags) runOrder(
	ctx context.Context, a *app, doc *params.Document, order basket.Order, format report.Format,
) ([]*plan.Plan, error) {
	in, err := f.find(doc, order.Symbol, order.Market)
	if err != nil {
		return nil, err
	}
	var made *plan.Plan
	var tried *basket.Result
	if len(f.horizons) > 1 {
		tried, err = order.Over(ctx, in, f.horizons, f.workers)
	} else {
		made, tried, err = order.Plan(ctx, in, f.workers)
	}
	if err != nil {
		return nil, err
	}
	save := func() ([]string, error) {
		return f.folder.Save(ctx, func() ([]string, error) { return f.store(made, tried) })
	}
	if made == nil {
		print := func() error { return report.PrintBasket(a.stdout, tried, format) }
		return tried.Plans, f.publish(a, save, print, console.Found{Subject: in.Symbol, Findings: tried.Findings})
	}
	print := func() error {
		if tried != nil && format != report.FormatJSON && format != report.FormatCSV {
			report.PrintBasket(a.stdout, tried, format) // an error would be the next one too
			fmt.Fprintln(a.stdout)
		}
		return report.PrintPlan(a.stdout, made, format)
	}
	return []*plan.Plan{made}, f.publish(a, save, print, console.Found{Subject: in.Symbol, Findings: made.Findings})
}

// store writes a plan, the horizons that were tried, or both.
func (f *planFlags) store(made *plan.Plan, tried *basket.Result) (written []string, err error) {
	if made != nil {
		written, err = report.SavePlan(f.folder.Dir, made)
	}
	if tried == nil || err != nil {
		return written, err
	}
	more, err := report.SaveBasket(f.folder.Dir, tried, "")
	if err != nil && made != nil {
		err = withStatus(exitIncomplete, fmt.Errorf("the plan is written, but not its horizons: %w", err))
	}
	return append(written, more...), err
}

func (f *planFlags) runBasket(
	ctx context.Context, a *app, doc *params.Document, usual basket.Order, format report.Format,
) ([]*plan.Plan, error) {
	file, err := basket.Read(f.orders, usual)
	if err != nil {
		return nil, fmt.Errorf("--orders: %w", err)
	}
	err = os.MkdirAll(f.folder.Dir, 0o777)
	if err != nil {
		return nil, err
	}
	// The plans are written as they are made, and take the place of the last basket's only once all are.
	kept := filepath.Join(f.folder.Dir, ".basket-"+rand.Text())
	a.scratch = append(a.scratch, kept)
	a.log.Infof("pricing %s", words.Count(len(file.Orders), "order"))
	result, err := basket.Pricer{
		Find:    func(symbol, market string) (*params.Instrument, error) { return f.find(doc, symbol, market) },
		Keep:    func(made *plan.Plan) error { return report.KeepPlan(kept, made) },
		Workers: f.workers,
		Priced: func(count int) {
			const every = 100 // under a minute's work
			if count%every == 0 && count < len(file.Orders) {
				a.log.Infof("priced %d of %d orders", count, len(file.Orders))
			}
		},
	}.Price(ctx, file)
	if err != nil {
		return nil, err
	}
	found := []console.Found{{Findings: result.Findings}}
	for _, made := range result.Plans {
		found = append(found, console.Found{Subject: made.Symbol + " (order " + made.Order.ID + ")", Findings: made.Findings})
	}
	store := func() ([]string, error) { return report.SaveBasket(f.folder.Dir, result, kept) }
	err = f.publish(a,
		func() ([]string, error) { return f.folder.Save(ctx, store) },
		func() error { return report.PrintBasket(a.stdout, result, format) }, found...)
	if err == nil && len(result.Refused) > 0 {
		err = withStatus(exitIncomplete, fmt.Errorf("%s could not be priced", words.Count(len(result.Refused), "row")))
	}
	return result.Plans, err
}

func (f *planFlags) readOrder() (basket.Order, error) {
	schedule, err := f.schedule.read()
	if err != nil {
		return basket.Order{}, err
	}
	order, err := f.read(schedule, f.orders != "")
	side, known := basket.ParseSide(f.side)
	order.Side = side
	switch {
	case err != nil:
		return order, err
	case !known:
		return order, usageErrorf("--side %q: use sell or buy", f.side)
	case f.orders != "" && (f.sized || order.Symbol != "" || order.Limit != nil || order.Price != nil || len(f.horizons) > 1):
		return order, usageErrorf("--orders states each order's symbol, size, limit and price, and one horizon: drop those flags")
	case len(order.Target) > 0 && (order.Auto || len(f.horizons) > 1):
		return order, usageErrorf("a --target file fits one horizon: give that, or use --target twap")
	case f.at == "":
		return order, nil
	}
	at, err := basket.ParseTimeOfDay(f.at)
	if err != nil {
		return order, usageErrorf("--at %q: %w", f.at, err)
	}
	order.At = &at
	return order, nil
}
