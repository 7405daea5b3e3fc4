package orders

import (
	"cmp"
	"fmt"
	"math"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/finding"
	"passiveimpact/internal/feed"
)

const (
	defaultDepth = 10
	// maxHeldRecords is how many records may wait for their prices to show the tick.
	maxHeldRecords = 16_384
)

// Day describes one symbol-day of a stream.
type Day struct {
	// Header needs only what the vendor knows. The depth, the tick and the scale of sizes are filled in.
	Header   event.Header
	Settings event.Settings
	Prices   Prices
	// Tick, if it is not 0, is the tick that the day's prices are known to show, in the vendor's unit.
	// Settings.Tick overrides it. With neither, the first prices decide, and the day may end in a *OtherTick.
	Tick int64
	// StartNs is when the orders that rest from the day before are submitted.
	StartNs int64
	// Findings are the vendor's own doubts. It may add to them until the day ends.
	Findings finding.List

	// Open is nil for a day that is only passed through, on the way to a later one. Done is then not called.
	Open func(event.Header) (event.Sink, error)
	// Done gets the finished sink, or the fault that spoilt the day. An error from it ends the Router's work.
	Done func(sink event.Sink, fault error) error
}

// OtherTick is the fault of a day whose first prices suggested another tick than all do. Read it again with this one.
type OtherTick struct {
	Tick int64 // in the vendor's unit
}

func (*OtherTick) Error() string { return "the later prices show another tick than the first ones" }

// session is a Day under way.
type session struct {
	*Day
	book    orderBook
	held    []Record // those that wait for the tick
	first   Poll     // of their prices
	started bool
	guessed bool // the tick is that of the first prices
	fault   error
	lost    bool // the fault cost the book its orders
}

func newSession(day *Day) *session {
	s := &session{Day: day}
	s.book.prices = day.Prices
	s.book.depth = cmp.Or(day.Settings.Depth, defaultDepth)
	s.book.sides[book.Sell].side = book.Sell
	s.book.nowNs = math.MinInt64
	s.book.deletedSide = event.NoSide
	s.book.doubts.endNs = cmp.Or(int64(day.Settings.Window.End), math.MaxInt64)
	return s
}

// take applies the next records, or holds them until the tick is clear.
func (s *session) take(records []Record, batch *event.Batch) {
	if !s.started {
		s.held = append(s.held, records...)
		if s.Open != nil && s.Tick == 0 && s.Settings.Tick == 0 && !s.showsTick(records) {
			return
		}
		records = s.start()
	}
	s.apply(records, batch)
}

// showsTick takes the prices of some held records, and reports whether there is no point in waiting for more.
func (s *session) showsTick(records []Record) bool {
	for _, r := range records {
		if (r.Action == Add || r.Action == Restate || r.Action == Modify) && r.Side != event.NoSide && r.Size > 0 {
			s.first.Add(s.Prices, r.Side, r.Price)
		}
	}
	tick := s.first.Tick()
	return len(s.held) >= maxHeldRecords || tick != 0 && tick <= s.Prices.cent()
}

// start settles the tick, opens the sink, and returns the held records.
func (s *session) start() []Record {
	held := s.held
	s.held = nil
	s.started = true
	if s.Open == nil {
		return held
	}
	tick := s.Tick
	if s.Settings.Tick != 0 {
		var whole bool
		tick, whole = s.Prices.Steps(s.Settings.Tick)
		if !whole {
			s.fault = fmt.Errorf("--tick %g: the prices in %s are multiples of %s, so the tick must be one too",
				s.Settings.Tick, s.Header.File, s.Prices.text(1))
			return held
		}
	}
	s.guessed = tick == 0
	s.book.tick = cmp.Or(tick, s.first.Tick(), s.Prices.cent())
	s.book.grid = feed.NewGrid(s.book.tick)

	header := s.Header
	header.Depth = s.book.depth
	header.Complete = true
	header.Tick = s.Prices.Value(s.book.tick)
	header.StepsPerTick = s.book.tick
	header.SizeScale = 1
	sink, err := s.Open(header)
	s.fault = err
	if err == nil {
		s.book.sink = sink
	}
	return held
}

// apply goes on after a fault in the rows, with no sink, since the next day may need the orders.
func (s *session) apply(records []Record, batch *event.Batch) {
	if s.lost {
		return
	}
	b := &s.book
	b.batch = batch
	for n := range records {
		b.apply(&records[n])
	}
	b.flush()
	if s.fault == nil {
		s.fault = b.sinkErr
	}
	tooLarge := s.checkSize()
	if tooLarge != nil {
		s.lose(tooLarge)
	}
	if s.fault != nil {
		b.sink = nil
	}
}

func (s *session) lose(fault error) {
	s.fault = fault
	s.lost = true
	s.book = orderBook{}
}

// checkTick refuses a tick that more than a few stray prices lie off, and a guess that all the prices do not bear out.
func (s *session) checkTick() error {
	b := &s.book
	shown := b.poll.Tick()
	switch {
	case shown == 0:
	case s.guessed && shown != b.tick:
		return &OtherTick{Tick: shown}
	case s.Settings.Tick != 0 && shown%b.tick != 0:
		return s.errorf(b.firstStray.line, "with the price %s, the book of %s needs a tick of %s, not %s: "+
			"give the right one with --tick, or leave that flag out to have it found",
			s.Prices.text(b.firstStray.price), s.Header.Symbol, s.Prices.text(feed.GCD(shown, b.tick)), s.Prices.text(b.tick))
	}
	return nil
}

func (s *session) checkSize() error {
	b := &s.book
	switch {
	case b.orders.Len() > MaxBookOrders:
		return s.errorf(b.line, "over %d orders rest in the book of %s, which is the limit: "+
			"check that the file still has its cancellations", MaxBookOrders, s.Header.Symbol)
	case max(len(b.sides[book.Buy].ranks), len(b.sides[book.Sell].ranks)) > MaxPrices:
		return s.errorf(b.line, "orders rest at over %d prices on one side of %s, which is the limit: "+
			"check that the file still has its cancellations", MaxPrices, s.Header.Symbol)
	}
	return nil
}

func (s *session) errorf(line int64, format string, args ...any) error {
	return fmt.Errorf("%s, record %d: %s", s.Header.File, line, fmt.Sprintf(format, args...))
}

// drain writes the rows that still wait for a later record.
func (s *session) drain(batch *event.Batch) {
	if !s.started {
		s.apply(s.start(), batch)
	}
	s.book.batch = batch
	s.book.settleTrade()
	s.book.settleSnapshot()
	s.apply(nil, batch)
}

// finish tells Done of a drained day. A fault of the whole file comes before the day's own.
func (s *session) finish(fileFault error) error {
	if s.Open == nil {
		return nil
	}
	fault := cmp.Or(fileFault, s.fault)
	if fault == nil {
		fault = s.checkTick()
	}
	if fault == nil {
		findings := s.Findings.With(s.book.doubts.findings(s.Header)...)
		if s.Settings.Tick == 0 {
			findings = findings.With(feed.FoundTick(s.Prices.Value(s.book.tick)))
		}
		if s.book.strays > 0 {
			findings = findings.With(feed.StrayPrices(s.book.strays, s.Prices.Value(s.book.tick)))
		}
		fault = s.book.sink.Finish(event.Notes{Findings: findings})
	}
	if fault != nil {
		return s.Done(nil, fault)
	}
	return s.Done(s.book.sink, nil)
}
