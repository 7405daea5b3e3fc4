package lobster

import (
	"math"
	"testing"

	"passiveimpact/book"
	"passiveimpact/estimate"
	"passiveimpact/fixtures"
	"passiveimpact/params"
)

func measureFolder(t *testing.T, dir string, settings book.Settings) []*book.Day {
	t.Helper()
	pairs, err := Find([]string{dir}, FindOptions{})
	if err != nil {
		t.Fatal(err)
	}
	days, err := Measure(t.Context(), pairs, settings)
	if err != nil {
		t.Fatal(err)
	}
	return days
}

func fitUnpenalised(t *testing.T, days ...*book.Day) params.Instrument {
	t.Helper()
	settings := estimate.DefaultSettings(book.LOBSTER)
	settings.Ridge = new(0.0)
	in, err := estimate.Fit(days, settings)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func checkNear(t *testing.T, name string, got *float64, want, relative float64) {
	t.Helper()
	if got == nil {
		t.Errorf("%s is null, want %g", name, want)
	} else if math.Abs(*got/want-1) > relative {
		t.Errorf("%s is %g, want %g within %g%%", name, *got, want, 100*relative)
	}
}

func TestPlantedParametersAreRecovered(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs whole days")
	}
	for _, stock := range []fixtures.LOBSTER{fixtures.SmallTick(), fixtures.LargeTick()} {
		t.Run(stock.Symbol, func(t *testing.T) {
			stock.Levels, stock.Betas, stock.NoiseTicks = 4, []float64{0.008, 0.006, 0.004, 0.003}, 0.1
			dir := t.TempDir()
			if err := stock.WriteFiles(t.Context(), dir, fixtures.Weekdays(ordinaryDay, 4), false); err != nil {
				t.Fatal(err)
			}
			in := fitUnpenalised(t, measureFolder(t, dir, DefaultSettings())...)
			checkNear(t, "poisson lambda", in.Poisson.Lambda, stock.Lambda, 0.06)
			checkNear(t, "poisson k", in.Poisson.K, stock.K, 0.04)
			checkNear(t, "lambda", in.Lambda, stock.Lambda, 0.2)
			checkNear(t, "k", in.K, stock.K, 0.08)
			for d, beta := range stock.Betas {
				checkNear(t, "beta", in.Levels[d].Beta, beta, 0.05)
			}
		})
	}
}

func TestUnlikeDaysPoolTheirSums(t *testing.T) {
	dir := t.TempDir()
	long, short := fixtures.SmallTick(), fixtures.SmallTick()
	long.Session = settingsIn("10:00-13:00").Window
	short.Session, short.Levels, short.Lambda, short.K, short.NoiseTicks = settingsIn("10:00-11:00").Window, 5, 200, 0.8, 4
	for n, stock := range []fixtures.LOBSTER{long, short} {
		if err := stock.WriteFiles(t.Context(), dir, []book.Date{ordinaryDay + book.Date(n)}, n == 1); err != nil {
			t.Fatal(err)
		}
	}
	days := measureFolder(t, dir, DefaultSettings())
	first, second, both := fitUnpenalised(t, days[0]), fitUnpenalised(t, days[1]), fitUnpenalised(t, days...)

	checkNear(t, "spread", both.Spread, (3**first.Spread+*second.Spread)/4, 1e-9)
	checkNear(t, "sigma", both.Sigma, math.Sqrt((3*math.Pow(*first.Sigma, 2)+math.Pow(*second.Sigma, 2))/4), 1e-9)
	if len(both.Levels) != 5 || both.Impact.Windows != 8 {
		t.Errorf("%d levels in %d windows, want the shallower day's 5, in 8", len(both.Levels), both.Impact.Windows)
	}
	for n, b := range both.Bins[:10] {
		checkNear(t, "volume", &b.Volume, first.Bins[n].Volume+second.Bins[n].Volume, 1e-12)
		checkNear(t, "exposure", &b.ExposureSeconds, first.Bins[n].ExposureSeconds+second.Bins[n].ExposureSeconds, 1e-12)
	}
}
