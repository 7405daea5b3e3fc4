package backtest

import (
	"math"
	"sync/atomic"
	"time"

	"passiveimpact/replay"
	"passiveimpact/solver"
)

// mostRemembered bounds the depths that are kept for one symbol.
const mostRemembered = 1 << 16

// rememberedDepths is a policy without transient impact. Its depth depends only on the step and the units left,
// so all orders and workers share what the solver has answered.
type rememberedDepths struct {
	solved  *solver.Policy
	tick    float64
	requote time.Duration
	// By step, then units left: the complement of the bits of the depth in ticks, or of NaN's for no quote.
	// So 0 means that it is not yet known.
	known []atomic.Uint64
	units int
}

// remember returns nil for a policy that depends on its own impact, or has too many states.
func remember(solved *solver.Policy, tick float64, orders replay.Settings) *rememberedDepths {
	steps := int(orders.Horizon/orders.Requote) + 1
	units := replay.Units(orders.Size, orders.UnitSize)
	if solved.Model().Rho > 0 || steps*units > mostRemembered {
		return nil
	}
	return &rememberedDepths{solved, tick, orders.Requote, make([]atomic.Uint64, steps*units), units}
}

// Act implements replay.Policy.
func (r *rememberedDepths) Act(s replay.State) replay.Action {
	depthTicks := r.recall(s)
	if math.IsNaN(depthTicks) {
		return replay.Action{Move: replay.Wait}
	}
	return replay.Action{Move: replay.Rest, DepthTicks: depthTicks}
}

func (r *rememberedDepths) recall(s replay.State) (depthTicks float64) {
	index := int(s.Elapsed/r.requote)*r.units + s.UnitsLeft - 1
	onGrid := s.Elapsed%r.requote == 0 && s.UnitsLeft >= 1 && s.UnitsLeft <= r.units
	if !onGrid || index < 0 || index >= len(r.known) {
		return r.ask(s)
	}
	slot := &r.known[index]
	if slot.Load() == 0 {
		slot.Store(^math.Float64bits(r.ask(s)))
	}
	return math.Float64frombits(^slot.Load())
}

func (r *rememberedDepths) ask(s replay.State) (depthTicks float64) {
	depth, quotes := r.solved.Depth(s.Elapsed.Seconds(), s.UnitsLeft, 0)
	if !quotes {
		return math.NaN()
	}
	return depth / r.tick
}
