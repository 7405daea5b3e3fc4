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
	bidsColumn
	asksColumn
	changedColumn
)

// batchBytes keeps a batch within the processor's second-level cache, beside the text that it is parsed from.
const batchBytes = 192 << 10

// columns is a typed view of a batch's Arrow buffers.
type columns struct {
	timeNs, orderID, size, price, line []int64
	kind, direction                    []int8
	levels                             [2][]book.Level // by side; depth values for each row
	changed                            [][2]change
	depth                              int
}

func batchSchema(depth int) *arrow.Schema {
	int64s, int8s := arrow.PrimitiveTypes.Int64, arrow.PrimitiveTypes.Int8
	// Price in ticks and size, for each level.
	side := arrow.FixedSizeListOfNonNullable(int32(2*depth), int64s)
	return arrow.NewSchema([]arrow.Field{
		timeColumn:      {Name: "time_ns", Type: int64s},
		kindColumn:      {Name: "type", Type: int8s},
		orderIDColumn:   {Name: "order_id", Type: int64s},
		sizeColumn:      {Name: "size", Type: int64s},
		priceColumn:     {Name: "price", Type: int64s},
		directionColumn: {Name: "direction", Type: int8s},
		lineColumn:      {Name: "orderbook_line", Type: int64s},
		bidsColumn:      {Name: "bids", Type: side},
		asksColumn:      {Name: "asks", Type: side},
		changedColumn:   {Name: "changes", Type: arrow.FixedSizeListOfNonNullable(4, arrow.PrimitiveTypes.Int16)},
	}, nil)
}

// newBatch returns a record whose buffers the reader fills again and again.
func newBatch(depth int) arrow.Record {
	schema := batchSchema(depth)
	rows := max(16, batchBytes/(32*depth+50))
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
	depth := int(batch.Column(bidsColumn).DataType().(*arrow.FixedSizeListType).Len()) / 2
	return columns{
		timeNs: int64s(timeColumn), orderID: int64s(orderIDColumn), size: int64s(sizeColumn),
		price: int64s(priceColumn), line: int64s(lineColumn),
		kind: int8s(kindColumn), direction: int8s(directionColumn),
		levels: [2][]book.Level{
			book.Buy:  listValues[book.Level](batch.Column(bidsColumn), rows*depth),
			book.Sell: listValues[book.Level](batch.Column(asksColumn), rows*depth),
		},
		changed: listValues[[2]change](batch.Column(changedColumn), rows),
		depth:   depth,
	}
}

// listValues reads the values of a list column, which must start at its first row, as n structs of the same layout.
func listValues[T book.Level | [2]change](column arrow.Array, n int) []T {
	bytes := column.Data().Children()[0].Buffers()[1].Bytes()
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(bytes))), n)
}
