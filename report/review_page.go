package report

import (
	"fmt"
	"math"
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
		orders = append(orders, storedOrder{
			Label: "Review", Lead: reviewLead(r), Findings: reviewFindings(r), Generated: r.Generated,
			Section: page.Section{
				ID: names.Add("Review"), Title: "Review",
				Details: words.Count(r.Total.Orders, "parent order") + " of the desk's own",
				Credit:  fmt.Sprintf("fills to %s", r.LastDay), Blocks: func() []page.Block { return reviewBlocks(r) },
			},
		})
	}
	return orders, unread
}

func reviewLead(r *review.Result) page.Lead {
	t := r.Total
	lead := page.Lead{Title: "A review of your own orders", Sentences: reviewAnswer(r)}
	if t.CostBPS == nil || t.CostMoney == nil {
		return lead
	}
	cost := replay.Cost{Money: t.CostMoney.Mean, BPS: &t.CostBPS.Mean}
	against := "against the mid at arrival"
	if cost.Money < 0 {
		against = "a gain " + against
	}
	lead.Headlines = []page.Headline{costHeadline("What they cost in all", cost, r.Currency, against)}
	if len(t.Alternatives) > 0 {
		lead.Headlines = append(lead.Headlines, alternativeHeadlines(bestAlternative(r), r.Currency)...)
	}
	if m := t.FillModel; m != nil && m.Ratio != nil {
		lead.Headlines = append(lead.Headlines, page.Headline{
			Name: "Replayed over real fills", Value: table.Significant(m.Ratio.Mean, 3), Note: intervalWords(*m.Ratio, ""),
		})
	}
	return lead
}

// alternativeHeadlines say whether a policy would have cost less than the desk paid, or more, and how sure that is.
func alternativeHeadlines(best review.Alternative, currency string) []page.Headline {
	gap, outcome := best.SavingBPS, " less"
	if gap.Mean < 0 {
		gap, outcome = negated(gap), " more"
	}
	size := page.Headline{
		Name:  "The best replayed policy would cost",
		Value: moneyWords(math.Abs(best.SavingMoney), currency) + outcome,
		Note:  bpsWords(gap.Mean) + outcome + ", under " + policyName(best.Policy),
	}
	// Unlike a plan's saving, a clear gap either way is no cause for cheer or alarm in itself.
	verdict, tone := saving{ticks: gap}.verdict()
	if tone == page.Good {
		verdict, tone = "clear", ""
	}
	return []page.Headline{size, {Name: "How sure", Value: capital(verdict), Tone: tone, Note: intervalWords(gap, " bps")}}
}

func intervalWords(e replay.Estimate, unit string) string {
	if e.Low == nil || e.High == nil {
		return ""
	}
	return fmt.Sprintf("95%% interval: %s to %s%s", table.Significant(*e.Low, 3), table.Significant(*e.High, 3), unit)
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

// mostDaysShown is a month of them. With more, their table is folded and their chart has no whiskers.
const mostDaysShown = 23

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
	blocks = append(blocks, page.Block{Table: titled(r.Groups[2]), Folded: len(r.Groups[2].Groups) > mostDaysShown})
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
	bps := chart.Axis{Label: "basis points", Include: []float64{0}}
	f := &chart.Figure{
		Name: "markouts", Title: "Markouts", Columns: 1,
		Panels: []chart.Chart{{
			Title: "What the fills kept", X: chart.Axis{Label: "seconds after the fill"}, Y: bps,
			Series: []chart.Series{zeroLine(), {Ink: chart.Blue, X: markouts.X, Y: markouts.Y}, markouts},
		}},
		Caption: "A markout is by how much a fill's price beat the later mid, with its 95% interval. " +
			"A curve that falls is adverse selection.",
	}
	daily := chart.Series{Mark: chart.Dots, Ink: chart.Blue}
	for _, g := range r.Groups[2].Groups {
		if date, err := time.Parse(time.DateOnly, g.Name); err == nil && g.CostBPS != nil {
			addEstimate(&daily, float64(book.DateOf(date)), *g.CostBPS)
		}
	}
	if len(daily.X) > mostDaysShown {
		daily.Low, daily.High = nil, nil
	}
	if len(daily.X) > 1 {
		f.Title, f.Columns = "Markouts, and each day's cost", 2
		f.Panels = append(f.Panels, chart.Chart{
			Title: "Cost by day", X: chart.Axis{Scale: chart.Date}, Y: bps, Series: []chart.Series{zeroLine(), daily},
		})
	}
	return f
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
