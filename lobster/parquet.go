package lobster

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"passiveimpact/internal/input/parquetcols"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/text"
)

const dayNs = int64(24 * time.Hour)

// pointFormat reads the cells that a Parquet file holds as text.
var pointFormat = text.Format{Delimiter: ',', DecimalMark: '.'}

// parquetTable is a table, and also its current row. Numbers come straight from the typed columns.
// Only the sample that decides the form, and a cell that is odd, are written as text.
type parquetTable struct {
	fileName string
	file     *parquetcols.File
	columns  []*parquetcols.Column

	chunkRows int
	at        int // the current row in the chunk
	number    int // of the current row in the file, from 1
}

func openParquetTable(file source.File, content io.Reader) (table, error) {
	f, err := parquetcols.Open(file, content)
	if err != nil {
		return nil, err
	}
	isIndex := func(c *parquetcols.Column) bool { return strings.HasPrefix(c.Name, "__index_level_") } // pandas'
	columns := slices.DeleteFunc(slices.Clone(f.Columns), isIndex)
	return &parquetTable{fileName: file.String(), file: f, columns: columns, at: -1}, nil
}

func (t *parquetTable) name() string         { return t.fileName }
func (t *parquetTable) line() int            { return t.number }
func (t *parquetTable) lines() *text.Scanner { return nil }
func (t *parquetTable) close()               { t.file.Close() }
func (t *parquetTable) width() int           { return len(t.columns) }

func (t *parquetTable) readHead() (h *head, err error) {
	t.chunkRows, err = t.file.Next(t.columns)
	if err == io.EOF {
		return nil, text.Errorf(t.fileName, 0, "%w", errNoRows)
	}
	if err != nil {
		return nil, err
	}
	h = &head{name: t.fileName, format: pointFormat, firstLine: 1}
	for _, column := range t.columns {
		h.header = append(h.header, column.Name)
	}
	for at := range min(t.chunkRows, sampleRows) {
		cells := make([][]byte, len(t.columns))
		for n, column := range t.columns {
			cells[n] = cellText(column, at)
		}
		h.rows = append(h.rows, cells)
	}
	return h, nil
}

func (t *parquetTable) next() (_ row, err error) {
	t.at++
	if t.at >= t.chunkRows {
		t.at = 0
		t.chunkRows, err = t.file.Next(t.columns)
		if err != nil {
			return nil, err
		}
	}
	t.number++
	return t, nil
}

func (t *parquetTable) cell(column int) []byte { return cellText(t.columns[column], t.at) }

func (t *parquetTable) whole(column int) (int64, error) {
	c := t.columns[column]
	switch {
	case c.Null[t.at]:
	case c.Type == parquetcols.Integer:
		return c.Ints[t.at], nil
	case c.Type == parquetcols.Float:
		value := c.Floats[t.at]
		if c.Single && losesDigits(value) {
			return 0, errSingleFloat
		}
		if math.Abs(value) < 1<<53 && value == math.Trunc(value) {
			return int64(value), nil
		}
	}
	return pointFormat.Whole(t.cell(column))
}

// losesDigits reports whether a 32-bit float is too large to tell whole numbers apart. The price of an empty level,
// which rounds to 1e10, needs no more digits.
func losesDigits(value float64) bool {
	return math.Abs(value) >= 1<<24 && math.Abs(value) != dummyPrice+1
}

var errSingleFloat = remedied{errors.New("32-bit floats cannot hold its digits: " +
	"save LOBSTER's own file again, in 64 bits")}

func (t *parquetTable) timeNs(column int) (int64, error) {
	c := t.columns[column]
	switch {
	case c.Null[t.at]:
	case c.Single:
		return 0, errSingleFloat
	case c.Type == parquetcols.Float:
		// A float is within a hundredth of a nanosecond of the time that it was read from, on either side.
		ns := math.Round(c.Floats[t.at] * 1e9)
		if 0 <= ns && ns <= float64(dayNs) {
			return int64(ns), nil
		}
	case c.Type == parquetcols.TimeOfDay, c.Type == parquetcols.LocalTimestamp:
		return (c.Ints[t.at]%dayNs + dayNs) % dayNs, nil
	case c.Type == parquetcols.Timestamp:
		return 0, remedied{fmt.Errorf("%s is marked as UTC, and may or may not be the exchange's time: "+
			"save the times as seconds after midnight, or as timestamps with no zone", t.cell(column))}
	}
	return parseTime(pointFormat, t.cell(column))
}

// cellText writes a value as a CSV file would have it.
func cellText(c *parquetcols.Column, at int) []byte {
	if c.Null[at] {
		return nil
	}
	switch c.Type {
	case parquetcols.Integer:
		return strconv.AppendInt(nil, c.Ints[at], 10)
	case parquetcols.Float:
		return strconv.AppendFloat(nil, c.Floats[at], 'f', -1, 64)
	case parquetcols.Decimal:
		return fmt.Appendf(nil, "%de%d", c.Decimals[at].Mantissa, c.Decimals[at].Exponent)
	case parquetcols.Text:
		return slices.Clone(c.Texts[at])
	}
	return time.Unix(0, c.Ints[at]).UTC().AppendFormat(nil, "2006-01-02 15:04:05.999999999")
}
