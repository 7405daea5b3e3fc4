package days

import (
	"fmt"
	"strings"
	"testing"

	"passiveimpact/book"
)

func TestPick(t *testing.T) {
	var present []book.Date
	for text := range strings.FieldsSeq("2015-12-31 2016-01-04 2016-02-29 2016-03-01 2017-01-03") {
		date, _ := book.ParseDate(text)
		present = append(present, date)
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
		s, err := Parse(text)
		if got := fmt.Sprint(s.Pick(present)); err != nil || got != want {
			t.Errorf("%q picks %s (%v), want %s", text, got, err, want)
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for _, text := range []string{"16", "2016-13", "2016-02-30", "03/04/2016", "last:0", "last:x", "2017..2016", "2016,"} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), "--days") {
			t.Errorf("%q gave %v, want an error that names the flag", text, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"2016", "2016-03..2016-04-05", "last:3,2016-03-04", ".."} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := Parse(text)
		if err != nil {
			return
		}
		for _, date := range s.Named() {
			if len(s.Pick([]book.Date{date})) != 1 {
				t.Errorf("%q names %s and does not pick it", text, date)
			}
		}
	})
}
