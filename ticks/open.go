package ticks

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"

	"passiveimpact/internal/input/rows"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/stamp"
	"passiveimpact/internal/input/text"
)

// openTable reads a file's head. It returns rows.ErrNoTable for a file that is no table.
func (v Vendor) openTable(file source.File, content io.Reader) (rows.Source, *binding, error) {
	var bound *binding
	var fault error // of the widest line, which is the likeliest header
	widest := 2
	isHeader := func(names []string) bool {
		var unclear error
		bound, unclear = bind(layoutOf(names), names, v.Columns)
		if len(names) > widest {
			widest, fault = len(names), unclear
		}
		return unclear == nil && !slices.ContainsFunc(names, showsOwnOrders)
	}
	bareNames := func(cells []string) []string {
		l, names := bareLayout(file.Base(), cells)
		if l == nil {
			return nil
		}
		bound, fault = bind(l, names, v.Columns)
		if fault != nil {
			return nil
		}
		return names
	}
	table, err := rows.OpenBare(file, content, isHeader, bareNames)
	if errors.Is(err, rows.ErrNoTable) && fault != nil {
		err = fault
	}
	return table, bound, err
}

// bareLayout returns the layout of a row of data in a file with no header, and the names of its cells, or nil.
func bareLayout(base string, cells []string) (*layout, []string) {
	if len(cells) == 0 || !text.IsNumber([]byte(cells[0])) {
		return nil, nil
	}
	for _, l := range layouts {
		names := strings.Split(l.bare, ",")
		// A spreadsheet may end each row with empty cells.
		fits := len(cells) == len(names) || len(cells) > len(names) && strings.Join(cells[len(names):], "") == ""
		if fits && l.file != nil && l.file.MatchString(base) {
			return l, names
		}
	}
	return nil, nil
}

// withTable opens a file once more.
func (v Vendor) withTable(file source.File, visit func(rows.Source, *binding) error) error {
	content, err := source.Open(file)
	if err != nil {
		return err
	}
	defer content.Close()
	table, bound, err := v.openTable(file, content)
	if err != nil {
		return err
	}
	defer table.Close()
	return visit(table, bound)
}

// orderOfDates reads on until a date such as 13/01/2024 shows which is the day and which the month.
// It returns stamp.EitherOrder if none does.
func (v Vendor) orderOfDates(ctx context.Context, file source.File) stamp.Order {
	order := stamp.EitherOrder
	v.withTable(file, func(table rows.Source, b *binding) error { // a fault here is the scan's to report
		columns := b.wanted()
		for ctx.Err() == nil {
			cells, err := table.Next(columns)
			if err != nil {
				return err
			}
			if shown := stamp.OrderShownBy(cells[b.dateColumn()]); shown == stamp.MonthFirst || shown == stamp.DayFirst {
				order = shown
				break
			}
		}
		return nil
	})
	return order
}
