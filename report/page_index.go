package report

import (
	"fmt"
	"slices"

	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
)

// overview is the conclusion of many orders. It gives medians and counts, since their currencies may differ.
func (g orderGroup) overview() *page.Lead {
	var costs, savings []float64
	var compared, ahead, behind, doubted, inSample int
	for _, order := range g.orders {
		c := order.Cost
		if c.BasisPoints != nil {
			costs = append(costs, *c.BasisPoints)
		}
		if c.SavingBasisPoints != nil {
			savings = append(savings, *c.SavingBasisPoints)
		}
		if c.Saving != nil {
			compared++
		}
		if c.InSample {
			inSample++
		}
		if c.Saving != nil && c.Saving.clear() {
			if c.Saving.ticks.Mean > 0 {
				ahead++
			} else {
				behind++
			}
		}
		if anySerious(order.Findings) {
			doubted++
		}
	}
	lead := &page.Lead{Title: words.Count(len(g.orders), g.noun)}
	if len(costs) > 0 {
		lead.Headlines = append(lead.Headlines, medianHeadline("Median cost", costs))
	}
	if len(savings) > 0 {
		lead.Headlines = append(lead.Headlines, medianHeadline("Median saving on the best simple policy", savings))
	}
	if compared > 0 {
		lead.Headlines = append(lead.Headlines, page.Headline{
			Name: "How sure", Value: fmt.Sprintf("Clear in %d of %d", ahead, compared),
			Note: fmt.Sprintf("and a clear loss in %d, by 95%% intervals", behind),
		})
	}
	if doubted > 0 {
		lead.Headlines = append(lead.Headlines, page.Headline{
			Name: "Not to be traded on", Value: fmt.Sprintf("%d of %d", doubted, len(g.orders)), Tone: page.Alert,
			Note: "have a serious finding, and count in these figures too",
		})
	}
	if inSample > 0 {
		lead.Sentences = []string{
			fmt.Sprintf("In %d of them the fit had seen the replayed days, which flatters a plan.", inSample),
		}
	}
	return lead
}

func medianHeadline(name string, bps []float64) page.Headline {
	slices.Sort(bps)
	median := (bps[(len(bps)-1)/2] + bps[len(bps)/2]) / 2
	return page.Headline{
		Name: name, Value: bpsWords(median),
		Note: "from " + table.Significant(bps[0], 3) + " to " + bpsWords(bps[len(bps)-1]),
	}
}

func (g orderGroup) index() page.Block {
	return indexBlock("The "+g.noun+"s", "Shortfall is the spread and adverse selection, and cost adds fees and own "+
		"impact. The saving is on the best simple policy.", g.orders)
}

func papersBlock(papers []storedOrder) page.Block {
	return indexBlock("The paper's quotes", "These are the paper's own figures, which take every fill at its quoted "+
		"depth. On real flow they are often too hopeful: a plan's forecast is the one to trade on.", papers)
}

// indexBlock gives each order a row, which leads to its section.
func indexBlock(heading, note string, orders []storedOrder) page.Block {
	currency := orders[0].Cost.Currency
	if slices.ContainsFunc(orders, func(o storedOrder) bool { return o.Cost.Currency != currency }) {
		currency = ""
	}
	t := &table.Table{
		Columns: headings("order", "cost|bps", "cost|"+moneyUnit(currency), "saving|bps", "how sure", "shortfall|ticks",
			"own impact|ticks", "by quotes|% of order", "size"),
		Notes: []string{"Above 0 is a cost, and below 0 a gain. Money is in the currency of the prices. " + note},
	}
	block := page.Block{Heading: heading, Table: t}
	for _, order := range orders {
		t.Rows = append(t.Rows, order.Cost.row(order.Label))
		block.Index = append(block.Index, page.Entry{
			Link: order.Section.ID, Detail: order.Cost.Policy, Findings: order.Findings, OwnFindings: true,
		})
	}
	if !slices.ContainsFunc(orders, func(o storedOrder) bool { return o.Cost.Saving != nil }) {
		dropColumn(t, "saving")
		dropColumn(t, "how sure")
	}
	if !slices.ContainsFunc(orders, func(o storedOrder) bool { return o.Cost.ImpactTicks != nil }) {
		dropColumn(t, "own impact")
	}
	return block
}

func (c orderCost) row(label string) []table.Cell {
	verdict := ""
	if c.Saving != nil {
		verdict, _ = c.Saving.verdict()
	}
	return []table.Cell{
		table.Text(label),
		scaled(c.BasisPoints, 1),
		moneyCell(c.Money),
		scaled(c.SavingBasisPoints, 1).Decimals(3),
		table.Text(verdict),
		within(scaled(c.ShortfallTicks, 1), c.ShortfallInterval),
		scaled(c.ImpactTicks, 1),
		scaled(c.PassiveShare, 100).Decimals(0),
		table.Text(c.Order),
	}
}
