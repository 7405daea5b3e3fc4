package event_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/google/go-cmp/cmp"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/finding"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var sampleNotes = event.Notes{Corrections: 2, Findings: finding.List{finding.New("odd", finding.Caution, "odd")}}

func writeStream(t testing.TB, rows []event.Row) []byte {
	var stream bytes.Buffer
	w := must(event.NewIPCWriter(&stream, sampleHeader()))
	err := feedRows(w, rows)
	if err == nil {
		err = w.Finish(sampleNotes)
	}
	if err != nil {
		t.Fatal(err)
	}
	return stream.Bytes()
}

func readStream(stream []byte) (*collector, error) {
	r, err := event.NewIPCReader("day.arrows", bytes.NewReader(stream))
	if err != nil {
		return nil, err
	}
	sink, err := event.Feed(r, collect)
	if err != nil {
		return nil, err
	}
	return sink.(*collector), nil
}

func TestIPCRoundTrip(t *testing.T) {
	got := must(readStream(writeStream(t, sampleRows())))
	want := &collector{sampleHeader(), sampleRows(), sampleNotes}
	diff := cmp.Diff(want, got, cmp.AllowUnexported(collector{}))
	if diff != "" {
		t.Error(diff)
	}
}

func TestRecordsShareMemoryAndMayBeSliced(t *testing.T) {
	batch := batchOf(sampleRows())
	record := batch.Record(must(event.Schema(sampleHeader())))
	back := must(event.FromRecord(record.NewSlice(2, 6), sampleHeader()))
	if &back.TimeNs[0] != &batch.TimeNs[2] || &back.Level[0] != &batch.Level[2] || &back.Books[0] != &batch.Books[0] {
		t.Error("a column was copied")
	}
	var got collector
	got.Add(back)
	diff := cmp.Diff(sampleRows()[2:], got.rows)
	if diff != "" {
		t.Error(diff)
	}
}

// foreignStream writes rows as a program that knows only docs/events.md might: with nullable columns in its own order.
func foreignStream(version, rows string) []byte {
	types := arrow.PrimitiveTypes
	level := arrow.FixedSizeListOfField(2, arrow.Field{Name: "element", Type: types.Int64})
	fields := []arrow.Field{
		{Name: "book", Type: arrow.ListOf(level), Nullable: true},
		{Name: "level", Type: level, Nullable: true},
		{Name: "change_level", Type: types.Int16, Nullable: true},
	}
	for name := range strings.FieldsSeq("kind side change change_side") {
		fields = append(fields, arrow.Field{Name: name, Type: types.Uint8, Nullable: true})
	}
	for name := range strings.FieldsSeq("time_ns order_id price_steps size line comment") {
		fields = append(fields, arrow.Field{Name: name, Type: types.Int64, Nullable: true})
	}
	metadata := arrow.MetadataFrom(map[string]string{
		"calibrate.events.version": version,
		"calibrate.events.header": `{"market": "toy", "traits": {"feed": "levels"}, "symbol": "ABC",
			"date": "2026-01-02", "depth": 1, "tick": 0.5, "steps_per_tick": 2, "size_scale": 1}`,
	})
	schema := arrow.NewSchema(fields, &metadata)
	record, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, strings.NewReader(rows))
	var stream bytes.Buffer
	w := ipc.NewWriter(&stream, ipc.WithSchema(schema), ipc.WithZstd())
	w.Write(must(record, err))
	w.Close()
	return stream.Bytes()
}

const foreignRows = `[{"time_ns": 7, "kind": 0, "side": 0, "order_id": 0, "price_steps": 0, "size": 0, "line": 3,
	"change": 4, "change_side": 0, "change_level": 0, "level": [0, 0], "book": [[10, 1], [12, 2]]}]`

func TestAnotherProgramCanSupplyEvents(t *testing.T) {
	got := must(readStream(foreignStream("1", foreignRows)))
	want := []event.Row{{
		TimeNs: 7, Line: 3, Change: event.Rewritten, Bids: []book.Level{level(10, 1)}, Asks: []book.Level{level(12, 2)},
	}}
	diff := cmp.Diff(want, got.rows)
	if diff != "" || got.header.Date.String() != "2026-01-02" || got.header.StepsPerTick != 2 {
		t.Error(got.header, diff)
	}
}

func TestBadStreamsAreRefused(t *testing.T) {
	changed := func(row int, change func(*event.Row)) []byte {
		rows := sampleRows()
		change(&rows[row])
		return writeStream(t, rows)
	}
	for want, stream := range map[string][]byte{
		"no Arrow IPC stream":                   []byte("\x08\x00\x00\x00time,kind\n"),
		`of version "3"`:                        foreignStream("3", foreignRows),
		"column size has nulls":                 foreignStream("1", strings.Replace(foreignRows, `"size": 0,`, "", 1)),
		"column book has nulls":                 foreignStream("1", strings.Replace(foreignRows, "[12, 2]", "null", 1)),
		"day.arrows:3: a feed of levels has no": foreignStream("1", strings.Replace(foreignRows, `"kind": 0`, `"kind": 1`, 1)),
		"abc.log:3: time runs backwards":        changed(2, func(r *event.Row) { r.TimeNs = 9 }),
		"abc.log:2: a book of depth 2 has no":   changed(1, func(r *event.Row) { r.ChangeLevel = 2 }),
		"abc.log:2: a row of kind 1 cannot":     changed(1, func(r *event.Row) { r.Side = event.NoSide }),
		"abc.log:2: the sell side has prices":   changed(1, func(r *event.Row) { r.Level.PriceTicks = 100 }),
		"abc.log:3: change 1 does not fit":      changed(2, func(r *event.Row) { r.Level.PriceTicks = 100 }),
		"abc.log:4: the size is -1":             changed(3, func(r *event.Row) { r.Size = -1 }),
		"abc.log:4: the change is 5":            changed(3, func(r *event.Row) { r.Change = 5 }),
		"abc.log:6: the row's book has 2":       changed(5, func(r *event.Row) { r.Asks = nil }),
	} {
		_, err := readStream(stream)
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestACutStreamLosesNoRowsSilently(t *testing.T) {
	stream := writeStream(t, sampleRows())
	for length := range len(stream) {
		got, err := readStream(stream[:length])
		if err == nil && len(got.rows) != len(sampleRows()) {
			t.Fatalf("the first %d bytes gave %d rows and no error", length, len(got.rows))
		}
	}
}

// Whatever the reader accepts passes the checks that a vendor's own rows must.
func FuzzIPCStream(f *testing.F) {
	sound := writeStream(f, sampleRows())
	f.Add(sound)
	// The schema says that it has 12 columns, and here billions.
	f.Add(bytes.Replace(sound, []byte{12, 0, 0, 0}, []byte{12, 0, 0, 0xf0}, -1))
	f.Fuzz(func(t *testing.T, stream []byte) {
		got, err := readStream(stream)
		if err != nil {
			return
		}
		err = feedRows(event.NewChecker(got.header), got.rows)
		if err != nil {
			t.Error(err)
		}
	})
}

func TestAWrongColumnIsNamed(t *testing.T) {
	record := batchOf(sampleRows()).Record(must(event.Schema(sampleHeader())))
	fields := record.Schema().Fields()
	fields[0].Name, fields[1].Name = fields[1].Name, fields[0].Name
	swapped := array.NewRecord(arrow.NewSchema(fields, nil), record.Columns(), record.NumRows())
	_, err := event.FromRecord(swapped, sampleHeader())
	if !strings.Contains(fmt.Sprint(err), "time_ns has the type uint8, where int64 is needed") {
		t.Errorf("got %v", err)
	}
}
