package report

import (
	"cmp"
	"slices"

	"passiveimpact/internal/basket"
	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
	"passiveimpact/plan"
)

// loadBasketOrders is the orderLoader of baskets and of horizons.
func loadBasketOrders(dir string, _ *params.Document, names page.Names) (orders []storedOrder, unread []error) {
	results, unread := loadStored(dir, basketPrefix, readBasket, basketPath)
	for _, r := range results {
		first := r.Plans[0]
		order := storedOrder{Findings: r.Findings, Generated: first.Generated}
		var blocks []page.Block
		if r.Total == nil {
			order.Label, order.Answer = first.Symbol+" horizons", horizonsAnswer(r)
			order.Section = page.Section{Title: first.Symbol, Details: "cost against risk"}
			blocks = []page.Block{{Table: new(horizonsTable(r)), Figure: horizonsFigure(r)}}
		} else {
			total := r.Total.Lead()
			order.Label, order.Answer = "Basket", basketAnswer(r)
			order.Section = page.Section{Title: "Basket", Details: words.Count(len(r.Plans), "order")}
			order.Costs = []orderCost{{
				Order: order.Section.Details, Basis: "forecast", BasisPoints: total.BPS, Money: &total.Money, Findings: r.Findings,
			}}
			blocks = []page.Block{{Table: new(basketTable(r))}}
		}
		order.Section.ID = names.Add(order.Label)
		order.Section.Blocks = func() []page.Block { return blocks }
		orders = append(orders, order)
	}
	return orders, unread
}

func horizonsFigure(r *basket.Result) *chart.Figure {
	money := moneyUnit(r.Plans[0].Order.Currency)
	frontier := chart.Chart{
		X: chart.Axis{Label: "risk: one standard deviation, in " + money, Include: []float64{0}},
		Y: chart.Axis{Label: "expected cost, in " + money, Include: []float64{0}},
	}
	line := chart.Series{Ink: chart.Muted, Thin: true}
	plans := slices.SortedFunc(slices.Values(r.Plans), func(a, b *plan.Plan) int {
		return cmp.Compare(a.Order.HorizonSeconds, b.Order.HorizonSeconds)
	})
	for n, p := range plans {
		f, cost := p.Lead()
		line.X = append(line.X, chart.Value(inMoney(p, f.RiskTicks)))
		line.Y = append(line.Y, cost.Money)
		frontier.Series = append(frontier.Series, chart.Series{
			Label: timeWords(p.Order.HorizonSeconds), Mark: chart.Dots, Ink: chart.Shade(n, len(plans)),
			X: line.X[n : n+1], Y: line.Y[n : n+1],
		})
	}
	frontier.Series = slices.Insert(frontier.Series, 0, line)
	return &chart.Figure{
		Name: "horizons", Title: "Cost against risk", Columns: 1, Panels: []chart.Chart{frontier},
		Caption: "A longer horizon lets impact decay and quotes fill, and leaves the price longer to move.",
	}
}
