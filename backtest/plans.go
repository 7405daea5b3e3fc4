package backtest

import (
	"context"
	"reflect"

	"passiveimpact/params"
	"passiveimpact/plan"
	"passiveimpact/replay"
)

const (
	adaptiveName = "adaptive"
	planName     = "plan"
	simpleName   = "simple"
)

// Plan returns the fixed plan of plan.Make. The order's side, size, horizon, fees, latency and impact are the request's.
func Plan(order plan.Order) Policy {
	return planned(planName, order, func(made *plan.Plan) (replay.Policy, plan.Forecast, error) {
		return made, made.Forecast, nil
	})
}

// Adaptive is Plan for the plan that sees the market. From estimates of an earlier release it is the fixed plan.
func Adaptive(order plan.Order) Policy {
	return planned(adaptiveName, order, func(made *plan.Plan) (replay.Policy, plan.Forecast, error) {
		forecast, _ := made.Lead()
		policy, err := made.Policy()
		return policy, forecast, err
	})
}

// BestSimple is Plan for the simple policy and the size that the estimates show to be the cheapest.
// From estimates of an earlier release it joins the touch.
func BestSimple(order plan.Order) Policy {
	policy := planned(simpleName, order, func(made *plan.Plan) (replay.Policy, plan.Forecast, error) {
		if made.BestSimple == nil {
			return replay.Touch(), made.Alternatives[0].Forecast, nil
		}
		policy, err := made.BestSimple.Worker()
		return policy, made.BestSimple.Forecast, err
	})
	policy.Simple = true
	return policy
}

func planned(name string, order plan.Order, pick func(*plan.Plan) (replay.Policy, plan.Forecast, error)) Policy {
	prepare := func(ctx context.Context, brief Brief) (Prepared, error) {
		err := checkProbed(brief, name)
		if err != nil {
			return Prepared{}, err
		}
		o, order := brief.Orders, order
		order.Side, order.Size, order.Horizon, order.Latency = o.Sides[0], o.Size, o.Horizon, o.Latency
		order.Fees, order.Impact = brief.Fees, brief.Impact
		// How far the limit lies from the price differs with each order, so no forecast could hold.
		order.Limit = nil
		order.FixedOnly = name == planName
		made, err := brief.plans.make(ctx, brief.Estimates, order)
		if err != nil {
			return Prepared{}, err
		}
		policy, f, err := pick(made)
		prepared := Prepared{Start: replay.Always(name, policy).Start, Findings: made.Findings}
		if o.LimitTicks == nil {
			prepared.Forecast = &replay.Forecast{
				ShortfallTicks: &f.ShortfallTicks.Mean, ErrorTicks: new(*f.ShortfallTicks.High - f.ShortfallTicks.Mean),
				PassiveShare: f.PassiveShare, ImpactTicks: f.ImpactTicks,
			}
		}
		return prepared, err
	}
	return Policy{Name: name, NeedsEstimates: true, bestOnly: name != adaptiveName, Prepare: prepare}
}

// sharedPlans lets the policies of one preparation make their plan once.
type sharedPlans struct {
	// whole says that some policy needs more than the fixed plan.
	whole bool
	order plan.Order
	made  *plan.Plan
}

func (s *sharedPlans) make(ctx context.Context, in *params.Instrument, order plan.Order) (_ *plan.Plan, err error) {
	if s == nil {
		return plan.Make(ctx, in, order)
	}
	order.FixedOnly = order.FixedOnly && !s.whole
	if s.made == nil || !reflect.DeepEqual(order, s.order) {
		s.order = order
		s.made, err = plan.Make(ctx, in, order)
	}
	return s.made, err
}

// checkProbed refuses orders that are worked in other steps than the estimates know, or a fixed plan in other units.
func checkProbed(brief Brief, name string) error {
	probing := brief.Estimates.Probing
	if probing == nil {
		return nil // plan.Make says what to do
	}
	otherUnit := name == planName && probing.UnitSize != brief.Orders.UnitSize
	if otherUnit || probing.RequoteSeconds != brief.Orders.Requote.Seconds() {
		return usagef("the plan's probes had --unit-size %g and --requote %gs, and the backtest has %g and %s: "+
			"drop those flags, or calibrate again with them", probing.UnitSize, probing.RequoteSeconds,
			brief.Orders.UnitSize, brief.Orders.Requote)
	}
	return nil
}
