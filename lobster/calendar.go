package lobster

import (
	"time"

	"passiveimpact/book"
)

const halfDayClose = 13 * time.Hour

// isHalfDay reports whether Nasdaq closes at 13:00: on the day after Thanksgiving,
// and on 3 July and 24 December from Monday to Thursday.
func isHalfDay(date book.Date) bool {
	_, month, day := date.Time().Date()
	weekday := date.Time().Weekday()
	if month == time.November {
		return weekday == time.Friday && 23 <= day && day <= 29
	}
	eve := month == time.July && day == 3 || month == time.December && day == 24
	return eve && time.Monday <= weekday && weekday <= time.Thursday
}
