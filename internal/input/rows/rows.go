// Package rows gives the rows of a CSV or Parquet file as cells of text.
package rows

import (
	"bufio"
	"errors"
	"io"

	"passiveimpact/internal/input/parquetcols"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/stamp"
	"passiveimpact/internal/input/text"
)

// ErrNoTable is Open's error for a file that is no table, or has no header that its caller knows.
var ErrNoTable = errors.New("no such table")

// A Source is an open table.
type Source interface {
	// Names returns those of the columns.
	Names() []string
	// Next returns a row, or io.EOF. It is good until the following call, and need have only the wanted columns,
	// which must be the same at every call. After a *RowError the next row can still be read.
	Next(wanted []int) ([][]byte, error)
	// Sample returns some cells of the rows to come, from the given columns, row by row.
	Sample(wanted, columns []int) [][]byte
	Format() text.Format
	// TimeForm says how a column's cells are written, if the file states that it holds times.
	TimeForm(column int) stamp.Form
	// Line returns the last row's line, or in Parquet its number.
	Line() int
	// Errorf returns an error that names the file and the last row.
	Errorf(format string, args ...any) error
	Close()
}

// RowError is the fault of a line that cannot be cut into the header's cells.
type RowError struct{ error }

func (e *RowError) Unwrap() error { return e.error }

// Open reads up to a table's first row. Its header is the first of the first few lines that isHeader accepts,
// since a spreadsheet may put titles before it.
func Open(file source.File, content io.Reader, isHeader func(names []string) bool) (Source, error) {
	return OpenBare(file, content, isHeader, func([]string) []string { return nil })
}

// OpenBare is Open for a table that may have no header. bareNames returns the names of the columns if a line's cells
// are a row of such a table, and otherwise nil.
func OpenBare(
	file source.File, content io.Reader, isHeader func(names []string) bool, bareNames func(cells []string) []string,
) (Source, error) {
	buffered := bufio.NewReader(content)
	head, err := buffered.Peek(len(parquetcols.Magic))
	if err != nil && err != io.EOF {
		return nil, err
	}
	if !parquetcols.Is(head) {
		return openCSV(file.String(), buffered, isHeader, bareNames)
	}
	table, err := openParquet(file, buffered)
	if err == nil && !isHeader(table.Names()) {
		table.Close()
		return nil, ErrNoTable
	}
	return table, err
}

// OpenFile is Open for a file that is not yet open. Closing the table closes it.
func OpenFile(file source.File, isHeader func(names []string) bool) (Source, error) {
	content, err := source.Open(file)
	if err != nil {
		return nil, err
	}
	table, err := Open(file, content, isHeader)
	if err != nil {
		content.Close()
		return nil, err
	}
	return owning{table, content}, nil
}

type owning struct {
	Source
	content io.Closer
}

func (o owning) Close() {
	o.Source.Close()
	o.content.Close()
}
