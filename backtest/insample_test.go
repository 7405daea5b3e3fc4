package backtest

import (
	"testing"

	"passiveimpact/book"
	"passiveimpact/params"
)

func TestWhatCountsAsInTheFit(t *testing.T) {
	for _, c := range []struct {
		fitted, replayed string
		date             book.Date // the fit has day 100
		clock            string
		want             bool
	}{
		{"10:00-12:00", "11:00-13:00", 100, "UTC", true},
		{"10:00-12:00", "12:00-13:00", 100, "UTC", false},
		{"10:00-12:00", "10:00-12:00", 101, "UTC", false},
		{"17:00-16:00", "17:00-18:00", 99, "UTC", true},
		{"17:00-16:00", "17:00-18:00", 100, "UTC", false},
		{"17:00-18:00", "17:00-16:00", 101, "UTC", true},
		{"17:00-18:00", "23:00-24:00", 100, "Chicago time", true},
		{"17:00-18:00", "23:00-24:00", 102, "Chicago time", false},
	} {
		in := &params.Instrument{Traits: book.Traits{Clock: c.clock}, Daily: []params.Daily{{Date: 100}}}
		in.Settings.Window = c.fitted
		day := &book.Day{Date: c.date, Traits: book.Traits{Clock: "UTC"}}
		day.Settings.Window, _ = book.ParseOvernightWindow(c.replayed)
		if fittedOn(in, day) != c.want {
			t.Errorf("%+v", c)
		}
	}
}
