package ticks

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/finding"
	"passiveimpact/internal/feed"
	"passiveimpact/internal/feed/levels"
	"passiveimpact/internal/input/stamp"
)

// builtDepth is the most levels that are displayed of a book that is built from their changes. Every row of a feed
// of levels carries its whole book.
const builtDepth = 30

// day is one instrument's trading day.
type day struct {
	*search
	*instrument
	date    book.Date
	fromNs  int64 // it lasts 24 hours from then
	parts   []part
	problem error
}

// quotes returns the part that has the day's own quotes.
func (d *day) quotes() part {
	for _, p := range slices.Backward(d.parts) {
		if p.Kinds&(bidRow|askRow) != 0 {
			return p
		}
	}
	return d.parts[0]
}

func (d *day) tickSteps() int64 { return d.ticks[d.quotes().Date] }

func (d *day) traits() book.Traits {
	index := d.quotes().file.index
	t := book.Traits{
		Vendor: "tick table", Feed: book.LevelFeed, Clock: "the files' time", SizeUnit: index.SizeUnit, UnitSize: 1,
	}
	var stated bool
	t.Multiplier, stated = feed.Multipliers(d.Multipliers).Of(d.name)
	if stated || ofContracts.MatchString(strings.ToLower(d.exchange)) {
		t.SizeUnit = "contracts"
	}
	if zone, err := time.LoadLocation(index.Zone); err == nil && index.Zone != "" {
		t.Clock = book.ClockOf(zone)
	}
	return t
}

// lotSize returns what the quotes' sizes are multiplied by.
func (d *day) lotSize() int64 {
	p := d.quotes()
	// Polygon may have rewritten its old files in shares. Quotes were of round lots, so nearly all then end in 00.
	inShares := p.file.index.Lots == testedLots && 10*p.RoundLots > 9*p.Rows
	switch {
	case d.LotSize != 0:
		return d.LotSize
	case p.file.index.Lots == noLots || p.Date >= sharesFrom || inShares:
		return 1
	}
	return 100
}

// player turns a day's rows into the books and trades of a stream.
type player struct {
	*day
	stream    *levels.Stream
	tickSteps int64 // in the rows' steps; 0 if the user gave the tick, and a price off it is an error
	divisor   int64 // from the rows' steps to the stream's
	decimals  int   // of the stream's sizes
	lot       int64
	strays    bool  // some prices lie off the tick that was found
	rounded   int64 // prices that were moved on to the grid

	venues venueBooks
	built  builtBook
	whole  []book.Level
}

func (d *day) play(ctx context.Context, job event.Job) (event.Sink, error) {
	if d.problem != nil {
		return nil, d.problem
	}
	if first := d.parts[0].file; first.index.Stream != nil {
		return playStream(first.File, d.name, job.Open)
	}
	p := d.newPlayer(job)
	var cursors []*cursor
	for _, part := range d.parts {
		cursors = append(cursors, d.newCursor(part, int64(part.Date-d.date)*stamp.DayNs))
	}
	for count := 1; ; count++ {
		c := earliest(cursors)
		// A day that began the evening before ends where the next one begins.
		if c == nil || d.fromNs < 0 && c.nowNs >= d.fromNs+stamp.DayNs {
			break
		}
		p.take(c)
		if count%rowsBetweenChecks == 0 && cmp.Or(ctx.Err(), p.stream.Err()) != nil {
			return nil, cmp.Or(ctx.Err(), p.stream.Err())
		}
	}
	for _, c := range cursors {
		if c.err != nil {
			return nil, c.err
		}
	}
	sink, err := p.stream.Finish(event.Notes{Findings: p.findings(), Dropped: d.dropped()})
	if err == levels.ErrNoValidBook {
		err = fmt.Errorf("%s, on %s: %w: check which columns are the bid and the ask", d.quotes().file, d.date, err)
	}
	return sink, err
}

func (d *day) newPlayer(job event.Job) *player {
	p := &player{day: d, divisor: 1, lot: d.lotSize()}
	index := d.quotes().file.index
	var highest int64
	var largest float64
	inOrder := false
	for _, part := range d.parts {
		highest = max(highest, part.Highest)
		largest = max(largest, part.Largest*float64(p.lot))
		p.decimals = max(p.decimals, part.Decimals)
		// Only a table with both kinds of row shows in which order they came within one time.
		inOrder = inOrder || part.Kinds&tradeRow != 0 && part.Kinds != tradeRow
	}
	// Prices must lie within a book's, and sizes must sum over a day without overflow.
	for highest/p.divisor >= book.NoAskTicks/4 {
		p.divisor *= 10
	}
	for p.decimals > 0 && largest*math.Pow10(p.decimals) > 1e15 {
		p.decimals--
	}
	settings := job.Settings(d.name)
	settings.FindTick = false
	settings.MaxGap = cmp.Or(settings.MaxGap, d.suited.MaxGap)
	if settings.Tick == 0 {
		p.tickSteps = max(d.tickSteps(), p.divisor)
		settings.Tick = float64(p.tickSteps) / levels.StepsPerUnit
		p.strays = slices.ContainsFunc(d.parts, func(part part) bool { return part.Votes.Off(p.tickSteps) > 0 })
	}
	header := event.Header{
		Market: Market, Traits: d.traits(), Symbol: d.name, Date: d.date, Generated: index.Generated,
		File: d.quotes().file.String(), SizeScale: math.Pow10(-p.decimals),
		Depth: cmp.Or(index.Depth, min(cmp.Or(settings.Depth, builtDepth), builtDepth)),
	}
	p.whole = make([]book.Level, 2*header.Depth)
	p.stream = levels.NewStream(levels.Day{
		Header: header, Settings: settings, Open: job.Open, ZeroIsEmpty: true, InOrder: inOrder, Divisor: p.divisor,
	})
	return p
}

// take plays a cursor's row, or all the rows of one message.
func (p *player) take(c *cursor) {
	r := c.row
	timeNs, line := c.nowNs, r.line
	switch {
	case r.isTrade():
		if timeNs >= p.fromNs && (!c.Summaries || r.kind&summary != 0) {
			trade := levels.Trade{TimeNs: timeNs, Price: p.inSteps(r.price[0]), Size: r.size[0].scaled(p.decimals)}
			if r.aggressor != levels.Unflagged && !c.oneSided() {
				trade.Aggressor = r.aggressor
			}
			p.stream.AddTrade(trade)
		}
		c.advance()
		return
	case r.kind&levelRow != 0:
		for message := r.order; c.row != nil && c.row.order == message; c.advance() {
			timeNs = c.nowNs
			p.built.take(c.row, p.levelsOf(c.row))
		}
		if !p.built.founded {
			return
		}
		p.built.display(p.whole)
	default:
		p.venues.take(r, p.levelsOf(r), p.whole)
		c.advance()
	}
	if timeNs >= p.fromNs {
		p.stream.AddBook(timeNs, line, p.whole)
	}
}

func (p *player) inSteps(price int64) int64 {
	if p.divisor == 1 {
		return price
	}
	return price / p.divisor
}

// levelsOf returns a row's bid and ask. One with a price or a size of 0 has the size 0.
// A stray price is moved on to the grid, away from the market.
func (p *player) levelsOf(r *row) (sides [2]book.Level) {
	for side := range book.Side(2) {
		price := r.price[side]
		if !r.has(side) || price <= 0 {
			continue
		}
		if p.strays && price%p.tickSteps != 0 {
			price += int64(side)*p.tickSteps - price%p.tickSteps // a bid down, and an ask, whose side is 1, up
			p.rounded++
		}
		sides[side] = book.Level{PriceTicks: p.inSteps(price), Size: r.size[side].scaled(p.decimals) * p.lot}
	}
	return sides
}

func (p *player) findings() (found finding.List) {
	note := func(code finding.Code, severity finding.Severity, format string, args ...any) {
		found = found.With(finding.New(code, severity, format, args...))
	}
	quotes := p.quotes()
	found = p.doubts
	if p.tickSteps != 0 {
		found = found.With(feed.FoundTick(float64(p.tickSteps) / levels.StepsPerUnit))
	}
	if p.rounded > 0 {
		found = found.With(feed.StrayPrices(p.rounded, float64(p.tickSteps)/levels.StepsPerUnit))
	}
	if quotes.Venues || quotes.file.index.Consolidated {
		remedy := ""
		if quotes.Venues {
			remedy = "; --venue takes one alone"
		}
		note("consolidated", finding.Caution, "the quotes are the best of several venues, which is no single queue, "+
			"so a real quote's place and fills will differ%s", remedy)
	}
	if quotes.file.index.Lots != noLots && p.LotSize == 0 {
		note("lot-size", finding.Note, "the quotes' sizes are taken as lots of %d; --lot-size overrules that", p.lot)
	}
	if _, stated := feed.Multipliers(p.Multipliers).Of(p.name); !stated && p.traits().SizeUnit == "contracts" {
		found = found.With(feed.NoMultiplier())
	}
	for _, part := range p.parts {
		if part.Backwards > 0 && !found.Has("sorted-rows") {
			note("sorted-rows", finding.Note, "%s has %d rows out of order, so the day was sorted", part.file, part.Backwards)
		}
		if count := part.Dropped[otherType]; count > 0 && !found.Has("other-types") {
			note("other-types", finding.Caution, "%s has rows (%d) whose type is none of BID, ASK and TRADE, which do not count: "+
				"if they are quotes or trades, give them those types", part.file, count)
		}
		if part.oneSided() {
			note("one-aggressor", finding.Caution, "every trade in %s names the same aggressor, so the quotes sign them", part.file)
		}
		if part.file.index.Unfiltered && !found.Has("unknown-conditions") {
			note("unknown-conditions", finding.Caution, "the trades' conditions in %s are in no known code, so all count: "+
				"remove auctions, late reports and trades off the exchange, which could not have hit a quote", part.file)
		}
	}
	return found
}

// dropped counts the rows of the day's own date that were left out.
func (d *day) dropped() (counts map[string]int64) {
	counts = map[string]int64{}
	for _, p := range d.parts {
		for reason, count := range p.Dropped {
			if count > 0 && p.Date == d.date {
				counts[dropWords[reason]] += count
			}
		}
	}
	return counts
}
