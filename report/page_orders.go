package report

import (
	"slices"

	"passiveimpact/finding"
	"passiveimpact/internal/render/page"
	"passiveimpact/params"
)

// orderKinds has an entry for each kind of stored order, in the order in which the page shows them.
var orderKinds = []struct {
	noun string
	load orderLoader
}{
	{"plan", loadPlanOrders},
	{"basket", loadBasketOrders},
	{"horizon table", loadHorizonOrders},
	{"backtest", loadBacktestOrders},
	{"review", loadReviewOrders},
}

// An orderLoader returns the orders of one kind that dir holds, and why any file was left out.
// doc holds the folder's estimates, which may be none. Each section takes its ID from names.
type orderLoader func(dir string, doc *params.Document, names page.Names) (orders []storedOrder, unread []error)

// storedOrder is what one stored order adds to the page.
type storedOrder struct {
	// Label names it in an index and the contents: "AMZN sell, plan".
	Label string
	// Lead is its conclusion, which gets its link and its findings from the fields here.
	Lead page.Lead
	// Section has the symbol as its Title. Its first block has the main figures, and Findings follow that.
	Section   page.Section
	Cost      orderCost    // its row in an index
	Findings  finding.List // that concern its conclusion
	Generated bool
}

// orderCost is what an order costs under the policy to follow. What is not known is nil, and above 0 is a cost.
type orderCost struct {
	Order  string // "5,000 shares in 20 min"
	Policy string

	BasisPoints, Money *float64 // with fees and own impact
	Currency           string
	ShortfallTicks     *float64
	ShortfallInterval  *params.Interval
	ImpactTicks        *float64
	PassiveShare       *float64 // the part of the order that quotes fill, from 0 to 1
	Saving             *saving
	InSample           bool // it was replayed on days that its plan was fitted on
	SavingBasisPoints  *float64
}

// An orderGroup holds the orders of one kind. It is never empty.
type orderGroup struct {
	noun   string
	orders []storedOrder
}

func loadOrders(dir string, doc *params.Document, names page.Names) (groups []orderGroup, unread []error) {
	for _, kind := range orderKinds {
		orders, faults := kind.load(dir, doc, names)
		if len(orders) > 0 {
			groups = append(groups, orderGroup{kind.noun, orders})
		}
		unread = append(unread, faults...)
	}
	return groups, unread
}

func ordersOf(groups []orderGroup) (orders []storedOrder) {
	for _, g := range groups {
		orders = append(orders, g.orders...)
	}
	return orders
}

// mostConclusions of one kind open the page. More are summed up and listed, and each section opens with its own.
const mostConclusions = 3

// ordersPart opens with every conclusion, so that no list stands before one.
func ordersPart(groups []orderGroup) (part page.Part) {
	var indexes []page.Block
	for _, g := range groups {
		many := len(g.orders) > mostConclusions
		if many {
			part.Summary = append(part.Summary, page.Block{Lead: g.overview()})
			indexes = append(indexes, g.index())
		}
		for _, order := range g.orders {
			if !many {
				lead := order.Lead
				lead.Link, lead.Findings = order.Section.ID, order.Findings
				part.Summary = append(part.Summary, page.Block{Lead: &lead})
			}
			part.Sections = append(part.Sections, order.section(many))
		}
	}
	part.Summary = append(part.Summary, indexes...)
	return part
}

// section returns the order's own, with its findings beside its main figures.
func (o storedOrder) section(withLead bool) page.Section {
	s := o.Section
	s.Label, s.Findings, s.OwnFindings = o.Label, o.Findings, true
	s.Blocks = func() []page.Block {
		blocks := slices.Clone(o.Section.Blocks())
		if len(o.Findings) > 0 {
			figure := page.Block{Findings: page.FindingsOf(o.Findings), Figure: blocks[0].Figure}
			blocks[0].Figure = nil
			blocks = slices.Insert(blocks, 1, figure)
		}
		if withLead {
			blocks = slices.Insert(blocks, 0, page.Block{Lead: &o.Lead})
		}
		return blocks
	}
	return s
}
