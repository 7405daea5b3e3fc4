package event

import (
	"context"
	"errors"
	"io"
)

// A Reader yields one symbol-day's batches to a caller that would rather pull them than be a Sink.
type Reader interface {
	Header() Header
	// Read returns the next rows, which are valid until the following call. After the last it returns io.EOF.
	Read() (*Batch, error)
	// Notes are known once Read has returned io.EOF.
	Notes() Notes
	// Close ends the reading, at any point.
	Close() error
}

// ErrRestart, from Reader.Read, says that the vendor has learnt that its header was wrong. Forget the rows so far,
// take the new Header, and read on: the day comes again from its start.
var ErrRestart = errors.New("the day starts again with another header")

// Feed gives all of a reader's rows to a sink from open, and returns that sink, finished.
func Feed(r Reader, open func(Header) (Sink, error)) (Sink, error) {
	sink, err := open(r.Header())
	for err == nil {
		var batch *Batch
		batch, err = r.Read()
		switch err {
		case nil:
			err = sink.Add(batch)
		case ErrRestart:
			sink, err = open(r.Header())
		case io.EOF:
			return sink, sink.Finish(r.Notes())
		}
	}
	return nil, err
}

// Open starts to read one of a catalog's Days. To read many, Catalog.Read is faster: it uses every core, and passes
// once through a file or an archive that they share.
func Open(ctx context.Context, catalog *Catalog, index int, settings Settings) (Reader, error) {
	ctx, cancel := context.WithCancel(ctx)
	r := &dayReader{ctx: ctx, cancel: cancel, steps: make(chan step), taken: make(chan struct{})}
	go r.run(catalog, index, settings)
	_, err := r.Read()
	if err != ErrRestart { // which here is the first header
		r.Close()
		return nil, err
	}
	return r, nil
}

// dayReader turns a vendor's calls of a sink into steps. The vendor waits while its batch is in use.
type dayReader struct {
	ctx    context.Context
	cancel context.CancelFunc
	steps  chan step
	taken  chan struct{}

	// Set by the vendor's side before it closes steps:
	notes Notes
	end   error

	header  Header
	holding bool // the vendor is waiting for taken
}

// step is a batch, or else a header.
type step struct {
	batch  *Batch
	header Header
}

func (r *dayReader) run(catalog *Catalog, index int, settings Settings) {
	defer close(r.steps)
	r.end = catalog.Read(r.ctx, []int{index}, Job{
		Settings: func(string) Settings { return settings },
		Open:     func(header Header) (Sink, error) { return daySink{r}, r.hand(step{header: header}) },
		Done:     func(_ int, _ Sink, fault error) error { return fault },
	})
	if r.end == nil {
		r.end = io.EOF
	}
}

// hand returns once the caller has done with a step.
func (r *dayReader) hand(s step) error {
	r.steps <- s
	<-r.taken
	return r.ctx.Err()
}

type daySink struct{ reader *dayReader }

func (s daySink) Add(batch *Batch) error { return s.reader.hand(step{batch: batch}) }

func (s daySink) Finish(notes Notes) error {
	s.reader.notes = notes
	return nil
}

func (r *dayReader) Header() Header { return r.header }

func (r *dayReader) Notes() Notes { return r.notes }

func (r *dayReader) Read() (*Batch, error) {
	if r.holding {
		r.taken <- struct{}{}
	}
	next, open := <-r.steps
	r.holding = open
	switch {
	case !open:
		return nil, r.end
	case next.batch == nil:
		r.header = next.header
		return nil, ErrRestart
	}
	return next.batch, nil
}

// Close waits until the vendor has let go of its files.
func (r *dayReader) Close() error {
	r.cancel()
	for r.holding {
		r.Read()
	}
	return nil
}
