package fx

import (
	"bytes"
	"iter"

	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/stamp"
	"passiveimpact/internal/input/text"
)

// setDateOrder takes the order from the first row, or from the date in the file's name, unless it is known.
func (r *reportFile) setDateOrder(file source.File, order stamp.Order) {
	if order == stamp.UnknownOrder {
		order = orderOfFirst(r.firstDate, file)
	}
	r.header.DateOrder = order
	r.layout.dateOrder = order
}

func orderOfFirst(cell []byte, file source.File) stamp.Order {
	order := stamp.OrderShownBy(cell)
	if order != stamp.EitherOrder {
		return order
	}
	// A file can start on the eve of the day that it is named for.
	named, found := dateInPath(file)
	fits := func(order stamp.Order) bool {
		date, _, err := stamp.CutDate(cell, order)
		return found && err == nil && (date == named || date == named-1)
	}
	switch {
	case fits(stamp.MonthFirst) && !fits(stamp.DayFirst):
		return stamp.MonthFirst
	case fits(stamp.DayFirst) && !fits(stamp.MonthFirst):
		return stamp.DayFirst
	}
	return stamp.OrderToFind
}

// findDateOrder reads the file through, for dates that can only be read one way. They must all agree.
func (r *reportFile) findDateOrder() stamp.Order {
	var shown [stamp.EitherOrder + 1]bool
	for cell := range r.dateCells {
		shown[stamp.OrderShownBy(cell)] = true
	}
	switch {
	case shown[stamp.MonthFirst] == shown[stamp.DayFirst]:
		return stamp.EitherOrder
	case shown[stamp.MonthFirst]:
		return stamp.MonthFirst
	}
	return stamp.DayFirst
}

// firstDate returns the date cell of the first row among some lines.
func (l *layout) firstDate(lines []byte) []byte {
	splitter := text.Splitter{Format: l.format}
	for line := range bytes.Lines(lines) {
		cells, _ := splitter.Split(line)
		if len(cells) > l.lastKey && !text.Blank(line) {
			return cells[l.dateColumn()]
		}
	}
	return nil
}

// scannedDates yields the date cell of each row that a scanner has yet to give.
func (l *layout) scannedDates(scanner *text.Scanner) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		splitter := text.Splitter{Format: l.format}
		for scanner.Next() {
			cells, _ := splitter.Split(scanner.Bytes())
			if len(cells) > l.lastKey && !yield(cells[l.dateColumn()]) {
				return
			}
		}
	}
}
