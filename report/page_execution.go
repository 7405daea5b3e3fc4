package report

import (
	"cmp"
	"fmt"
	"slices"

	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/simulate"
)

// blocks are the page's account of one order. They open with its cost.
func (e *execution) blocks() []page.Block {
	facts := e.answer()
	further := []page.Block{{Text: "Run calibrate simulate with the same flags to add the range of outcomes."}}
	if e.simulation != nil {
		facts = e.simulation.answer()
		further = e.simulation.blocks()
	}
	opening := []page.Block{{Facts: facts}, {Text: e.costNote()}, {Heading: "The policy", Figure: e.depthFigure()}}
	return slices.Concat(opening, further, []page.Block{{Table: new(e.modelTable())}})
}

func (s *Simulation) blocks() []page.Block {
	blocks := []page.Block{{Heading: "The simulation", Table: new(s.metricsTable())}}
	if len(s.SamplePaths) > 0 {
		blocks = append(blocks, page.Block{Figure: &chart.Figure{
			Name: "path", Title: "One simulated path", Columns: 1,
			Panels: []chart.Chart{chart.Path(s.SamplePaths[0])},
			Caption: "The resting order pushes the mid away from where it would have been. " +
				"The quote stops when the last unit fills.",
		}})
	}
	var target func(float64) float64
	if len(s.Model.Target) > 0 {
		target = s.Model.Target.At
	}
	outcomes := &chart.Figure{
		Name: "metrics", Title: "Outcomes over " + words.Count(s.Paths, "path"), Columns: 2,
		Panels:  chart.Histograms(s.Metrics),
		Caption: "The end bars also hold the one path in a thousand that lies beyond them.",
	}
	inventory := &chart.Figure{
		Name: "inventory", Title: "Inventory over time", Columns: 1,
		Panels:  []chart.Chart{chart.Fan("", chart.Blue, s.Inventory, target)},
		Caption: chart.FanCaption,
	}
	blocks = append(blocks, page.Block{Figure: outcomes}, page.Block{Figure: inventory})
	if len(s.Comparison) == 0 {
		blocks = append(blocks, page.Block{Text: "Add --compare to see what ignoring impact costs."})
	} else {
		blocks = append(blocks, page.Block{Figure: s.comparisonFigure()})
	}
	for _, t := range s.furtherTables() {
		blocks = append(blocks, page.Block{Table: &t})
	}
	return blocks
}

func (s *Solution) depthFigure() *chart.Figure {
	panel := func(title string, curves []Curve, label func(Curve) string) chart.Chart {
		var drawn []chart.DepthCurve
		for _, c := range curves {
			drawn = append(drawn, chart.DepthCurve{Label: label(c), Depths: c.Depths})
		}
		c := chart.Depths(title, s.Curves.Seconds, drawn, s.Tick)
		if s.Source != nil && s.Source.FittedTicks != nil {
			fitted := chart.Series{
				Label: "range on which k was fitted", Mark: chart.YSpan, Ink: chart.Muted,
				Y: s.Source.FittedTicks[:], Clipped: true,
			}
			c.Series = append([]chart.Series{fitted}, c.Series...)
		}
		return c
	}
	byInventory := panel("", s.Curves.ByInventory, func(c Curve) string { return fmt.Sprint("q = ", c.Units) })
	f := &chart.Figure{
		Name: "depth", Title: "Optimal depth over time", Columns: 1,
		Caption: "Lighter curves have more units q left. " +
			"A gap is a state in which the best action is not to quote, and a negative depth crosses the mid.",
		Panels: []chart.Chart{byInventory},
	}
	if len(s.Curves.ByImpact) > 0 {
		f.Columns = 2
		f.Panels[0].Title = "By inventory, with no impact"
		f.Panels = append(f.Panels, panel(fmt.Sprint("By impact, with q = ", s.Model.Inventory), s.Curves.ByImpact,
			func(c Curve) string { return "i = " + table.Plain(c.Impact) }))
	}
	return f
}

func (s *Simulation) comparisonFigure() *chart.Figure {
	panel := func(title, axis string, pick func(*simulate.Metrics[simulate.Estimate]) simulate.Estimate) chart.Chart {
		var gaps []chart.Gap
		for _, a := range s.Comparison {
			if a.Difference != nil {
				label := cmp.Or(policyLabels[a.Policy], a.Policy)
				gaps = append(gaps, chart.Gap{Label: label, Estimate: pick(a.Difference)})
			}
		}
		return chart.Gaps(title, axis, gaps)
	}
	type metrics = simulate.Metrics[simulate.Estimate]
	return &chart.Figure{Name: "comparison", Title: "Other policies less the optimal one", Columns: 3,
		Caption: "Differences on the same random numbers, with 95% intervals. " +
			"The optimal policy maximises the objective, so another may beat it on P&L by holding more risk.",
		Panels: []chart.Chart{
			panel("Objective", "difference (price × unit)", func(m *metrics) simulate.Estimate { return m.Objective }),
			panel("P&L", "difference (price × unit)", func(m *metrics) simulate.Estimate { return m.PnL }),
			panel("Final inventory", "difference (units)",
				func(m *metrics) simulate.Estimate { return m.FinalInventory }),
		}}
}
