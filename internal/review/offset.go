package review

import (
	"math"
	"slices"
	"sort"
	"time"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/internal/blotter"
	"passiveimpact/internal/input/stamp"
	"passiveimpact/internal/render/words"
	"passiveimpact/replay"
)

// shifts are the errors of a clock that are looked for, from the smallest: seconds, minutes, and zones.
var shifts = func() []time.Duration {
	all := []time.Duration{0}
	for _, series := range []struct{ step, last time.Duration }{
		{time.Second, time.Minute}, {time.Minute, time.Hour}, {15 * time.Minute, longestShift},
	} {
		for shift := all[len(all)-1].Abs() + series.step; shift <= series.last; shift += series.step {
			all = append(all, shift, -shift)
		}
	}
	return all
}()

// longestShift is that between Sydney and New York.
const longestShift = 16 * time.Hour

// sampleFills picks those by which the clock is judged: about as many from each date, spread over it.
func (s *symbol) sampleFills() {
	const mostOfDate = 200
	isNoFill := func(row *blotter.Row) bool { return row.Kind != blotter.Fill }
	for kind, rows := range s.rows {
		for len(rows) > 0 {
			nextNs := (rows[0].Time.Ns/stamp.DayNs + 1) * stamp.DayNs
			count := sort.Search(len(rows), func(n int) bool { return rows[n].Time.Ns >= nextNs })
			fills := slices.DeleteFunc(slices.Clone(rows[:count]), isNoFill)
			for n := 0; n < len(fills); n += 1 + len(fills)/mostOfDate {
				s.sample[kind] = append(s.sample[kind], fills[n])
			}
			rows = rows[count:]
		}
	}
}

// agreement counts the sampled fills that lie within a day's quotes under each of shifts.
type agreement struct {
	fills  float64 // that lie on the day with no shift
	within []float64
}

// agreementOf also tries the fills of the hours around the day, since a wrong zone moves some across midnight.
func (d *day) agreementOf(timeline *replay.Timeline) (a agreement) {
	const allWell = 0.9 // with that share within the quotes, no shift is looked for
	a.within = make([]float64, len(shifts))
	for _, e := range d.sampled {
		if d.clock.first <= e.at && e.at < d.clock.first+24*time.Hour {
			a.fills++
		}
	}
	for n, shift := range shifts {
		for _, e := range d.sampled {
			if d.liesWithin(e, shift, timeline) {
				a.within[n]++
			}
		}
		if a.fills > 0 && a.within[0] >= allWell*a.fills {
			break
		}
	}
	return a
}

// liesWithin allows for clocks that differ a little, for times that were cut to the second, and for a market order
// that walks the book.
func (d *day) liesWithin(e entry, shift time.Duration, timeline *replay.Timeline) bool {
	const slack, spreadsWalked = 500 * time.Millisecond, 3
	at := e.at + shift
	if !timeline.Covers(at) {
		return false
	}
	until := at + slack
	if e.Time.Ns%int64(time.Second) == 0 {
		until = at + time.Second
	}
	bid, ask := timeline.Span(at-slack, until)
	walked := spreadsWalked * (ask - bid)
	if e.Liquidity == blotter.Taker && e.Side == book.Sell {
		bid -= walked
	} else if e.Liquidity == blotter.Taker {
		ask += walked
	}
	ticks := d.ticksOf(e)
	return float64(bid) <= ticks && ticks <= float64(ask)
}

// The shares of fills within the quotes below which the clock is doubted, and below which it is surely wrong.
const doubtful, hopeless = 0.8, 0.5

// judgeClock returns the finding clock-offset, with the shift that mends it if one does.
func (s *symbol) judgeClock() finding.List {
	const fewest, clearGain = 3, 0.15
	total := agreement{within: make([]float64, len(shifts))}
	for _, d := range s.days {
		total.fills += d.agreement.fills
		for n, within := range d.agreement.within {
			total.within[n] += within
		}
	}
	astray := total.fills == 0 // every fill is on a date that has no data
	if astray {
		total.fills = float64(len(s.sample[0]) + len(s.sample[1]))
	}
	best := slices.Index(total.within, slices.Max(total.within))
	share := total.within[0] / total.fills
	mended := total.within[best] / max(total.fills, total.within[best]) // it may bring in fills from other dates
	switch {
	case total.fills < fewest:
		return nil
	case share >= doubtful:
		return s.judgeDaysClocks()
	case mended >= doubtful && mended > share+clearGain:
		return finding.List{finding.New("clock-offset", finding.Serious,
			"%.0f%% of the fills lie outside the quotes of their time, so every figure is suspect, and with %s added to "+
				"their times only %.0f%% do: check the zone of the file, and give --fills-zone or --time-shift",
			100*(1-share), shifts[best], 100*(1-mended)).MendedBy("--time-shift=" + (s.Shift + shifts[best]).String())}
	case astray:
		return nil
	}
	severity := finding.Caution
	if share < hopeless {
		severity = finding.Serious
	}
	return finding.List{finding.New("clock-offset", severity,
		"%.0f%% of the fills lie outside the quotes of their time, and no one shift of the clock mends that: "+
			"check the file's zone (--fills-zone), its prices, and that the market data are of the same venue", 100*(1-share))}
}

// judgeDaysClocks finds the few wrong days among many right ones, as in the weeks when only one country has
// changed its clocks.
func (s *symbol) judgeDaysClocks() finding.List {
	const fewest = 10
	var dates []book.Date
	for _, d := range s.days {
		if a := d.agreement; a.fills >= fewest && a.within[0] < hopeless*a.fills {
			dates = append(dates, d.header.Date)
		}
	}
	if len(dates) == 0 {
		return nil
	}
	return finding.List{finding.New("clock-offset", finding.Serious,
		"on %s (%s) most fills lie outside the quotes of their time: if the clocks changed then, give the file's "+
			"zone with --fills-zone; or leave them out with --days", words.Count(len(dates), "day"), words.Brief(dates))}
}

// judgeZone says when the two clocks are joined by an assumption. It is a note only if the fills bear that out.
func (s *symbol) judgeZone() finding.List {
	const fewest = 10
	if s.zone != nil || len(s.rows[1]) == 0 || len(s.days) == 0 {
		return nil
	}
	var fills, within float64
	for _, d := range s.days {
		fills += d.agreement.fills
		within += d.agreement.within[0]
	}
	severity := finding.Caution
	if fills >= fewest && within >= doubtful*fills {
		severity = finding.Note
	}
	return finding.List{finding.New("assumed-zone", severity,
		"the fills' times have a zone and the market data's have none, so those are taken to be in UTC: "+
			"if they are not, give their --zone")}
}

// farShare is that of its price by which a fill must miss the quotes to be far from them.
const farShare = 0.03

// isFar reports whether a covered fill misses the quotes of its time by more than a sweep of a thin book would.
func (d *day) isFar(f *fill, midTicks float64) bool {
	const farTicks, farSpreads = 20, 3
	far := max(farTicks, farShare*math.Abs(midTicks))
	if math.Abs(f.keptTicks[0]) <= far { // as nearly all are, and that takes no search
		return false
	}
	bid, ask := d.timeline.Span(f.at-time.Second, f.at+time.Second)
	ticks := d.ticksOf(f.entry)
	return max(float64(bid)-ticks, ticks-float64(ask)) > max(far, float64(farSpreads*(ask-bid)))
}

// judgePrices names the few fills that are far from the market, too few to put the clock in doubt. One slip of
// a decimal point outweighs a year of real costs.
func (s *symbol) judgePrices() finding.List {
	var far []blotter.Place
	for _, d := range s.days {
		far = append(far, d.far...)
	}
	if len(far) == 0 {
		return nil
	}
	return finding.List{finding.New("far-fills", finding.Serious,
		"the price of %s, such as %s, is over %.0f%% outside the quotes of its time, and counts as it is: check its "+
			"currency and its decimal point, and that it is not adjusted for a split",
		words.Count(len(far), "fill"), s.Blotter.Where(far[0]), 100*farShare)}
}
