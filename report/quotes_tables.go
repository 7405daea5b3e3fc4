package report

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/solver"
)

// Print writes q. JSON and CSV hold every row; the forms for people show up to 21 inventories or, if brief,
// 11 of them at 7 times.
func (q *Quotes) Print(w io.Writer, format Format, brief bool) error {
	switch format {
	case FormatJSON:
		printed := *q
		printed.Curves = nil
		return writeExecution(w, &printed)
	case FormatCSV:
		return writeCSV(w, q.Quotes)
	}
	tables := append([]table.Table{q.answerTable(q.answer())}, q.depthTables(brief)...)
	return table.Write(w, format, append(tables, q.modelTable())...)
}

type modelField struct {
	name, meaning, unit string
	value               float64
	shown               bool
}

func modelFields(m solver.Model) []modelField {
	return []modelField{
		{"horizon", "", "seconds", m.Horizon, false},
		{"inventory", "", "units", float64(m.Inventory), false},
		{"mid", "", "price", m.Mid, false},
		{"lambda", "fill rate at the mid", "units / second", m.Lambda, true},
		{"k", "decay of fills", "1 / price", m.K, true},
		{"eta", "impact rate at the mid", "price / second", m.Eta, true},
		{"m", "decay of impact", "1 / price", m.M, true},
		{"sigma", "volatility", "price / sqrt(second)", m.Sigma, true},
		{"phi", "running penalty", "price / (second * unit)", m.Phi, m.Gamma == 0},
		{"alpha", "terminal penalty", "price / unit", m.Alpha, true},
		{"rho", "resilience", "1 / second", m.Rho, m.Rho > 0},
		{"gamma", "risk aversion", "1 / (price * unit)", m.Gamma, m.Gamma > 0},
	}
}

// Parameters lists the model's parameters and their units on one line.
func (s *Solution) Parameters() string {
	var parts []string
	for _, f := range modelFields(s.Model) {
		if f.shown {
			parts = append(parts, fmt.Sprintf("%s %.6g (%s)", f.name, f.value, f.unit))
		}
	}
	return strings.Join(parts, ", ")
}

func (s *Solution) modelTable() table.Table {
	t := table.Table{Title: "The model", Columns: headings("Parameter", "Meaning", "Value", "Unit", "From")}
	for _, f := range modelFields(s.Model) {
		if f.shown {
			t.Rows = append(t.Rows, []table.Cell{
				table.Text(f.name), table.Text(f.meaning), table.Number(f.value),
				table.Text(f.unit), table.Text(s.origin(f.name)),
			})
		}
	}
	if rows := len(s.Model.Target); rows > 0 {
		t.Notes = append(t.Notes,
			"The running penalty is on the distance from a target schedule of "+words.Count(rows, "row")+".")
	}
	if s.Source != nil {
		t.Notes = append(t.Notes, fmt.Sprintf("The estimates run to %s. A tick is %s, and a unit is %s.",
			s.Source.LastDay, table.Plain(*s.Tick), s.amount(1)))
	}
	value := "expected P&L less penalties"
	if s.Model.Gamma > 0 {
		value = "certainty equivalent"
	}
	t.Notes = append(t.Notes, fmt.Sprintf("Value (%s): %s price * unit.", value, table.Significant(s.Value, 6)),
		fmt.Sprintf("Numerical error: about %.0e in the value and %.0e in a depth.",
			s.Accuracy.Value, s.Accuracy.Depth))
	return t
}

// origin says where a field of the model came from.
func (s *Solution) origin(name string) string {
	switch {
	case slices.Contains(s.Given, name):
		return "--" + name
	case name == "m" && (s.Source == nil || s.Source.Estimates.M == nil):
		return "k"
	case s.Source == nil:
		return "the paper"
	case name == "phi" || name == "alpha":
		return "0.001 * tick"
	}
	return "estimate"
}

// depthTables returns a table of inventories by times for each impact, and more when the times need more columns.
func (q *Quotes) depthTables(brief bool) (tables []table.Table) {
	const columns = 7
	impacts := slices.IndexFunc(q.Quotes, func(row Quote) bool {
		return row.Units > 1 || row.Seconds != q.Quotes[0].Seconds
	})
	if impacts < 0 {
		impacts = len(q.Quotes)
	}
	byTime := slices.Collect(slices.Chunk(q.Quotes, impacts*q.Model.Inventory))
	if all := byTime; brief && len(all) > columns {
		byTime = nil
		for i := range columns {
			byTime = append(byTime, all[i*(len(all)-1)/(columns-1)])
		}
	}
	inventories := someInventories(q.Model.Inventory, 20)
	if brief {
		inventories = someInventories(q.Model.Inventory, 10)
	}
	for impact := range impacts {
		for times := range slices.Chunk(byTime, columns) {
			tables = append(tables, q.depthTable(times, inventories, impact, impacts))
		}
	}
	last := &tables[len(tables)-1]
	last.Notes = append(last.Notes, "A negative depth crosses the mid. --format csv gives every row.")
	return tables
}

func (q *Quotes) depthTable(byTime [][]Quote, inventories []int, impact, impacts int) table.Table {
	unit, scale := "price", 1.0
	if q.Tick != nil {
		unit = "ticks"
		scale = 1 / *q.Tick
	}
	t := table.Table{Title: fmt.Sprintf("Depth %s the mid, in %s", q.sideOfMid(), unit), Columns: headings("Left")}
	if i := byTime[0][impact].Impact; i != nil {
		t.Title += ", at an impact of " + table.Plain(*i)
	}
	for _, rows := range byTime {
		t.Columns = append(t.Columns, table.Column{Name: table.Plain(rows[0].Seconds) + " s"})
	}
	// Enough to show a change of 0.1% in the fill rate.
	decimals := min(max(0, 3+int(math.Ceil(math.Log10(q.Model.K/scale)-0.5))), 12)
	for _, units := range slices.Backward(inventories) {
		cells := []table.Cell{table.Text(q.amount(float64(units)))}
		for _, rows := range byTime {
			cells = append(cells, scaled(rows[(units-1)*impacts+impact].Depth, scale).Decimals(decimals).Or("no quote"))
		}
		t.Rows = append(t.Rows, cells)
	}
	return t
}
