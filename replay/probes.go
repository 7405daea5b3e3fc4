package replay

import (
	"cmp"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
)

// DefaultRequote is the time between decisions unless another is given.
const DefaultRequote = time.Second

// crossingEvery is how often market orders are priced. The spread changes too slowly for more to tell more.
const crossingEvery = 17 * time.Second

// newcomer is the index of the quote at the touch that keeps starting anew. It follows the probes.
const newcomer = book.TouchProbe + 1

var (
	probeDepths  = book.ProbeDepths()
	queueAgeEnds = book.QueueAgeEnds()
)

// Prober keeps a quote that never runs out of units at each of book.ProbeDepths and at the touch, on both sides.
type Prober struct {
	feed      *feed
	probes    *book.Probes
	taping    *taping
	startNs   int64
	endNs     int64
	requoteNs int64
	unit      float64 // in the feed's integers

	depthStep int64

	follows bool // its caller keeps the book

	left       [2][newcomer + 1]float64 // of each quote's unit
	volume     float64                  // the feed's, at the last decision
	step       step                     // the one under way
	fills      []probeFill              // not yet in the sums
	crossingNs int64                    // when market orders are next priced
	restartNs  int64                    // when the newcomer last started
	onFirst    [2]bool                  // by side, whether it is still on its first unit since then
	spans      spans
}

// step is the time from one decision to the next. It counts once the next one comes.
type step struct {
	startNs int64
	quoted  bool
	age     uint8 // the range in book.QueueAgeEnds that the newcomer is in
}

// probeFill waits until it is known that its step counts, and what it kept.
type probeFill struct {
	timeNs, stepNs int64
	priceTicks     int64
	size           float64
	side           book.Side
	probe, age     uint8
	first          bool // the newcomer was on its first unit
}

// NewProber returns a sink that probes the window of one day.
func NewProber(header event.Header, window book.Window, settings book.ProbeSettings) *Prober {
	settings.UnitSize = cmp.Or(settings.UnitSize, book.TraitsOf(header.Market, header.Traits).UnitSize)
	settings.Requote = cmp.Or(settings.Requote, DefaultRequote)
	blocks := (window.End - window.Start + book.BlockLength - 1) / book.BlockLength
	p := &Prober{
		probes:  &book.Probes{Settings: settings, Blocks: make([]book.ProbeBlock, blocks)},
		startNs: int64(window.Start), endNs: int64(window.End), requoteNs: int64(settings.Requote),
		unit: feedSize(settings.UnitSize, header.SizeScale), crossingNs: int64(window.Start),
		restartNs: int64(window.Start), onFirst: [2]bool{true, true}, depthStep: 1,
	}
	p.spans = newSpans(p.probes.Blocks, settings.Requote)
	p.feed = newFeed(header, p.unit, p.decide, p.startNs)
	queues := &p.feed.queues
	queues.reached = p.fill
	queues.firstCounted = marker
	for range newcomer + 1 {
		p.renew(book.Buy, queues.grow(book.Buy))
		p.renew(book.Sell, queues.grow(book.Sell))
	}
	queues.grow(book.Buy)
	queues.grow(book.Sell)
	p.taping = newTaping(p.feed, window, settings.Requote)
	return p
}

// SpaceOut multiplies every depth by a number of ticks. It must come before any row.
func (p *Prober) SpaceOut(ticks int) { p.depthStep = int64(ticks) }

// Probes returns the sums, which are whole once Finish has returned.
func (p *Prober) Probes() *book.Probes { return p.probes }

// Record gives a day its probes, its tape and its flow, once Finish has returned.
func (p *Prober) Record(day *book.Day) {
	day.Probes = p.probes
	p.taping.fill(day)
}

// Follow is for a caller that keeps the displayed book of a feed of orders anyway, which spares the prober a third of
// its work. The caller must then pass each row to Meet before it makes that row's edit, and each batch to Add after.
func (p *Prober) Follow(displayed event.Sides) {
	p.follows = true
	p.feed.displayed = displayed
}

// Meet takes row n of a batch: see Follow.
func (p *Prober) Meet(batch *event.Batch, n int) { p.feed.meet(batch, n) }

// Add implements event.Sink.
func (p *Prober) Add(batch *event.Batch) error {
	if !p.follows {
		p.feed.add(batch)
	}
	if len(p.fills) == 0 {
		p.feed.history.forget(p.feed.lastBookNs)
	}
	return nil
}

// Finish implements event.Sink.
func (p *Prober) Finish(event.Notes) error {
	p.feed.finish()
	p.countFills(never)
	p.spans.finish()
	p.taping.finish()
	return nil
}

func (p *Prober) blockAt(timeNs int64) *book.ProbeBlock {
	return &p.probes.Blocks[(timeNs-p.startNs)/int64(book.BlockLength)]
}

func (p *Prober) decide(nowNs int64) (nextNs int64) {
	f := p.feed
	if p.step.quoted {
		block := p.blockAt(p.step.startNs)
		block.Steps += 2 // one for each side
		block.TradedVolume += (f.volume - p.volume) * f.header.SizeScale
		p.spans.addStep(p.step.startNs - p.startNs)
	}
	p.volume = f.volume
	last := nowNs+p.requoteNs > p.endNs
	p.step = step{startNs: nowNs, quoted: f.open() && !last, age: p.ageNewcomer(nowNs)}
	p.countFills(nowNs - longestLagNs) // only these have all their markouts
	p.taping.decide(nowNs, p.step.quoted)
	// Every price follows from the touch, so while that stands still and nothing fills, every quote keeps its place.
	if !p.step.quoted || f.changed {
		p.requote(book.Buy)
		p.requote(book.Sell)
		f.changed = false
	}
	if last {
		return never
	}
	if p.step.quoted && nowNs >= p.crossingNs {
		p.priceCrossings(p.blockAt(nowNs))
		p.crossingNs = nowNs + int64(crossingEvery)
	}
	return nowNs + p.requoteNs
}

// ageNewcomer returns the newcomer's range of age at a decision, and starts it anew after the last.
func (p *Prober) ageNewcomer(nowNs int64) uint8 {
	for age, end := range queueAgeEnds {
		if nowNs-p.restartNs < int64(end) {
			return uint8(age)
		}
	}
	p.restartNs = nowNs
	p.onFirst = [2]bool{true, true}
	p.renew(book.Buy, newcomer)
	p.renew(book.Sell, newcomer)
	return 0
}

func (p *Prober) requote(side book.Side) {
	f := p.feed
	if !p.step.quoted {
		f.queues.withdrawAll(side)
		return
	}
	// These prices all lie above the bid, and none is below the first.
	quotes := f.queues.quotes[side]
	unread := f.queues.unread(side)
	atMid := (f.touch.midHalfTicks(side) + 1) >> 1 // wantedPrice at a depth of 0
	for n, depthTicks := range &probeDepths {
		quotes[n].place(atMid+int64(depthTicks)*p.depthStep, unread)
	}
	quotes[book.TouchProbe].place(f.touch.ask(side), unread)
	quotes[newcomer].place(f.touch.ask(side), unread)
	f.queues.nearest[side] = atMid
}

// fill trades a probe for at most what is left of its unit.
func (p *Prober) fill(timeNs int64, side book.Side, index int, size float64) {
	if index == marker { // it has no end of size, so that the tape serves a quote of any
		p.taping.step.Sides[side].Reached += int64(size)
		return
	}
	q := &p.feed.queues.quotes[side][index]
	left := &p.left[side][index]
	size = min(size, *left)
	*left -= size
	p.fills = append(p.fills, probeFill{
		timeNs: timeNs, stepNs: p.step.startNs, priceTicks: q.priceTicks, size: size,
		side: side, probe: uint8(index), age: p.step.age, first: p.onFirst[side],
	})
	if *left == 0 {
		p.onFirst[side] = p.onFirst[side] && index != newcomer
		p.renew(side, index)
	}
}

// renew gives a probe a new unit, which the next decision places.
func (p *Prober) renew(side book.Side, index int) {
	p.feed.queues.withdraw(side, index)
	p.left[side][index] = p.unit
	p.feed.changed = true
}

// countFills adds the fills up to a time to the sums, unless their step is still under way.
func (p *Prober) countFills(untilNs int64) {
	const batched = 64 // fewer are not worth moving the rest for
	if untilNs != never && (len(p.fills) < batched || p.fills[len(p.fills)/2].timeNs > untilNs) {
		return
	}
	var mids laterMids
	counted := 0
	for n, fill := range p.fills {
		if fill.timeNs > untilNs || fill.stepNs == p.step.startNs {
			break
		}
		if n == 0 || fill.timeNs != p.fills[n-1].timeNs || fill.side != p.fills[n-1].side {
			mids = p.feed.history.midsAfter(fill.timeNs, fill.side)
		}
		p.countFill(fill, &mids)
		counted++
	}
	p.fills = append(p.fills[:0], p.fills[counted:]...)
	if len(p.fills) > 0 {
		p.feed.history.forget(p.fills[0].timeNs)
	}
}

func (p *Prober) countFill(fill probeFill, mids *laterMids) {
	volume := fill.size * p.feed.header.SizeScale
	block := p.blockAt(fill.stepNs)
	switch fill.probe {
	case newcomer:
		block.NewVolume[fill.age] += volume
		if fill.first {
			block.FirstVolume[fill.age] += volume
			mids.addKept(&block.FirstKeptTicks[fill.age], fill.priceTicks, volume)
		}
		return
	case book.TouchProbe:
		block.OldVolume[fill.age] += volume
	}
	sums := &block.Quotes[fill.probe]
	sums.Volume += volume
	mids.addKept(&sums.KeptTicks, fill.priceTicks, volume)
	p.spans.addFill(fill.stepNs-p.startNs, fill.side, fill.probe, volume)
}

// priceCrossings notes what market orders of each size would cost now.
func (p *Prober) priceCrossings(block *book.ProbeBlock) {
	for _, side := range bothSides {
		mid := float64(p.feed.touch.midHalfTicks(side)) / 2
		block.Crossings++
		walk := p.feed.walk(side)
		for n := range book.CrossSizes {
			meanTicks, beyondShare := walk.price(p.unit * float64(int(1)<<n))
			block.CrossTicks[n] += mid - meanTicks
			block.CrossBeyond[n] += beyondShare
			if n == 0 {
				block.CrossSquares += float64((mid - meanTicks) * (mid - meanTicks))
			}
		}
	}
}
