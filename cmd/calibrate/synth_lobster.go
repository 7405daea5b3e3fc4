package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"passiveimpact/book"
	"passiveimpact/fixtures"
	"passiveimpact/internal/render/words"
)

const maxGeneratedDays = 100_000

const (
	adverseUsage = "make a market with adverse selection, in place of one with a planted lambda and k"
	adverseHelp  = `With --adverse nothing is planted. Market orders come in bursts and sweep the book,
and the mid follows them, so that a passive fill keeps less than its depth.
Use it to try plan and backtest.`
	adverseSummary = "adverse selection"
)

var errNothingPlanted = errors.New("--adverse plants no lambda or k: leave out --lambda and --k, or --adverse")

type synthLobsterOptions struct {
	out, start, session, kind string
	symbols                   []string
	days, levels              int
	seed                      uint64
	lambda, k, activity       float64
	gzip, adverse             bool
}

func newSynthLobsterCommand(a *app) *cobra.Command {
	var o synthLobsterOptions
	cmd := &cobra.Command{
		Use:   "lobster --out DIR",
		Short: "Generate LOBSTER message and orderbook files with known parameters",
		Long: `Plays an order book with price and time priority, and writes the events within its displayed depth.
A calibration of the files recovers the planted lambda and k, and is marked as generated.
` + adverseHelp,
		Example: `  calibrate synth lobster --out data --days 20
  calibrate synth lobster --out data --symbols AAA,BBB --kind small --k 0.7 --levels 50
  calibrate synth lobster --out data --days 20 --adverse`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return o.run(cmd.Context(), a) },
	}
	o.bind(cmd.Flags())
	cmd.Flags().BoolVar(&o.gzip, "gzip", false, "compress the files")
	return cmd
}

// bind adds the flags that describe the generated stocks and their days.
func (o *synthLobsterOptions) bind(flags *pflag.FlagSet) {
	flags.StringVar(&o.out, "out", "", "the `DIR` for the files")
	flags.IntVar(&o.days, "days", 5, "generate `N` weekdays")
	flags.StringVar(&o.start, "start", "2016-01-04", "the first day, as `YYYY-MM-DD`")
	flags.StringSliceVar(&o.symbols, "symbols", nil,
		"the `tickers`, as a comma list (default SMALL and LARGE, by --kind)")
	flags.StringVar(&o.kind, "kind", "both",
		"the `size` of the tick against the spread: small, large, or both by turns")
	flags.IntVar(&o.levels, "levels", 10, "the book's depth, `N` levels")
	flags.StringVar(&o.session, "session", "09:30-16:00", "the hours that have rows, as `HH:MM-HH:MM`")
	flags.Float64Var(&o.lambda, "lambda", 0,
		"the fill intensity at the mid, in `shares` a second (default 60 for small ticks, 8 for large)")
	flags.Float64Var(&o.k, "k", 0, "the `decay` of fills per tick (default 0.5 for small ticks, 1.6 for large)")
	flags.Float64Var(&o.activity, "activity", 1,
		"multiply submissions and cancellations, and so the files' size, by this `factor`")
	flags.BoolVar(&o.adverse, "adverse", false, adverseUsage)
	flags.Uint64Var(&o.seed, "seed", 1, "the generator's seed, `N`")
}

func (o *synthLobsterOptions) run(ctx context.Context, a *app) error {
	start, err := checkSynth(o.out, o.start, o.days)
	if err != nil {
		return err
	}
	stocks, err := o.stocks()
	if err != nil {
		return err
	}
	for _, stock := range stocks {
		if err := stock.WriteFiles(ctx, o.out, fixtures.Weekdays(start, o.days), o.gzip); err != nil {
			return err
		}
		a.log.Infof("generated %s of %s in %s, with %s",
			words.Count(o.days, "day"), stock.Symbol, o.out, planted(stock))
	}
	return labelGenerated(o.out)
}

// planted says what a calibration of the stock should find.
func planted(stock fixtures.LOBSTER) string {
	if stock.Adverse != nil {
		return adverseSummary
	}
	return fmt.Sprintf("lambda %g and k %g", stock.Lambda, stock.K)
}

func (o *synthLobsterOptions) stocks() ([]fixtures.LOBSTER, error) {
	small, large := fixtures.SmallTick(), fixtures.LargeTick()
	if o.adverse {
		if o.lambda != 0 || o.k != 0 {
			return nil, usageError(errNothingPlanted)
		}
		small, large = fixtures.AdverseSmallTick(), fixtures.AdverseLargeTick()
	}
	byName := map[string][]fixtures.LOBSTER{"small": {small}, "large": {large}, "both": {small, large}}
	kinds := byName[strings.ToLower(o.kind)]
	if kinds == nil {
		return nil, usageErrorf("--kind %q: use small, large or both", o.kind)
	}
	session, err := book.ParseWindow(o.session)
	if err != nil {
		return nil, usageErrorf("--session %q: write it as HH:MM-HH:MM, such as 09:30-16:00", o.session)
	}
	if !(o.activity >= 0.01 && o.activity <= 1000) {
		return nil, usageErrorf("--activity %g: it must be from 0.01 to 1000", o.activity)
	}
	stocks := kinds
	if symbols := capitals(o.symbols); len(symbols) > 0 {
		stocks = make([]fixtures.LOBSTER, len(symbols))
		for n, symbol := range symbols {
			stocks[n] = kinds[n%len(kinds)]
			stocks[n].Symbol = symbol
		}
	}
	for n := range stocks {
		s := &stocks[n]
		s.Seed = o.seed
		s.Levels = o.levels
		s.Session = session
		s.CancelRate *= o.activity
		s.Lambda = cmp.Or(o.lambda, s.Lambda)
		s.K = cmp.Or(o.k, s.K)
		if err := s.Validate(); err != nil {
			return nil, usageErrorf("--%w", err)
		}
	}
	return stocks, nil
}
