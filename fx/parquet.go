package fx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/big"
	"os"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/text"
)

const (
	parquetMagic = "PAR1"
	parquetRows  = 256 // read at a time
)

// openParquet returns a Parquet file's rows as CSV, so that one parser gives both forms the same meaning.
func (t *table) openParquet(file source.File, content io.Reader) (io.Reader, error) {
	f, size, err := t.randomAccess(file, content)
	if err != nil {
		return nil, text.Errorf(file.String(), 0, "%w", err)
	}
	p := &parquetText{file: f, size: size}
	t.closers = append(t.closers, p.closeRows)
	return p, nil
}

// randomAccess returns the content as a file, which is a temporary copy unless it lies on disk as it is.
func (t *table) randomAccess(file source.File, content io.Reader) (*os.File, int64, error) {
	if path, ok := file.Plain(); ok {
		f, err := os.Open(path)
		if err != nil {
			return nil, 0, err
		}
		t.closers = append(t.closers, func() { f.Close() })
		magic := make([]byte, len(parquetMagic))
		if _, err := f.ReadAt(magic, 0); err != nil || string(magic) == parquetMagic {
			return f, file.Bytes, err
		}
	}
	f, err := os.CreateTemp("", "calibrate-*.parquet")
	if err != nil {
		return nil, 0, err
	}
	os.Remove(f.Name()) // where an open file can be removed, even a kill leaves nothing behind
	t.closers = append(t.closers, func() { f.Close(); os.Remove(f.Name()) })
	size, err := io.Copy(f, content)
	return f, size, err
}

// parquetText reads a Parquet file as CSV. Nested and repeated columns are left out.
type parquetText struct {
	file io.ReaderAt
	size int64

	groups  []parquet.RowGroup
	rows    parquet.Rows
	left    int64 // the rows that the open group has yet to give
	batch   []parquet.Row
	writers []cellWriter // by column; nil for one that is left out
	text    bytes.Buffer
}

type cellWriter func(line []byte, v parquet.Value) []byte

func (p *parquetText) Read(into []byte) (n int, err error) {
	defer func() {
		if cause := recover(); cause != nil { // the decoder panics on some damage
			err = fmt.Errorf("%v", cause)
		}
		if err != nil && err != io.EOF {
			err = fmt.Errorf("the Parquet file is cut off or corrupt (%w): fetch or export it again", err)
		}
	}()
	for p.text.Len() == 0 && err == nil {
		if p.batch == nil {
			err = p.start()
		} else {
			err = p.fill()
		}
	}
	if err != nil {
		return 0, err
	}
	return p.text.Read(into)
}

func (p *parquetText) start() error {
	f, err := parquet.OpenFile(p.file, p.size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return errors.New(err.Error()) // it may wrap io.EOF, which here is no clean end
	}
	p.groups, p.batch = f.RowGroups(), make([]parquet.Row, parquetRows)
	var names []byte
	for _, path := range f.Schema().Columns() {
		var writer cellWriter
		if leaf, _ := f.Schema().Lookup(path...); len(path) == 1 && leaf.MaxRepetitionLevel == 0 {
			writer = writerOf(leaf.Node.Type())
			names = append(appendText(names, []byte(path[0])), ',')
		}
		p.writers = append(p.writers, writer)
	}
	p.endLine(names)
	return nil
}

func (p *parquetText) endLine(cells []byte) {
	p.text.Write(append(bytes.TrimSuffix(cells, []byte{','}), '\n'))
}

func (p *parquetText) fill() error {
	if p.rows == nil {
		if len(p.groups) == 0 {
			return io.EOF
		}
		p.rows, p.left, p.groups = p.groups[0].Rows(), p.groups[0].NumRows(), p.groups[1:]
	}
	n, err := p.rows.ReadRows(p.batch)
	p.left -= int64(n)
	for _, row := range p.batch[:n] {
		line := p.text.AvailableBuffer()
		for _, v := range row {
			if write := p.writers[v.Column()]; write != nil && v.IsNull() {
				line = append(line, ',')
			} else if write != nil {
				line = append(write(line, v), ',')
			}
		}
		p.endLine(line)
	}
	if err != nil && err != io.EOF || err == nil && n > 0 {
		return err
	}
	if p.closeRows(); p.left != 0 {
		return errors.New("a row group does not have the rows that it claims")
	}
	return nil
}

func (p *parquetText) closeRows() {
	if rows := p.rows; rows != nil {
		p.rows = nil
		rows.Close()
	}
}

func writerOf(kind parquet.Type) cellWriter {
	if logical := kind.LogicalType(); logical != nil {
		switch l := logical.Value.(type) {
		case *format.TimestampType:
			return timeWriter(l.Unit.Value.Duration(), time.RFC3339Nano)
		case *format.TimeType:
			return timeWriter(l.Unit.Value.Duration(), "15:04:05.999999999")
		case *format.DateType:
			return timeWriter(24*time.Hour, time.DateOnly)
		case *format.DecimalType:
			exponent := "e" + strconv.Itoa(int(-l.Scale))
			return func(line []byte, v parquet.Value) []byte { return append(appendUnscaled(line, v), exponent...) }
		}
	}
	switch kind.Kind() {
	case parquet.Int32, parquet.Int64:
		return appendUnscaled
	case parquet.Float:
		return func(line []byte, v parquet.Value) []byte {
			return strconv.AppendFloat(line, float64(v.Float()), 'f', -1, 32)
		}
	case parquet.Double:
		return func(line []byte, v parquet.Value) []byte { return strconv.AppendFloat(line, v.Double(), 'f', -1, 64) }
	case parquet.Int96:
		return appendInt96
	case parquet.ByteArray, parquet.FixedLenByteArray:
		return func(line []byte, v parquet.Value) []byte { return appendText(line, v.ByteArray()) }
	}
	return func(line []byte, v parquet.Value) []byte { return append(line, v.String()...) }
}

func timeWriter(unit time.Duration, layout string) cellWriter {
	return func(line []byte, v parquet.Value) []byte {
		return time.Unix(0, wholeOf(v)*int64(unit)).UTC().AppendFormat(line, layout)
	}
}

func wholeOf(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

// appendInt96 writes the timestamp of Spark and Impala: nanoseconds of the day, then the Julian day.
func appendInt96(line []byte, v parquet.Value) []byte {
	const julianEpoch = 2440588
	words := v.Int96()
	ns := (int64(words[2])-julianEpoch)*dayNs + int64(words[1])<<32 + int64(words[0])
	return time.Unix(0, ns).UTC().AppendFormat(line, time.RFC3339Nano)
}

// appendUnscaled writes an integer, which a decimal may hold as big-endian two's complement.
func appendUnscaled(line []byte, v parquet.Value) []byte {
	if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
		return strconv.AppendInt(line, wholeOf(v), 10)
	}
	digits := v.ByteArray()
	value := new(big.Int).SetBytes(digits)
	if len(digits) > 0 && digits[0] >= 0x80 {
		value.Sub(value, new(big.Int).Lsh(big.NewInt(1), uint(8*len(digits))))
	}
	return value.Append(line, 10)
}

func appendText(line, cell []byte) []byte {
	if !bytes.ContainsAny(cell, "\",;|\t\r\n\x00") {
		return append(line, cell...)
	}
	line = append(line, '"')
	for _, c := range cell {
		if c == '"' {
			line = append(line, c)
		}
		line = append(line, max(c, ' '))
	}
	return append(line, '"')
}
