package replay

import (
	"math"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
)

// MarketLevels is the most levels of a side that a MarketView shows.
const MarketLevels = 10

// FlowHalfLives returns those of the sums in MarketView.Flow.
func FlowHalfLives() [2]time.Duration { return [...]time.Duration{5 * time.Second, time.Minute} }

// Level is an occupied price, and the size that it shows in size units.
type Level struct {
	PriceTicks int64
	Size       float64
}

// MarketView is all that a policy may see of the market. It is as of the order's latency ago, and its prices are real
// ones, for a purchase too. A policy must neither change nor keep it.
type MarketView struct {
	// Open says that the latest book is valid, and that trading is neither halted nor in a gap of the feed.
	Open bool
	// Levels are the bids and the asks of the last valid book, by book.Side, each from the best. Neither is empty.
	Levels [2][]Level
	// Flow is the size that others have bought less the size that they have sold, where each trade's weight
	// halves with every one of FlowHalfLives since.
	Flow [2]float64
	// MoveTicks is the sum of the mid's changes, weighted likewise.
	MoveTicks [2]float64
	// Volume is the size that others have traded since the feed began.
	Volume float64
}

// Best returns the best bid, or the best ask.
func (m *MarketView) Best(side book.Side) Level { return m.Levels[side][0] }

// SpreadTicks returns the best ask less the best bid.
func (m *MarketView) SpreadTicks() int64 {
	return m.Best(book.Sell).PriceTicks - m.Best(book.Buy).PriceTicks
}

// Shown returns the size at a price of a side: 0 if it has no level, and +Inf behind the last of Levels.
func (m *MarketView) Shown(side book.Side, priceTicks int64) float64 {
	for _, level := range m.Levels[side] {
		switch {
		case level.PriceTicks == priceTicks:
			return level.Size
		case mirror(side)*level.PriceTicks > mirror(side)*priceTicks:
			return 0
		}
	}
	return math.Inf(1)
}

func (m *MarketView) touch() touch {
	return touch{m.Best(book.Buy).PriceTicks, m.Best(book.Sell).PriceTicks}
}

var flowHalfLives = FlowHalfLives()

// fading is a sum at each of FlowHalfLives. It moves on only when it is added to, so that it does not depend on
// when it was looked at.
type fading struct {
	sums   [2]float64
	timeNs int64
}

func (f *fading) at(timeNs int64) (sums [2]float64) {
	if timeNs == f.timeNs || f.sums == sums {
		return f.sums
	}
	for n, halfLife := range flowHalfLives {
		sums[n] = f.sums[n] * math.Exp(-math.Ln2*float64(timeNs-f.timeNs)/float64(halfLife))
	}
	return sums
}

func (f *fading) add(timeNs int64, amount float64) {
	sums := f.at(timeNs)
	*f = fading{[2]float64{sums[0] + amount, sums[1] + amount}, timeNs}
}

// observer draws the MarketView from a feed. Latency is its caller's matter, who looks that long before a decision.
type observer struct {
	feed       *feed
	flow, move fading
	levels     int // of a side
}

func newObserver(f *feed) *observer {
	o := &observer{feed: f, levels: MarketLevels}
	f.traded = o.addTrade
	f.moved = o.move.add
	return o
}

// narrow leaves out what no Strategy that is BestOnly looks at.
func (o *observer) narrow() {
	o.feed.traded, o.feed.moved, o.levels = nil, nil, 1
}

func (o *observer) addTrade(timeNs int64, resting book.Side, size float64) {
	if resting != event.NoSide {
		o.flow.add(timeNs, float64(float64(mirror(resting))*size*o.feed.header.SizeScale))
	}
}

// look fills in the market as it is now, in its own memory. It reports false if no book has yet been valid.
func (o *observer) look(nowNs int64, m *MarketView) bool {
	f := o.feed
	if !f.touch.valid() || f.rolled {
		return false
	}
	m.Open = f.open()
	m.Flow = o.flow.at(nowNs)
	m.MoveTicks = o.move.at(nowNs)
	m.Volume = f.volume * f.header.SizeScale
	for _, side := range bothSides {
		levels := f.lastValid(side)
		shown := m.Levels[side][:0]
		for _, level := range levels[:min(len(levels), o.levels)] {
			if mirror(side)*level.PriceTicks == book.NoAskTicks {
				break
			}
			shown = append(shown, Level{level.PriceTicks, float64(level.Size) * f.header.SizeScale})
		}
		m.Levels[side] = shown
	}
	return true
}
