package backtest

import (
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/params"
)

const wholeDay = 24 * time.Hour

// fittedOn reports whether any of a day's window went into some estimates. A trading day may start the evening
// before, so the neighbouring dates count too. Where it cannot be told, the day counts as fitted.
func fittedOn(in *params.Instrument, day *book.Day) bool {
	fitted, err := book.ParseOvernightWindow(in.Settings.Window)
	if err != nil {
		fitted = book.Window{End: wholeDay}
	}
	sameClock := in.MarketTraits().Clock == day.MarketTraits().Clock
	replayed := day.Settings.Window
	for offset := book.Date(-1); offset <= 1; offset++ {
		shift := time.Duration(offset) * wholeDay
		overlaps := fitted.Start+shift < replayed.End && replayed.Start < fitted.End+shift
		if (overlaps || !sameClock) && hasDay(in, day.Date+offset) {
			return true
		}
	}
	return false
}

// hasDay reports whether a date is among those of some estimates. A file written by hand may give only their span.
func hasDay(in *params.Instrument, date book.Date) bool {
	if len(in.Daily) == 0 {
		return in.FirstDay <= date && date <= in.LastDay
	}
	return slices.ContainsFunc(in.Daily, func(d params.Daily) bool { return d.Date == date })
}
