// Package ticks reads any table of best quotes and trades, in CSV or Parquet: those of Bloomberg, Lean, WRDS and
// Daily TAQ, Polygon, Tardis, Binance and kdb+, those with the usual names, and others by their columns.
// It also reads the Arrow streams of package event.
//
// A file is read once. Its rows are dealt out by symbol and date to a spool, and counted on the way. The counts give
// each instrument's tick, hours and unit, and a day is then played from the spool.
package ticks

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed"
	"passiveimpact/internal/input/format"
	"passiveimpact/internal/input/rows"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/stamp"
	"passiveimpact/internal/input/text"
	"passiveimpact/internal/render/words"
	"passiveimpact/internal/store/fileindex"
	"passiveimpact/measure"
)

// Market names this vendor's instruments in results.
const Market book.Market = "ticks"

// DefaultSettings are those of the command. They leave the tick, the window and the unit to be found from the data.
func DefaultSettings() measure.Settings {
	return measure.Settings{Settings: book.Settings{Bucket: 10 * time.Second, Levels: 10}, ReachTicks: 50}
}

// Vendor finds and reads tables of quotes and trades. The zero value is ready for use.
type Vendor struct {
	// Zone is the market's clock. If it is nil, that is New York's for the layouts of US stocks, and otherwise UTC.
	// A time that names no zone is on the market's clock as it stands.
	Zone *time.Location
	// Columns name those that the usual names do not find, by their meanings: see ParseColumns.
	Columns map[string]string
	// Venue, if it is set, is the only one whose quotes and trades are read.
	Venue string
	// LotSize, unless it is 0, is what the size of every quote is multiplied by.
	LotSize int64
	// Symbol is that of files which have none in a column or in their names.
	Symbol string
	// Multipliers give the money that one contract gains when its price rises by 1, by the start of its symbol.
	Multipliers map[string]float64
	// Insist says that the files are meant for this vendor, so that it explains any table that it passes over.
	Insist bool
}

// Validate reports the first impossible field, by the name of its flag.
func (v Vendor) Validate() error {
	if v.LotSize < 0 || v.LotSize > 1e6 {
		return fmt.Errorf("--lot-size %d: give the shares in a lot of the quotes, such as 100 or 1", v.LotSize)
	}
	return feed.Multipliers(v.Multipliers).Validate()
}

// table is a file that may be one.
type table struct {
	source.File
	index *fileIndex
	fault error
}

// search is one call of Find, and the readings that follow it.
type search struct {
	Vendor
	query   event.Query
	symbols map[string]bool // those that are wanted, without their exchanges; none for all
	spool   *spool
}

// Find implements event.Vendor. It reads each file through, unless the query's cache has its index.
// An instrument whose settings have no Window, MaxGap or unit is given those of Catalog.Suit.
// A symbol of several exchanges is listed once for each, as BTCUSDT@BINANCE.
func (v Vendor) Find(ctx context.Context, query event.Query) (*event.Catalog, error) {
	err := v.Validate()
	if err != nil {
		return nil, err
	}
	v.Venue = strings.ToLower(v.Venue)
	s := &search{Vendor: v, query: query, symbols: map[string]bool{}, spool: new(spool)}
	for _, symbol := range query.Symbols {
		plain, _, _ := strings.Cut(strings.ToUpper(symbol), "@")
		s.symbols[plain] = true
	}
	var unread []error
	found, err := source.FindContext(ctx, query.Paths, func(err error) { unread = append(unread, err) })
	if err != nil {
		return nil, err
	}
	var files []*table
	for _, f := range source.Distinct(found) {
		if named := format.OfName(f.Base()); (named == nil || named == ownFormat) && !f.Litter() {
			files = append(files, &table{File: f})
		}
	}
	err = s.indexAll(ctx, files)
	if err != nil {
		return nil, err
	}
	indexed := slices.DeleteFunc(slices.Clone(files), func(t *table) bool { return t.index == nil })
	catalog := s.list(indexed)
	if len(indexed) > 0 && !v.Insist && !slices.ContainsFunc(indexed, (*table).mayHaveQuotes) {
		return &event.Catalog{Market: Market}, nil // trades alone are more likely someone's own
	}
	faults, ignored := s.account(ctx, files, len(indexed) > 0)
	unread = append(unread, faults...)
	if len(unread) > 0 && !query.SkipUnread {
		return nil, unread[0]
	}
	err = v.checkOptionsApply(indexed)
	if err != nil && len(unread) == 0 { // a file that was not read may have what the options name
		return nil, err
	}
	catalog.AddUnread(unread...)
	catalog.AddIgnored(ignored...)
	return catalog, ctx.Err()
}

// checkOptionsApply refuses a column or a venue that no table has. A misspelt column would otherwise leave the usual
// names to choose, without a word.
func (v Vendor) checkOptionsApply(files []*table) error {
	var named, otherVenues []string
	hasRows := false
	for _, t := range files {
		named = append(named, t.index.Named...)
		otherVenues = append(otherVenues, t.index.OtherVenues...)
		hasRows = hasRows || slices.ContainsFunc(t.index.Pieces, func(p *piece) bool { return p.Rows > 0 })
	}
	for _, meaning := range slices.Sorted(maps.Keys(v.Columns)) {
		if len(files) > 0 && !slices.Contains(named, meaning) {
			return fmt.Errorf("--columns %s=%s: no table has that column, so mend its spelling", meaning, v.Columns[meaning])
		}
	}
	if !hasRows && len(otherVenues) > 0 {
		slices.Sort(otherVenues)
		return fmt.Errorf("--venue %s: no row is of that venue, so take one of %s",
			strings.ToUpper(v.Venue), strings.Join(slices.Compact(otherVenues), ", "))
	}
	return nil
}

func (t *table) mayHaveQuotes() bool { return t.index.HasQuotes }

// indexAll gives each file an index or a fault, unless it is named for a day that is not wanted.
func (s *search) indexAll(ctx context.Context, files []*table) error {
	options := fmt.Sprintf("%v %q %q %q %v", s.Zone, s.Columns, s.Venue, s.Symbol, s.symbols)
	cache := fileindex.Cache[fileIndex]{
		Dir: s.query.CacheDir, Vendor: string(Market), Version: indexVersion, Warn: s.query.Warn,
		Key: func(f source.File) string { return fmt.Sprintf("%q %d %s", placesOf(f)[:2], f.Bytes, options) },
	}
	var unknown []*table
	for _, t := range files {
		t.index = cache.Load(ctx, t.File)
		if t.index == nil {
			unknown = append(unknown, t)
		}
	}
	// The heads come first, so that progress counts only the files that are read through.
	err := s.each(ctx, unknown, nil, func(t *table, content io.Reader) { t.fault = s.glance(t.File, content) })
	unknown = slices.DeleteFunc(unknown, func(t *table) bool { return t.fault != nil })
	if err != nil || len(unknown) == 0 {
		return err
	}
	var progress func(int64)
	if s.query.Reading != nil {
		var bytes int64
		for _, t := range unknown {
			bytes += t.Bytes
		}
		var stop func()
		progress, stop = s.query.Reading(bytes)
		defer stop()
	}
	// A trading day may start the evening before, and a book of levels is built up from its last snapshot.
	keeps := func(key pieceKey) bool {
		return s.query.Keep == nil || s.query.Keep(key.Date) || s.query.Keep(key.Date+1)
	}
	return s.each(ctx, unknown, progress, func(t *table, content io.Reader) {
		t.index, t.fault = s.scan(ctx, t.File, content, keeps)
		if t.fault == nil {
			cache.Store(ctx, t.File, t.index)
		}
	})
}

func (s *search) each(ctx context.Context, files []*table, progress func(int64), visit func(*table, io.Reader)) error {
	groups := make([][]source.File, len(files))
	for n, t := range files {
		groups[n] = []source.File{t.File}
	}
	return source.Each(ctx, groups, s.query.Workers, progress, func(n int, readers []io.Reader, err error) error {
		if err != nil {
			files[n].fault = err
		} else {
			visit(files[n], readers[0])
		}
		return nil
	})
}

var errAnothers = errors.New("another vendor's file")

// glance returns why a file is not to be read through, by its head.
func (s *search) glance(file source.File, content io.Reader) error {
	known, content, err := source.Recognise(file, content)
	switch {
	case err != nil:
		return rows.ErrNoTable // the accounting says why
	case known != nil && known != ownFormat && len(s.Columns) == 0:
		return errAnothers
	}
	buffered := bufio.NewReader(content)
	if isStream(buffered) {
		return nil
	}
	t, _, err := s.openTable(file, buffered)
	if err == nil {
		t.Close()
	}
	return err
}

func (s *search) scan(ctx context.Context, file source.File, content io.Reader, keeps func(pieceKey) bool) (*fileIndex, error) {
	buffered := bufio.NewReader(content)
	if isStream(buffered) {
		return scanStream(file, buffered)
	}
	t, bound, err := s.openTable(file, buffered)
	if err != nil {
		return nil, err
	}
	defer t.Close()
	w := &wants{s.symbols, keeps}
	index, err := s.newScan(file, t, bound, w, s.spool).run(ctx)
	if !errors.Is(err, stamp.ErrDayMonth) {
		return index, err
	}
	// The first days of a month read both ways, and they can fill more than the sample that was judged.
	order := s.orderOfDates(ctx, file)
	if order == stamp.EitherOrder {
		return nil, err
	}
	err = s.withTable(file, func(t rows.Source, bound *binding) error {
		again := s.newScan(file, t, bound, w, s.spool)
		again.times.Order = order
		index, err = again.run(ctx)
		return err
	})
	return index, err
}

// account returns the faults of the files that were not read. Tables with the same columns share one.
func (s *search) account(ctx context.Context, files []*table, anyRead bool) (unread, ignored []error) {
	var others []source.File
	alike := map[string][]*table{}
	var headers []string
	for _, t := range files {
		unclear, isUnclear := errors.AsType[*unclearTable](t.fault)
		switch {
		case t.fault == nil || t.fault == errAnothers:
		case errors.Is(t.fault, rows.ErrNoTable):
			others = append(others, t.File)
		case !isUnclear:
			unread = append(unread, t.fault)
		case alike[unclear.Error()] == nil:
			headers = append(headers, unclear.Error())
			fallthrough
		default:
			alike[unclear.Error()] = append(alike[unclear.Error()], t)
		}
	}
	for _, header := range headers {
		first := alike[header][0]
		fault := text.Errorf(first.String(), 0, "%w", first.fault)
		if more := len(alike[header]) - 1; more > 0 {
			fault = text.Errorf(first.String(), 0, "%w (and likewise %s)", first.fault, words.Count(more, "more file"))
		}
		unclear, _ := errors.AsType[*unclearTable](first.fault)
		switch {
		case !unclear.lacks || ownNames.MatchString(first.Base()) || len(source.Unclaimed(ctx, []source.File{first.File})) > 0:
			unread = append(unread, fault)
		case s.Insist && !anyRead:
			ignored = append(ignored, fault)
		}
	}
	if anyRead || s.Insist {
		unread = append(unread, source.Unclaimed(ctx, others)...)
	}
	return unread, ignored
}

// ownFormat has the tables that are understood without the user's word, and the Arrow streams.
var ownFormat = event.RegisterFormat(event.Format{
	Vendor: "tick table", Name: ownNames, Binary: startsStream, Text: isOwnText, Parquet: ownFooter.Match,
})
