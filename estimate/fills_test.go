package estimate

import (
	"math"
	"slices"
	"testing"

	"passiveimpact/book"
)

func TestBothFitsAreExactOnAnExponential(t *testing.T) {
	for _, k := range []float64{-20, -0.4, 0, 0.001, 0.5, 5.3, 20} {
		var bins []book.Bin
		for ticks := 1.5; ticks <= 10; ticks++ {
			exposure := math.Pow(10, math.Mod(3*ticks, 7)-3)
			bins = append(bins, bin(ticks, 5, exposure*70*math.Exp(-k*ticks), exposure))
		}
		fit := mustFit(t, dayWithBins(bins...), defaults())
		near(t, "lambda", fit.Loglinear.Lambda, 70, rounded)
		near(t, "k+1", new(*fit.Loglinear.K+1), k+1, rounded)
		near(t, "Poisson lambda", fit.Poisson.Lambda, 70, rounded)
		near(t, "Poisson k+1", new(*fit.Poisson.K+1), k+1, rounded)
	}
}

func TestBinsThatEachFitUses(t *testing.T) {
	days := dayWithBins(
		bin(0, 9, 900, 1),    // at the mid
		bin(0.5, 9, 900, 0),  // no exposure
		bin(1, 5, 800, 10),   // used by both
		bin(2, 4, 100, 10),   // too few fills
		bin(3, 0, 0, 10),     // empty
		bin(10, 5, 100, 10),  // used by both
		bin(10.5, 9, 900, 1), // too far
	)
	for method, want := range map[FillMethod][]float64{Loglinear: {1, 10}, Poisson: {1, 2, 3, 10}} {
		s := defaults()
		s.Fit = method
		fit := mustFit(t, days, s)
		var used []float64
		for _, b := range fit.Bins {
			if b.Used {
				used = append(used, b.DistanceTicks)
			}
		}
		if !slices.Equal(used, want) || len(fit.Bins) != 7 || fit.Loglinear.Bins != 2 || fit.Poisson.Bins != 4 {
			t.Errorf("%s used %v of %d bins, want %v", method, used, len(fit.Bins), want)
		}
		near(t, "loglinear k", fit.Loglinear.K, math.Log(8)/9, exact)
		near(t, "R2 of two bins", fit.Loglinear.R2, unknown, 0)
		near(t, "k", fit.K, *map[FillMethod]*float64{Loglinear: fit.Loglinear.K, Poisson: fit.Poisson.K}[method], 0)
		warns(t, fit, "the fill fits disagree")
	}
}

func TestPoissonNeedsNoLoglinearFit(t *testing.T) {
	s := defaults()
	s.Fit = Poisson
	fit := mustFit(t, dayWithBins(bin(1, 4, 400, 10), bin(2, 1, 100, 10)), s)
	near(t, "k", fit.K, math.Log(4), exact)
	near(t, "loglinear k", fit.Loglinear.K, unknown, 0)
	near(t, "sell k", fit.Sides.Sell.K, unknown, 0)
}

func TestDevianceExplained(t *testing.T) {
	// Volumes 4, 0, 1 on equal exposure: the fit is 5 * (1, r, r²) / (1 + r + r²), whose mean step of 0.4 gives 1.6r² + 0.6r = 0.4.
	r := (-0.6 + math.Sqrt(0.36+2.56)) / 3.2
	first := 5 / (1 + r + r*r)
	want := 1 - (4*math.Log(4/first)+math.Log(1/(first*r*r)))/(4*math.Log(12.0/5)+math.Log(3.0/5))
	fit := mustFit(t, dayWithBins(bin(1, 5, 4, 1), bin(2, 0, 0, 1), bin(3, 5, 1, 1)), defaults())
	near(t, "k", fit.Poisson.K, -math.Log(r), exact)
	near(t, "R2", fit.Poisson.R2, want, exact)
}

func TestFillChance(t *testing.T) {
	quoted := bin(2, 6, 6, 150)
	quoted.Quotes = 24
	bins := mustFit(t, dayWithBins(bin(1, 10, 1000, 20), quoted), defaults()).Bins
	near(t, "chance in a second", bins[0].FillChance, 1-math.Exp(-0.5), exact)
	near(t, "share of quotes", bins[1].FillChance, 0.25, exact)
}

func TestWarnsWhenFillsAreNotExponential(t *testing.T) {
	for want, intensity := range map[string]func(ticks float64) float64{
		"do not fall with distance": func(ticks float64) float64 { return ticks },
		"R² is":                     func(ticks float64) float64 { return 0.1 + (ticks-7)*(ticks-7) },
		"of the filled volume":      func(ticks float64) float64 { return math.Pow(ticks, -3) },
	} {
		var bins []book.Bin
		for ticks := 0.5; ticks <= 10; ticks += 0.5 {
			bins = append(bins, bin(ticks, 50, intensity(ticks), 1))
		}
		warns(t, mustFit(t, dayWithBins(bins...), defaults()), want, "--max-distance")
	}
}
