package reproduction

import (
	"encoding/json"
	"io"
	"slices"

	"passiveimpact/internal/render/table"
	"passiveimpact/simulate"
)

// Print writes the tables.
func (r *Reproduction) Print(w io.Writer, format table.Format) error {
	switch format {
	case table.JSON:
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(r)
	case table.CSV:
		return table.Write(w, format, r.flat())
	}
	var tables []table.Table
	for _, t := range r.Tables {
		tables = append(tables, t.forPeople())
	}
	return table.Write(w, format, tables...)
}

func columns(names ...string) (columns []table.Column) {
	for _, name := range names {
		columns = append(columns, table.Column{Name: name})
	}
	return columns
}

func (r *Reproduction) flat() table.Table {
	flat := table.Table{Columns: columns("table", "case", "quantity",
		"ours", "ours_low", "ours_high", "paper", "paper_low", "paper_high", "verdict")}
	for _, t := range r.Tables {
		for _, row := range t.Rows {
			cells := []table.Cell{table.Text(t.Name), table.Text(row.Case), table.Text(row.Quantity)}
			for _, e := range []simulate.Estimate{row.Ours, row.Paper} {
				cells = append(cells, table.Optional(e.Mean), table.Optional(e.Low), table.Optional(e.High))
			}
			flat.Rows = append(flat.Rows, append(cells, table.Text(string(row.Verdict))))
		}
	}
	return flat
}

// forPeople leaves out the columns that would be empty.
func (t Table) forPeople() table.Table {
	number := func(v *float64) table.Cell { return table.Optional(v).Decimals(t.decimals) }
	interval := func(e simulate.Estimate) table.Cell {
		if e.Low == nil || e.High == nil {
			return table.Text("")
		}
		return table.Text(number(e.Low).String() + " to " + number(e.High).String())
	}
	shown := table.Table{Title: t.Title, Notes: t.Notes, Rows: make([][]table.Cell, len(t.Rows))}
	for _, column := range []struct {
		name string
		cell func(Row) table.Cell
	}{
		{"Case", func(r Row) table.Cell { return table.Text(r.Case) }},
		{"Quantity", func(r Row) table.Cell { return table.Text(r.Quantity) }},
		{"Ours", func(r Row) table.Cell { return number(r.Ours.Mean) }},
		{"Our interval", func(r Row) table.Cell { return interval(r.Ours) }},
		{"Paper", func(r Row) table.Cell { return number(r.Paper.Mean) }},
		{"Its interval", func(r Row) table.Cell { return interval(r.Paper) }},
		{"Verdict", func(r Row) table.Cell { return table.Text(string(r.Verdict)) }},
	} {
		if !slices.ContainsFunc(t.Rows, func(r Row) bool { return column.cell(r).String() != "" }) {
			continue
		}
		shown.Columns = append(shown.Columns, table.Column{Name: column.name})
		for i, row := range t.Rows {
			shown.Rows[i] = append(shown.Rows[i], column.cell(row))
		}
	}
	return shown
}
