package replay

import (
	"fmt"
	"math"
	"time"

	"passiveimpact/book"
)

// Limits on what one day's backtest holds in memory.
const (
	maxUnits     = 1_000_000
	maxDecisions = 10_000_000
	maxStarts    = 100_000
	maxLooks     = 10_000 // decisions within one latency, each of which holds a view of the market
)

// Settings say which orders a backtest works. One starts at the window's start and every Horizon after it.
type Settings struct {
	Window   book.Window
	Size     float64 // of each order, in size units
	UnitSize float64 // of one quote
	Horizon  time.Duration
	Requote  time.Duration // between decisions
	Latency  time.Duration // a decision sees the book of this long ago
	Sides    []book.Side
	// LimitTicks, if set, is the worst price at which an order may trade.
	LimitTicks *int64
}

// Units returns the number of units in an order. The last may be smaller than the others.
func Units(size, unitSize float64) int { return int(math.Ceil(feedSize(size, unitSize))) }

// Validate reports the first impossible setting, by the name of its flag.
func (s Settings) Validate() error {
	length := s.Window.End - s.Window.Start
	switch {
	case !(s.Size > 0) || math.IsInf(s.Size, 0):
		return fmt.Errorf("--size %g: give the size of the order, such as 500 (shares, millions or contracts)", s.Size)
	case !(s.UnitSize > 0) || math.IsInf(s.UnitSize, 0):
		return fmt.Errorf("--unit-size %g: it must be a positive size", s.UnitSize)
	case s.Size/s.UnitSize > maxUnits:
		return fmt.Errorf("--size %g is over %d units of %g: raise --unit-size", s.Size, maxUnits, s.UnitSize)
	case s.Horizon <= 0:
		return fmt.Errorf("--horizon %s: give the time for each order, such as 300 or 5m", s.Horizon)
	case s.Horizon > length:
		return fmt.Errorf("--horizon %s does not fit in --window %s: shorten it, or widen the window",
			s.Horizon, s.Window)
	case s.Requote <= 0 || s.Requote > s.Horizon:
		return fmt.Errorf("--requote %s: it must be positive and no longer than --horizon %s", s.Requote, s.Horizon)
	case length/s.Horizon > maxStarts:
		return fmt.Errorf("--horizon %s starts over %d orders a day, which is the limit: lengthen it, or narrow --window",
			s.Horizon, maxStarts)
	case length/s.Requote > maxDecisions:
		return fmt.Errorf("--requote %s gives over %d decisions a day: use a longer one", s.Requote, maxDecisions)
	case s.Latency < 0 || s.Latency > time.Hour:
		return fmt.Errorf("--latency %s: it must be from 0 to 1h, such as 50ms", s.Latency)
	case s.Latency/s.Requote > maxLooks:
		return fmt.Errorf("--latency %s spans over %d decisions: shorten it, or lengthen --requote", s.Latency, maxLooks)
	case len(s.Sides) == 0 || len(s.Sides) > 2 || len(s.Sides) == 2 && s.Sides[0] == s.Sides[1]:
		return fmt.Errorf("--side: use sell, buy or both")
	}
	return nil
}

// Order is what became of one order under one strategy. Its prices are real ones, in ticks.
type Order struct {
	Strategy      int // its index
	Side          book.Side
	Start         time.Duration // since midnight
	FirstMidTicks float64
	Fills         []Fill  // they add up to the order's size
	QuotesPlaced  int     // keeping a place is no new quote
	MarketVolume  float64 // what others traded during its horizon, on both sides together
	// MarketVWAPTicks is the mean price of that volume, if there was any.
	MarketVWAPTicks float64
	// UnfilledSize is what a limit kept from trading. The last of Fills prices it as a market order at the end.
	UnfilledSize float64
	// ImpactTicks is what each size unit would have paid for the order's own impact. A replay cannot see that,
	// and leaves it to its caller.
	ImpactTicks float64
}

// Fill is one trade of an order.
type Fill struct {
	Time       time.Duration // since midnight
	PriceTicks float64       // of a market order, the mean
	Size       float64       // in size units
	Passive    bool
	BeyondSize float64 // the part of a market order that the displayed book could not take
	// KeptTicks is by how much the price beat the mid at each of book.KeptAfter after the fill.
	KeptTicks [book.KeptLags]float64
}

// Traded returns the fills that took place: all but the one that only prices UnfilledSize.
func (o *Order) Traded() []Fill {
	if o.UnfilledSize > 0 {
		return o.Fills[:len(o.Fills)-1]
	}
	return o.Fills
}

// ShortfallTicks returns by how much the order's mean price was worse than the first mid. Above 0 is a cost.
func (o *Order) ShortfallTicks() float64 {
	var lost, size float64
	for _, fill := range o.Fills {
		lost += float64(fill.Size * (o.FirstMidTicks - fill.PriceTicks))
		size += fill.Size
	}
	return float64(mirror(o.Side)) * lost / size
}

// VersusVWAPTicks returns by how much the order's mean price was worse than that of others' trades in its horizon,
// unless they made none.
func (o *Order) VersusVWAPTicks() (ticks float64, known bool) {
	driftTicks := float64(mirror(o.Side)) * (o.MarketVWAPTicks - o.FirstMidTicks)
	return o.ShortfallTicks() + driftTicks, o.MarketVolume > 0
}

// PassiveShare returns the part of the order that quotes filled.
func (o *Order) PassiveShare() float64 {
	var passive, size float64
	for _, fill := range o.Fills {
		size += fill.Size
		if fill.Passive {
			passive += fill.Size
		}
	}
	return passive / size
}

// TimeToFinish returns the time from the order's start to its last fill.
func (o *Order) TimeToFinish() time.Duration { return o.Fills[len(o.Fills)-1].Time - o.Start }

// Moment is the market and our quotes just after one decision.
type Moment struct {
	Time               time.Duration // since midnight
	BidTicks, AskTicks int64
	QuoteTicks         []float64 // by strategy; NaN where nothing stands
}
