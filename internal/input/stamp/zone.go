package stamp

import (
	"time"

	"passiveimpact/book"
)

// Clock turns moments into a market's dates and times of day.
type Clock struct {
	Zone *time.Location

	// Of the last moment in UTC:
	date                       book.Date
	midnightNs, nextMidnightNs int64
}

// MidnightNs returns the start of a date, since 1970. On a day when the clocks change it is read from the afternoon's
// clock, since no market is open at the change.
func MidnightNs(date book.Date, zone *time.Location) int64 {
	year, month, day := date.Time().Date()
	return time.Date(year, month, day, 12, 0, 0, 0, zone).Add(-12 * time.Hour).UnixNano()
}

// Split returns a moment's date, and its time since midnight. One with no zone is on the market's clock already.
func (c *Clock) Split(t Time) (date book.Date, ns int64) {
	if !t.Zoned {
		return book.Date(t.Ns / DayNs), t.Ns % DayNs
	}
	if t.Ns < c.midnightNs || t.Ns >= c.nextMidnightNs {
		c.date = book.DateOf(time.Unix(0, t.Ns).In(c.Zone)) + 1
		for MidnightNs(c.date, c.Zone) > t.Ns {
			c.date--
		}
		c.midnightNs = MidnightNs(c.date, c.Zone)
		c.nextMidnightNs = MidnightNs(c.date+1, c.Zone)
	}
	return c.date, t.Ns - c.midnightNs
}
