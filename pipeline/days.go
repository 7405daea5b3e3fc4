package pipeline

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
)

// Days is a selection of days, as --days gives it. The zero value selects all.
type Days struct {
	text   string
	ranges []dateRange
	named  []book.Date // given one by one
	newest int
}

type dateRange struct {
	first, last book.Date
}

// ParseDays reads a comma list of years, months, dates, ranges A..B (either end may be left out) and last:N.
func ParseDays(text string) (Days, error) {
	s := Days{text: text}
	trimmed := strings.TrimSpace(text)
	if trimmed == "" || strings.EqualFold(trimmed, "all") {
		return s, nil
	}
	for part := range strings.SplitSeq(text, ",") {
		err := s.add(strings.TrimSpace(part))
		if err != nil {
			return Days{}, fmt.Errorf("--days %q: %w", text, err)
		}
	}
	return s, nil
}

func (s *Days) add(part string) error {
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
	text = strings.TrimSpace(text)
	if text == "" {
		return dateRange{math.MinInt32, math.MaxInt32}, nil
	}
	return parsePeriod(text)
}

func parsePeriod(text string) (dateRange, error) {
	for _, period := range []struct {
		layout              string
		years, months, days int
	}{{"2006", 1, 0, 0}, {"2006-01", 0, 1, 0}, {time.DateOnly, 0, 0, 1}} {
		start, err := time.Parse(period.layout, text)
		if err == nil {
			next := start.AddDate(period.years, period.months, period.days)
			return dateRange{book.DateOf(start), book.DateOf(next) - 1}, nil
		}
	}
	return dateRange{}, fmt.Errorf("%q is not a day: write 2016, 2016-03, 2016-03-04, A..B or last:20", text)
}

// String returns the selection as it was written.
func (s Days) String() string { return s.text }

// Names reports whether the date was given by itself, not as part of a period.
func (s Days) Names(date book.Date) bool { return slices.Contains(s.named, date) }

// MayHold reports whether the date could be selected. With last:N any could, until all dates are known.
func (s Days) MayHold(date book.Date) bool { return s.newest > 0 || s.inPeriods(date) }

// inPeriods reports whether the date is selected whatever other dates there are.
func (s Days) inPeriods(date book.Date) bool {
	all := len(s.ranges) == 0 && s.newest == 0
	return all || slices.ContainsFunc(s.ranges, func(r dateRange) bool { return r.first <= date && date <= r.last })
}

// Pick returns the selected days of a catalog, as indexes in it. Each symbol has its own newest days.
func (s Days) Pick(catalog *event.Catalog) (indexes []int) {
	holds := map[string]func(book.Date) bool{}
	for symbol, dates := range datesBySymbol(catalog) {
		holds[symbol] = s.given(dates)
	}
	for index, day := range catalog.Days {
		if holds[day.Symbol](day.Date) {
			indexes = append(indexes, index)
		}
	}
	return indexes
}

// given returns the test of whether a date is selected, or would have been, given the dates present in order.
func (s Days) given(present []book.Date) func(book.Date) bool {
	newest := present[max(0, len(present)-s.newest):]
	return func(date book.Date) bool {
		return s.inPeriods(date) || len(newest) > 0 && date >= newest[0]
	}
}

// datesBySymbol returns each symbol's distinct dates, in order.
func datesBySymbol(catalog *event.Catalog) map[string][]book.Date {
	dates := map[string][]book.Date{}
	for _, day := range catalog.Days {
		dates[day.Symbol] = append(dates[day.Symbol], day.Date)
	}
	for symbol, own := range dates {
		slices.Sort(own)
		dates[symbol] = slices.Compact(own)
	}
	return dates
}
