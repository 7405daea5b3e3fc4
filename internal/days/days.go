// Package days reads the --days flag.
package days

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"passiveimpact/book"
)

// Selection is a set of days. The zero value selects all.
type Selection struct {
	text   string
	ranges []dateRange
	named  []book.Date // given one by one
	newest int
}

type dateRange struct {
	first, last book.Date
}

// Parse reads a comma list of years, months, dates, ranges A..B (either end may be left out) and last:N.
func Parse(text string) (Selection, error) {
	s := Selection{text: text}
	if trimmed := strings.TrimSpace(text); trimmed == "" || strings.EqualFold(trimmed, "all") {
		return s, nil
	}
	for part := range strings.SplitSeq(text, ",") {
		if err := s.add(strings.TrimSpace(part)); err != nil {
			return Selection{}, fmt.Errorf("--days %q: %w", text, err)
		}
	}
	return s, nil
}

func (s *Selection) add(part string) error {
	if count, ok := strings.CutPrefix(strings.ToLower(part), "last:"); ok {
		n, err := strconv.Atoi(strings.TrimSpace(count))
		if err != nil || n < 1 {
			return fmt.Errorf("%q needs a positive number of days, such as last:20", part)
		}
		s.newest = max(s.newest, n)
		return nil
	}
	from, to, isRange := strings.Cut(part, "..")
	if !isRange {
		r, err := parsePeriod(part)
		if r.first == r.last {
			s.named = append(s.named, r.first)
		}
		s.ranges = append(s.ranges, r)
		return err
	}
	first, err := parseEnd(from)
	if err != nil {
		return err
	}
	last, err := parseEnd(to)
	if err != nil {
		return err
	}
	if first.first > last.last {
		return fmt.Errorf("%s ends before it starts", part)
	}
	s.ranges = append(s.ranges, dateRange{first.first, last.last})
	return nil
}

func parseEnd(text string) (dateRange, error) {
	if text = strings.TrimSpace(text); text == "" {
		return dateRange{math.MinInt32, math.MaxInt32}, nil
	}
	return parsePeriod(text)
}

func parsePeriod(text string) (dateRange, error) {
	for _, period := range []struct {
		layout              string
		years, months, days int
	}{{"2006", 1, 0, 0}, {"2006-01", 0, 1, 0}, {time.DateOnly, 0, 0, 1}} {
		if start, err := time.Parse(period.layout, text); err == nil {
			next := start.AddDate(period.years, period.months, period.days)
			return dateRange{book.DateOf(start), book.DateOf(next) - 1}, nil
		}
	}
	return dateRange{}, fmt.Errorf("%q is not a day: write 2016, 2016-03, 2016-03-04, A..B or last:20", text)
}

// String returns the selection as it was written.
func (s Selection) String() string { return s.text }

// Names reports whether the date was given by itself, not as part of a period.
func (s Selection) Names(date book.Date) bool { return slices.Contains(s.named, date) }

// Named returns the dates that were given by themselves.
func (s Selection) Named() []book.Date { return s.named }

// Pick returns the selected dates among those present, which must be in order and distinct.
func (s Selection) Pick(present []book.Date) []book.Date {
	if len(s.ranges) == 0 && s.newest == 0 {
		return present
	}
	var picked []book.Date
	for n, date := range present {
		holds := func(r dateRange) bool { return r.first <= date && date <= r.last }
		if len(present)-n <= s.newest || slices.ContainsFunc(s.ranges, holds) {
			picked = append(picked, date)
		}
	}
	return picked
}
