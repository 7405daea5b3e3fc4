package levels

import (
	"math"
	"slices"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed"
)

// Aggressor says who crossed the spread.
type Aggressor uint8

// The aggressors.
const (
	Unflagged Aggressor = iota
	Buyer
	Seller
)

// Trade is a trade as the vendor gave it.
type Trade struct {
	TimeNs    int64
	Price     int64 // in steps
	Size      int64 // on the scale of the books' sizes; 0 if it is not known
	Line      int64 // 0 if the trade is not in the header's file
	Aggressor Aggressor
}

// cleanBook is a book that counts, with its prices in ticks.
type cleanBook struct {
	timeNs, line int64
	state        bookState
	levels       []book.Level
}

// flagCounts compare the trades' flags with the quote rule.
type flagCounts struct {
	flagged, agreeing, contradicting int64
}

// merger puts books, trades and the edges of feed gaps into one order.
//
// A gap starts at the last valid book, but shows only later. So what follows a valid book waits until another
// comes, or until the wait is itself a gap.
type merger struct {
	settings     event.Settings
	stepsPerTick int64
	out          output

	validNs     int64 // of the last valid book
	inGap       bool
	waiting     []cleanBook // invalid books
	trades      []Trade     // those from nextTrade on are waiting
	nextTrade   int
	lastTradeNs int64

	midHalfTicks feed.LaggedMid
	flags        flagCounts
}

func newMerger(settings event.Settings) merger {
	return merger{
		settings:     settings,
		validNs:      never,
		lastTradeNs:  never,
		midHalfTicks: feed.LaggedMid{Lag: settings.TradeLag},
	}
}

func (m *merger) queueTrade(trade Trade) {
	if m.nextTrade > len(m.trades)/2 {
		m.trades = append(m.trades[:0], m.trades[m.nextTrade:]...)
		m.nextTrade = 0
	}
	m.trades = append(m.trades, trade)
	m.lastTradeNs = trade.TimeNs
}

// nothingPrecedes reports whether a valid book of this time would be the very next row.
func (m *merger) nothingPrecedes(timeNs int64) bool {
	noGap := m.validNs != never && timeNs-m.validNs <= int64(m.settings.MaxGap)
	return noGap && len(m.waiting) == 0 && !m.hasTradeUntil(timeNs)
}

func (m *merger) hasTradeUntil(timeNs int64) bool {
	return m.nextTrade < len(m.trades) && m.trades[m.nextTrade].TimeNs <= timeNs
}

func (m *merger) noteValid(timeNs int64, inTicks []book.Level) {
	m.validNs = timeNs
	m.midHalfTicks.Add(timeNs, inTicks[0].PriceTicks+inTicks[len(inTicks)/2].PriceTicks)
}

func (m *merger) addBook(b *cleanBook) {
	mayBeGap := m.validNs != never && !m.inGap
	if mayBeGap && b.timeNs-m.validNs > int64(m.settings.MaxGap) {
		m.out.addMark(event.Halt, m.validNs, 0)
		m.inGap = true
	} else if mayBeGap && b.state != validBook {
		m.waiting = append(m.waiting, cleanBook{b.timeNs, b.line, b.state, slices.Clone(b.levels)})
		return
	}
	if len(m.waiting) > 0 {
		m.writeWaiting()
	}
	m.writeBook(b)
}

func (m *merger) writeWaiting() {
	for n := range m.waiting {
		m.writeBook(&m.waiting[n])
	}
	m.waiting = m.waiting[:0]
}

// writeBook writes a book, after the trades up to its time.
func (m *merger) writeBook(b *cleanBook) {
	untilNs := b.timeNs
	if b.state == rollMark {
		untilNs-- // a trade of that very time is the new contract's
	}
	for m.hasTradeUntil(untilNs) {
		m.writeTrade(int64(m.settings.Window.End))
	}
	switch b.state {
	case malformedBook:
		m.out.addMark(event.BadBook, b.timeNs, b.line)
		return
	case rollMark:
		m.out.addMark(event.Roll, b.timeNs, b.line)
		return
	case validBook:
		if m.inGap {
			m.out.addMark(event.Resume, b.timeNs, 0)
			m.inGap = false
		}
		m.noteValid(b.timeNs, b.levels)
	}
	copy(m.out.nextBook(len(b.levels)), b.levels)
	m.out.keepBook(b.timeNs, b.line, len(b.levels))
}

// addRoll writes all that the old contract has, and forgets its mid.
func (m *merger) addRoll(timeNs, line int64) {
	m.addBook(&cleanBook{timeNs: timeNs, line: line, state: rollMark})
	m.midHalfTicks = feed.LaggedMid{Lag: m.settings.TradeLag}
}

// finish writes all that waits. The flags of trades after the last book are not counted.
func (m *merger) finish() {
	m.writeWaiting()
	for m.nextTrade < len(m.trades) {
		m.writeTrade(math.MinInt64)
	}
	m.out.release()
}

// writeTrade signs and writes the next trade. Its flag is counted from the window's start to countUntilNs.
func (m *merger) writeTrade(countUntilNs int64) {
	trade := &m.trades[m.nextTrade]
	m.nextTrade++
	byRule := m.quoteRule(trade)
	if trade.Aggressor == Unflagged {
		m.out.addTrade(trade, byRule)
		return
	}
	byFlag := book.Buy
	if (trade.Aggressor == Buyer) != m.settings.SwapAggressor {
		byFlag = book.Sell
	}
	if int64(m.settings.Window.Start) < trade.TimeNs && trade.TimeNs <= countUntilNs {
		m.flags.add(byFlag, byRule)
	}
	m.out.addTrade(trade, byFlag)
}

// quoteRule returns the side that rested: the ask for a trade above the mid, the bid for one below it.
func (m *merger) quoteRule(trade *Trade) book.Side {
	midHalfTicks, known := m.midHalfTicks.At(trade.TimeNs)
	twiceMid := midHalfTicks * m.stepsPerTick
	switch {
	case !known || 2*trade.Price == twiceMid:
		return event.NoSide
	case 2*trade.Price > twiceMid:
		return book.Sell
	}
	return book.Buy
}

func (c *flagCounts) add(byFlag, byRule book.Side) {
	c.flagged++
	if byRule == byFlag {
		c.agreeing++
	} else if byRule != event.NoSide {
		c.contradicting++
	}
}
