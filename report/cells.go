package report

import (
	"math"
	"slices"
	"strings"

	"passiveimpact/internal/render/table"
	"passiveimpact/params"
	"passiveimpact/replay"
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

// tickDecimals returns the decimals that show a tenth of a large cost in ticks and a thousandth of a small one.
func tickDecimals(ticks float64) int {
	if math.Abs(ticks) < 1 {
		return 3
	}
	return 2
}

// marginOf returns half the width of an estimate's interval.
func marginOf(e replay.Estimate) table.Cell {
	if e.High == nil {
		return table.Optional(nil)
	}
	return table.Number(*e.High - e.Mean)
}

// moneyCell shows cents, or two digits of a sum that would round to none.
func moneyCell(sum *float64) table.Cell {
	if sum != nil && math.Abs(*sum) < 0.1 && *sum != 0 {
		return table.Optional(sum).Digits(2)
	}
	return table.Optional(sum).Decimals(2)
}

func intervalOf(e replay.Estimate) *params.Interval {
	if e.Low == nil || e.High == nil {
		return nil
	}
	return &params.Interval{*e.Low, *e.High}
}

func orZero(value *float64) float64 {
	if value == nil {
		return 0
	}
	return *value
}

// dropColumn takes out the first column with a heading, which must be there.
func dropColumn(t *table.Table, heading string) {
	at := slices.IndexFunc(t.Columns, func(c table.Column) bool { return c.Heading == heading })
	t.Columns = slices.Delete(t.Columns, at, at+1)
	for n, row := range t.Rows {
		t.Rows[n] = slices.Delete(row, at, at+1)
	}
}

// blankCell is a number that does not apply, where a missing one is not known.
func blankCell() table.Cell { return table.Optional(nil).Or("") }
