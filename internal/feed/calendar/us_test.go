package calendar

import (
	"strings"
	"testing"
	"time"

	"passiveimpact/book"
)

// weekdaysOf lists a year's weekdays that have some property, as MM-DD.
func weekdaysOf(year int, have func(book.Date) bool) string {
	var days []string
	for date := dateOf(year, time.January, 1); date.Time().Year() == year; date++ {
		weekday := date.Time().Weekday()
		if weekday != time.Saturday && weekday != time.Sunday && have(date) {
			days = append(days, date.Time().Format("01-02"))
		}
	}
	return strings.Join(days, " ")
}

func TestAgainstTheExchangesCalendars(t *testing.T) {
	for _, c := range []struct {
		year          int
		closed, early string
	}{
		{2002, "01-01 01-21 02-18 03-29 05-27 07-04 09-02 11-28 12-25", "07-05 11-29 12-24"},
		{2003, "01-01 01-20 02-17 04-18 05-26 07-04 09-01 11-27 12-25", "07-03 11-28 12-24 12-26"},
		{2012, "01-02 01-16 02-20 04-06 05-28 07-04 09-03 10-29 10-30 11-22 12-25", "07-03 11-23 12-24"},
		{2016, "01-01 01-18 02-15 03-25 05-30 07-04 09-05 11-24 12-26", "11-25"},
		{2019, "01-01 01-21 02-18 04-19 05-27 07-04 09-02 11-28 12-25", "07-03 11-29 12-24"},
		{2021, "01-01 01-18 02-15 04-02 05-31 07-05 09-06 11-25 12-24", "11-26"},
		{2022, "01-17 02-21 04-15 05-30 06-20 07-04 09-05 11-24 12-26", "11-25"},
		{2026, "01-01 01-19 02-16 04-03 05-25 06-19 07-03 09-07 11-26 12-25", "11-27 12-24"},
	} {
		closed := weekdaysOf(c.year, func(date book.Date) bool { return !USTradingDay(date) })
		early := weekdaysOf(c.year, func(date book.Date) bool { return USEarlyClose(date) != 0 })
		if closed != c.closed || early != c.early {
			t.Errorf("%d: closed on %s and early on %s, want %s and %s", c.year, closed, early, c.closed, c.early)
		}
	}
}
