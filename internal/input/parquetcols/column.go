package parquetcols

import (
	"errors"
	"io"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"passiveimpact/internal/input/text"
)

// Type says what a column holds, and so which of its slices is filled.
type Type uint8

// The types of column.
const (
	Integer        Type = iota // in Ints; a boolean is 0 or 1, and an unsigned 64-bit integer keeps its bits
	Float                      // in Floats
	Decimal                    // in Decimals
	Text                       // in Texts
	Timestamp                  // in Ints, as nanoseconds from 1970 in UTC
	LocalTimestamp             // likewise, but on a clock that the file does not name
	TimeOfDay                  // in Ints, as nanoseconds from midnight
	Date                       // in Ints, as the nanoseconds from 1970 of its midnight
)

// Column is one column, and its values in the rows that Next last read. They are valid until the following call.
type Column struct {
	Name string
	Type Type
	// Single says that a Float column has 32 bits, and so only about seven digits.
	Single bool

	Null     []bool // a null's value is zero or empty, and so is that of a NaN, which counts as null
	Ints     []int64
	Floats   []float64
	Decimals []text.Number
	Texts    [][]byte

	index    int
	kind     parquet.Kind
	unsigned bool
	unitNs   int64 // of a time; 1 for other integers
	scale    int   // the decimal places of a Decimal

	pages  parquet.Pages
	page   parquet.Page
	reader parquet.ValueReader
	values []parquet.Value
	arena  []byte // behind Texts
}

func newColumn(name string, leaf parquet.LeafColumn) *Column {
	stored := leaf.Node.Type()
	c := &Column{Name: name, index: leaf.ColumnIndex, kind: stored.Kind(), unitNs: 1}
	switch c.kind {
	case parquet.Float, parquet.Double:
		c.Type = Float
		c.Single = c.kind == parquet.Float
	case parquet.ByteArray, parquet.FixedLenByteArray:
		c.Type = Text
	case parquet.Int96:
		c.Type = Timestamp
	}
	if stored.LogicalType() == nil {
		return c
	}
	switch logical := stored.LogicalType().Value.(type) {
	case *format.TimestampType:
		c.Type = LocalTimestamp
		if logical.IsAdjustedToUTC {
			c.Type = Timestamp
		}
		c.unitNs = int64(logical.Unit.Value.Duration())
	case *format.TimeType:
		c.Type = TimeOfDay
		c.unitNs = int64(logical.Unit.Value.Duration())
	case *format.DateType:
		c.Type = Date
		c.unitNs = int64(24 * time.Hour)
	case *format.DecimalType:
		c.Type = Decimal
		c.scale = int(logical.Scale)
	case *format.IntType:
		c.unsigned = !logical.IsSigned
	}
	return c
}

// Number returns a row's value in decimal. A float gives the shortest digits that mean it, as a CSV file of it would
// have. It reports false for a null, an infinity, or text that is no number.
func (c *Column) Number(row int) (n text.Number, ok bool) {
	switch {
	case c.Null[row]:
		return n, false
	case c.Type == Decimal:
		return c.Decimals[row], true
	case c.Type == Text:
		return parseNumber(c.Texts[row])
	case c.Type != Float:
		return text.Number{Mantissa: c.Ints[row]}, true
	}
	value := c.Floats[row]
	if math.Abs(value) < 1<<53 && value == math.Trunc(value) {
		return text.Number{Mantissa: int64(value)}, true
	}
	bits := 64
	if c.Single {
		bits = 32
	}
	var digits [32]byte
	return parseNumber(strconv.AppendFloat(digits[:0], value, 'e', -1, bits))
}

func parseNumber(digits []byte) (text.Number, bool) {
	n, err := text.Format{DecimalMark: '.'}.Number(digits)
	return n, err == nil
}

// read replaces the column's values with the next rows of a group.
func (c *Column) read(group parquet.RowGroup, rows int) error {
	if c.pages == nil {
		c.pages = group.ColumnChunks()[c.index].Pages()
	}
	if c.values == nil {
		c.values = make([]parquet.Value, chunkRows)
	}
	c.Null = c.Null[:0]
	c.Ints = c.Ints[:0]
	c.Floats = c.Floats[:0]
	c.Decimals = c.Decimals[:0]
	c.Texts = c.Texts[:0]
	c.arena = c.arena[:0]
	for len(c.Null) < rows {
		if c.reader == nil {
			err := c.nextPage()
			if err != nil {
				return err
			}
		}
		n, err := c.reader.ReadValues(c.values[:rows-len(c.Null)])
		if err != nil && err != io.EOF {
			return err
		}
		c.add(c.values[:n])
		if err == io.EOF || n == 0 {
			c.reader = nil
		}
	}
	return nil
}

func (c *Column) nextPage() error {
	c.releasePage()
	page, err := c.pages.ReadPage()
	if err == io.EOF {
		return errors.New("a row group does not have the rows that it claims")
	}
	if err != nil {
		return err
	}
	c.page = page
	c.reader = page.Values()
	return nil
}

func (c *Column) releasePage() {
	if c.page != nil {
		parquet.Release(c.page)
	}
	c.page = nil
	c.reader = nil
}

func (c *Column) closePages() {
	c.releasePage()
	if c.pages != nil {
		c.pages.Close()
	}
	c.pages = nil
}

func (c *Column) add(values []parquet.Value) {
	for _, v := range values {
		null := v.IsNull()
		switch c.Type {
		case Float:
			value := c.floatOf(v)
			if math.IsNaN(value) {
				null = true
				value = 0
			}
			c.Floats = append(c.Floats, value)
		case Decimal:
			c.Decimals = append(c.Decimals, c.decimalOf(v))
		case Text:
			start := len(c.arena)
			c.arena = append(c.arena, v.ByteArray()...)
			c.Texts = append(c.Texts, c.arena[start:len(c.arena):len(c.arena)])
		default:
			c.Ints = append(c.Ints, c.integerOf(v)*c.unitNs)
		}
		c.Null = append(c.Null, null)
	}
}

func (c *Column) floatOf(v parquet.Value) float64 {
	if c.Single {
		return float64(v.Float())
	}
	return v.Double()
}

func (c *Column) integerOf(v parquet.Value) int64 {
	switch {
	case c.kind == parquet.Int32 && c.unsigned:
		return int64(v.Uint32())
	case c.kind == parquet.Int32:
		return int64(v.Int32())
	case c.kind == parquet.Int96 && !v.IsNull():
		return int96Ns(v.Int96())
	}
	return v.Int64()
}

// int96Ns reads the timestamp of Spark and Impala: nanoseconds of the day in two words, then the Julian day.
func int96Ns(words [3]uint32) int64 {
	const julianEpoch = 2440588
	days := int64(words[2]) - julianEpoch
	return days*int64(24*time.Hour) + int64(words[1])<<32 + int64(words[0])
}

// decimalOf reads a decimal's digits from an integer, or from big-endian two's complement.
func (c *Column) decimalOf(v parquet.Value) text.Number {
	if c.kind == parquet.Int32 || c.kind == parquet.Int64 {
		return text.Number{Mantissa: c.integerOf(v), Exponent: -c.scale}
	}
	bytes := v.ByteArray()
	var unscaled big.Int
	unscaled.SetBytes(bytes)
	if len(bytes) > 0 && bytes[0] >= 0x80 {
		unscaled.Sub(&unscaled, new(big.Int).Lsh(big.NewInt(1), uint(8*len(bytes))))
	}
	if unscaled.IsInt64() {
		return text.Number{Mantissa: unscaled.Int64(), Exponent: -c.scale}
	}
	n, _ := parseNumber(unscaled.Append(nil, 10))
	n.Exponent -= c.scale
	return n
}
