package ticks

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/finding"
	"passiveimpact/internal/feed"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/render/words"
)

// part is a piece and its file.
type part struct {
	*piece
	file *table
}

// instrument is one book, over all the files.
type instrument struct {
	name     string
	exchange string
	byDate   map[book.Date][]part
	ticks    map[book.Date]int64 // in steps
	suited   event.Suited
	doubts   finding.List // of its hours
}

// list makes the catalog of some files that have indexes.
func (s *search) list(files []*table) *event.Catalog {
	catalog := &event.Catalog{Market: Market, Absent: map[string]error{}}
	instruments := s.instruments(files)
	var days []*day
	for _, name := range slices.Sorted(maps.Keys(instruments)) {
		in := instruments[name]
		own := s.daysOf(in)
		days = append(days, own...)
		if len(own) == 0 && len(in.ticks) > 0 {
			catalog.Absent[name] = fmt.Errorf("no quote lies inside --window %s: move it, or leave it out to have the hours found",
				in.suited.Window)
		}
	}
	for _, d := range days {
		catalog.Days = append(catalog.Days, d.source())
	}
	for _, symbol := range s.query.Symbols {
		if instruments[strings.ToUpper(symbol)] == nil && len(files) > 0 {
			catalog.Absent[symbol] = absent(symbol, files, instruments)
		}
	}
	catalog.Suit = func(symbol string) event.Suited {
		if in := instruments[strings.ToUpper(symbol)]; in != nil {
			return in.suited
		}
		return event.Suited{Window: wholeDay}
	}
	catalog.Read = func(ctx context.Context, indexes []int, job event.Job) error { return s.read(ctx, days, indexes, job) }
	return catalog
}

var wholeDay = book.Window{End: 24 * time.Hour}

// absent says why a symbol has no days.
func absent(symbol string, files []*table, instruments map[string]*instrument) error {
	names := slices.Sorted(maps.Keys(instruments))
	listings := slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		return !strings.HasPrefix(name, strings.ToUpper(symbol)+"@")
	})
	if len(listings) > 0 {
		return fmt.Errorf("it has a book at several exchanges: name one of %s", words.Brief(listings))
	}
	for _, t := range files {
		names = append(names, t.index.Symbols...)
	}
	slices.Sort(names)
	return fmt.Errorf("the tables have no such rows; their symbols are %s", words.Brief(slices.Compact(names)))
}

// instruments returns them by name.
func (s *search) instruments(files []*table) map[string]*instrument {
	byKey := map[pieceKey]*instrument{}
	exchanges := map[string]int{}
	for _, t := range files {
		for _, p := range t.index.Pieces {
			key := pieceKey{Symbol: strings.ToUpper(p.Symbol), Exchange: p.Exchange}
			if p.Rows == 0 && p.Fault == "" && p.Dropped == [dropReasons]int64{} {
				continue
			}
			if byKey[key] == nil {
				byKey[key] = &instrument{name: key.Symbol, exchange: key.Exchange, byDate: map[book.Date][]part{}}
				exchanges[key.Symbol]++
			}
			byKey[key].byDate[p.Date] = append(byKey[key].byDate[p.Date], part{p, t})
		}
	}
	byName := map[string]*instrument{}
	for key, in := range byKey {
		if exchanges[key.Symbol] > 1 && key.Exchange != "" {
			in.name += "@" + key.Exchange
		}
		byName[in.name] = in
	}
	return byName
}

// daysOf settles an instrument's ticks and settings, and returns the days that have a row inside its window.
func (s *search) daysOf(in *instrument) (days []*day) {
	dates := slices.Sorted(maps.Keys(in.byDate))
	votes := make([]feed.TickVotes, len(dates))
	var all []part
	for n, date := range dates {
		for _, p := range in.byDate[date] {
			votes[n].Merge(p.Votes)
			all = append(all, p)
		}
	}
	in.ticks = map[book.Date]int64{}
	ticks := feed.DayTicks(votes)
	asked := wholeDay
	if s.query.Settings != nil {
		asked = s.query.Settings(in.name).Window
		feed.SharedTicks(ticks, func(day int) bool { return s.query.Keep == nil || s.query.Keep(dates[day]) })
	}
	for n, tick := range ticks {
		in.ticks[dates[n]] = tick
	}
	in.suited = suit(all, in.ticks[dates[len(dates)-1]], asked)
	window := in.suited.Window
	in.doubts = doubtHours(all, in.suited)
	for n, date := range dates {
		days = s.appendDay(days, in, date)
		if window.CrossesMidnight() && (n+1 == len(dates) || dates[n+1] != date+1) {
			days = s.appendDay(days, in, date+1)
		}
	}
	return days
}

func (s *search) appendDay(days []*day, in *instrument, date book.Date) []*day {
	window := in.suited.Window
	d := &day{search: s, instrument: in, date: date, fromNs: min(0, int64(window.Start))}
	var rows float64
	within := func(p part, part book.Window) {
		rows += countWithin(&p.Quotes, part) + countWithin(&p.Trades, part)
		if p.Fault != "" {
			rows++
		}
	}
	own := d.choose(in.byDate[date])
	for _, p := range own {
		within(p, book.Window{Start: max(0, window.Start), End: window.End})
	}
	// The day before gives the evening of a trading day that starts then, and the snapshot that a book builds on.
	unfounded := slices.ContainsFunc(own, func(p part) bool { return p.Kinds&levelRow != 0 && !p.OpensWhole })
	if (window.CrossesMidnight() || unfounded) && (len(own) == 0 || own[0].file.index.Stream == nil) {
		for _, p := range d.choose(in.byDate[date-1]) {
			if p.file.index.Stream == nil {
				within(p, book.Window{Start: min(0, window.Start)})
				d.parts = append(d.parts, p)
			}
		}
	}
	d.parts = append(d.parts, own...)
	if rows == 0 {
		return days
	}
	d.problem = cmp.Or(d.problem, d.check())
	return append(days, d)
}

// choose returns the parts of one date that are to be read. Of tables that hold the same quotes or trades, it takes
// the one that shows most.
func (d *day) choose(parts []part) (chosen []part) {
	parts = slices.Clone(parts)
	slices.SortStableFunc(parts, func(a, b part) int {
		return cmp.Or(cmp.Compare(b.file.index.Rank, a.file.index.Rank), cmp.Compare(a.FirstNs, b.FirstNs))
	})
	for _, p := range parts {
		rival := slices.IndexFunc(chosen, func(other part) bool {
			overlaps := p.FirstNs < other.LastNs-slackNs && other.FirstNs < p.LastNs-slackNs
			sameRows := p.Digest == other.Digest && p.Rows == other.Rows && p.Rows > 0
			return sameRows || p.file.index.Stream != nil || overlaps && p.Kinds&other.Kinds&(bidRow|askRow|tradeRow) != 0
		})
		if rival < 0 {
			chosen = append(chosen, p)
			continue
		}
		other := chosen[rival]
		if p.file.index.Rank == other.file.index.Rank && (p.Digest != other.Digest || p.file.index.Stream != nil) {
			d.problem = fmt.Errorf("%s and %s both hold %s on %s: keep one of them, or join them in one table",
				other.file, p.file, d.name, p.Date)
		}
	}
	return chosen
}

func (d *day) check() error {
	var kinds rowKind
	for _, p := range d.parts {
		index := p.file.index
		kinds |= p.Kinds
		switch {
		case p.Fault != "":
			return errors.New(p.Fault)
		case d.Venue != "" && !index.HasVenues && index.Stream == nil:
			return fmt.Errorf("%s does not give each venue's own rows: drop --venue", p.file)
		case p.Backwards > 0 && p.Kinds&levelRow != 0:
			return fmt.Errorf("%s: the levels of %s on %s are out of order, and each builds on those before it: "+
				"use the file as it was delivered", p.file, d.name, p.Date)
		case p.Backwards > 0 && p.Rows > maxSortedRows:
			return fmt.Errorf("%s: the rows of %s on %s are out of order, and over %d, which is too many to sort here: "+
				"sort the file by time", p.file, d.name, p.Date, maxSortedRows)
		case index.Zone != d.parts[0].file.index.Zone && d.Zone == nil:
			return fmt.Errorf("the times of %s and %s are on different clocks: give the market's with --zone",
				d.parts[0].file, p.file)
		}
	}
	if kinds&(bidRow|askRow) != bidRow|askRow {
		return fmt.Errorf("%s has rows of %s on %s, and no table has both its bids and its asks: "+
			"add the day's quotes to --data", d.parts[0].file, d.name, d.date)
	}
	return nil
}

// source describes the day. It is known by a digest of its own rows, so that it keeps its record in the cache when
// a file gains other days.
func (d *day) source() book.Source {
	s := book.Source{Symbol: d.name, Date: d.date, Problem: d.problem}
	s.Identity = fmt.Sprintf("%d %+v %d %d %v", indexVersion, d.traits(), d.tickSteps(), d.LotSize, d.doubts)
	for _, p := range d.parts {
		f := p.file
		s.Identity += fmt.Sprintf("\n%s %d %x %v %t", f.index.Layout, p.Rows, p.Digest, p.Dropped, f.index.Generated)
		s.Files = append(s.Files, book.SourceFile{Name: f.String(), Bytes: f.Bytes})
		s.Bytes += f.Bytes / int64(len(f.index.Pieces))
		if len(f.index.Pieces) > 1 || f.Container() != "" {
			s.Container = cmp.Or(f.Container(), f.String())
		}
		if f.index.Stream != nil {
			s.Identity += f.Identity()
			s.Content = source.ContentOf(f.File)
		}
	}
	return s
}
