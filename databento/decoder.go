package databento

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"passiveimpact/internal/input/parquetcols"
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
	name    string
	meta    metadata // of a DBN file; other encodings have none
	depth   int      // the levels in an MBP-10 record
	records *bufio.Reader
	close   func()
	typos   *typos // so far

	window []byte // what records has buffered
	at     int    // where the next record starts in it
	count  int64  // records so far, but for mappings
	err    error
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
	d := &decoder{name: file.String(), depth: mbpDepth, records: buffered, close: func() {}, typos: &typos{}}
	var rows rowSource
	switch {
	case bytes.HasPrefix(head, []byte("DBN")) && head[3] < ' ':
		d.meta, err = readMetadata(d.name, buffered)
		if err != nil {
			return nil, &headError{err}
		}
		return d, nil
	case parquetcols.Is(head):
		rows, err = openParquet(file, buffered)
	default:
		rows, err = openCSV(d.name, buffered)
	}
	if err != nil {
		return nil, err
	}
	table, err := newTable(d.name, rows)
	if err != nil {
		rows.close()
		return nil, &headError{err}
	}
	d.depth = table.depth
	d.typos = &table.typos
	d.records = bufio.NewReaderSize(table, bufferBytes)
	d.close = rows.close
	return d, nil
}

// next returns the next record, which is good until the following call. It returns nil at the end or on an error.
// A record of a type that is read is at least as long as that type.
func (d *decoder) next() record {
	rest := d.window[d.at:]
	if len(rest) >= mboBytes && rest[0] == mboBytes/4 && rest[1] == typeMBO {
		d.at += mboBytes
		d.count++
		return rest[:mboBytes]
	}
	return d.nextOfAnyType()
}

func (d *decoder) nextOfAnyType() record {
	if d.err != nil || !d.buffer(headerBytes) {
		return nil
	}
	length := 4 * int(d.window[d.at])
	kind := d.window[d.at+1]
	if length < headerBytes || kind == typeMBO && length < mboBytes || kind == typeMBP10 && length < mbp10Bytes {
		d.count++
		d.fail("it has only %d bytes, so the file is damaged: download it again", length)
		return nil
	}
	if !d.buffer(length) {
		return nil
	}
	r := d.window[d.at:][:length]
	d.at += length
	if kind != typeMapping {
		d.count++
	}
	return r
}

// buffer reports whether the window has this many more bytes, reading more if need be.
func (d *decoder) buffer(bytes int) bool {
	if len(d.window)-d.at >= bytes {
		return true
	}
	d.records.Discard(d.at) // cannot fail: these bytes are buffered
	d.at = 0
	_, err := d.records.Peek(bytes)
	d.window, _ = d.records.Peek(d.records.Buffered())
	switch {
	case err == nil:
		return true
	case !errors.Is(err, io.EOF):
		d.err = err
	case len(d.window) > 0:
		d.err = fmt.Errorf("%s is cut off in record %d: download it again", d.name, d.count+1)
	}
	return false
}

// fail ends the file with a fault in the last record.
func (d *decoder) fail(format string, args ...any) {
	d.stop(fmt.Errorf("%s, record %d: %s", d.name, d.count, fmt.Sprintf(format, args...)))
}

func (d *decoder) stop(err error) {
	d.err = err
	d.window = nil
	d.at = 0
}
