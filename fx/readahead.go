package fx

import (
	"slices"
	"sync"
	"sync/atomic"

	"passiveimpact/book"
)

// readAhead feeds days to their sinks while Find indexes their files, which spares reading them twice.
//
// It cannot yet know that it has seen all of a day's trades, nor which file has its first books. So it guesses,
// and handOver keeps only the work that proves right.
type readAhead struct {
	search *search

	mu      sync.Mutex
	logs    map[*extent]*tradeLog
	trades  map[pairDate][]segment
	feeders map[pairDate]*dayFeeder // of the earliest books that have been seen
}

type pairDate struct {
	pair string
	date book.Date
}

// begunDay is what Find has read of a day.
type begunDay struct {
	logs   []*tradeLog // one for each segment of trades; nil for one that was not read
	feeder *dayFeeder  // nil if no books were read
}

func newReadAhead(s *search) *readAhead {
	return &readAhead{
		search:  s,
		logs:    map[*extent]*tradeLog{},
		trades:  map[pairDate][]segment{},
		feeders: map[pairDate]*dayFeeder{},
	}
}

// maxPlainDays bounds the days that are begun in plain files. A begun day holds a megabyte or two until it is read,
// and is only spared a pass that costs a tenth of its time.
const maxPlainDays = 24

// request returns the request that some rows may serve, or nil.
func (a *readAhead) request(kind report, key ricDay) *request {
	n := slices.IndexFunc(a.search.requests, func(r request) bool { return r.matches(kind, key.RIC) })
	if n < 0 || !a.search.wants(key.Date) {
		return nil
	}
	return &a.search.requests[n]
}

func (a *readAhead) wants(f *indexedFile, key ricDay) bool {
	r := a.request(f.Report, key)
	if r == nil || f.Report == tradesReport {
		return r != nil
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	day := pairDate{r.pair, key.Date}
	hasRoom := !f.Seekable || len(a.feeders) < maxPlainDays || a.feeders[day] != nil
	return hasRoom && len(a.trades[day]) > 0
}

// consumer returns where a wanted segment's rows go, or nil if they are left for later.
func (a *readAhead) consumer(s segment, first bool) rowConsumer {
	r := a.request(s.file.Report, s.ricDay)
	key := pairDate{r.pair, s.Date}
	a.mu.Lock()
	defer a.mu.Unlock()
	if s.file.Report == tradesReport {
		if first {
			a.logs[s.extent] = new(tradeLog)
		}
		return a.logs[s.extent]
	}
	begun := a.feeders[key]
	if first && (begun == nil || s.FirstNs < begun.startNs) {
		begun = a.newFeeder(key, s, r)
		a.feeders[key] = begun
	}
	if begun == nil || begun.day.depth[0] != s {
		return nil
	}
	return begun
}

// abandon drops a day whose rows were not all parsed, as when its trades turned up while its books were being read.
func (a *readAhead) abandon(s segment) {
	if a == nil {
		return
	}
	r := a.request(s.file.Report, s.ricDay)
	if r == nil {
		return
	}
	key := pairDate{r.pair, s.Date}
	a.mu.Lock()
	defer a.mu.Unlock()
	begun := a.feeders[key]
	if begun != nil && begun.day.depth[0] == s {
		delete(a.feeders, key)
	}
}

// finishTrades makes the trades of a file that has been read through known to the books.
func (a *readAhead) finishTrades(f *indexedFile) {
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, e := range f.Extents {
		if a.logs[e] == nil {
			continue
		}
		key := pairDate{a.request(tradesReport, e.ricDay).pair, e.Date}
		a.trades[key] = append(a.trades[key], segment{e, f})
		slices.SortStableFunc(a.trades[key], inTimeOrder)
	}
}

func (a *readAhead) newFeeder(key pairDate, depth segment, r *request) *dayFeeder {
	guess := &pairDay{depth: []segment{depth}, trades: slices.Clone(a.trades[key])}
	guess.Symbol = key.pair
	guess.Date = key.date
	guess.multiplier = r.multiplier
	feeder := newDayFeeder(guess, a.logsOf(guess), r.settings, a.search.Open)
	feeder.startNs = depth.FirstNs
	return feeder
}

func (a *readAhead) logsOf(day *pairDay) (logs []*tradeLog) {
	for _, s := range day.trades {
		logs = append(logs, a.logs[s.extent])
	}
	return logs
}

// handOver gives each day the work that was begun on it. A nil readAhead has none.
func (a *readAhead) handOver(days []*pairDay) {
	if a == nil {
		return
	}
	for _, day := range days {
		if day.Problem != nil {
			continue
		}
		begun := &begunDay{logs: a.logsOf(day)}
		feeder := a.feeders[pairDate{day.Symbol, day.Date}]
		if feeder != nil && feeder.adopt(day) {
			begun.feeder = feeder
		}
		day.begun = new(atomic.Pointer[begunDay])
		day.begun.Store(begun)
	}
}
