package report

import (
	"fmt"

	"passiveimpact/finding"
	"passiveimpact/internal/render/page"
	"passiveimpact/params"
)

// loadQuoteOrders is the orderLoader of what solve and simulate store.
func loadQuoteOrders(dir string, doc *params.Document, names page.Names) ([]storedOrder, []error) {
	executions, unread := loadExecutions(dir)
	var orders []storedOrder
	for n := range executions {
		e := &executions[n]
		section := e.section(names, doc)
		section.Tags = nil
		size := fmt.Sprintf("%s in %g s", count(e.Model.Inventory, "unit"), e.Model.Horizon)
		order := storedOrder{
			Label:     section.Title + " " + string(e.Model.Side),
			Section:   section,
			Costs:     []orderCost{{Order: size, Basis: "the paper's model"}},
			Generated: e.Source != nil && e.Source.Generated,
		}
		for _, text := range e.cautions(doc) {
			order.Findings = append(order.Findings, finding.Finding{Severity: finding.Caution, Message: text})
		}
		orders = append(orders, order)
	}
	return orders, unread
}
