package databento

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/finding"
)

// listing fills in a catalog.
type listing struct {
	query   event.Query
	catalog *event.Catalog
	days    []*tradingDay // one for each of the catalog's
}

func (l *listing) list(instruments []*instrument) {
	var idle []*instrument
	for _, in := range l.choose(instruments) {
		days := in.days(l.window(in))
		l.checkNamed(in, days)
		l.days = append(l.days, days...)
		if len(days) == 0 {
			idle = append(idle, in)
		}
	}
	sharing := map[*dataFile]int64{}
	for _, day := range l.days {
		for _, p := range day.chain {
			sharing[p.file]++
		}
	}
	for _, day := range l.days {
		source := day.source(sharing)
		day.bytes = source.Bytes
		l.catalog.Days = append(l.catalog.Days, source)
	}
	l.explainIdle(idle)
}

// checkNamed refuses to pool the days of a stock's number, since the exchanges give those out anew each day.
func (l *listing) checkNamed(in *instrument, days []*tradingDay) {
	wanted := slices.DeleteFunc(slices.Clone(days), func(d *tradingDay) bool {
		return !d.chain[0].Unnamed || l.query.Keep != nil && !l.query.Keep(d.date)
	})
	if !in.stock || len(wanted) < 2 || l.query.Settings == nil {
		return
	}
	for _, day := range wanted {
		day.problem = cmp.Or(day.problem, fmt.Errorf("%s knows its instruments only by number, and the number %s is "+
			"another stock's each day: put the download's %s beside the files, or take one day, as with --days=%s",
			day.chain[0].file, in.name, symbologyName, wanted[len(wanted)-1].date))
	}
}

func (l *listing) window(in *instrument) book.Window {
	if l.query.Settings == nil {
		return book.Window{End: 24 * time.Hour}
	}
	return l.query.Settings(in.name).Window
}

// choose returns the instruments that the query wants, in order of name, and notes why any symbol has none.
func (l *listing) choose(instruments []*instrument) []*instrument {
	if len(l.query.Symbols) == 0 {
		return l.chooseAll(instruments)
	}
	byName := map[string]*instrument{}
	for _, in := range instruments {
		byName[strings.ToUpper(in.fullName())] = in
		byName[strings.ToUpper(in.name)] = in
	}
	var chosen []*instrument
	for _, symbol := range l.query.Symbols {
		in := byName[strings.ToUpper(symbol)]
		switch {
		case in == nil && len(instruments) > 0:
			l.catalog.Absent[symbol] = absent(symbol, instruments)
		case in != nil:
			named := *in
			if !strings.EqualFold(symbol, in.name) {
				named.name = in.fullName()
			}
			chosen = append(chosen, &named)
		}
	}
	slices.SortFunc(chosen, func(a, b *instrument) int { return strings.Compare(a.name, b.name) })
	return slices.CompactFunc(chosen, func(a, b *instrument) bool { return a.name == b.name })
}

func (l *listing) chooseAll(instruments []*instrument) []*instrument {
	if l.query.Settings == nil {
		return instruments
	}
	chosen := slices.DeleteFunc(slices.Clone(instruments), (*instrument).isSpread)
	if len(chosen) == 0 && len(instruments) > 0 {
		l.catalog.Ignored = append(l.catalog.Ignored, fmt.Sprintf(
			"the files hold only spreads (%s): name those that you want with --symbols", firstNames(instruments)))
	}
	whole := slices.DeleteFunc(slices.Clone(chosen), (*instrument).levelsOnly)
	if len(whole) == 0 || len(whole) == len(chosen) {
		return chosen // if none has orders, each says so itself
	}
	passed := map[string][]*instrument{}
	for _, in := range chosen {
		if in.levelsOnly() {
			passed[in.key.Symbol] = append(passed[in.key.Symbol], in)
		}
	}
	for _, in := range whole {
		if others := passed[in.key.Symbol]; others != nil {
			in.notes = finding.List{finding.New("top-of-book", finding.Note,
				"%s was passed over, since its publisher sends only the top of the book, and no orders", firstNames(others))}
		}
	}
	return whole
}

func absent(symbol string, instruments []*instrument) error {
	publishers := slices.DeleteFunc(slices.Clone(instruments), func(in *instrument) bool {
		return !strings.EqualFold(in.key.Symbol, symbol)
	})
	if len(publishers) > 1 {
		return fmt.Errorf("%s has a book at each of %d publishers: name one of %s, or give --publisher",
			symbol, len(publishers), firstNames(publishers))
	}
	return fmt.Errorf("%s is not in the files, which hold %s: name one of those with --symbols, or order it",
		symbol, firstNames(instruments))
}

func firstNames(instruments []*instrument) string {
	const shown = 8
	var names []string
	for _, in := range instruments[:min(shown, len(instruments))] {
		names = append(names, in.name)
	}
	if len(instruments) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), len(instruments)-shown)
	}
	return strings.Join(names, ", ")
}

// explainIdle tells of the instruments that have no record inside the window.
func (l *listing) explainIdle(idle []*instrument) {
	for _, symbol := range l.query.Symbols {
		n := slices.IndexFunc(idle, func(in *instrument) bool { return strings.EqualFold(in.name, symbol) })
		if n >= 0 {
			l.catalog.Absent[symbol] = l.outsideWindow(idle[n:][:1])
		}
	}
	if len(l.query.Symbols) == 0 && len(idle) > 0 {
		l.catalog.Ignored = slices.Insert(l.catalog.Ignored, 0, l.outsideWindow(idle).Error())
	}
}

func (l *listing) outsideWindow(idle []*instrument) error {
	in := idle[0]
	longest := slices.MaxFunc(in.parts[0].Bursts, func(a, b burst) int {
		return int((a.LastNs-a.FirstNs)/1e9 - (b.LastNs-b.FirstNs)/1e9)
	})
	clock := func(ns int64) string { return time.Unix(0, ns).In(in.zone).Format("15:04") }
	return fmt.Errorf("no record of %s lies inside --window %s (%s): move --window or --zone; "+
		"%s is active from %s to %s",
		firstNames(idle), l.window(in), in.traits.Clock, in.name, clock(longest.FirstNs), clock(longest.LastNs))
}
