package pipeline

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/estimate"
	"passiveimpact/event"
	"passiveimpact/finding"
	"passiveimpact/internal/input/text"
	"passiveimpact/measure"
	"passiveimpact/report"
)

func withCode(findings finding.List, code finding.Code) finding.List {
	return slices.DeleteFunc(slices.Clone(findings), func(f finding.Finding) bool { return f.Code != code })
}

func TestMissingBusinessDays(t *testing.T) {
	s := newSite(t)
	// January 18 was a holiday.
	s.deliver("A", 1, monday+4, monday+11, monday+15)
	for days, want := range map[string]string{
		"":                        "[2016-01-07 2016-01-11 2016-01-12 2016-01-13 2016-01-14]",
		"..2016-01-08":            "[2016-01-07]",
		"last:2":                  "[]",
		"2016-01-04,2016-01-15..": "[]",
		"2016-01-04,2016-01-20":   "[2016-01-20]",
	} {
		request := s.request()
		request.Symbols = []string{"A"}
		request.Days = mustParseDays(t, days)
		result := s.calibrate(request)
		got := fmt.Sprint(result.Provenance[0].Missing)
		if got != want || result.Instruments[0].Findings.Has(MissingDays) != (want != "[]") {
			t.Errorf("--days %q lacks %s, want %s; findings: %v", days, got, want, result.Instruments[0].Findings)
		}
	}
}

func TestStaleData(t *testing.T) {
	s := newSite(t)
	for _, c := range []struct {
		days            string
		ageDays, maxAge int
		want            finding.Severity
	}{
		{"last:3", 7, 0, ""}, {"last:3", 8, 0, finding.Caution}, {"2016", 400, 0, ""},
		{"2016", 5, 5, ""}, {"2016", 6, 5, finding.Serious}, {"last:3", 9, 10, ""},
	} {
		request := s.request()
		request.Days = mustParseDays(t, c.days)
		request.Now = (monday + 2).Time().AddDate(0, 0, c.ageDays).Add(23 * time.Hour)
		request.MaxAge = time.Duration(c.maxAge) * 24 * time.Hour
		result := s.calibrate(request)
		var got finding.Severity
		for _, f := range withCode(result.Instruments[0].Findings, Stale) {
			got = f.Severity
		}
		if got != c.want || (result.Stale() != nil) != (c.want == finding.Serious) {
			t.Errorf("%+v gives %q and %v", c, got, result.Stale())
		}
	}
}

func TestAnInstrumentWithoutFilesIsNamedAndCanBeDropped(t *testing.T) {
	s := newSite(t)
	s.calibrate(s.request())
	request := s.request()
	request.Drop = []string{"b"}
	_, err := Calibrate(t.Context(), request)
	mustMention(t, err, "--drop B: this run would calibrate it again")

	files, _ := filepath.Glob(filepath.Join(s.data, "B_*"))
	for _, file := range files {
		os.Remove(file)
	}
	gone := withCode(s.calibrate(s.request()).Findings, NoFiles)
	if len(gone) != 1 || !slices.Equal(gone[0].Flags, []string{"--drop=B"}) {
		t.Fatalf("got %v", gone)
	}
	result := s.calibrate(request)
	held, err := report.Load(request.Out)
	if err != nil || result.Findings.Has(NoFiles) || len(held.Instruments) != 1 || held.Instruments[0].Symbol != "A" {
		t.Errorf("after dropping B: %v (%v)", result.Findings, err)
	}
}

func TestUnreadFilesEndTheRunUnlessSkipped(t *testing.T) {
	s := newSite(t)
	for _, name := range []string{"march.7z", "april.zip"} {
		os.WriteFile(filepath.Join(s.data, name), []byte("not an archive"), 0o644)
	}
	request := s.request()
	_, err := Calibrate(t.Context(), request)
	for _, words := range []string{"march.7z", "april.zip", "--skip-bad-days"} {
		mustMention(t, err, words)
	}
	request.SkipBadDays = true
	result := s.calibrate(request)
	mustMention(t, result.LeftOut(), "2 unread files")
	if !result.Instruments[0].Findings.Has(UnreadFiles) {
		t.Error("the estimates do not say that files were passed over")
	}
}

func TestThinSymbolsOfAWholeMarket(t *testing.T) {
	s := newSite(t)
	request := s.request()
	request.Fit = func(symbol string, traits book.Traits) (estimate.Settings, error) {
		if symbol == "B" {
			return estimate.Settings{}, estimate.ErrTooLittleData
		}
		return estimate.SettingsFor(traits.Feed), nil
	}
	mustMention(t, s.calibrate(request).LeftOut(), "1 instrument")
	request.SkipThin = true
	result := s.calibrate(request)
	if result.LeftOut() != nil || !result.Findings.Has(ThinSymbols) {
		t.Errorf("got %v and %v", result.LeftOut(), result.Findings)
	}
	request.Symbols = []string{"A", "B"}
	mustMention(t, s.calibrate(request).LeftOut(), "1 instrument")
}

func TestFitDaysEqualsARunOfThoseDays(t *testing.T) {
	s := newSite(t)
	request := s.request()
	request.Days = mustParseDays(t, "last:2")
	want := s.calibrate(request).Instruments[1]

	run := s.open(s.request())
	indexes, _ := run.Selected("B")
	err := run.Measure(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	os.Remove(s.cached("lobster_B/2016-01-06*.parquet")[0])
	var fits sync.WaitGroup
	for range 3 {
		fits.Go(func() {
			got, err := run.FitDays(t.Context(), indexes[1:])
			if err != nil || !reflect.DeepEqual(got.Estimates, want.Estimates) {
				t.Errorf("got %+v (%v)", got, err)
			}
		})
	}
	fits.Wait()
}

func TestTheDriftTestKnowsTheSizeOfTheRun(t *testing.T) {
	s := newSite(t)
	settings, err := s.open(s.request()).fitSettings("A", book.Traits{Feed: book.OrderFeed})
	if err != nil || settings.Instruments != 2 {
		t.Errorf("%d instruments (%v)", settings.Instruments, err)
	}
}

func TestImpossibleSettingsAreAnError(t *testing.T) {
	request := newSite(t).request()
	request.Measure = func(string) measure.Settings { return measure.Settings{} }
	_, err := Calibrate(t.Context(), request)
	mustMention(t, err, "--window")
}

func TestInspectForgivesFilesThatAnotherVendorReads(t *testing.T) {
	reader := &event.Catalog{Days: []book.Source{{Files: []book.SourceFile{{Name: `C:\data\day.toy`}}}}}
	other := new(event.Catalog)
	other.AddUnread(text.Errorf(`C:\data\day.toy`, 1, "unknown"), text.Errorf(`C:\data\day.toy.2`, 0, "unknown"))
	forgiveOthersFiles(other, []*event.Catalog{reader, other})
	if len(other.Unread) != 1 || !strings.Contains(other.Unread[0], "toy.2") {
		t.Errorf("left %q", other.Unread)
	}
}
