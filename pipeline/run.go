package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/render/words"
	"passiveimpact/internal/store/cache"
	"passiveimpact/measure"
)

// ErrNoData is the cause of Open's error when none of the files is the vendor's.
var ErrNoData = errors.New("no file")

// Run is a request whose days have been found and selected. Until Measure has
// returned, its methods must be called one at a time.
type Run struct {
	request Request
	log     Log
	catalog *event.Catalog
	asked   func(symbol string) measure.Settings // before the catalog suited them

	instruments []instrument
	idle        []string     // symbols in the data that have none of the days, if none was asked for by name
	days        []*day       // of all instruments, in the catalog's order
	byIndex     map[int]*day // the same, by their indexes in the catalog

	cache    cache.Dir // "" for none
	scratch  *scratch  // in its place
	measured bool
	// rebuilding keeps records from being loaded while days are read again.
	rebuilding sync.RWMutex

	originOnce   sync.Once
	originErrors map[bool]error // why Out cannot take days that are generated, or real
}

// day is a selected symbol-day, and what has become of it.
type day struct {
	book.Source
	index    int       // in the catalog
	key      cache.Key // with no Content until that is known
	unhashed bool      // key has the files' identity in place of their content, which could not be read
	fault    error     // why the day is left out
}

func (d *day) String() string { return d.Symbol + " " + d.Date.String() }

func bytesOf(days []*day) (total int64) {
	for _, d := range days {
		total += d.Bytes
	}
	return total
}

// Open finds the vendor's files and selects the days. It fails if there are none. Call Close when done.
func Open(ctx context.Context, request Request) (*Run, error) {
	err := request.validate()
	if err != nil {
		return nil, err
	}
	r := &Run{
		request: request, log: orSilence(request.Log), cache: cache.Dir(request.Cache), scratch: newScratch(heldBytes),
		byIndex: map[int]*day{},
	}
	if request.Now.IsZero() {
		r.request.Now = time.Now()
	}
	r.catalog, err = r.find(ctx)
	if err != nil {
		return nil, err
	}
	if suit := r.catalog.Suit; suit != nil {
		r.request.Measure = func(symbol string) measure.Settings { return request.Measure(symbol).Suit(suit(symbol)) }
	}
	err = r.checkCatalog()
	if err != nil {
		return nil, err
	}
	err = r.selectDays()
	if err != nil {
		return nil, err
	}
	r.asked = request.Measure
	return r, nil
}

func (q Request) validate() error {
	switch {
	case q.Vendor == nil || q.Measure == nil || len(q.Paths) == 0:
		return errors.New("a request needs a Vendor, Paths and Measure")
	case q.Cache == "" && (q.CachedOnly || q.Cluster != nil):
		return errors.New("CachedOnly and Cluster need a Cache")
	case q.Workers < 0:
		return errors.New("the number of Workers is negative")
	}
	return nil
}

// listing returns the query for all that the request's paths hold.
func (q Request) listing() event.Query {
	log := orSilence(q.Log)
	return event.Query{
		Paths:      q.Paths,
		Workers:    q.Workers,
		SkipUnread: true, // so that every such file can be named
		Reading:    func(totalBytes int64) (func(int64), func()) { return log.Progress("scanning", totalBytes) },
		Warn:       func(err error) { log.Warnf("%v", err) },
	}
}

// query returns the one for the request's own symbols and days.
func (q Request) query() event.Query {
	query := q.listing()
	query.Symbols = q.Symbols
	query.Keep = q.Days.MayHold
	query.Named = q.Days.Names
	query.Settings = func(symbol string) event.Settings { return q.Measure(symbol).Reading() }
	query.CacheDir = q.Cache
	// Which days are the newest is not known until every file has been seen.
	measuresAll := !q.ListOnly && !q.CachedOnly && q.Cluster == nil && q.Days.newest == 0
	if measuresAll {
		query.Open = func(header event.Header) (event.Sink, error) {
			settings := q.Measure(header.Symbol)
			err := settings.Validate()
			if err != nil {
				return nil, err
			}
			return measure.NewRecorder(header, settings), nil
		}
	}
	return query
}

// find lists the vendor's days, and again if the system kept a file from being read.
func (r *Run) find(ctx context.Context) (*event.Catalog, error) {
	for try := 1; ; try++ {
		catalog, err := r.request.Vendor.Find(r.hashing(ctx), r.request.query())
		if err != nil {
			return nil, err
		}
		n := slices.IndexFunc(catalog.Unread, func(reason string) bool { return mayPass(catalog.Cause(reason)) })
		if n < 0 {
			return catalog, nil
		}
		if try == readTries {
			return nil, notTheData("the file", catalog.Cause(catalog.Unread[n]))
		}
		r.log.Warnf("the files will be listed again: %s", catalog.Unread[n])
		err = sleep(ctx, retryPause)
		if err != nil {
			return nil, err
		}
	}
}

// hashing returns a context in which files are hashed as they are read, if there is a cache to want their digests.
func (r *Run) hashing(ctx context.Context) context.Context {
	if r.cache == "" {
		return ctx
	}
	return source.WithDigests(ctx)
}

// checkCatalog fails if there are no days, or if files that could hold some were not read and may not be skipped.
func (r *Run) checkCatalog() error {
	c := r.catalog
	switch {
	case len(c.Days) == 0 && len(c.Unread) > 0:
		return errors.New(briefLines(c.Unread))
	case len(c.Unread) > 0 && !r.request.SkipBadDays:
		return fmt.Errorf("%s\nTo go on without what cannot be read, add --skip-bad-days", briefLines(c.Unread))
	case len(c.Days) > 0 || len(c.Absent) > 0:
		return nil
	case len(c.Ignored) > 0:
		return errors.New(briefLines(c.Ignored))
	}
	return fmt.Errorf("%w in %s", ErrNoData, strings.Join(r.request.Paths, ", "))
}

// Close deletes the temporary files of a run with no cache.
func (r *Run) Close() { r.scratch.discard() }

// Settings returns those of a symbol's records, with what the catalog found for it.
func (r *Run) Settings(symbol string) measure.Settings { return r.request.Measure(symbol) }

// TellSuited logs the settings that were found from the data, since every figure depends on them.
func (r *Run) TellSuited() {
	symbols := map[string][]string{}
	for _, symbol := range r.Symbols() {
		asked, s := r.asked(symbol), r.Settings(symbol)
		var flags []string
		if asked.Window != s.Window {
			flags = append(flags, "--window "+s.Window.String())
		}
		if asked.Probes.UnitSize != s.Probes.UnitSize {
			flags = append(flags, "--unit-size "+strconv.FormatFloat(s.Probes.UnitSize, 'f', -1, 64))
		}
		if asked.MaxGap != s.MaxGap {
			flags = append(flags, fmt.Sprintf("--max-gap %.0fm", s.MaxGap.Minutes()))
		}
		if len(flags) > 0 {
			found := strings.Join(flags, " ")
			symbols[found] = append(symbols[found], symbol)
		}
	}
	for n, found := range slices.Sorted(maps.Keys(symbols)) {
		if n == mostListed {
			r.log.Infof("and so on; the results have each instrument's settings")
			break
		}
		r.log.Infof("%s: found from the data: %s", words.Brief(symbols[found]), found)
	}
}

// Log returns the request's, or a silent one.
func (r *Run) Log() Log { return r.log }

// Fault returns, after Measure, why a selected day of the catalog was left out, or nil.
func (r *Run) Fault(index int) error {
	if d := r.byIndex[index]; d != nil {
		return d.fault
	}
	return nil
}

// Catalog returns all that the vendor found.
func (r *Run) Catalog() *event.Catalog { return r.catalog }

// Symbols returns the instruments that have selected days, in order and as the catalog spells them.
func (r *Run) Symbols() (symbols []string) {
	for _, in := range r.instruments {
		if len(in.days) > 0 {
			symbols = append(symbols, in.symbol)
		}
	}
	return symbols
}

// Selected returns a symbol's selected days in order of date, as indexes in the catalog.
// If it has none, the error says why.
func (r *Run) Selected(symbol string) (indexes []int, err error) {
	in, err := r.instrument(symbol)
	for _, d := range in.days {
		indexes = append(indexes, d.index)
	}
	return indexes, err
}

func (r *Run) instrument(symbol string) (instrument, error) {
	n := slices.IndexFunc(r.instruments, func(in instrument) bool { return in.symbol == symbol })
	if n < 0 {
		n = slices.IndexFunc(r.instruments, func(in instrument) bool { return strings.EqualFold(in.symbol, symbol) })
	}
	if n < 0 {
		return instrument{}, fmt.Errorf("%s is not among the run's instruments", symbol)
	}
	return r.instruments[n], r.instruments[n].absent
}

func (r *Run) workers() int { return cmp.Or(r.request.Workers, runtime.GOMAXPROCS(0)) }

// sleep waits, unless the context ends first.
func sleep(ctx context.Context, pause time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(pause):
		return nil
	}
}
