package databento

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"passiveimpact/internal/feed"
	"passiveimpact/internal/input/source"
)

const bufferBytes = 256 << 10

var errNotDatabento = errors.New("not a Databento file")

// headError is the fault in the head of a file that is recognisably Databento's.
type headError struct {
	error
}

func (e *headError) Unwrap() error { return e.error }

// decoder gives a file's records in DBN's layout, whatever its encoding.
type decoder struct {
	name  string
	meta  metadata // of a DBN file; other encodings have none
	depth int      // the levels in an MBP-10 record
	close func()
	table *table // nil for DBN

	feed.Buffer
	count int64 // records so far, but for mappings
	err   error
}

// openDecoder reads a file's head. It returns errNotDatabento for a file of some other kind.
func openDecoder(file source.File, content io.Reader) (*decoder, error) {
	buffered := bufio.NewReaderSize(content, bufferBytes)
	head, err := buffered.Peek(4)
	if errors.Is(err, io.EOF) {
		return nil, errNotDatabento
	}
	if err != nil {
		return nil, err
	}
	d := &decoder{name: file.String(), depth: mbpDepth, close: func() {}}
	d.Reader = buffered
	if bytes.HasPrefix(head, []byte("DBN")) && head[3] < ' ' {
		d.meta, err = readMetadata(d.name, buffered)
		if err != nil {
			return nil, &headError{err}
		}
		return d, nil
	}
	if head, _ = buffered.Peek(len(jsonStart)); isJSON(head) {
		return nil, &headError{&schemaError{d.name, inJSON}}
	}
	rows, err := openRows(file, buffered)
	if err != nil {
		return nil, err
	}
	table, err := newTable(d.name, rows)
	if err != nil {
		rows.Close()
		return nil, &headError{err}
	}
	d.depth = table.depth
	d.table = table
	d.Reader = bufio.NewReaderSize(table, bufferBytes)
	d.close = rows.Close
	return d, nil
}

// next returns the next record, which is good until the following call. It returns nil at the end or on an error.
// A record of a type that is read is at least as long as that type.
func (d *decoder) next() record {
	rest := d.Bytes[d.At:]
	if len(rest) >= mboBytes && rest[0] == mboBytes/4 && rest[1] == typeMBO {
		d.At += mboBytes
		d.count++
		return rest[:mboBytes]
	}
	return d.nextOfAnyType()
}

func (d *decoder) nextOfAnyType() record {
	if d.err != nil || !d.has(headerBytes) {
		return nil
	}
	length := 4 * int(d.Bytes[d.At])
	kind := d.Bytes[d.At+1]
	if length < headerBytes || length < recordBytes[kind] {
		d.count++
		d.fail("it has only %d bytes, so the file is damaged: download it again", length)
		return nil
	}
	if !d.has(length) {
		return nil
	}
	r := d.Bytes[d.At:][:length]
	d.At += length
	if kind != typeMapping {
		d.count++
	}
	return r
}

// has reports whether the file has this many more bytes.
func (d *decoder) has(bytes int) bool {
	err := d.Need(bytes)
	if err == feed.ErrCutOff {
		d.err = fmt.Errorf("%s is cut off in record %d: download it again", d.name, d.count+1)
	} else if err != io.EOF {
		d.err = err
	}
	return err == nil
}

// fail ends the file with a fault in the last record.
func (d *decoder) fail(format string, args ...any) {
	d.stop(fmt.Errorf("%s, record %d: %s", d.name, d.count, fmt.Sprintf(format, args...)))
}

func (d *decoder) stop(err error) {
	d.err = err
	d.Bytes = nil
	d.At = 0
}

const jsonStart = `{"ts_recv"`

// isJSON tells a download in that encoding, whose records start with ts_recv or with their header.
func isJSON(head []byte) bool {
	return bytes.HasPrefix(head, []byte(jsonStart)) || bytes.HasPrefix(head, []byte(`{"hd":`))
}
