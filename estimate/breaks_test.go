package estimate

import (
	"slices"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/dev/sample"
	"passiveimpact/params"
)

// changedOn returns n days, of which those from the index-th on are changed.
func changedOn(in sample.Instrument, index, n int, change func(*sample.Instrument)) []*book.Day {
	days := in.Days(1, index)
	change(&in)
	for i := index; i < n; i++ {
		days = append(days, in.Day(1, i))
	}
	return days
}

func breaks(fit params.Instrument) (found []string) {
	for _, d := range fit.Drift {
		if d.Kind == params.BreakDrift && outside(d.Value, d.Expected) {
			found = append(found, d.Parameter+" "+d.Date.String())
		}
	}
	return found
}

func TestPriceBreaks(t *testing.T) {
	const earlier = 5 // days before 2016-01-11
	cases := []struct {
		name   string
		price  float64
		days   int
		change func(*sample.Instrument)
		want   string
	}{
		{"three for two", 100, 8, func(in *sample.Instrument) { in.Price /= 1.5 }, "mean_price"},
		{"one for ten, on the newest day", 1, 6, func(in *sample.Instrument) { in.Price *= 10 }, "mean_price"},
		{"long ago", 220, 90, func(in *sample.Instrument) { in.Price = 30 }, "mean_price"},
		{"a bad night", 100, 8, func(in *sample.Instrument) { in.Price *= 0.85 }, ""},
		{"a good night", 100, 8, func(in *sample.Instrument) { in.Price *= 1.25 }, ""},
		{"five for four", 100, 8, func(in *sample.Instrument) { in.Price *= 0.8 * 1.01 }, "mean_price"},
		{"four for three", 100, 8, func(in *sample.Instrument) { in.Price *= 0.75 * 1.03 }, "mean_price"},
		{"a price near 0", 0.03, 8, func(in *sample.Instrument) { in.Price *= 2 }, ""},
		{"a wider spread at the same price", 100, 10, func(in *sample.Instrument) { in.SpreadTicks *= 2.5 }, ""},
		{"format 1, the spread", 0, 10, func(in *sample.Instrument) { in.SpreadTicks /= 2.5 }, "spread"},
		{"format 1, k", 0, 10, func(in *sample.Instrument) { in.K *= 2.5 }, "k"},
		{"format 1, one odd day", 0, 6, func(in *sample.Instrument) { in.SpreadTicks *= 2 }, ""},
		{"format 1 and then prices", 0, 10, func(in *sample.Instrument) { in.Price = 100 }, ""},
	}
	for _, c := range cases {
		in := small(30*time.Minute, 3)
		in.Price = c.price
		fit := mustFit(t, changedOn(in, earlier, c.days, c.change), defaults())
		var want []string
		if c.want != "" {
			want = []string{c.want + " 2016-01-11"}
			warns(t, fit, "on 2016-01-11", "--days 2016-01-11")
		}
		if got := breaks(fit); !slices.Equal(got, want) || fit.Findings.Has(priceBreak) != (want != nil) {
			t.Errorf("%s: got %v, want %v", c.name, got, want)
		}
	}
}

func TestAWildStockMayFallByAFifth(t *testing.T) {
	var days []*book.Day
	in := small(30*time.Minute, 3)
	for i, price := range []float64{100, 110, 98, 107, 85.6, 93, 84} {
		in.Price = price
		days = append(days, in.Day(1, i))
	}
	if got := breaks(mustFit(t, days, defaults())); got != nil {
		t.Errorf("got %v", got)
	}
}

func TestAdvisedDaysAdmitNoneThatWereLeftOut(t *testing.T) {
	days := changedOn(small(30*time.Minute, 3), 1, 7, func(in *sample.Instrument) { in.Price /= 2 })
	leftOut := days[3].Date
	s := defaults()
	s.Selected = func(date book.Date) bool { return date != leftOut }
	fit := mustFit(t, slices.Delete(days, 3, 4), s)
	want := []string{"--days=2016-01-05..2016-01-06,2016-01-08..2016-01-12"}
	if got := findingOf(t, fit, priceBreak).Flags; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAnEmptyDayHidesNoBreak(t *testing.T) {
	days := changedOn(small(30*time.Minute, 3), 2, 5, func(in *sample.Instrument) { in.Price /= 2 })
	keepHalfHours(days[2], func(int) bool { return false })
	if got := breaks(mustFit(t, days, defaults())); !slices.Equal(got, []string{"mean_price 2016-01-07"}) {
		t.Errorf("got %v", got)
	}
}

// coarsen restates days of orders in a tick that is some times finer than their prices' steps.
func coarsen(days []*book.Day, step int) {
	for _, day := range days {
		for i := range day.Buckets.MidChangeHalfTicks {
			day.Buckets.MidChangeHalfTicks[i] *= int64(step)
		}
		for b := range day.Blocks {
			block := &day.Blocks[b]
			block.SpreadTickNs *= float64(step)
			for d := range block.Gaps {
				block.Gaps[d].TickNs *= float64(step)
			}
			for i := range block.Bins {
				block.Bins[i].HalfTicks *= int32(step)
			}
		}
	}
}

func TestGridOfOrders(t *testing.T) {
	// A large-tick stock whose spread never opens: its mid moves by whole ticks.
	constantSpread := func(ticks int32) func([]*book.Day) {
		return func(days []*book.Day) {
			editBuckets(days, func(_, _ []int64, halfTicks *int64) { *halfTicks *= 2 })
			for _, day := range days {
				block := &day.Blocks[0]
				block.SpreadTickNs = float64(ticks) * float64(block.BookNs)
				block.Bins = []book.Bin{{HalfTicks: ticks, ExposureSeconds: 9}}
			}
		}
	}
	cases := []struct {
		name string
		edit func(days []*book.Day)
		want grid
	}{
		{"fine", func([]*book.Day) {}, grid{1, true, 0, 0}},
		{"five", func(days []*book.Day) { coarsen(days, 5) }, grid{5, true, 0, 0}},
		{"two", func(days []*book.Day) { coarsen(days, 2) }, grid{2, true, 0, 0}},
		{"from one to five", func(days []*book.Day) { coarsen(days[4:], 5) }, grid{5, true, 4, 1}},
		{"from five to one", func(days []*book.Day) { coarsen(days[:1], 5) }, grid{1, true, 1, 5}},
		{"five, with a stray order", func(days []*book.Day) {
			coarsen(days, 5)
			days[2].Blocks[0].Bins[0].HalfTicks, days[2].Blocks[0].Bins[0].ExposureSeconds = 7, 1
		}, grid{5, false, 0, 0}},
		{"five, with an empty day", func(days []*book.Day) {
			coarsen(days, 5)
			keepHalfHours(days[3], func(int) bool { return false })
		}, grid{5, true, 0, 0}},
		{"a spread of one tick", constantSpread(1), grid{1, true, 0, 0}},
		{"a spread of four ticks", constantSpread(4), grid{1, true, 0, 0}},
	}
	for _, c := range cases {
		days := small(30*time.Minute, 3).Days(1, 6)
		c.edit(days)
		if got := findGrid(days); got != c.want {
			t.Errorf("%s: got %+v, want %+v", c.name, got, c.want)
		}
	}
}

func TestAChangeOfGridIsABreak(t *testing.T) {
	days := small(30*time.Minute, 1).Days(1, 6)
	coarsen(days[4:], 5)
	fit := mustFit(t, days, defaults())
	if fit.Findings.Has(shallowBook) {
		t.Error("the earlier days' spread was counted in the later days' steps")
	}
	want := []string{"--days=2016-01-08..2016-01-11", "--tick=0.05"}
	if got := findingOf(t, fit, coarseTick).Flags; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := breaks(fit); !slices.Equal(got, []string{"tick 2016-01-08"}) {
		t.Errorf("the breaks are %v", got)
	}
}

func TestShallowBook(t *testing.T) {
	for _, c := range []struct {
		market      book.Market
		levels      int
		spreadTicks float64
		want        bool
	}{{book.LOBSTER, 1, 1.2, true}, {book.LOBSTER, 2, 1.2, false}, {book.LOBSTER, 1, 8, false}, {book.FX, 1, 1.2, false}} {
		in := small(30*time.Minute, c.levels)
		in.Market, in.SpreadTicks = c.market, c.spreadTicks
		if fit := mustFit(t, in.Days(1, 2), defaults()); fit.Findings.Has(shallowBook) != c.want {
			t.Errorf("%+v: %q", c, fit.Warnings)
		}
	}
}
