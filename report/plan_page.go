package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"passiveimpact/finding"
	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
	"passiveimpact/plan"
	"passiveimpact/replay"
)

// loadPlanOrders is the orderLoader of what plan stores.
func loadPlanOrders(dir string, doc *params.Document, names page.Names) ([]storedOrder, []error) {
	plans, unread := loadStored(dir, planPrefix, plan.Load, planPath)
	var orders []storedOrder
	for _, p := range plans {
		label := fmt.Sprintf("%s %s, plan", p.Symbol, p.Order.Side)
		size := words.Amount(p.Order.Size, p.Traits.SizeUnit) + " in " + timeWords(p.Order.HorizonSeconds)
		shortfall := p.Forecast.ShortfallTicks
		orders = append(orders, storedOrder{
			Label: label,
			Section: page.Section{
				ID: names.Add(label), Title: p.Symbol, Details: "plan to " + p.Order.Side + " " + size,
				Credit: fmt.Sprintf("data to %s", p.LastDay), Blocks: func() []page.Block { return planBlocks(p) },
			},
			Costs: []orderCost{{
				Order: size, Basis: "plan's forecast, with own impact", BasisPoints: p.Cost.BPS, Money: &p.Cost.Money,
				ShortfallTicks: &shortfall.Mean, ShortfallInterval: intervalOf(shortfall),
				PassiveShare: &p.Forecast.PassiveShare,
			}},
			Findings:  planFindings(p, doc),
			Generated: p.Generated,
		})
	}
	return orders, unread
}

func intervalOf(e replay.Estimate) *params.Interval {
	if e.Low == nil || e.High == nil {
		return nil
	}
	return &params.Interval{*e.Low, *e.High}
}

// planFindings leaves out what the page shows under the plan's instrument, and says if that has newer estimates.
func planFindings(p *plan.Plan, doc *params.Document) finding.List {
	for _, in := range doc.Instruments {
		if in.Symbol != p.Symbol || in.Market != p.Market {
			continue
		}
		own := slices.DeleteFunc(slices.Clone(p.Findings), func(f finding.Finding) bool {
			return slices.Contains(in.Findings.Messages(), f.Message)
		})
		if in.FirstDay == p.FirstDay && in.LastDay == p.LastDay && in.Days == p.Days {
			return own
		}
		return own.With(finding.New("out-of-date", finding.Caution,
			"the plan comes from other estimates (to %s) than those on this page: run 'calibrate plan' again",
			p.LastDay))
	}
	return p.Findings
}

func planBlocks(p *plan.Plan) []page.Block {
	return []page.Block{
		{Text: strings.Join(planAnswer(p), " "), Table: new(planCostTable(p))},
		{Table: new(planActionTable(p)), Figure: planFigure(p)},
	}
}

// planFigure draws, for a few amounts left, the depth of the quote over time.
func planFigure(p *plan.Plan) *chart.Figure {
	depths := chart.Chart{
		Title: "Depth of the quote", Empty: "This plan never rests at a depth of its own: see the table.",
		X: chart.Axis{Label: "seconds gone", Include: []float64{0, p.Order.HorizonSeconds}},
		Y: chart.Axis{Label: "ticks from the mid", Include: []float64{0}},
	}
	amounts := sampledUnits(p.Order.Units)
	for n, units := range amounts {
		series := chart.Series{
			Label: words.Amount(sizeLeft(p.Order, units), p.Traits.SizeUnit), Ink: chart.Shade(n, len(amounts)),
		}
		depthTicks := math.NaN()
		for _, r := range p.Rules {
			if r.UnitsLeft == units {
				series.X = append(series.X, r.FromSeconds, r.FromSeconds)
				series.Y = append(series.Y, depthTicks, chart.Value(r.DepthTicks))
				depthTicks = chart.Value(r.DepthTicks)
			}
		}
		series.X = append(series.X, p.Order.HorizonSeconds)
		series.Y = append(series.Y, depthTicks)
		depths.Series = append(depths.Series, series)
	}
	return &chart.Figure{
		Name: "plan", Title: "The plan", Columns: 1, Panels: []chart.Chart{depths},
		Caption: "Each line is one amount left. It has a gap where the plan joins the touch, waits or crosses.",
	}
}
