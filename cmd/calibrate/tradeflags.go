package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"passiveimpact/handoff"
	"passiveimpact/internal/basket"
	"passiveimpact/internal/cli/console"
	"passiveimpact/plan"
	"passiveimpact/report"
)

// resultFlags say where the results of plan, backtest and review go.
type resultFlags struct {
	formatText string
	folder     handoff.Folder
}

func (f *resultFlags) bind(a *app, flags *pflag.FlagSet) {
	flags.StringVar(&f.formatText, "format", "table", "the `form` of standard output: table, json, csv, markdown or latex")
	flags.BoolVar(&f.folder.NoPage, "no-report", false, "do not draw report.html")
	f.folder.Waiting = func() { a.log.Infof("waiting for another run to finish with %s", f.folder.Dir) }
}

func (f *resultFlags) format() (report.Format, error) {
	format, err := report.ParseFormat(f.formatText)
	if err == nil && f.folder.Dir == "" {
		err = errors.New("--out is empty: name a folder")
	}
	return format, usageError(err)
}

// publish stores a result and prints it. A page that cannot be drawn does not keep it from being printed.
func (f *resultFlags) publish(a *app, save func() ([]string, error), print func() error, found ...console.Found) error {
	written, saveErr := save()
	if saveErr != nil && !errors.Is(saveErr, handoff.ErrPage) {
		return saveErr
	}
	err := print()
	if err != nil {
		return unprinted(err)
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

// tradeFlags are what plan and backtest share: the order, and where its results go.
type tradeFlags struct {
	resultFlags
	order    basket.Order
	sized    bool
	horizons []time.Duration
	urgency  string
	show     *float64
}

func bindTradeFlags(a *app, flags *pflag.FlagSet, horizonUsage string) *tradeFlags {
	f := &tradeFlags{}
	o := &f.order
	flags.Func("size", "the `shares` to trade (FX: millions; futures: contracts), or a share of a day's volume: 2%",
		func(text string) error {
			f.sized = true
			return o.SetSize(text, parseNumber)
		})
	flags.Func("horizon", horizonUsage, f.setHorizons)
	flags.StringVar(&f.urgency, "urgency", "",
		"how much expected cost the plan pays for less `risk`: none, low, medium or high (default none; "+
			"with --target, medium)")
	flags.Var(givenNumber{&o.Limit}, "limit", "the worst `price` at which the order may trade")
	flags.Var(givenNumber{&f.show}, "show",
		"the largest `size` that the adaptive plan shows (default the usual size at the touch)")
	flags.Var((*durationValue)(&o.Latency), "latency", "a decision sees the book of this `time` ago")
	flags.Func("maker-fee", "the `fee` on a quote's fill: money for each share, or as 0.5bps; a rebate is negative",
		feeSetter(&o.Fees.Maker, &o.Fees.MakerBPS))
	flags.Func("taker-fee", "the `fee` on a market order, likewise", feeSetter(&o.Fees.Taker, &o.Fees.TakerBPS))
	bindCostLabels(flags, &o.Impact, &o.Currency)
	f.resultFlags.bind(a, flags)
	return f
}

func bindCostLabels(flags *pflag.FlagSet, impact, currency *string) {
	flags.StringVar(impact, "impact", "",
		"the `model` of own impact: measured, paper, none, or root:Y for the square-root law (default measured)")
	flags.StringVar(currency, "currency", "", "the `label` of money, such as USD; nothing is converted")
}

func parseNumber(text string) (float64, error) {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return 0, errors.New("it is not a number")
	}
	return value, nil
}

func feeSetter(money, basisPoints *float64) func(string) error {
	return func(text string) (err error) {
		*money, *basisPoints = 0, 0
		digits, isBPS := strings.CutSuffix(strings.TrimSuffix(strings.ToLower(text), "s"), "bp")
		if isBPS {
			*basisPoints, err = parseNumber(strings.TrimSpace(digits))
		} else {
			*money, err = parseNumber(text)
		}
		if err != nil {
			return errors.New("give money for each share, such as 0.003, or basis points, such as 1.5bps")
		}
		return nil
	}
}

func (f *tradeFlags) setHorizons(text string) error {
	const most = 24
	f.horizons = nil
	f.order.Auto = strings.EqualFold(text, "auto")
	if f.order.Auto {
		return nil
	}
	for one := range strings.SplitSeq(text, ",") {
		horizon, err := basket.ParseHorizon(strings.TrimSpace(one))
		if err != nil {
			return err
		}
		if !slices.Contains(f.horizons, horizon) {
			f.horizons = append(f.horizons, horizon)
		}
	}
	if len(f.horizons) > most {
		return fmt.Errorf("the limit is %d horizons", most)
	}
	f.order.Horizon = f.horizons[0]
	return nil
}

// read returns the order as far as the flags state it, on the schedule of --target. Unless some of it is
// stated elsewhere, it must be whole.
func (f *tradeFlags) read(schedule handoff.Overrides, partial bool) (basket.Order, error) {
	o := f.order
	o.Urgency = plan.Urgency(strings.ToLower(f.urgency))
	o.Target, o.TWAP = schedule.Target, schedule.TWAP
	o.Show = *cmp.Or(f.show, new(0.0))
	switch {
	case !partial && (!f.sized || o.Horizon == 0 && !o.Auto):
		return o, usageErrorf("state the order with --size and --horizon, such as --size 500 --horizon 5m")
	case f.show != nil && !(o.Show > 0):
		return o, usageErrorf("--show %g: give the most that a quote may show, such as 500", o.Show)
	}
	return o, nil
}
