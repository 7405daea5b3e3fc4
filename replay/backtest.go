package replay

import (
	"math"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
)

// maxMoments bounds the trace of an order.
const maxMoments = 2000

// Backtester is the sink that works one day's orders, under every strategy at once.
type Backtester struct {
	venue      *venue
	settings   Settings
	strategies []Strategy
	size, unit float64 // in the feed's integers
	units      int

	startNs int64        // of the orders under way, or of those that could not start
	working [2][]working // by side and strategy; empty if no order is under way
	orders  []*Order
	unkept  []fillRef // in order of time
	trace   []Moment
}

// working is an order under way. What is left of its unit is in its quote.
type working struct {
	*Order
	policy   Policy
	reserve  float64 // the size after the unit at hand
	reserved int     // the units in that
}

type fillRef struct {
	order *Order
	index int
}

// NewBacktester returns a sink for the day that a header describes.
func NewBacktester(header event.Header, settings Settings, strategies []Strategy) (*Backtester, error) {
	err := settings.Validate()
	if err != nil {
		return nil, err
	}
	b := &Backtester{
		settings: settings, strategies: strategies,
		size: feedSize(settings.Size, header.SizeScale), unit: feedSize(settings.UnitSize, header.SizeScale),
		units: Units(settings.Size, settings.UnitSize), startNs: int64(settings.Window.Start - settings.Horizon),
	}
	b.venue = newVenue(header, b, len(strategies), b.unit, int64(settings.Window.Start))
	return b, nil
}

// Header returns the header of the day.
func (b *Backtester) Header() event.Header { return b.venue.header }

// Orders returns the orders that count, once Finish has returned: by start, then side, then strategy.
func (b *Backtester) Orders() []*Order { return b.orders }

// Trace returns the decisions of the first of those orders' start, on the first of the settings' sides.
func (b *Backtester) Trace() []Moment {
	if len(b.orders) == 0 {
		return nil
	}
	return b.trace
}

// Add implements event.Sink.
func (b *Backtester) Add(batch *event.Batch) error {
	v := b.venue
	v.add(batch)
	neededNs := min(v.lastBookNs, v.decisionNs-int64(b.settings.Latency))
	if v.lastBookNs > math.MinInt64 {
		b.noteKept(v.lastBookNs - longestLagNs - 1)
	}
	if len(b.unkept) > 0 {
		neededNs = min(neededNs, int64(b.unkept[0].fill().Time))
	}
	v.history.forget(neededNs)
	return nil
}

// Finish implements event.Sink. Orders that the day's rows do not outlast are dropped.
func (b *Backtester) Finish(event.Notes) error {
	b.venue.finish()
	b.noteKept(never)
	return nil
}

func (b *Backtester) decide(nowNs int64) (nextNs int64) {
	horizonNs := int64(b.settings.Horizon)
	if nowNs == b.startNs+horizonNs {
		b.endOrders(nowNs)
		if nowNs+horizonNs > int64(b.settings.Window.End) {
			return never
		}
		b.startOrders(nowNs)
	}
	for _, side := range b.settings.Sides {
		for index := range b.working[side] {
			b.act(nowNs, side, index)
		}
		b.venue.endDecision(side)
	}
	if len(b.orders) == 0 {
		b.noteMoment(nowNs)
	}
	return min(nowNs+int64(b.settings.Requote), b.startNs+horizonNs)
}

func (b *Backtester) startOrders(nowNs int64) {
	v := b.venue
	b.startNs = nowNs
	v.traded = 0
	if !v.touch.valid() {
		return
	}
	for _, side := range b.settings.Sides {
		for index, strategy := range b.strategies {
			order := &Order{
				Strategy: index, Side: side, Start: time.Duration(nowNs),
				FirstMidTicks: float64(v.touch.midHalfTicks(book.Sell)) / 2,
			}
			w := working{Order: order, policy: strategy.Start(side), reserve: b.size, reserved: b.units}
			b.working[side] = append(b.working[side], w)
		}
	}
}

// endOrders sends what is left of each order as one market order.
func (b *Backtester) endOrders(nowNs int64) {
	v := b.venue
	for _, side := range b.settings.Sides {
		for index, w := range b.working[side] {
			b.cross(nowNs, side, index, w.reserve)
			w.MarketVolume = v.traded * v.header.SizeScale
			b.orders = append(b.orders, w.Order)
		}
		b.working[side] = b.working[side][:0]
	}
}

// act makes one order's decision.
func (b *Backtester) act(nowNs int64, side book.Side, index int) {
	v := b.venue
	w := &b.working[side][index]
	q := &v.quotes[side][index]
	if q.left == 0 && w.reserved > 0 {
		q.left = b.unit
		w.reserved--
		if w.reserved == 0 {
			q.left = w.reserve
		}
		w.reserve -= q.left
	}
	if q.left == 0 || !v.open() {
		v.withdraw(side, index)
		return
	}
	action := w.policy.Act(State{
		Side: side, Elapsed: time.Duration(nowNs - b.startNs), Horizon: b.settings.Horizon,
		Units: b.units, UnitsLeft: w.reserved + 1,
	})
	priceTicks, stands := b.priceOf(action, side, nowNs)
	switch {
	case action.Move == Cross:
		b.cross(nowNs, side, index, 0)
	case !stands:
		v.withdraw(side, index)
	case v.stand(side, index, priceTicks):
		w.QuotesPlaced++
	}
}

// priceOf returns the price that an action wants, from the book that the decision can see.
func (b *Backtester) priceOf(action Action, side book.Side, nowNs int64) (priceTicks int64, stands bool) {
	seen, exists := b.venue.history.at(nowNs - int64(b.settings.Latency))
	switch {
	case !exists:
		return 0, false
	case action.Move == Join:
		return seen.ask(side), true
	case action.Move == Rest && !math.IsNaN(action.DepthTicks):
		return wantedPrice(seen.midHalfTicks(side), action.DepthTicks), true
	}
	return 0, false
}

// cross sends what is left of an order's unit, and some more, as a market order.
func (b *Backtester) cross(nowNs int64, side book.Side, index int, more float64) {
	v := b.venue
	size := v.quotes[side][index].left + more
	v.quotes[side][index].left = 0
	v.withdraw(side, index)
	if size > 0 {
		walk := v.walk(side)
		meanTicks, beyondShare := walk.price(size)
		volume := size * v.header.SizeScale
		fill := Fill{Time: time.Duration(nowNs), PriceTicks: meanTicks, Size: volume, BeyondSize: beyondShare * volume}
		b.addFill(side, index, fill)
	}
}

func (b *Backtester) filled(timeNs int64, side book.Side, index int, size float64) {
	v := b.venue
	priceTicks := float64(v.quotes[side][index].priceTicks)
	fill := Fill{Time: time.Duration(timeNs), PriceTicks: priceTicks, Size: size * v.header.SizeScale, Passive: true}
	b.addFill(side, index, fill)
}

// addFill takes a fill whose price is as a seller sees it.
func (b *Backtester) addFill(side book.Side, index int, fill Fill) {
	order := b.working[side][index].Order
	fill.PriceTicks *= float64(mirror(side))
	b.unkept = append(b.unkept, fillRef{order, len(order.Fills)})
	order.Fills = append(order.Fills, fill)
}

func (r fillRef) fill() *Fill { return &r.order.Fills[r.index] }

// noteKept completes the fills up to a time.
func (b *Backtester) noteKept(untilNs int64) {
	for len(b.unkept) > 0 && int64(b.unkept[0].fill().Time) <= untilNs {
		fill := b.unkept[0].fill()
		side := b.unkept[0].order.Side
		for lag, mid := range b.venue.history.midsAfter(int64(fill.Time), side) {
			fill.KeptTicks[lag] = float64(mirror(side))*fill.PriceTicks - mid
		}
		b.unkept = b.unkept[1:]
	}
}

// noteMoment adds a decision to the trace, or every so many of them in a long order.
func (b *Backtester) noteMoment(nowNs int64) {
	v := b.venue
	side := b.settings.Sides[0]
	every := 1 + int64(b.settings.Horizon/b.settings.Requote)/maxMoments
	decision := (nowNs - b.startNs) / int64(b.settings.Requote)
	if len(b.working[side]) == 0 || decision%every != 0 {
		return
	}
	moment := Moment{Time: time.Duration(nowNs), BidTicks: v.touch.bidTicks, AskTicks: v.touch.askTicks}
	for _, q := range v.quotes[side] {
		priceTicks := math.NaN()
		if q.priceTicks != nowhere {
			priceTicks = float64(mirror(side) * q.priceTicks)
		}
		moment.QuoteTicks = append(moment.QuoteTicks, priceTicks)
	}
	b.trace = append(b.trace, moment)
}
