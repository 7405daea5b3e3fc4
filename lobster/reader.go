package lobster

import (
	"fmt"
	"io"

	"passiveimpact/event"
	"passiveimpact/internal/input/text"
)

// reader reads a day's messages and books in step, as batches of events.
type reader struct {
	messages *messageReader
	books    *bookReader
	piece    *piece
	ahead    *readAhead
	rows     int64
}

// piece is a batch on its way through the reader: first the books are filled in, then the messages.
type piece struct {
	event.Batch
	farBids bool  // some have been left out of this batch's books, or of earlier ones
	err     error // why the last step stopped short, with io.EOF at the end of the day
}

// openReader decides the form of a day's files: the messages and the orderbook, or one that has both.
// With a tick of 0 it takes the coarsest that fits the first rows.
func openReader(tables []table, tickUnits int64) (*reader, error) {
	messages := tables[0]
	orderbook := tables[len(tables)-1]
	messageForm, bookForm, err := formsOf(messages, orderbook)
	if err != nil {
		return nil, err
	}
	if tickUnits == 0 {
		tickUnits = max(bookForm.sampleGrid, 1)
	}
	r := &reader{
		messages: &messageReader{table: messages, form: messageForm},
		books:    newBookReader(orderbook, bookForm, tickUnits),
		piece:    new(piece),
	}
	if messages == orderbook {
		r.books.merged = r.messages
	}
	return r, nil
}

func formsOf(messages, orderbook table) (m *messageForm, b *bookForm, err error) {
	h, err := messages.readHead()
	if err != nil {
		return nil, nil, err
	}
	if messages == orderbook {
		return checkedMergedForms(h)
	}
	m, err = messageFormOf(h)
	if err != nil {
		return nil, nil, err
	}
	err = m.checkSample(h)
	if err != nil {
		return nil, nil, err
	}
	h, err = orderbook.readHead()
	if err != nil {
		return nil, nil, err
	}
	b, err = bookFormOf(h)
	if err != nil {
		return nil, nil, err
	}
	return m, b, b.checkSample(h)
}

func checkedMergedForms(h *head) (*messageForm, *bookForm, error) {
	m, b, ok := mergedFormsOf(h)
	if !ok {
		return nil, nil, h.errorf("the rows no longer have both a message and a book: run again once the file is whole")
	}
	err := m.checkSample(h)
	if err != nil {
		return nil, nil, err
	}
	return m, b, b.checkSample(h)
}

// next returns the next batch, which is valid until the following call, or io.EOF.
func (r *reader) next() (*event.Batch, error) {
	if r.ahead == nil {
		r.books.fill(r.piece)
		r.join(r.piece)
	} else {
		r.piece = r.ahead.swap(r.piece)
	}
	return &r.piece.Batch, r.piece.err
}

// join adds the messages to a piece that has its books. The piece then has rows or an error, and not both.
func (r *reader) join(p *piece) {
	if r.books.merged == nil {
		p.err = r.addMessages(&p.Batch, p.err)
	}
	if p.err == io.EOF && p.Len() > 0 {
		p.err = nil // the next piece will be empty, and end the day
	}
	if p.err == nil && p.farBids {
		muteFarBids(&p.Batch, r.books.grid)
	}
}

// addMessages reads a message for each book. Of several faults it returns the one in the earliest row.
func (r *reader) addMessages(b *event.Batch, bookErr error) error {
	messages := r.messages.table
	orderbook := r.books.table
	rows, err := r.messages.fill(b)
	r.rows += int64(rows)
	switch {
	case err == io.EOF:
		return text.Errorf(orderbook.name(), int(b.Line[rows]), "%w", &unequalError{messages.name(), r.rows})
	case err != nil:
		return err
	case bookErr != io.EOF || rows > 0:
		return bookErr
	}
	_, err = r.messages.next()
	if err != nil {
		return err
	}
	return rowErrorf(messages, "%w", &unequalError{orderbook.name(), r.rows})
}

// unequalError is a row that has no partner in the day's other file.
type unequalError struct {
	shorter string
	rows    int64
}

func (e *unequalError) Error() string {
	return fmt.Sprintf("the files are of unequal length: %s ends after %d rows, and each message needs its book row; "+
		"check that both are from one order, of the same levels, or download the day again", e.shorter, e.rows)
}

// close waits until the files are no longer being read.
func (r *reader) close() {
	if r.ahead != nil {
		r.ahead.stop()
		r.ahead = nil
	}
}
