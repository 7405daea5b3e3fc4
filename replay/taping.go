package replay

import (
	"math"
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/tape"
)

const (
	// marker is the index of the quote that joins the touch anew at every decision. It follows the newcomer.
	marker = newcomer + 1
	// behindEvery is how often the levels behind the best are taped. They only price market orders that pass the best.
	behindEvery = 2 * time.Minute
	// mostPrints is how many of a day's largest trades are kept.
	mostPrints = 128
	// dayBytes is about the most that a day's tape takes. A busier day is taped in stretches of stretchSteps, spread
	// over its window: a plan learns more from parts of several days than from the whole of one.
	dayBytes, stretchSteps = 150 << 10, 600
)

// taping writes a Prober's day as a tape, and sums its flow by the minute.
type taping struct {
	feed   *feed
	writer *tape.Writer
	step   tape.Step // the one under way
	breaks int
	steps  int64 // in the window
	paused bool  // between two stretches

	decidedNs, behindNs int64 // the last decision, and when the levels behind are next taped

	flow              book.Flow
	startNs, minuteNs int64 // the window's start, and the end of the minute under way
	minuteMid         int64 // at its start, in half ticks; book.NoMove if the market was not open
	minuteBreaks      int
	leastPrint        float64
}

func newTaping(f *feed, window book.Window, requote time.Duration) *taping {
	header := tape.Header{Start: window.Start, Step: requote, SizeScale: f.header.SizeScale, OfOrders: !f.ofLevels()}
	minutes := (window.End - window.Start + time.Minute - 1) / time.Minute
	t := &taping{
		feed: f, writer: tape.NewWriter(header), step: tape.Step{Index: -1}, decidedNs: math.MinInt64,
		steps:    int64((window.End - window.Start) / requote),
		behindNs: int64(window.Start), startNs: int64(window.Start), minuteNs: int64(window.Start),
		flow: book.Flow{Signed: make([]float64, minutes), Volume: make([]float64, minutes)},
	}
	f.traded = t.addTrade
	f.queues.taped = &t.step.Sides
	return t
}

// decide ends a step. The next counts only if it is quoted.
func (t *taping) decide(nowNs int64, quoted bool) {
	f, s := t.feed, &t.step
	s.Index++
	if nowNs >= t.minuteNs {
		t.endMinutes(nowNs)
	}
	if t.paused && !t.mayResume() {
		s.Open = f.open()
		return
	}
	pauses := s.Index%stretchSteps == 0 && t.overBudget()
	// A step in which nothing happened is left out, and the reader tells it from the gap.
	quiet := f.lastBookNs <= t.decidedNs && s.Traded == [3]int64{}
	unbroken := quoted == s.Open && f.breaks == t.breaks
	if quiet && unbroken && !pauses && !t.paused {
		t.decidedNs = nowNs
		return
	}
	for _, side := range bothSides {
		if f.queues.quotes[side][marker].priceTicks != nowhere {
			s.Sides[side].Ahead = f.ahead(side, marker)
		}
		if f.touch.valid() {
			s.Best[side] = f.lastValid(side)[0]
		}
	}
	s.Open = f.open()
	s.Broken = f.breaks != t.breaks || t.paused
	s.Age = t.ageOfBest(nowNs)
	if s.Open && nowNs >= t.behindNs && f.header.Depth > 1 {
		s.Behind = [2][]book.Level{t.behind(book.Buy), t.behind(book.Sell)}
		t.behindNs = nowNs + int64(behindEvery)
	}
	t.writer.Add(s, (pauses || !quoted) && s.Open)
	t.paused = pauses
	t.begin(nowNs, quoted && !pauses)
}

// overBudget allows a fifth of the day's bytes in advance, since the open is the busiest time.
func (t *taping) overBudget() bool {
	return int64(len(t.writer.Bytes())) > dayBytes/5+dayBytes*t.step.Index/max(t.steps, 1)
}

// mayResume reports whether a stretch begins. What happened during the pause is then forgotten.
func (t *taping) mayResume() bool {
	s := &t.step
	if s.Index%stretchSteps != 0 || t.overBudget() {
		return false
	}
	s.Traded = [3]int64{}
	return true
}

// ageOfBest is for trying a latency. Where a book has many levels, only the moves of its best prices are timed.
func (t *taping) ageOfBest(nowNs int64) time.Duration {
	f := t.feed
	if changes := f.history.changes; len(changes) > 0 && changes[len(changes)-1].timeNs > t.decidedNs {
		return time.Duration(nowNs - changes[len(changes)-1].timeNs)
	}
	if f.header.Depth == 1 && f.touch.valid() {
		return time.Duration(nowNs - f.lastBookNs)
	}
	return Never
}

func (t *taping) behind(side book.Side) []book.Level {
	const most = 29
	levels := t.feed.lastValid(side)[1:]
	occupied := 0
	for occupied < min(len(levels), most) && mirror(side)*levels[occupied].PriceTicks != book.NoAskTicks {
		occupied++
	}
	return levels[:occupied]
}

func (t *taping) begin(nowNs int64, quoted bool) {
	f, s := t.feed, &t.step
	t.decidedNs = nowNs
	t.breaks = f.breaks
	f.queues.taped = &s.Sides
	if t.paused {
		f.queues.taped = nil
	}
	s.Behind = [2][]book.Level{}
	s.Traded = [3]int64{}
	for _, side := range bothSides {
		s.Sides[side] = tape.Side{Hits: s.Sides[side].Hits[:0]}
		q := &f.queues.quotes[side][marker]
		q.priceTicks = nowhere
		f.queues.counted[side] = noPrices
		if quoted {
			q.place(f.touch.ask(side), f.queues.unread(side))
			q.ahead = s.Best[side].Size
			f.queues.count(side, q.priceTicks)
		}
	}
}

// finish writes the last decision, so that the tape has its whole length.
func (t *taping) finish() {
	s := &t.step
	if s.Index < 0 || !s.Open || t.writer.LastIndex() == s.Index {
		return
	}
	last := tape.Step{Index: s.Index, Open: true, Broken: t.paused, Best: s.Best}
	for _, side := range bothSides {
		if t.paused { // the day's last price is wanted all the same
			last.Best[side] = t.feed.lastValid(side)[0]
		}
		last.Sides[side].Ahead = last.Best[side].Size
	}
	t.writer.Add(&last, true)
}

func (t *taping) endMinutes(nowNs int64) {
	f := t.feed
	mid := int64(book.NoMove)
	if f.open() {
		mid = f.touch.midHalfTicks(book.Sell)
	}
	for ; t.minuteNs <= nowNs; t.minuteNs += int64(time.Minute) {
		move := mid - t.minuteMid
		if mid == book.NoMove || t.minuteMid == book.NoMove || f.breaks != t.minuteBreaks {
			move = book.NoMove
		}
		if t.minuteNs > t.startNs {
			t.flow.MoveHalfTicks = append(t.flow.MoveHalfTicks, move)
		}
		t.minuteMid = mid
		t.minuteBreaks = f.breaks
	}
}

func (t *taping) addTrade(timeNs int64, resting book.Side, size float64) {
	t.step.Traded[resting] += int64(size)
	minute := (timeNs - t.startNs - 1) / int64(time.Minute)
	flow := &t.flow
	if timeNs <= t.startNs || minute >= int64(len(flow.Volume)) || !t.step.Open {
		return
	}
	size *= t.feed.header.SizeScale
	flow.Volume[minute] += size
	if resting == event.NoSide {
		return
	}
	signed := float64(float64(mirror(resting)) * size)
	flow.Signed[minute] += signed
	flow.Trades++
	if size > t.leastPrint {
		flow.PrintMinutes = append(flow.PrintMinutes, minute)
		flow.PrintSizes = append(flow.PrintSizes, signed)
		if len(flow.PrintSizes) == 2*mostPrints {
			t.prunePrints()
		}
	}
}

// prunePrints keeps no more than mostPrints, in their order.
func (t *taping) prunePrints() {
	flow := &t.flow
	if len(flow.PrintSizes) <= mostPrints {
		return
	}
	var room [2 * mostPrints]float64
	sizes := room[:0]
	for _, signed := range flow.PrintSizes {
		sizes = append(sizes, math.Abs(signed))
	}
	slices.Sort(sizes)
	t.leastPrint = sizes[len(sizes)-mostPrints-1]
	kept := 0
	for n, signed := range flow.PrintSizes {
		if math.Abs(signed) > t.leastPrint {
			flow.PrintMinutes[kept], flow.PrintSizes[kept] = flow.PrintMinutes[n], signed
			kept++
		}
	}
	flow.PrintMinutes, flow.PrintSizes = flow.PrintMinutes[:kept], flow.PrintSizes[:kept]
}

// fill gives a day its tape, and the flow of its whole minutes.
func (t *taping) fill(day *book.Day) {
	t.prunePrints()
	flow := t.flow
	minutes := len(flow.MoveHalfTicks)
	flow.Signed, flow.Volume = flow.Signed[:minutes], flow.Volume[:minutes]
	day.Tape = slices.Clone(t.writer.Bytes()) // without its spare room
	day.Flow = flow
}
