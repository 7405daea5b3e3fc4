package report

import (
	"fmt"
	"slices"

	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/plan"
)

func orderWords(p *plan.Plan) string {
	o := p.Order
	verb := map[string]string{"sell": "Sell", "buy": "Buy"}[o.Side]
	order := fmt.Sprintf("%s %s of %s in %s", verb, words.Amount(o.Size, p.Traits.SizeUnit),
		p.Symbol, timeWords(o.HorizonSeconds))
	if o.At != "" {
		order += " from " + o.At
	}
	if o.Urgency != plan.None {
		order += fmt.Sprintf(", at %s urgency", o.Urgency)
	}
	if len(o.Target) > 0 {
		order += ", along a schedule"
	}
	if o.Limit != nil {
		order += ", with a limit of " + table.Plain(*o.Limit)
	}
	if p.Generated {
		order += " (generated data)"
	}
	return order
}

func planPurse(p *plan.Plan) purse { return newPurse(p.Pricing(), p.Order.Size, p.Order.Currency) }

func partsOf(f plan.Forecast) costParts {
	return costParts{f.ShortfallTicks.Mean, orZero(f.ImpactTicks), f.FeeTicks}
}

// planSaving is nil without an adaptive plan.
func planSaving(p *plan.Plan) *saving {
	if p.Adaptive == nil || p.BestSimple == nil {
		return nil
	}
	return &saving{p.Adaptive.SavingTicks, p.BestSimple.Forecast.CostTicks}
}

// planAnswer is the conclusion: the order, its cost and why, and what the plan saves.
func planAnswer(p *plan.Plan) []string {
	lead, cost := p.Lead()
	money := planPurse(p)
	answer := sentences(
		orderWords(p)+".",
		fmt.Sprintf("Expected cost: %s, with %s filled by quotes.",
			costWords(cost, p.Order.Currency), words.Percent(lead.PassiveShare)),
		partsOf(lead).words(money))
	saved := planSaving(p)
	if saved == nil {
		return answer
	}
	simple := "the best simple policy (" + simpleWords(p) + ")"
	if saved.none() {
		return append(answer, "The data show no way to beat "+simple+", so the adaptive plan follows that.")
	}
	if p.Adaptive.Follows == "plan" {
		answer = append(answer, "Watching the book does no better here, so the adaptive plan follows the fixed one.")
	}
	return slices.Concat(answer, saved.words("The adaptive plan", simple, money), sentences(premiumWords(p)))
}

// premiumWords says what a plan gives for its risk: a higher cost for less, or a saving for much more.
// It is empty where the risk does not matter.
func premiumWords(p *plan.Plan) string {
	const muchMore = 1.5
	saved := planSaving(p)
	if saved == nil {
		return ""
	}
	own, simple := p.Adaptive.Forecast.RiskTicks, p.BestSimple.Forecast.RiskTicks
	if saved.ticks.Mean > 0 && own != nil && simple != nil && *own > muchMore**simple {
		money := planPurse(p)
		return fmt.Sprintf("It runs more risk than the best simple policy: a standard deviation of %s, against %s.",
			money.labelled(*own), money.bare(*simple))
	}
	if saved.ticks.Mean >= 0 || p.Order.Urgency == plan.None {
		return ""
	}
	return fmt.Sprintf("At %s urgency, the plan pays more than the best simple policy in order to run less risk.",
		p.Order.Urgency)
}

func simpleWords(p *plan.Plan) string {
	amount := words.Amount(p.BestSimple.UnitSize, p.Traits.SizeUnit)
	switch {
	case p.BestSimple.Policy == "touch":
		return "joining the touch with " + amount
	case p.BestSimple.Policy == "twap":
		return "TWAP in slices of " + amount
	case p.BestSimple.UnitSize >= p.Order.Size:
		return "one market order"
	}
	return "market orders of " + amount + " at an even pace"
}

// impactWords sets the plan's own impact beside the paper's and the law's.
func impactWords(p *plan.Plan) []string {
	f, _ := p.Lead()
	if f.ImpactTicks == nil || p.Order.Impact == "" {
		return nil
	}
	ticks := func(value *float64) string { return table.Optional(value).Digits(3).String() }
	text := fmt.Sprintf("Own impact, by --impact %s, is %s ticks", p.Order.Impact, ticks(f.ImpactTicks))
	if f.ImpactLow != nil && f.ImpactHigh != nil && *f.ImpactLow != *f.ImpactHigh {
		text += fmt.Sprintf(" (95%%: %s to %s)", ticks(f.ImpactLow), ticks(f.ImpactHigh))
	}
	return []string{fmt.Sprintf("%s. The paper's would be %s, and the square-root law's %s.",
		text, ticks(f.PaperImpactTicks), ticks(f.LawImpactTicks))}
}
