// Package survey sums up what market data files hold, for the inspect command.
package survey

import (
	"cmp"
	"maps"
	"slices"
	"sync"
	"time"

	"passiveimpact/book"
)

// SchemaVersion is the version of the Document that this release prints.
const SchemaVersion = 1

// Document is what inspect prints as JSON.
type Document struct {
	SchemaVersion int          `json:"schema_version"`
	Instruments   []Instrument `json:"instruments"`
	Problems      []string     `json:"problems"` // of files that belong to no instrument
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
	Facts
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
	InvalidBooks     int64    `json:"invalid_books"`
	Gaps             int64    `json:"gaps"` // feed gaps or halts
	GapSeconds       float64  `json:"gap_seconds"`
	Problems         []string `json:"problems"`
}

// Day is what a market's reader saw of one day.
type Day struct {
	Name
	Date book.Date
	// Record is nil if the books could not be read. Its Settings.Tick is the tick that the prices show.
	Record    *book.Day
	Intervals Intervals
	Problems  []string
}

// Survey collects days, from many goroutines. The zero value is ready for use.
type Survey struct {
	mu          sync.Mutex
	instruments map[Name]*instrument
	problems    []string
}

type instrument struct {
	tally
	daily    []Daily
	problems []string
}

// Add counts a day.
func (s *Survey) Add(day Day) {
	var alone tally
	alone.add(&day)
	s.mu.Lock()
	defer s.mu.Unlock()
	in := s.instrument(day.Name)
	in.add(&day)
	in.daily = append(in.daily, Daily{day.Date, alone.facts(day.Problems)})
}

func (s *Survey) instrument(name Name) *instrument {
	if s.instruments == nil {
		s.instruments = map[Name]*instrument{}
	}
	if s.instruments[name] == nil {
		s.instruments[name] = &instrument{}
	}
	return s.instruments[name]
}

// AddProblem notes a problem of all of an instrument's days, or with the zero Name, of no instrument.
func (s *Survey) AddProblem(name Name, problem string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if name == (Name{}) {
		s.problems = append(s.problems, problem)
	} else {
		in := s.instrument(name)
		in.problems = append(in.problems, problem)
	}
}

// Document returns the instruments in order of market and symbol.
func (s *Survey) Document() Document {
	doc := Document{SchemaVersion, []Instrument{}, append([]string{}, s.problems...)}
	for _, name := range slices.SortedFunc(maps.Keys(s.instruments), func(a, b Name) int {
		return cmp.Or(cmp.Compare(a.Market, b.Market), cmp.Compare(a.Symbol, b.Symbol),
			cmp.Compare(a.DepthRIC, b.DepthRIC), cmp.Compare(a.TradeRIC, b.TradeRIC))
	}) {
		in := s.instruments[name]
		if len(in.daily) == 0 {
			continue
		}
		slices.SortFunc(in.daily, func(a, b Daily) int { return cmp.Compare(a.Date, b.Date) })
		problems := slices.Concat(in.problems, in.doubts())
		for _, day := range in.daily {
			for _, problem := range day.Problems {
				problems = append(problems, day.Date.String()+": "+problem)
			}
		}
		doc.Instruments = append(doc.Instruments, Instrument{
			Name: name, Generated: in.generated, Days: len(in.daily),
			FirstDay: in.daily[0].Date, LastDay: in.daily[len(in.daily)-1].Date, Facts: in.facts(problems), Daily: in.daily,
		})
	}
	return doc
}

func clock(d time.Duration) string { return time.Unix(0, int64(d)).UTC().Format(time.TimeOnly) }
