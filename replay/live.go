package replay

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
)

// LiveOrder is one order that is worked as the market comes. Its prices are in price units.
type LiveOrder struct {
	Side           book.Side
	Size, UnitSize float64 // in size units
	SizeStep       float64 // the least size that the market's rows can have
	Tick           float64
	Limit          *float64

	Start            time.Time // zero for the time of the first book
	Horizon, Requote time.Duration
	MaxGap           time.Duration // at a decision, nothing stands on a book that is older
	Filled           float64       // before a restart

	// Amends says that the counterpart takes size off a quote in one step: see Task.
	Amends bool
	// Simulate has the replay's matcher make the fills and the acknowledgements. Only then does a decision see
	// the market of Latency ago, since a real feed is late by itself.
	Simulate bool
	Latency  time.Duration

	// Send is given each instruction, from within the call that leads to it. It must not call the Live.
	Send func(Message)
	// Simulated, if set, is given each fill that Simulate makes.
	Simulated func(at time.Time, price, size float64, passive bool)
}

// Message is an Instruction in the caller's own terms.
type Message struct {
	Time time.Time
	ID   int
	Kind InstructionKind
	Size float64 // for a cancel, what was left of the quote
	// Price is that of a quote. For a cross it is the limit: the worst price that the book needs for its size.
	Price float64
}

// PriceLevel is one level of a book.
type PriceLevel struct{ Price, Size float64 }

// liveDepth is the most levels of a side that count.
const liveDepth = 50

// Live works one order with the very worker and rules of a backtest. It takes books, trades, its own fills and
// the clock, and sends instructions. It is not safe for concurrent use, and its memory does not grow.
//
// A decision is made once a later time arrives, or Clock reaches it. What arrives late counts from when it does.
type Live struct {
	order  LiveOrder
	policy Policy
	desk   *desk
	feed   *feed
	round  *round // nil until the start is known
	seat   *seat

	origin time.Time     // the midnight that durations count from
	now    time.Duration // the latest time that has arrived
	at     time.Duration // that of the instructions being sent

	// The newest book waits, since another of the same time replaces it, and trades of that time come before it.
	held             wholeBook
	holding          bool
	heldAt, heldFrom time.Duration // when it counts, and its own time
	validFrom        time.Duration // the own time of the last valid book

	filled, turnover float64 // since this Live began
	stopped          bool
}

// NewLive returns a Live that has sent nothing yet.
func NewLive(order LiveOrder, policy Policy) (*Live, error) {
	settings := Settings{
		Window: book.Window{End: order.Horizon}, Sides: []book.Side{order.Side},
		Size: order.Size, UnitSize: order.UnitSize, Horizon: order.Horizon, Requote: order.Requote, Latency: order.Latency,
	}
	switch err := settings.Validate(); {
	case err != nil:
		return nil, err
	case !(order.Tick >= 1e-9 && order.SizeStep > 0 && order.MaxGap > 0) || order.Send == nil:
		return nil, errors.New("a live order needs a Tick, a SizeStep, a MaxGap and Send")
	case !(order.Filled >= 0 && order.Filled <= order.Size):
		return nil, fmt.Errorf("--filled %g: it must be from 0 to the order's size, %g", order.Filled, order.Size)
	}
	header := event.Header{
		Traits: book.Traits{Feed: book.LevelFeed}, Depth: liveDepth,
		Tick: order.Tick, StepsPerTick: int64(math.Round(order.Tick * stepsPerUnit)), SizeScale: order.SizeStep,
	}
	l := &Live{order: order, policy: policy, held: make(wholeBook, 2*liveDepth), heldFrom: math.MinInt64}
	l.desk = newDesk(NewMatcher(header, order.UnitSize, Never, l.wake))
	l.feed = l.desk.matcher.feed
	return l, nil
}

// begin makes the order's round.
func (l *Live) begin(start time.Duration) {
	o := &l.order
	task := Task{
		Side: o.Side, Size: o.Size, UnitSize: o.UnitSize, SizeScale: o.SizeStep,
		Start: start, Horizon: o.Horizon, Requote: o.Requote, Amends: o.Amends || o.Simulate,
	}
	if o.Limit != nil {
		task.LimitTicks = new(LimitTicks(o.Side, *o.Limit, o.Tick))
	}
	var latency time.Duration
	if o.Simulate {
		latency = o.Latency
	}
	l.seat = &seat{worker: NewWorker(task, l.policy), send: l.send, simulated: o.Simulate}
	l.seat.worker.Filled(0, o.Filled+l.filled)
	l.seat.account = l.desk.matcher.Open(o.Side, l.matched)
	l.round = l.desk.newRound(task, latency)
	l.round.seats = []*seat{l.seat}
	l.feed.wakeNs = int64(l.round.next())
}

// matched takes a fill of the matcher. Unless that is simulating, it only keeps the quote's place.
func (l *Live) matched(fill Fill) {
	if !l.order.Simulate {
		return
	}
	l.count(fill.PriceTicks, fill.Size)
	if l.order.Simulated != nil {
		l.order.Simulated(l.origin.Add(fill.Time), Price(fill.PriceTicks, l.order.Tick), fill.Size, fill.Passive)
	}
}

func (l *Live) count(priceTicks, size float64) {
	l.filled += size
	l.turnover += float64(priceTicks * size)
	if l.seat != nil {
		l.seat.worker.Filled(priceTicks, size)
	}
}

func (l *Live) wake(now time.Duration) time.Duration {
	if l.stopped || l.Done() {
		return Never
	}
	l.at = now
	l.feed.setHalted(int64(now), !l.fresh(now))
	l.round.lookIfDue(now)
	if now == l.round.due {
		l.round.decide(now, l.feed.open())
	}
	return l.round.next()
}

func (l *Live) fresh(now time.Duration) bool { return now-l.validFrom <= l.order.MaxGap }

func (l *Live) send(in Instruction) {
	m := Message{Time: l.origin.Add(l.at), ID: in.ID, Kind: in.Kind, Size: tidy(in.Size)}
	switch in.Kind {
	case SendQuote:
		m.Price = Price(float64(in.PriceTicks), l.order.Tick)
	case SendCross:
		m.Price = Price(float64(l.worstTicks(in)), l.order.Tick)
	}
	l.order.Send(m)
}

// tidy drops the noise of binary fractions from a size, by keeping eleven digits.
func tidy(size float64) float64 {
	scale := math.Pow(10, 11-math.Ceil(math.Log10(max(size, 1e-9))))
	return math.Round(size*scale) / scale
}

// worstTicks returns the last price that a cross needs in the present book, within the order's own limit.
func (l *Live) worstTicks(in Instruction) int64 {
	side, sign := l.order.Side, mirror(l.order.Side)
	wanted := feedSize(in.Size, l.order.SizeStep)
	var worst int64 // as a seller sees it
	for _, level := range l.feed.lastValid(1 - side) {
		if wanted <= 0 || sign*level.PriceTicks == book.NoBidTicks {
			break
		}
		worst = sign * level.PriceTicks
		wanted -= float64(level.Size) - l.seat.account.taken.At(level.PriceTicks)
	}
	if wanted > 0 {
		worst--
	}
	if in.LimitTicks != nil {
		worst = max(worst, sign**in.LimitTicks)
	}
	return sign * worst
}

// arrive takes the time of an input, and returns it as a duration.
func (l *Live) arrive(t time.Time) (time.Duration, error) {
	const furthest = 48 * time.Hour
	if l.origin.IsZero() {
		first := cmp.Or(l.order.Start, t)
		if t.Sub(first).Abs() > furthest {
			return 0, fmt.Errorf("its time is over %s from the order's start, %s", furthest, first.Format(time.RFC3339))
		}
		l.origin = time.Date(t.Year(), t.Month(), t.Day(), 0, 0, 0, 0, t.Location())
		l.now = t.Sub(l.origin)
		if !l.order.Start.IsZero() {
			l.begin(l.order.Start.Sub(l.origin))
		}
	}
	own := t.Sub(l.origin)
	if (own - l.now).Abs() > furthest {
		return 0, fmt.Errorf("its time is over %s from the one before", furthest)
	}
	return own, nil
}

// advance makes the decisions before a time.
func (l *Live) advance(to time.Duration) {
	l.now = max(l.now, to)
	if l.holding && l.heldAt < l.now {
		l.release()
	}
	l.feed.wakeBefore(int64(l.now))
	l.at = l.now
}

// Clock makes the decisions up to a time, that one included.
func (l *Live) Clock(t time.Time) error {
	own, err := l.arrive(t)
	if err != nil {
		return err
	}
	l.advance(own)
	if l.holding {
		l.release()
	}
	l.feed.wakeBefore(int64(l.now) + 1)
	return nil
}

// Fill reports one of the order's own. It need not say of which instruction, and may come late.
func (l *Live) Fill(t time.Time, price, size float64) error {
	own, err := l.arrive(t)
	switch {
	case err != nil:
		return err
	case l.order.Simulate:
		return errors.New("it is a fill, and --simulate makes its own")
	case !(size > 0 && size < largest && math.Abs(price) < largest):
		return errors.New("a fill needs a price, and a size above 0")
	}
	priceTicks, _ := l.ticksOf(price)
	l.withdrawUnlessExplained(priceTicks, size, own)
	// Decisions that are overdue should know of it.
	l.count(priceTicks, size)
	l.advance(own)
	l.drain()
	return nil
}

// withdrawUnlessExplained cancels the quote before a fill is counted that it cannot be sure to have made: one that
// is reported after its acknowledgement, or that was traded by hand. The ledger would take that off the quote,
// which would then stand for more than it knows, and perhaps for more than is left. The next decision quotes anew.
func (l *Live) withdrawUnlessExplained(priceTicks, size float64, own time.Duration) {
	if l.seat == nil {
		return
	}
	w := l.seat.worker
	quoteTicks, quoteSize := w.Quote()
	tooLarge := feedSize(size, l.order.SizeStep) > w.working()+dust*w.size
	elsewhere := len(w.pending) == 0 && priceTicks != float64(quoteTicks)
	if quoteSize > 0 && (tooLarge || elsewhere) {
		l.at = max(l.now, own)
		w.wish = wish{requotes: true}
		l.seat.drain()
	}
}

// Acknowledge reports that an instruction has taken effect, and that all its fills have been reported: those of
// a cross, or of the quote that it replaced or cancelled.
func (l *Live) Acknowledge(t time.Time, id int) error {
	own, err := l.arrive(t)
	if err != nil {
		return err
	}
	// An id that has not been sent is of another run, and must not free what an overdue decision is about to send.
	sent := l.seat != nil && id <= l.seat.worker.lastID
	l.advance(own)
	if sent {
		l.seat.worker.Acknowledged(id)
	}
	l.drain()
	return nil
}

// drain sends what the last decision had to wait with, unless the book has gone bad since.
func (l *Live) drain() {
	if l.seat != nil && l.feed.valid && !(l.holding && !l.heldIsValid()) && l.fresh(l.now) {
		l.seat.drain()
	}
}

// Stop withdraws the quote at once, and sends nothing else from then on. Fills may still be reported.
func (l *Live) Stop() {
	l.stopped = true
	if l.seat != nil {
		l.at = l.now
		l.seat.worker.Stop(l.now)
		l.seat.drain()
	}
}

// Done reports whether the order is filled, or has ended with nothing working: by Stop, or at its limit.
func (l *Live) Done() bool { return l.seat != nil && l.seat.worker.Done() }

// Now returns the latest time that has arrived, or the zero time.
func (l *Live) Now() time.Time {
	if l.origin.IsZero() {
		return l.origin
	}
	return l.origin.Add(l.now)
}

// Start returns the order's, or the zero time while that is not known.
func (l *Live) Start() time.Time {
	if l.round == nil {
		return l.order.Start
	}
	return l.origin.Add(l.round.task.Start)
}

// Filled returns the size that has filled, with LiveOrder.Filled. The mean price leaves that out, and is nil if
// nothing else has.
func (l *Live) Filled() (size float64, meanPrice *float64) {
	if l.filled > 0 {
		meanPrice = new(Price(l.turnover/l.filled, l.order.Tick))
	}
	return tidy(l.order.Filled + l.filled), meanPrice
}
