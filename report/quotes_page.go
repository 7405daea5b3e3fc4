package report

import (
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
)

// loadQuoteOrders is the orderLoader of what solve and simulate store.
func loadQuoteOrders(dir string, doc *params.Document, names page.Names) ([]storedOrder, []error) {
	executions, unread := loadExecutions(dir)
	var orders []storedOrder
	for n := range executions {
		e := &executions[n]
		title := "Order"
		if e.Source != nil {
			title = e.Source.Symbol
		}
		label := title + " " + string(e.Model.Side)
		section := page.Section{
			ID: names.Add(label), Title: title, Details: e.subject(), Credit: e.subject(), Blocks: e.blocks,
		}
		if e.superseded {
			label += ", simulated"
		}
		orders = append(orders, storedOrder{
			Label:     label,
			Section:   section,
			Cost:      e.cost(),
			Findings:  e.findings(doc),
			Generated: e.Source != nil && e.Source.Generated,
		})
	}
	return orders, unread
}

func (e *execution) cost() orderCost {
	c := orderCost{
		Order:       e.amount(float64(e.Model.Inventory)) + " in " + words.Duration(e.Model.Horizon),
		Policy:      "the paper's model",
		BasisPoints: e.Cost.Bps, Money: e.Cost.Money, PassiveShare: e.FilledShare,
	}
	if e.simulation == nil || e.Tick == nil {
		return c
	}
	tick := *e.Tick
	shortfall := e.simulation.Metrics.Shortfall
	if shortfall.Mean != nil {
		c.ShortfallTicks = new(*shortfall.Mean / tick)
	}
	if shortfall.Low != nil && shortfall.High != nil {
		c.ShortfallInterval = &params.Interval{*shortfall.Low / tick, *shortfall.High / tick}
	}
	return c
}
