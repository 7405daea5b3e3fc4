package review

import (
	"context"
	"math"
	"sync"
	"time"

	"passiveimpact/book"
	"passiveimpact/params"
	"passiveimpact/plan"
	"passiveimpact/replay"
)

// mostExactPlans is the number of parent orders up to which each has a plan of its own. A plan takes half a second,
// so with more, orders within a factor of two in size and in length share that of the larger.
const mostExactPlans = 200

// planner makes the adaptive plans of one symbol's parent orders. A nil planner makes none.
type planner struct {
	estimates *params.Instrument
	order     plan.Order
	shared    bool

	mu    sync.Mutex
	plans map[terms]func() (planned, error)
}

type terms struct {
	size    float64
	horizon time.Duration
}

type planned struct {
	policy        replay.Policy
	forecastTicks float64
}

func (p *planner) policyFor(ctx context.Context, size float64, horizon time.Duration) (replay.Policy, float64, error) {
	if p == nil {
		return nil, 0, nil
	}
	t := terms{size, horizon}
	if unit, step := p.estimates.Probing.UnitSize, p.estimates.Probing.Settings().Requote; p.shared {
		t.size = unit * powerOfTwoFrom(size/unit)
		t.horizon = min(24*time.Hour, step*time.Duration(powerOfTwoFrom(float64(horizon)/float64(step))))
	}
	made, err := p.once(ctx, t)()
	if err != nil {
		return nil, 0, err
	}
	// A shorter order is the end of a longer one.
	policy := replay.PolicyFunc(func(s replay.State) replay.Action {
		s.Elapsed, s.Horizon = s.Elapsed+t.horizon-s.Horizon, t.horizon
		return made.policy.Act(s)
	})
	return policy, made.forecastTicks, nil
}

func powerOfTwoFrom(x float64) float64 { return math.Exp2(math.Ceil(math.Log2(x) - 1e-9)) }

func (p *planner) once(ctx context.Context, t terms) func() (planned, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.plans[t] == nil {
		p.plans[t] = sync.OnceValues(func() (planned, error) {
			order := p.order
			order.Side, order.Size, order.Horizon = book.Sell, t.size, t.horizon // a plan serves either side
			made, err := plan.Make(ctx, p.estimates, order)
			if err != nil {
				return planned{}, err
			}
			forecast, _ := made.Lead()
			policy, err := made.Policy()
			return planned{policy, forecast.ShortfallTicks.Mean}, err
		})
	}
	return p.plans[t]
}
