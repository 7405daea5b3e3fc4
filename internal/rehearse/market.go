// Package rehearse works orders on the tapes of a calibration, with the worker that a backtest runs. That is how
// a plan is forecast: a dynamic programme's own value is far too hopeful, and a rehearsal of its policy is not.
package rehearse

import (
	"math"
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/params"
	"passiveimpact/replay"
)

// Market is the open time of some tapes, joined into one. At each join the prices are shifted, so that the mid
// does not jump. Its sizes are in size units.
type Market struct {
	Frames []Frame
	// Own is the number of frames before the market starts over.
	Own       int
	Step      time.Duration
	SizeScale float64 // the finest of the tapes'
	Lot       float64 // the step of the sizes that are shown, or 1 if that is less
	Days      int
	// Blocks are stretches that are taken to be independent: the days, or if those are few, parts of them.
	Blocks   int
	ofOrders bool

	SpreadTicks, TouchSize float64 // the mean spread, and the median size at the best prices
	Sigma                  float64 // ticks per root of a second, over a minute
	// Settling is how many steps it takes the mid to move by nearly a spread. By then it has done what the book
	// foretold, so a trade is valued against the mid that much later.
	Settling int
}

// Frame is a decision, the quiet steps after it, and one more step, in which something may happen.
type Frame struct {
	At    int32 // steps since the market's start
	Steps int32
	Seen  int32 // the frame whose book a policy sees, by its latency
	Block int16
	// Last says that the next frame does not follow from it: a day or a spell of trading ends.
	Last      bool
	TimeOfDay time.Duration
	Best      [2]replay.Level
	Flow      [2]float64
	MoveTicks [2]float64
	Volume    float64

	ageSteps float32            // of Best
	behind   *[2][]replay.Level // in ticks from the best, as a seller sees them; nil in a feed of one level
	sides    *[2]queue          // nil if nothing happened to either
}

// queue is a tape.Side in size units.
type queue struct {
	reached, ahead float64
	hits           []hit
}

type hit struct {
	pastTicks int64 // the best price
	size      float64
	queued    bool
}

// Sign returns what prices are multiplied by, so that an order of a side is a sale.
func Sign(side book.Side) int64 { return 2*int64(side) - 1 }

// MidTicks returns the real mid.
func (f *Frame) MidTicks() float64 { return float64(f.Best[0].PriceTicks+f.Best[1].PriceTicks) / 2 }

// SpreadTicks returns the ask less the bid.
func (f *Frame) SpreadTicks() int64 {
	return f.Best[book.Sell].PriceTicks - f.Best[book.Buy].PriceTicks
}

// Imbalance returns the size at a side's best price over that at the other's.
func (f *Frame) Imbalance(side book.Side) float64 { return f.Best[side].Size / f.Best[1-side].Size }

// Quiet reports whether nothing happened to the queues in the frame's last step either.
func (f *Frame) Quiet() bool { return f.sides == nil }

// View fills in the market as a policy sees it at a frame, in the view's own memory, with up to so many levels.
func (f *Frame) View(v *replay.MarketView, levels int) {
	v.Open, v.Flow, v.MoveTicks, v.Volume = true, f.Flow, f.MoveTicks, f.Volume
	for side := range book.Side(2) {
		v.Levels[side] = f.Levels(side, v.Levels[side][:0], levels)
	}
}

// Levels appends up to so many of a side's levels.
func (f *Frame) Levels(side book.Side, levels []replay.Level, most int) []replay.Level {
	best := f.Best[side]
	levels = append(levels, best)
	if f.behind != nil {
		for _, level := range f.behind[side][:min(len(f.behind[side]), most-1)] {
			levels = append(levels, replay.Level{PriceTicks: best.PriceTicks + Sign(side)*level.PriceTicks, Size: level.Size})
		}
	}
	return levels
}

// Options say how the tapes are seen.
type Options struct {
	Latency time.Duration
	// Horizon is that of the orders. The market starts over for so long, so that they can start at any time in it.
	Horizon time.Duration
}

// longestQuiet is the most steps in a frame. What a policy sees goes on fading while nothing happens.
const longestQuiet = 12

// Load joins some tapes. It returns nil if they hold no open time.
func Load(tapes []params.Tape, o Options) (*Market, error) {
	l := loader{Options: o, market: &Market{SizeScale: math.Inf(1)}}
	bytes := 0
	for _, day := range tapes {
		bytes += len(day.Steps)
	}
	l.market.Frames = make([]Frame, 0, bytes/5)
	for _, day := range tapes {
		err := l.addDay(day.Steps)
		if err != nil {
			return nil, err
		}
	}
	m := l.market
	m.Own = len(m.Frames)
	const fewestSteps = 30
	if m.length() < fewestSteps {
		return nil, nil
	}
	m.measure()
	m.Lot = min(float64(max(l.commonSize, 1))*m.SizeScale, max(1, m.SizeScale))
	m.cutBlocks()
	m.repeatTo(m.length() + int32(o.Horizon/m.Step) + 1)
	m.delay(o.Latency)
	return m, nil
}

func (m *Market) length() int32 {
	if len(m.Frames) == 0 {
		return 0
	}
	last := &m.Frames[len(m.Frames)-1]
	return last.At + last.Steps
}

// cutBlocks takes over from the loader, which has made each day a block.
func (m *Market) cutBlocks() {
	const fewestDays, parts = 8, 12
	m.Blocks = m.Days
	if m.Days >= fewestDays {
		return
	}
	m.Blocks = parts
	for n := range m.Frames {
		m.Frames[n].Block = int16(int64(m.Frames[n].At) * parts / int64(m.length()))
	}
}

// repeatTo starts the market over until it has so many steps.
func (m *Market) repeatTo(steps int32) {
	for m.length() <= steps {
		at, last := m.length(), m.Frames[len(m.Frames)-1]
		shift := last.Best[book.Buy].PriceTicks - m.Frames[0].Best[book.Buy].PriceTicks
		for _, f := range m.Frames[:m.Own] {
			if m.length() > steps {
				return
			}
			f.At += at
			f.Volume += last.Volume
			f.Best[book.Buy].PriceTicks += shift
			f.Best[book.Sell].PriceTicks += shift
			m.Frames = append(m.Frames, f)
		}
	}
}

// delay finds the frame that each one sees.
func (m *Market) delay(latency time.Duration) {
	lateSteps := float64(latency) / float64(m.Step)
	seen := 0
	for n := range m.Frames {
		f := &m.Frames[n]
		if n > 0 && m.Frames[n-1].Last {
			seen = n
		}
		for seen < n && float64(m.Frames[seen+1].At)-float64(m.Frames[seen+1].ageSteps) <= float64(f.At)-lateSteps {
			seen++
		}
		f.Seen = int32(seen)
	}
}

// Later returns the frame that stands so many steps after another's decision, or the last. The search starts at from.
func (m *Market) Later(frame, steps, from int) int {
	at := int(m.Frames[frame].At) + steps
	n := max(from, frame)
	for n+1 < len(m.Frames) && int(m.Frames[n+1].At) <= at {
		n++
	}
	return n
}

// Reach returns the volume that reaches a quote during a frame, and what is then ahead of it. Its price is as
// a seller sees it, and +Inf is ahead of one that is new.
//
// At the best price this is exact for a feed of levels: the size ahead only ever falls to a minimum or by a trade,
// so any place follows from that of the quote which joined last. Behind it, queues are not known, and count as endless.
func (m *Market) Reach(frame int, side book.Side, priceTicks int64, ahead float64) (volume, after float64) {
	f := &m.Frames[frame]
	past := priceTicks - Sign(side)*f.Best[side].PriceTicks
	ahead = within(past, ahead, f.Best[side].Size)
	if f.sides == nil {
		return 0, ahead
	}
	q := &f.sides[side]
	var queued float64
	for _, h := range q.hits {
		switch {
		case h.pastTicks == past && h.queued:
			queued += h.size
		case h.pastTicks >= past:
			volume += h.size
		}
	}
	volume += max(0, queued-ahead)
	after = max(0, ahead-queued)
	switch others := f.Best[side].Size - queued; {
	case past != 0:
	case m.ofOrders && others > q.ahead:
		// Cancellations fall evenly on those ahead of the quote and on those behind it.
		volume, after = max(volume, q.reached), after*q.ahead/others
	default:
		volume, after = max(volume, q.reached), min(after, q.ahead)
	}
	if frame+1 < len(m.Frames) {
		next := m.Frames[frame+1].Best[side]
		after = within(priceTicks-Sign(side)*next.PriceTicks, after, next.Size)
	}
	return volume, after
}

// within bounds the size ahead of a quote by what the best price shows.
func within(pastTicks int64, ahead, shown float64) float64 {
	switch {
	case pastTicks < 0:
		return 0
	case pastTicks == 0:
		return min(ahead, shown)
	}
	return ahead
}

// measure finds the market's own scales.
func (m *Market) measure() {
	const samples = 2000
	minute := max(1, int(time.Minute/m.Step))
	every := max(1, m.length()/samples)
	var sizes []float64
	var squares float64
	later := 0
	for n := range m.Frames {
		f := &m.Frames[n]
		share := float64(f.Steps) / float64(m.length())
		later = m.Later(n, minute, later)
		move := m.Frames[later].MidTicks() - f.MidTicks()
		squares += float64(share * move * move)
		m.SpreadTicks += float64(share * float64(f.SpreadTicks()))
		if (f.At+f.Steps)/every > f.At/every {
			sizes = append(sizes, f.Best[book.Buy].Size, f.Best[book.Sell].Size)
		}
	}
	slices.Sort(sizes)
	m.TouchSize = sizes[len(sizes)/2]
	m.Sigma = math.Sqrt(squares / (float64(minute) * m.Step.Seconds()))
	// A random walk takes (spread / sigma)^2 seconds to move by a spread.
	const soonest, latest = 10, 300 // seconds
	seconds := max(soonest, min(m.SpreadTicks*m.SpreadTicks/max(m.Sigma*m.Sigma, 1e-9), latest))
	m.Settling = max(1, int(0.7*seconds/m.Step.Seconds()))
}
