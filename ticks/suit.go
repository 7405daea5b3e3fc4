package ticks

import (
	"math"
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
)

// suit returns the settings that an instrument's rows call for. Each is a round figure, so that it seldom changes
// from one night to the next, which would have every day measured again.
func suit(parts []part, tickSteps int64, asked book.Window) event.Suited {
	var trades, quotes [slots]float64
	var sum piece
	dates := map[book.Date]bool{}
	for _, p := range parts {
		for n := range slots {
			trades[n] += float64(p.Trades[n])
			quotes[n] += float64(p.Quotes[n])
		}
		dates[p.Date] = true
		sum.Aggressors[0] += p.trades()
		sum.LogSizes += p.LogSizes
		sum.Decimals = max(sum.Decimals, p.Decimals)
		sum.LogSpreads += p.LogSpreads
		sum.Spreads += p.Spreads
		// A level's price says little of the mid, and one venue's may be stale.
		if p.Kinds&levelRow == 0 && !p.Venues {
			sum.LogMoves += p.LogMoves
			sum.Moves += p.Moves
		}
	}
	s := event.Suited{Window: asked, UnitSize: 1, DepthStep: depthStep(&sum, tickSteps)}
	if asked == (book.Window{}) {
		s.Window = tradingHours(trades)
	}
	s.MaxGap = longestQuiet(countWithin(&quotes, s.Window)/float64(len(dates)), s.Window)
	if sum.trades() > 0 {
		s.UnitSize = max(nearestPower(sum.LogSizes/float64(sum.trades())), math.Pow10(-sum.Decimals))
	}
	if stream := parts[0].file.index.Stream; stream != nil {
		s.UnitSize = book.TraitsOf(stream.Market, stream.Traits).UnitSize
	}
	return s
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
	const (
		thinShare  = 0.1 // of the usual trades: fewer are those before the open or after the close
		sureTrades = 30  // where so many are usual, a slot with none was closed
		shortest   = 6   // slots in a session; a shorter one that stands apart is an auction's
	)
	usual := usualTrades(trades)
	openHours := 0
	for hour := range slices.Chunk(trades[:], slots/24) {
		if slices.Max(hour) > thinShare*usual/2 {
			openHours++
		}
	}
	if usual == 0 || openHours >= 22 {
		return book.Window{End: 24 * time.Hour}
	}
	// The run of slots that has most over a thin pace. A burst counts as no more than the usual.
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
	if usual >= sureTrades && to-from > 3*shortest {
		from += slices.Index(append(trades[from:from+shortest:from+shortest], 0), 0) % shortest
		to -= shortest - slices.Index(append(trades[to-shortest:to:to], 0), 0)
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
// the spread, and about twice what the mid moves in ten seconds. It is 1 unless the tick is far finer than that.
func depthStep(sum *piece, tickSteps int64) int {
	// A normal move's geometric mean is 0.53 of its deviation, which grows as the root of time.
	moveTicks := math.Exp(sum.LogMoves/max(sum.Moves, 1)) / 0.53 * math.Sqrt(10/slot.Seconds()) / float64(tickSteps)
	spreadTicks := math.Exp(sum.LogSpreads/max(sum.Spreads, 1)) / float64(tickSteps)
	wanted := max(2*moveTicks, spreadTicks) / 10
	if !(wanted >= 3) || tickSteps == 0 {
		return 1
	}
	power := nearestPower(math.Log(min(wanted, 1e6) / math.Sqrt(3)))
	if wanted > math.Sqrt(3)*power {
		power *= 3
	}
	return int(power)
}
