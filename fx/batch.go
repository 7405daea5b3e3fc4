package fx

import (
	"slices"
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"passiveimpact/book"
)

// The columns of a batch, which holds successive rows of one RIC and day.
const (
	timeColumn    = iota // since midnight UTC
	lineColumn           // counted from the start of the chunk
	tagColumn            // depth: a bookState; trades: an aggressor
	amountsColumn        // depth: price and size of each bid level, then of each ask level; trades: the price
)

func batchSchema(l *layout) *arrow.Schema {
	tag, amounts, width := "aggressor", "price", 1
	if l.report == depthReport {
		tag, amounts, width = "state", "levels", len(l.levelColumns)
	}
	return arrow.NewSchema([]arrow.Field{
		timeColumn:    {Name: "time", Type: arrow.FixedWidthTypes.Time64ns},
		lineColumn:    {Name: "line", Type: arrow.PrimitiveTypes.Int32},
		tagColumn:     {Name: tag, Type: arrow.PrimitiveTypes.Uint8},
		amountsColumn: {Name: amounts, Type: arrow.FixedSizeListOfNonNullable(int32(width), arrow.PrimitiveTypes.Int64)},
	}, nil)
}

// columns are the buffers behind a batch. They are reused from chunk to chunk.
type columns struct {
	times   []arrow.Time64
	lines   []int32
	tags    []uint8
	amounts []int64
}

func (c *columns) reset() {
	c.times, c.lines, c.tags, c.amounts = c.times[:0], c.lines[:0], c.tags[:0], c.amounts[:0]
}

// room returns the place for the next row's amounts, which commit then keeps.
func (c *columns) room(width int) []int64 {
	n := len(c.amounts)
	if n+width > cap(c.amounts) {
		c.amounts = slices.Grow(c.amounts, n+width)
	}
	return c.amounts[n : n+width]
}

func (c *columns) commit(timeNs int64, line int, tag uint8, width int) {
	c.times, c.lines, c.tags = append(c.times, arrow.Time64(timeNs)), append(c.lines, int32(line)), append(c.tags, tag)
	c.amounts = c.amounts[:len(c.amounts)+width]
}

// batch wraps the buffers without copying them. It is valid until the next reset.
func (c *columns) batch(schema *arrow.Schema) arrow.Record {
	rows := len(c.times)
	flat := func(kind arrow.DataType, length int, values []byte) arrow.ArrayData {
		return array.NewData(kind, length, []*memory.Buffer{nil, memory.NewBufferBytes(values)}, nil, 0, 0)
	}
	column := func(n int, values []byte) arrow.Array {
		return array.MakeFromData(flat(schema.Field(n).Type, rows, values))
	}
	amounts := []arrow.ArrayData{flat(arrow.PrimitiveTypes.Int64, len(c.amounts), arrow.GetBytes(c.amounts))}
	return array.NewRecord(schema, []arrow.Array{
		timeColumn:    column(timeColumn, arrow.GetBytes(c.times)),
		lineColumn:    column(lineColumn, arrow.GetBytes(c.lines)),
		tagColumn:     column(tagColumn, c.tags),
		amountsColumn: array.MakeFromData(array.NewData(schema.Field(amountsColumn).Type, rows, []*memory.Buffer{nil}, amounts, 0, 0)),
	}, int64(rows))
}

// columnsOf returns the values of a batch.
func columnsOf(batch arrow.Record) columns {
	return columns{
		times:   batch.Column(timeColumn).(*array.Time64).Time64Values(),
		lines:   batch.Column(lineColumn).(*array.Int32).Int32Values(),
		tags:    batch.Column(tagColumn).(*array.Uint8).Uint8Values(),
		amounts: batch.Column(amountsColumn).(*array.FixedSizeList).ListValues().(*array.Int64).Int64Values(),
	}
}

// asLevels views pairs of price and size as levels. Their PriceTicks count price steps, not yet ticks.
func asLevels(amounts []int64) []book.Level {
	return unsafe.Slice((*book.Level)(unsafe.Pointer(unsafe.SliceData(amounts))), len(amounts)/2)
}
