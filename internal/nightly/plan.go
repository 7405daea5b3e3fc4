// Package nightly runs a calibration: it measures the days that the cache lacks, and fits each instrument.
// It knows no vendor: a Plan tells it how to measure and how to fit.
package nightly

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"passiveimpact/book"
	"passiveimpact/internal/days"
	"passiveimpact/internal/store/cache"
	"passiveimpact/params"
)

// Market is one market's symbol-days, and what can be done with them.
type Market struct {
	Name book.Market
	// Found holds every day in the data, in order of symbol and date.
	Found []book.Source
	// Symbols are the instruments asked for. None means all.
	Symbols []string
	// Absent may say why a symbol that was asked for has no days in Found.
	Absent map[string]error
	// Unread says why some files could not be read, and Ignored why others are of no use. Either may hide any day.
	Unread, Ignored []string
	// Settings returns, as text, the settings that shape a symbol's records.
	Settings func(symbol string) string
	// Measure measures the days of Found that indexes names. Job.Emit is given positions in indexes.
	Measure func(ctx context.Context, indexes []int, job book.Job) error
	// Fit estimates one instrument from its records, which are in order of date.
	Fit func(symbol string, days []*book.Day) (params.Instrument, error)
}

// Plan is the part of a market that a run covers.
type Plan struct {
	Market
	instruments []instrument
	idle        []string          // symbols in the data that have none of the days, if none was asked for by name
	keys        map[int]cache.Key // by index in Found
}

type instrument struct {
	symbol  string
	days    []int       // indexes in Found
	lacking []book.Date // that other symbols have
	absent  error       // why it has no days
}

// NewPlan selects the days of each instrument. It fails if there are none at all.
func NewPlan(market Market, selection days.Selection) (*Plan, error) {
	bySymbol := map[string][]int{}
	for index, s := range market.Found {
		bySymbol[s.Symbol] = append(bySymbol[s.Symbol], index)
	}
	p := &Plan{Market: market, keys: map[int]cache.Key{}}
	present := slices.Sorted(maps.Keys(bySymbol))
	symbols := present
	if len(market.Symbols) > 0 {
		symbols = slices.Compact(slices.Sorted(slices.Values(market.Symbols)))
	}
	all := datesOf(market.Found, slices.Concat(slices.Collect(maps.Values(bySymbol))...))
	common := selection.Pick(all)
	for _, symbol := range symbols {
		in := p.pick(symbol, bySymbol[symbol], selection, common)
		if bySymbol[symbol] == nil {
			in.absent = cmp.Or(market.Absent[symbol], fmt.Errorf("the data has no such symbol; it has %s", brief(present)))
		}
		if in.absent == nil || len(market.Symbols) > 0 {
			p.instruments = append(p.instruments, in)
		} else {
			p.idle = append(p.idle, symbol)
		}
	}
	switch {
	case len(p.keys) > 0:
		return p, nil
	case len(p.instruments) > 0:
		return nil, fmt.Errorf("%s: %w", p.instruments[0].symbol, p.instruments[0].absent)
	}
	return nil, noDayMatches(selection, all)
}

func (p *Plan) pick(symbol string, found []int, selection days.Selection, common []book.Date) instrument {
	in := instrument{symbol: symbol}
	own := datesOf(p.Found, found)
	picked := selection.Pick(own)
	if len(picked) == 0 {
		in.absent = noDayMatches(selection, own)
		return in
	}
	settings := p.Settings(symbol)
	for _, index := range found {
		s := p.Found[index]
		if _, ok := slices.BinarySearch(picked, s.Date); ok {
			in.days = append(in.days, index)
			p.keys[index] = cache.Key{Market: p.Name, Symbol: symbol, Date: s.Date, Settings: settings, Identity: s.Identity}
		}
	}
	for _, date := range common {
		if _, ok := slices.BinarySearch(own, date); !ok {
			in.lacking = append(in.lacking, date)
		}
	}
	return in
}

func datesOf(found []book.Source, indexes []int) []book.Date {
	dates := make([]book.Date, len(indexes))
	for n, index := range indexes {
		dates[n] = found[index].Date
	}
	slices.Sort(dates)
	return slices.Compact(dates)
}

func noDayMatches(selection days.Selection, present []book.Date) error {
	if len(present) == 0 {
		return fmt.Errorf("the data has no days")
	}
	return fmt.Errorf("no day matches --days %s: the data runs from %s to %s", selection, present[0], present[len(present)-1])
}

// Days returns the selected days, as indexes in Found.
func (p *Plan) Days() []int { return slices.Sorted(maps.Keys(p.keys)) }

// Bytes returns the size of some days' files.
func (p *Plan) Bytes(indexes []int) (total int64) {
	for _, index := range indexes {
		total += p.Found[index].Bytes
	}
	return total
}

// label names a day in messages.
func (p *Plan) label(index int) string {
	return p.Found[index].Symbol + " " + p.Found[index].Date.String()
}

func (p *Plan) labels(indexes []int) (labels []string) {
	for _, index := range indexes {
		labels = append(labels, p.label(index))
	}
	return labels
}

// brief lists the first few of many things.
func brief[T any](things []T) string {
	const most = 8
	var names []string
	for _, thing := range things[:min(len(things), most)] {
		names = append(names, fmt.Sprint(thing))
	}
	if len(things) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), len(things)-most)
	}
	return strings.Join(names, ", ")
}
