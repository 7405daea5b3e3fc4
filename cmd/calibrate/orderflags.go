package main

import (
	"context"
	"errors"
	"math"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/pflag"

	"passiveimpact/handoff"
	"passiveimpact/internal/cli/console"
	"passiveimpact/report"
	"passiveimpact/solver"
)

const orderHelp = `Without --params the market is the paper's. With it, the symbol's estimates are converted
to price units and to inventory units of --unit-size, and a flag, in those units, overrides its estimate.
The cost is the model's own forecast; 'calibrate plan' gives one that holds on replay.`

const nothingCachedUsage = "accepted for scripts that pass it to every command; nothing is cached here"

// orderFlags are what solve and simulate share.
type orderFlags struct {
	*app
	order                  handoff.Order
	inventory              *float64
	model                  *modelFlags
	params, symbol, market string
	side                   string

	folder     handoff.Folder
	formatText string
	workers    int
	seed       uint64
	format     report.Format
}

func bindOrderFlags(a *app, flags *pflag.FlagSet) *orderFlags {
	f := &orderFlags{app: a}
	o := &f.order
	number := func(value **float64, name, usage string) { flags.Var(givenNumber{value}, name, usage) }
	flags.SortFlags = false
	flags.StringVar(&f.params, "params", "", "take the market from this params.json, or the one in a folder: `PATH`")
	flags.StringVar(&f.symbol, "symbol", "", "the `SYMBOL` in --params, if it holds several")
	flags.StringVar(&f.market, "market", "", "the `market` of --symbol, such as lobster or fx, if several have it")
	flags.StringVar(&f.side, "side", "sell", "the `side` of the order: sell or buy")
	number(&o.Size, "size", "the `shares` to trade, with --params (FX: millions; futures: contracts)")
	number(&f.inventory, "inventory", "the `units` to trade, in place of --size (default 20)")
	number(&o.UnitSize, "unit-size", "the `size` of a unit with --params (default 100 shares, 1 million or 1 contract)")
	flags.Var(givenSeconds{givenNumber{&o.HorizonSeconds}}, "horizon",
		"the `seconds` to trade in, or a length such as 30m (default 300)")
	f.model = bindModelFlags(flags)
	number(&o.Mid, "mid", "the `price` at which sample paths start (default the symbol's mean price, or 100)")
	number(&o.Tick, "tick", "also give depths in ticks of this `price` (with --params, the symbol's)")
	flags.StringVar(&f.folder.Dir, "out", "calibration", "the `DIR` for results")
	flags.StringVar(&f.formatText, "format", "table",
		"the `form` of standard output: table, json, csv, markdown or latex")
	flags.BoolVar(&f.folder.NoPage, "no-report", false, "do not draw report.html")
	flags.Bool("no-cache", false, nothingCachedUsage)
	flags.IntVar(&f.workers, "workers", 0, "use `N` cores (default all)")
	flags.Uint64Var(&f.seed, "seed", 1, "the seed of simulated paths, `N`; quotes do not depend on it")
	f.folder.Waiting = func() { a.log.Infof("waiting for another run to finish with %s", f.folder.Dir) }
	return f
}

// problem checks the flags and --out, and reads the files that they name.
func (f *orderFlags) problem() (*handoff.Problem, error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	if f.workers > 0 && f.workers < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(f.workers)
	}
	order := f.order
	order.Side = solver.Side(strings.ToLower(f.side))
	if f.inventory != nil {
		order.Inventory = new(int(*f.inventory))
	}
	var paramsErr, targetErr error
	if f.params != "" {
		order.Instrument, paramsErr = findInstrument(f.params, f.symbol, f.market)
	}
	order.Overrides, targetErr = f.model.read()
	if err := errors.Join(paramsErr, targetErr); err != nil {
		return nil, err
	}
	problem, err := order.Problem()
	if err != nil {
		return nil, orderError(err)
	}
	return problem, f.folder.Check(problem)
}

// check refuses the flags that handoff does not see, and sets the format.
func (f *orderFlags) check() error {
	format, err := report.ParseFormat(f.formatText)
	f.format = format
	switch units := f.inventory; {
	case err != nil:
		return usageError(err)
	case f.folder.Dir == "":
		return usageErrorf("--out is empty: name a folder")
	case f.params == "" && f.symbol+f.market != "":
		return usageErrorf("--symbol and --market pick from a calibration: name it with --params %s",
			filepath.Join(f.folder.Dir, "params.json"))
	case units != nil && (*units != math.Trunc(*units) || math.Abs(*units) > math.MaxInt32):
		return usageErrorf("--inventory %g: it must be a whole number of units, from 1 to %d",
			*units, solver.MaxInventory)
	}
	return nil
}

// publish stores a result and prints it. A page that cannot be drawn does not keep it from being printed.
func (f *orderFlags) publish(s *report.Solution, save func() ([]string, error), print func() error) error {
	written, saveErr := save()
	if saveErr != nil && !errors.Is(saveErr, handoff.ErrPage) {
		return saveErr
	}
	if err := print(); err != nil {
		return unprinted(err)
	}
	f.explain(s)
	for i, path := range written {
		written[i] = filepath.Base(path)
	}
	f.log.Infof("wrote in %s: %s", f.folder.Dir, strings.Join(written, ", "))
	return saveErr
}

// explain gives the findings, and the converted parameters if standard output has no table of them.
func (f *orderFlags) explain(s *report.Solution) {
	found := console.Found{Findings: s.Findings}
	if s.Source != nil {
		found.Subject = s.Source.Symbol
		if f.format == report.FormatCSV || f.format == report.FormatJSON {
			f.log.Infof("%s: %s", found.Subject, s.Parameters())
		}
	}
	f.log.Findings([]console.Found{found}, f.verbose)
}

// showWork returns a context under which long solving and simulating show their progress. Call stop before printing.
func (a *app) showWork(ctx context.Context) (_ context.Context, stop func()) {
	work := a.log.Work()
	return handoff.WithProgress(ctx, work.Set), work.Stop
}
