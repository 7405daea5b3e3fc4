package databento

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"passiveimpact/internal/input/parquetcols"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/text"
)

// rowSource gives the rows of a CSV or Parquet file as cells of text.
type rowSource interface {
	// names returns those of the columns.
	names() []string
	// next returns a row, or io.EOF. It is good until the following call, and need have only the wanted columns.
	next(wanted []int) ([][]byte, error)
	// sample returns some cells of the rows to come, from the given columns.
	sample(wanted, columns []int) [][]byte
	format() text.Format
	// errorf returns an error that names the file and the last row.
	errorf(format string, args ...any) error
	close()
}

func namesEventTime(name string) bool { return text.Key([]byte(name)) == "tsevent" }

type csvRows struct {
	scanner  *text.Scanner
	splitter text.Splitter
	header   []string
}

// openCSV returns errNotDatabento unless one of the first lines is a header with ts_event.
func openCSV(name string, content io.Reader) (rowSource, error) {
	const headerLines = 5 // a spreadsheet may put titles first
	r := &csvRows{scanner: text.NewScanner(name, content)}
	r.splitter.Format = text.Detect(r.scanner.Window())
	for r.scanner.Line() < headerLines && r.scanner.Next() {
		cells, _ := r.splitter.Split(r.scanner.Bytes())
		r.header = nil
		for _, cell := range cells {
			r.header = append(r.header, string(cell))
		}
		isJSON := bytes.HasPrefix(r.scanner.Bytes(), []byte("{"))
		if slices.ContainsFunc(r.header, namesEventTime) && !isJSON {
			return r, nil
		}
	}
	err := r.scanner.Err()
	r.close()
	if err == nil || errors.Is(err, text.ErrNotText) {
		return nil, errNotDatabento
	}
	return nil, err
}

func (r *csvRows) names() []string { return r.header }

func (r *csvRows) format() text.Format { return r.splitter.Format }

func (r *csvRows) errorf(format string, args ...any) error { return r.scanner.Errorf(format, args...) }

func (r *csvRows) close() { r.scanner.Close() }

func (r *csvRows) next(wanted []int) ([][]byte, error) {
	for r.scanner.Next() {
		if text.Blank(r.scanner.Bytes()) {
			continue
		}
		cells, err := r.splitter.Split(r.scanner.Bytes())
		if err != nil {
			return nil, r.errorf("%w", err)
		}
		if len(cells) <= slices.Max(wanted) || len(text.TrimEmpty(cells)) > len(r.header) {
			return nil, r.errorf("this row has %d cells and the header %d, so the file is cut off or damaged: "+
				"download or save it again", len(cells), len(r.header))
		}
		// Files that were joined repeat their header.
		if string(cells[wanted[0]]) != r.header[wanted[0]] {
			return cells, nil
		}
	}
	if r.scanner.Err() != nil {
		return nil, r.scanner.Err()
	}
	return nil, io.EOF
}

func (r *csvRows) sample(_, columns []int) (sample [][]byte) {
	for line := range bytes.Lines(r.scanner.Window()) {
		cells, _ := r.splitter.Split(bytes.TrimRight(line, "\r\n"))
		for _, column := range columns {
			if column < len(cells) {
				sample = append(sample, bytes.Clone(cells[column]))
			}
		}
	}
	return sample
}

type parquetRows struct {
	name  string
	file  *parquetcols.File
	cells [][]byte

	row, rows int // of those that the columns now hold
	count     int
	err       error
}

func openParquet(file source.File, content io.Reader) (rowSource, error) {
	f, err := parquetcols.Open(file, content)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(f.Names(), namesEventTime) {
		f.Close()
		return nil, errNotDatabento
	}
	return &parquetRows{name: file.String(), file: f, cells: make([][]byte, len(f.Columns))}, nil
}

func (r *parquetRows) names() []string { return r.file.Names() }

func (r *parquetRows) format() text.Format { return text.Format{Delimiter: ',', DecimalMark: '.'} }

func (r *parquetRows) errorf(format string, args ...any) error {
	return fmt.Errorf("%s, row %d: %w", r.name, r.count, fmt.Errorf(format, args...))
}

func (r *parquetRows) close() { r.file.Close() }

// fill reads more rows, if those that the columns hold have been taken.
func (r *parquetRows) fill(wanted []int) {
	for r.row == r.rows && r.err == nil {
		columns := make([]*parquetcols.Column, len(wanted))
		for n, column := range wanted {
			columns[n] = r.file.Columns[column]
		}
		r.row = 0
		r.rows, r.err = r.file.Next(columns)
	}
}

func (r *parquetRows) next(wanted []int) ([][]byte, error) {
	r.fill(wanted)
	if r.err != nil {
		return nil, r.err
	}
	for _, column := range wanted {
		r.cells[column] = appendCell(r.cells[column][:0], r.file.Columns[column], r.row)
	}
	r.row++
	r.count++
	return r.cells, nil
}

func (r *parquetRows) sample(wanted, columns []int) (sample [][]byte) {
	r.fill(wanted)
	for row := r.row; row < r.rows && r.err == nil; row++ {
		for _, column := range columns {
			sample = append(sample, appendCell(nil, r.file.Columns[column], row))
		}
	}
	return sample
}

// appendCell writes a value as a CSV file would have it. A float always has a decimal point or an exponent,
// so that an id or a time that has been through one is known for that.
func appendCell(cell []byte, column *parquetcols.Column, row int) []byte {
	switch {
	case column.Null[row]:
		return cell
	case column.Type == parquetcols.Text:
		return append(cell, column.Texts[row]...)
	case column.Type == parquetcols.Float || column.Type == parquetcols.Decimal:
		number, finite := column.Number(row)
		if !finite {
			return append(cell, "inf"...)
		}
		cell = strconv.AppendInt(cell, number.Mantissa, 10)
		if column.Type == parquetcols.Decimal && number.Exponent == 0 {
			return cell
		}
		return strconv.AppendInt(append(cell, 'e'), int64(number.Exponent), 10)
	}
	return strconv.AppendInt(cell, column.Ints[row], 10)
}

// columnsByKey finds each column by its name as text.Key spells it. Of two with one name the first counts.
func columnsByKey(names []string) map[string]int {
	columns := map[string]int{}
	for column, name := range slices.Backward(names) {
		columns[text.Key([]byte(strings.TrimSpace(name)))] = column
	}
	return columns
}
