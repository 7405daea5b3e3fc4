package lobster

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"runtime"
	"slices"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed"
	"passiveimpact/internal/feed/calendar"
	"passiveimpact/internal/input/format"
	"passiveimpact/internal/input/source"
)

// dayRead is one day of a job, and what has been learnt of it.
type dayRead struct {
	pair     Pair
	position int
	open     func(event.Header) (event.Sink, error)

	findTick  bool
	tickUnits int64 // 0 until the first rows have been seen, if it is to be found
	halted    bool  // it starts in a halt
	fault     error // known before any reading
	done      bool
}

func newDayRead(pair Pair, position int, job event.Job) *dayRead {
	d := &dayRead{pair: pair, position: position, open: job.Open, tickUnits: centUnits}
	settings := job.Settings(pair.Symbol)
	switch {
	case pair.Problem != nil:
		d.fault = pair.Problem
	case settings.FindTick:
		d.findTick = true
		d.tickUnits = 0
	case settings.Tick != 0:
		d.tickUnits, d.fault = tickInUnits(settings.Tick)
	}
	return d
}

// readDays feeds each day to a sink. The few days whose header proves wrong are read again, together.
func readDays(ctx context.Context, days []*dayRead, job event.Job) error {
	for _, d := range days {
		if d.fault == nil {
			continue
		}
		d.done = true
		err := job.Done(d.position, nil, d.fault)
		if err != nil {
			return err
		}
	}
	for {
		days = slices.DeleteFunc(days, func(d *dayRead) bool { return d.done })
		if len(days) == 0 {
			return ctx.Err()
		}
		err := readOnce(ctx, days, job)
		if err != nil {
			return err
		}
		job.Progress = nil // each day's bytes have been told
	}
}

func readOnce(ctx context.Context, days []*dayRead, job event.Job) error {
	groups := make([][]source.File, len(days))
	for n, d := range days {
		groups[n] = d.pair.files()
	}
	workers := min(cmp.Or(job.Workers, math.MaxInt), runtime.GOMAXPROCS(0))
	cores := newCores(workers, len(days))
	return source.Each(ctx, groups, job.Workers, job.Progress, func(n int, readers []io.Reader, fault error) error {
		defer cores.release()
		d := days[n]
		var sink event.Sink
		if fault == nil {
			sink, fault = d.feedFiles(groups[n], readers, cores)
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if d.learnFrom(fault) {
			return nil
		}
		d.done = true
		return job.Done(d.position, sink, d.pair.explain(fault))
	})
}

// learnFrom reports whether a fault has shown how to read the day.
func (d *dayRead) learnFrom(fault error) bool {
	offGrid, isOffGrid := errors.AsType[*offGridError](fault)
	switch {
	case isOffGrid && d.findTick:
		d.tickUnits = feed.GCD(offGrid.tickUnits, offGrid.price)
	case fault == errBeganHalted:
		d.halted = true
	default:
		return false
	}
	return true
}

func (d *dayRead) feedFiles(files []source.File, contents []io.Reader, cores *cores) (event.Sink, error) {
	var tables []table
	for n, file := range files {
		t, err := openTable(file, contents[n])
		if err != nil {
			return nil, err
		}
		defer t.close()
		tables = append(tables, t)
	}
	return d.feed(tables, cores)
}

// feed reads the day's tables into a new sink, and finishes it.
func (d *dayRead) feed(tables []table, cores *cores) (event.Sink, error) {
	r, err := openReader(tables, d.tickUnits)
	if err != nil {
		return nil, err
	}
	defer r.close()
	var sink event.Sink
	watch := openingWatch{settled: d.halted}
	for {
		batch, err := r.next()
		if err == io.EOF && sink != nil {
			break
		}
		if err != nil {
			return nil, err
		}
		if watch.seesEarlierHalt(batch) {
			return nil, errBeganHalted
		}
		if sink == nil {
			sink, err = d.open(d.header(r, batch))
			if err != nil {
				return nil, err
			}
		}
		err = sink.Add(batch)
		if err != nil {
			return nil, err
		}
		if r.ahead == nil && cores.claim() {
			defer cores.release()
			r.ahead = startReadAhead(r)
		}
	}
	r.close()
	var notes event.Notes
	if r.books.farBidRows > 0 {
		notes.Findings = notes.Findings.With(farBidsFinding(r.books.farBidRows))
	}
	err = sink.Finish(notes)
	if err != nil {
		return nil, withRemedy(err, r.messages.table.name())
	}
	return sink, nil
}

func (d *dayRead) header(r *reader, first *event.Batch) event.Header {
	tickUnits := r.books.grid.Step()
	return event.Header{
		Market: book.LOBSTER, Traits: book.TraitsOf(book.LOBSTER, book.Traits{}),
		Symbol: d.pair.Symbol, Date: d.pair.Date, Generated: first.OrderID[0] == format.GeneratedOrderID,
		File: r.books.table.name(), Depth: r.books.form.levels,
		Tick: dollars(tickUnits), UsualTick: dollars(centUnits), StepsPerTick: tickUnits, SizeScale: 1,
		Halted: d.halted, Close: calendar.USEarlyClose(d.pair.Date),
	}
}
