package report

import (
	"io"

	"passiveimpact/plan"
	"passiveimpact/replay"
	"passiveimpact/solver"
)

const planPrefix = "plan"

// planRow is one action of a plan, as its CSV file has it.
type planRow struct {
	Symbol      string   `parquet:"symbol"`
	UnitsLeft   int      `parquet:"units_left"`
	SizeLeft    float64  `parquet:"size_left"`
	FromSeconds float64  `parquet:"from"`
	Move        string   `parquet:"move"`
	DepthTicks  *float64 `parquet:"depth"`
	CrossUnits  *int     `parquet:"cross_units"`
}

func planRows(p *plan.Plan) (rows []planRow) {
	for _, r := range p.Rules {
		row := planRow{p.Symbol, r.UnitsLeft, p.Order.SizeLeft(r.UnitsLeft), r.FromSeconds, r.Move.String(), r.DepthTicks, nil}
		if r.Move == replay.Cross {
			row.CrossUnits = new(max(1, r.CrossUnits))
		}
		rows = append(rows, row)
	}
	return rows
}

func planPath(dir string, p *plan.Plan) string {
	return executionPath(dir, planPrefix, &Source{Symbol: p.Symbol}, solver.Side(p.Order.Side))
}

// SavePlan stores a plan in dir as JSON, which plan.Load reads, and its actions as CSV. It replaces any earlier one
// for the same symbol and side, and returns the paths that it wrote.
func SavePlan(dir string, p *plan.Plan) ([]string, error) {
	path := planPath(dir, p)
	return saveOrderFiles(dir, p.Generated,
		File{Path: path + ".csv", Write: func(w io.Writer) error { return writeCSV(w, planRows(p)) }},
		File{Path: path + ".json", Write: func(w io.Writer) error { return writeIndented(w, p) }})
}
