package databento

import (
	"math"
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/finding"
	"passiveimpact/internal/feed"
	"passiveimpact/internal/feed/levels"
	"passiveimpact/internal/feed/orders"
)

// follower takes one instrument's records, and deals them to the days that are wanted.
type follower struct {
	reading *reading
	waiting []request // the days that have not begun, by date
	// more, if set, gives the next day once none waits, while the file has not been read through.
	more func(nowNs int64) []request

	nowNs      int64 // the latest time so far, since 1970
	turnNs     int64 // when a day next ends or begins
	midnightNs int64
	finished   bool
	// contract is the number of the last record's instrument, for a symbol that can change contract.
	contract uint32
	rolls    bool

	orders *orderFeed // one of these is nil
	levels *levelFeed
}

func (r *reading) newFollower(first *tradingDay) *follower {
	f := &follower{reading: r, rolls: !first.stock}
	if first.key.Schema == MBO {
		f.orders = &orderFeed{stream: r.router.Stream(), snapshotDate: noSnapshot}
	} else {
		f.levels = &levelFeed{}
		r.router.Count()
	}
	for _, p := range first.chain {
		r.byKey[p.trackKey] = f
	}
	r.followers = append(r.followers, f)
	r.active++
	return f
}

func (f *follower) take(r record, m *message, line int64) {
	f.nowNs = max(f.nowNs, m.timeNs)
	for f.nowNs >= f.turnNs && !f.finished {
		f.turn()
	}
	if f.rolls && r.instrument() != f.contract && !f.finished {
		f.changeContract(r.instrument(), line)
	}
	switch {
	case f.finished:
	case f.orders != nil:
		f.orders.take(r, m, f.nowNs-f.midnightNs, line)
	case f.levels.stream != nil:
		f.levels.take(r, m, f.nowNs-f.midnightNs, line)
	}
}

// changeContract marks a continuous symbol's roll, which comes at midnight in UTC, in the midst of a trading day.
func (f *follower) changeContract(contract uint32, line int64) {
	known := f.contract != 0 && (f.contract|contract)&madeUpID == 0
	f.contract = contract
	timeNs := f.nowNs - f.midnightNs
	switch {
	case !known:
	case f.orders != nil:
		*f.orders.stream.Next() = orders.Record{Action: orders.Roll, TimeNs: timeNs, Line: line}
	case f.levels.stream != nil:
		f.levels.stream.AddRoll(timeNs, line)
	}
}

// turn ends the day under way, and begins the next: one that is wanted, or the time until that.
func (f *follower) turn() {
	f.endLevels(nil)
	if len(f.waiting) == 0 && f.more != nil {
		f.waiting = f.more(f.nowNs)
	}
	switch {
	case len(f.waiting) == 0:
		f.finished = true
		f.reading.active--
		if f.orders != nil {
			f.orders.stream.End()
		}
	case f.nowNs < f.waiting[0].fromNs:
		f.turnNs = f.waiting[0].fromNs
		if f.orders != nil {
			f.orders.stream.Start(&orders.Day{})
		}
	default:
		f.begin(f.waiting[0])
		f.waiting = f.waiting[1:]
	}
}

func (f *follower) begin(day request) {
	f.turnNs = day.untilNs
	f.midnightNs = day.midnightNs
	job := f.reading.job
	if f.levels != nil {
		f.levels.begin(day, job)
		return
	}
	if day.startsEmpty() {
		f.orders.stream.End()
	}
	findings := day.ownFindings
	if day.tick != 0 {
		findings = day.findings
	}
	f.orders.stream.Start(&orders.Day{
		Header: day.header(), Settings: job.Settings(day.name), Findings: findings(),
		Prices: day.chain[0].prices(), Tick: day.tick,
		StartNs: day.fromNs - day.midnightNs, Open: job.Open,
		Done: func(sink event.Sink, fault error) error { return f.reading.done(day.position, sink, fault) },
	})
}

// finish ends every day, as spoilt if the files had a fault.
func (f *follower) finish(fault error) {
	f.nowNs, f.more = math.MaxInt64, nil
	for !f.finished {
		f.endLevels(fault)
		f.turn()
	}
}

func (f *follower) endLevels(fault error) {
	if f.levels == nil || f.levels.stream == nil {
		return
	}
	var sink event.Sink
	if fault == nil {
		sink, fault = f.levels.stream.Finish(event.Notes{Findings: f.levels.findings})
	}
	f.levels.stream = nil
	if f.reading.doneErr == nil {
		f.reading.doneErr = f.reading.done(f.levels.position, sink, fault)
	}
}

func (f *follower) flush() {
	if f.levels != nil && f.levels.stream != nil {
		f.levels.stream.Flush()
	}
}

const noSnapshot = math.MinInt64

// orderFeed turns MBO records into those of the order book.
type orderFeed struct {
	stream       *orders.Stream
	snapshotDate int64 // of the last record's snapshot, in days since 1970, or noSnapshot
}

var orderActions = [256]orders.Action{
	'A': orders.Add, 'M': orders.Modify, 'C': orders.Cancel, 'T': orders.Trade, 'F': orders.Fill, 'R': orders.Clear,
}

func (o *orderFeed) take(r record, m *message, timeNs, line int64) {
	if m.flags&(flagSnapshot|flagGap) != 0 {
		o.takeFlags(m, timeNs, line)
	} else {
		o.snapshotDate = noSnapshot
	}
	action := orderActions[m.action]
	switch {
	case m.action == 'N':
		return
	case usable(m.price, m.size) || action == orders.Cancel || action == orders.Clear:
	case action == orders.Modify: // to no price, as a market order has before an auction
		action = orders.Delete
	default:
		return
	}
	if action == orders.Add && m.flags&flagSnapshot != 0 {
		action = orders.Restate
	}
	next := o.stream.Next()
	next.TimeNs = timeNs
	next.ID = r.int64At(orderIDAt)
	next.Price = m.price
	next.Line = line
	next.Size = m.size
	next.Action = action
	next.Side = m.side
}

func (o *orderFeed) takeFlags(m *message, timeNs, line int64) {
	if m.flags&flagGap != 0 {
		*o.stream.Next() = orders.Record{Action: orders.Gap, TimeNs: timeNs, Line: line}
	}
	if m.flags&flagSnapshot == 0 {
		o.snapshotDate = noSnapshot
		return
	}
	// A snapshot replaces the book. Older files lack the record that says so.
	date := m.receivedNs / nsPerDay
	if date != o.snapshotDate {
		*o.stream.Next() = orders.Record{Action: orders.Clear, TimeNs: timeNs, Line: line}
	}
	o.snapshotDate = date
}

// levelFeed turns a day's MBP-10 records into books and trades.
type levelFeed struct {
	stream   *levels.Stream // nil between days
	position int
	file     string
	findings finding.List
	endNs    int64

	book []book.Level
	step int64 // the tick
	// hasStubs is for a US stock that trades above a dollar, and hasStrays for a day with a few prices off the tick.
	hasStubs, hasStrays bool
}

func (l *levelFeed) begin(day request, job event.Job) {
	header := day.header()
	header.Depth = mbpDepth
	if day.key.Schema == MBP1 {
		header.Depth = 1
	}
	for _, p := range day.chain {
		header.Depth = min(header.Depth, p.file.index.Depth)
	}
	settings := job.Settings(day.name)
	findings := day.findings()
	if settings.Tick == 0 {
		settings.Tick = float64(day.tick) / pricesPerUnit
		findings = findings.With(feed.FoundTick(settings.Tick))
	}
	settings.FindTick = false
	*l = levelFeed{
		stream:   levels.NewStream(levels.Day{Header: header, Settings: settings, Open: job.Open}),
		position: day.position, file: header.File, findings: findings, endNs: int64(settings.Window.End),
		book: make([]book.Level, 2*header.Depth),
	}
	l.step = levels.Steps(settings.Tick)
	l.hasStubs = day.chain[0].prices().USStock && !day.poll.Cheap
	if votes := day.poll.Counted(); l.step > 0 && day.tick%l.step == 0 && votes.Off(l.step) > 0 {
		l.hasStrays = true
		l.findings = l.findings.With(finding.New("stray-prices", finding.Note,
			"levels whose prices lie off the tick of %s were left out of the book", levels.PriceText(l.step)))
	}
}

var aggressors = [...]levels.Aggressor{
	book.Buy: levels.Buyer, book.Sell: levels.Seller, event.NoSide: levels.Unflagged,
}

func (l *levelFeed) take(r record, m *message, timeNs, line int64) {
	if m.flags&flagGap != 0 && timeNs <= l.endNs && !l.findings.Has(orders.IncompleteBook) {
		l.findings = l.findings.With(orders.GapFinding(l.file, line, time.Duration(timeNs)))
	}
	// A trade's record mostly shows the book before it, so no book is taken from it.
	if m.action == 'T' && usable(m.price, m.size) {
		l.stream.AddTrade(levels.Trade{
			TimeNs: timeNs, Price: m.price, Size: int64(m.size), Line: line, Aggressor: aggressors[m.side],
		})
	}
	if m.action == 'T' || m.action == 'F' {
		return
	}
	depth := len(l.book) / 2
	for d := range depth {
		l.book[d] = r.level(book.Buy, d)
		l.book[depth+d] = r.level(book.Sell, d)
	}
	if l.hasStrays || l.hasStubs && l.book[depth-1].PriceTicks < pricesPerUnit {
		l.dropStrays(l.book[:depth], book.Buy)
		l.dropStrays(l.book[depth:], book.Sell)
	}
	if r.unreadable() {
		l.book[0] = book.Level{Size: -1} // no well-formed book has it
	}
	l.stream.AddBook(timeNs, line, l.book)
}

// dropStrays takes out the levels that lie off the tick, such as a bid of $0.0001.
func (l *levelFeed) dropStrays(side []book.Level, of book.Side) {
	kept := slices.DeleteFunc(side, func(level book.Level) bool {
		stub := l.hasStubs && of == book.Buy && level.PriceTicks < pricesPerUnit
		return feed.Occupied(level) && (stub || l.hasStrays) && level.PriceTicks%l.step != 0
	})
	for d := len(kept); d < len(side); d++ {
		side[d] = book.Empty(of)
	}
}
