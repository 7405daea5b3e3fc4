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
	"passiveimpact/internal/calendar"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/text"
	"passiveimpact/internal/input/watermark"
)

// centUnits is the usual tick, in LOBSTER's units.
const centUnits = unitsPerDollar / 100

// dayRead is one day of a job, and what has been learnt of it.
type dayRead struct {
	pair     Pair
	position int
	open     func(event.Header) (event.Sink, error)

	findTick  bool
	tickUnits int64 // 0 until the first rows have been seen, if it is to be found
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
		groups[n] = []source.File{d.pair.message, d.pair.orderbook}
	}
	workers := min(cmp.Or(job.Workers, math.MaxInt), runtime.GOMAXPROCS(0))
	cores := newCores(workers, len(days))
	return source.Each(ctx, groups, job.Workers, job.Progress, func(n int, readers []io.Reader, fault error) error {
		defer cores.release()
		d := days[n]
		var sink event.Sink
		if fault == nil {
			messages := text.NewScanner(d.pair.message.String(), readers[0])
			defer messages.Close()
			orderbook := text.NewScanner(d.pair.orderbook.String(), readers[1])
			defer orderbook.Close()
			sink, fault = d.feed(messages, orderbook, cores)
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if d.learnFrom(fault) {
			return nil
		}
		d.done = true
		return job.Done(d.position, sink, fault)
	})
}

// learnFrom reports whether a fault has shown how to read the day.
func (d *dayRead) learnFrom(fault error) bool {
	offGrid, ok := errors.AsType[*offGridError](fault)
	if ok && d.findTick {
		d.tickUnits = gcd(offGrid.tickUnits, offGrid.price)
		return true
	}
	return false
}

// feed reads the day's files into a new sink, and finishes it.
func (d *dayRead) feed(messages, orderbook *text.Scanner, cores *cores) (event.Sink, error) {
	r, err := openReader(messages, orderbook, d.tickUnits)
	if err != nil {
		return nil, err
	}
	defer r.close()
	batch, err := r.next()
	if err != nil {
		return nil, err
	}
	sink, err := d.open(d.header(r, batch))
	if err != nil {
		return nil, err
	}
	for {
		err = sink.Add(batch)
		if err != nil {
			return nil, err
		}
		if r.ahead == nil && cores.claim() {
			defer cores.release()
			r.ahead = startReadAhead(r)
		}
		batch, err = r.next()
		if err == io.EOF {
			break
		}
		if err != nil {
			return nil, err
		}
	}
	err = sink.Finish(event.Notes{})
	if err != nil {
		return nil, withRemedy(err, messages.Name())
	}
	return sink, nil
}

func (d *dayRead) header(r *reader, first *event.Batch) event.Header {
	return event.Header{
		Market: book.LOBSTER, Traits: book.TraitsOf(book.LOBSTER, book.Traits{}),
		Symbol: d.pair.Symbol, Date: d.pair.Date, Generated: first.OrderID[0] == watermark.FirstOrderID,
		File: r.books.scanner.Name(), Depth: r.books.depth,
		Tick: dollars(r.books.tickUnits), UsualTick: dollars(centUnits), StepsPerTick: r.books.tickUnits,
		SizeScale: 1, Close: calendar.USEarlyClose(d.pair.Date),
	}
}

// withRemedy says how LOBSTER's two files come not to match, if that is what a sink found.
func withRemedy(err error, messageName string) error {
	mismatch, ok := errors.AsType[*event.MismatchError](err)
	if !ok {
		return err
	}
	return text.Errorf(mismatch.File, int(mismatch.FirstLine),
		"%d of %d book changes, from this one on, are not explained by %s. "+
			"That is the mark of snapshots at intervals, of rows removed or sorted, or of halves of different days: "+
			"fills need both files of one order of every event, as LOBSTER delivers them",
		mismatch.Unexplained, mismatch.Rows, messageName)
}
