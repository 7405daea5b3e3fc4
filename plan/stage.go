package plan

import (
	"math"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"passiveimpact/internal/impact"
	"passiveimpact/internal/rehearse"
	"passiveimpact/replay"
)

// About how many decisions go into the rehearsal of each kind of policy.
const (
	adaptiveDecisions = 100_000
	fixedDecisions    = 30_000
	screenDecisions   = 6_000 // of a simple policy that may not be chosen
)

// dayDoubt is how far, in spreads, one day's cost lies from the long run's in ways that its own hours do not show.
const dayDoubt = 0.03

// stage is the tapes of a calibration, made ready for rehearsing an order.
type stage struct {
	*problem
	tapes *rehearse.Market
	task  replay.Task
	// starts and learns, unless they are nil, tell the frames that are near the order's time of day.
	starts, learns func(frame int) bool
}

// newStage returns nil for estimates that have no tapes.
func (p *problem) newStage() (*stage, error) {
	tapes, err := rehearse.Load(p.in.Tapes, rehearse.Options{Latency: p.Latency, Horizon: p.Horizon})
	if tapes == nil {
		return nil, err
	}
	s := &stage{problem: p, tapes: tapes, task: replay.Task{Size: p.Size, UnitSize: p.unitSize, Horizon: p.Horizon}}
	if p.Limit != nil {
		behindTicks := float64(rehearse.Sign(p.Side)) * (*p.Price - *p.Limit) / p.in.Tick
		s.task.LimitTicks = new(int64(math.Round(behindTicks)))
	}
	if p.At != nil {
		const framesToStartIn, framesToLearnFrom = 3000, 15_000
		s.starts = s.near(*p.At, 0, framesToStartIn)
		s.learns = s.near(*p.At, p.Horizon, framesToLearnFrom)
	}
	return s, nil
}

// near accepts the frames of some time of day, and as far around it as it takes to have enough. Short tapes need give
// only a quarter of theirs, and long ones at least a fiftieth. It returns nil if that takes the whole day.
func (s *stage) near(from, length time.Duration, enough int) func(frame int) bool {
	const day = 24 * time.Hour
	for margin := 15 * time.Minute; margin < day/2; margin += margin / 2 {
		accepts := func(frame int) bool {
			return (s.tapes.Frames[frame].TimeOfDay-from+margin+2*day)%day < length+2*margin
		}
		count := 0
		for frame := range s.tapes.Own {
			if accepts(frame) {
				count++
			}
		}
		if count >= max(min(enough, s.tapes.Own/4), s.tapes.Own/50, 1) {
			return accepts
		}
	}
	return nil
}

// trial is a policy's forecast, and what comparing it with another takes.
type trial struct {
	Forecast
	riskTicks     float64 // what the order's urgency charges for its risk
	flatteryTicks float64 // see stage.learn
	orders        []rehearse.Order
	blocks        []blockSums
}

// blockSums add up the fills that one block of the tapes gave.
type blockSums struct{ size, lostTicks, costTicks float64 }

// objective is what a plan makes least.
func (t *trial) objective() float64 { return t.CostTicks + t.riskTicks }

func (s *stage) try(policy replay.Policy, decisions int) *trial {
	t := &trial{blocks: make([]blockSums, s.tapes.Blocks)}
	t.orders = s.tapes.Work(rehearse.Trial{Task: s.task, Policy: policy, Decisions: decisions, Starts: s.starts})
	each := 1 / float64(len(t.orders))
	var shortfallTicks, impactTicks float64
	for _, order := range t.orders {
		trail := impact.Trail{Model: s.impact.Model}
		for _, fill := range order.Fills {
			share := fill.Size / s.Size * each
			feeTicks, depthTicks := s.takerTicks, 0.0
			if fill.Passive {
				feeTicks, depthTicks = s.makerTicks, fill.DepthTicks
				t.PassiveShare += share
			}
			trail.Add(fill.Seconds, fill.Size, depthTicks)
			shortfallTicks += float64(share * fill.LostTicks)
			t.FeeTicks += float64(share * feeTicks)
			t.BeyondShare += float64(fill.BeyondSize / s.Size * each)
			block := &t.blocks[fill.Block]
			block.size += share
			block.lostTicks += float64(share * fill.LostTicks)
			block.costTicks += float64(share * (fill.LostTicks + feeTicks))
		}
		impactTicks += float64(each * trail.CostTicks())
		t.SecondsToFinish += float64(each * order.Fills[len(order.Fills)-1].Seconds)
		t.UnfilledShare += float64(each * order.Unfilled / s.Size)
		if s.riskWeight > 0 {
			t.riskTicks += float64(each * s.riskWeight * s.squaredStray(order, s.strayAt) / s.Size)
		}
	}
	t.PassiveShare = min(t.PassiveShare, 1)
	t.ShortfallTicks = around(shortfallTicks, s.margin(t.misses(func(b blockSums) float64 { return b.lostTicks })))
	s.setImpact(&t.Forecast, impactTicks)
	return t
}

// squaredStray integrates the square of a function of the time and the size left over an order's life.
func (s *stage) squaredStray(order rehearse.Order, stray func(seconds, left float64) float64) (sum float64) {
	var from float64
	left := s.Size
	add := func(to float64) { // by Simpson's rule, which is exact between two bends of a target
		first, middle, last := stray(from, left), stray((from+to)/2, left), stray(to, left)
		sum += float64((to - from) * (float64(first*first) + float64(4*middle*middle) + float64(last*last)) / 6)
		from = to
	}
	for _, fill := range order.Fills {
		add(fill.Seconds)
		left -= fill.Size
	}
	add(s.Horizon.Seconds())
	return sum
}

// misses returns each block's part in the error of a mean over all fills.
func (t *trial) misses(sum func(blockSums) float64) []float64 {
	var mean float64
	for _, b := range t.blocks {
		mean += sum(b)
	}
	var misses []float64
	for _, b := range t.blocks {
		misses = append(misses, sum(b)-float64(mean*b.size))
	}
	return misses
}

// margin returns half the width of a 95% interval. Fills are grouped by where on the tapes they came, and not by
// order, since rehearsed orders overlap and share them. With B blocks, the variance is
//
//	B / (B - 1) * sum of misses^2 + (dayDoubt * spread)^2 / days
func (s *stage) margin(misses []float64) float64 {
	blocks := float64(len(misses))
	variance := math.Pow(dayDoubt*s.tapes.SpreadTicks, 2) / float64(s.tapes.Days)
	for _, miss := range misses {
		variance += float64(miss * miss * blocks / (blocks - 1))
	}
	return distuv.StudentsT{Sigma: 1, Nu: blocks - 1}.Quantile(0.975) * math.Sqrt(variance)
}

// addOutcomes gives a trial its range of outcomes. Few stretches of the tapes are as long as an order, so the mid's
// moves are not taken from them: given its fills, an order's cost is normal, with the variance of what it held.
func (s *stage) addOutcomes(t *trial) {
	if s == nil || t.Outcomes != nil {
		return
	}
	sigma := s.market.sigma
	if sigma == 0 {
		sigma = s.tapes.Sigma
	}
	var orders []distuv.Normal
	for _, order := range t.orders[:min(len(t.orders), drawnOrders)] {
		heldSeconds := s.squaredStray(order, func(_, left float64) float64 { return left / s.Size })
		cost := distuv.Normal{Sigma: sigma * math.Sqrt(heldSeconds)}
		for _, fill := range order.Fills {
			cost.Mu -= float64(fill.DepthTicks * fill.Size / s.Size)
		}
		orders = append(orders, cost)
	}
	t.setOutcomes(orders)
}
