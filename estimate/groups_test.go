package estimate

import (
	"slices"
	"testing"
	"time"

	"passiveimpact/params"
)

func labels(groups []params.Group) (labels []string) {
	for _, group := range groups {
		labels = append(labels, group.Label)
	}
	return labels
}

func TestTimeOfDayIsAFitOfEachHalfHourAlone(t *testing.T) {
	in := small(80*time.Minute, 4)
	in.Seasonality = 0.5
	for window, alone := range map[time.Duration]time.Duration{AllDays: AllDays, 15 * time.Minute: 15 * time.Minute, time.Hour: 30 * time.Minute} {
		s := withRidge(0.1)
		s.RegressionWindow = window
		groups := mustFit(t, in.Days(1, 8), s).ByTimeOfDay
		if got := labels(groups); !slices.Equal(got, []string{"10:00-10:30", "10:30-11:00", "11:00-11:20"}) {
			t.Fatalf("labels %q", got)
		}
		s.RegressionWindow = alone
		for b, group := range groups {
			days := in.Days(1, 8)
			for _, day := range days {
				keepHalfHours(day, func(block int) bool { return block == b })
			}
			sameEstimates(t, group.Label, group.Estimates, mustFit(t, days, s).Estimates, exact)
		}
		near(t, "opening lambda", groups[0].Lambda, 90, 0.1)
		if groups[0].Intervals.Lambda[0] < groups[2].Intervals.Lambda[1] {
			t.Error("the intervals do not tell the open from the close")
		}
	}
}

func TestMonthsAndDaysAreFitsOfTheirDaysAlone(t *testing.T) {
	for _, window := range bothWindows {
		days, s := small(time.Hour, 4).Varying().Days(1, 42), withRidge(0.1)
		s.RegressionWindow = window
		fit := mustFit(t, days, s)
		if got := labels(fit.ByMonth); !slices.Equal(got, []string{"2016-01", "2016-02", "2016-03"}) {
			t.Fatalf("labels %q", got)
		}
		for m, span := range [][2]int{{0, 20}, {20, 41}, {41, 42}} {
			month, alone := fit.ByMonth[m], mustFit(t, days[span[0]:span[1]], s)
			sameEstimates(t, month.Label, month.Estimates, alone.Estimates, exact)
			if month.Days != alone.Days || (month.Intervals.K == nil) != (alone.Intervals.K == nil) {
				t.Errorf("%s has %d days and interval %v", month.Label, month.Days, month.Intervals.K)
			}
		}
		for d, day := range fit.Daily[:3] {
			sameEstimates(t, day.Date.String(), day.Estimates, mustFit(t, days[d:d+1], s).Estimates, rounded)
		}
	}
}

func TestDailyCoverage(t *testing.T) {
	days := small(2*time.Hour, 3).Days(1, 3)
	for _, day := range days[1:] {
		keepHalfHours(day, func(block int) bool { return block == 0 })
		day.Quality.LastRow = 10*time.Hour + 30*time.Minute
	}
	days[2].Quality.Close = days[2].Quality.LastRow // the market closed early
	for d, day := range mustFit(t, days, defaults()).Daily {
		if want := []float64{1, 0.25, 1}[d]; day.Coverage != want || day.StopsEarly != (d == 1) {
			t.Errorf("day %d has coverage %g and stops early %v", d, day.Coverage, day.StopsEarly)
		}
	}
}
