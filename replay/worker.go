package replay

import (
	"math"
	"time"

	"passiveimpact/book"
)

// dust is the share of an order below which a size is the noise of binary fractions.
const dust = 1e-10

// Task is one order.
type Task struct {
	Side           book.Side
	Size, UnitSize float64 // in size units
	SizeScale      float64 // the size units in one of the feed's integers, which sizes are counted in
	Start, Horizon time.Duration
	Requote        time.Duration // between decisions
	// LimitTicks, if set, is the worst price at which it may trade.
	LimitTicks *int64
	// Amends says that the counterpart can take size off a quote in one step, as a Matcher can. Without that a quote
	// is lowered by cancelling it, which loses its place.
	Amends bool
}

// Sight is what a Worker is shown at a decision.
type Sight struct {
	// Market and AheadSize are for the policy, and as of the latency ago. Market is nil before the first valid book.
	Market    *MarketView
	AheadSize float64
	// The rest is the exchange's own present, which the policy is not told: whether a quote may stand,
	// and the best prices, which it may not reach.
	Open               bool
	BidTicks, AskTicks int64
}

// A Worker runs one order under a policy. Its caller calls Decide at each time that Due gives, reports fills and
// acknowledgements as they come, and after each of those sends on what Next returns.
//
// It never has more working than is left, however late the fills are reported.
type Worker struct {
	task   Task
	policy Policy
	units  int
	// These count the feed's integers.
	size, unit float64
	ledger

	due         time.Duration
	decided     time.Duration
	firstVolume float64 // others', at the first sight of the market; NaN before it
	taken       Taken
	market      *MarketView // of the last decision, for what a cross will take
	wish        wish
	placed      int
	stopped     bool
}

// wish is what the last decision has not yet been able to send.
type wish struct {
	crossSize float64
	requotes  bool // the quote is to become this one; with a size of 0, to go
	quote     restingQuote
}

// NewWorker returns a worker whose first decision is due at the task's start.
func NewWorker(task Task, policy Policy) *Worker {
	return &Worker{
		task: task, policy: policy, units: Units(task.Size, task.UnitSize),
		size: feedSize(task.Size, task.SizeScale), unit: feedSize(task.UnitSize, task.SizeScale),
		due: task.Start, firstVolume: math.NaN(),
	}
}

// Due returns the time of the next decision. The horizon is one, and others follow it for as long as any is left.
func (w *Worker) Due() time.Duration { return w.due }

// Left returns the size that has not been reported as filled.
func (w *Worker) Left() float64 { return w.left() * w.task.SizeScale }

func (w *Worker) left() float64 { return w.snap(w.size - w.filled) }

func (w *Worker) snap(size float64) float64 {
	if size < dust*w.size {
		return 0
	}
	return size
}

// Done reports whether the order is filled, or has stopped with nothing working.
func (w *Worker) Done() bool { return w.left() == 0 || w.stopped && w.snap(w.working()) == 0 }

// Quote returns the price and the size of the standing quote. With none the size is 0.
func (w *Worker) Quote() (priceTicks int64, size float64) {
	return mirror(w.task.Side) * w.quote.priceTicks, w.snap(w.quote.size) * w.task.SizeScale
}

// Stop withdraws the quote, and sends nothing else from then on.
func (w *Worker) Stop(now time.Duration) {
	w.decided = now
	w.stopped = true
	w.wish = wish{requotes: true}
}

// Decide makes a decision. It must not be earlier than Due, and any that were due in between are passed over.
func (w *Worker) Decide(now time.Duration, sight Sight) {
	end := w.task.Start + w.task.Horizon
	w.decided = now
	w.due = now + w.task.Requote
	if now < end {
		w.due = min(w.due, end)
	}
	w.see(sight.Market)
	w.wish = wish{requotes: true}
	// Market orders that are still on their way will most likely fill.
	left := w.snap(w.left() - w.crossing())
	if left == 0 || !sight.Open || w.stopped {
		return
	}
	present := touch{sight.BidTicks, sight.AskTicks}
	if now >= end {
		w.wish.crossSize = left
		if !w.allows(present.bid(w.task.Side)) {
			w.Stop(now)
		}
		return
	}
	w.follow(w.policy.Act(w.state(now, left, sight)), left, present)
}

func (w *Worker) see(m *MarketView) {
	w.market = m
	if m == nil {
		return
	}
	if math.IsNaN(w.firstVolume) {
		w.firstVolume = m.Volume
	}
	if len(w.taken.levels) > 0 {
		w.taken.Refresh(func(priceTicks int64) float64 { return m.Shown(1-w.task.Side, priceTicks) })
	}
}

func (w *Worker) state(now time.Duration, left float64, sight Sight) State {
	t := &w.task
	s := State{
		Side: t.Side, Elapsed: now - t.Start, Horizon: t.Horizon, Start: t.Start, Requote: t.Requote,
		Units: w.units, UnitsLeft: max(1, w.units-w.unitsDone(left)),
		Size: t.Size, UnitSize: t.UnitSize, Left: left * t.SizeScale,
		LimitTicks: t.LimitTicks, Market: sight.Market, Taken: &w.taken,
	}
	if sight.Market != nil {
		s.TradedSize = sight.Market.Volume - w.firstVolume
	}
	if w.snap(w.quote.size) > 0 && !w.doubtful {
		s.Quote = OwnQuote{mirror(t.Side) * w.quote.priceTicks, w.quote.size * t.SizeScale, sight.AheadSize}
	}
	return s
}

func (w *Worker) unitsDone(left float64) int { return int((w.size - left + dust*w.size) / w.unit) }

// unitLeft returns what is left of the unit at hand.
func (w *Worker) unitLeft(left float64) float64 {
	after := w.size - float64(float64(w.unitsDone(left)+1)*w.unit)
	return left - max(0, after)
}

// sizeOf returns a policy's size in the feed's integers, or a default if it gave none. It is at most what is left.
func (w *Worker) sizeOf(given, otherwise, left float64) float64 {
	if given > 0 {
		otherwise = feedSize(min(given, w.task.Size), w.task.SizeScale)
	}
	return min(otherwise, left)
}

// allows reports whether a price, as a seller sees it, is within the limit.
func (w *Worker) allows(priceTicks int64) bool {
	return w.task.LimitTicks == nil || priceTicks >= mirror(w.task.Side)**w.task.LimitTicks
}

// follow turns a policy's action into a wish.
func (w *Worker) follow(action Action, left float64, present touch) {
	if action == (Action{Move: Wait}) {
		return
	}
	side := w.task.Side
	var usualCross float64
	if action.Move == Cross {
		usualCross = w.unitLeft(left)
	}
	w.wish.crossSize = w.sizeOf(action.CrossSize, usualCross, left)
	if w.wish.crossSize > 0 && w.market != nil && !w.allows(w.market.touch().bid(side)) {
		// The nearest thing to crossing is then to rest at the limit.
		action = Action{Move: Rest, DepthTicks: math.Inf(-1), Size: max(action.Size, w.wish.crossSize*w.task.SizeScale)}
		w.wish.crossSize = 0
	}
	left = w.snap(left - w.wish.crossSize)
	priceTicks, stands := w.priceOf(action)
	if !stands || left == 0 {
		return
	}
	priceTicks = max(priceTicks, present.bid(side)+1)
	if !w.allows(priceTicks) {
		priceTicks = mirror(side) * *w.task.LimitTicks
	}
	usualSize := w.unitLeft(left)
	if action.Move == Stay {
		usualSize = w.quote.size
	}
	w.wish.quote = restingQuote{priceTicks, w.sizeOf(action.Size, usualSize, left)}
	unchanged := priceTicks == w.quote.priceTicks && math.Abs(w.wish.quote.size-w.quote.size) < dust*w.size
	w.wish.requotes = !unchanged || w.doubtful
}

// priceOf returns the price that an action wants, as a seller sees it, from the book that the policy saw.
func (w *Worker) priceOf(action Action) (priceTicks int64, stands bool) {
	switch {
	case w.market == nil:
	case action.Move == Join:
		return w.market.touch().ask(w.task.Side), true
	case action.Move == Rest && !math.IsNaN(action.DepthTicks):
		return wantedPrice(w.market.touch().midHalfTicks(w.task.Side), action.DepthTicks), true
	case action.Move == Stay:
		return w.quote.priceTicks, w.snap(w.quote.size) > 0
	}
	return 0, false
}

// wantedPrice returns floor(mid + depth + 0.5).
func wantedPrice(midHalfTicks int64, depthTicks float64) int64 {
	const furthest = 1 << 30 // a depth may be infinite, and a price in steps must stay an integer
	wholeMid := midHalfTicks >> 1
	rest := float64(midHalfTicks&1)/2 + depthTicks + 0.5
	return wholeMid + int64(math.Floor(max(-furthest, min(rest, furthest))))
}
