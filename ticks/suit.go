package ticks

import (
	"math"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
)

// suit returns the settings that an instrument's rows call for. Each is a round figure, so that it seldom changes
// from one night to the next, which would have every day measured again.
func suit(parts []part, tickSteps int64, asked book.Window) event.Suited {
	var sizes, spreads, moves geometricMean
	decimals := 0
	dates := map[book.Date]bool{}
	for _, p := range parts {
		dates[p.Date] = true
		decimals = max(decimals, p.Decimals)
		sizes.merge(p.TradeSizes)
		if p.showsTheMid() {
			spreads.merge(p.Spreads)
			moves.merge(p.Moves)
		}
	}
	quotes, trades := paceOf(parts)
	s := event.Suited{Window: asked, UnitSize: 1, DepthStep: depthStep(spreads.value(), moves.value(), tickSteps)}
	if asked == (book.Window{}) {
		s.Window = tradingHours(trades)
	}
	s.MaxGap = longestQuiet(countWithin(&quotes, s.Window)/float64(len(dates)), s.Window)
	if size := sizes.value(); size > 0 {
		s.UnitSize = max(nearestPower(size), math.Pow10(-decimals))
	}
	if stream := parts[0].file.index.Stream; stream != nil {
		s.UnitSize = book.TraitsOf(stream.Market, stream.Traits).UnitSize
	}
	return s
}

// nearestPower returns the power of ten that is nearest to a number, by their ratio.
func nearestPower(number float64) float64 { return math.Pow10(int(math.Round(math.Log10(number)))) }

// longestQuiet returns the time without a quote that is still no feed gap. Quotes come in clusters, and some days
// are far slower than others, so it is hundreds of mean intervals.
func longestQuiet(quotesADay float64, window book.Window) time.Duration {
	const intervals = 400
	wanted := intervals * (window.End - window.Start).Minutes() / max(quotesADay, 1)
	for _, minutes := range []time.Duration{5, 15, 60} {
		if wanted <= float64(minutes) {
			return minutes * time.Minute
		}
	}
	return 4 * time.Hour
}

// depthStep returns how many ticks apart the probes and the imaginary quotes are to stand. Ten steps should span
// the spread, and about twice what the mid moves in ten seconds. It is 1 unless the tick is far finer than that,
// and otherwise one of 3, 10, 30, 100 and so on.
func depthStep(spreadSteps, slotMoveSteps float64, tickSteps int64) int {
	// A normal move's geometric mean is 0.53 of its deviation, which grows as the root of time.
	moveSteps := slotMoveSteps / 0.53 * math.Sqrt(10/slot.Seconds())
	wanted := max(2*moveSteps, spreadSteps) / 10 / float64(max(tickSteps, 1))
	if wanted < 3 || tickSteps == 0 {
		return 1
	}
	// By ratios, √3 lies halfway from a power of ten to three times it.
	power := nearestPower(min(wanted, 1e6) / math.Sqrt(3))
	if wanted > math.Sqrt(3)*power {
		power *= 3
	}
	return int(power)
}
