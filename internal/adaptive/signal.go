// Package adaptive learns, from a market's tapes, a policy that looks at the book.
//
// A regression turns what can be seen into one figure: how far the mid is about to move. That and the spread make
// a regime. The tapes then tell, for each regime and way of resting, what fills and what follows; and a dynamic
// programme over the time, the amount left, the regime and the place in the queue finds what each is worth.
// At a decision the policy prices market orders from the real book against those values.
//
// All of it is written for a sale, and learnt from both sides. Costs are ticks against the mid some time later,
// for each share of the whole order. A product inside float64(...) forbids a fused multiply-add, so that every
// processor learns the same policy.
package adaptive

import (
	"math"

	"passiveimpact/book"
	"passiveimpact/replay"
)

// Signal foretells the mid, and sorts markets into regimes.
type Signal struct {
	TouchSize   float64           `json:"touch_size"`
	SpreadTicks float64           `json:"spread"`
	Weights     [features]float64 `json:"weights"`
	// Spreads has the classes of spread, from the narrowest.
	Spreads []SpreadClass `json:"spreads"`
}

// SpreadClass is a range of spreads, and the classes of drift within it.
type SpreadClass struct {
	FromTicks  int64     `json:"from"`
	DriftEdges []float64 `json:"drift_edges"`
}

const features = 8

// squash keeps a block print or an empty queue from deciding the fit.
func squash(x float64) float64 { return x / (1 + math.Abs(x)) }

// describe returns the features of a market. Each changes its sign with the market's mirror image.
func (s *Signal) describe(v *replay.MarketView) (x [features]float64) {
	bid := math.Log(v.Best(book.Buy).Size / s.TouchSize)
	ask := math.Log(v.Best(book.Sell).Size / s.TouchSize)
	// The imbalance, near balance and far from it; and whether either side is thin, or thick, in its own right.
	x[0] = squash(bid - ask)
	x[1] = squash((bid - ask) / 4)
	x[2] = squash(bid+2) - squash(ask+2)
	x[3] = squash(bid-0.5) - squash(ask-0.5)
	// Signed volume and the mid's own moves, each over seconds and over a minute.
	for n := range v.Flow {
		x[4+n] = squash(v.Flow[n] / s.TouchSize)
		x[6+n] = squash(v.MoveTicks[n] / s.SpreadTicks)
	}
	return x
}

func (s *Signal) weigh(x *[features]float64) (ticks float64) {
	for n, weight := range &s.Weights {
		ticks += float64(weight * x[n])
	}
	return ticks
}

// drift returns how far the real mid is expected to rise.
func (s *Signal) drift(v *replay.MarketView) (ticks float64) {
	x := s.describe(v)
	return s.weigh(&x)
}

func (s *Signal) driftClasses() int { return len(s.Spreads[0].DriftEdges) + 1 }

func (s *Signal) regimes() int { return len(s.Spreads) * s.driftClasses() }

func (s *Signal) spreadClass(spreadTicks int64) int {
	class := len(s.Spreads) - 1
	for class > 0 && spreadTicks < s.Spreads[class].FromTicks {
		class--
	}
	return class
}

// regime takes a drift as a seller sees it.
func (s *Signal) regime(spreadTicks int64, driftTicks float64) int {
	class := s.spreadClass(spreadTicks)
	drift := 0
	for _, edge := range s.Spreads[class].DriftEdges {
		if driftTicks > edge {
			drift++
		}
	}
	return class*s.driftClasses() + drift
}
