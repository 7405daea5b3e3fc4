package review

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/finding"
	"passiveimpact/internal/blotter"
	"passiveimpact/internal/impact"
	"passiveimpact/internal/input/stamp"
	"passiveimpact/measure"
	"passiveimpact/params"
	"passiveimpact/plan"
)

// Market is one vendor's days.
type Market struct {
	Catalog *event.Catalog
	// Days returns the catalog's indexes of a symbol's selected days, if it has the symbol.
	Days     func(symbol string) []int
	Settings func(symbol string) measure.Settings
	Progress func(totalBytes int64) (add func(bytes int64), stop func())
}

// Request says what to review.
type Request struct {
	Blotter *blotter.Blotter
	Markets []Market
	// Rename gives the market's symbol for one of the desk's, or "" for one that is not wanted.
	Rename func(symbol string) string
	// Wanted, if set, tells the days that the user has selected.
	Wanted func(book.Date) bool
	Shift  time.Duration // is added to every time

	Estimates *params.Document // nil for none
	Latency   time.Duration    // of the replays
	Impact    string
	Currency  string

	SkipBadDays bool
	Workers     int
	// Planning, if set, is told about how many parent orders need a plan, before the first is made.
	Planning func(count int)

	planning chan struct{} // has a place for each plan that may be under way
}

// symbol is one instrument's part of a request.
type symbol struct {
	*Request
	name   string
	market *Market
	rows   [2][]*blotter.Row // in order of time: those on the market's clock, and those with a zone
	sample [2][]*blotter.Row // likewise: the fills by which the clock is judged

	estimates *params.Instrument
	impact    *impact.Model
	plans     *planner

	mu       sync.Mutex
	days     []*day
	faults   map[book.Date]error
	tried    map[int]bool
	zone     *time.Location
	findings finding.List
}

// Run reviews a blotter. The result does not depend on the number of workers.
func Run(ctx context.Context, q Request) (*Result, error) {
	r := &Result{SchemaVersion: Version, Currency: q.Currency, Lines: Lines{Passed: maps.Clone(q.Blotter.Passed)}}
	q.planning = make(chan struct{}, cmp.Or(q.Workers, runtime.GOMAXPROCS(0)))
	symbols := q.symbols(r)
	// A row's date on the market's clock is not known until a day has been opened. Mostly it is that of its own
	// time, so the days on either side are read only for the rows that are left.
	for _, near := range []book.Date{0, 1} {
		for n := range q.Markets {
			err := q.read(ctx, &q.Markets[n], symbols, near)
			if err != nil {
				return nil, err
			}
		}
	}
	return r, r.sumUp(&q, symbols)
}

func (q *Request) symbols(r *Result) []*symbol {
	byName, byOwn := map[string]*symbol{}, map[string]*symbol{}
	for _, row := range q.Blotter.Rows {
		s, known := byOwn[row.Symbol]
		if !known {
			if name := q.Rename(row.Symbol); name != "" {
				// Several of the desk's names may be one of the market's, as GBP/USD and GBPUSD are.
				s = q.newSymbol(name)
				s = cmp.Or(byName[strings.ToUpper(s.name)], s)
				byName[strings.ToUpper(s.name)] = s
			}
			byOwn[row.Symbol] = s
		}
		switch {
		case s == nil:
			r.Lines.Passed[unselected]++
		case row.Time.Zoned:
			s.rows[1] = append(s.rows[1], row)
		default:
			s.rows[0] = append(s.rows[0], row)
		}
	}
	symbols := slices.SortedFunc(maps.Values(byName), func(a, b *symbol) int { return cmp.Compare(a.name, b.name) })
	for _, s := range symbols {
		for _, rows := range s.rows {
			slices.SortStableFunc(rows, func(a, b *blotter.Row) int { return cmp.Compare(a.Time.Ns, b.Time.Ns) })
		}
		s.sampleFills()
	}
	if q.Estimates == nil {
		return symbols
	}
	parents := countParents(symbols)
	if q.Planning != nil {
		q.Planning(parents)
	}
	for _, s := range symbols {
		s.findEstimates(parents > mostExactPlans)
	}
	return symbols
}

const unselected = "rows of other symbols or days than those selected"

func (q *Request) newSymbol(name string) *symbol {
	s := &symbol{Request: q, name: name, faults: map[book.Date]error{}, tried: map[int]bool{}}
	for n := range q.Markets {
		if days := q.Markets[n].Days(name); len(days) > 0 && s.market == nil {
			s.market = &q.Markets[n]
			s.name = s.market.Catalog.Days[days[0]].Symbol
		}
	}
	return s
}

// countParents counts the parent orders nearly as the days will.
func countParents(symbols []*symbol) (count int) {
	type key struct {
		parent string
		side   book.Side
		day    int64
	}
	for _, s := range symbols {
		for _, rows := range s.rows {
			lastNs := map[key]int64{}
			for _, row := range rows {
				k := key{row.Parent, row.Side, row.Time.Ns / stamp.DayNs}
				if last, seen := lastNs[k]; !seen || row.Parent == "" && row.Time.Ns-last > int64(longestPause) {
					count++
				}
				lastNs[k] = row.Time.Ns
			}
		}
	}
	return count
}

func (s *symbol) findEstimates(shared bool) {
	if s.market == nil {
		return
	}
	n := slices.IndexFunc(s.Estimates.Instruments, func(in params.Instrument) bool {
		return strings.EqualFold(in.Symbol, s.name) && in.Market == s.market.Catalog.Market && in.Probing != nil
	})
	if n < 0 {
		s.findings = s.findings.With(finding.New("no-estimates", finding.Caution,
			"--params has no estimates that a plan can be made from, so adaptive is not replayed: calibrate this symbol"))
		return
	}
	if err := s.Estimates.Instruments[n].Validate(); err != nil {
		s.findings = s.findings.With(finding.New("no-estimates", finding.Caution, "adaptive is not replayed: %v", err))
		return
	}
	s.estimates = &s.Estimates.Instruments[n]
	s.impact, _ = impact.Usable(s.estimates, s.Impact)
	s.plans = &planner{
		estimates: s.estimates, order: plan.Order{Latency: s.Latency, Impact: s.Impact}, shared: shared,
		plans: map[terms]func() (planned, error){},
	}
	if shared {
		s.findings = s.findings.With(finding.New("shared-plans", finding.Note,
			"there are over %d parent orders, so each is replayed under the plan of one up to twice its size and length, "+
				"whose forecast is shown", mostExactPlans))
	}
}

// read opens the days that lie near the date of a row which no day has taken yet.
func (q *Request) read(ctx context.Context, m *Market, symbols []*symbol, near book.Date) error {
	var indexes []int
	var totalBytes int64
	byName := map[string]*symbol{}
	for _, s := range symbols {
		if s.market != m {
			continue
		}
		byName[s.name] = s
		dates := map[book.Date]bool{}
		for _, row := range s.untaken() {
			date := book.Date((row.Time.Ns + int64(q.Shift)) / stamp.DayNs)
			dates[date-near], dates[date+near] = true, true
		}
		for _, index := range m.Days(s.name) {
			if source := m.Catalog.Days[index]; dates[source.Date] && !s.tried[index] {
				s.tried[index] = true
				indexes = append(indexes, index)
				totalBytes += source.Bytes
			}
		}
	}
	if len(indexes) == 0 {
		return nil
	}
	progress, stop := m.Progress(totalBytes)
	defer stop()
	return m.Catalog.Read(ctx, indexes, event.Job{
		Workers: q.Workers, Progress: progress,
		Settings: func(name string) event.Settings {
			const bookDepth = 200 // as in a backtest
			settings := m.Settings(name).Reading()
			settings.Depth = bookDepth
			return settings
		},
		Open: func(header event.Header) (event.Sink, error) { return byName[header.Symbol].newDay(ctx, header) },
		Done: func(position int, sink event.Sink, fault error) error {
			source := m.Catalog.Days[indexes[position]]
			return byName[source.Symbol].done(source.Date, sink, fault)
		},
	})
}

func (s *symbol) done(date book.Date, sink event.Sink, fault error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case fault == nil:
		s.days = append(s.days, sink.(*day))
	case errors.Is(fault, context.Canceled), errors.As(fault, new(plan.UsageError)):
		return fault
	case !s.SkipBadDays:
		return fmt.Errorf("%s %s: %w\nTo go on without its fills, add --skip-bad-days", s.name, date, fault)
	default:
		s.faults[date] = fault
	}
	return nil
}

// untaken returns the rows that lie on none of the days that have been read.
func (s *symbol) untaken() (left []*blotter.Row) {
	for _, rows := range s.rows {
		taken := make([]bool, len(rows))
		for _, d := range s.days {
			from, to := d.clock.span(rows, 0)
			for n := from; n < to; n++ {
				taken[n] = true
			}
		}
		for n, row := range rows {
			if !taken[n] {
				left = append(left, row)
			}
		}
	}
	return left
}
