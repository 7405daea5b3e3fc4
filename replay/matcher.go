package replay

import (
	"math"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
)

// Never is the time of a call that is not to come.
const Never = time.Duration(never)

// Matcher is the sink that stands quotes in a day's recorded flow, and makes their fills.
type Matcher struct {
	feed     *feed
	accounts [2][]*Account // by side and index in the queues; nil where one has closed
	moved    [2]bool       // a quote of the side was placed or withdrawn since the queues were surveyed
}

// NewMatcher returns a matcher for the day that a header describes. A trade with no size counts as unitSize.
//
// Its accounts may be used only from within wake, which is called after all rows at or before first, and then at
// each time that it returns, up to the day's last book row.
func NewMatcher(header event.Header, unitSize float64, first time.Duration, wake func(now time.Duration) time.Duration) *Matcher {
	m := &Matcher{}
	m.feed = newFeed(header, feedSize(unitSize, header.SizeScale), func(nowNs int64) int64 {
		next := wake(time.Duration(nowNs))
		m.survey()
		return int64(next)
	}, int64(first))
	m.feed.queues.reached = m.fill
	return m
}

// Add implements event.Sink.
func (m *Matcher) Add(batch *event.Batch) error {
	m.feed.add(batch)
	return nil
}

// Finish implements event.Sink.
func (m *Matcher) Finish(event.Notes) error {
	m.feed.finish()
	return nil
}

func (m *Matcher) survey() {
	for _, side := range bothSides {
		if m.moved[side] {
			m.feed.queues.survey(side)
			m.moved[side] = false
		}
	}
}

// fill trades a quote for at most what is left of it.
func (m *Matcher) fill(timeNs int64, side book.Side, index int, size float64) {
	a := m.accounts[side][index]
	size = min(size, a.left)
	priceTicks := mirror(side) * m.feed.queues.quotes[side][index].priceTicks
	a.left -= size
	if a.left == 0 {
		a.cancel()
	}
	scale := m.feed.header.SizeScale
	a.filled(Fill{Time: time.Duration(timeNs), PriceTicks: float64(priceTicks), Size: size * scale, Passive: true})
}

// An Account is one order's dealings with a Matcher: its one quote, and what its market orders have taken.
// Accounts do not meet: each trades as if it were alone.
type Account struct {
	matcher *Matcher
	side    book.Side
	index   int
	filled  func(Fill)

	left  float64 // of its quote, in the feed's integers
	taken Taken
	bids  []Level // scratch
}

// Open returns an account, whose fills are passed to filled. Their KeptTicks are not yet known.
func (m *Matcher) Open(side book.Side, filled func(Fill)) *Account {
	a := &Account{matcher: m, side: side, filled: filled}
	for a.index < len(m.accounts[side]) && m.accounts[side][a.index] != nil {
		a.index++
	}
	if a.index == len(m.accounts[side]) {
		m.accounts[side] = append(m.accounts[side], nil)
		m.feed.queues.grow(side)
	}
	m.accounts[side][a.index] = a
	return a
}

// Close withdraws the account's quote for good.
func (a *Account) Close() {
	a.cancel()
	a.matcher.accounts[a.side][a.index] = nil
}

// Execute carries out an instruction at once. A quote stands at its price whatever the book shows.
// A market order needs there to have been a valid book.
func (a *Account) Execute(in Instruction) {
	f := a.matcher.feed
	switch in.Kind {
	case SendCancel:
		a.cancel()
	case SendCross:
		a.cross(in)
	case SendQuote:
		a.left = feedSize(in.Size, f.header.SizeScale)
		if !in.Lowers {
			f.place(a.side, a.index, mirror(a.side)*in.PriceTicks)
			a.matcher.moved[a.side] = true
		}
	}
}

func (a *Account) cancel() {
	a.left = 0
	a.matcher.feed.queues.withdraw(a.side, a.index)
	a.matcher.moved[a.side] = true
}

func (a *Account) stands() bool {
	return a.matcher.feed.queues.quotes[a.side][a.index].priceTicks != nowhere
}

// AheadSize returns the size that must trade before the account's quote does. It is +Inf with no quote, and for one
// whose price has never been displayed.
func (a *Account) AheadSize() float64 {
	if !a.stands() {
		return math.Inf(1)
	}
	f := a.matcher.feed
	ahead := f.ahead(a.side, a.index)
	if ahead == unseen {
		return math.Inf(1)
	}
	return float64(ahead) * f.header.SizeScale
}

// Refresh is for each decision: size that the account has taken, and that the book no longer shows, is forgotten.
func (a *Account) Refresh() {
	f := a.matcher.feed
	a.taken.Refresh(func(priceTicks int64) float64 {
		return float64(f.shownAt(1-a.side, mirror(1-a.side)*priceTicks))
	})
}

func (a *Account) cross(in Instruction) {
	f := a.matcher.feed
	size := feedSize(in.Size, f.header.SizeScale)
	// No more levels are needed than hold the size, on top of all that has been taken.
	wanted := size + a.taken.total()
	a.bids = a.bids[:0]
	for _, level := range f.lastValid(1 - a.side) {
		if wanted <= 0 || mirror(a.side)*level.PriceTicks == book.NoBidTicks {
			break
		}
		a.bids = append(a.bids, Level{level.PriceTicks, float64(level.Size)})
		wanted -= float64(level.Size)
	}
	fill := a.taken.Cross(a.side, a.bids, size, in.LimitTicks)
	fill.Time = in.Time
	fill.Size *= f.header.SizeScale
	fill.BeyondSize *= f.header.SizeScale
	if fill.Size > 0 {
		a.filled(fill)
	}
}
