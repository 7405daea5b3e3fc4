// Package fx reads LSEG Tick History's market depth and time and sales into events.
//
// Vendor lists the pair-days under some paths, and feeds each to a sink. Find, Measure and Inspect do the same
// in one call each. A day's events depend on that day's rows alone: not on other days, nor on how the rows are
// spread over files.
package fx

import (
	"cmp"
	"context"
	"slices"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed"
	"passiveimpact/internal/input/source"
)

// Vendor finds Tick History files, which it tells apart by their headers. A query's symbols are pairs as
// PairName gives them. Without symbols it lists every pair in the files.
type Vendor struct {
	// DepthRICs and TradeRICs, by pair, are used in place of the RICs that the pair matches.
	DepthRICs, TradeRICs map[string]string
	// Holidays are closed, as are weekends, 25 December and 1 January.
	Holidays []book.Date
	// Multipliers are for RICs that are no currency, such as ESH4, whose sizes count contracts. They give the money
	// that one gains when its price rises by 1, by the start of its symbol. The longest match counts, and "" matches
	// all. A contract with no match has 1.
	Multipliers map[string]float64
}

// Find implements event.Vendor. It lists business days and named ones, unless all their rows lie outside the
// window, as at the edge of a delivery.
func (v Vendor) Find(ctx context.Context, query event.Query) (*event.Catalog, error) {
	s := &search{Query: query, holidays: v.Holidays}
	multipliers := feed.Multipliers(v.Multipliers)
	err := multipliers.Validate()
	if err != nil {
		return nil, err
	}
	s.requestFor = func(pair string) request {
		r := request{pair: pair, depthRIC: v.DepthRICs[pair], tradeRIC: v.TradeRICs[pair]}
		multiplier, stated := multipliers.Of(pair)
		if stated {
			r.multiplier = multiplier
		}
		if query.Settings != nil {
			r.settings = query.Settings(pair)
		}
		return r
	}
	for _, pair := range query.Symbols {
		s.requests = append(s.requests, s.requestFor(pair))
	}
	found, err := s.run(ctx)
	if err != nil {
		return nil, err
	}
	return found.catalog(v.Holidays), nil
}

// search is a query with its pairs spelt out.
type search struct {
	event.Query
	holidays   []book.Date
	requests   []request
	requestFor func(pair string) request // if set, and there are no requests, every pair is wanted
}

// lists reports whether a date belongs in the catalog.
func (s *search) lists(date book.Date) bool {
	return s.Settings == nil || BusinessDay(date, s.holidays) || s.Named != nil && s.Named(date)
}

// wants reports whether a date is likely to be read.
func (s *search) wants(date book.Date) bool {
	if s.Named != nil && s.Named(date) {
		return true
	}
	return s.lists(date) && (s.Keep == nil || s.Keep(date))
}

func (s *search) warn(err error) {
	if s.Warn != nil {
		s.Warn(err)
	}
}

// searchResult is what a search found.
type searchResult struct {
	*inventory
	days   []*pairDay // in order of pair and date
	absent map[string]error
}

func (s *search) run(ctx context.Context) (*searchResult, error) {
	var ahead *readAhead
	if s.Settings != nil {
		for _, r := range s.requests {
			err := validateReading(r.settings)
			if err != nil {
				return nil, err
			}
		}
		if s.Open != nil {
			ahead = newReadAhead(s)
		}
	}
	if s.CacheDir != "" {
		ctx = source.WithDigests(ctx)
	}
	inv, err := takeInventory(ctx, s, ahead)
	if err != nil {
		return nil, err
	}
	if len(inv.unread) > 0 && !s.SkipUnread {
		return nil, firstOf(inv.unread)
	}
	found := &searchResult{inventory: inv, absent: map[string]error{}}
	if s.Settings == nil {
		found.days = inv.everyDay(s.holidays)
	} else if !inv.empty() {
		s.listRequested(found)
	}
	slices.SortStableFunc(found.days, func(a, b *pairDay) int {
		return cmp.Or(cmp.Compare(a.Symbol, b.Symbol), cmp.Compare(a.Date, b.Date))
	})
	ahead.handOver(found.days)
	return found, nil
}

func (s *search) listRequested(found *searchResult) {
	requests := s.requests
	if len(requests) == 0 && s.requestFor != nil {
		for _, pair := range found.pairNames() {
			requests = append(requests, s.requestFor(pair))
		}
	}
	for _, r := range requests {
		days, err := found.requestedDays(r, s)
		if err != nil {
			found.absent[r.pair] = err
		}
		found.days = append(found.days, days...)
	}
}

func (found *searchResult) catalog(holidays []book.Date) *event.Catalog {
	days := found.days
	catalog := &event.Catalog{
		Market:     book.FX,
		Absent:     found.absent,
		TradingDay: func(date book.Date) bool { return BusinessDay(date, holidays) },
		Channels:   func(index int) (books, trades string) { return days[index].depthRIC, days[index].tradeRIC },
		Doubt:      func(index int) error { return days[index].doubt },
	}
	catalog.AddUnread(found.unread...)
	catalog.AddIgnored(found.ignored...)
	for _, day := range days {
		catalog.Days = append(catalog.Days, day.Source)
	}
	catalog.Read = func(ctx context.Context, indexes []int, job event.Job) error {
		chosen := make([]*pairDay, len(indexes))
		for position, index := range indexes {
			chosen[position] = days[index]
		}
		return readDays(ctx, chosen, job)
	}
	return catalog
}
