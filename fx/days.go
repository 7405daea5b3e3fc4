package fx

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync/atomic"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed/levels"
	"passiveimpact/internal/input/source"
)

// pairDay is one pair's depth and trades of one UTC day.
type pairDay struct {
	book.Source
	depthRIC, tradeRIC string
	multiplier         float64   // of a contract; 0 if it was not stated
	depth, trades      []segment // in time order
	// begun is nil if Find has read none of the day. The first reader takes it over.
	begun *atomic.Pointer[begunDay]

	// For a query without settings, which lists what a calibration would not:
	surveyed bool
	idle     bool  // no calibration would use the day, so it may be empty
	doubt    error // why the pair cannot be calibrated as it stands
	noTrades error // the books are read all the same
}

// requestedDays returns the days of one pair, or why none of them is wanted.
func (inv *inventory) requestedDays(r request, s *search) ([]*pairDay, error) {
	r, err := inv.resolve(r)
	if err != nil {
		return nil, err
	}
	all := inv.days(r)
	first := slices.IndexFunc(all, func(day *pairDay) bool { return s.wants(day.Date) })
	if first < 0 {
		return nil, fmt.Errorf("%s has no business day among those asked for: its rows run from %s to %s. "+
			"Check --days; a weekend or a holiday is used only if --days names its date",
			r.pair, all[0].Date, all[len(all)-1].Date)
	}
	var listed []*pairDay
	for _, day := range all {
		if s.lists(day.Date) && day.touches(r.settings.Window) {
			listed = append(listed, day)
		}
	}
	if !slices.ContainsFunc(listed, func(day *pairDay) bool { return s.wants(day.Date) }) {
		fromNs, toNs := all[first].span()
		return nil, fmt.Errorf("%s has no rows in --window %s, which is in UTC: on %s they run from %s to %s",
			r.pair, r.settings.Window, all[first].Date, levels.ClockText(fromNs), levels.ClockText(toNs))
	}
	return listed, nil
}

// everyDay returns every date of every pairing of RICs, for a survey.
func (inv *inventory) everyDay(holidays []book.Date) (days []*pairDay) {
	for _, r := range inv.everyRequest() {
		_, doubt := inv.resolve(request{pair: r.pair})
		for _, day := range inv.days(r) {
			day.surveyed = true
			day.doubt = doubt
			day.idle = doubt != nil || !BusinessDay(day.Date, holidays) || !day.touches(DefaultSettings().Window)
			day.excuseMissingHalf()
			days = append(days, day)
		}
	}
	return days
}

// excuseMissingHalf lets a survey read books that have no trades, and pass over an idle day that has no books.
func (d *pairDay) excuseMissingHalf() {
	unreadable := cmp.Or(problemOf(d.depth), problemOf(d.trades))
	switch {
	case d.Problem == nil || unreadable != nil:
	case len(d.depth) == 0:
		d.Problem = d.emptyError(d.Problem)
	case d.idle:
		d.Problem = nil
	default:
		d.noTrades = d.Problem
		d.Problem = nil
	}
}

// emptyError marks the error of a day that has nothing to measure, if that is as it should be.
func (d *pairDay) emptyError(err error) error {
	if d.idle {
		return fmt.Errorf("%w: %w", event.ErrIdleDay, err)
	}
	return err
}

// days returns every date that has rows of either of a request's RICs, or a file that lacks them.
func (inv *inventory) days(r request) (days []*pairDay) {
	depth := inv.segments[depthReport][r.depthRIC]
	trades := inv.segments[tradesReport][r.tradeRIC]
	dates := slices.Collect(maps.Keys(depth))
	dates = slices.AppendSeq(dates, maps.Keys(trades))
	for date := range inv.headerOnly {
		if len(inv.headerOnlyFiles(r.pair, date)) > 0 {
			dates = append(dates, date)
		}
	}
	slices.Sort(dates)
	for _, date := range slices.Compact(dates) {
		day := &pairDay{depthRIC: r.depthRIC, tradeRIC: r.tradeRIC, depth: depth[date], trades: trades[date]}
		day.multiplier = r.multiplier
		day.Source = day.describe(r.pair, date)
		day.Problem = cmp.Or(problemOf(day.depth), problemOf(day.trades), inv.missingHalf(day))
		days = append(days, day)
	}
	return days
}

// headerOnlyFiles returns the files of a date that have no rows, but for those that are named for other pairs.
func (inv *inventory) headerOnlyFiles(pair string, date book.Date) (files []*indexedFile) {
	if len(inv.headerOnly[date]) == 0 {
		return nil
	}
	pairs := inv.pairs()
	for _, f := range inv.headerOnly[date] {
		anothers := false
		for other, rics := range pairs {
			anothers = anothers || mentions(f.File, other, rics)
		}
		if !anothers || mentions(f.File, pair, pairs[pair]) {
			files = append(files, f)
		}
	}
	return files
}

func (d *pairDay) segments() []segment { return slices.Concat(d.depth, d.trades) }

func (d *pairDay) describe(pair string, date book.Date) book.Source {
	rics := fmt.Sprintf("%q %q", d.depthRIC, d.tradeRIC)
	if !isCurrency(pair, d.depthRIC) {
		rics += fmt.Sprintf(" times %g", d.multiplier)
	}
	described := book.Source{Symbol: pair, Date: date, Identity: rics}
	var files []source.File
	for _, s := range d.segments() {
		files = append(files, s.file.File)
		described.Files = append(described.Files, book.SourceFile{Name: s.file.String(), Bytes: s.file.Bytes})
		described.Bytes += s.Bytes
		described.Identity += " " + s.file.Identity()
		if !s.file.Seekable && s.file.Report == depthReport && len(s.file.Extents) > 1 {
			described.Container = cmp.Or(described.Container, s.file.String())
		}
	}
	described.Content = func(ctx context.Context) (string, error) {
		digest, err := source.ContentOf(files...)(ctx)
		if err != nil {
			return "", err
		}
		return rics + " " + digest, nil
	}
	return described
}

// touches reports whether the day may have rows in a window. One with no rows at all should have had some.
func (d *pairDay) touches(window book.Window) bool {
	fromNs, toNs := d.span()
	return len(d.Files) == 0 || toNs > int64(window.Start) && fromNs < int64(window.End)
}

func (d *pairDay) span() (fromNs, toNs int64) {
	fromNs = dayNs
	for _, s := range d.segments() {
		fromNs = min(fromNs, s.FirstNs)
		toNs = max(toNs, s.LastNs)
	}
	return fromNs, toNs
}

func (d *pairDay) generated() bool {
	return slices.ContainsFunc(d.segments(), func(s segment) bool { return s.Generated })
}

// problemOf says why one report's segments of a day cannot be read as one run of rows.
func problemOf(segments []segment) error {
	for n, s := range segments {
		before := segments[max(n-1, 0)]
		switch {
		case s.file.damage != nil:
			return s.file.damage
		case s.Problem != "":
			return errors.New(s.Problem)
		case n > 0 && s.FirstNs < before.LastNs:
			return fmt.Errorf("%s and %s both hold %s of %s from %s to %s: remove one, or give --data only the other",
				before.file, s.file, s.file.Report, s.RIC,
				levels.ClockText(s.FirstNs), levels.ClockText(min(s.LastNs, before.LastNs)))
		case s.file.Depth != before.file.Depth:
			return fmt.Errorf("%s has %d levels and %s has %d: request the whole day with the same levels",
				before.file, before.file.Depth, s.file, s.file.Depth)
		}
	}
	return nil
}

func (inv *inventory) missingHalf(d *pairDay) error {
	if len(d.depth) > 0 && len(d.trades) > 0 {
		return nil
	}
	for _, f := range inv.headerOnlyFiles(d.Symbol, d.Date) {
		if f.Report == depthReport && len(d.depth) == 0 || f.Report == tradesReport && len(d.trades) == 0 {
			return headerOnlyError(f)
		}
	}
	if len(d.trades) == 0 {
		return inv.explain(fmt.Errorf("%s has this day's depth, but no file has its trades: "+
			"add its Time and Sales report, or list the day in --holidays", d.depth[0].file))
	}
	return inv.explain(fmt.Errorf("%s has this day's trades, but no file has its depth: "+
		"add its Market Depth report, or list the day in --holidays", d.trades[0].file))
}
