package estimate

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/dev/sample"
)

func TestRecoversPlantedParameters(t *testing.T) {
	for _, in := range []sample.Instrument{sample.Stock(), sample.Pair()} {
		t.Run(string(in.Market), func(t *testing.T) {
			s := DefaultSettings(in.Market)
			s.Ridge = new(0.0)
			fit := mustFit(t, in.Days(1, 40), s)
			near(t, "spread", fit.Spread, in.SpreadTicks, 0.01)
			near(t, "lambda", fit.Lambda, in.Lambda, 0.03)
			near(t, "k", fit.K, in.K, 0.02)
			near(t, "Poisson lambda", fit.Poisson.Lambda, in.Lambda, 0.01)
			near(t, "Poisson k", fit.Poisson.K, in.K, 0.01)
			near(t, "xi", fit.Xi, in.Xi, 0.05)
			near(t, "ell", fit.Ell, in.Ell, 0.08)
			for d, beta := range in.Betas() {
				level := fit.Levels[d]
				near(t, "beta", level.Beta, beta, 4**level.BetaError/beta)
			}
			if len(fit.Warnings) > 0 || *fit.Impact.RMSEAllLevels >= *fit.Impact.RMSEOneLevel {
				t.Errorf("warnings %q, RMSE %g against %g with one level", fit.Warnings, *fit.Impact.RMSEAllLevels, *fit.Impact.RMSEOneLevel)
			}
		})
	}
}

func TestSidesAreToldApart(t *testing.T) {
	days := small(2*time.Hour, 4).Days(1, 5)
	editBuckets(days, func(_, asks []int64, _ *int64) {
		for d := range asks {
			asks[d] *= 2
		}
	})
	for _, day := range days {
		for _, block := range day.Blocks {
			for i, bin := range block.Bins {
				if bin.Side == book.Sell {
					block.Bins[i].Volume *= 3
				}
			}
		}
	}
	sides := mustFit(t, days, withRidge(0)).Sides
	near(t, "buy lambda", sides.Buy.Lambda, 60, 0.1)
	near(t, "sell lambda", sides.Sell.Lambda, 180, 0.1)
	near(t, "buy xi", sides.Buy.Xi, 0.002, 0.25)
	near(t, "sell xi", sides.Sell.Xi, 0.001, 0.25)
}

func TestResultDependsOnlyOnDaysAndSeed(t *testing.T) {
	for _, window := range []time.Duration{AllDays, 30 * time.Minute} {
		in, s := small(time.Hour, 4).Varying(), defaults()
		s.RegressionWindow = window
		days := in.Days(1, 25)
		want := mustFit(t, days, s)
		slices.Reverse(days)
		if got := mustFit(t, days, s); !reflect.DeepEqual(got, want) {
			t.Error("the order of the days changed the result")
		}
		if slices.Reverse(days); !reflect.DeepEqual(days, in.Days(1, 25)) {
			t.Error("Fit changed its input")
		}
		s.Seed++
		if got := mustFit(t, days, s); *got.K != *want.K || *got.Intervals.K == *want.Intervals.K {
			t.Error("the seed must move the intervals and leave the estimates")
		}
	}
}

func TestPublishedBetas(t *testing.T) {
	// ORCL's column in Table 8 of Xu, Gould and Howison. With levels a tick apart, the paper has ell = -0.0650.
	s := defaults()
	for _, beta := range []float64{0.05, 0.06, 0.05, 0.05, 0.07, 0.09, 0.09, 0.08, 0.07, 0.09} {
		s.Betas = append(s.Betas, beta/10_000)
	}
	days := small(time.Hour, 10).Days(1, 12)
	for _, day := range days {
		for _, block := range day.Blocks {
			for d := range block.Gaps {
				block.Gaps[d] = book.Gap{TickNs: 1e9, OccupiedNs: 1e9}
			}
		}
	}
	fit := mustFit(t, days, s)
	near(t, "ell", fit.Ell, -0.0650, 0.002)
	near(t, "ridge", fit.Ridge, unknown, 0)
	near(t, "buy xi", fit.Sides.Buy.Xi, unknown, 0)
	if fit.Intervals.K == nil || fit.Intervals.Ell != nil || fit.Intervals.Eta != nil || fit.EqualDecayRejected != nil {
		t.Errorf("published betas have no known error, yet the intervals are %+v", fit.Intervals)
	}
	warns(t, fit, "no interval for xi, ell, eta, m", "--betas")
	warns(t, mustFit(t, small(time.Hour, 4).Days(1, 2), s), "only 4 of the 10 coefficients")

	s.Betas = s.Betas[:3]
	if fit := mustFit(t, days, s); len(fit.Levels) != 3 {
		t.Errorf("three betas gave %d levels", len(fit.Levels))
	}
}

func TestRefusals(t *testing.T) {
	cases := []struct {
		want string
		edit func(day *book.Day, s *Settings)
	}{
		{"--fit", func(_ *book.Day, s *Settings) { s.Fit = "cubic" }},
		{"--max-distance NaN", func(_ *book.Day, s *Settings) { s.MaxDistanceTicks = math.NaN() }},
		{"only out to 15 ticks", func(_ *book.Day, s *Settings) { s.MaxDistanceTicks = 1e18 }},
		{"--min-fills", func(_ *book.Day, s *Settings) { s.MinFills = 0 }},
		{"--ridge", func(_ *book.Day, s *Settings) { s.Ridge = new(-1.0) }},
		{"--regression-window", func(_ *book.Day, s *Settings) { s.RegressionWindow = -1 }},
		{"--betas", func(_ *book.Day, s *Settings) { s.Betas = []float64{math.Inf(1)} }},
		{"--train-days", func(_ *book.Day, s *Settings) { s.TrainDays = -1 }},
		{"one instrument at a time", func(day *book.Day, _ *Settings) { day.Symbol = "OTHER" }},
		{"2016-01-04 is given twice", func(day *book.Day, _ *Settings) { day.Date-- }},
		{"generated", func(day *book.Day, _ *Settings) { day.Generated = false }},
		{"in the finest with --tick=0.01", func(day *book.Day, _ *Settings) { day.Settings.Tick = 0.05 }},
		{"measure them alike", func(day *book.Day, _ *Settings) { day.Settings.Bucket = time.Second }},
		{"differ in length", func(day *book.Day, _ *Settings) { day.Buckets.Flows = nil }},
		{"outside the window", func(day *book.Day, _ *Settings) { day.Buckets.Index[359] = 360 }},
		{"do not cover", func(day *book.Day, _ *Settings) { day.Blocks = day.Blocks[:1] }},
		{"impossible bin", func(day *book.Day, _ *Settings) { day.Blocks[0].Bins[0].Volume = math.NaN() }},
	}
	for _, c := range cases {
		days, s := small(time.Hour, 3).Days(1, 2), defaults()
		c.edit(days[1], &s)
		if _, err := Fit(days, s); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", err, c.want)
		}
	}
}

func TestTooLittleData(t *testing.T) {
	rowsBetween := func(n int, first, last time.Duration) []*book.Day {
		days := small(time.Hour, 3).Days(1, n)
		for _, day := range days {
			day.Quality.FirstRow, day.Quality.LastRow = 10*time.Hour+first, 10*time.Hour+last
		}
		return days
	}
	cases := map[string][]*book.Day{
		"no days":                        nil,
		"span 29.9 seconds":              rowsBetween(1, -time.Hour, 29990*time.Millisecond),
		"only 10 seconds in all":         rowsBetween(1, -30*time.Minute, -30*time.Minute+10*time.Second),
		"from 09:00 to 09:30":            rowsBetween(1, -time.Hour, -30*time.Minute),
		"they start at 12:00":            rowsBetween(1, 2*time.Hour, time.Hour),
		"no order rested":                dayWithBins(bin(10.5, 9, 9, 1), bin(11, 9, 9, 1)),
		"no order was filled":            dayWithBins(bin(1, 0, 0, 5), bin(2, 0, 0, 5)),
		"fills at two distances":         dayWithBins(bin(1, 50, 50, 5), bin(2, 0, 0, 5)),
		"lower --min-fills or use --fit": dayWithBins(bin(1, 50, 50, 5), bin(2, 4, 4, 5)),
	}
	for want, days := range cases {
		if _, err := Fit(days, defaults()); !errors.Is(err, ErrTooLittleData) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want too little data with %q", err, want)
		}
	}
	mustFit(t, rowsBetween(2, 0, 15*time.Second), defaults())
}

// However thin or odd the days, a fit is an error or a document that JSON can hold, whose intervals hold their estimates.
func TestThinDataGiveNoNaN(t *testing.T) {
	fitted := 0
	for seed := range uint64(150) {
		random, s := rand.New(rand.NewPCG(seed, 1)), defaults()
		in := small(pick(random, 5*time.Minute, 70*time.Minute), pick(random, 1, 2, 3, 6)).Varying()
		in.Orders, in.K, in.FlowSize = pick(random, 1e-4, 0.003, 1), pick(random, -0.3, 0.5, 8), pick(random, 0, 0.5, 250)
		in.NoiseTicks, in.Xi, in.Correlation = pick(random, 0.0, 2), pick(random, -0.002, 0, 0.002), pick(random, 0.0, 1)
		s.Fit, s.MinFills, s.Ridge = pick(random, Loglinear, Poisson), pick(random, 1, 5), pick(random, nil, new(0.0), new(1e300))
		s.RegressionWindow = pick(random, AllDays, 1, 30*time.Minute, math.MaxInt64)
		days := in.Days(seed, pick(random, 1, 2, 7, 23))
		for _, day := range days {
			keep := random.Uint64() | random.Uint64()
			keepHalfHours(day, func(block int) bool { return keep>>block&1 == 1 })
		}
		fit, err := Fit(days, s)
		if errors.Is(err, ErrTooLittleData) {
			continue
		}
		fitted++
		if _, jsonErr := json.Marshal(fit); err != nil || jsonErr != nil || fit.K == nil || fit.Lambda == nil {
			t.Fatalf("seed %d: %v, %v", seed, err, jsonErr)
		}
		if text := fmt.Sprint(fit.Warnings); strings.Contains(text, "NaN") || strings.Contains(text, "Inf") || strings.Contains(text, "%!") {
			t.Errorf("seed %d: %s", seed, text)
		}
		for parameter, interval := range intervalsOf(fit.Intervals) {
			if value := pointOf(fit.Estimates)[parameter]; interval != nil && outside(value, *interval) {
				t.Errorf("seed %d: %s is %g, outside %v", seed, parameterNames[parameter], value, *interval)
			}
		}
	}
	if fitted < 50 {
		t.Errorf("only %d cases could be fitted", fitted)
	}
}
