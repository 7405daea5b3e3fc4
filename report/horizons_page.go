package report

import (
	"cmp"
	"fmt"
	"slices"

	"passiveimpact/finding"
	"passiveimpact/internal/basket"
	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/render/page"
	"passiveimpact/params"
	"passiveimpact/plan"
)

const horizonsPrefix = basketPrefix + "-horizons"

// loadHorizonOrders is the orderLoader of an order's horizons, which are stored as a basket is.
func loadHorizonOrders(dir string, _ *params.Document, names page.Names) (orders []storedOrder, unread []error) {
	results, _ := loadStored(dir, horizonsPrefix, readBasket, basketPath) // loadBasketOrders has reported any fault
	for _, r := range results {
		best := bestHorizon(r)
		label := fmt.Sprintf("%s %s, horizons", best.Symbol, best.Order.Side)
		orders = append(orders, storedOrder{
			Label: label, Lead: horizonsLead(r), Cost: planCost(best), Findings: r.Findings, Generated: best.Generated,
			Section: page.Section{
				ID: names.Add(label), Title: best.Symbol, Details: "cost against risk",
				Credit: fmt.Sprintf("data to %s", best.LastDay),
				Blocks: func() []page.Block { return horizonsBlocks(r) },
			},
		})
	}
	return orders, nil
}

// horizonsBlocks leave the best horizon's findings to the section, which has them as its own.
func horizonsBlocks(r *basket.Result) []page.Block {
	var others []*plan.Plan
	for _, p := range byHorizon(r) {
		other := *p
		other.Findings = slices.DeleteFunc(slices.Clone(p.Findings), func(f finding.Finding) bool {
			return slices.Contains(r.Findings.Messages(), f.Message)
		})
		others = append(others, &other)
	}
	name := func(p *plan.Plan) string { return p.Symbol + " in " + timeWords(p.Order.HorizonSeconds) }
	return slices.Concat(
		[]page.Block{{Table: new(horizonsTable(r))}},
		plansFindings("", others, name),
		[]page.Block{{Figure: horizonsFigure(r)}})
}

func bestHorizon(r *basket.Result) *plan.Plan {
	at := slices.IndexFunc(r.Plans, func(p *plan.Plan) bool { return p.Order.HorizonSeconds == r.BestHorizonSeconds })
	return r.Plans[max(at, 0)]
}

func byHorizon(r *basket.Result) []*plan.Plan {
	return slices.SortedFunc(slices.Values(r.Plans), func(a, b *plan.Plan) int {
		return cmp.Compare(a.Order.HorizonSeconds, b.Order.HorizonSeconds)
	})
}

// horizonsLead is the conclusion of the best horizon's plan, with the other horizons to compare.
func horizonsLead(r *basket.Result) page.Lead {
	best := bestHorizon(r)
	lead := planLead(best)
	lead.Title += fmt.Sprintf(": the best of %d horizons", len(r.Plans))
	lead.Sentences = horizonsAnswer(r)
	lead.Bars = costBars()
	var burdens []string
	for _, p := range byHorizon(r) {
		f, cost := p.Lead()
		burdens = append(burdens, planPurse(p).bare(p.BurdenTicks())+" in "+timeWords(p.Order.HorizonSeconds))
		bar := partsOf(f).bar(timeWords(p.Order.HorizonSeconds), cost, planPurse(p))
		if anySerious(p.Findings) {
			bar.Label += " (in doubt)"
		}
		lead.Bars.Rows = append(lead.Bars.Rows, bar)
	}
	if best.Order.Urgency != plan.None {
		lead.Sentences = append(lead.Sentences, "With the charge for risk, the order costs "+listWords(burdens)+".")
	}
	return lead
}

func horizonsFigure(r *basket.Result) *chart.Figure {
	plans := byHorizon(r)
	costs := chart.Column(plans, func(p *plan.Plan) float64 {
		_, cost := p.Lead()
		return cost.Money
	})
	risks := chart.Column(plans, func(p *plan.Plan) float64 {
		f, _ := p.Lead()
		return chart.Value(f.RiskTicks) * planPurse(p).perTick
	})
	minutes := chart.Column(plans, func(p *plan.Plan) float64 { return p.Order.HorizonSeconds / 60 })
	money := moneyUnit(plans[0].Order.Currency)
	frontier := chart.Chart{
		Title:  "One against the other",
		X:      chart.Axis{Label: "risk (" + money + ")", Include: []float64{0}},
		Y:      chart.Axis{Label: "expected cost (" + money + ")", Include: []float64{0}},
		Series: []chart.Series{{Ink: chart.Muted, Thin: true, X: risks, Y: costs}},
	}
	for n, p := range plans {
		frontier.Series = append(frontier.Series, chart.Series{
			Label: timeWords(p.Order.HorizonSeconds), Mark: chart.Dots, Ink: chart.Shade(n, len(plans)),
			X: risks[n : n+1], Y: costs[n : n+1],
		})
	}
	each := chart.Chart{
		Title: "Each by the horizon",
		X:     chart.Axis{Label: "horizon (minutes)", Scale: chart.Log},
		Y:     chart.Axis{Label: money, Include: []float64{0}},
		Series: slices.Concat(
			dottedLine("expected cost", chart.Blue, minutes, costs),
			dottedLine("risk", chart.Orange, minutes, risks)),
	}
	return &chart.Figure{
		Name: "horizons", Title: "Cost against risk", Columns: 2, Panels: []chart.Chart{frontier, each},
		Caption: "A longer horizon lets impact decay and quotes fill, and leaves the price longer to move. " +
			"Risk is one standard deviation of the cost.",
	}
}
