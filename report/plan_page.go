package report

import (
	"fmt"
	"slices"
	"strings"

	"passiveimpact/finding"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
	"passiveimpact/plan"
)

// loadPlanOrders is the orderLoader of what plan stores.
func loadPlanOrders(dir string, doc *params.Document, names page.Names) ([]storedOrder, []error) {
	plans, unread := loadStored(dir, planPrefix, plan.Load, planPath)
	var orders []storedOrder
	for _, p := range plans {
		orders = append(orders, planOrder(p, doc, names))
	}
	return orders, unread
}

func planOrder(p *plan.Plan, doc *params.Document, names page.Names) storedOrder {
	label := fmt.Sprintf("%s %s, plan", p.Symbol, p.Order.Side)
	cost := planCost(p)
	in, current := estimatesOf(p, doc)
	found := p.Findings
	if in != nil && !current {
		in = nil
		found = found.With(finding.New("out-of-date", finding.Caution, "the plan comes from other estimates "+
			"(to %s) than those on this page: run 'calibrate plan' again", p.LastDay))
	}
	return storedOrder{
		Label: label, Lead: planLead(p), Cost: cost, Findings: found, Generated: p.Generated,
		Section: page.Section{
			ID: names.Add(label), Title: p.Symbol, Details: cost.Order,
			Credit: fmt.Sprintf("data to %s", p.LastDay), Blocks: func() []page.Block { return planBlocks(p, in) },
		},
	}
}

// estimatesOf returns the folder's estimates of a plan's instrument, or nil, and whether the plan came from them.
func estimatesOf(p *plan.Plan, doc *params.Document) (in *params.Instrument, current bool) {
	for n := range doc.Instruments {
		if in := &doc.Instruments[n]; in.Symbol == p.Symbol && in.Market == p.Market {
			return in, in.FirstDay == p.FirstDay && in.LastDay == p.LastDay && in.Days == p.Days
		}
	}
	return nil, false
}

func planCost(p *plan.Plan) orderCost {
	f, cost := p.Lead()
	c := orderCost{
		Order:  words.Amount(p.Order.Size, p.Traits.SizeUnit) + " in " + timeWords(p.Order.HorizonSeconds),
		Policy: policyLabel(waysOf(p)[0].Policy), BasisPoints: cost.BPS, Money: &cost.Money, Currency: p.Order.Currency,
		ShortfallTicks: &f.ShortfallTicks.Mean, ShortfallInterval: intervalOf(f.ShortfallTicks),
		ImpactTicks: f.ImpactTicks, PassiveShare: &f.PassiveShare, Saving: planSaving(p),
	}
	if c.Saving != nil {
		c.SavingBasisPoints = p.Adaptive.Saving.BPS
	}
	return c
}

func planLead(p *plan.Plan) page.Lead {
	f, cost := p.Lead()
	money := planPurse(p)
	lead := page.Lead{
		Title: orderWords(p), Bars: costBars(),
		Sentences: sentences(whyWords(waysOf(p)[0].Policy, partsOf(f), money), signalWords(p), premiumWords(p),
			errorWords(p), termsWords(p.Order.LatencySeconds, p.Order.Fees)),
		Headlines: []page.Headline{costHeadline("Expected cost", cost, p.Order.Currency, byQuotesWords(f.PassiveShare))},
	}
	if saved := planSaving(p); saved != nil {
		lead.Headlines = append(lead.Headlines, saved.headlines(simpleWords(p), money)...)
	}
	if f.Outcomes != nil {
		lead.Headlines = append(lead.Headlines, page.Headline{
			Name: "One order in twenty costs over", Value: money.labelled(f.Outcomes.P95),
			Note: "and one under " + money.bare(f.Outcomes.P05) + ", as the price moves meanwhile",
		})
	}
	for _, way := range waysOf(p) {
		lead.Bars.Rows = append(lead.Bars.Rows, partsOf(way.Forecast).bar(policyLabel(way.Policy), way.Cost, money))
	}
	return lead
}

// signalWords says where a saving comes from, if the plan crosses for a thin price and not for a balanced book.
func signalWords(p *plan.Plan) string {
	timesIt := func(m plan.Moment) bool {
		return m.Steps[len(m.Steps)-1] == plan.Take && m.Steps[len(m.Steps)/2] != plan.Take
	}
	if !hasGuide(p) || p.Adaptive.SavingTicks.Mean <= 0 || !slices.ContainsFunc(p.Adaptive.Guide, timesIt) {
		return ""
	}
	_, other := bestNames(p.Order.Side)
	return fmt.Sprintf("The plan watches the book, and takes the %s when that is thin and so likely to go.", other)
}

// errorWords says how well the cost itself is known, which is another matter than how one order turns out.
func errorWords(p *plan.Plan) string {
	f, _ := p.Lead()
	money := planPurse(p)
	between := func(low, high float64) string { return money.bare(low) + " to " + money.bare(high) }
	var ranges []string
	if e := f.ShortfallTicks; e.Low != nil && e.High != nil {
		ranges = append(ranges, between(*e.Low, *e.High)+" for the spread and adverse selection")
	}
	if f.ImpactLow != nil && f.ImpactHigh != nil && *f.ImpactLow != *f.ImpactHigh {
		ranges = append(ranges, between(*f.ImpactLow, *f.ImpactHigh)+" for own impact")
	}
	text := "This is a forecast from " + words.Count(p.Days, "day") + " of data"
	if len(ranges) > 0 {
		text += ". With 95% confidence, the mean is " + listWords(ranges)
	}
	return text + "."
}

// planBlocks say what it costs, what to do, and where its own impact comes from. in may be nil.
func planBlocks(p *plan.Plan, in *params.Instrument) []page.Block {
	advice := planAdvice(p)
	heading, first, _ := strings.Cut(advice[0], ": ")
	advice[0] = capital(first)
	blocks := []page.Block{{Table: new(planCostTable(p))}, {Heading: heading, List: advice}}
	if hasGuide(p) {
		blocks[1].Figure = guideFigure(p)
	}
	blocks = append(blocks, page.Block{Figure: planFigure(p)}, page.Block{Table: new(planActionTable(p)), Folded: true})
	if in != nil && in.OwnImpact != nil && p.Order.Impact == "measured" {
		impact := ownImpactBlocks(in)
		impact[0].Text = fadingWords(in.OwnImpact) + " " + explainedWords(in.OwnImpact)
		blocks = append(blocks, impact...)
	}
	return blocks
}
