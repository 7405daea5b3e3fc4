package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"passiveimpact/handoff"
	"passiveimpact/internal/input/smallfile"
	"passiveimpact/params"
	"passiveimpact/report"
	"passiveimpact/solver"
)

const orderHelp = `Without --params the market is the paper's. With it, the symbol's estimates are converted to price units
and to inventory units of --unit-size, and a flag overrides its estimate. Flags are in those converted units.`

const nothingCachedUsage = "accepted for scripts that pass it to every command; nothing is cached here"

// orderFlags are what solve and simulate share.
type orderFlags struct {
	*app
	order                  handoff.Order
	params, symbol, market string
	side, target           string

	out, formatText string
	noReport        bool
	workers         int
	seed            uint64
	format          report.Format
}

// orderNumber is a flag that records its value only if it is given.
type orderNumber struct {
	order *handoff.Order
	name  string
}

func (n orderNumber) Type() string { return "number" }

func (n orderNumber) String() string {
	if value, given := n.order.Numbers[n.name]; given {
		return fmt.Sprint(value)
	}
	return ""
}

func (n orderNumber) Set(text string) error {
	if n.name == "m" {
		if n.order.EqualDecay = text == "k"; n.order.EqualDecay {
			return nil
		}
	}
	value, err := strconv.ParseFloat(text, 64)
	if length, durationErr := time.ParseDuration(text); err != nil && durationErr == nil && n.name == "horizon" {
		value, err = length.Seconds(), nil
	}
	if err != nil {
		return errors.New("it is not a number")
	}
	n.order.Numbers[n.name] = value
	return nil
}

func bindOrderFlags(a *app, flags *pflag.FlagSet) *orderFlags {
	f := &orderFlags{app: a, order: handoff.Order{Numbers: map[string]float64{}}}
	flags.SortFlags = false
	flags.StringVar(&f.params, "params", "", "take the market from this params.json, or the one in a folder: `PATH`")
	flags.StringVar(&f.symbol, "symbol", "", "the `SYMBOL` in --params, if it holds several")
	flags.StringVar(&f.market, "market", "", "the `market` of --symbol, lobster or fx, if both have it")
	flags.StringVar(&f.side, "side", "sell", "the `side` of the order: sell or buy")
	for _, number := range [][2]string{
		{"inventory", "the `units` to trade (default 20)"},
		{handoff.UnitSize, "the `size` of a unit with --params (default 100 shares; for FX, 1 million)"},
		{"horizon", "the `seconds` to trade in, or a length such as 30m (default 300)"},
		{"phi", "the running penalty on squared inventory, per second (default 1e-5; with --params, 0.001 * tick)"},
		{"alpha", "the penalty on squared inventory at the horizon (default 1e-5; with --params, 0.001 * tick)"},
		{"gamma", "maximise CARA utility with this risk aversion, in place of --phi"},
		{"rho", "impact decays at this rate per second (default 0: it is permanent)"},
		{"lambda", "the fill rate at the mid, in units per second (paper: 1.4)"},
		{"k", "the decay of fills with depth, per unit of price (paper: 48)"},
		{"eta", "the impact of a quote at the mid, in price per second (paper: 0.0028)"},
		{"m", "the decay of impact with depth, per unit of price, or the letter k (paper: k)"},
		{"sigma", "the volatility, in price per square root of a second (paper: 0.003)"},
		{"mid", "the mid `price` at the start, which only shifts sample paths (default 100)"},
		{handoff.Tick, "also give depths in ticks of this `price` (with --params, the symbol's)"},
	} {
		flags.Var(orderNumber{&f.order, number[0]}, number[0], number[1])
	}
	flags.StringVar(&f.target, "target", "", "the `schedule` that --phi pulls the inventory towards: twap, or a CSV file of time,inventory")
	flags.StringVar(&f.out, "out", "calibration", "the `DIR` for results")
	flags.StringVar(&f.formatText, "format", "table", "the `form` of standard output: table, json, csv, markdown or latex")
	flags.BoolVar(&f.noReport, "no-report", false, "do not draw report.html")
	flags.Bool("no-cache", false, nothingCachedUsage)
	flags.IntVar(&f.workers, "workers", 0, "use `N` cores (default all)")
	flags.Uint64Var(&f.seed, "seed", 1, "the seed of simulated paths, `N`; quotes do not depend on it")
	return f
}

// problem checks the flags and --out, and reads the files that they name.
func (f *orderFlags) problem() (p *handoff.Problem, err error) {
	if f.format, err = report.ParseFormat(f.formatText); err != nil {
		return nil, usageError(err)
	}
	switch {
	case f.workers < 0:
		return nil, usageErrorf("--workers %d: give a number of cores, or leave it out to use all", f.workers)
	case f.out == "":
		return nil, usageErrorf("--out is empty: name a folder")
	case f.params == "" && f.symbol+f.market != "":
		return nil, usageErrorf("--symbol and --market pick from a calibration: name it with --params %s", filepath.Join(f.out, "params.json"))
	}
	if f.workers > 0 && f.workers < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(f.workers)
	}
	f.order.Side = solver.Side(strings.ToLower(f.side))
	if err := errors.Join(f.readInstrument(), f.readTarget()); err != nil {
		return nil, orderError(err)
	}
	if p, err = f.order.Problem(); err != nil {
		return nil, orderError(err)
	}
	return p, report.CheckExecution(f.out, p.Source, p.Model.Side)
}

func (f *orderFlags) readInstrument() error {
	if f.params == "" {
		return nil
	}
	doc, err := params.Load(f.params)
	if err != nil {
		return fmt.Errorf("--params: %w", err)
	}
	if f.order.Instrument, err = handoff.Find(doc, f.symbol, f.market); err != nil {
		return fmt.Errorf("%s: %w", f.params, err)
	}
	return nil
}

func (f *orderFlags) readTarget() error {
	if f.order.TWAP = strings.EqualFold(f.target, "twap"); f.order.TWAP || f.target == "" {
		return nil
	}
	points, err := smallfile.Target(f.target)
	if err != nil {
		return fmt.Errorf("--target is twap or a CSV file: %w", err)
	}
	for _, p := range points {
		f.order.Target = append(f.order.Target, solver.Point{Seconds: p.TimeSeconds, Units: p.InventoryUnits})
	}
	return nil
}

// orderError gives the fault of a flag its exit status.
func orderError(err error) error {
	if errors.As(err, new(handoff.UsageError)) {
		return usageError(err)
	}
	return err
}

// publish stores a result, draws the page, and prints.
func (f *orderFlags) publish(ctx context.Context, s *report.Solution, save func() ([]string, error), print func() error) error {
	unlock, err := f.lockOut(ctx, f.out)
	if err != nil {
		return err
	}
	defer unlock()
	written, err := save()
	if err != nil {
		return err
	}
	var pageErr error
	if !f.noReport {
		if pageErr = report.WritePage(f.out); pageErr == nil {
			written = append(written, report.PageFile)
		}
	}
	// A slow reader of standard output must not hold up other runs.
	unlock()

	if err := print(); err != nil {
		return err
	}
	f.explain(s)
	for i, path := range written {
		written[i] = filepath.Base(path)
	}
	f.log.Infof("wrote in %s: %s", f.out, strings.Join(written, ", "))
	if pageErr != nil {
		return fmt.Errorf("the results are written, but not the page: %w", pageErr)
	}
	return nil
}

// explain gives the warnings, and the converted parameters if standard output has no table of them.
func (f *orderFlags) explain(s *report.Solution) {
	prefix := ""
	if s.Source != nil {
		prefix = s.Source.Symbol + ": "
		if f.format == report.FormatCSV || f.format == report.FormatJSON {
			f.log.Infof("%s%s", prefix, s.Parameters())
		}
	}
	for _, warning := range s.Warnings {
		f.log.Warnf("%s%s", prefix, warning)
	}
}
