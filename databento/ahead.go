package databento

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed/orders"
)

// mostDaysAhead bounds the memory of the records that wait for their files' listing to end. Further days are read twice.
const mostDaysAhead = 512

// readAhead measures days of orders while their files are indexed, so that those are read only once.
//
// It has to guess what only an index can tell: the tick, the name, and that the day needs no other file and earns no
// doubt. A day is used only if every guess proves right, and is otherwise read again, so no result depends on it.
// A nil readAhead measures nothing.
type readAhead struct {
	vendor Vendor
	query  event.Query
	room   atomic.Int64

	mu       sync.Mutex
	measured map[dayKey]*dayAhead
}

type dayKey struct {
	track *track
	date  book.Date
}

// dayAhead is a day that was measured on guesses.
type dayAhead struct {
	*tradingDay
	header   event.Header // before the reading filled it in
	tick     int64
	settings event.Settings
	sink     event.Sink
}

func newReadAhead(v Vendor, query event.Query) *readAhead {
	if query.Open == nil || query.Settings == nil {
		return nil
	}
	a := &readAhead{vendor: v, query: query, measured: map[dayKey]*dayAhead{}}
	a.room.Store(mostDaysAhead)
	return a
}

// take returns a day's finished sink, if the guesses that it was measured on were right.
func (a *readAhead) take(day *tradingDay, job event.Job) event.Sink {
	if a == nil || len(day.chain) != 1 || day.problem != nil {
		return nil
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	key := dayKey{day.chain[0].track, day.date}
	m := a.measured[key]
	delete(a.measured, key)
	if m == nil || m.header != day.header() || m.settings != job.Settings(day.name) {
		return nil
	}
	otherTick := m.settings.Tick == 0 && m.tick != day.tick
	if otherTick || len(day.indexFindings()) > 0 { // a finished sink cannot be given findings
		return nil
	}
	return m.sink
}

// fileAhead is the reading ahead of one file. A nil one follows no track.
type fileAhead struct {
	*readAhead
	*reading
	file    *dataFile
	oneDay  bool // in UTC
	symbols map[string]bool
	mu      sync.Mutex
	days    []*dayAhead // by position
}

func (a *readAhead) begin(ctx context.Context, file *dataFile, meta *metadata, files int) *fileAhead {
	if a == nil || a.room.Load() <= 0 {
		return nil
	}
	first, last, known := meta.dates()
	f := &fileAhead{readAhead: a, file: file, oneDay: known && first == last, symbols: map[string]bool{}}
	_, cores := orders.Share(a.query.Workers, files, 1)
	f.reading = &reading{
		ctx: ctx, router: orders.NewRouter(file.String(), cores), byKey: map[trackKey]*follower{},
		job: event.Job{Settings: a.query.Settings, Open: f.open, Done: f.keep},
	}
	return f
}

// follow returns the follower of a new track, unless its days are not wanted or are unlikely to be of use.
func (f *fileAhead) follow(t *track) *follower {
	if f == nil || t.Schema != MBO || f.room.Load() <= 0 {
		return nil
	}
	key := t.trackKey
	key.Publisher = cmp.Or(key.Publisher, f.vendor.Publisher)
	in := f.vendor.newInstrument(key, t)
	asked := slices.ContainsFunc(f.query.Symbols, func(symbol string) bool { return strings.EqualFold(symbol, in.name) })
	if !f.vendor.allows(key) || !asked && (len(f.query.Symbols) > 0 || in.isSpread()) || f.symbols[in.name] {
		return nil
	}
	f.symbols[in.name] = true // a second publisher gives both other names
	chain := []part{{t, f.file}}
	follower := f.newFollower(&tradingDay{instrument: in, chain: chain})
	follower.more = func(nowNs int64) []request { return f.dayFrom(nowNs, in, chain) }
	return follower
}

// dayFrom returns the first day that is wanted, and whose window has not ended by a time.
func (f *fileAhead) dayFrom(nowNs int64, in *instrument, chain []part) []request {
	const furthest = 400 // days
	settings := f.query.Settings(in.name)
	today := book.DateOf(time.Unix(0, nowNs).In(in.zone))
	for date := today; date < today+furthest; date++ {
		day := in.dayOn(date, settings.Window)
		if day.endNs() <= nowNs || f.query.Keep != nil && !f.query.Keep(date) {
			continue
		}
		needsAnotherFile := f.oneDay && day.startNs()/nsPerDay != (day.endNs()-1)/nsPerDay
		if needsAnotherFile || f.room.Add(-1) < 0 {
			return nil
		}
		day.chain = chain
		f.mu.Lock()
		defer f.mu.Unlock()
		f.days = append(f.days, &dayAhead{tradingDay: day, header: day.header(), settings: settings})
		return []request{{day, len(f.days) - 1}}
	}
	return nil
}

// tickedSink remembers the tick that its day was read in.
type tickedSink struct {
	event.Sink
	tick int64
}

func (f *fileAhead) open(header event.Header) (event.Sink, error) {
	sink, err := f.query.Open(header)
	return tickedSink{sink, header.StepsPerTick}, err
}

func (f *fileAhead) keep(position int, sink event.Sink, fault error) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if ticked, ok := sink.(tickedSink); ok && fault == nil {
		f.days[position].sink, f.days[position].tick = ticked.Sink, ticked.tick
	}
	return nil
}

// end keeps the days that were measured, unless the file has a fault.
func (f *fileAhead) end(fault error) {
	if f == nil {
		return
	}
	for _, follower := range f.followers {
		follower.waiting = nil
		follower.finish(fault)
	}
	f.router.Close() // only keep could give it an error
	f.readAhead.mu.Lock()
	defer f.readAhead.mu.Unlock()
	for _, day := range f.days {
		t := day.chain[0].track
		if fault != nil || day.sink == nil || len(t.Bursts) == 0 || t.lastNs() <= day.startNs() {
			f.room.Add(1)
			continue
		}
		f.measured[dayKey{t, day.date}] = day
	}
}
