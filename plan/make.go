package plan

import (
	"context"

	"passiveimpact/book"
	"passiveimpact/params"
	"passiveimpact/replay"
)

// Make plans an order on an instrument's probes. The same estimates and order give the same plan.
func Make(ctx context.Context, in *params.Instrument, order Order) (*Plan, error) {
	p, err := newProblem(in, order)
	if err != nil {
		return nil, err
	}
	best, err := p.solve(ctx)
	if err != nil {
		return nil, err
	}
	made := &Plan{
		SchemaVersion: SchemaVersion,
		Source: Source{
			Symbol: in.Symbol, Market: in.Market, Traits: in.MarketTraits(), Generated: in.Generated,
			Tick: in.Tick, MeanPrice: in.MeanPrice, Days: in.Days, FirstDay: in.FirstDay, LastDay: in.LastDay,
		},
		Order: p.terms(), Forecast: p.forecast(best), Rules: p.rules(best),
	}
	made.Cost = made.Pricing().Cost(made.Forecast.CostTicks, order.Size)
	plainWays := []replay.Strategy{replay.Always("touch", replay.Touch()), replay.Always("market", replay.Market())}
	for _, plain := range plainWays {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		forecast := p.forecast(p.ruleOf(plain.Start(order.Side)))
		cost := made.Pricing().Cost(forecast.CostTicks, order.Size)
		made.Alternatives = append(made.Alternatives, Alternative{plain.Name, forecast, cost})
	}
	if p.market.tradedPerSecond > 0 {
		made.VolumeShare = new(order.Size / (p.market.tradedPerSecond * order.Horizon.Seconds()))
	}
	made.Findings = p.judge(in, made)
	made.Warnings = made.Findings.Messages()
	return made, nil
}

func (p *problem) terms() Terms {
	t := Terms{
		Side: p.Side.String(), Size: p.Size, UnitSize: p.unitSize, Units: p.units,
		HorizonSeconds: p.Horizon.Seconds(), RequoteSeconds: p.stepSeconds,
		Urgency: p.Urgency, Target: p.Target, Fees: p.Fees,
	}
	if p.At != nil {
		t.At = book.Clock(*p.At)
	}
	return t
}

func (p *problem) forecast(choose rule) Forecast {
	factors := p.rateFactors(0)
	mean := p.expect(choose, factors)
	margin := normal975 * p.estimationError(choose, mean)
	f := Forecast{
		ShortfallTicks: replay.Estimate{
			Mean: mean.shortfallTicks, Low: new(mean.shortfallTicks - margin), High: new(mean.shortfallTicks + margin),
		},
		FeeTicks: mean.feeTicks, CostTicks: mean.costTicks(),
		PassiveShare: min(mean.passiveShare, 1), BeyondShare: mean.beyondShare, SecondsToFinish: mean.seconds,
	}
	if p.market.xi != nil {
		f.ImpactTicks = &mean.impactTicks
	}
	if p.market.sigma > 0 {
		f.Outcomes = new(p.outcomes(choose, factors, f.CostTicks))
	}
	return f
}

// rules lists the times at which the choice changes.
func (p *problem) rules(choose rule) (rules []Rule) {
	for units := 1; units <= p.units; units++ {
		for step := range p.steps {
			c := choose(step, units)
			if step > 0 && c == choose(step-1, units) {
				continue
			}
			action := p.action(c)
			r := Rule{UnitsLeft: units, FromSeconds: duration(p.secondsAt(step)).Seconds(), Move: action.Move}
			if action.Move == replay.Rest {
				r.DepthTicks = &action.DepthTicks
			}
			rules = append(rules, r)
		}
	}
	return rules
}
