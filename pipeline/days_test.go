package pipeline

import (
	"fmt"
	"strings"
	"testing"

	"passiveimpact/book"
	"passiveimpact/event"
)

func TestPick(t *testing.T) {
	catalog := new(event.Catalog)
	for text := range strings.FieldsSeq("2015-12-31 2016-01-04 2016-02-29 2016-03-01 2017-01-03") {
		date, _ := book.ParseDate(text)
		catalog.Days = append(catalog.Days, book.Source{Symbol: "A", Date: date})
	}
	for text, want := range map[string]string{
		"":                       "[2015-12-31 2016-01-04 2016-02-29 2016-03-01 2017-01-03]",
		"2016":                   "[2016-01-04 2016-02-29 2016-03-01]",
		"2016-02":                "[2016-02-29]",
		"2016-03-01":             "[2016-03-01]",
		"2015-12-31..2016-02":    "[2015-12-31 2016-01-04 2016-02-29]",
		"2016-03..":              "[2016-03-01 2017-01-03]",
		"last:2":                 "[2016-03-01 2017-01-03]",
		"2015, last:1, 2017-01":  "[2015-12-31 2017-01-03]",
		"2016-03-02..2016-12-31": "[]",
	} {
		s, err := ParseDays(text)
		var picked []book.Date
		for _, index := range s.Pick(catalog) {
			picked = append(picked, catalog.Days[index].Date)
		}
		if got := fmt.Sprint(picked); err != nil || got != want {
			t.Errorf("%q picks %s (%v), want %s", text, got, err, want)
		}
	}
}

func TestParseDaysRefuses(t *testing.T) {
	for _, text := range []string{"16", "2016-13", "2016-02-30", "03/04/2016", "last:0", "last:x", "2017..2016", "2016,"} {
		if _, err := ParseDays(text); err == nil || !strings.Contains(err.Error(), "--days") {
			t.Errorf("%q gave %v, want an error that names the flag", text, err)
		}
	}
}

func FuzzParseDays(f *testing.F) {
	for _, seed := range []string{"2016", "2016-03..2016-04-05", "last:3,2016-03-04", ".."} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := ParseDays(text)
		if err != nil {
			return
		}
		for _, date := range s.named {
			if !s.inPeriods(date) {
				t.Errorf("%q names %s and does not pick it", text, date)
			}
		}
	})
}
