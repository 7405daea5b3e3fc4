package pipeline

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"passiveimpact/book"
	"passiveimpact/internal/render/words"
	"passiveimpact/internal/store/cache"
)

// instrument is one symbol's part of a run.
type instrument struct {
	symbol string
	days   []*day
	absent error // why it has no days

	lacking []book.Date // selected, and in the data of other symbols
	gaps    []book.Date // selected business days that no symbol has
}

// ErrNotFound is the cause of Open's error when the vendor has files, but no selected day of any symbol asked for.
var ErrNotFound = errors.New("no such days")

// notFound keeps the wording of the reason that there are no days.
type notFound struct{ error }

func (e notFound) Unwrap() []error { return []error{e.error, ErrNotFound} }

// selectDays gives the run its instruments and days. It fails if there are no days at all.
func (r *Run) selectDays() error {
	selection := r.request.Days
	dates := datesBySymbol(r.catalog)
	present := slices.Sorted(maps.Keys(dates))
	allDates := slices.Concat(slices.Collect(maps.Values(dates))...)
	slices.Sort(allDates)
	allDates = slices.Compact(allDates)

	picked := map[string][]int{}
	for _, index := range selection.Pick(r.catalog) {
		symbol := r.catalog.Days[index].Symbol
		picked[symbol] = append(picked[symbol], index)
	}
	for _, symbol := range r.wanted(present) {
		settings := r.request.Measure(symbol)
		err := settings.Validate()
		if err == nil && settings.Window == (book.Window{}) {
			err = errors.New("the settings need a window, since this vendor finds none")
		}
		if err != nil {
			return Failure{symbol, err}
		}
		in := instrument{symbol: symbol, days: r.newDays(picked[symbol], cache.SettingsText(settings))}
		switch {
		case len(in.days) > 0:
			r.findHoles(&in, dates[symbol], allDates)
		case len(r.request.Symbols) == 0:
			r.idle = append(r.idle, symbol)
			continue
		case len(dates[symbol]) > 0:
			in.absent = noDayMatches(selection, dates[symbol])
		default:
			in.absent = cmp.Or(r.catalog.Absent[symbol], noSuchSymbol(present))
		}
		r.instruments = append(r.instruments, in)
		r.days = append(r.days, in.days...)
	}
	if len(r.days) > 0 {
		return nil
	}
	var reasons []error
	for _, in := range r.instruments {
		reasons = append(reasons, Failure{in.symbol, in.absent})
	}
	if len(r.instruments) == 0 {
		for _, symbol := range slices.Sorted(maps.Keys(r.catalog.Absent)) {
			reasons = append(reasons, Failure{symbol, r.catalog.Absent[symbol]})
		}
	}
	return notFound{cmp.Or(errors.Join(reasons...), noDayMatches(selection, allDates))}
}

// wanted returns the symbols asked for, in order and as the data spells them.
func (r *Run) wanted(present []string) (symbols []string) {
	if len(r.request.Symbols) == 0 {
		return present
	}
	for _, symbol := range r.request.Symbols {
		alike := slices.IndexFunc(present, func(other string) bool { return strings.EqualFold(other, symbol) })
		if alike >= 0 && !slices.Contains(present, symbol) {
			symbol = present[alike]
		}
		symbols = append(symbols, symbol)
	}
	slices.Sort(symbols)
	return slices.Compact(symbols)
}

func (r *Run) newDays(indexes []int, settings string) (days []*day) {
	for _, index := range indexes {
		d := &day{Source: r.catalog.Days[index], index: index}
		d.key = cache.Key{Market: r.catalog.Market, Symbol: d.Symbol, Date: d.Date, Settings: settings}
		if d.Content == nil || r.cache == "" {
			d.key.Content = cache.DigestOf(d.Identity)
		}
		days = append(days, d)
		r.byIndex[index] = d
	}
	return days
}

// findHoles notes the days that an instrument should have had, given its own dates and those of all symbols.
func (r *Run) findHoles(in *instrument, own, all []book.Date) {
	selection := r.request.Days
	selectedOfAll := selection.given(all)
	for _, date := range all {
		if selectedOfAll(date) && !hasDate(own, date) {
			in.lacking = append(in.lacking, date)
		}
	}
	if r.catalog.TradingDay == nil {
		return
	}
	expected := slices.Clone(selection.named)
	selected := selection.given(own)
	for date := in.days[0].Date; date < in.days[len(in.days)-1].Date; date++ {
		if selected(date) {
			expected = append(expected, date)
		}
	}
	slices.Sort(expected)
	for _, date := range slices.Compact(expected) {
		if !hasDate(own, date) && !hasDate(in.lacking, date) && r.catalog.TradingDay(date) {
			in.gaps = append(in.gaps, date)
		}
	}
}

func hasDate(sorted []book.Date, date book.Date) bool {
	_, found := slices.BinarySearch(sorted, date)
	return found
}

func noSuchSymbol(present []string) error {
	if len(present) == 0 {
		return errors.New("the data has no such symbol")
	}
	return fmt.Errorf("the data has no such symbol; it has %s", words.Brief(present))
}

func noDayMatches(selection Days, present []book.Date) error {
	if len(present) == 0 {
		return errors.New("the data has no days")
	}
	return fmt.Errorf("no day matches --days %s: the data runs from %s to %s",
		selection, present[0], present[len(present)-1])
}
