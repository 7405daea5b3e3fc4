package estimate

import (
	"testing"
	"time"

	"passiveimpact/book"
)

func TestOneWarningForEachKindOfFault(t *testing.T) {
	cases := []struct {
		market book.Market
		fault  func(*book.Quality)
		want   []string // nil: no warning
	}{
		{book.LOBSTER, func(q *book.Quality) { q.UnexplainedChanges, q.FirstUnexplainedLine = 3, 77 }, []string{"15 book changes", "line 77", "and 2 more"}},
		{book.LOBSTER, func(q *book.Quality) { q.CrossedBooks = q.Rows / 10 }, []string{"invalid", "5 days", "2016-01-05 10%"}},
		{book.LOBSTER, func(q *book.Quality) { q.CrossedBooks = q.Rows / 100 }, nil},
		{book.LOBSTER, func(q *book.Quality) { q.LastRow -= time.Hour }, []string{"stop early", "at 11:00"}},
		{book.LOBSTER, func(q *book.Quality) { q.LastRow -= time.Minute }, nil},
		{book.LOBSTER, func(q *book.Quality) { q.FirstRow += time.Hour }, []string{"start late", "at 11:00"}},
		{book.LOBSTER, func(q *book.Quality) { q.Pauses, q.Paused = 1, 5*time.Minute }, []string{"5 trading halts", "for 5m"}},
		{book.FX, func(q *book.Quality) { q.Pauses, q.Paused = 2, time.Hour }, []string{"10 feed gaps", "--max-gap"}},
		{book.FX, func(q *book.Quality) { q.FlagsAgreeing, q.FlagsContradicting = 10, 90 }, []string{"90 of 100", "--swap-aggressor"}},
		{book.FX, func(q *book.Quality) { q.FlagsAgreeing, q.FlagsContradicting = 90, 10 }, nil},
		{book.FX, func(q *book.Quality) { q.UnsignedTrades = q.Trades }, []string{"no side", "--trade-lag"}},
		{book.LOBSTER, func(q *book.Quality) { q.RepeatedIDs = q.Rows / 100 }, []string{"ids of resting ones", "rounded"}},
		{book.LOBSTER, func(q *book.Quality) { q.Silence, q.SilenceEnd = 20*time.Minute, 11*time.Hour }, []string{"no rows", "for 20m up to 11:00"}},
		{book.FX, func(q *book.Quality) { q.Silence = 20 * time.Minute }, []string{"no trades for a while"}},
		{book.FX, func(q *book.Quality) { q.Silence, q.Trades = 20*time.Minute, 50 }, nil},
		{book.FX, func(q *book.Quality) { q.DistantTrades = q.Trades / 2 }, []string{"far from the book", "time zone"}},
		{book.FX, func(q *book.Quality) { q.Trades = 0 }, []string{"no trades"}},
	}
	for _, c := range cases {
		in := small(2*time.Hour, 3)
		in.Market = c.market
		days := in.Days(1, 12)
		for _, day := range days[1:6] {
			c.fault(&day.Quality)
		}
		fit := mustFit(t, days, withRidge(0))
		if len(fit.Warnings) != min(len(c.want), 1) {
			t.Errorf("got %q, want %q", fit.Warnings, c.want)
		} else if c.want != nil {
			warns(t, fit, c.want...)
		}
	}
}

func TestOneSwappedDayAmongGoodOnes(t *testing.T) {
	for contradicting, want := range map[int64]int{3: 0, 300: 1} {
		days := small(time.Hour, 3).Days(1, 12)
		days[0].Quality.FlagsAgreeing = 10_000
		days[1].Quality.FlagsContradicting = contradicting
		if fit := mustFit(t, days, withRidge(0)); len(fit.Warnings) != want {
			t.Errorf("%d contradictions gave %q", contradicting, fit.Warnings)
		}
	}
}

func TestWarnsOfUnlikeDepths(t *testing.T) {
	days := append(small(time.Hour, 5).Days(1, 2), small(time.Hour, 3).Day(1, 2))
	days[2].Settings.Levels = 5
	warns(t, mustFit(t, days, defaults()), "from 3 levels on 2016-01-06 to 5", "uses 3")
}
