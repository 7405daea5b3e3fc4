// Package calendar knows when the US stock exchanges trade. It holds from 2001 on.
package calendar

import (
	"slices"
	"time"

	"passiveimpact/book"
)

// usClosures are the weekdays on which the exchanges shut by no rule: an attack, a storm and days of mourning.
var usClosures = []string{
	"2001-09-11", "2001-09-12", "2001-09-13", "2001-09-14", "2004-06-11", "2007-01-02",
	"2012-10-29", "2012-10-30", "2018-12-05", "2025-01-09",
}

var usDecided = map[string]time.Duration{"2002-07-03": 0, "2002-07-05": 13 * time.Hour, "2003-12-26": 13 * time.Hour}

// USTradingDay reports whether Nasdaq and the NYSE open on a date.
func USTradingDay(date book.Date) bool {
	weekday := date.Time().Weekday()
	if weekday == time.Saturday || weekday == time.Sunday {
		return false
	}
	return !slices.Contains(usHolidays(date.Time().Year()), date) && !slices.Contains(usClosures, date.String())
}

// USEarlyClose returns 13:00 on the day after Thanksgiving, and on 3 July and 24 December from Monday to Thursday.
// On any other day it returns 0, but for three on which the exchanges decided otherwise.
func USEarlyClose(date book.Date) time.Duration {
	if closes, decided := usDecided[date.String()]; decided {
		return closes
	}
	year, month, day := date.Time().Date()
	weekday := date.Time().Weekday()
	eve := month == time.July && day == 3 || month == time.December && day == 24
	if date == thanksgiving(year)+1 || eve && time.Monday <= weekday && weekday <= time.Thursday {
		return 13 * time.Hour
	}
	return 0
}

func usHolidays(year int) []book.Date {
	holidays := []book.Date{
		observed(dateOf(year, time.January, 1)), // a Saturday's is lost, as it would fall in the year before
		firstFrom(dateOf(year, time.January, 15), time.Monday),
		firstFrom(dateOf(year, time.February, 15), time.Monday),
		easter(year) - 2,
		firstFrom(dateOf(year, time.May, 25), time.Monday),
		observed(dateOf(year, time.July, 4)),
		firstFrom(dateOf(year, time.September, 1), time.Monday),
		thanksgiving(year),
		observed(dateOf(year, time.December, 25)),
	}
	const firstJuneteenth = 2022
	if year >= firstJuneteenth {
		holidays = append(holidays, observed(dateOf(year, time.June, 19)))
	}
	return holidays
}

func thanksgiving(year int) book.Date {
	return firstFrom(dateOf(year, time.November, 22), time.Thursday)
}

func dateOf(year int, month time.Month, day int) book.Date {
	return book.DateOf(time.Date(year, month, day, 0, 0, 0, 0, time.UTC))
}

// firstFrom returns the first such weekday that is not before date.
func firstFrom(date book.Date, weekday time.Weekday) book.Date {
	return date + book.Date((weekday-date.Time().Weekday()+7)%7)
}

// observed moves a holiday at the weekend to the nearest weekday.
func observed(date book.Date) book.Date {
	switch date.Time().Weekday() {
	case time.Saturday:
		return date - 1
	case time.Sunday:
		return date + 1
	}
	return date
}

// easter returns the Sunday after the Paschal full moon, by Gauss's rule for the years 1900 to 2099.
func easter(year int) book.Date {
	cycle := year % 19
	moonDays := (19*cycle + 24) % 30 // after 21 March
	if moonDays == 29 || moonDays == 28 && cycle > 10 {
		moonDays--
	}
	return firstFrom(dateOf(year, time.March, 21+moonDays+1), time.Sunday)
}
