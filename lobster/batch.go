package lobster

import (
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"passiveimpact/book"
)

// The columns of a batch. Row n joins message n to the book after it.
const (
	timeColumn = iota
	kindColumn
	orderIDColumn
	sizeColumn
	priceColumn
	directionColumn
	lineColumn
	editColumn
	levelColumn
	bookColumn
)

const (
	// batchRows keep the columns that every row fills within the processor's cache, beside their text.
	batchRows = 1024
	// maxBatchLevels bounds the book column of a deep file.
	maxBatchLevels = 32 << 10
)

// columns is a typed view of a batch's Arrow buffers.
type columns struct {
	timeNs, orderID, size, price, line []int64
	kind, direction                    []int8
	edit                               []edit
	level                              []book.Level // the one that the edit brought
	books                              []book.Level // depth bids, then depth asks; set only in rewritten rows
	depth                              int
}

// book returns both sides of a rewritten row.
func (c *columns) book(row int) [2][]book.Level {
	levels := c.books[2*row*c.depth:]
	return [2][]book.Level{levels[:c.depth], levels[c.depth : 2*c.depth]}
}

func batchSchema(depth int) *arrow.Schema {
	int64s, int8s := arrow.PrimitiveTypes.Int64, arrow.PrimitiveTypes.Int8
	// Price in ticks and size, for each level.
	levels := func(n int) arrow.DataType { return arrow.FixedSizeListOfNonNullable(int32(2*n), int64s) }
	return arrow.NewSchema([]arrow.Field{
		timeColumn:      {Name: "time_ns", Type: int64s},
		kindColumn:      {Name: "type", Type: int8s},
		orderIDColumn:   {Name: "order_id", Type: int64s},
		sizeColumn:      {Name: "size", Type: int64s},
		priceColumn:     {Name: "price", Type: int64s},
		directionColumn: {Name: "direction", Type: int8s},
		lineColumn:      {Name: "orderbook_line", Type: int64s},
		editColumn:      {Name: "edit", Type: &arrow.FixedSizeBinaryType{ByteWidth: int(unsafe.Sizeof(edit{}))}},
		levelColumn:     {Name: "edited_level", Type: levels(1)},
		bookColumn:      {Name: "rewritten_book", Type: levels(2 * depth)},
	}, nil)
}

// newBatch returns a record whose buffers the reader fills again and again.
func newBatch(depth int) arrow.Record {
	schema := batchSchema(depth)
	rows := min(batchRows, maxBatchLevels/(2*depth))
	arrays := make([]arrow.Array, schema.NumFields())
	for n, field := range schema.Fields() {
		arrays[n] = array.MakeFromData(newData(field.Type, rows))
	}
	return array.NewRecord(schema, arrays, int64(rows))
}

func newData(t arrow.DataType, rows int) arrow.ArrayData {
	if list, ok := t.(*arrow.FixedSizeListType); ok {
		values := newData(list.Elem(), rows*int(list.Len()))
		return array.NewData(t, rows, []*memory.Buffer{nil}, []arrow.ArrayData{values}, 0, 0)
	}
	values := memory.NewBufferBytes(memory.DefaultAllocator.Allocate(rows * t.(arrow.FixedWidthDataType).Bytes()))
	return array.NewData(t, rows, []*memory.Buffer{nil, values}, nil, 0, 0)
}

// view returns the columns of a batch without copying them.
func view(batch arrow.Record) columns {
	rows := int(batch.NumRows())
	int64s := func(n int) []int64 { return batch.Column(n).(*array.Int64).Int64Values() }
	int8s := func(n int) []int8 { return batch.Column(n).(*array.Int8).Int8Values() }
	levels := func(n int) arrow.ArrayData { return batch.Column(n).Data().Children()[0] }
	depth := int(batch.Column(bookColumn).DataType().(*arrow.FixedSizeListType).Len()) / 4
	return columns{
		timeNs: int64s(timeColumn), orderID: int64s(orderIDColumn), size: int64s(sizeColumn),
		price: int64s(priceColumn), line: int64s(lineColumn),
		kind: int8s(kindColumn), direction: int8s(directionColumn),
		edit:  structs[edit](batch.Column(editColumn).Data(), rows),
		level: structs[book.Level](levels(levelColumn), rows),
		books: structs[book.Level](levels(bookColumn), 2*rows*depth),
		depth: depth,
	}
}

// structs reads values, which must start at their buffer's start, as n structs of the same layout.
func structs[T book.Level | edit](values arrow.ArrayData, n int) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(values.Buffers()[1].Bytes()))), n)
}
