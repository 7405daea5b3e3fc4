package report

import (
	"slices"

	"passiveimpact/finding"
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
			Label: "Basket", Lead: basketLead(r), Findings: basketFindings(r), Generated: r.Plans[0].Generated,
			Section: page.Section{
				ID: names.Add("Basket"), Title: "Basket",
				Details: words.Count(len(r.Plans), "order") + ", the dearest first",
				Blocks:  func() []page.Block { return basketBlocks(r) },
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
		saved := saving{basketSaving(r), simple.Money}
		inMoney := purse{perTick: 1, currency: currency}
		lead.Headlines = append(lead.Headlines, saved.headlines("each order's own best", inMoney)...)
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

// basketSaving adds up the orders' savings, in money. Their errors add too, as if they were one: the plans rest on
// the same days and the same model, so that to take them as independent would make a large basket look certain.
func basketSaving(r *basket.Result) replay.Estimate {
	var money, margin float64
	for _, p := range r.Plans {
		if saved := planSaving(p); saved != nil && saved.bounded() {
			perTick := planPurse(p).perTick
			money += saved.ticks.Mean * perTick
			margin += (*saved.ticks.High - saved.ticks.Mean) * perTick
		}
	}
	return replay.Estimate{Mean: money, Low: new(money - margin), High: new(money + margin)}
}

// basketFindings adds to a basket's own that some of its orders have theirs, which the total cannot show.
func basketFindings(r *basket.Result) finding.List {
	found := r.Findings
	for _, severity := range []finding.Severity{finding.Serious, finding.Caution} {
		var ids []string
		for _, p := range r.Plans {
			if len(p.Findings) > 0 && p.Findings[0].Severity == severity {
				ids = append(ids, p.Order.ID)
			}
		}
		kind := map[finding.Severity]string{finding.Serious: "a serious finding", finding.Caution: "a caution"}[severity]
		if len(ids) > 0 {
			found = found.With(finding.New("doubted-orders", severity,
				"the total counts %s with %s: %s", words.Count(len(ids), "order"), kind, words.Brief(ids)))
		}
	}
	return found
}

// plansFindings spells out those of several plans, each under its name.
func plansFindings(heading string, plans []*plan.Plan, name func(*plan.Plan) string) []page.Block {
	if !slices.ContainsFunc(plans, func(p *plan.Plan) bool { return len(p.Findings) > 0 }) {
		return nil
	}
	found := &page.Findings{}
	for _, p := range plans {
		found.Add(name(p), "", p.Findings)
	}
	return []page.Block{{Heading: heading, Findings: found}}
}

func basketBlocks(r *basket.Result) []page.Block {
	name := func(p *plan.Plan) string { return p.Symbol + " (" + p.Order.ID + ")" }
	return append([]page.Block{{Table: new(basketTable(r))}}, plansFindings("About single orders", r.Plans, name)...)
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
