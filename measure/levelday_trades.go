package measure

import (
	"math"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed"
)

// distantSpreads is how far from the mid a trade is seldom found, if it is of the same market and moment.
const distantSpreads = 3

// signedTrade is a trade in the window.
type signedTrade struct {
	timeNs  int64
	price   int64     // in steps
	resting book.Side // the side whose quotes it fills, or event.NoSide
}

// tradeTally counts the trades of a feed of levels, and looks for signs that they do not suit the books.
type tradeTally struct {
	quality      *book.Quality
	stepsPerTick int64
	midHalfTicks feed.LaggedMid

	// Nothing counts after the last book row, so a trade waits for the next one.
	waiting []waitingTrade
	// byDistance counts trades by their distance from the mid, in half steps. What is far depends on the whole day.
	byDistance map[int64]int64

	// A hole in the trades is no feed gap, so every imaginary quote in it counts as unfilled.
	silentSinceNs           int64
	silenceNs, silenceEndNs int64 // the longest
}

type waitingTrade struct {
	timeNs            int64
	distanceHalfSteps int64 // 0 before the first valid book
	unsigned          bool
}

func newTradeTally(quality *book.Quality, stepsPerTick int64, lag time.Duration) *tradeTally {
	return &tradeTally{
		quality:      quality,
		stepsPerTick: stepsPerTick,
		midHalfTicks: feed.LaggedMid{Lag: lag},
		byDistance:   map[int64]int64{},
	}
}

func (t *tradeTally) startSilence(timeNs int64) { t.silentSinceNs = timeNs }

func (t *tradeTally) add(trade signedTrade) {
	waiting := waitingTrade{timeNs: trade.timeNs, unsigned: trade.resting == event.NoSide}
	midHalfTicks, known := t.midHalfTicks.At(trade.timeNs)
	if known {
		// Twice the price less twice the mid, so that a mid between two steps stays whole.
		offset := 2*trade.price - midHalfTicks*t.stepsPerTick
		waiting.distanceHalfSteps = max(offset, -offset)
	}
	t.waiting = append(t.waiting, waiting)
}

// confirm counts the trades that a book row has now followed.
func (t *tradeTally) confirm() {
	if len(t.waiting) > 0 {
		t.countWaiting()
	}
}

func (t *tradeTally) countWaiting() {
	for _, trade := range t.waiting {
		t.quality.Trades++
		if trade.unsigned {
			t.quality.UnsignedTrades++
		}
		if trade.distanceHalfSteps > 2*distantSpreads*t.stepsPerTick { // no spread is under a tick
			t.byDistance[trade.distanceHalfSteps]++
		}
		t.endSilence(trade.timeNs)
	}
	t.waiting = t.waiting[:0]
}

func (t *tradeTally) endSilence(timeNs int64) {
	if timeNs-t.silentSinceNs > t.silenceNs {
		t.silenceNs = timeNs - t.silentSinceNs
		t.silenceEndNs = timeNs
	}
	t.silentSinceNs = max(t.silentSinceNs, timeNs)
}

// finish needs the day's LastRow and Paused.
func (t *tradeTally) finish(meanSpreadTicks float64) {
	quality := t.quality
	t.endSilence(int64(quality.LastRow))
	// A feed gap is silent too, and has its own finding. Taking off all of them can only understate the hole.
	silence := time.Duration(t.silenceNs) - quality.Paused
	if silence > 0 {
		quality.Silence = silence
		quality.SilenceEnd = time.Duration(t.silenceEndNs)
	}
	farHalfSteps := int64(math.Floor(2 * distantSpreads * meanSpreadTicks * float64(t.stepsPerTick)))
	for distance, trades := range t.byDistance {
		if distance > farHalfSteps {
			quality.DistantTrades += trades
		}
	}
}
