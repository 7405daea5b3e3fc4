package plan

import (
	"context"
	"fmt"

	"passiveimpact/book"
	"passiveimpact/params"
	"passiveimpact/replay"
)

// Make plans an order on an instrument's estimates. The same estimates and order give the same plan.
func Make(ctx context.Context, in *params.Instrument, order Order) (*Plan, error) {
	p, err := newProblem(in, order)
	if err != nil {
		return nil, err
	}
	stage, err := p.newStage()
	if err != nil {
		return nil, fmt.Errorf("%s: %w: calibrate again", in.Symbol, err)
	}
	made := &Plan{
		SchemaVersion: SchemaVersion,
		Source: Source{
			Symbol: in.Symbol, Market: in.Market, Traits: in.MarketTraits(), Generated: in.Generated,
			Tick: in.Tick, MeanPrice: in.MeanPrice, Days: in.Days, FirstDay: in.FirstDay, LastDay: in.LastDay,
		},
		Order: p.terms(),
	}
	if stage != nil {
		made.Order.SizeStep = stage.tapes.SizeScale
	}
	fixed, err := p.addFixed(ctx, made, stage)
	if err != nil {
		return nil, err
	}
	if stage != nil && !p.FixedOnly {
		err = stage.addAdaptive(ctx, made, fixed)
	}
	if err != nil {
		return nil, err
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
		LatencySeconds: p.Latency.Seconds(), Price: p.Price, Limit: p.Limit,
		Impact: p.impact.choice.String(), Currency: p.Currency,
	}
	if levels := p.in.Settings.FX; levels != nil {
		t.MaxGapSeconds = levels.MaxGapSeconds
	}
	if p.At != nil {
		t.At = book.Clock(*p.At)
	}
	return t
}

// candidate is a fixed plan that may be chosen.
type candidate struct {
	name   string // of an alternative
	choose rule
	rules  []Rule
}

// candidates returns the programme's answer and the plainer ways. The programme knows a market only by its means,
// so one of those may do better. So may a little urgency, which keeps it from counting on late fills.
func (p *problem) candidates(ctx context.Context) (all []candidate, err error) {
	problems := []problem{*p}
	if p.Urgency == None && p.market.sigma > 0 {
		low := *p
		low.Urgency = Low
		err = low.weighRisk()
		problems = append(problems, low)
	}
	if err != nil {
		return nil, err
	}
	for _, one := range problems {
		best, err := one.solve(ctx)
		if err != nil {
			return nil, err
		}
		best = p.steadied(best)
		all = append(all, candidate{choose: best, rules: p.rules(best)})
	}
	touch := p.ruleOf(replay.Touch())
	return append(all,
		candidate{"touch", touch, p.rules(touch)},
		candidate{"market", p.ruleOf(replay.Market()), p.evenRules()}), nil
}

// addFixed gives a plan the best of the candidates. Without a stage they are judged by the probes alone.
func (p *problem) addFixed(ctx context.Context, made *Plan, stage *stage) (best *trial, err error) {
	candidates, err := p.candidates(ctx)
	if err != nil {
		return nil, err
	}
	for _, c := range candidates {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		var tried *trial
		if stage != nil {
			tried = stage.try(&Plan{Order: made.Order, Rules: c.rules}, fixedDecisions)
		} else {
			tried = &trial{Forecast: p.expectedForecast(c.choose)}
		}
		// Only a rehearsal tells a plainer way's risk.
		comparable := stage != nil || p.Urgency == None
		if best == nil || comparable && tried.objective() < best.objective() {
			best, made.Rules = tried, c.rules
		}
		if c.name != "" {
			stage.addOutcomes(tried)
			made.Alternatives = append(made.Alternatives, Alternative{c.name, tried.Forecast, made.costOf(tried)})
		}
	}
	stage.addOutcomes(best)
	made.Forecast, made.Cost = best.Forecast, made.costOf(best)
	return best, nil
}

func (p *Plan) costOf(t *trial) replay.Cost { return p.Pricing().Cost(t.CostTicks, p.Order.Size) }

// around returns an estimate with a margin on each side.
func around(mean, margin float64) replay.Estimate {
	return replay.Estimate{Mean: mean, Low: new(mean - margin), High: new(mean + margin)}
}
