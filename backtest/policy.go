package backtest

import (
	"context"
	"math"
	"strconv"
	"strings"
	"time"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/handoff"
	"passiveimpact/params"
	"passiveimpact/plan"
	"passiveimpact/replay"
	"passiveimpact/report"
	"passiveimpact/solver"
)

// A Policy is a way to work orders, which may be made from estimates.
type Policy struct {
	Name           string
	NeedsEstimates bool
	// Simple says that it is one that a plan must beat.
	Simple   bool
	bestOnly bool // see replay.Strategy
	// Prepare is called once for each symbol, or with Request.TrainDays for each day, from many goroutines.
	Prepare func(context.Context, Brief) (Prepared, error)
}

// Brief is what a policy is prepared for.
type Brief struct {
	Orders    replay.Settings
	Fees      replay.Fees
	Tick      float64
	Estimates *params.Instrument // nil if the request has none
	Impact    string             // see Request

	plans *sharedPlans
}

// Prepared is a policy that is ready for orders.
type Prepared struct {
	// Start returns the policy of a new order. It is called from many goroutines.
	Start    func(side book.Side) replay.Policy
	Forecast *report.PolicyForecast // if it has a model
	Findings finding.List
}

// Fixed returns a policy that needs no estimates. All orders share it, so it must be safe for concurrent use.
func Fixed(name string, policy replay.Policy) Policy {
	return Policy{Name: name, Simple: true, Prepare: func(context.Context, Brief) (Prepared, error) {
		return Prepared{Start: replay.Always(name, policy).Start}, nil
	}}
}

// plain is Fixed for a policy that looks only at the best prices.
func plain(name string, policy replay.Policy) Policy {
	p := Fixed(name, policy)
	p.bestOnly = true
	return p
}

const touchName = "touch"

// Touch returns the policy that joins the best price.
func Touch() Policy { return plain(touchName, replay.Touch()) }

// Market returns the policy that crosses the spread at an even pace.
func Market() Policy { return plain("market", replay.Market()) }

// Paper returns the policy that quotes at the depths of solve. It needs estimates unless the overrides
// give lambda and k; whatever else they lack is then the paper's.
func Paper(overrides handoff.Overrides) Policy {
	needsEstimates := overrides.Lambda == nil || overrides.K == nil
	prepare := func(ctx context.Context, brief Brief) (Prepared, error) {
		o := brief.Orders
		order := handoff.Order{
			Instrument: brief.Estimates, Side: solver.Side(o.Sides[0].String()),
			Overrides: overrides, Tick: &brief.Tick,
			Inventory: new(replay.Units(o.Size, o.UnitSize)), HorizonSeconds: new(o.Horizon.Seconds()),
		}
		if brief.Estimates != nil {
			order.UnitSize = &o.UnitSize
		}
		problem, err := order.Problem()
		if err != nil {
			return Prepared{}, err
		}
		policy, forecast, err := problem.Forecast(ctx)
		if err != nil {
			return Prepared{}, err
		}
		remembered := remember(policy, brief.Tick, o)
		start := func(book.Side) replay.Policy {
			if remembered != nil {
				return remembered
			}
			return &paperOrder{policy: policy, tick: brief.Tick, requote: o.Requote}
		}
		promised := replay.Forecast{ShortfallTicks: forecast.ShortfallTicks, PassiveShare: forecast.FilledShare}
		return Prepared{Start: start, Forecast: &promised, Findings: forecast.Findings}, nil
	}
	return Policy{Name: "paper", NeedsEstimates: needsEstimates, bestOnly: true, Prepare: prepare}
}

// paperOrder follows the impact that the model gives its own quotes, on which a transient policy depends.
type paperOrder struct {
	policy  *solver.Policy
	tick    float64
	requote time.Duration

	last   time.Duration // the time of the last decision
	push   float64       // eta * exp(-m * depth) of its quote; 0 if it had none
	impact float64
}

// Act implements replay.Policy. The impact i follows di/dt = push - rho * i, and a quote stands for one step.
func (o *paperOrder) Act(s replay.State) replay.Action {
	model := o.policy.Model()
	if model.Rho > 0 {
		passed := (s.Elapsed - o.last).Seconds()
		stood := min(passed, o.requote.Seconds())
		added := -o.push / model.Rho * math.Expm1(-model.Rho*stood)
		o.impact = o.impact*math.Exp(-model.Rho*passed) + added*math.Exp(-model.Rho*(passed-stood))
	}
	o.last = s.Elapsed
	o.push = 0
	depth, quotes := o.policy.Depth(s.Elapsed.Seconds(), s.UnitsLeft, o.impact)
	if !quotes {
		return replay.Action{Move: replay.Wait}
	}
	if model.Rho > 0 {
		o.push = model.Eta * math.Exp(-model.M*depth)
	}
	return replay.Action{Move: replay.Rest, DepthTicks: depth / o.tick}
}

// ParsePolicy reads one name of --policy: market, touch, twap, vwap, pov:N%, depth:D, paper, plan, adaptive
// or simple.
func ParsePolicy(name string, paper handoff.Overrides, planned plan.Order) (Policy, error) {
	name = strings.ToLower(strings.TrimSpace(name))
	switch name {
	case "market":
		return Market(), nil
	case touchName:
		return Touch(), nil
	case "twap":
		return plain(name, replay.TWAP()), nil
	case "vwap":
		return Policy{Name: name, NeedsEstimates: true, Simple: true, bestOnly: true, Prepare: prepareVWAP}, nil
	case "paper":
		return Paper(paper), nil
	case "plan":
		return Plan(planned), nil
	case adaptiveName:
		return Adaptive(planned), nil
	case simpleName:
		return BestSimple(planned), nil
	}
	if share, isPOV := strings.CutPrefix(name, "pov:"); isPOV {
		return parsePOV(name, share)
	}
	const furthest = 1e6
	number, isDepth := strings.CutPrefix(name, "depth:")
	depthTicks, err := strconv.ParseFloat(number, 64)
	if !isDepth || err != nil || !(math.Abs(depthTicks) <= furthest) {
		return Policy{},
			usagef("--policy %q: use adaptive, plan, paper, simple, touch, market, twap, vwap, "+
				"pov:N%% for a share of the volume, or depth:D for D ticks from the mid", name)
	}
	return plain(name, replay.Depth(depthTicks)), nil
}
