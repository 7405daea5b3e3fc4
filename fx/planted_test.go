package fx

import (
	"math"
	"testing"

	"passiveimpact/book"
	"passiveimpact/estimate"
	"passiveimpact/fixtures"
)

func TestRecoversPlantedParameters(t *testing.T) {
	for _, name := range []string{"GBPUSD", "USDMXN", "EURNOK"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			pair := fixtures.CurrencyPair(name)
			pair.Rows = 15_000
			depth, trades := generate(t, 5, pair)
			days := mustMeasure(t, files{"depth.csv": depth, "trades.csv": trades}, options(DefaultSettings(), name))
			settings := estimate.DefaultSettings(book.FX)
			settings.Ridge = new(0.0)
			got, err := estimate.Fit(days, settings)
			must(t, err)

			near := func(what string, got, want, tolerance float64) {
				if math.Abs(got-want) > tolerance {
					t.Errorf("%s is %.4g, want %.4g within %.2g", what, got, want, tolerance)
				}
			}
			near("k", *got.K, pair.K, 0.06*pair.K)
			near("lambda", *got.Lambda, pair.Lambda, 0.15*pair.Lambda)
			near("spread", *got.Spread, pair.SpreadTicks, 0.05*pair.SpreadTicks)
			near("ell", *got.Ell, math.Log(pair.Betas[0]/pair.Betas[1]), 0.05)
			for d, level := range got.Levels {
				near("beta", *level.Beta, pair.Betas[d], 0.1*pair.Betas[0])
			}
			if got.Tick != pair.Tick || !got.Generated {
				t.Errorf("tick %g, generated %t; want %g, true", got.Tick, got.Generated, pair.Tick)
			}
		})
	}
}
