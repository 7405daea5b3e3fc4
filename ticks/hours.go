package ticks

import (
	"math"
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/finding"
)

const (
	thinShare    = 0.1 // of the usual trades in a slot: fewer are those before the open or after the close
	sureTrades   = 30  // where so many are usual, a slot with none was closed
	sessionSlots = 6   // the fewest in a session; a shorter one that stands apart is an auction's
)

// paceOf sums the quotes and the trades of each slot over some days.
func paceOf(parts []part) (quotes, trades [slots]float64) {
	for _, p := range parts {
		for n := range slots {
			quotes[n] += float64(p.Quotes[n])
			trades[n] += float64(p.Trades[n])
		}
	}
	return quotes, trades
}

// countWithin sums the slots that a window overlaps, on either side of midnight.
func countWithin[Count float64 | uint16](counts *[slots]Count, window book.Window) (sum float64) {
	first := int(math.Floor(float64(window.Start) / float64(slot)))
	for n := first; time.Duration(n)*slot < window.End; n++ {
		sum += float64(counts[(n+slots)%slots])
	}
	return sum
}

// tradingHours finds the hours of continuous trading, from all days' trades in each slot.
func tradingHours(trades [slots]float64) book.Window {
	usual := usualTrades(trades)
	openHours := 0
	for hour := range slices.Chunk(trades[:], slots/24) {
		if slices.Max(hour) > thinShare*usual/2 {
			openHours++
		}
	}
	if usual == 0 || openHours >= 22 {
		return wholeDay
	}
	// The hours are the run of slots with the largest Σ (min(trades, usual) − thinShare·usual), which Kadane's
	// algorithm finds in one pass. So a lunch break costs less than the session after it gains, and a burst counts
	// as no more than the usual.
	var from, to, start int
	var best, score float64
	for n, count := range trades {
		if score <= 0 {
			start, score = n, 0
		}
		score += min(count, usual) - thinShare*usual
		if score > best {
			from, to, best = start, n+1, score
		}
	}
	// An auction is a short burst that a slot with no trade parts from the session, at either end.
	if usual >= sureTrades && to-from > 3*sessionSlots {
		if closed := slices.Index(trades[from:from+sessionSlots], 0); closed >= 0 {
			from += closed
		}
		if closed := slices.Index(trades[to-sessionSlots:to], 0); closed >= 0 {
			to += closed - sessionSlots
		}
		for trades[from] == 0 && from+1 < to {
			from++
		}
	}
	return book.Window{Start: time.Duration(from) * slot, End: time.Duration(to) * slot}
}

// usualTrades returns the count of the slot that the median trade lies in, by slots in order of their counts.
// No slot weighs more than the twelfth busiest, or an auction would be the usual.
func usualTrades(trades [slots]float64) float64 {
	sorted := slices.DeleteFunc(slices.Sorted(slices.Values(trades[:])), func(count float64) bool { return count == 0 })
	if len(sorted) == 0 {
		return 0
	}
	most := sorted[max(len(sorted)/2, len(sorted)-12)]
	var total, below float64
	for _, count := range sorted {
		total += min(count, most)
	}
	for _, count := range sorted {
		below += min(count, most)
		if 2*below >= total {
			return min(count, most)
		}
	}
	return most
}

// doubtHours finds times inside the window at which the market was closed, and that no feed gap takes out.
// A quote would stand through them and never fill, which lowers every fill rate.
func doubtHours(parts []part, s event.Suited) (doubts finding.List) {
	var bySeason [2][]part // winter and summer
	for _, p := range parts {
		season := 0
		if p.Date.Time().Add(12 * time.Hour).In(book.NewYork()).IsDST() {
			season = 1
		}
		bySeason[season] = append(bySeason[season], p)
	}
	_, inWinter := paceOf(bySeason[0])
	_, inSummer := paceOf(bySeason[1])
	winter, summer := tradingHours(inWinter), tradingHours(inSummer)
	// The seasons are New York's. Other countries change their clocks within a few weeks of it.
	anHourApart := func(a, b time.Duration) bool { return ((a - b).Abs() - time.Hour).Abs() <= slot }
	shifts := anHourApart(winter.Start, summer.Start) && anHourApart(winter.End, summer.End)
	if shifts && (s.Window.Start < max(winter.Start, summer.Start) || s.Window.End > min(winter.End, summer.End)) {
		doubts = doubts.With(finding.New("shifting-hours", finding.Caution,
			"the market trades %s from March to October and %s in the other months, so --window %s holds hours in "+
				"which it was closed: if the times are in UTC, give the market's own clock with --zone", summer, winter, s.Window))
	}

	quotes, trades := paceOf(parts)
	pause := longestPause(trades, s.Window)
	length := pause.End - pause.Start
	isFeedGap := length > s.MaxGap && countWithin(&quotes, pause) == 0
	if length >= sessionSlots*slot && !isFeedGap {
		doubts = doubts.With(finding.New("closed-hours", finding.Caution,
			"no day trades during %s, which counts as time with no fills: calibrate one session at a time, "+
				"as with --window %s", pause, book.Window{Start: s.Window.Start, End: pause.Start}))
	}
	return doubts
}

// longestPause returns the longest time with no trade that lies between two with trades, all inside a window.
// It finds none in a market so thin that it could be chance.
func longestPause(trades [slots]float64, window book.Window) (pause book.Window) {
	if usualTrades(trades) < sureTrades {
		return pause
	}
	var sinceTrade time.Duration // the end of the last slot with one
	for at := max(0, window.Start).Truncate(slot); at < window.End; at += slot {
		if trades[at/slot] == 0 {
			continue
		}
		if sinceTrade > 0 && at-sinceTrade > pause.End-pause.Start {
			pause = book.Window{Start: sinceTrade, End: at}
		}
		sinceTrade = at + slot
	}
	return pause
}
