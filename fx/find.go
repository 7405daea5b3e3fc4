package fx

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/measure"
	"passiveimpact/survey"
)

// Request asks for one pair.
//
// Deprecated: Use the fields of Vendor, and event.Query.
type Request struct {
	// Pair names the records. Six capital letters, such as GBPUSD, match the pair's RICs with any suffix;
	// anything else is a literal RIC.
	Pair string
	// DepthRIC and TradeRIC, if set, are used in place of the RICs that Pair matches.
	DepthRIC, TradeRIC string
	Settings           Settings
}

// PairDay is one pair's depth and trades of one UTC day, found and not yet measured.
//
// Deprecated: Use the Days of the catalog that Vendor.Find returns.
type PairDay struct {
	book.Source
	DepthRIC, TradeRIC string

	day       *pairDay
	foundWith Settings // those of any record that Find has begun
}

// FindOptions say what Find looks for, and how.
//
// Deprecated: Use the fields of Vendor, and event.Query.
type FindOptions struct {
	Pairs []Request
	// Keep says which days are wanted, and may be called from many goroutines. Nil keeps business days.
	Keep func(book.Date) bool
	// CacheDir, if set, is where Find keeps a small index of each file, so that it reads only new or changed ones.
	CacheDir string
	// IndexOnly stops Find from measuring files as it reads them. That work spares MeasureEach a second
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

// ErrNoData is the cause of Find's error when no file has Tick History depth or trades.
var ErrNoData = errors.New("no Tick History depth or trades")

// Find lists the days of the requested pairs under paths, by pair and date. Files are told apart by their headers.
// A day whose rows all lie outside the window, as at the edge of a delivery, is not listed.
//
// Deprecated: Use Vendor.Find.
func Find(ctx context.Context, paths []string, o FindOptions) ([]PairDay, error) {
	for _, r := range o.Pairs {
		err := r.Settings.Validate()
		if err != nil {
			return nil, err
		}
	}
	s := o.search(paths)
	found, err := s.run(ctx)
	if err != nil {
		return nil, err
	}
	err = o.report(found, paths)
	if err != nil {
		return nil, err
	}
	var days []PairDay
	for _, day := range found.days {
		if s.wants(day.Date) {
			days = append(days, PairDay{day.Source, day.depthRIC, day.tradeRIC, day, o.settingsOf(day.Symbol)})
		}
	}
	return days, nil
}

func (o FindOptions) settingsOf(pair string) Settings {
	return o.Pairs[slices.IndexFunc(o.Pairs, func(r Request) bool { return r.Pair == pair })].Settings
}

func (o FindOptions) search(paths []string) *search {
	measuring := func(pair string) measure.Settings { return o.settingsOf(pair).Measuring() }
	s := &search{Query: event.Query{
		Paths:      paths,
		Settings:   func(pair string) event.Settings { return measuring(pair).Reading() },
		Keep:       o.Keep,
		Named:      o.Keep,
		SkipUnread: o.Unread != nil,
		CacheDir:   o.CacheDir,
		Workers:    o.Workers,
		Reading:    o.Reading,
		Warn:       o.Warn,
	}}
	if !o.IndexOnly {
		s.Open = measure.Opener(measuring)
	}
	for _, r := range o.Pairs {
		s.requests = append(s.requests, request{
			pair: r.Pair, depthRIC: r.DepthRIC, tradeRIC: r.TradeRIC, settings: r.Settings.Measuring().Reading(),
		})
	}
	return s
}

// report tells the caller what could not be used, or returns why nothing can be.
func (o FindOptions) report(found *searchResult, paths []string) error {
	switch {
	case found.empty() && len(found.unread) > 0:
		return firstOf(found.unread)
	case found.empty() && len(found.ignored) > 0:
		return firstOf(found.ignored)
	case found.empty():
		return fmt.Errorf("%w in %s", ErrNoData, strings.Join(paths, ", "))
	case len(o.Pairs) == 0:
		return fmt.Errorf("name a pair with --pair: the files hold %s", found.describe())
	}
	var absent []error
	for _, r := range o.Pairs {
		err := found.absent[r.Pair]
		if err == nil {
			continue
		}
		if o.Absent == nil {
			return err
		}
		o.Absent(r.Pair, err)
		absent = append(absent, err)
	}
	if len(found.days) == 0 {
		return errors.Join(absent...)
	}
	for _, err := range found.unread {
		o.Unread(err)
	}
	for _, err := range found.ignored {
		if o.WrongReport != nil {
			o.WrongReport(err)
		}
	}
	return nil
}

// Measure returns the record of each day, in order. It fails if any day is bad.
//
// Deprecated: Use pipeline.Run.Records, or measure.Days, with a Vendor.
func Measure(ctx context.Context, days []PairDay, settings Settings) ([]*book.Day, error) {
	records := make([]*book.Day, len(days))
	faults := make([]error, len(days))
	err := MeasureEach(ctx, days, settings, book.Job{Emit: func(n int, day *book.Day, fault error) error {
		records[n] = day
		if fault != nil {
			faults[n] = fmt.Errorf("%s %s: %w", days[n].Symbol, days[n].Date, fault)
		}
		return nil
	}})
	err = cmp.Or(err, cmp.Or(faults...))
	if err != nil {
		return nil, err
	}
	return records, nil
}

// MeasureEach hands the record of each day, or the reason that it has none, to job.Emit.
// Days that share a file are measured in one pass over it.
//
// Deprecated: Use measure.Days with the catalog of a Vendor.
func MeasureEach(ctx context.Context, days []PairDay, settings Settings, job book.Job) error {
	err := settings.Validate()
	if err != nil {
		return err
	}
	var found searchResult
	var indexes []int
	for n, given := range days {
		found.days = append(found.days, given.toRead(settings))
		indexes = append(indexes, n)
	}
	found.inventory = new(inventory)
	measuring := func(string) measure.Settings { return settings.Measuring() }
	return measure.Days(ctx, found.catalog(nil), indexes, measuring, job)
}

// toRead returns the day with any changes that the caller has made to its Source.
func (d PairDay) toRead(settings Settings) *pairDay {
	var day pairDay
	if d.day != nil {
		day = *d.day
	}
	day.Source = d.Source
	if len(day.depth) == 0 {
		day.Problem = cmp.Or(day.Problem, errors.New("the day did not come from Find"))
	}
	if settings != d.foundWith {
		day.begun = nil
	}
	return &day
}

// Inspect reads whole days of every RIC under paths, for the inspect command. pick chooses among each
// instrument's dates. Of the options it uses Workers and Reading.
// Faults in the files are findings, not errors.
//
// Deprecated: Use pipeline.Inspect, or survey.Survey.Read, with a Vendor.
func Inspect(
	ctx context.Context, paths []string, pick func([]book.Date) []book.Date, o FindOptions, into *survey.Survey,
) error {
	query := event.Query{Paths: paths, SkipUnread: true, Workers: o.Workers, Reading: o.Reading}
	catalog, err := Vendor{}.Find(ctx, query)
	if err != nil {
		return err
	}
	indexes := pickDays(catalog.Days, pick)
	options := survey.Options{Workers: o.Workers}
	if o.Reading != nil {
		var totalBytes int64
		for _, index := range indexes {
			totalBytes += catalog.Days[index].Bytes
		}
		progress, stop := o.Reading(totalBytes)
		defer stop()
		options.Progress = progress
	}
	return into.Read(ctx, catalog, indexes, options)
}

func pickDays(days []book.Source, pick func([]book.Date) []book.Date) (indexes []int) {
	dates := map[string][]book.Date{}
	for _, day := range days {
		dates[day.Symbol] = append(dates[day.Symbol], day.Date)
	}
	for symbol := range dates {
		dates[symbol] = pick(slices.Compact(dates[symbol]))
	}
	for index, day := range days {
		if slices.Contains(dates[day.Symbol], day.Date) {
			indexes = append(indexes, index)
		}
	}
	return indexes
}
