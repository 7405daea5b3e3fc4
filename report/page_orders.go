package report

import (
	"math"

	"passiveimpact/finding"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/table"
	"passiveimpact/params"
)

// orderLoaders has an entry for each kind of stored order, in the order in which the page shows them.
var orderLoaders = []orderLoader{
	loadPlanOrders,
	loadBacktestOrders,
	loadQuoteOrders,
}

// An orderLoader returns the orders of one kind that dir holds, and why any file was left out.
// doc holds the folder's estimates, which may be none. Each section takes its ID from names.
type orderLoader func(dir string, doc *params.Document, names page.Names) (orders []storedOrder, unread []error)

// storedOrder is what one stored order adds to the page.
type storedOrder struct {
	// Label names it in the opening table, the contents and the findings: "AMZN sell, plan".
	Label string
	// Section has the symbol as its Title, and shows no findings. The page sets its Label and tags it.
	Section   page.Section
	Costs     []orderCost // a row each in the opening table
	Findings  finding.List
	Generated bool
}

// orderCost is what an order costs by one account. What is not known is nil, and above 0 is a cost.
type orderCost struct {
	Order string // "5,000 shares in 20 min"
	Basis string // where the figures come from: "forecast", "replay of touch"

	BasisPoints, Money *float64
	ShortfallTicks     *float64
	ShortfallInterval  *params.Interval
	PassiveShare       *float64 // the part of the order that quotes fill, from 0 to 1
}

func loadOrders(dir string, doc *params.Document, names page.Names) (orders []storedOrder, unread []error) {
	for _, load := range orderLoaders {
		loaded, faults := load(dir, doc, names)
		orders = append(orders, loaded...)
		unread = append(unread, faults...)
	}
	return orders, unread
}

// costsBlock is the page's opening table.
func costsBlock(orders []storedOrder) page.Block {
	t := &table.Table{
		Columns: headings("order", "cost|bps", "cost|money", "shortfall|ticks",
			"by quotes|% of order", "size"),
		Notes: []string{"Above 0 is a cost, and below 0 a gain. Money is in the currency of the prices. " +
			"A replay cannot see the order's own impact."},
	}
	block := page.Block{Heading: "Orders and their cost", Table: t}
	for _, order := range orders {
		for _, cost := range order.Costs {
			t.Rows = append(t.Rows, cost.row(order.Label))
			entry := page.Entry{Link: order.Section.ID, Detail: cost.Basis, Findings: order.Findings}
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
		scaled(c.PassiveShare, 100).Decimals(0),
		table.Text(c.Order),
	}
}

// moneyCell shows cents, or two digits of a sum that would round to none.
func moneyCell(sum *float64) table.Cell {
	if sum != nil && math.Abs(*sum) < 0.1 {
		return table.Optional(sum).Digits(2)
	}
	return table.Optional(sum).Decimals(2)
}
