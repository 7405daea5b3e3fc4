package basket

import (
	"math"
	"slices"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/internal/render/words"
	"passiveimpact/plan"
	"passiveimpact/replay"
)

func totalOf(plans []*plan.Plan) *Total {
	fixed := func(p *plan.Plan) (plan.Forecast, replay.Cost) { return p.Forecast, p.Cost }
	t := &Total{Sum: sumOf(plans, fixed), Currency: plans[0].Order.Currency}
	if slices.ContainsFunc(plans, func(p *plan.Plan) bool { return p.Adaptive != nil }) {
		t.Adaptive = new(sumOf(plans, (*plan.Plan).Lead))
		t.BestSimple = new(sumOf(plans, func(p *plan.Plan) (plan.Forecast, replay.Cost) {
			if p.BestSimple == nil {
				return fixed(p)
			}
			return p.BestSimple.Forecast, p.BestSimple.Cost
		}))
	}
	return t
}

// sumOf adds variances across symbols. Orders in one symbol meet the same prices, so their deviations add instead.
func sumOf(plans []*plan.Plan, pick func(*plan.Plan) (plan.Forecast, replay.Cost)) (s Sum) {
	const z90 = 1.6448536269514722
	var value, variance, together float64
	bySymbol := map[string]float64{}
	for _, p := range plans {
		forecast, cost := pick(p)
		s.Money += cost.Money
		value += float64(valueOf(p) * p.Order.Size)
		if forecast.RiskTicks == nil {
			continue
		}
		deviation := p.Pricing().Cost(*forecast.RiskTicks, p.Order.Size).Money
		variance += float64(deviation * (deviation + float64(2*bySymbol[p.Symbol])))
		bySymbol[p.Symbol] += deviation
		together += deviation
	}
	if value > 0 {
		s.BPS = new(1e4 * s.Money / value)
	}
	margin := float64(z90 * math.Sqrt(variance))
	s.Low, s.High, s.HighTogether = s.Money-margin, s.Money+margin, s.Money+float64(z90*together)
	return s
}

// valueOf returns the money in one size unit, or NaN if the order has no positive price.
func valueOf(p *plan.Plan) float64 {
	pricing := p.Pricing()
	if pricing.Price == nil || *pricing.Price <= 0 {
		return math.NaN()
	}
	return *pricing.Price * pricing.Multiplier
}

func currencyOf(p *plan.Plan) string { return book.CurrencyHint(p.Market, p.Symbol, p.Traits) }

func (r *Result) judge() (found finding.List) {
	found = finding.List{}
	for _, refusal := range r.Refused {
		found = found.With(finding.New("refused-order", finding.Serious, "%s", refusal.Reason))
	}
	if slices.ContainsFunc(r.Plans, func(p *plan.Plan) bool { return currencyOf(p) != currencyOf(r.Plans[0]) }) {
		found = found.With(finding.New("mixed-currencies", finding.Caution,
			"the orders seem to be priced in several currencies, and the total adds them as they are: "+
				"price each currency's orders as a basket of its own"))
	}
	var repeated []string
	seen := map[string]int{}
	for _, p := range r.Plans {
		seen[p.Symbol]++
		if seen[p.Symbol] == 2 {
			repeated = append(repeated, p.Symbol)
		}
	}
	if len(repeated) > 0 {
		found = found.With(finding.New("same-symbol", finding.Note,
			"%s has several orders, and each is priced alone: worked at the same time, they share the market's "+
				"volume and add to one another's impact", words.Brief(repeated)))
	}
	return found
}
