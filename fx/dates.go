package fx

import (
	"bytes"
	"errors"
	"iter"
	"strings"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/text"
)

// dateOrder says how a file writes dates such as 01/02/2026. One order holds for all of it.
type dateOrder uint8

const (
	unknownOrder dateOrder = iota // the first date is of another form
	monthFirst
	dayFirst
	orderToFind // the first date reads both ways, and later ones have yet to be searched
	eitherOrder // they all do, or they disagree
)

var (
	errDate     = errors.New("cannot be read: write it as 2026-01-31, 20260131 or 31-JAN-2026")
	errDayMonth = errors.New("does not say which is the day and which the month, nor do the other rows " +
		"or the file's name settle it: write it as 2026-01-31, or use the original file")
)

// setDateOrder takes the order from the first row, or from the date in the file's name, unless it is known.
func (r *reportFile) setDateOrder(file source.File, order dateOrder) {
	if order == unknownOrder {
		order = orderOfFirst(r.firstDate, file)
	}
	r.header.DateOrder = order
	r.layout.dateOrder = order
}

func orderOfFirst(cell []byte, file source.File) dateOrder {
	order := orderShownBy(cell)
	if order != eitherOrder {
		return order
	}
	// A file can start on the eve of the day that it is named for.
	named, found := dateInPath(file)
	fits := func(order dateOrder) bool {
		date, _, err := cutDate(cell, order)
		return found && err == nil && (date == named || date == named-1)
	}
	switch {
	case fits(monthFirst) && !fits(dayFirst):
		return monthFirst
	case fits(dayFirst) && !fits(monthFirst):
		return dayFirst
	}
	return orderToFind
}

// findDateOrder reads the file through, for dates that can only be read one way. They must all agree.
func (r *reportFile) findDateOrder() dateOrder {
	var shown [eitherOrder + 1]bool
	for cell := range r.dateCells {
		shown[orderShownBy(cell)] = true
	}
	switch {
	case shown[monthFirst] == shown[dayFirst]:
		return eitherOrder
	case shown[monthFirst]:
		return monthFirst
	}
	return dayFirst
}

func orderShownBy(cell []byte) dateOrder {
	_, _, err := cutDate(cell, unknownOrder)
	if !errors.Is(err, errDayMonth) {
		return unknownOrder
	}
	parts, _, _ := cutDateParts(cell)
	switch {
	case parts.second > 12:
		return monthFirst
	case parts.first > 12 && parts.thirdDigits == 4: // 13/01/26 could be in 2013
		return dayFirst
	}
	return eitherOrder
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

// dateParts are the three numbers of a date, as written.
type dateParts struct {
	first, second, third     int
	firstDigits, thirdDigits int
	namedMonth               bool
}

func cutDateParts(cell []byte) (parts dateParts, rest []byte, ok bool) {
	parts.first, parts.firstDigits = leadingNumber(cell)
	rest = cell[parts.firstDigits:]
	if parts.firstDigits == 0 || len(rest) < 4 || strings.IndexByte("-/. ", rest[0]) < 0 {
		return parts, nil, false
	}
	separator := rest[0]
	second, width := leadingNumber(rest[1:])
	if width == 0 {
		parts.namedMonth = true
		second = monthNumber(rest[1:4])
		width = 3
	}
	parts.second = second
	rest = rest[1+width:]
	if len(rest) == 0 || rest[0] != separator {
		return parts, nil, false
	}
	parts.third, parts.thirdDigits = leadingNumber(rest[1:])
	return parts, rest[1+parts.thirdDigits:], true
}

// cutDate reads the date that a cell starts with.
func cutDate(cell []byte, order dateOrder) (date book.Date, rest []byte, err error) {
	number, digits := leadingNumber(cell)
	if digits == len("20260131") {
		date, err = checkedDate(number/10000, number/100%100, number%100)
		return date, cell[digits:], err
	}
	parts, rest, ok := cutDateParts(cell)
	if !ok {
		return 0, nil, errDate
	}
	date, err = parts.date(order)
	return date, rest, err
}

func (p dateParts) date(order dateOrder) (book.Date, error) {
	year := p.third
	if p.thirdDigits == 2 { // as a spreadsheet shortens it; Tick History starts in 1996
		year = 1996 + (p.third+4)%100
	}
	switch {
	case p.firstDigits == 4 && p.thirdDigits <= 2:
		return checkedDate(p.first, p.second, p.third)
	case p.firstDigits > 2:
		return 0, errDate
	case p.namedMonth || order == dayFirst:
		return checkedDate(year, p.second, p.first)
	case order == monthFirst || order == eitherOrder && p.first == p.second && p.thirdDigits == 4:
		return checkedDate(year, p.first, p.second)
	}
	return 0, errDayMonth
}

func checkedDate(year, month, day int) (book.Date, error) {
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if year < firstYear || year > lastYear || int(t.Month()) != month || t.Day() != day || t.Year() != year {
		return 0, errDate
	}
	return book.DateOf(t), nil
}

// The years that a row may lie in.
const (
	firstYear = 1971
	lastYear  = 2200
)

func monthNumber(name []byte) int {
	for month := time.January; month <= time.December; month++ {
		if is(name, month.String()[:3]) {
			return int(month)
		}
	}
	return 0
}
