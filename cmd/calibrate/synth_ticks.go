package main

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"passiveimpact/book"
	"passiveimpact/fixtures"
	"passiveimpact/internal/render/words"
)

type synthTicksOptions struct {
	out, start, session, kind string
	symbols                   []string
	days                      int
	seed                      uint64
	activity, signal, impact  float64
	halfLife                  time.Duration
}

func newSynthTicksCommand(a *app) *cobra.Command {
	o := synthTicksOptions{halfLife: fixtures.TickStock().HalfLife}
	cmd := &cobra.Command{
		Use:   "ticks --out DIR",
		Short: "Generate tables of best quotes and trades, with a signal and an impact if asked",
		Long: `Writes a table of quotes and one of trades for each symbol and day. The mid jumps at random, often through the
touch. With --signal the sizes at the touch foretell the next jump, and with --impact trades push the mid.`,
		Example: `  calibrate synth ticks --out data --days 10 --signal 1 --impact 0.03
  calibrate synth ticks --out data --kind coin --days 3`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return o.run(cmd.Context(), a) },
	}
	flags := cmd.Flags()
	flags.StringVar(&o.out, "out", "", "the `DIR` for the files")
	flags.IntVar(&o.days, "days", 5, "generate `N` days; of a stock, weekdays")
	flags.StringVar(&o.start, "start", "2016-01-04", "the first day, as `YYYY-MM-DD`")
	flags.StringSliceVar(&o.symbols, "symbols", nil, "the `symbols`, as a comma list (default STOCK or COIN)")
	flags.StringVar(&o.kind, "kind", "stock", "the `market`: stock, or coin, which never closes and has a very fine tick")
	flags.StringVar(&o.session, "session", "", "the hours that have rows, as `HH:MM-HH:MM` (default 09:30-16:00, or all day)")
	flags.Float64Var(&o.activity, "activity", 1, "multiply the quotes and trades, and so the files' size, by this `factor`")
	flags.Float64Var(&o.signal, "signal", 0, "the `lean` of the logarithm of bid size over ask size towards the next jump")
	flags.Float64Var(&o.impact, "impact", 0, "displace the mid by this many `ticks` times the root of recent signed volume")
	flags.Var((*durationValue)(&o.halfLife), "half-life", "the `time` in which that volume's weight halves")
	flags.Uint64Var(&o.seed, "seed", 1, "the generator's seed, `N`")
	return cmd
}

func (o *synthTicksOptions) run(ctx context.Context, a *app) error {
	start, err := checkSynth(o.out, o.start, o.days)
	if err != nil {
		return err
	}
	market := fixtures.TickStock()
	dates := fixtures.Weekdays(start, o.days)
	switch o.kind {
	case "stock":
	case "coin":
		market = fixtures.TickCoin()
		for n := range dates {
			dates[n] = start + book.Date(n)
		}
	default:
		return usageErrorf("--kind %q: use stock or coin", o.kind)
	}
	if o.session != "" {
		market.Session, err = book.ParseWindow(o.session)
	}
	if err != nil {
		return usageErrorf("--session %q: write it as HH:MM-HH:MM, such as 09:30-16:00", o.session)
	}
	market.Seed = o.seed
	market.QuotesPerSecond *= o.activity
	market.TradesPerSecond *= o.activity
	market.Signal = o.signal
	market.Impact = o.impact
	market.HalfLife = o.halfLife
	symbols := capitals(o.symbols)
	if len(symbols) == 0 {
		symbols = []string{market.Symbol}
	}
	for _, market.Symbol = range symbols {
		err = market.Validate()
		if err != nil {
			return usageErrorf("--%w", err)
		}
		err = market.WriteFiles(ctx, o.out, dates)
		if err != nil {
			return err
		}
		a.log.Infof("generated %s of %s in %s", words.Count(o.days, "day"), market.Symbol, o.out)
	}
	return labelGenerated(o.out)
}
