package estimate

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"passiveimpact/book"
)

func TestBlocks(t *testing.T) {
	cases := []struct {
		days   int
		length time.Duration
		block  string
		blocks int
	}{
		{1, 2 * time.Hour, "half hour", 4},
		{1, 130 * time.Minute, "half hour", 5},
		{9, time.Hour, "half hour", 18},
		{10, time.Hour, "day", 10},
	}
	for _, c := range cases {
		// The last day is empty, and no block.
		days := small(c.length, 4).Days(1, c.days+1)
		keepHalfHours(days[c.days], func(int) bool { return false })
		fit := mustFit(t, days, defaults())
		b, enough := fit.Bootstrap, c.blocks >= 5
		if b.Block != c.block || b.Blocks != c.blocks {
			t.Errorf("%+v: got %d of %s", c, b.Blocks, b.Block)
		}
		if (fit.Intervals.K != nil) != enough || (len(b.Draws) > 0) != enough || strings.Contains(b.Reason, "needs 5") == enough {
			t.Errorf("%+v: interval %v, %d draws, reason %q", c, fit.Intervals.K, len(b.Draws), b.Reason)
		}
	}
}

func TestDrawsAreFitsOfResampledDays(t *testing.T) {
	for _, window := range bothWindows {
		days, s := small(time.Hour, 4).Varying().Days(1, 12), withRidge(0.1)
		s.RegressionWindow = window
		random := rand.New(rand.NewPCG(s.Seed, 0))
		for _, draw := range mustFit(t, days, s).Bootstrap.Draws[:5] {
			var drawn []*book.Day
			for _, place := range days {
				day := *days[random.IntN(len(days))]
				day.Date = place.Date
				drawn = append(drawn, &day)
			}
			want := mustFit(t, drawn, s)
			near(t, "sigma", draw.Sigma, *want.Sigma, rounded)
			near(t, "lambda", draw.Lambda, *want.Lambda, rounded)
			near(t, "k", draw.K, *want.K, rounded)
			near(t, "eta", draw.Eta, *want.Eta, rounded)
			near(t, "m", draw.M, *want.M, rounded)
		}
	}
}

// The spread of equal days is a plain mean, whose interval is Student's.
func TestIntervalOfAMeanIsStudents(t *testing.T) {
	const t975 = 2.262 // nine degrees of freedom
	var ratios []float64
	for seed := range uint64(30) {
		fit := mustFit(t, small(time.Hour, 3).Days(seed, 10), defaults())
		student := 2 * t975 * stat.StdDev(series(fit.Daily, spread), nil) / math.Sqrt(10)
		ratios = append(ratios, (fit.Intervals.Spread[1]-fit.Intervals.Spread[0])/student)
	}
	near(t, "width over Student's", new(stat.Mean(ratios, nil)), 1, 0.025)
}

func TestEqualDecay(t *testing.T) {
	for ell, want := range map[float64]bool{0: false, 0.08: true, -0.08: true} {
		in := small(time.Hour, 5)
		in.Ell = ell
		if got := mustFit(t, in.Days(1, 20), withRidge(0)).EqualDecayRejected; got == nil || *got != want {
			t.Errorf("ell = %g: m = k rejected is %v, want %v", ell, got, want)
		}
	}
}

// A penalty shrinks most the levels with the least flow, which makes flat betas seem to decay.
func TestWarnsWhenThePenaltyDecidesEqualDecay(t *testing.T) {
	days := small(2*time.Hour, 4).Days(1, 20)
	random := rand.New(rand.NewPCG(1, 1))
	editBuckets(days, func(bids, asks []int64, halfTicks *int64) {
		*halfTicks = random.Int64N(5) - 2
		for d := range bids {
			bids[d], asks[d] = bids[d]>>(d+4), 0
			*halfTicks += bids[d]
		}
	})
	fit := mustFit(t, days, withRidge(0.1))
	if !*fit.EqualDecayRejected || math.Abs(*fit.Impact.LeastSquaresEll) > 0.002 {
		t.Fatalf("ell is %g, and %g by least squares", *fit.Ell, *fit.Impact.LeastSquaresEll)
	}
	warns(t, fit, "change the test of m = k", "--ridge 0")
	s := withRidge(0.1)
	for _, flag := range findingOf(t, fit, ridgeDecides).Flags {
		days = applyFlag(t, flag, days, &s)
	}
	if mustFit(t, days, s).Findings.Has(ridgeDecides) {
		t.Error("its remedy does not clear the finding")
	}
}

func TestNoIntervalFromFewRegressionWindows(t *testing.T) {
	s := defaults()
	s.RegressionWindow = 2 * time.Hour
	fit := mustFit(t, small(2*time.Hour, 4).Days(1, 4), s)
	if fit.Intervals.K == nil || fit.Xi == nil || fit.Intervals.Xi != nil || fit.EqualDecayRejected != nil {
		t.Errorf("four windows gave %+v", fit.Intervals)
	}
	warns(t, fit, "no interval for xi, ell, eta, m", "fewer than 5")
}

func TestNoIntervalWhenManyResamplesFail(t *testing.T) {
	days := small(time.Hour, 3).Days(1, 10)
	for _, day := range days {
		day.Blocks[0].Bins, day.Blocks[1].Bins = []book.Bin{bin(1, 50, 50, 9)}, nil
	}
	days[0].Blocks[1].Bins = []book.Bin{bin(2, 5, 5, 9)}
	fit := mustFit(t, days, defaults())
	if fit.Intervals.K != nil || fit.Intervals.Sigma == nil || len(fit.Bootstrap.Draws) > 0 {
		t.Errorf("a k that rests on one day gave %+v", fit.Intervals)
	}
	warns(t, fit, "no interval for lambda, k", "resamples")
}

func TestWarnsWhenHalfHoursHideTheDaysDifferences(t *testing.T) {
	in := small(5*time.Hour, 3)
	if fit := mustFit(t, in.Days(1, 5), withRidge(0)); len(fit.Warnings) > 0 {
		t.Errorf("like days gave %q", fit.Warnings)
	}
	warns(t, mustFit(t, in.Varying().Days(1, 2), withRidge(0)), "the days differ in", "lambda")
}
