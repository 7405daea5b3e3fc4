package review

import (
	"math"
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/internal/blotter"
	"passiveimpact/replay"
)

// shifts are the errors of a clock that are looked for, from the smallest: seconds, minutes, and zones.
var shifts = func() []time.Duration {
	all := []time.Duration{0}
	for _, series := range [][2]time.Duration{{time.Second, time.Minute}, {time.Minute, time.Hour}, {15 * time.Minute, 14 * time.Hour}} {
		for shift := all[len(all)-1].Abs() + series[0]; shift <= series[1]; shift += series[0] {
			all = append(all, shift, -shift)
		}
	}
	return all
}()

// agreement counts, of a sample of fills, those that lie within the quotes of their time under each of shifts.
type agreement struct {
	fills  float64
	within []float64
}

// allWell is the share within the quotes above which no shift is looked for.
const allWell = 0.9

func agreementOf(entries []entry, timeline *replay.Timeline, tick float64) (a agreement) {
	const mostSampled = 200
	fills := slices.DeleteFunc(slices.Clone(entries), func(e entry) bool { return e.Kind != blotter.Fill })
	every := 1 + len(fills)/mostSampled
	a.within = make([]float64, len(shifts))
	for n, shift := range shifts {
		a.fills = 0
		for at := 0; at < len(fills); at += every {
			a.fills++
			if liesWithin(fills[at], shift, timeline, tick) {
				a.within[n]++
			}
		}
		if a.within[0] >= allWell*a.fills {
			break
		}
	}
	return a
}

// liesWithin allows for clocks that differ a little, and for a market order that walks the book.
func liesWithin(e entry, shift time.Duration, timeline *replay.Timeline, tick float64) bool {
	const slack, spreadsWalked = 500 * time.Millisecond, 3
	at := e.at + shift
	if !timeline.Covers(at) {
		return false
	}
	bid, ask := timeline.Span(at-slack, at+slack)
	walked := spreadsWalked * (ask - bid)
	if e.Liquidity == blotter.Taker && e.Side == book.Sell {
		bid -= walked
	} else if e.Liquidity == blotter.Taker {
		ask += walked
	}
	ticks := math.Round(e.Price/tick*1e4) / 1e4
	return float64(bid) <= ticks && ticks <= float64(ask)
}

// judgeClock returns the finding clock-offset, with the shift that mends it if one does.
func judgeClock(days []*day, given time.Duration) finding.List {
	total := agreement{within: make([]float64, len(shifts))}
	for _, d := range days {
		total.fills += d.agreement.fills
		for n, within := range d.agreement.within {
			total.within[n] += within
		}
	}
	const fewest, doubtful, hopeless = 3, 0.8, 0.5
	share := total.within[0] / total.fills
	if total.fills < fewest || share >= doubtful {
		return nil
	}
	best := slices.Index(total.within, slices.Max(total.within))
	mended := total.within[best] / total.fills
	if mended >= doubtful && mended > share+0.15 {
		f := finding.New("clock-offset", finding.Serious,
			"%.0f%% of the fills lie outside the quotes of their time, so every figure is suspect, and with %s added to "+
				"their times only %.0f%% do: check the zone of the file, and give --fills-zone or --time-shift",
			100*(1-share), shifts[best], 100*(1-mended))
		f.Flags = []string{"--time-shift=" + (given + shifts[best]).String()}
		return finding.List{f}
	}
	severity := finding.Caution
	if share < hopeless {
		severity = finding.Serious
	}
	return finding.List{finding.New("clock-offset", severity,
		"%.0f%% of the fills lie outside the quotes of their time, and no one shift of the clock mends that: "+
			"check the file's zone (--fills-zone), its prices, and that the market data are of the same venue", 100*(1-share))}
}
