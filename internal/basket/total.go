package basket

import (
	"cmp"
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

// sumOf adds the orders' costs, and takes the range of their sum to be normal. With d each order's standard deviation,
// its variance is the sum over all pairs of d[i] * d[j] * correlation(i, j).
func sumOf(plans []*plan.Plan, pick func(*plan.Plan) (plan.Forecast, replay.Cost)) (s Sum) {
	const z90 = 1.6448536269514722
	// A sale hedges a purchase of its symbol only if their fills keep pace, so the two sides count as independent.
	type key struct{ symbol, side string }
	var value, variance, together float64
	earlier := map[key][]exposure{}
	usualStart := firstStart(plans)
	for _, p := range plans {
		forecast, cost := pick(p)
		s.Money += cost.Money
		value += float64(valueOf(p) * p.Order.Size) // the casts forbid fused multiply-adds, which differ by processor
		if forecast.RiskTicks == nil {
			continue
		}
		start, _ := ParseTimeOfDay(cmp.Or(p.Order.At, usualStart)) // if none states one, all start at 0
		own := exposure{
			deviationMoney: p.Pricing().Cost(*forecast.RiskTicks, p.Order.Size).Money,
			startSeconds:   start.Seconds(), seconds: max(forecast.SecondsToFinish, p.Order.RequoteSeconds),
		}
		k := key{p.Symbol, p.Order.Side}
		variance += float64(own.deviationMoney * own.deviationMoney)
		for _, other := range earlier[k] {
			variance += float64(2 * own.deviationMoney * other.deviationMoney * own.correlation(other))
		}
		earlier[k] = append(earlier[k], own)
		together += own.deviationMoney
	}
	if value > 0 {
		s.BPS = new(1e4 * s.Money / value)
	}
	margin := float64(z90 * math.Sqrt(variance))
	s.Low, s.High, s.HighTogether = s.Money-margin, s.Money+margin, s.Money+float64(z90*together)
	return s
}

// exposure is an order's risk, which is taken to fall evenly from its start until it has finished.
type exposure struct{ deviationMoney, startSeconds, seconds float64 }

// correlation is that of two orders' costs on one random walk. With x(t) the share of each that is left, it is the
// integral of x1*x2 over the root of those of x1^2 and x2^2, and each of those is a third of its order's length.
func (e exposure) correlation(other exposure) float64 {
	from := max(e.startSeconds, other.startSeconds)
	to := min(e.startSeconds+e.seconds, other.startSeconds+other.seconds)
	if to <= from {
		return 0
	}
	both := func(t float64) float64 {
		return float64((1 - (t-e.startSeconds)/e.seconds) * (1 - (t-other.startSeconds)/other.seconds))
	}
	integral := (to - from) / 6 * (both(from) + float64(4*both((from+to)/2)) + both(to)) // Simpson's, exact for a parabola
	return 3 * integral / math.Sqrt(e.seconds*other.seconds)
}

// firstStart returns the first time of day that an order states. Those that state none start with it.
func firstStart(plans []*plan.Plan) string {
	for _, p := range plans {
		if p.Order.At != "" {
			return p.Order.At
		}
	}
	return ""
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
	if slices.ContainsFunc(r.Plans, func(p *plan.Plan) bool { return p.Forecast.RiskTicks == nil }) {
		found = found.With(finding.New("no-range", finding.Caution,
			"some orders' estimates have no volatility, so the total's range leaves their risk out: calibrate on more days"))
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
