package orders

import (
	"cmp"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"passiveimpact/event"
)

const (
	// chunkRecords is how many of an instrument's records are gathered before its book sees them. In a file of
	// thousands of instruments, this keeps one book in the processor's cache for a while.
	chunkRecords = 512
	// laneChunks is how many chunks may wait for one goroutine.
	laneChunks = 64
)

// Share divides cores between files and the books within each, so that no more than MaxInstruments are open.
// It returns how many files to read at once, and the number of cores for each file's Router.
func Share(workers, files, instrumentsPerFile int) (filesAtOnce, coresEach int) {
	workers = cmp.Or(workers, runtime.GOMAXPROCS(0))
	// Half the limit lets one whole market through at a time.
	filesAtOnce = max(1, min(workers, files, MaxInstruments/2/max(1, instrumentsPerFile)))
	return filesAtOnce, workers / filesAtOnce
}

// A Router takes the records of one file's instruments from the goroutine that decodes them, and applies them on
// others. Each instrument stays with one goroutine, so its rows do not depend on their number.
type Router struct {
	file    string
	lanes   []*lane
	streams []*Stream
	running sync.WaitGroup
	chunks  sync.Pool // of *[chunkRecords]Record

	instruments int

	resting atomic.Int64 // orders in all the books
	mu      sync.Mutex
	fault   error // spoils every day that has not ended
	doneErr error // from a Day's Done
}

// lane is one goroutine's share of the streams. With no channel, it works for its caller.
type lane struct {
	work  chan func()
	batch event.Batch
}

// NewRouter returns a Router for the named file that keeps up to this many cores busy. Close must be called.
func NewRouter(file string, cores int) *Router {
	r := &Router{file: file}
	r.chunks.New = func() any { return new([chunkRecords]Record) }
	for range max(1, cores) {
		l := &lane{}
		l.batch.Resize(batchRows)
		r.lanes = append(r.lanes, l)
		if cores > 1 {
			l.work = make(chan func(), laneChunks)
			r.running.Go(l.run)
		}
	}
	return r
}

func (l *lane) run() {
	for step := range l.work {
		step()
	}
}

func (l *lane) do(step func()) {
	if l.work == nil {
		step()
		return
	}
	l.work <- step
}

// Stopped reports whether there is no point in decoding any more.
func (r *Router) Stopped() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.fault != nil || r.doneErr != nil
}

// Close ends the open days, and returns the first error from a Done.
func (r *Router) Close() error {
	for _, s := range r.streams {
		s.End()
	}
	for _, l := range r.lanes {
		if l.work != nil {
			close(l.work)
		}
	}
	r.running.Wait()
	return r.doneErr
}

// Fault returns what spoilt the days that had not ended, if anything did.
func (r *Router) Fault() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.fault
}

// Spoil gives a fault in the file, unless it is nil, to every day that has not ended.
func (r *Router) Spoil(fault error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.fault = cmp.Or(r.fault, fault)
}

func (r *Router) finish(s *session) {
	r.mu.Lock()
	fault, doneErr := r.fault, r.doneErr
	r.mu.Unlock()
	if doneErr != nil {
		return
	}
	doneErr = s.finish(fault)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.doneErr = cmp.Or(r.doneErr, doneErr)
}

// A Stream carries one instrument's records, day after day. Only the decoding goroutine may call its methods.
type Stream struct {
	// chunk is nil while it is empty. A pointer to the array would be checked by a load from it, and with thousands
	// of streams that waits for memory at every record.
	chunk []Record

	router *Router
	lane   *lane

	// These belong to the lane.
	session *session
	resting int
}

// Stream returns the stream of another instrument. Start its first day before pushing records.
func (r *Router) Stream() *Stream {
	s := &Stream{router: r, lane: r.lanes[len(r.streams)%len(r.lanes)]}
	r.streams = append(r.streams, s)
	r.Count()
	return s
}

// Count counts an instrument of the file against MaxInstruments. Stream does so itself.
func (r *Router) Count() {
	r.instruments++
	if r.instruments == MaxInstruments+1 {
		r.Spoil(fmt.Errorf("%s: over %d instruments are wanted from it, which is the limit: name fewer with --symbols",
			r.file, MaxInstruments))
	}
}

// Next adds a record to the stream, and returns it for the caller to fill in before any other call.
func (s *Stream) Next() *Record {
	if len(s.chunk) == cap(s.chunk) {
		s.send()
		s.chunk = s.router.chunks.Get().(*[chunkRecords]Record)[:0]
	}
	next := len(s.chunk)
	s.chunk = s.chunk[:next+1]
	return &s.chunk[next]
}

func (s *Stream) send() {
	chunk := s.chunk
	if chunk == nil {
		return
	}
	s.chunk = nil
	s.lane.do(func() {
		s.session.take(chunk, &s.lane.batch)
		s.router.chunks.Put((*[chunkRecords]Record)(chunk[:chunkRecords]))
		s.count(s.session.book.orders.Len())
	})
}

// count keeps the Router's total of resting orders, and holds it to the limit.
func (s *Stream) count(resting int) {
	total := s.router.resting.Add(int64(resting - s.resting))
	s.resting = resting
	if total > MaxRestingOrders {
		s.router.Spoil(fmt.Errorf("%s: over %d orders rest in its books at once, which is the limit: "+
			"name fewer instruments with --symbols", s.router.file, MaxRestingOrders))
	}
}

// Start ends the stream's day, if it has one, and begins another with the orders that still rest.
func (s *Stream) Start(day *Day) {
	s.send()
	s.lane.do(func() {
		next := newSession(day)
		if s.session != nil {
			s.session.drain(&s.lane.batch)
			carried := s.session.book.resting()
			for n := range carried {
				carried[n].TimeNs = day.StartNs
			}
			s.router.finish(s.session)
			next.take(carried, &s.lane.batch)
			if s.session.lost {
				next.drain(&s.lane.batch)
				next.lose(s.session.fault)
			}
		}
		s.session = next
	})
}

// End ends the stream's day, if it has one, and forgets its orders.
func (s *Stream) End() {
	s.send()
	s.lane.do(func() {
		if s.session == nil {
			return
		}
		s.session.drain(&s.lane.batch)
		s.router.finish(s.session)
		s.session = nil
		s.count(0)
	})
}
