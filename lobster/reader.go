package lobster

import (
	"io"

	"passiveimpact/event"
	"passiveimpact/internal/input/text"
)

// reader reads a day's two files in step, as batches of events.
type reader struct {
	messages *messageReader
	books    *bookReader
	batch    *event.Batch
	ahead    *readAhead
	rows     int64
}

// openReader decides the files' forms. With a tick of 0 it takes the coarsest that fits the first rows.
func openReader(messages, orderbook *text.Scanner, tickUnits int64) (*reader, error) {
	messageForm, err := newMessageForm(messages)
	if err != nil {
		return nil, err
	}
	bookForm, err := newBookForm(orderbook)
	if err != nil {
		return nil, err
	}
	if tickUnits == 0 {
		tickUnits = max(bookForm.sampleGrid, 1)
	}
	return &reader{
		messages: &messageReader{scanner: messages, form: messageForm},
		books:    newBookReader(orderbook, bookForm, tickUnits),
		batch:    new(event.Batch),
	}, nil
}

// next returns the next batch, which is valid until the following call, or io.EOF.
func (r *reader) next() (batch *event.Batch, err error) {
	if r.ahead == nil {
		return r.batch, r.join(r.batch, r.books.fill(r.batch))
	}
	r.batch, err = r.ahead.swap(r.batch)
	return r.batch, err
}

// join adds the messages to a batch of books. Of several faults it reports the one in the earliest row.
func (r *reader) join(b *event.Batch, bookErr error) error {
	rows, err := r.messages.fill(b, b.Len())
	r.rows += int64(rows)
	switch {
	case err == io.EOF:
		return unequalLengths(r.books.scanner.Name(), int(b.Line[rows]), r.messages.scanner.Name(), r.rows)
	case err != nil:
		return err
	case bookErr != io.EOF:
		return bookErr
	case rows > 0:
		return nil
	}
	_, err = r.messages.nextGeneral()
	if err != nil {
		return err
	}
	return unequalLengths(r.messages.scanner.Name(), r.messages.scanner.Line(), r.books.scanner.Name(), r.rows)
}

func unequalLengths(longer string, line int, shorter string, rows int64) error {
	return text.Errorf(longer, line, "the files are of unequal length: %s ends after %d rows, and each message needs its book row; "+
		"download the day again", shorter, rows)
}

// close waits until the files are no longer being read.
func (r *reader) close() {
	if r.ahead != nil {
		r.ahead.stop()
	}
}
