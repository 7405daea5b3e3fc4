package pipeline

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/fixtures"
	"passiveimpact/lobster"
	"passiveimpact/measure"
)

var (
	monday  = book.DateOf(time.Date(2016, time.January, 4, 0, 0, 0, 0, time.UTC))
	session = book.Window{Start: 10 * time.Hour, End: 10*time.Hour + 10*time.Minute}
)

// site is a desk's folders, and a vendor that notes what it is asked to read.
type site struct {
	t          *testing.T
	data, home string
	machine    string // enters each day's identity, as another machine's inodes do

	mu     sync.Mutex
	read   []string           // the days of the last run, such as "A 01-04"
	hashed int                // how many days' content it asked for
	faults map[string][]error // what the next reads of a day give in place of its rows
	log    strings.Builder
}

// listing is the key of the faults that Find reports as unread files.
const listing = "listing"

// newSite has three days each of A and B.
func newSite(t *testing.T) *site {
	s := &site{t: t, data: t.TempDir(), home: t.TempDir(), faults: map[string][]error{}}
	s.deliver("A", 1, monday, monday+1, monday+2)
	s.deliver("B", 1, monday, monday+1, monday+2)
	return s
}

func (s *site) deliver(symbol string, seed uint64, dates ...book.Date) {
	stock := fixtures.SmallTick()
	stock.Symbol = symbol
	stock.Seed = seed
	stock.Session = session
	stock.Levels = 2
	err := stock.WriteFiles(s.t.Context(), s.data, dates, false)
	if err != nil {
		s.t.Fatal(err)
	}
}

// request starts a run afresh.
func (s *site) request() Request {
	s.read = nil
	s.hashed = 0
	s.log.Reset()
	settings := measure.Settings{Settings: lobster.DefaultSettings()}
	settings.Window = session
	return Request{
		Vendor: s, Paths: []string{s.data}, Log: s, NoReport: true, Now: (monday + 3).Time(),
		Cache: filepath.Join(s.home, "cache"), Out: filepath.Join(s.home, "out"),
		Measure: func(string) measure.Settings { return settings },
	}
}

func (s *site) calibrate(request Request) *Result {
	s.t.Helper()
	result, err := Calibrate(s.t.Context(), request)
	if err != nil {
		s.t.Fatalf("%v\n%s", err, &s.log)
	}
	return result
}

func (s *site) open(request Request) *Run {
	s.t.Helper()
	run, err := Open(s.t.Context(), request)
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(run.Close)
	return run
}

func (s *site) mustHaveRead(days ...string) {
	s.t.Helper()
	slices.Sort(s.read)
	if !slices.Equal(s.read, days) {
		s.t.Fatalf("read %q, want %q\n%s", s.read, days, &s.log)
	}
}

func (s *site) cached(pattern string) []string {
	paths, _ := filepath.Glob(filepath.Join(s.home, "cache", pattern))
	return paths
}

func (s *site) Find(ctx context.Context, query event.Query) (*event.Catalog, error) {
	catalog, err := lobster.Vendor{}.Find(ctx, query)
	if err != nil {
		return nil, err
	}
	if len(s.faults[listing]) > 0 {
		catalog.AddUnread(s.faults[listing][0])
		s.faults[listing] = s.faults[listing][1:]
	}
	for n, day := range catalog.Days {
		catalog.Days[n].Identity += s.machine
		catalog.Days[n].Content = func(ctx context.Context) (string, error) {
			s.mu.Lock()
			s.hashed++
			s.mu.Unlock()
			return day.Content(ctx)
		}
	}
	read := catalog.Read
	catalog.Read = func(ctx context.Context, indexes []int, job event.Job) error {
		done := job.Done
		job.Done = func(position int, sink event.Sink, fault error) error {
			planted := s.noteRead(catalog.Days[indexes[position]])
			if planted != nil {
				return done(position, nil, planted)
			}
			return done(position, sink, fault)
		}
		return read(ctx, indexes, job)
	}
	return catalog, nil
}

func (s *site) noteRead(day book.Source) (fault error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	label := day.Symbol + day.Date.Time().Format(" 01-02")
	s.read = append(s.read, label)
	if len(s.faults[label]) > 0 {
		fault = s.faults[label][0]
		s.faults[label] = s.faults[label][1:]
	}
	return fault
}

func (s *site) Infof(format string, args ...any) { s.Warnf(format, args...) }

func (s *site) Warnf(format string, args ...any) {
	s.mu.Lock()
	defer s.mu.Unlock()
	fmt.Fprintf(&s.log, format+"\n", args...)
}

func (s *site) Progress(string, int64) (func(int64), func()) { return silence{}.Progress("", 0) }

func mustParseDays(t *testing.T, text string) Days {
	days, err := ParseDays(text)
	if err != nil {
		t.Fatal(err)
	}
	return days
}

func mustMention(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Fatalf("got %v, want an error with %q", err, words)
	}
}
