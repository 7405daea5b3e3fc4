package databento

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"

	"passiveimpact/internal/input/rows"
	"passiveimpact/internal/input/stamp"
	"passiveimpact/internal/input/text"
)

// field says where one column goes in a record, and how it is read.
type field struct {
	name      string
	column    int
	at, bytes int
	parse     func(cell []byte) (int64, error)
}

// table is a reader of the DBN records that a CSV or Parquet file's rows make. Where the file has a column of
// symbols, a mapping record comes before each instrument's first row, as in a recording of the live feed.
type table struct {
	rows    rows.Source
	columns map[string]int
	cells   cellParser
	depth   int

	fields  []field
	wanted  []int  // the columns that are read; the first is ts_event
	prices  []int  // those of them that hold prices
	missing string // the first column that is needed and not there

	blank  record // what a row's record holds before its fields are set
	symbol int    // the column, or -1
	hasIDs bool
	ids    map[string]uint32 // made up, for a file that has only symbols
	named  map[uint32]string // as the last mapping record said

	count   int64 // rows so far
	typos   typos
	pending bytes.Buffer
	err     error
}

func newTable(name string, rows rows.Source) (*table, error) {
	t := &table{
		rows: rows, columns: columnsByKey(rows.Names()), cells: cellParser{Format: rows.Format()},
		symbol: -1, ids: map[string]uint32{}, named: map[uint32]string{},
	}
	for t.depth < mbpDepth && t.has(fmt.Sprintf("bid_px_%02d", t.depth)) {
		t.depth++
	}
	switch {
	case !t.has("action") && !t.has("order_id") && t.depth <= 1:
		return nil, &schemaError{name, "neither orders nor levels, but definitions, statistics, bars or the like"}
	case t.depth > 1:
		t.bindCommon(typeMBP10, mbp10Bytes, mbp10Layout)
		t.bindLevels()
	case t.depth == 1:
		t.bindCommon(typeMBP1, mbp1Bytes, mbp10Layout)
		t.bindLevels()
	case t.has("order_id") || t.has("channel_id"):
		t.bindCommon(typeMBO, mboBytes, mboLayout)
		t.need("order_id", orderIDAt, 8, t.cells.id)
	default:
		return nil, &schemaError{name, "neither orders nor levels, but trades, bars or the like"}
	}
	t.hasIDs = t.has("instrument_id")
	if t.has("symbol") {
		t.symbol = t.columns["symbol"]
		t.wanted = append(t.wanted, t.symbol)
	}
	if t.hasIDs || t.symbol < 0 {
		t.need("instrument_id", instrumentAt, 4, t.cells.whole(32))
	}
	if t.missing != "" {
		return nil, fmt.Errorf("%s has no column %s: save it with all of Databento's columns", name, t.missing)
	}
	times := rows.Sample(t.wanted, t.wanted[:1])
	countsTimes := len(times) > 0 && text.IsNumber(times[0]) && rows.TimeForm(t.wanted[0]) == stamp.Written
	t.cells.judgePrices(rows.Sample(t.wanted, t.prices), countsTimes)
	return t, nil
}

func (t *table) has(name string) bool {
	_, found := t.columns[text.Key([]byte(name))]
	return found
}

func (t *table) need(name string, at, bytes int, parse func([]byte) (int64, error)) {
	column, found := t.columns[text.Key([]byte(name))]
	if found {
		t.fields = append(t.fields, field{name, column, at, bytes, parse})
		t.wanted = append(t.wanted, column)
	} else if t.missing == "" {
		t.missing = name
	}
}

func (t *table) needPrice(name string, at int) {
	t.need(name, at, 8, t.cells.price)
	t.prices = append(t.prices, t.columns[text.Key([]byte(name))])
}

func (t *table) bindCommon(kind byte, bytes int, at layout) {
	t.blank = make(record, bytes)
	t.blank[0] = byte(bytes / 4)
	t.blank[1] = kind
	t.need("ts_event", eventTimeAt, 8, t.cells.time)
	t.need("action", at.action, 1, letter)
	t.need("side", at.side, 1, letter)
	t.needPrice("price", at.price)
	t.need("size", at.size, 4, t.cells.size)
	if t.has("ts_recv") {
		t.need("ts_recv", at.receiveTime, 8, t.cells.time)
	}
	if t.has("flags") {
		t.need("flags", at.flags, 1, t.cells.whole(8))
	}
	if t.has("publisher_id") {
		t.need("publisher_id", publisherAt, 2, t.cells.whole(16))
	}
}

func (t *table) bindLevels() {
	for depth := range t.depth {
		at := levelsAt + depth*levelBytes
		for n, side := range []string{"bid", "ask"} {
			t.needPrice(fmt.Sprintf("%s_px_%02d", side, depth), at+8*n)
			t.need(fmt.Sprintf("%s_sz_%02d", side, depth), at+16+4*n, 4, t.cells.size)
		}
	}
}

// Read implements io.Reader.
func (t *table) Read(p []byte) (int, error) {
	for t.pending.Len() < len(p)/2+1 && t.err == nil {
		t.err = t.encodeRow()
	}
	if t.pending.Len() == 0 {
		return 0, t.err
	}
	return t.pending.Read(p)
}

func (t *table) encodeRow() error {
	cells, err := t.rows.Next(t.wanted)
	if err != nil {
		return err
	}
	t.count++
	var space [mbp10Bytes]byte
	r := record(append(space[:0], t.blank...))
	for n := range t.fields {
		f := &t.fields[n]
		value, err := f.parse(cells[f.column])
		if err != nil {
			err = t.excuse(r, f, t.rows.Errorf("%s %w", f.name, err))
		}
		if err != nil {
			return err
		}
		var word [8]byte
		binary.LittleEndian.PutUint64(word[:], uint64(value))
		copy(r[f.at:], word[:f.bytes])
	}
	if t.symbol >= 0 {
		err = t.name(r, cells[t.symbol])
	}
	t.pending.Write(r)
	return err
}

// typos are the rows of levels in which a level cannot be read.
type typos struct {
	Rows  int64  `json:"rows"`
	First string `json:"first"`
}

// excuse returns the fault in a field, unless that is one of a few in the levels of a book. Each such row stands
// alone, so it is marked as an invalid book. No order's record can be spared, since the book builds on it.
func (t *table) excuse(r record, f *field, fault error) error {
	const fewRows, rowsPerTypo = 10, 1000
	if r.kind() == typeMBO || f.at < levelsAt || t.typos.Rows >= fewRows+t.count/rowsPerTypo {
		return fault
	}
	if !r.unreadable() {
		r[depthAt] = unreadableDepth
		t.typos.Rows++
		t.typos.First = cmp.Or(t.typos.First, fault.Error())
	}
	return nil
}

// madeUpID is set in the numbers that are made up for a file that has none. They mean nothing in another file.
const madeUpID = 1 << 31

// name writes a mapping record, unless the last one for the record's instrument gave the same symbol.
func (t *table) name(r record, symbol []byte) error {
	if len(symbol) >= symbolBytes || len(t.named) > maxTracks {
		return t.rows.Errorf("a symbol may have %d bytes, and a file %d instruments: check the symbol column",
			symbolBytes-1, maxTracks)
	}
	if !t.hasIDs {
		id, known := t.ids[string(symbol)]
		if !known {
			id = madeUpID | uint32(len(t.ids))
			t.ids[string(symbol)] = id
		}
		binary.LittleEndian.PutUint32(r[instrumentAt:], id)
	}
	if len(symbol) == 0 || t.named[r.instrument()] == string(symbol) {
		return nil
	}
	t.named[r.instrument()] = string(symbol)
	var mapping [mappedSymbolAt + symbolBytes]byte
	copy(mapping[:], r[:headerBytes])
	mapping[0] = byte(len(mapping) / 4)
	mapping[1] = typeMapping
	copy(mapping[mappedSymbolAt:], symbol)
	t.pending.Write(mapping[:])
	return nil
}
