package report

import (
	"fmt"
	"slices"

	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/simulate"
)

// metricColumns heads a table with a column for each metric.
func (s *Solution) metricColumns(first string) []table.Column {
	objective := "Objective"
	if s.Model.Gamma > 0 {
		objective = "Cert. equiv."
	}
	return []table.Column{
		{Name: first},
		{Name: "Final inventory", Unit: "units"}, {Name: "P&L", Unit: "price * unit"},
		{Name: "Shortfall", Unit: "price"},
		{Name: "Trading time", Unit: "s"}, {Name: objective, Unit: "price * unit"},
	}
}

func estimateCell(e simulate.Estimate) table.Cell {
	if e.Low == nil || e.High == nil {
		return table.Optional(e.Mean)
	}
	return table.Optional(e.Mean).Within(*e.Low, *e.High)
}

func metricCells[T any](label string, metrics simulate.Metrics[T], cell func(T) table.Cell) []table.Cell {
	cells := []table.Cell{table.Text(label)}
	for _, m := range metrics.All() {
		cells = append(cells, cell(m))
	}
	return cells
}

func meanCell(m simulate.Metric) table.Cell      { return estimateCell(m.Estimate) }
func deviationCell(m simulate.Metric) table.Cell { return table.Optional(m.Deviation) }

func quantileCell(pick func(*simulate.Quantiles) float64) func(simulate.Metric) table.Cell {
	return func(m simulate.Metric) table.Cell {
		if m.Quantiles == nil {
			return table.Optional(nil)
		}
		return table.Number(pick(m.Quantiles))
	}
}

var shownQuantiles = []struct {
	label string
	pick  func(*simulate.Quantiles) float64
}{
	{"1%", func(q *simulate.Quantiles) float64 { return q.P1 }},
	{"5%", func(q *simulate.Quantiles) float64 { return q.P5 }},
	{"median", func(q *simulate.Quantiles) float64 { return q.P50 }},
	{"95%", func(q *simulate.Quantiles) float64 { return q.P95 }},
	{"99%", func(q *simulate.Quantiles) float64 { return q.P99 }},
}

func (s *Simulation) metricsTable() table.Table {
	t := table.Table{
		Title:   fmt.Sprintf("The optimal policy over %s (seed %d)", words.Count(s.Paths, "path"), s.Seed),
		Columns: s.metricColumns("Statistic"),
		Rows: [][]table.Cell{
			metricCells("mean", s.Metrics, meanCell),
			metricCells("deviation", s.Metrics, deviationCell),
		},
		Notes: []string{"Shortfall is for each share filled, against the first mid: below 0 is a gain."},
	}
	for _, q := range shownQuantiles {
		t.Rows = append(t.Rows, metricCells(q.label, s.Metrics, quantileCell(q.pick)))
	}
	if unfilled := int(int64(s.Paths) - s.Metrics.Shortfall.Paths); unfilled > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("It leaves out %s with no fill.", words.Count(unfilled, "path")))
	}
	if money := s.costOf(-1).Money; money != nil {
		t.Notes = append(t.Notes, fmt.Sprintf("A unit is %s: multiply price * unit by %s for money.",
			s.amount(1), table.Plain(*money)))
	}
	if s.Model.Gamma > 0 {
		t.Notes = append(t.Notes,
			"Below the certainty equivalent are the deviation and quantiles of P&L less the terminal penalty.")
	}
	return t
}

func (s *Simulation) inventoryTable() table.Table {
	t := table.Table{Title: "Units left over time", Columns: headings("Seconds", "Mean")}
	for _, q := range shownQuantiles {
		t.Columns = append(t.Columns, table.Column{Name: q.label})
	}
	for i := 0; i < len(s.Inventory); i += 20 {
		band := s.Inventory[i]
		cells := []table.Cell{table.Exact(band.Seconds), table.Number(band.Mean).Decimals(2)}
		for _, q := range shownQuantiles {
			cells = append(cells, table.Exact(q.pick(&band.Quantiles)))
		}
		t.Rows = append(t.Rows, cells)
	}
	return t
}

// furtherTables returns those of the comparison, the estimation risk and the sweep that s holds.
func (s *Simulation) furtherTables() (tables []table.Table) {
	if len(s.Comparison) > 0 {
		tables = append(tables, s.comparisonTable())
	}
	if s.Risk != nil {
		tables = append(tables, s.riskTable())
	}
	if s.Sweep != nil {
		tables = append(tables, s.sweepTables()...)
	}
	return tables
}

var policyLabels = map[string]string{
	simulate.Optimal: "optimal", simulate.IgnoresImpact: "ignoring impact", simulate.ConstantDepth: "constant depth",
}

func (s *Simulation) comparisonTable() table.Table {
	t := table.Table{Title: "Three policies in the same market", Columns: s.metricColumns("Policy")}
	for _, a := range s.Comparison {
		t.Rows = append(t.Rows, metricCells(policyLabels[a.Policy], a.Metrics,
			func(e simulate.Estimate) table.Cell { return table.Optional(e.Mean) }))
		if a.Difference != nil {
			t.Rows = append(t.Rows, metricCells("  less optimal", *a.Difference, estimateCell))
		}
		switch {
		case a.Policy == simulate.IgnoresImpact:
			t.Notes = append(t.Notes, costOfIgnoring(a.Difference.Objective))
		case a.Policy == simulate.ConstantDepth && a.Depth == nil:
			t.Notes = append(t.Notes, "No constant depth beats not quoting at all, so that is what its rows show.")
		case a.Policy == simulate.ConstantDepth:
			t.Notes = append(t.Notes, fmt.Sprintf("The best constant depth is %s.", s.priceText(*a.Depth)))
		}
	}
	return t
}

func costOfIgnoring(gap simulate.Estimate) string {
	if gap.Low == nil || gap.High == nil {
		return "The paths are too few to say what ignoring impact costs."
	}
	if *gap.High >= 0 {
		return fmt.Sprintf("Ignoring impact costs at most %s price * unit: these paths cannot tell it from nothing.",
			table.Significant(max(0, -*gap.Low), 2))
	}
	return fmt.Sprintf("Ignoring impact costs %s price * unit (%s to %s).",
		table.Significant(-*gap.Mean, 3), table.Significant(-*gap.High, 3), table.Significant(-*gap.Low, 3))
}

func (s *Solution) priceText(price float64) string {
	if s.Tick == nil {
		return table.Significant(price, 4)
	}
	return fmt.Sprintf("%s (%s ticks)", table.Significant(price, 4), table.Significant(price / *s.Tick, 3))
}

func (s *Simulation) riskTable() table.Table {
	t := table.Table{
		Title: fmt.Sprintf("Estimation risk: the same policy in %s of the market, over %s",
			words.Count(s.Risk.Draws, "bootstrap draw"), words.Count(s.Risk.Paths, "path")),
		Columns: s.metricColumns("Statistic"),
		Rows: [][]table.Cell{
			metricCells("mean, as estimated", s.Metrics, meanCell),
			metricCells("mean, across draws", s.Risk.Expected, estimateCell),
		},
		Notes: []string{"The interval across draws holds the mean in 95% of the drawn markets. " +
			"It is the estimates' error, and more days of data narrow it."},
	}
	pair := func(label string, cell func(simulate.Metric) table.Cell) {
		t.Rows = append(t.Rows,
			metricCells(label+", as estimated", s.Metrics, cell),
			metricCells(label+", across draws", s.Risk.Metrics, cell))
	}
	pair("deviation", deviationCell)
	for _, q := range []int{1, 3} {
		pair(shownQuantiles[q].label, quantileCell(shownQuantiles[q].pick))
	}
	return t
}

func (s *Simulation) sweepTables() []table.Table {
	name := s.Sweep.Parameter
	means := table.Table{
		Title:   fmt.Sprintf("The optimal policy for each %s, on the same random numbers", name),
		Columns: s.metricColumns(name),
	}
	gaps := table.Table{
		Title:   "The objective of other policies less the optimal one's, for each " + name,
		Columns: headings(name),
	}
	costs := table.Table{
		Title:   "The expected cost for each " + name,
		Columns: []table.Column{{Name: name}, {Name: "Cost", Unit: "money"}, {Name: "Cost", Unit: "bps"}},
	}
	for n, run := range s.Sweep.Runs {
		setting := table.Plain(run.Setting)
		costs.Rows = append(costs.Rows, []table.Cell{
			table.Text(setting), table.Optional(run.Cost.Money).Decimals(2), table.Optional(run.Cost.Bps).Digits(3),
		})
		means.Rows = append(means.Rows, metricCells(setting, run.Metrics, meanCell))
		cells := []table.Cell{table.Text(setting)}
		for _, a := range run.Comparison {
			if a.Difference == nil {
				continue
			}
			cells = append(cells, estimateCell(a.Difference.Objective))
			if n == 0 {
				gaps.Columns = append(gaps.Columns, table.Column{Name: policyLabels[a.Policy], Unit: "price * unit"})
			}
		}
		gaps.Rows = append(gaps.Rows, cells)
	}
	tables := []table.Table{means}
	if slices.ContainsFunc(s.Sweep.Runs, func(run SweepRun) bool { return run.Cost.Money != nil }) {
		tables = append(tables, costs)
	}
	if len(gaps.Columns) > 1 {
		tables = append(tables, gaps)
	}
	return tables
}
