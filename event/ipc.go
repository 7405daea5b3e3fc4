package event

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/ipc"
)

// IPCWriter is a sink that writes a day as an Arrow IPC stream. A stream's metadata comes first, and a day's notes
// are known last, so they follow in a second stream that has no columns. Other programs may leave that unread.
type IPCWriter struct {
	out    io.Writer
	schema *arrow.Schema
	stream *ipc.Writer
}

// NewIPCWriter returns a writer of the day that a header describes. The stream is whole once Finish has returned.
func NewIPCWriter(out io.Writer, header Header) (*IPCWriter, error) {
	schema, err := Schema(header)
	if err != nil {
		return nil, err
	}
	return &IPCWriter{out: out, schema: schema, stream: ipc.NewWriter(out, ipc.WithSchema(schema))}, nil
}

// Add implements Sink.
func (w *IPCWriter) Add(batch *Batch) error { return w.stream.Write(batch.Record(w.schema)) }

// Finish implements Sink.
func (w *IPCWriter) Finish(notes Notes) error {
	err := w.stream.Close()
	if err != nil {
		return err
	}
	encoded, err := json.Marshal(notes)
	if err != nil {
		return err
	}
	metadata := arrow.NewMetadata([]string{notesKey}, []string{string(encoded)})
	return ipc.NewWriter(w.out, ipc.WithSchema(arrow.NewSchema(nil, &metadata))).Close()
}

// NewIPCReader reads a day from an Arrow IPC stream, which another program may have written. It checks every row as
// a Checker does. name stands in messages, and for the header's File if that is empty.
func NewIPCReader(name string, in io.Reader) (Reader, error) {
	r := &ipcReader{name: name, in: &endWatch{Reader: bufio.NewReaderSize(in, maxSchemaBytes)}}
	var err error
	r.stream, err = openStream(r.in)
	if err != nil {
		return nil, fmt.Errorf("%s: this is no Arrow IPC stream (%v): write it in the stream format", name, err)
	}
	r.header, err = HeaderOf(r.stream.Schema())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	r.header.File = cmp.Or(r.header.File, name)
	r.checker = NewChecker(r.header)
	return r, nil
}

type ipcReader struct {
	name    string
	in      *endWatch
	stream  *ipc.Reader
	header  Header
	checker *Checker
	notes   Notes
	end     error
}

// endWatch notes that the input has run out. Arrow takes that for a stream's end, even where the end mark is missing.
type endWatch struct {
	*bufio.Reader
	ended bool
}

func (w *endWatch) Read(p []byte) (int, error) {
	n, err := w.Reader.Read(p)
	w.ended = w.ended || err == io.EOF
	return n, err
}

func (r *ipcReader) Header() Header { return r.header }

func (r *ipcReader) Notes() Notes { return r.notes }

func (r *ipcReader) Close() error { return nil }

func (r *ipcReader) Read() (batch *Batch, err error) {
	if r.end != nil {
		return nil, r.end
	}
	batch, r.end = r.next()
	if r.end != nil && r.end != io.EOF {
		r.end = fmt.Errorf("reading %s: %w", r.name, r.end)
	}
	return batch, r.end
}

func (r *ipcReader) next() (*Batch, error) {
	for r.stream.Next() {
		batch, err := FromRecord(r.stream.Record(), r.header)
		if err != nil {
			return nil, err
		}
		err = r.checker.Add(batch)
		if err != nil {
			return nil, err
		}
		if batch.Len() > 0 {
			return batch, nil
		}
	}
	switch {
	case r.in.ended:
		return nil, errors.New("the stream is cut off: write it again, and close the writer")
	case r.stream.Err() != nil:
		return nil, r.stream.Err()
	}
	return nil, cmp.Or(r.readNotes(), io.EOF)
}

// readNotes reads what follows the events, if anything does.
func (r *ipcReader) readNotes() error {
	_, err := r.in.Peek(1)
	if err == io.EOF {
		return nil
	}
	stream, err := openStream(r.in)
	if err != nil {
		return fmt.Errorf("the notes after the events are cut off or corrupt (%v)", err)
	}
	encoded, ok := stream.Schema().Metadata().GetValue(notesKey)
	if !ok {
		return errors.New("another stream follows the events: give each day its own")
	}
	err = json.Unmarshal([]byte(encoded), &r.notes)
	if len(r.notes.Findings) == 0 {
		r.notes.Findings = nil // as a vendor leaves it
	}
	return err
}
