package fx

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/apache/arrow/go/v17/arrow"

	"passiveimpact/book"
	"passiveimpact/internal/record"
)

// tradeDay collects one day's trades.
type tradeDay struct {
	window book.Window
	count  int64  // at any time of day
	trades series // those in the window; a value is four times the price, plus the aggressor
	err    error

	hasSeconds bool // some trade is not on a whole minute
}

func (t *tradeDay) fail(err error) { t.err = cmp.Or(t.err, err) }

func (t *tradeDay) add(batch arrow.Record, _ place) {
	c := columnsOf(batch)
	t.count += int64(len(c.times))
	for n, at := range c.times {
		if time.Duration(at) > t.window.Start && time.Duration(at) <= t.window.End {
			t.trades.add(point{int64(at), c.amounts[n]<<2 | int64(c.tags[n])})
		}
		t.hasSeconds = t.hasSeconds || time.Duration(at)%time.Minute != 0
	}
}

// merge adds the trades of another file. Their order does not matter.
func (t *tradeDay) merge(other *tradeDay) {
	t.fail(other.err)
	t.count, t.hasSeconds = t.count+other.count, t.hasSeconds || other.hasSeconds
	next := other.trades.reader()
	for p, ok := next(); ok; p, ok = next() {
		t.trades.add(p)
	}
}

// trade is a signed trade.
type trade struct {
	timeNs, price int64
	resting       book.Side // the side whose quotes it fills
}

// sign gives each trade up to the day's last book row its side, and returns those that have one in time order.
func (t *tradeDay) sign(mids *series, settings Settings, day *book.Day, step int64) []trade {
	quality := &day.Quality
	var points []point
	next := t.trades.reader()
	for p, ok := next(); ok; p, ok = next() {
		if p.timeNs <= int64(quality.LastRow) {
			points = append(points, p)
		}
	}
	slices.SortFunc(points, func(a, b point) int { return cmp.Compare(a.timeNs, b.timeNs) })

	noteSilence(day, points)

	signed, distant := make([]trade, 0, len(points)), distantSpreads*meanSpreadTicks(day)*float64(step)
	nextMid := mids.reader()
	coming, more := nextMid()
	var twiceMid int64 // 0 before the first valid book
	for _, p := range points {
		for ; more && coming.timeNs < p.timeNs-int64(settings.TradeLag); coming, more = nextMid() {
			twiceMid = coming.value
		}
		price, flag := p.value>>2, aggressor(p.value&3)
		if twiceMid != 0 && math.Abs(float64(2*price-twiceMid))/2 > distant {
			quality.DistantTrades++
		}
		if settings.SwapAggressor && flag != unflagged {
			flag = buyer + seller - flag
		}
		switch countTrade(quality, flag, quoteRule(price, twiceMid)) {
		case buyer:
			signed = append(signed, trade{p.timeNs, price, book.Sell})
		case seller:
			signed = append(signed, trade{p.timeNs, price, book.Buy})
		}
	}
	return signed
}

func quoteRule(price, twiceMid int64) aggressor {
	switch {
	case twiceMid == 0 || 2*price == twiceMid:
		return unflagged
	case 2*price > twiceMid:
		return buyer
	}
	return seller
}

// countTrade notes how a trade is signed, and returns its side.
func countTrade(quality *book.Quality, flag, byRule aggressor) aggressor {
	quality.Trades++
	if flag == unflagged {
		if byRule == unflagged {
			quality.UnsignedTrades++
		}
		return byRule
	}
	quality.FlaggedTrades++
	if byRule == flag {
		quality.FlagsAgreeing++
	} else if byRule != unflagged {
		quality.FlagsContradicting++
	}
	return flag
}

// quoteBoard holds one block's imaginary quotes, by their distance from the mid in half ticks.
type quoteBoard struct {
	step, bucketNs int64
	touches        []int64 // buckets whose touch lay at this distance; quotes stand there and at each tick behind
	fills, savedNs [2][]int64
}

// addFills stands imaginary quotes in every bucket of a day, and puts their fills and exposure into its blocks.
func addFills(day *book.Day, openings []record.Touch, trades []trade, step int64, quoteSize float64) {
	row := func() []int64 { return make([]int64, 2*day.ReachTicks+1) }
	board := quoteBoard{step, int64(day.Settings.Bucket), row(), [2][]int64{row(), row()}, [2][]int64{row(), row()}}
	blockOf := func(n int) int { return int(int64(day.Buckets.Index[n]) * board.bucketNs / int64(book.BlockLength)) }
	for n, index := range day.Buckets.Index {
		startNs := int64(day.Settings.Window.Start) + int64(index)*board.bucketNs
		trades = trades[countUntil(trades, startNs):]
		board.addBucket(openings[n], trades[:countUntil(trades, startNs+board.bucketNs)], startNs+board.bucketNs)
		if n+1 == len(openings) || blockOf(n+1) != blockOf(n) {
			day.Blocks[blockOf(n)].Bins = board.takeBins(quoteSize)
		}
	}
}

func countUntil(trades []trade, timeNs int64) (n int) {
	for n < len(trades) && trades[n].timeNs <= timeNs {
		n++
	}
	return n
}

func (q *quoteBoard) addBucket(opening record.Touch, trades []trade, endNs int64) {
	spread := (opening.AskTicks - opening.BidTicks) / q.step
	if spread >= int64(len(q.touches)) {
		return
	}
	q.touches[spread]++
	nearest := [2]int64{spread, spread} // the first quote of each side that still stands
	for _, t := range trades {
		beyond := t.price - opening.AskTicks
		if t.resting == book.Buy {
			beyond = opening.BidTicks - t.price
		}
		if beyond < 0 {
			continue
		}
		reached := min(spread+2*(beyond/q.step), int64(len(q.touches)-1))
		for at := &nearest[t.resting]; *at <= reached; *at += 2 {
			q.fills[t.resting][*at]++
			q.savedNs[t.resting][*at] += endNs - t.timeNs
		}
	}
}

// takeBins returns the block's bins and clears the board.
func (q *quoteBoard) takeBins(quoteSize float64) []book.Bin {
	quotes, count := q.touches, 0
	for at := range quotes {
		if at >= 2 {
			quotes[at] += quotes[at-2]
		}
		count += int(min(quotes[at], 1))
	}
	bins := slices.Grow([]book.Bin(nil), 2*count)
	for side, fills := range q.fills {
		for at, placed := range quotes {
			if placed > 0 {
				bins = append(bins, book.Bin{
					Side: book.Side(side), HalfTicks: int32(at), Quotes: placed, Fills: fills[at], Volume: float64(fills[at]) * quoteSize,
					ExposureSeconds: float64(placed*q.bucketNs-q.savedNs[side][at]) / 1e9,
				})
			}
		}
		clear(fills)
		clear(q.savedNs[side])
	}
	clear(quotes)
	return bins
}
