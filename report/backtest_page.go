package report

import (
	"fmt"
	"slices"

	"passiveimpact/finding"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
)

// loadBacktestOrders is the orderLoader of what backtest stores.
func loadBacktestOrders(dir string, _ *params.Document, names page.Names) ([]storedOrder, []error) {
	backtests, unread := loadStored(dir, backtestPrefix, readBacktest, backtestPath)
	var orders []storedOrder
	for _, b := range backtests {
		label := b.Symbol + " backtest"
		order := storedOrder{
			Label: label, Lead: page.Lead{Title: b.subject()}, Findings: b.Findings, Generated: b.Generated,
			Section: page.Section{
				ID: names.Add(label), Title: b.Symbol, Details: b.orderWords(),
				Credit: fmt.Sprintf("replayed to %s", b.LastDay), Blocks: b.blocks,
			},
		}
		if len(b.Policies) > 0 {
			order.Lead, order.Cost = b.pageLead(), b.leadCost()
			order.Findings, _ = b.splitFindings()
		}
		orders = append(orders, order)
	}
	return orders, unread
}

// splitFindings parts those that concern the conclusion from those about another policy alone.
func (b *Backtest) splitFindings() (leads, others finding.List) {
	lead := b.lead().Policy
	for _, f := range b.Findings {
		about := words.PolicyOf(f)
		// The plans rest on the same estimates, and a finding is listed for the first policy that has it.
		shared := about == "plan" && lead == "adaptive"
		compared := b.Saving != nil && about == b.Saving.Versus
		if about == "" || about == lead || shared || compared {
			leads = append(leads, f)
		} else {
			others = append(others, f)
		}
	}
	return leads, others
}

func (b *Backtest) leadCost() orderCost {
	p := b.lead()
	total := p.total()
	c := orderCost{
		Order: b.orderWords(), Policy: policyLabel(p.Policy),
		Money: &total.Money, BasisPoints: total.BPS, Currency: b.Settings.Currency,
		ShortfallTicks: &p.ShortfallTicks.Mean, ShortfallInterval: intervalOf(p.ShortfallTicks.Estimate),
		PassiveShare: &p.PassiveShare, ImpactTicks: p.ImpactTicks, Saving: b.saved(),
		InSample: b.DaysInFit != nil && *b.DaysInFit > 0,
	}
	if c.Saving != nil {
		c.SavingBasisPoints = b.Saving.BPS
	}
	return c
}

func (b *Backtest) pageLead() page.Lead {
	p, money := b.lead(), b.purse()
	name := "Mean cost under " + policyName(p.Policy)
	lead := page.Lead{
		Title: b.subject(), Bars: costBars(),
		Sentences: sentences(whyWords(p.Policy, b.replayedParts(p), money), b.limitWords()),
		Headlines: []page.Headline{
			costHeadline(name, p.total(), b.Settings.Currency, byQuotesWords(p.PassiveShare)),
		},
	}
	if e := p.ShortfallTicks; e.High != nil && e.Low != nil {
		lead.Sentences = append(lead.Sentences, fmt.Sprintf("Over these %d orders, the spread and adverse selection have "+
			"a 95%% interval of %s to %s.", p.Orders, money.bare(*e.Low), money.bare(*e.High)))
	}
	if p.ImpactTicks == nil {
		lead.Headlines[0].Name += ", before own impact"
		lead.Sentences = append(lead.Sentences, impactUnseen)
	}
	if saved := b.saved(); saved != nil {
		simple := b.Saving.Versus
		if simple == "simple" {
			simple = "the one that the estimates favoured"
		}
		lead.Headlines = append(lead.Headlines, saved.headlines(simple, money)...)
	}
	if forecast := b.forecastTicks(p); forecast != nil {
		lead.Headlines = append(lead.Headlines, page.Headline{
			Name: "The forecast was", Value: money.labelled(*forecast), Note: "for the same orders, on the same terms",
		})
		if p.Policy != "paper" && orZero(p.ImpactTicks) != 0 {
			lead.Sentences = append(lead.Sentences, fmt.Sprintf("Own impact is an estimate, in the replay as in the forecast. "+
				"What is tested is the rest: %s, against a forecast of %s.",
				money.bare(p.ShortfallTicks.Mean), money.bare(*p.Forecast.ShortfallTicks)))
		}
	}
	lead.Sentences = append(lead.Sentences, termsWords(b.Settings.LatencySeconds, b.Settings.Fees))
	for _, one := range b.shown() {
		// Beside a plan, only what it is measured against: the rest are in the table.
		if b.Saving != nil && !slices.Contains([]string{p.Policy, "plan", b.Saving.Versus}, one.Policy) {
			continue
		}
		bar := b.replayedParts(one).bar(policyLabel(one.Policy), one.total(), money)
		lead.Bars.Rows = append(lead.Bars.Rows, bar)
	}
	return lead
}

func (b *Backtest) blocks() []page.Block {
	blocks := []page.Block{{Table: new(b.costTable()), Figure: b.dailyFigure()}, {Figure: b.policyFigure()}}
	if b.forecasts() {
		blocks[1].Table = new(b.forecastTable())
	}
	blocks = append(blocks, page.Block{Table: new(b.fillTable()), Figure: b.keptFigure()})
	if b.Example != nil {
		blocks = append(blocks, page.Block{Figure: b.Example.figure()})
	}
	if len(b.Policies) == 0 {
		return blocks
	}
	if _, others := b.splitFindings(); len(others) > 0 {
		blocks = append(blocks, page.Block{
			Heading: "About the other policies", Text: "None of these concerns " + policyName(b.lead().Policy) + ".",
			Findings: page.FindingsOf(others),
		})
	}
	return blocks
}
