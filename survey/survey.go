// Package survey sums up what market data files hold, for the inspect command.
package survey

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"passiveimpact/book"
	"passiveimpact/finding"
)

// SchemaVersion is the version of the Document that this release prints.
const SchemaVersion = 1

// Document is what inspect prints as JSON.
type Document struct {
	SchemaVersion int          `json:"schema_version"`
	Instruments   []Instrument `json:"instruments"`
	Problems      []string     `json:"problems"` // of files that belong to no instrument
	Doubts
}

// Doubts are problems as typed findings, the most serious first, and again as text.
type Doubts struct {
	Findings finding.List `json:"findings"`
	Messages []string     `json:"warnings"`
}

func doubtsOf(findings finding.List) Doubts {
	ranked := finding.List{}.With(findings...)
	return Doubts{ranked, ranked.Messages()}
}

// Name says which instrument a day belongs to.
type Name struct {
	Symbol   string      `json:"symbol"`
	Market   book.Market `json:"market"`
	DepthRIC string      `json:"depth_ric,omitempty"`
	TradeRIC string      `json:"trade_ric,omitempty"`
}

// Instrument sums up the days of one stock or pair.
type Instrument struct {
	Name
	Generated bool      `json:"generated"`
	Days      int       `json:"days"`
	FirstDay  book.Date `json:"first_day"`
	LastDay   book.Date `json:"last_day"`
	Clock     string    `json:"clock"` // what From and To are read on
	Facts
	Doubts
	Daily []Daily `json:"daily"`
}

// Daily sums up one day.
type Daily struct {
	Date book.Date `json:"date"`
	Facts
}

// Facts cover whole days, not a window. What could not be found is nil or empty.
type Facts struct {
	From             string   `json:"from"` // the time of day of the earliest book row
	To               string   `json:"to"`
	Rows             int64    `json:"rows"`
	Depth            *int     `json:"depth"` // the shallowest day's
	Tick             *float64 `json:"tick"`  // the finest that a day's book prices need
	SizeUnit         string   `json:"size_unit"`
	MedianIntervalMs *float64 `json:"median_interval_ms"`
	Trades           int64    `json:"trades"`
	SignedShare      *float64 `json:"signed_share"`
	FlaggedShare     *float64 `json:"flagged_share"`
	Corrections      int64    `json:"corrections"` // rows that correct or cancel a trade
	SizelessTrades   int64    `json:"sizeless_trades"`
	// Dropped counts, by the reason, the rows that could not have hit a resting quote.
	Dropped      map[string]int64 `json:"dropped_rows,omitempty"`
	InvalidBooks int64            `json:"invalid_books"`
	Gaps         int64            `json:"gaps"` // feed gaps or halts
	GapSeconds   float64          `json:"gap_seconds"`
	Problems     []string         `json:"problems"`
}

// Day is what a market's reader saw of one day.
type Day struct {
	Name
	Date book.Date
	// Record is nil if the books could not be read. Its Settings.Tick is the tick that the prices show.
	Record    *book.Day
	Intervals Intervals
	Dropped   map[string]int64 // see event.Notes
	Findings  finding.List
	Problems  []string // findings that have only their text
}

func problemFinding(problem string) finding.Finding {
	return finding.New(OtherProblem, finding.Caution, "%s", problem)
}

// Survey collects days, from many goroutines. The zero value is ready for use.
type Survey struct {
	mu          sync.Mutex
	instruments map[Name]*instrument
	findings    finding.List
}

type instrument struct {
	tally
	daily    []Daily
	findings finding.List // of all its days together
	ofDays   map[book.Date]finding.List
}

// Add counts a day.
func (s *Survey) Add(day Day) {
	var alone tally
	alone.add(&day)
	findings := slices.Clone(day.Findings)
	for _, problem := range day.Problems {
		findings = append(findings, problemFinding(problem))
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	in := s.instrument(day.Name)
	in.add(&day)
	in.daily = append(in.daily, Daily{day.Date, alone.facts(findings)})
	in.ofDays[day.Date] = append(in.ofDays[day.Date], findings...)
}

func (s *Survey) instrument(name Name) *instrument {
	if s.instruments == nil {
		s.instruments = map[Name]*instrument{}
	}
	if s.instruments[name] == nil {
		s.instruments[name] = &instrument{ofDays: map[book.Date]finding.List{}}
	}
	return s.instruments[name]
}

// AddFinding notes a doubt about all of an instrument's days, or with the zero Name, about no instrument.
// One that is already there, as when two vendors name the same file, is not repeated.
func (s *Survey) AddFinding(name Name, f finding.Finding) {
	s.mu.Lock()
	defer s.mu.Unlock()
	list := &s.findings
	if name != (Name{}) {
		list = &s.instrument(name).findings
	}
	if !slices.Contains(list.Messages(), f.Message) {
		*list = append(*list, f)
	}
}

// AddProblem is AddFinding for a finding that has only its text.
func (s *Survey) AddProblem(name Name, problem string) { s.AddFinding(name, problemFinding(problem)) }

// Document returns the instruments in order of market and symbol.
func (s *Survey) Document() Document {
	s.mu.Lock()
	defer s.mu.Unlock()
	doc := Document{
		SchemaVersion: SchemaVersion, Instruments: []Instrument{},
		Problems: s.findings.Messages(), Doubts: doubtsOf(s.findings),
	}
	for _, name := range slices.SortedFunc(maps.Keys(s.instruments), compareNames) {
		in := s.instruments[name]
		if len(in.daily) > 0 {
			doc.Instruments = append(doc.Instruments, in.summary(name))
		}
	}
	return doc
}

func compareNames(a, b Name) int {
	return cmp.Or(cmp.Compare(a.Market, b.Market), cmp.Compare(a.Symbol, b.Symbol),
		cmp.Compare(a.DepthRIC, b.DepthRIC), cmp.Compare(a.TradeRIC, b.TradeRIC))
}

func (in *instrument) summary(name Name) Instrument {
	daily := slices.SortedFunc(slices.Values(in.daily), func(a, b Daily) int { return cmp.Compare(a.Date, b.Date) })
	findings := slices.Concat(in.findings, in.doubts())
	// What many days say in the same words is said once.
	dates := map[string][]book.Date{}
	var said finding.List
	for _, date := range slices.Sorted(maps.Keys(in.ofDays)) {
		for _, f := range in.ofDays[date] {
			if dates[f.Message] == nil {
				said = append(said, f)
			}
			dates[f.Message] = append(dates[f.Message], date)
		}
	}
	for _, f := range said {
		when := dates[f.Message][0].String()
		if days := len(dates[f.Message]); days > 1 {
			when = fmt.Sprintf("on %d days from %s", days, when)
		}
		f.Message = when + ": " + f.Message
		findings = append(findings, f)
	}
	return Instrument{
		Name: name, Generated: in.generated, Clock: in.clock,
		Days: len(daily), FirstDay: daily[0].Date, LastDay: daily[len(daily)-1].Date,
		Facts: in.facts(findings), Doubts: doubtsOf(findings), Daily: daily,
	}
}

func timeOfDay(d time.Duration) string { return time.Unix(0, int64(d)).UTC().Format(time.TimeOnly) }
