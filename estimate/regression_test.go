package estimate

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"passiveimpact/book"
)

var bothWindows = []time.Duration{30 * time.Minute, AllDays}

func TestWindowsNeedFiveBucketsForEachCoefficient(t *testing.T) {
	for _, window := range bothWindows {
		for buckets, windows := range map[int32]int{19: 0, 20: 1} {
			days, s := small(30*time.Minute, 3).Days(1, 1), defaults()
			s.RegressionWindow = window
			keepBuckets(days[0], func(index int32) bool { return index < buckets })
			fit := mustFit(t, days, s)
			if fit.Impact.Windows != windows || fit.K == nil || fit.Sides.Buy.Xi != nil {
				t.Errorf("%d buckets gave %+v and sides %+v", buckets, fit.Impact, fit.Sides)
			}
			if windows == 0 {
				warns(t, fit, "xi, ell, eta and m are not estimated", "20 usable buckets")
				for _, value := range []*float64{fit.Xi, fit.Ell, fit.Eta, fit.M, fit.Ridge, fit.Levels[0].Beta, fit.Impact.RMSEAllLevels} {
					near(t, "an estimate without a regression", value, unknown, 0)
				}
			}
		}
	}
}

func TestWindowWithConstantFlowsIsLeftOut(t *testing.T) {
	days := small(30*time.Minute, 3).Days(1, 2)
	days[1].SizeScale = 0.1 // so that centring leaves rounding error
	editBuckets(days[1:], func(bids, asks []int64, _ *int64) { copy(bids, []int64{7, 11, 0}); clear(asks) })
	got, want := mustFit(t, days, defaults()), mustFit(t, days[:1], defaults())
	near(t, "beta", got.Levels[0].Beta, *want.Levels[0].Beta, 0)
}

func TestLevelWithoutFlowHasNoBeta(t *testing.T) {
	for _, window := range bothWindows {
		days, s := small(time.Hour, 4).Days(1, 3), withRidge(0)
		s.RegressionWindow = window
		editBuckets(days, func(bids, asks []int64, _ *int64) { bids[3], asks[3] = 0, 0 })
		for _, day := range days {
			for _, block := range day.Blocks {
				block.Gaps[2] = book.Gap{}
			}
		}
		fit := mustFit(t, days, s)
		for d, want := range literalBetas(literalWindows(days, 3, false, window), 3, 0) {
			near(t, "beta", fit.Levels[d].Beta, want, exact)
		}
		if last := fit.Levels[3]; last.Beta != nil || last.BetaError != nil || last.DistanceTicks != nil || len(fit.Sides.Buy.Betas) != 3 {
			t.Errorf("an empty level gave %+v and side betas %v", last, fit.Sides.Buy.Betas)
		}
		warns(t, fit, "level 4 has no flow")

		s.Ridge = nil
		want := literalRMSE(literalWindows(days, 4, false, window), 4, []float64{*mustFit(t, days, s).Ridge})
		near(t, "RMSE", mustFit(t, days, s).Impact.RMSEAllLevels, want[0], exact)
	}
}

func TestCollinearLevelsNeedAPenalty(t *testing.T) {
	for _, window := range bothWindows {
		days, s := small(time.Hour, 3).Days(1, 2), withRidge(0)
		s.RegressionWindow = window
		editBuckets(days, func(bids, asks []int64, _ *int64) { bids[2], asks[2] = bids[1], asks[1] })
		fit := mustFit(t, days, s)
		near(t, "xi", fit.Xi, unknown, 0)
		warns(t, fit, "collinear", "--ridge")

		s.Ridge = nil
		fit = mustFit(t, days, s)
		near(t, "a twin level's beta", fit.Levels[2].Beta, *fit.Levels[1].Beta, exact)
	}
}

func TestStillMidGivesNoImpact(t *testing.T) {
	days := small(time.Hour, 3).Days(1, 1)
	editBuckets(days, func(_, _ []int64, halfTicks *int64) { *halfTicks = 0 })
	fit := mustFit(t, days, defaults())
	near(t, "xi", fit.Xi, unknown, 0)
	near(t, "sigma", fit.Sigma, 0, 0)
	warns(t, fit, "xi, ell, eta and m are not estimated")
}

func TestFewPositiveBetas(t *testing.T) {
	cases := []struct {
		betas   []float64
		xi      float64
		warning string
	}{
		{[]float64{0.3}, 0.3, "xi is the level-1 beta"},
		{[]float64{0.3, 0.2, -0.1, 0}, 0.3, "the 4 levels give 2"},
		{[]float64{-0.3, 0.2, 0.1}, unknown, "xi, ell, eta and m are not estimated"},
	}
	for _, c := range cases {
		s := defaults()
		s.Betas = c.betas
		fit := mustFit(t, small(time.Hour, 4).Days(1, 1), s)
		near(t, "xi", fit.Xi, c.xi, 0)
		near(t, "eta", fit.Eta, c.xi**fit.Lambda, 0)
		near(t, "ell", fit.Ell, unknown, 0)
		near(t, "m", fit.M, unknown, 0)
		warns(t, fit, c.warning)
	}
}

func TestWarnsOfBetas(t *testing.T) {
	days, s := small(time.Hour, 5).Days(1, 2), defaults()
	warns(t, mustFit(t, days, withRidge(3)), "shrinks the betas", "--ridge 0")
	s.Betas = []float64{1, 0.1, 1, 0.1, 1}
	warns(t, mustFit(t, days, s), "does not fit the betas", "a factor of")
	s.Betas = []float64{1, -1, 1, -1, 1}
	warns(t, mustFit(t, days, s), "does not fit the betas", "levels 2, 4")
}

// One day has too few blocks to resample and takes the sandwich estimate; six days take the bootstrap's.
func TestBetaErrorsMatchTheSpreadOverSamples(t *testing.T) {
	for _, window := range bothWindows {
		for _, days := range []int{1, 6} {
			s := withRidge(0.2)
			s.RegressionWindow = window
			var betas, variances []float64
			for seed := range uint64(150) {
				level := mustFit(t, small(time.Hour, 3).Days(seed, days), s).Levels[1]
				betas, variances = append(betas, *level.Beta), append(variances, *level.BetaError**level.BetaError)
			}
			near(t, "standard error", new(math.Sqrt(stat.Mean(variances, nil))), stat.StdDev(betas, nil), 0.15)
		}
	}
}
