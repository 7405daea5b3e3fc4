package report

import (
	"slices"
	"strings"

	"passiveimpact/finding"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/table"
	"passiveimpact/params"
)

// orderLoaders has an entry for each kind of stored order, in the order in which the page shows them.
var orderLoaders = []orderLoader{
	loadPlanOrders,
	loadBasketOrders,
	loadBacktestOrders,
	loadReviewOrders,
}

// An orderLoader returns the orders of one kind that dir holds, and why any file was left out.
// doc holds the folder's estimates, which may be none. Each section takes its ID from names.
type orderLoader func(dir string, doc *params.Document, names page.Names) (orders []storedOrder, unread []error)

// storedOrder is what one stored order adds to the page.
type storedOrder struct {
	// Label names it in the opening table and the contents: "AMZN sell, plan".
	Label string
	// Answer is its conclusion, in a few sentences.
	Answer []string
	// Section has the symbol as its Title. Its first block has the main figures, and Findings follow that.
	Section   page.Section
	Costs     []orderCost // a row each in the opening table
	Findings  finding.List
	Generated bool
}

// orderCost is what an order costs by one account. What is not known is nil, and above 0 is a cost.
type orderCost struct {
	Order string // "5,000 shares in 20 min"
	Basis string // where the figures come from: "adaptive, forecast", "touch, replayed"

	BasisPoints, Money *float64 // with fees and own impact
	ShortfallTicks     *float64
	ShortfallInterval  *params.Interval
	ImpactTicks        *float64
	PassiveShare       *float64     // the part of the order that quotes fill, from 0 to 1
	Findings           finding.List // that concern these very figures
}

func loadOrders(dir string, doc *params.Document, names page.Names, loaders ...orderLoader) (orders []storedOrder, unread []error) {
	for _, load := range loaders {
		loaded, faults := load(dir, doc, names)
		orders = append(orders, loaded...)
		unread = append(unread, faults...)
	}
	return orders, unread
}

// section returns the order's own, with its findings beside its main figures.
func (o storedOrder) section(repeatsAnswer bool) page.Section {
	s := o.Section
	s.Label, s.Findings, s.OwnFindings = o.Label, o.Findings, true
	s.Blocks = func() []page.Block {
		blocks := slices.Clone(o.Section.Blocks())
		if len(o.Findings) > 0 {
			found := &page.Findings{}
			found.Add("", "", o.Findings)
			figure := page.Block{Findings: found, Figure: blocks[0].Figure}
			blocks[0].Figure = nil
			blocks = slices.Insert(blocks, 1, figure)
		}
		if repeatsAnswer && len(o.Answer) > 0 {
			blocks = slices.Insert(blocks, 0, page.Block{Text: strings.Join(o.Answer, " ")})
		}
		return blocks
	}
	return s
}

// mostConclusions keeps the page's opening to one screen. With more orders each section opens with its own.
const mostConclusions = 5

// conclusionBlocks open the page with each order's answer, and any reason not to trade on it.
func conclusionBlocks(orders []storedOrder) (blocks []page.Block) {
	for _, order := range orders[:min(len(orders), mostConclusions)] {
		block := page.Block{Lead: &page.Lead{Link: order.Section.ID, Sentences: order.Answer}}
		concerning := order.Findings
		if len(order.Costs) > 0 {
			concerning = order.Costs[0].Findings
		}
		serious := slices.DeleteFunc(slices.Clone(concerning), func(f finding.Finding) bool { return f.Severity != finding.Serious })
		if len(serious) > 0 {
			block.Findings = &page.Findings{}
			block.Findings.Add("", "", serious)
		}
		blocks = append(blocks, block)
	}
	return blocks
}

// costsBlock sets forecasts and replays side by side, on the same terms.
func costsBlock(heading, note string, orders []storedOrder) page.Block {
	t := &table.Table{
		Columns: headings("order", "cost|bps", "cost|money", "shortfall|ticks", "own impact|ticks",
			"by quotes|% of order", "size"),
		Notes: []string{"Above 0 is a cost, and below 0 a gain. Money is in the currency of the prices. " + note},
	}
	block := page.Block{Heading: heading, Table: t}
	for _, order := range orders {
		for _, cost := range order.Costs {
			t.Rows = append(t.Rows, cost.row(order.Label))
			entry := page.Entry{Link: order.Section.ID, Detail: cost.Basis, Findings: cost.Findings, OwnFindings: true}
			block.Index = append(block.Index, entry)
		}
	}
	return block
}

func (c orderCost) row(label string) []table.Cell {
	return []table.Cell{
		table.Text(label),
		scaled(c.BasisPoints, 1),
		moneyCell(c.Money),
		within(scaled(c.ShortfallTicks, 1), c.ShortfallInterval),
		scaled(c.ImpactTicks, 1),
		scaled(c.PassiveShare, 100).Decimals(0),
		table.Text(c.Order),
	}
}
