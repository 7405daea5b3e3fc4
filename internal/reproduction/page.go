package reproduction

import (
	"fmt"

	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/version"
	"passiveimpact/solver"
)

// drawnImpacts, in dollars, span those that the baseline order reaches at rho = 0.01.
var drawnImpacts = []float64{0, 0.005, 0.01, 0.015, 0.02}

// Page returns the figures, then the tables.
func (r *Reproduction) Page() *page.Page {
	verdicts := map[Verdict]int{}
	var tables []page.Block
	for _, t := range r.Tables {
		tables = append(tables, page.Block{Table: new(t.forPeople())})
		for _, row := range t.Rows {
			verdicts[row.Verdict]++
		}
	}
	return &page.Page{
		Title:    "The paper, reproduced",
		Subtitle: `Barzykin, Boyce, Neuman and Tuschmann, "Optimal Execution with Passive Market Impact"`,
		Parts: []page.Part{{
			Summary: []page.Block{{Text: fmt.Sprintf("Of the paper's numbers, %d agree with ours and %d differ; "+
				"the tables say which. The figures follow its captions, at the parameters of its tables. "+
				"Prices are in dollars, and a unit is 1,000 shares.", verdicts[Agrees], verdicts[Differs])}},
			Sections: []page.Section{
				{ID: "paper", Title: "Figures", Blocks: r.figures},
				{ID: "tables", Title: "Tables", Blocks: func() []page.Block { return tables }},
			},
		}},
		Footer: "Drawn by calibrate " + version.Release + ".",
	}
}

func (r *Reproduction) figures() (blocks []page.Block) {
	add := func(name, title, caption string, columns int, panels ...chart.Chart) {
		figure := &chart.Figure{Name: name, Title: title, Caption: caption, Columns: columns, Panels: panels}
		blocks = append(blocks, page.Block{Figure: figure})
	}
	base, m := r.runs[baseline], solver.Baseline()
	var seconds []float64
	for t := 0.0; t <= m.Horizon; t++ {
		seconds = append(seconds, t)
	}
	curve := func(label string, p *solver.Policy, units int, impact float64) chart.DepthCurve {
		c := chart.DepthCurve{Label: label, Depths: make([]*float64, len(seconds))}
		for i, t := range seconds {
			if depth, quote := p.Depth(t, units, impact); quote {
				c.Depths[i] = &depth
			}
		}
		return c
	}
	depths := func(curves []chart.DepthCurve) chart.Chart { return chart.Depths("", seconds, curves, nil) }
	sweep := func(parameter string, rows []publishedRow) chart.Chart {
		var curves []chart.DepthCurve
		for _, row := range rows {
			v := variant{parameter, row.setting}
			curves = append(curves, curve(v.String(), r.runs[v].Policy, m.Inventory, 0))
		}
		return depths(curves)
	}
	var byInventory, byImpact []chart.DepthCurve
	for units := 1; units <= m.Inventory; units++ {
		byInventory = append(byInventory, curve(fmt.Sprint("q = ", units), base.Policy, units, 0))
	}
	for _, impact := range drawnImpacts {
		byImpact = append(byImpact, curve(fmt.Sprint("i = ", impact), r.runs[transient].Policy, m.Inventory, impact))
	}
	add("depth-by-inventory", "Optimal depth for each inventory", "Lighter curves have more units q left.",
		1, depths(byInventory))
	add("depth-by-eta", "Optimal depth for each strength of impact η", "With 20 units left.", 1, sweep("eta", etaRows))
	add("path", "One simulated path", "Under the baseline policy.", 1, chart.Path(r.path))
	add("metrics", fmt.Sprintf("Outcomes over %d paths", r.Paths), "Under the baseline policy.",
		2, chart.Histograms(base.Metrics)...)
	add("depth-by-m", "Optimal depth for each decay of impact m", "With 20 units left, and k = 48.",
		1, sweep("m", mRows))
	add("depth-by-impact", "Optimal depth for each impact state", "With 20 units left, and ρ = 0.01.",
		1, depths(byImpact))
	add("inventory", "Inventory over time", chart.FanCaption, 3,
		chart.Fan("Permanent impact", chart.Blue, base.Inventory, nil),
		chart.Fan("Transient impact, ρ = 0.01", chart.Red, r.runs[transient].Inventory, nil),
		chart.Fan("TWAP target", chart.Green, r.runs[twap].Inventory, twap.model().Target.At))
	return blocks
}
