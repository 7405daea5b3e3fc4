package report

import (
	"fmt"
	"time"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/internal/review"
	"passiveimpact/params"
	"passiveimpact/replay"
)

// loadReviewOrders is the orderLoader of what review stores.
func loadReviewOrders(dir string, _ *params.Document, names page.Names) (orders []storedOrder, unread []error) {
	results, unread := loadStored(dir, reviewPrefix, readReview, reviewPath)
	for _, r := range results {
		size := words.Count(r.Total.Orders, "parent order")
		order := storedOrder{
			Label: "Review", Answer: reviewAnswer(r), Findings: reviewFindings(r), Generated: r.Generated,
			Section: page.Section{
				ID: names.Add("Review"), Title: "Review", Details: size + " of the desk's own",
				Credit: fmt.Sprintf("fills to %s", r.LastDay), Blocks: func() []page.Block { return reviewBlocks(r) },
			},
		}
		if t := r.Total; t.CostBPS != nil && t.CostMoney != nil {
			cost := orderCost{Order: size, Basis: "really traded", BasisPoints: &t.CostBPS.Mean, Money: &t.CostMoney.Mean, Findings: order.Findings}
			if t.ShortfallTicks != nil {
				cost.ShortfallTicks, cost.ShortfallInterval = &t.ShortfallTicks.Mean, intervalOf(*t.ShortfallTicks)
			}
			order.Costs = []orderCost{cost}
		}
		orders = append(orders, order)
	}
	return orders, unread
}

func reviewFindings(r *review.Result) finding.List {
	found := r.Findings
	for _, one := range r.Reviews {
		for _, f := range one.Findings {
			f.Message = one.Symbol + ": " + f.Message
			found = found.With(f)
		}
	}
	return found
}

func reviewBlocks(r *review.Result) []page.Block {
	titled := func(g review.Grouping) *table.Table {
		t := groupTable(r, g)
		t.Title = "Cost by " + g.Column
		return &t
	}
	blocks := []page.Block{{Table: titled(r.Groups[0]), Figure: markoutFigure(r)}, {Table: titled(r.Groups[1])}}
	for _, g := range r.Groups[ownGroups:] {
		blocks = append(blocks, page.Block{Table: titled(g)})
	}
	blocks = append(blocks, page.Block{Table: titled(r.Groups[2]), Folded: true})
	if len(r.Total.Alternatives) > 0 {
		blocks = append(blocks, page.Block{Table: new(alternativesTable(r))})
	}
	blocks = append(blocks, page.Block{Table: worstTable(r)})
	if r.Total.FillModel != nil {
		blocks = append(blocks, fillModelBlock(r))
	}
	return blocks
}

func addEstimate(s *chart.Series, x float64, e replay.Estimate) {
	s.X, s.Y = append(s.X, x), append(s.Y, e.Mean)
	s.Low, s.High = append(s.Low, chart.Value(e.Low)), append(s.High, chart.Value(e.High))
}

func markoutFigure(r *review.Result) *chart.Figure {
	markouts := chart.Series{Mark: chart.Dots, Ink: chart.Blue}
	for n, e := range r.Total.MarkoutsBPS[:min(len(r.Total.MarkoutsBPS), len(review.MarkoutSeconds))] {
		addEstimate(&markouts, review.MarkoutSeconds[n], e)
	}
	daily := chart.Series{Mark: chart.Dots, Ink: chart.Blue}
	for _, g := range r.Groups[2].Groups {
		if date, err := time.Parse(time.DateOnly, g.Name); err == nil && g.CostBPS != nil {
			addEstimate(&daily, float64(book.DateOf(date)), replay.Estimate{Mean: g.CostBPS.Mean})
		}
	}
	zero := chart.Series{Mark: chart.Horizontal, Ink: chart.Muted, Y: []float64{0}}
	bps := chart.Axis{Label: "basis points", Include: []float64{0}}
	return &chart.Figure{
		Name: "markouts", Title: "Markouts, and each day's cost", Columns: 2,
		Panels: []chart.Chart{
			{Title: "What the fills kept", X: chart.Axis{Label: "seconds after the fill"}, Y: bps,
				Series: []chart.Series{zero, {Ink: chart.Blue, X: markouts.X, Y: markouts.Y}, markouts}},
			{Title: "Cost by day", X: chart.Axis{Scale: chart.Date}, Y: bps, Series: []chart.Series{zero, daily}},
		},
		Caption: "A markout is by how much a fill's price beat the later mid, with its 95% interval. " +
			"A curve that falls is adverse selection.",
	}
}

func worstTable(r *review.Result) *table.Table {
	t := &table.Table{
		Title: "The dearest orders",
		Columns: headings("symbol", "parent", "side", "arrival", "length|s", "size", "undone", "cost|"+moneyUnit(r.Currency),
			"cost|bps", "shortfall|ticks", "twap|ticks", "touch|ticks"),
	}
	for _, o := range r.Worst {
		t.Rows = append(t.Rows, []table.Cell{
			table.Text(o.Symbol), table.Text(o.Parent), table.Text(o.Side),
			table.Text(o.Date + " " + book.Clock(time.Duration(o.ArrivalSeconds)*time.Second)), table.Number(o.Seconds).Decimals(0),
			table.Exact(o.Size), table.Exact(o.Undone), moneyCell(o.CostMoney), scaled(o.CostBPS, 1),
			scaled(o.ShortfallTicks, 1), scaled(o.TWAPTicks, 1), scaled(o.TouchTicks, 1),
		})
	}
	return t
}

func fillModelBlock(r *review.Result) page.Block {
	t := &table.Table{
		Title:   "Real against replayed fills",
		Columns: headings("symbol", "limit orders", "placed", "really filled", "replayed", "both", "replayed / real"),
		Notes: []string{"Each real limit order stands in the replay at its own price, size and times. " +
			"Both is the smaller of its two fills, summed over the orders."},
	}
	for _, one := range r.Reviews {
		m := one.FillModel
		if m == nil {
			continue
		}
		ratio := table.Optional(nil)
		if m.Ratio != nil {
			ratio = within(table.Number(m.Ratio.Mean).Decimals(2), intervalOf(*m.Ratio))
		}
		t.Rows = append(t.Rows, []table.Cell{
			table.Text(one.Symbol), table.Int(m.Orders), table.Exact(m.Placed), table.Exact(m.Real),
			table.Exact(m.Replayed), table.Exact(m.Both), ratio,
		})
	}
	return page.Block{Table: t}
}
