package rows

import (
	"fmt"
	"io"
	"strconv"

	"passiveimpact/internal/input/parquetcols"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/stamp"
	"passiveimpact/internal/input/text"
)

type parquetRows struct {
	name  string
	file  *parquetcols.File
	cells [][]byte

	row, rows int // of those that the columns now hold
	count     int
	err       error
}

func openParquet(file source.File, content io.Reader) (Source, error) {
	f, err := parquetcols.Open(file, content)
	if err != nil {
		return nil, err
	}
	return &parquetRows{name: file.String(), file: f, cells: make([][]byte, len(f.Columns))}, nil
}

func (r *parquetRows) Names() []string { return r.file.Names() }

func (r *parquetRows) Format() text.Format { return text.Format{Delimiter: ',', DecimalMark: '.'} }

func (r *parquetRows) Line() int { return r.count }

func (r *parquetRows) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s, row %d: %w", r.name, r.count, fmt.Errorf(format, args...))
}

func (r *parquetRows) Close() { r.file.Close() }

func (r *parquetRows) TimeForm(column int) stamp.Form {
	switch r.file.Columns[column].Type {
	case parquetcols.Timestamp:
		return stamp.UTCNanos
	case parquetcols.LocalTimestamp, parquetcols.Date:
		return stamp.LocalNanos
	case parquetcols.TimeOfDay:
		return stamp.NanosOfDay
	}
	return stamp.Written
}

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

func (r *parquetRows) Next(wanted []int) ([][]byte, error) {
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

func (r *parquetRows) Sample(wanted, columns []int) (sample [][]byte) {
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
