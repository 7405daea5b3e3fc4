package lobster

import (
	"bytes"
	"io"

	"passiveimpact/internal/input/parquetcols"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/text"
)

// A row gives the cells of one row as numbers. Its errors do not say where the row is.
type row interface {
	width() int
	cell(column int) []byte // as it is, or would be, written
	whole(column int) (int64, error)
	timeNs(column int) (int64, error)
}

// A table is one file, of text or of Parquet, read a row at a time.
type table interface {
	name() string
	// readHead comes first. It samples the rows without consuming them.
	readHead() (*head, error)
	// next moves to the next row, which is valid until the following call. At the end it returns io.EOF.
	next() (row, error)
	// line returns the line of the last row, or in Parquet its number.
	line() int
	// lines returns the scanner that a fast path may take lines from, or nil.
	lines() *text.Scanner
	close()
}

// openTable tells Parquet from text by its content.
func openTable(file source.File, content io.Reader) (table, error) {
	start, err := io.ReadAll(io.LimitReader(content, int64(len(parquetcols.Magic))))
	if err != nil {
		return nil, err
	}
	content = io.MultiReader(bytes.NewReader(start), content)
	if parquetcols.Is(start) {
		return openParquetTable(file, content)
	}
	return newTextTable(file.String(), content), nil
}

// rowErrorf returns an error that names a table's last row.
func rowErrorf(t table, format string, args ...any) error {
	return text.Errorf(t.name(), t.line(), format, args...)
}

type textTable struct {
	scanner  *text.Scanner
	splitter text.Splitter
	row      textRow
}

func newTextTable(name string, content io.Reader) *textTable {
	return &textTable{scanner: text.NewScanner(name, content)}
}

func (t *textTable) name() string         { return t.scanner.Name() }
func (t *textTable) line() int            { return t.scanner.Line() }
func (t *textTable) lines() *text.Scanner { return t.scanner }
func (t *textTable) close()               { t.scanner.Close() }

func (t *textTable) readHead() (*head, error) {
	h, err := readTextHead(t.scanner)
	if err != nil {
		return nil, err
	}
	t.splitter.Format = h.format
	t.row.format = h.format
	return h, nil
}

func (t *textTable) next() (row, error) {
	for t.scanner.Next() {
		if text.Blank(t.scanner.Bytes()) {
			continue
		}
		cells, err := t.splitter.Split(t.scanner.Bytes())
		if err != nil {
			return nil, rowErrorf(t, "%w", err)
		}
		t.row.cells = text.TrimEmpty(cells)
		return &t.row, nil
	}
	if t.scanner.Err() != nil {
		return nil, t.scanner.Err()
	}
	return nil, io.EOF
}

// textRow has no empty cells at its end.
type textRow struct {
	format text.Format
	cells  [][]byte
}

func (r *textRow) width() int                       { return len(r.cells) }
func (r *textRow) cell(column int) []byte           { return r.cells[column] }
func (r *textRow) whole(column int) (int64, error)  { return r.format.Whole(r.cells[column]) }
func (r *textRow) timeNs(column int) (int64, error) { return parseTime(r.format, r.cells[column]) }
