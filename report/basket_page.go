package report

import (
	"math"
	"slices"

	"passiveimpact/internal/basket"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
	"passiveimpact/plan"
	"passiveimpact/replay"
)

// loadBasketOrders is the orderLoader of a basket. It also reports the unreadable files of horizons.
func loadBasketOrders(dir string, _ *params.Document, names page.Names) (orders []storedOrder, unread []error) {
	results, unread := loadStored(dir, basketPrefix, readBasket, basketPath)
	for _, r := range results {
		if r.Total == nil {
			continue
		}
		orders = append(orders, storedOrder{
			Label: "Basket", Lead: basketLead(r), Findings: r.Findings, Generated: r.Plans[0].Generated,
			Section: page.Section{
				ID: names.Add("Basket"), Title: "Basket", Details: words.Count(len(r.Plans), "order") + ", the dearest first",
				Blocks: func() []page.Block { return []page.Block{{Table: new(basketTable(r))}} },
			},
		})
	}
	return orders, unread
}

func basketLead(r *basket.Result) page.Lead {
	total, currency := r.Total.Lead(), r.Total.Currency
	lead := page.Lead{
		Title: "A basket of " + words.Count(len(r.Plans), "order"), Bars: basketBars(r),
		Headlines: []page.Headline{costHeadline("Expected cost", total.Cost, currency, "")},
	}
	if simple := r.Total.BestSimple; simple != nil {
		var saved basketSaving
		for _, p := range r.Plans {
			saved.add(p)
		}
		lead.Headlines = append(lead.Headlines, saved.sum(simple.Money).headlines("each order's own best", purse{1, currency})...)
	}
	lead.Headlines = append(lead.Headlines, page.Headline{
		Name: "One basket in twenty costs over", Value: moneyWords(total.High, currency),
		Note: "if the prices move independently, or " + words.Money(total.HighTogether) + " if they move as one",
	})
	if len(r.Refused) > 0 {
		lead.Sentences = []string{"That leaves out " + words.Count(len(r.Refused), "row") + " that could not be priced."}
	}
	return lead
}

// basketSaving adds up the orders' savings, in money. Orders in one symbol rest on the same days, so their errors
// add. Those of different symbols are taken as independent, and add in squares.
type basketSaving struct {
	money   float64
	symbols []string // in the order of the plans, so that the sum is the same on every run
	margins []float64
}

func (s *basketSaving) add(p *plan.Plan) {
	saved := planSaving(p)
	if saved == nil || !saved.bounded() {
		return
	}
	at := slices.Index(s.symbols, p.Symbol)
	if at < 0 {
		at = len(s.symbols)
		s.symbols, s.margins = append(s.symbols, p.Symbol), append(s.margins, 0)
	}
	perTick := planPurse(p).perTick
	s.money += saved.ticks.Mean * perTick
	s.margins[at] += (*saved.ticks.High - saved.ticks.Mean) * perTick
}

// sum returns the saving with money in the place of ticks.
func (s *basketSaving) sum(simpleMoney float64) saving {
	var margin float64
	for _, one := range s.margins {
		margin = math.Hypot(margin, one)
	}
	return saving{replay.Estimate{Mean: s.money, Low: new(s.money - margin), High: new(s.money + margin)}, simpleMoney}
}

// basketBars sums each way over the orders. As in the totals, one with no adaptive plan counts with its fixed one.
func basketBars(r *basket.Result) *page.Bars {
	bars := costBars()
	ways := []string{"adaptive", "plan", "simple"}
	if !slices.ContainsFunc(r.Plans, func(p *plan.Plan) bool { return planSaving(p) != nil }) {
		ways = []string{"plan"}
	}
	for n, policy := range ways {
		bar := page.Bar{Label: policyLabel(policy), Parts: make([]float64, len(bars.Parts))}
		var money float64
		for _, p := range r.Plans {
			way := waysOf(p)[0]
			if planSaving(p) != nil {
				way = waysOf(p)[n]
			}
			money += way.Cost.Money
			for part, value := range partsOf(way.Forecast).inMoney(planPurse(p)) {
				bar.Parts[part] += value
			}
		}
		bar.Total = words.Money(money)
		bars.Rows = append(bars.Rows, bar)
	}
	return bars
}
