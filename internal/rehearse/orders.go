package rehearse

import (
	"math"
	"sort"
	"time"

	"passiveimpact/book"
	"passiveimpact/replay"
)

// Order is what became of one rehearsed order.
type Order struct {
	Fills []Fill
	// Unfilled is what a limit kept from trading. The last fill prices it as a market order at the end.
	Unfilled float64
}

// Fill is one trade of an order.
type Fill struct {
	Seconds, Size float64 // since the order's start
	// LostTicks is the later mid less the price, as a seller sees them. Over both sides the mid's own moves cancel,
	// so these add up to the shortfall, with a fraction of its noise.
	LostTicks  float64
	DepthTicks float64 // the price less the mid of its time
	BeyondSize float64
	Imbalance  float64 // of the book that the policy saw: see Frame.Imbalance
	Block      int16
	Passive    bool
}

// Trial says which orders to work.
type Trial struct {
	// Task gives their size, unit and horizon. Its limit, if it has one, is in ticks behind the first mid.
	Task   replay.Task
	Policy replay.Policy
	// Decisions is about how many may be made in all. Orders overlap as far as that allows.
	Decisions int
	// Starts, unless it is nil, tells the frames at which an order may start.
	Starts func(frame int) bool
}

// run is an order under way.
type run struct {
	Order
	side           book.Side
	worker         *replay.Worker
	startAt, endAt int32
	taken          replay.Taken
	quote          replay.Level // as a seller sees it; with no size, none stands
	ahead          float64
	oldAhead       float64 // at the frame before, or +Inf if it is newer
}

// stage holds what the orders of one trial share.
type stage struct {
	*Market
	Trial
	horizon int32
	fills   int
	view    replay.MarketView
	levels  []replay.Level
}

// Work rehearses a trial. It returns the purchase and the sale of each start. All trials take their starts from one
// sequence, which covers the market evenly wherever it is cut off.
func (m *Market) Work(t Trial) (orders []Order) {
	s := &stage{Market: m, Trial: t, horizon: int32((t.Task.Horizon + m.Step - 1) / m.Step)}
	s.Task.Requote, s.Task.SizeScale, s.Task.Amends = m.Step, m.SizeScale, true
	length := m.Frames[m.Own].At
	// Starts much closer than the market takes to settle would only repeat one another.
	starts := max(fewestOrders, 4*int(length)/m.Settling)
	for n := 1; n <= starts && s.wantsMore(len(orders), t.Decisions); n++ {
		_, share := math.Modf(float64(n) * math.Phi) // multiples of the golden ratio leave the most even gaps
		at := int32(share * float64(length))
		first := m.frameAt(at)
		if t.Starts != nil && !t.Starts(first) {
			continue
		}
		for side := range book.Side(2) {
			r := s.start(&m.Frames[first], at, side)
			for frame := first; r.worker.Left() > 0 && m.Frames[frame].At <= r.endAt; frame++ {
				s.play(&r, frame)
			}
			orders = append(orders, r.Order)
		}
	}
	return orders
}

const fewestOrders = 16

// wantsMore lets a trial pass its decisions, several times over, while it has too few fills to tell their cost.
func (s *stage) wantsMore(orders, decisions int) bool {
	const mostOrders, decisionsPerFill, mostOverrun = 4096, 100, 5
	switch {
	case orders < fewestOrders || orders >= mostOrders:
		return orders < fewestOrders
	case s.fills < decisions/decisionsPerFill:
		return s.Decisions > -mostOverrun*decisions
	}
	return s.Decisions > 0
}

// frameAt returns the frame that holds a step.
func (m *Market) frameAt(at int32) int {
	return sort.Search(len(m.Frames), func(n int) bool { return m.Frames[n].At > at }) - 1
}

func (s *stage) start(f *Frame, at int32, side book.Side) run {
	task := s.Task
	task.Side, task.Start = side, time.Duration(at)*s.Step
	if task.LimitTicks != nil {
		// Each side counts from its own side of a half tick.
		midTicks := int64(math.Ceil(float64(Sign(side)) * f.MidTicks()))
		task.LimitTicks = new(Sign(side) * (midTicks - *task.LimitTicks))
	}
	return run{side: side, worker: replay.NewWorker(task, s.Policy), startAt: at, endAt: at + s.horizon}
}

// play makes an order's decisions during a frame: at its first step, and at any after a market order. In the quiet
// steps between, a policy would mostly do the same again.
func (s *stage) play(r *run, frame int) {
	f := &s.Frames[frame]
	s.Decisions--
	s.Frames[f.Seen].View(&s.view, replay.MarketLevels)
	for at := max(f.At, r.startAt); at < min(f.At+f.Steps, r.endAt); at++ {
		if !s.decide(r, frame, at) {
			break
		}
	}
	if r.endAt < f.At+f.Steps {
		s.decide(r, frame, r.endAt)
		r.Unfilled = r.worker.Left()
		s.cross(r, frame, r.endAt, replay.Instruction{Size: r.Unfilled})
		return
	}
	if r.quote.Size == 0 {
		return
	}
	r.oldAhead = r.ahead
	var volume float64
	volume, r.ahead = s.Reach(frame, r.side, r.quote.PriceTicks, r.ahead)
	if volume > 0 {
		size := min(volume, r.quote.Size)
		r.quote.Size -= size
		s.record(r, frame, f.At+f.Steps, float64(r.quote.PriceTicks), Fill{Size: size, Passive: true})
	}
}

// decide reports whether the order crossed.
func (s *stage) decide(r *run, frame int, at int32) (crossed bool) {
	f := &s.Frames[frame]
	r.taken.Refresh(func(priceTicks int64) float64 { return shownAt(f, 1-r.side, priceTicks) })
	sight := replay.Sight{
		Market: &s.view, AheadSize: r.ahead, Open: true,
		BidTicks: f.Best[book.Buy].PriceTicks, AskTicks: f.Best[book.Sell].PriceTicks,
	}
	if int(f.Seen) != frame {
		sight.AheadSize = r.oldAhead
	}
	best := s.view.Best(r.side)
	sight.AheadSize = within(r.quote.PriceTicks-Sign(r.side)*best.PriceTicks, sight.AheadSize, best.Size)
	r.worker.Decide(min(time.Duration(at)*s.Step, time.Duration(r.startAt)*s.Step+s.Task.Horizon), sight)
	for in, ok := r.worker.Next(); ok; in, ok = r.worker.Next() {
		switch {
		case in.Kind == replay.SendCross:
			s.cross(r, frame, at, in)
			crossed = true
		case in.Kind == replay.SendCancel:
			r.quote.Size = 0
		case in.Lowers:
			r.quote.Size = in.Size
		default:
			r.quote = replay.Level{PriceTicks: Sign(r.side) * in.PriceTicks, Size: in.Size}
			r.ahead, r.oldAhead = math.Inf(1), math.Inf(1)
		}
		r.worker.Acknowledged(in.ID)
	}
	return crossed
}

// shownAt knows only the best price for sure. What was taken behind it is remembered for as long as it lies there.
func shownAt(f *Frame, side book.Side, priceTicks int64) float64 {
	best := f.Best[side]
	return within(Sign(side)*(priceTicks-best.PriceTicks), math.Inf(1), best.Size)
}

func (s *stage) cross(r *run, frame int, at int32, in replay.Instruction) {
	if in.Size == 0 {
		return
	}
	s.levels = s.Frames[frame].Levels(1-r.side, s.levels[:0], math.MaxInt)
	fill := r.taken.Cross(r.side, s.levels, in.Size, in.LimitTicks)
	if fill.Size > 0 {
		s.record(r, frame, at, float64(Sign(r.side))*fill.PriceTicks, Fill{Size: fill.Size, BeyondSize: fill.BeyondSize})
	}
}

// record sets a fill against the mid once the market has well settled, or at the order's end if that is sooner.
func (s *stage) record(r *run, frame int, at int32, priceTicks float64, fill Fill) {
	const settlings = 4
	sign := float64(Sign(r.side))
	later := s.frameAt(min(at+settlings*int32(s.Settling), r.endAt))
	fill.Seconds = min(time.Duration(at-r.startAt)*s.Step, s.Task.Horizon).Seconds()
	fill.LostTicks = float64(sign*s.Frames[later].MidTicks()) - priceTicks
	fill.DepthTicks = priceTicks - float64(sign*s.Frames[frame].MidTicks())
	fill.Imbalance = s.Frames[s.Frames[frame].Seen].Imbalance(r.side)
	fill.Block = s.Frames[frame].Block
	r.Fills = append(r.Fills, fill)
	r.worker.Filled(sign*priceTicks, fill.Size)
	s.Decisions--
	s.fills++
}
