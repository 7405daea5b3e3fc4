// Package stamp reads dates and times as tables write them.
package stamp

import (
	"errors"
	"regexp"
	"strings"
	"time"

	"passiveimpact/book"
)

// Order says how a file writes dates such as 01/02/2026. One order holds for all of it.
type Order uint8

// The orders. Files' indexes store their numbers.
const (
	UnknownOrder Order = iota // the first date is of another form
	MonthFirst
	DayFirst
	OrderToFind // the first date reads both ways, and later ones have yet to be searched
	EitherOrder // they all do, or they disagree
)

// The faults of a date. Each continues a sentence that quotes it.
var (
	ErrDate     = errors.New("cannot be read: write it as 2026-01-31, 20260131 or 31-JAN-2026")
	ErrDayMonth = errors.New("does not say which is the day and which the month, nor do the other rows " +
		"or the file's name settle it: write it as 2026-01-31, in the row or in the file's name")
)

// OrderShownBy returns the order that one date shows.
func OrderShownBy(cell []byte) Order {
	_, _, err := CutDate(cell, UnknownOrder)
	if !errors.Is(err, ErrDayMonth) {
		return UnknownOrder
	}
	parts, _, _ := cutDateParts(cell)
	switch {
	case parts.second > 12:
		return MonthFirst
	case parts.first > 12 && parts.thirdDigits == 4: // 13/01/26 could be in 2013
		return DayFirst
	}
	return EitherOrder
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

// CutDate reads the date that a cell starts with.
func CutDate(cell []byte, order Order) (date book.Date, rest []byte, err error) {
	number, digits := leadingNumber(cell)
	if digits == len("20260131") {
		date, err = CheckedDate(number/10000, number/100%100, number%100)
		return date, cell[digits:], err
	}
	parts, rest, ok := cutDateParts(cell)
	if !ok {
		return 0, nil, ErrDate
	}
	date, err = parts.date(order)
	return date, rest, err
}

func (p dateParts) date(order Order) (book.Date, error) {
	year := p.third
	if p.thirdDigits == 2 { // as a spreadsheet shortens it; Tick History starts in 1996
		year = 1996 + (p.third+4)%100
	}
	switch {
	case p.firstDigits == 4 && p.thirdDigits <= 2:
		return CheckedDate(p.first, p.second, p.third)
	case p.firstDigits > 2:
		return 0, ErrDate
	case p.namedMonth || order == DayFirst:
		return CheckedDate(year, p.second, p.first)
	case order == MonthFirst || order == EitherOrder && p.first == p.second && p.thirdDigits == 4:
		return CheckedDate(year, p.first, p.second)
	}
	return 0, ErrDayMonth
}

var dateInName = regexp.MustCompile(`(?:^|\D)((?:19|20)\d\d)[-_.]?([01]\d)[-_.]?([0-3]\d)(?:\D|$)`)

// DatesInName returns those in the name of a file or a folder, with 0 for one that is no day.
func DatesInName(name string) (dates []book.Date) {
	for {
		parts := dateInName.FindStringSubmatchIndex(name)
		if parts == nil {
			return dates
		}
		date, _ := book.ParseDate(string(dateInName.ExpandString(nil, "$1-$2-$3", name, parts)))
		dates = append(dates, date)
		name = name[parts[7]:] // after the day, since what ends one date may start the next
	}
}

// CheckedDate returns a date, if there is such a day.
func CheckedDate(year, month, day int) (book.Date, error) {
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if year < FirstYear || year > LastYear || int(t.Month()) != month || t.Day() != day || t.Year() != year {
		return 0, ErrDate
	}
	return book.DateOf(t), nil
}

// The years that a row may lie in.
const (
	FirstYear = 1971
	LastYear  = 2200
)

func monthNumber(name []byte) int {
	for month := time.January; month <= time.December; month++ {
		if strings.EqualFold(string(name), month.String()[:3]) {
			return int(month)
		}
	}
	return 0
}
