package fx

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"passiveimpact/book"
)

// PairDay is one pair's depth and trades of one UTC day, found and not yet measured.
type PairDay struct {
	book.Source
	DepthRIC, TradeRIC string

	depth, trades []holding
	early         *earlyWork
}

// FindOptions say what Find looks for, and how.
type FindOptions struct {
	Pairs []Request
	// Keep says which days are wanted, and may be called from many goroutines. Nil keeps business days.
	Keep func(book.Date) bool
	// CacheDir, if set, is where Find keeps a small index of each file, so that it reads only new or changed ones.
	CacheDir string
	// IndexOnly stops Find from measuring compressed files as it reads them. That work spares MeasureEach a second
	// pass, so set this only when few of the days will be measured by this process.
	IndexOnly bool
	// Unread, if set, is told of each file that cannot be read through, and Find goes on without it.
	// The days that were seen in it get a Problem.
	Unread func(error)
	// WrongReport, if set, is told of each Tick History file that is neither depth nor trades, if others are.
	WrongReport func(error)
	// Workers is the number of cores to use; 0 means all.
	Workers int
	// Reading, if set, is called before files are read. It returns what to tell of bytes read, and of the end.
	Reading func(totalBytes int64) (progress func(int64), stop func())
	// Absent, if set, is told why a pair has no days, and Find goes on without it. It fails if no pair has any.
	Absent func(pair string, err error)
	// Warn, if set, is told of trouble with the cache, which changes no result.
	Warn func(error)
}

func (o FindOptions) warn(err error) {
	if o.Warn != nil {
		o.Warn(err)
	}
}

// ErrNoData is the cause of Find's error when no file has Tick History depth or trades.
var ErrNoData = errors.New("no Tick History depth or trades")

// Find lists the days of the requested pairs under paths, by pair and date. Files are told apart by their headers.
// A day whose rows all lie outside the window, as at the edge of a delivery, is not listed.
func Find(ctx context.Context, paths []string, o FindOptions) ([]PairDay, error) {
	for _, r := range o.Pairs {
		if err := r.Settings.Validate(); err != nil {
			return nil, err
		}
	}
	if o.Keep == nil {
		o.Keep = func(date book.Date) bool { return BusinessDay(date, nil) }
	}
	var early *earlyWork
	if !o.IndexOnly {
		early = &earlyWork{requests: o.Pairs, keep: o.Keep, begun: map[*piece]headStart{}}
	}
	c, err := newCatalog(ctx, paths, o, early)
	if err != nil {
		return nil, err
	}
	if err := c.usable(paths, o); err != nil {
		return nil, err
	}
	var days []PairDay
	var errs []error
	for _, r := range o.Pairs {
		found, err := c.find(r, o.Keep)
		if err != nil && o.Absent == nil {
			return nil, err
		} else if err != nil {
			o.Absent(r.Pair, err)
		}
		days, errs = append(days, found...), append(errs, err)
	}
	if len(days) == 0 {
		return nil, errors.Join(errs...)
	}
	for _, err := range c.damage {
		o.Unread(err)
	}
	for _, err := range c.wrong {
		if o.WrongReport != nil {
			o.WrongReport(err)
		}
	}
	slices.SortStableFunc(days, func(a, b PairDay) int { return cmp.Compare(a.Symbol, b.Symbol) })
	early.keepOnly(days)
	return days, nil
}

func (c *catalog) usable(paths []string, o FindOptions) error {
	switch {
	case len(c.damage) > 0 && (o.Unread == nil || c.empty()):
		return firstOf(c.damage)
	case c.empty() && len(c.wrong) > 0:
		return firstOf(c.wrong)
	case c.empty():
		return fmt.Errorf("%w in %s", ErrNoData, strings.Join(paths, ", "))
	case len(o.Pairs) == 0:
		return fmt.Errorf("name a pair with --pair: the files hold %s", c.describe())
	}
	return nil
}

func (c *catalog) find(r Request, keep func(book.Date) bool) ([]PairDay, error) {
	r, err := c.resolve(r)
	if err != nil {
		return nil, err
	}
	all := c.days(r)
	kept := slices.DeleteFunc(slices.Clone(all), func(day PairDay) bool { return !keep(day.Date) })
	if len(kept) == 0 {
		return nil, fmt.Errorf("%s has no business day among those asked for: its rows run from %s to %s. "+
			"Check --days; a weekend or a holiday is used only if --days names its date", r.Pair, all[0].Date, all[len(all)-1].Date)
	}
	first := kept[0]
	if kept = slices.DeleteFunc(kept, func(day PairDay) bool { return !day.touches(r.Settings.Window) }); len(kept) == 0 {
		from, to := spanOf(slices.Concat(first.depth, first.trades))
		return nil, fmt.Errorf("%s has no rows in --window %s, which is in UTC: on %s they run from %s to %s",
			r.Pair, r.Settings.Window, first.Date, clockText(from), clockText(to))
	}
	return kept, nil
}

// dates returns every date that has rows of either of a request's RICs.
func (c *catalog) dates(r Request) []book.Date {
	depth, trades := c.holdings[depthReport][r.DepthRIC], c.holdings[tradesReport][r.TradeRIC]
	dates := slices.AppendSeq(slices.Collect(maps.Keys(depth)), maps.Keys(trades))
	slices.Sort(dates)
	return slices.Compact(dates)
}

func (c *catalog) days(r Request) (days []PairDay) {
	depth, trades := c.holdings[depthReport][r.DepthRIC], c.holdings[tradesReport][r.TradeRIC]
	for _, date := range c.dates(r) {
		day := PairDay{
			Source:   book.Source{Symbol: r.Pair, Date: date, Identity: fmt.Sprintf("%q %q", r.DepthRIC, r.TradeRIC)},
			DepthRIC: r.DepthRIC, TradeRIC: r.TradeRIC, depth: depth[date], trades: trades[date], early: c.early,
		}
		for _, h := range slices.Concat(day.depth, day.trades) {
			day.Files = append(day.Files, book.SourceFile{Name: h.file.String(), Bytes: h.file.Bytes})
			day.Bytes += h.Bytes
			day.Identity += " " + h.file.Identity()
			if !h.file.Seekable && h.file.Report == depthReport && len(h.file.Pieces) > 1 {
				day.Container = cmp.Or(day.Container, h.file.String())
			}
		}
		day.Problem = cmp.Or(problemOf(day.depth), problemOf(day.trades), c.missingHalf(day))
		days = append(days, day)
	}
	return days
}

func (d PairDay) touches(window book.Window) bool {
	from, to := spanOf(slices.Concat(d.depth, d.trades))
	return to > int64(window.Start) && from < int64(window.End)
}

func spanOf(holdings []holding) (fromNs, toNs int64) {
	fromNs = dayNs
	for _, h := range holdings {
		fromNs, toNs = min(fromNs, h.FirstNs), max(toNs, h.LastNs)
	}
	return fromNs, toNs
}

// problemOf says why one report's pieces of a day cannot be read as one run of rows.
func problemOf(holdings []holding) error {
	for n, h := range holdings {
		switch before := holdings[max(n-1, 0)]; {
		case h.file.damage != nil:
			return h.file.damage
		case h.Problem != "":
			return errors.New(h.Problem)
		case n > 0 && h.FirstNs < before.LastNs:
			return fmt.Errorf("%s and %s both hold %s of %s from %s to %s: remove one, or give --data only the other",
				before.file, h.file, h.file.Report, h.RIC, clockText(h.FirstNs), clockText(min(h.LastNs, before.LastNs)))
		case h.file.Depth != before.file.Depth:
			return fmt.Errorf("%s has %d levels and %s has %d: request the whole day with the same levels",
				before.file, before.file.Depth, h.file, h.file.Depth)
		}
	}
	return nil
}

func (c *catalog) missingHalf(d PairDay) error {
	switch {
	case len(d.trades) == 0:
		return c.explain(fmt.Errorf("%s has this day's depth, but no file has its trades: add its Time and Sales report, "+
			"or list the day in --holidays", d.depth[0].file))
	case len(d.depth) == 0:
		return c.explain(fmt.Errorf("%s has this day's trades, but no file has its depth: add its Market Depth report, "+
			"or list the day in --holidays", d.trades[0].file))
	}
	return nil
}
