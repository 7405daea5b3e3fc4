package event

import (
	"errors"
	"fmt"
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"passiveimpact/book"
)

// Record returns the batch as an Arrow record of a schema from Schema. The two share their memory.
func (b *Batch) Record(schema *arrow.Schema) arrow.Record {
	columns := []arrow.ArrayData{
		timeColumn:        valuesData(schema, timeColumn, b.TimeNs),
		kindColumn:        valuesData(schema, kindColumn, b.Kind),
		sideColumn:        valuesData(schema, sideColumn, b.Side),
		orderIDColumn:     valuesData(schema, orderIDColumn, b.OrderID),
		priceColumn:       valuesData(schema, priceColumn, b.Price),
		sizeColumn:        valuesData(schema, sizeColumn, b.Size),
		lineColumn:        valuesData(schema, lineColumn, b.Line),
		changeColumn:      valuesData(schema, changeColumn, b.Change),
		changeSideColumn:  valuesData(schema, changeSideColumn, b.ChangeSide),
		changeLevelColumn: valuesData(schema, changeLevelColumn, b.ChangeLevel),
		levelColumn:       levelsData(schema, b.Level),
		bookColumn: newData(schema.Field(bookColumn).Type, b.Len(), buffersOf(b.BookOffset),
			levelsData(schema, b.Books)),
	}
	arrays := make([]arrow.Array, len(columns))
	for n, data := range columns {
		arrays[n] = array.MakeFromData(data)
	}
	return array.NewRecord(schema, arrays, int64(b.Len()))
}

// plain types have no pointers and no padding, so their memory is that of an Arrow buffer.
type plain interface {
	~uint8 | int16 | int32 | int64 | book.Level
}

// recast returns the same memory as a slice of another type. It is what spares copying each batch.
func recast[To, From plain](values []From) []To {
	var from From
	var to To
	length := len(values) * int(unsafe.Sizeof(from)) / int(unsafe.Sizeof(to))
	if length == 0 {
		return nil
	}
	return unsafe.Slice((*To)(unsafe.Pointer(&values[0])), length)
}

// buffersOf returns an array's buffers: none for its nulls, and one for its values.
func buffersOf[T plain](values []T) []*memory.Buffer {
	return []*memory.Buffer{nil, memory.NewBufferBytes(recast[byte](values))}
}

func newData(t arrow.DataType, length int, buffers []*memory.Buffer, children ...arrow.ArrayData) arrow.ArrayData {
	const nulls, offset = 0, 0
	return array.NewData(t, length, buffers, children, nulls, offset)
}

func valuesData[T plain](schema *arrow.Schema, column int, values []T) arrow.ArrayData {
	return newData(schema.Field(column).Type, len(values), buffersOf(values))
}

func levelsData(schema *arrow.Schema, levels []book.Level) arrow.ArrayData {
	values := newData(arrow.PrimitiveTypes.Int64, levelValues*len(levels), buffersOf(levels))
	return newData(schema.Field(levelColumn).Type, len(levels), []*memory.Buffer{nil}, values)
}

// FromRecord returns a batch that shares a record's memory. It finds the columns by name, and refuses a wrong type,
// a null, or a row that a sink could not take from a day with this header. Whether rows follow from those of earlier
// batches is for a Checker to say.
func FromRecord(record arrow.Record, header Header) (*Batch, error) {
	var columns []arrow.ArrayData
	for _, field := range fields() {
		found := record.Schema().FieldIndices(field.Name)
		if len(found) != 1 {
			return nil, fmt.Errorf("the events need one column named %s, and have %d", field.Name, len(found))
		}
		data := record.Column(found[0]).Data()
		err := checkData(data, field.Type, int(record.NumRows()))
		if err != nil {
			return nil, fmt.Errorf("the events' column %s %w", field.Name, err)
		}
		columns = append(columns, data)
	}
	if record.NumRows() == 0 {
		return new(Batch), nil
	}
	books := columns[bookColumn]
	b := &Batch{
		TimeNs:      valuesOf[int64](columns[timeColumn]),
		Kind:        valuesOf[Kind](columns[kindColumn]),
		Side:        valuesOf[book.Side](columns[sideColumn]),
		OrderID:     valuesOf[int64](columns[orderIDColumn]),
		Price:       valuesOf[int64](columns[priceColumn]),
		Size:        valuesOf[int64](columns[sizeColumn]),
		Line:        valuesOf[int64](columns[lineColumn]),
		Change:      valuesOf[Change](columns[changeColumn]),
		ChangeSide:  valuesOf[book.Side](columns[changeSideColumn]),
		ChangeLevel: valuesOf[int16](columns[changeLevelColumn]),
		Level:       levelsOf(columns[levelColumn]),
		Books:       levelsOf(books.Children()[0]),
		BookOffset:  recast[int32](bytesOf(books))[books.Offset():][:books.Len()+1],
	}
	for n := range b.Len() {
		err := checkRow(b, n, header)
		if err != nil {
			return nil, rowError(header, b.Line[n], err)
		}
	}
	return b, nil
}

// checkData returns an error, which goes on from a column's name, unless data has this many values of a type.
func checkData(data arrow.ArrayData, want arrow.DataType, length int) error {
	if !arrow.TypeEqual(anonymous(data.DataType()), want) {
		return fmt.Errorf("has the type %s, where %s is needed", data.DataType(), want)
	}
	end := data.Offset() + data.Len()
	// Where a writer left the nulls uncounted, Arrow counts them in a bitmap whose length it takes on trust.
	if bitmap := data.Buffers()[0]; data.NullN() < 0 && bitmap != nil && 8*bitmap.Len() < end || data.Len() < 0 {
		return errors.New("is cut off")
	}
	if array.MakeFromData(data).NullN() > 0 {
		return errors.New("has nulls: write 0 where a value means nothing")
	}
	var enough bool
	switch t := want.(type) {
	case *arrow.FixedSizeListType:
		enough = data.Children()[0].Len() >= levelValues*end
	case *arrow.ListType:
		enough = end == 0 || len(recast[int32](bytesOf(data))) > end
	case arrow.FixedWidthDataType:
		enough = len(bytesOf(data)) >= end*t.Bytes()
	}
	if !enough || data.Len() != length {
		return errors.New("is cut off")
	}
	list, isList := want.(arrow.ListLikeType)
	if isList {
		return checkData(data.Children()[0], list.Elem(), data.Children()[0].Len())
	}
	return nil
}

// anonymous returns a type without the names and the nullability of its lists' items, which programs choose freely.
func anonymous(t arrow.DataType) arrow.DataType {
	switch list := t.(type) {
	case *arrow.FixedSizeListType:
		return arrow.FixedSizeListOf(list.Len(), anonymous(list.Elem()))
	case *arrow.ListType:
		return arrow.ListOf(anonymous(list.Elem()))
	}
	return t
}

func bytesOf(data arrow.ArrayData) []byte {
	values := data.Buffers()[1]
	if values == nil {
		return nil
	}
	return values.Bytes()
}

func valuesOf[T plain](data arrow.ArrayData) []T {
	return recast[T](bytesOf(data))[data.Offset():][:data.Len()]
}

func levelsOf(data arrow.ArrayData) []book.Level {
	return recast[book.Level](valuesOf[int64](data.Children()[0]))[data.Offset():][:data.Len()]
}
