package fx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"passiveimpact/internal/input/format"
	"passiveimpact/internal/input/parquetcols"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/stamp"
	"passiveimpact/internal/input/text"
)

// openParquet reads a Parquet file's columns and its first rows, which are numbered from 1.
// Unless it is to read amounts, only the columns that place a row are decoded.
func (r *reportFile) openParquet(file source.File, content io.Reader, amounts bool) error {
	opened, err := parquetcols.Open(file, content)
	if err != nil {
		return err
	}
	r.closers = append(r.closers, opened.Close)
	err = r.setHeader(headerOf(opened.Names()), partitionRIC(file))
	if errors.Is(err, errNotHeader) {
		return errForeign
	}
	if err != nil {
		return text.Errorf(file.String(), 0, "%w", err)
	}
	rows := newParquetRows(opened, r.layout, file.Bytes, amounts)
	r.chunks = rows
	r.dateCells = rows.dateCells
	rows.decode()
	if rows.count > 0 {
		r.firstDate = slices.Clone(rows.text(r.layout.dateColumn()))
		r.layout.format.DecimalMark = rows.decimalMark()
	}
	return nil
}

// headerOf writes the names of columns as a line of CSV, which is how an index keeps them.
func headerOf(names []string) header {
	for n, name := range names {
		names[n] = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return header{Line: strings.Join(names, ","), Format: text.Format{Delimiter: ',', DecimalMark: '.'}}
}

// parquetRows is the chunker of a Parquet file, and the cells of its current row.
type parquetRows struct {
	*layout
	file     *parquetcols.File
	decoded  []*parquetcols.Column
	rowBytes int64 // what a row counts for in progress

	count, row int
	err        error // of the last decoding

	texts   []lastText   // by column
	singles []lastSingle // by column
}

// Successive rows mostly repeat a date, an offset or a price, so the last slow conversion of each column is kept.
type (
	lastText struct {
		whole int64
		float float64
		text  []byte
	}
	lastSingle struct {
		float  float64
		amount int64
	}
)

func newParquetRows(file *parquetcols.File, l *layout, bytes int64, amounts bool) *parquetRows {
	r := &parquetRows{
		layout:   l,
		file:     file,
		rowBytes: max(bytes/max(file.Rows, 1), 1),
		texts:    make([]lastText, len(file.Columns)),
		singles:  make([]lastSingle, len(file.Columns)),
	}
	columns := l.keyColumns()
	if amounts {
		columns = l.usedColumns()
	}
	for _, column := range append(columns, l.domain) {
		if column != absent {
			r.decoded = append(r.decoded, file.Columns[column])
		}
	}
	return r
}

func (r *parquetRows) decode() {
	r.row = 0
	r.count = 0
	if r.err == nil {
		r.count, r.err = r.file.Next(r.decoded)
	}
}

// decimalMark looks at the first prices, in case they are text with decimal commas.
func (r *parquetRows) decimalMark() byte {
	price := r.price
	if r.report == depthReport {
		price = r.levelColumns[0]
	}
	for _, cell := range r.file.Columns[price].Texts {
		if bytes.Contains(cell, []byte{','}) && !bytes.Contains(cell, []byte{'.'}) {
			return ','
		}
	}
	return '.'
}

func (r *parquetRows) dateCells(yield func([]byte) bool) {
	for ; r.count > 0; r.decode() {
		for r.row = range r.count {
			if !yield(r.text(r.dateColumn())) {
				return
			}
		}
	}
}

// claim does all the work, since the columns are decoded into one set of buffers.
func (r *parquetRows) claim(p *parser) error {
	if r.count == 0 {
		return r.err
	}
	p.startChunk()
	for r.row = range r.count {
		r.addRow(p)
	}
	r.decode()
	return nil
}

func (r *parquetRows) parse(*parser) error { return nil }

func (r *parquetRows) addRow(p *parser) {
	ric, timeNs, err := r.key(&p.keys)
	if err != nil {
		p.addStray(ric, err)
		return
	}
	rows := p.rowsOf(ric, timeNs, 0)
	timeNs -= rows.midnightNs
	p.lines++
	rows.Rows++
	rows.Bytes += r.rowBytes
	rows.LastLine = p.lines
	rows.FirstNs = min(rows.FirstNs, timeNs)
	rows.LastNs = max(rows.LastNs, timeNs)
	if !rows.needsCells() {
		return
	}
	err = rows.addRow(r.layout, r, p.lines, timeNs)
	if err != nil {
		rows.fault = rowFault{line: p.lines, err: err}
	}
}

func (r *parquetRows) key(keys *keyReader) (*knownRIC, int64, error) {
	name := r.partitionRIC
	if r.ric != absent {
		name = r.text(r.ric)
	}
	if r.file.Columns[r.time].Null[r.row] && (r.ric == absent || len(name) == 0) {
		return nil, 0, errNoRow
	}
	ric, err := keys.lookUp(name)
	if err != nil {
		return nil, 0, err
	}
	ric.generated = is(r.text(r.domain), format.GeneratedDomain)
	timeNs, err := r.utcNs()
	return ric, timeNs, err
}

// utcNs returns the row's time since 1970. A timestamp that is not adjusted to UTC is read as text with no zone is.
func (r *parquetRows) utcNs() (int64, error) {
	column := r.file.Columns[r.time]
	isClock := column.Type == parquetcols.TimeOfDay && r.date != absent
	isStamp := column.Type == parquetcols.Timestamp || column.Type == parquetcols.LocalTimestamp
	if !isClock && !isStamp || column.Null[r.row] {
		return r.stampOf(r.text(r.dateColumn()), r.text(r.time), r.text(r.offset))
	}
	ns := column.Ints[r.row]
	if isClock {
		midnightNs, _, err := r.midnightOf(r.text(r.date))
		if err != nil {
			return 0, err
		}
		ns += midnightNs
	}
	if ns < earliestNs || ns >= latestNs {
		return 0, fmt.Errorf("the time %s is not between %d and %d: check the column's unit",
			stampText(ns), stamp.FirstYear, stamp.LastYear)
	}
	if column.Type == parquetcols.Timestamp {
		return ns, nil
	}
	offset, err := r.zoneOffset(nil, r.text(r.offset))
	if err != nil {
		return 0, fmt.Errorf("the time %s %w", stampText(ns), err)
	}
	return ns - int64(offset), nil
}

var (
	earliestNs = time.Date(stamp.FirstYear, 1, 1, 0, 0, 0, 0, time.UTC).UnixNano()
	latestNs   = time.Date(stamp.LastYear+1, 1, 1, 0, 0, 0, 0, time.UTC).UnixNano()
)

func stampText(ns int64) string {
	return time.Unix(0, ns).UTC().Format("2006-01-02 15:04:05.999999999")
}

// text returns a cell of text. A date or a number is written out, which only the rarely changing keys need.
func (r *parquetRows) text(index int) []byte {
	if index == absent || r.file.Columns[index].Null[r.row] {
		return nil
	}
	column := r.file.Columns[index]
	var now lastText
	switch column.Type {
	case parquetcols.Text:
		return text.Trim(column.Texts[r.row])
	case parquetcols.Float:
		now.float = column.Floats[r.row]
	case parquetcols.Decimal:
		now.float = column.Decimals[r.row].Float()
	default:
		now.whole = column.Ints[r.row]
	}
	last := &r.texts[index]
	if last.text == nil || last.whole != now.whole || last.float != now.float {
		now.text = now.write(last.text[:0], column.Type)
		*last = now
	}
	return last.text
}

func (t lastText) write(to []byte, kind parquetcols.Type) []byte {
	switch kind {
	case parquetcols.Float, parquetcols.Decimal:
		return strconv.AppendFloat(to, t.float, 'f', -1, 64)
	case parquetcols.Date, parquetcols.Timestamp, parquetcols.LocalTimestamp:
		return append(to, stampText(t.whole)...)
	}
	return strconv.AppendInt(to, t.whole, 10)
}

// exactFloats bounds the amounts that rounding a product of floats gets right.
const exactFloats = 1 << 48

func (r *parquetRows) amount(index int, kind amountKind) (int64, error) {
	column := r.file.Columns[index]
	switch {
	case column.Null[r.row]:
		return blank, nil
	case column.Type == parquetcols.Text:
		return kind.parse(r.format, r.text(index))
	case column.Type == parquetcols.Float && column.Single:
		return r.singleAmount(index, kind)
	case column.Type == parquetcols.Float:
		steps := column.Floats[r.row] * math.Pow10(kind.places)
		if steps >= 0 && steps < exactFloats {
			return int64(steps + 0.5), nil
		}
	}
	return r.exactAmount(index, kind)
}

// singleAmount reads a 32-bit float as the shortest decimal that means it: 1.2731, not 1.273100019.
func (r *parquetRows) singleAmount(index int, kind amountKind) (int64, error) {
	value := r.file.Columns[index].Floats[r.row]
	last := &r.singles[index]
	if value != last.float {
		amount, err := r.exactAmount(index, kind)
		if err != nil {
			return 0, err
		}
		*last = lastSingle{value, amount}
	}
	return last.amount, nil
}

func (r *parquetRows) exactAmount(index int, kind amountKind) (int64, error) {
	number, finite := r.file.Columns[index].Number(r.row)
	amount, err := kind.of(number)
	if !finite {
		err = kind.tooLarge()
	}
	if err != nil {
		return 0, fmt.Errorf("%s %w", text.Quote(r.text(index)), err)
	}
	return amount, nil
}
