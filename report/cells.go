package report

import (
	"strings"

	"passiveimpact/internal/render/table"
	"passiveimpact/params"
)

// headings returns columns for people, each given as "heading" or "heading|unit".
func headings(names ...string) (columns []table.Column) {
	for _, name := range names {
		heading, unit, _ := strings.Cut(name, "|")
		columns = append(columns, table.Column{Heading: heading, Unit: unit})
	}
	return columns
}

// scaled shows v times scale, to three digits.
func scaled(v *float64, scale float64) table.Cell {
	if v == nil {
		return table.Optional(nil)
	}
	return table.Number(*v * scale).Digits(3)
}

// within adds an interval to a cell, if there is one.
func within(cell table.Cell, interval *params.Interval) table.Cell {
	if interval == nil {
		return cell
	}
	return cell.Within(interval[0], interval[1])
}

func yesNo(b bool) table.Cell {
	if b {
		return table.Text("yes")
	}
	return table.Text("no")
}
