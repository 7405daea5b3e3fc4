package plan

import (
	"context"
	"encoding/json"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"passiveimpact/internal/adaptive"
	"passiveimpact/replay"
)

// Adaptive is the plan that looks at the book, at recent trades and at its own place in the queue.
// Plan.Policy returns what works it.
type Adaptive struct {
	Forecast Forecast    `json:"forecast"`
	Cost     replay.Cost `json:"cost"`
	// SavingTicks is the cost of the best simple policy less this one's, and Saving the same for the whole order.
	SavingTicks replay.Estimate `json:"saving_ticks"`
	Saving      replay.Cost     `json:"saving"`
	// Follows is "plan" or "best_simple" where what was learnt did no better than that, which then stands in for it.
	Follows string `json:"follows,omitempty"`

	Days  int      `json:"days"`  // that it was learnt from
	Guide []Moment `json:"guide"` // by time
	// Learnt is the policy itself, in a form that only Plan.Policy reads. It has a version of its own.
	Learnt json.RawMessage `json:"policy,omitempty"`
}

// The values of Adaptive.Follows.
const (
	followsFixed  = "plan"
	followsSimple = "best_simple"
)

// Lead returns the forecast and the cost of the plan to follow: the adaptive one if there is one.
func (p *Plan) Lead() (Forecast, replay.Cost) {
	if p.Adaptive != nil {
		return p.Adaptive.Forecast, p.Adaptive.Cost
	}
	return p.Forecast, p.Cost
}

// Policy returns the plan to follow: the adaptive one if there is one. It serves either side, may be used from many
// goroutines, and does not allocate.
func (p *Plan) Policy() (replay.Policy, error) {
	switch {
	case p.Adaptive == nil || p.Adaptive.Follows == followsFixed:
		return p, nil
	case p.Adaptive.Follows == followsSimple && p.BestSimple != nil:
		return p.BestSimple.Worker()
	}
	learnt := new(adaptive.Policy)
	err := json.Unmarshal(p.Adaptive.Learnt, learnt)
	if err == nil {
		err = learnt.Validate()
	}
	if err != nil {
		return nil, fmt.Errorf(`its adaptive "policy" is missing or damaged: %w`, err)
	}
	return learnt, nil
}

func (s *stage) addAdaptive(ctx context.Context, made *Plan, fixed *trial) error {
	made.Order.Show = s.Show
	if s.Show == 0 {
		made.Order.Show = roundLots(s.tapes.TouchSize/s.tapes.Lot) * s.tapes.Lot
	}
	simple, err := s.bestSimple(ctx, made)
	if err != nil {
		return err
	}
	learnt, best, err := s.learn(ctx, made.Order.Show)
	if err != nil {
		return err
	}
	a := &Adaptive{Days: s.tapes.Days}
	made.Adaptive = a
	if simple.objective() < best.objective() {
		best, a.Follows = simple, followsSimple
	}
	// The fixed plan may stand in only if its quote is no larger than may show.
	if fixed.objective() < best.objective() && min(s.unitSize, s.Size) <= made.Order.Show {
		best, a.Follows = fixed, followsFixed
	}
	var policy replay.Policy = learnt
	if a.Follows == "" {
		a.Learnt, err = json.Marshal(learnt)
	} else {
		policy, err = made.Policy()
	}
	if err != nil {
		return err
	}
	s.addOutcomes(best)
	a.Forecast, a.Cost = best.Forecast, made.costOf(best)
	a.SavingTicks = s.saving(best, simple)
	a.Saving = made.Pricing().Cost(a.SavingTicks.Mean, s.Size)
	a.Guide = s.guide(policy, best, made.Order.Show)
	return nil
}

// learn returns the policy, and its trial less the flattery of having been tried on the days that it was learnt from.
//
// Say that learning from all blocks makes a policy dearer by b on other days than the best one is. It then looks
// cheaper by b on its own days. One that is learnt from the even blocks alone has 2b in place of b, so it is dearer
// by 4b on the odd blocks than on the even. The first policy tells how much of that is only the blocks' own
// difference. The forecast is the first policy's cost plus 2b, and that correction also widens its interval.
func (s *stage) learn(ctx context.Context, show float64) (*adaptive.Policy, *trial, error) {
	// A fee that every fill pays changes no choice.
	order := adaptive.Order{Size: s.Size, Show: show, Horizon: s.Horizon, TakerTicks: s.takerTicks - s.makerTicks}
	if s.riskWeight > 0 || s.pacing != nil {
		order.Holding = s.holding
	}
	all := func(frame int) bool { return s.learns == nil || s.learns(frame) }
	policy, err := adaptive.Learn(ctx, s.tapes, order, all)
	if err != nil {
		return nil, nil, err
	}
	even := func(frame int) bool { return s.tapes.Frames[frame].Block%2 == 0 && all(frame) }
	order.Rough = true // which costs the odd blocks and the even alike
	half, err := adaptive.Learn(ctx, s.tapes, order, even)
	if err != nil {
		return nil, nil, err
	}
	tried := s.try(policy, adaptiveDecisions)
	flattery := max(0, s.try(half, adaptiveDecisions).oddLessEven()-tried.oddLessEven()) / 2
	shortfall := tried.ShortfallTicks
	tried.ShortfallTicks = around(shortfall.Mean+flattery, math.Hypot(*shortfall.High-shortfall.Mean, flattery))
	tried.CostTicks += flattery
	tried.flatteryTicks = flattery
	return policy, tried, nil
}

// oddLessEven returns by how much the fills of the odd blocks cost more than those of the even.
func (t *trial) oddLessEven() float64 {
	var byParity [2]blockSums
	for n, b := range t.blocks {
		byParity[n%2].size += b.size
		byParity[n%2].costTicks += b.costTicks
	}
	if byParity[0].size == 0 || byParity[1].size == 0 {
		return 0
	}
	return byParity[1].costTicks/byParity[1].size - byParity[0].costTicks/byParity[0].size
}

// saving pairs two trials block by block. What is saved in impact is as uncertain as the impact is.
func (s *stage) saving(best, simple *trial) replay.Estimate {
	if best == simple {
		return around(0, 0)
	}
	cost := func(b blockSums) float64 { return b.costTicks }
	misses := simple.misses(cost)
	floats.Sub(misses, best.misses(cost))
	margin := math.Hypot(s.margin(misses), best.flatteryTicks)
	if ticks := valueOr(best.ImpactTicks, 0); ticks > 0 {
		margin = math.Hypot(margin, (*simple.ImpactTicks-ticks)*(*best.ImpactHigh/ticks-1))
	}
	return around(simple.CostTicks-best.CostTicks, margin)
}

// BurdenTicks returns the cost of the plan to follow, and what its urgency charges for its risk.
// It is the figure by which horizons compare.
func (p *Plan) BurdenTicks() float64 {
	lead, _ := p.Lead()
	price, _ := p.Order.Urgency.riskPrice()
	return lead.CostTicks + float64(price*valueOr(lead.RiskTicks, 0))
}

// Summary returns a copy without the actions and the policy, which are nearly all of a plan's size.
// It cannot be followed.
func (p *Plan) Summary() *Plan {
	summary := *p
	summary.Rules = nil
	if p.Adaptive != nil {
		summary.Adaptive = new(*p.Adaptive)
		summary.Adaptive.Learnt = nil
	}
	return &summary
}

// roundLots keeps two digits of a number of lots, as a trader would, and at least one lot.
func roundLots(lots float64) float64 {
	step := 1.0
	for lots >= 100*step {
		step *= 10
	}
	return max(1, math.Round(lots/step)*step)
}
