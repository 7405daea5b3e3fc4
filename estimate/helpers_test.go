package estimate

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/dev/sample"
	"passiveimpact/params"
)

const (
	exact   = 1e-9 // the same arithmetic in another order
	rounded = 1e-6 // a value stored to seven digits
)

// small returns a stock with short days and few levels, to keep tests quick.
func small(length time.Duration, levels int) sample.Instrument {
	in := sample.Stock()
	in.Settings.Window.End, in.Settings.Levels, in.Orders = in.Settings.Window.Start+length, levels, 0.5
	return in
}

func defaults() Settings { return DefaultSettings(book.LOBSTER) }

func withRidge(ridge float64) Settings {
	s := defaults()
	s.Ridge = &ridge
	return s
}

func mustFit(t *testing.T, days []*book.Day, s Settings) params.Instrument {
	t.Helper()
	fit, err := Fit(days, s)
	if err != nil {
		t.Fatalf("Fit: %v", err)
	}
	return fit
}

// near checks a value to a relative tolerance. A NaN want means that got must be nil.
func near(t *testing.T, name string, got *float64, want, tolerance float64) {
	t.Helper()
	switch {
	case got == nil && !math.IsNaN(want):
		t.Errorf("%s is nil, want %g", name, want)
	case got != nil && !(math.Abs(*got-want) <= tolerance*math.Abs(want)+1e-14):
		t.Errorf("%s is %.12g, want %.12g", name, *got, want)
	}
}

func sameEstimates(t *testing.T, name string, got, want params.Estimates, tolerance float64) {
	t.Helper()
	for parameter, value := range pointOf(got) {
		near(t, name+" "+parameterNames[parameter], known(value), pointOf(want)[parameter], tolerance)
	}
}

// warns checks that exactly one warning holds all the phrases.
func warns(t *testing.T, fit params.Instrument, phrases ...string) {
	t.Helper()
	matches := slices.DeleteFunc(slices.Clone(fit.Warnings), func(warning string) bool {
		return slices.ContainsFunc(phrases, func(phrase string) bool { return !strings.Contains(warning, phrase) })
	})
	if len(matches) != 1 {
		t.Errorf("want one warning with %q, got %q", phrases, fit.Warnings)
	}
}

func keepBuckets(day *book.Day, keep func(index int32) bool) {
	old, width := day.Buckets, 2*day.Levels
	day.Buckets = book.Buckets{}
	for row, index := range old.Index {
		if b := &day.Buckets; keep(index) {
			b.Index = append(b.Index, index)
			b.MidChangeHalfTicks = append(b.MidChangeHalfTicks, old.MidChangeHalfTicks[row])
			b.Flows = append(b.Flows, old.Flows[row*width:][:width]...)
		}
	}
}

// keepHalfHours empties the half hours that keep refuses.
func keepHalfHours(day *book.Day, keep func(block int) bool) {
	for b, block := range day.Blocks {
		if !keep(b) {
			day.Blocks[b] = book.Block{Start: block.Start, Gaps: make([]book.Gap, len(block.Gaps))}
		}
	}
	keepBuckets(day, func(index int32) bool {
		return keep(int(time.Duration(index) * day.Settings.Bucket / book.BlockLength))
	})
}

// editBuckets calls edit with each bucket's bid terms, ask terms and mid change.
func editBuckets(days []*book.Day, edit func(bids, asks []int64, halfTicks *int64)) {
	for _, day := range days {
		for row := range day.Buckets.Index {
			flows := day.Buckets.Flows[2*row*day.Levels:][:2*day.Levels]
			edit(flows[:day.Levels], flows[day.Levels:], &day.Buckets.MidChangeHalfTicks[row])
		}
	}
}

// dayWithBins returns a half-hour day with the given bins and no others.
func dayWithBins(bins ...book.Bin) []*book.Day {
	days := small(30*time.Minute, 4).Days(1, 1)
	days[0].Blocks[0].Bins = bins
	return days
}

func bin(ticks float64, fills int64, volume, exposureSeconds float64) book.Bin {
	return book.Bin{HalfTicks: int32(2 * ticks), Fills: fills, Volume: volume, ExposureSeconds: exposureSeconds}
}
