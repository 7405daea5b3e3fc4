package event

import (
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/apache/arrow/go/v17/arrow"
)

// SchemaVersion is the version of the columns and of the header. It rises when either changes its meaning.
// Version 1 lacks Roll, and its books never share a time.
const SchemaVersion = 2

// The keys of a schema's metadata.
const (
	versionKey = "calibrate.events.version"
	headerKey  = "calibrate.events.header"
	notesKey   = "calibrate.events.notes"
)

// The columns, in the schema's order.
const (
	timeColumn = iota
	kindColumn
	sideColumn
	orderIDColumn
	priceColumn
	sizeColumn
	lineColumn
	changeColumn
	changeSideColumn
	changeLevelColumn
	levelColumn
	bookColumn
)

// levelValues is the length of a level's list: its price in ticks, then its size.
const levelValues = 2

func fields() []arrow.Field {
	types := arrow.PrimitiveTypes
	level := arrow.FixedSizeListOf(levelValues, types.Int64)
	return []arrow.Field{
		timeColumn:        {Name: "time_ns", Type: types.Int64},
		kindColumn:        {Name: "kind", Type: types.Uint8},
		sideColumn:        {Name: "side", Type: types.Uint8},
		orderIDColumn:     {Name: "order_id", Type: types.Int64},
		priceColumn:       {Name: "price_steps", Type: types.Int64},
		sizeColumn:        {Name: "size", Type: types.Int64},
		lineColumn:        {Name: "line", Type: types.Int64},
		changeColumn:      {Name: "change", Type: types.Uint8},
		changeSideColumn:  {Name: "change_side", Type: types.Uint8},
		changeLevelColumn: {Name: "change_level", Type: types.Int16},
		levelColumn:       {Name: "level", Type: level},
		bookColumn:        {Name: "book", Type: arrow.ListOf(level)},
	}
}

// Schema returns the Arrow schema of a symbol-day. Its columns are those of Batch, and the same for every vendor.
// Its metadata has the version and, as JSON, the header, which must be valid. docs/events.md describes both.
func Schema(header Header) (*arrow.Schema, error) {
	err := header.Validate()
	if err != nil {
		return nil, err
	}
	encoded, err := json.Marshal(header)
	if err != nil {
		return nil, err
	}
	version := strconv.Itoa(SchemaVersion)
	metadata := arrow.NewMetadata([]string{versionKey, headerKey}, []string{version, string(encoded)})
	return arrow.NewSchema(fields(), &metadata), nil
}

// HeaderOf returns the header in a schema's metadata.
func HeaderOf(schema *arrow.Schema) (Header, error) {
	version, hasVersion := schema.Metadata().GetValue(versionKey)
	encoded, hasHeader := schema.Metadata().GetValue(headerKey)
	if !hasVersion || !hasHeader {
		return Header{}, fmt.Errorf("the Arrow schema is not one of events: its metadata needs %s and %s",
			versionKey, headerKey)
	}
	if version != "1" && version != strconv.Itoa(SchemaVersion) {
		return Header{}, fmt.Errorf("the events are of version %q, and this release reads versions 1 to %d: use a newer one",
			version, SchemaVersion)
	}
	var header Header
	err := json.Unmarshal([]byte(encoded), &header)
	if err != nil {
		return Header{}, fmt.Errorf("%s: %w", headerKey, err)
	}
	return header, header.Validate()
}
