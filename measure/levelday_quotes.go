package measure

import (
	"slices"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed/record"
)

// imaginaryQuotes stands a quote at every price at or behind the touch at the start of each usable bucket.
// The first trade at or through its price fills it. So at each distance from the mid,
//
//	exposure = quotes · bucket − Σ (the bucket's end − the fill's time)
//
// and the fill rate is fills · quoteSize / exposure.
type imaginaryQuotes struct {
	day               *book.Day
	stepsPerTick      int64
	quoteSize         float64
	startNs, bucketNs int64

	// Only a trade that goes further than any before it in its bucket can fill a quote, so only those are kept.
	trades   []signedTrade
	furthest [2]signedTrade // by side; the last one kept

	// The sums of one block, by distance from the mid in half ticks, or in halves of the day's Step:
	touches []int64    // buckets whose touch lay there; quotes stand there and at each tick behind
	fills   [2][]int64 // by side
	savedNs [2][]int64 // by side: the time from each fill to the end of its bucket
}

func newImaginaryQuotes(day *book.Day, stepsPerTick int64, quoteSize float64) *imaginaryQuotes {
	startNs := int64(day.Settings.Window.Start)
	bucketNs := int64(day.Settings.Bucket)
	beforeWindow := signedTrade{timeNs: startNs - bucketNs}
	return &imaginaryQuotes{
		day:          day,
		stepsPerTick: stepsPerTick,
		quoteSize:    quoteSize,
		startNs:      startNs,
		bucketNs:     bucketNs,
		furthest:     [2]signedTrade{beforeWindow, beforeWindow},
	}
}

func (q *imaginaryQuotes) add(trade signedTrade) {
	if trade.resting == event.NoSide {
		return
	}
	furthest := &q.furthest[trade.resting]
	sameBucket := q.bucketOf(trade.timeNs) == q.bucketOf(furthest.timeNs)
	if sameBucket && stepsBeyond(trade, furthest.price) <= 0 {
		return
	}
	*furthest = trade
	q.trades = append(q.trades, trade)
}

// bucketOf subtracts 1 because a bucket includes its end and not its start.
func (q *imaginaryQuotes) bucketOf(timeNs int64) int64 { return (timeNs - q.startNs - 1) / q.bucketNs }

// stepsBeyond returns how far a trade went through a price on the side that rested.
func stepsBeyond(trade signedTrade, price int64) int64 {
	if trade.resting == book.Buy {
		return price - trade.price
	}
	return trade.price - price
}

// fillBins puts the quotes' fills and exposure into the day's blocks. openings has the touch of each bucket.
func (q *imaginaryQuotes) fillBins(openings []record.Touch) {
	distances := 2*q.day.ReachTicks/q.day.Step() + 1
	q.touches = make([]int64, distances)
	for side := range q.fills {
		q.fills[side] = make([]int64, distances)
		q.savedNs[side] = make([]int64, distances)
	}
	indexes := q.day.Buckets.Index
	trades := q.trades
	for n, index := range indexes {
		startNs := q.startNs + int64(index)*q.bucketNs
		endNs := startNs + q.bucketNs
		trades = trades[countUntil(trades, startNs):]
		q.addBucket(openings[n], trades[:countUntil(trades, endNs)], endNs)
		if n+1 == len(indexes) || q.blockOf(indexes[n+1]) != q.blockOf(index) {
			q.day.Blocks[q.blockOf(index)].Bins = q.takeBins()
		}
	}
	q.trades = nil
}

func (q *imaginaryQuotes) blockOf(bucket int32) int64 {
	return int64(bucket) * q.bucketNs / int64(book.BlockLength)
}

func countUntil(trades []signedTrade, timeNs int64) int {
	n := 0
	for n < len(trades) && trades[n].timeNs <= timeNs {
		n++
	}
	return n
}

// addBucket counts the quotes of one bucket, and the fills that its trades give them.
func (q *imaginaryQuotes) addBucket(opening record.Touch, trades []signedTrade, endNs int64) {
	// The touch lies half a spread from the mid, which in half ticks is the spread in ticks.
	touchHalfTicks := opening.AskTicks - opening.BidTicks
	step := int64(q.day.Step())
	if step > 1 { // the first quote stands at the first whole step that is not inside the touch
		touchHalfTicks = 2 * ((touchHalfTicks + 2*step - 1) / (2 * step))
	}
	reachHalfTicks := int64(len(q.touches) - 1)
	if touchHalfTicks > reachHalfTicks {
		return
	}
	q.touches[touchHalfTicks]++
	midHalfTicks := opening.MidHalfTicks()
	firstHalfTicks := [2]int64{book.Buy: midHalfTicks - touchHalfTicks*step, book.Sell: midHalfTicks + touchHalfTicks*step}
	nearest := [2]int64{touchHalfTicks, touchHalfTicks} // the first quote of each side that still stands
	for _, trade := range trades {
		side := trade.resting
		beyond := stepsBeyond(trade, firstHalfTicks[side]*q.stepsPerTick/2)
		if beyond < 0 {
			continue
		}
		// The trade fills the first quote, and one more for each whole step that it went beyond. Quotes lie 2 indexes apart.
		reached := min(touchHalfTicks+2*(beyond/(q.stepsPerTick*step)), reachHalfTicks)
		for ; nearest[side] <= reached; nearest[side] += 2 {
			q.fills[side][nearest[side]]++
			q.savedNs[side][nearest[side]] += endNs - trade.timeNs
		}
	}
}

// takeBins returns the block's bins and clears its sums.
func (q *imaginaryQuotes) takeBins() []book.Bin {
	// A quote stands at a distance whenever the touch lay there, or a whole number of ticks nearer.
	quotes := q.touches
	distances := 0
	for at := range quotes {
		if at >= 2 {
			quotes[at] += quotes[at-2]
		}
		if quotes[at] > 0 {
			distances++
		}
	}
	bins := slices.Grow([]book.Bin(nil), 2*distances)
	for side, fills := range q.fills {
		for at, placed := range quotes {
			if placed == 0 {
				continue
			}
			bins = append(bins, book.Bin{
				Side:            book.Side(side),
				HalfTicks:       int32(at * q.day.Step()),
				Quotes:          placed,
				Fills:           fills[at],
				Volume:          float64(fills[at]) * q.quoteSize,
				ExposureSeconds: float64(placed*q.bucketNs-q.savedNs[side][at]) / 1e9,
			})
		}
		clear(fills)
		clear(q.savedNs[side])
	}
	clear(quotes)
	return bins
}
