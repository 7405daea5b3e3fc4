package estimate

import (
	"slices"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/dev/sample"
	"passiveimpact/params"
)

func drifted(fit params.Instrument, kind string) (names []string) {
	for _, d := range fit.Drift {
		if d.Kind == kind && d.Date == fit.LastDay && outside(d.Value, d.Expected) {
			names = append(names, d.Parameter)
		}
	}
	return names
}

func TestNewestDayDrift(t *testing.T) {
	steady := small(2*time.Hour, 4)
	steady.KVariation = 0.03
	cases := []struct {
		want   []string
		change func(*sample.Instrument)
	}{
		{nil, func(*sample.Instrument) {}},
		{[]string{"k"}, func(in *sample.Instrument) { in.K *= 1.3 }},
		{[]string{"k"}, func(in *sample.Instrument) { in.K /= 1.3 }},
		{[]string{"lambda"}, func(in *sample.Instrument) { in.Lambda *= 3 }},
		{[]string{"sigma"}, func(in *sample.Instrument) { in.NoiseTicks *= 1.3 }},
	}
	for _, c := range cases {
		changed := steady
		c.change(&changed)
		// An earlier wild day must not widen the limits.
		days := steady.Days(1, 40)
		wild := steady
		wild.K, wild.Lambda = 3*wild.K, 100*wild.Lambda
		days[30], days[39] = wild.Day(1, 30), changed.Day(1, 39)
		fit := mustFit(t, days, withRidge(0.1))
		if got := drifted(fit, params.DayDrift); !slices.Equal(got, c.want) {
			t.Errorf("flagged %v, want %v", fit.Drift, c.want)
		} else if c.want != nil {
			warns(t, fit, "drift: the newest day, 2016-02-26", c.want[0]+" is ")
		}
	}
}

func TestSmallMovesAndShortHistoriesAreNotDrift(t *testing.T) {
	in := small(time.Hour, 3)
	in.Orders = 1000 // k is known to a fraction of a per cent
	for _, c := range []struct {
		earlier int
		jump    float64
		want    bool
	}{{20, 1.05, false}, {20, 1.15, true}, {4, 2, false}, {5, 2, true}} {
		jumped := in
		jumped.K *= c.jump
		fit := mustFit(t, append(in.Days(1, c.earlier), jumped.Day(1, c.earlier)), defaults())
		if slices.Contains(drifted(fit, params.DayDrift), "k") != c.want {
			t.Errorf("%+v: %v", c, fit.Drift)
		}
	}
}

func TestShortNewestDayIsAllowedItsNoise(t *testing.T) {
	alarms := 0
	for seed := range uint64(30) {
		days := small(5*time.Hour, 1).Days(seed, 21)
		keepBuckets(days[20], func(index int32) bool { return index < 25 })
		alarms += len(mustFit(t, days, defaults()).Drift)
	}
	if alarms > 1 {
		t.Errorf("%d alarms on 30 short steady days", alarms)
	}
}

func TestNewestDayWithoutFills(t *testing.T) {
	days := small(30*time.Minute, 3).Days(1, 8)
	days[7].Blocks[0].Bins = nil
	warns(t, mustFit(t, days, defaults()), "the newest day", "too few fills")
}

func TestEstimateDrift(t *testing.T) {
	for _, days := range []int{2, 30} {
		in, s := small(3*time.Hour, 4).Varying(), withRidge(0.1)
		previous := mustFit(t, in.Days(1, days), s)
		if got := EstimateDrift(previous, mustFit(t, in.Days(2, days), s)); len(drifted(got, params.EstimateDrift)) > 0 {
			t.Errorf("%d steady days gave %v", days, got.Drift)
		}
		in.K *= 1.3
		current := mustFit(t, in.Days(2, days), s)
		got := EstimateDrift(previous, current)
		if !slices.Equal(drifted(got, params.EstimateDrift), []string{"k"}) {
			t.Errorf("%d days with k 30%% higher gave %v", days, got.Drift)
		}
		warns(t, got, "far from the previous one", "k is ")

		summary := previous
		summary.Daily, summary.Bootstrap = nil, params.Bootstrap{}
		if got := EstimateDrift(summary, current); !slices.Equal(drifted(got, params.EstimateDrift), []string{"k"}) {
			t.Errorf("%d days against only the estimates and intervals gave %v", days, got.Drift)
		}

		for _, unlike := range []func(*params.Instrument){
			func(p *params.Instrument) { p.Settings.MaxDistanceTicks++ },
			func(p *params.Instrument) { p.Settings.FX = &params.FXSettings{} },
			func(p *params.Instrument) { p.Tick *= 2 },
		} {
			other := previous
			unlike(&other)
			if got := EstimateDrift(other, current); len(got.Drift) != len(current.Drift) {
				t.Errorf("unlike fits were compared: %v", got.Drift)
			}
		}
	}
}

func TestAnotherPenaltyIsNotDrift(t *testing.T) {
	days := small(time.Hour, 4).Days(1, 30)
	if got := EstimateDrift(mustFit(t, days, withRidge(0)), mustFit(t, days, withRidge(5))); len(got.Drift) > 0 {
		t.Errorf("got %v", got.Drift)
	}
}

func TestALargeRunHasWiderLimits(t *testing.T) {
	in := small(time.Hour, 3)
	in.KVariation = 0.04
	earlier := in.Days(1, 20)
	previous := mustFit(t, earlier, withRidge(0))
	in.KVariation = 0
	for _, c := range []struct {
		instruments int
		jump        float64
		want        bool
	}{{1, 1.27, true}, {1000, 1.27, false}, {1000, 2, true}} {
		s := withRidge(0)
		s.Instruments = c.instruments
		jumped := in
		jumped.K *= c.jump
		day := jumped.Day(1, 20)
		fit := mustFit(t, append(earlier, day), s)
		if slices.Contains(drifted(fit, params.DayDrift), "k") != c.want {
			t.Errorf("%+v: the newest day gave %v", c, fit.Drift)
		}
		fit = s.EstimateDrift(previous, mustFit(t, []*book.Day{day}, s))
		if slices.Contains(drifted(fit, params.EstimateDrift), "k") != c.want {
			t.Errorf("%+v: the estimate gave %v", c, fit.Drift)
		}
	}
}

func TestSoundDaysStayInAHistoryThatIsTightByChance(t *testing.T) {
	values := []float64{-1, -0.6, -0.1, -0.05, 0, 0, 0.05, 0.1, 0.5, 0.7}
	if got := (Settings{Instruments: 200}).variation(axis{}, values); got.n != len(values) {
		t.Errorf("kept %d of %v", got.n, values)
	}
	if got := (Settings{Instruments: 200}).variation(axis{}, append(values, 50)); got.n != len(values) {
		t.Errorf("kept %d values, with a wild one", got.n)
	}
}

func TestDriftOfImpact(t *testing.T) {
	in := small(2*time.Hour, 4)
	in.Xi, in.NoiseTicks = 0.02, 1
	for want, change := range map[string]func(*sample.Instrument){
		"xi":  func(in *sample.Instrument) { in.Xi *= 1.5 },
		"ell": func(in *sample.Instrument) { in.Ell += 0.05 },
	} {
		fit := mustFit(t, changedOn(in, 20, 21, change), withRidge(0.1))
		if !slices.Contains(drifted(fit, params.DayDrift), want) {
			t.Errorf("flagged %v, want %s", fit.Drift, want)
		}
	}
}
