package fx

import (
	"slices"
	"sync"

	"passiveimpact/book"
)

// earlyWork measures a stream's rows while Find indexes it, which spares decompressing it twice.
// MeasureEach takes the results over if its settings are the same, and otherwise reads the rows again.
// A nil *earlyWork wants nothing.
type earlyWork struct {
	requests []Request
	keep     func(book.Date) bool

	mu    sync.Mutex
	begun map[*piece]headStart
}

// headStart is what has been made of one piece. One of depth and trades is set.
type headStart struct {
	settings Settings
	depth    *depthDay
	trades   *tradeDay
}

// request returns the request that a piece may serve, or nil.
func (e *earlyWork) request(r report, key dayKey) *Request {
	if e == nil {
		return nil
	}
	n := slices.IndexFunc(e.requests, func(request Request) bool { return request.matches(r, key.RIC) })
	if n < 0 || !e.keep(key.Date) {
		return nil
	}
	return &e.requests[n]
}

// sink returns where a piece's rows go, or nil.
func (e *earlyWork) sink(f *indexedFile, p *piece) sink {
	request := e.request(f.Report, p.dayKey)
	if request == nil {
		return nil
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	start, ok := e.begun[p]
	if !ok {
		if start.settings = request.Settings.forPair(request.Pair); f.Report == depthReport {
			start.depth = newDepthDay(start.settings, f.Depth)
		} else {
			start.trades = &tradeDay{window: start.settings.Window}
		}
		e.begun[p] = start
	}
	if start.depth != nil {
		return start.depth
	}
	return start.trades
}

// take hands over a piece's results, once. Its result is empty if there are none for these settings.
func (e *earlyWork) take(p *piece, settings Settings) headStart {
	if e == nil {
		return headStart{}
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	start := e.begun[p]
	if delete(e.begun, p); start.settings != settings {
		return headStart{}
	}
	return start
}

// keepOnly frees the results that none of the days can use.
func (e *earlyWork) keepOnly(days []PairDay) {
	if e == nil {
		return
	}
	useful := map[*piece]headStart{}
	for _, day := range days {
		for _, h := range slices.Concat(day.depth[:min(len(day.depth), 1)], day.trades) {
			if start, ok := e.begun[h.piece]; ok && day.Problem == nil {
				useful[h.piece] = start
			}
		}
	}
	e.begun = useful
}
