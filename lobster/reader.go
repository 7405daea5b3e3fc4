package lobster

import (
	"io"

	"github.com/apache/arrow/go/v17/arrow"

	"passiveimpact/internal/input/text"
)

// reader reads a day's two files in step, as Arrow record batches.
type reader struct {
	messages *messageReader
	books    *bookReader
	batch    arrow.Record
	ahead    *readAhead
	rows     int64
}

// books is a batch whose book columns have been filled, and why filling stopped if it did.
type books struct {
	batch arrow.Record
	rows  int
	err   error
}

func openReader(messages, orderbook *text.Scanner, tickUnits int64) (*reader, error) {
	messageForm, err := newMessageForm(messages)
	if err != nil {
		return nil, err
	}
	bookForm, err := newBookForm(orderbook)
	if err != nil {
		return nil, err
	}
	return &reader{
		messages: &messageReader{scanner: messages, form: messageForm},
		books:    newBookReader(orderbook, bookForm, tickUnits),
		batch:    newBatch(bookForm.levels),
	}, nil
}

// next returns the next batch, which is valid until the following call, or io.EOF.
func (r *reader) next() (arrow.Record, error) {
	if r.ahead == nil {
		return r.join(r.books.fill(r.batch))
	}
	joined := r.ahead.swap(r.batch)
	r.batch = joined.whole
	return joined.batch, joined.err
}

// join adds the messages to a batch of books. Of several faults it reports the one in the earliest row.
func (r *reader) join(filled books) (arrow.Record, error) {
	c := view(filled.batch)
	rows, err := r.messages.fill(&c, filled.rows)
	r.rows += int64(rows)
	switch {
	case err == io.EOF:
		return nil, unequalLengths(r.books.scanner.Name(), int(c.line[rows]), r.messages.scanner.Name(), r.rows)
	case err != nil:
		return nil, err
	case filled.err == nil:
		return filled.batch, nil
	case filled.err != io.EOF:
		return nil, filled.err
	case rows > 0:
		return filled.batch.NewSlice(0, int64(rows)), nil
	}
	if _, err := r.messages.fill(&c, 1); err != nil {
		return nil, err
	}
	return nil, unequalLengths(r.messages.scanner.Name(), r.messages.scanner.Line(), r.books.scanner.Name(), r.rows)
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
