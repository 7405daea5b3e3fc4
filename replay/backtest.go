package replay

import (
	"cmp"
	"math"
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
)

// maxMoments bounds the trace of an order.
const maxMoments = 2000

// Backtester is the sink that works one day's orders, under every strategy at once.
type Backtester struct {
	desk *desk
	feed *feed
	// upcoming returns the orders that start next, if any do.
	upcoming func() (Trial, bool)
	coming   *contest   // from upcoming, until its first look
	running  []*contest // by start

	orders      []*Order
	interrupted int
	unkept      []fillRef // in order of time
	trace       []Moment
}

// A Trial is the orders of one start: one for each side and strategy. Its settings' Window is not used.
type Trial struct {
	Start      time.Duration
	Settings   Settings
	Strategies []Strategy
	// Ended, if set, is given the orders if they count. Their KeptTicks are known once Finish has returned.
	Ended func([]*Order)
}

// contest is a trial under way.
type contest struct {
	*round
	Trial
	orders []*Order // one for each seat; none if the market was not open at the start
	trace  []Moment
	ended  bool

	// The feed's counts at the start.
	breaks           int
	volume, turnover float64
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
	start := settings.Window.Start - settings.Horizon
	b := newBacktester(header, settings.UnitSize, func() (Trial, bool) {
		start += settings.Horizon
		return Trial{Start: start, Settings: settings, Strategies: strategies}, start+settings.Horizon <= settings.Window.End
	})
	b.desk.narrowFor(strategies)
	return b, nil
}

// NewTrials returns a sink that works orders of any starts, sizes and lengths, which may overlap.
// Each trial's settings must be valid. A trade with no size counts as unitSize.
func NewTrials(header event.Header, unitSize float64, trials []Trial) *Backtester {
	trials = slices.Clone(trials)
	slices.SortStableFunc(trials, func(a, b Trial) int {
		return cmp.Compare(a.Start-a.Settings.Latency, b.Start-b.Settings.Latency)
	})
	var strategies []Strategy
	for _, trial := range trials {
		strategies = append(strategies, trial.Strategies...)
	}
	b := newBacktester(header, unitSize, func() (next Trial, exists bool) {
		if len(trials) == 0 {
			return next, false
		}
		next, trials = trials[0], trials[1:]
		return next, true
	})
	b.desk.narrowFor(strategies)
	return b
}

func newBacktester(header event.Header, unitSize float64, upcoming func() (Trial, bool)) *Backtester {
	b := &Backtester{upcoming: upcoming}
	b.desk = newDesk(NewMatcher(header, unitSize, Never, b.wake))
	b.feed = b.desk.matcher.feed
	b.prepareNext()
	if b.coming != nil {
		b.feed.wakeNs = int64(b.coming.next())
	}
	return b
}

// Header returns the header of the day.
func (b *Backtester) Header() event.Header { return b.feed.header }

// Orders returns the orders that count, once Finish has returned: by start, then side, then strategy.
// It leaves out those that were given to a Trial's Ended.
func (b *Backtester) Orders() []*Order { return b.orders }

// Interrupted returns how many orders of each strategy do not count, since the latest book was invalid at their start
// or their end, or a halt, a feed gap or a change of contract touched them.
func (b *Backtester) Interrupted() int { return b.interrupted }

// Trace returns the decisions of the first of Orders' start, on the first of the settings' sides.
func (b *Backtester) Trace() []Moment { return b.trace }

// Add implements event.Sink.
func (b *Backtester) Add(batch *event.Batch) error {
	f := b.feed
	f.add(batch)
	neededNs := f.lastBookNs
	if f.lastBookNs > math.MinInt64 {
		b.noteKept(f.lastBookNs - longestLagNs - 1)
	}
	if len(b.unkept) > 0 {
		neededNs = min(neededNs, int64(b.unkept[0].fill().Time))
	}
	f.history.forget(neededNs)
	return nil
}

// Finish implements event.Sink. Orders that the day's rows do not outlast are dropped.
func (b *Backtester) Finish(event.Notes) error {
	b.feed.finish()
	b.noteKept(never)
	return nil
}

func (b *Backtester) prepareNext() {
	b.coming = nil
	trial, exists := b.upcoming()
	if !exists {
		return
	}
	s := trial.Settings
	task := Task{
		Size: s.Size, UnitSize: s.UnitSize, SizeScale: b.feed.header.SizeScale,
		Start: trial.Start, Horizon: s.Horizon, Requote: s.Requote, LimitTicks: s.LimitTicks, Amends: true,
	}
	b.coming = &contest{round: b.desk.newRound(task, s.Latency), Trial: trial}
}

func (b *Backtester) wake(now time.Duration) (next time.Duration) {
	for b.coming != nil && b.coming.next() == now {
		b.running = append(b.running, b.coming)
		b.prepareNext()
	}
	next = Never
	if b.coming != nil {
		next = b.coming.next()
	}
	running := b.running[:0]
	for _, c := range b.running {
		b.step(c, now)
		if !c.ended {
			running = append(running, c)
			next = min(next, c.next())
		}
	}
	b.running = running
	return next
}

func (b *Backtester) step(c *contest, now time.Duration) {
	c.lookIfDue(now)
	if now != c.due {
		return
	}
	if now == c.Start {
		b.start(c)
	}
	if now == c.Start+c.task.Horizon {
		b.end(c, now)
		return
	}
	c.decide(now, b.feed.open())
	if len(b.orders) == 0 && len(c.seats) > 0 && c.Ended == nil {
		b.noteMoment(c, now)
	}
	if !slices.ContainsFunc(c.seats, func(s *seat) bool { return !s.worker.Done() }) && (len(b.orders) > 0 || c.Ended != nil) {
		// Only the end is left to see.
		c.lookDue = Never
		c.due = c.Start + c.task.Horizon
	}
}

func (b *Backtester) start(c *contest) {
	f := b.feed
	c.breaks = f.breaks
	c.volume = f.volume
	c.turnover = f.turnover
	if !f.open() {
		return
	}
	for _, side := range c.Settings.Sides {
		for index, strategy := range c.Strategies {
			order := &Order{
				Strategy: index, Side: side, Start: c.Start, FirstMidTicks: float64(f.touch.midHalfTicks(book.Sell)) / 2,
			}
			task := c.task
			task.Side = side
			worker := NewWorker(task, strategy.Start(side))
			account := b.desk.matcher.Open(side, func(fill Fill) {
				worker.Filled(fill.PriceTicks, fill.Size)
				b.unkept = append(b.unkept, fillRef{order, len(order.Fills)})
				order.Fills = append(order.Fills, fill)
			})
			c.orders = append(c.orders, order)
			c.seats = append(c.seats, &seat{worker: worker, account: account, simulated: true})
		}
	}
}

// end has what is left of each order sent as one market order, if the orders count.
func (b *Backtester) end(c *contest, now time.Duration) {
	f := b.feed
	c.ended = true
	counts := len(c.seats) > 0 && f.open() && f.breaks == c.breaks
	if counts && c.lookDue != Never {
		c.decide(now, true)
	}
	for n, s := range c.seats {
		order := c.orders[n]
		order.QuotesPlaced = s.worker.placed
		order.MarketVolume = (f.volume - c.volume) * f.header.SizeScale
		if order.MarketVolume > 0 {
			order.MarketVWAPTicks = (f.turnover - c.turnover) / (f.volume - c.volume)
		}
		// What a limit has kept from trading is priced as if it crossed now, or else a limit would hide losses.
		order.UnfilledSize = s.worker.Left()
		if counts && order.UnfilledSize > 0 {
			s.account.Execute(Instruction{Time: now, Kind: SendCross, Size: order.UnfilledSize})
		}
		s.account.Close()
	}
	switch {
	case !counts:
		b.interrupted += len(c.Settings.Sides)
	case c.Ended != nil:
		c.Ended(c.orders)
	default:
		if len(b.orders) == 0 {
			b.trace = c.trace
		}
		b.orders = append(b.orders, c.orders...)
	}
}

func (r fillRef) fill() *Fill { return &r.order.Fills[r.index] }

// noteKept completes the fills up to a time.
func (b *Backtester) noteKept(untilNs int64) {
	for len(b.unkept) > 0 && int64(b.unkept[0].fill().Time) <= untilNs {
		fill := b.unkept[0].fill()
		side := b.unkept[0].order.Side
		for lag, mid := range b.feed.history.midsAfter(int64(fill.Time), side) {
			fill.KeptTicks[lag] = float64(float64(mirror(side))*fill.PriceTicks) - mid
		}
		b.unkept = b.unkept[1:]
	}
}

// noteMoment adds a decision to the trace, or every so many of them in a long order.
func (b *Backtester) noteMoment(c *contest, now time.Duration) {
	every := 1 + c.task.Horizon/c.task.Requote/maxMoments
	if (now-c.Start)/c.task.Requote%every != 0 {
		return
	}
	moment := Moment{Time: now, BidTicks: b.feed.touch.bidTicks, AskTicks: b.feed.touch.askTicks}
	for _, s := range c.seats[:len(c.Strategies)] {
		quoteTicks := math.NaN()
		if priceTicks, size := s.worker.Quote(); size > 0 {
			quoteTicks = float64(priceTicks)
		}
		moment.QuoteTicks = append(moment.QuoteTicks, quoteTicks)
	}
	c.trace = append(c.trace, moment)
}
