package fx

import (
	"bytes"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
)

// localBook is a row as pandas saves it: its times have no zone.
type localBook struct {
	RIC      string    `parquet:"#RIC"`
	Stamp    time.Time `parquet:"STAMP,timestamp(microsecond:local)"`
	Date     int32     `parquet:"DATE,date"`
	Clock    int64     `parquet:"CLOCK,time(microsecond)"`
	Offset   float64   `parquet:"GMT Offset"`
	BidPrice float64   `parquet:"L1-BidPrice"`
	BidSize  int64     `parquet:"L1-BidSize"`
	AskPrice float32   `parquet:"L1-AskPrice"`
	AskSize  float64   `parquet:"L1-AskSize"`
}

// localParquet holds booksOfSize("GBP=", "5") on a clock that is ahead of UTC. Its time columns have given names.
func localParquet(t *testing.T, hours float64, stamp, date, clock string) string {
	names := map[string]string{"STAMP": stamp, "DATE": date, "CLOCK": clock}
	typed := parquet.SchemaOf(localBook{})
	group := parquet.Group{}
	for _, field := range typed.Fields() {
		name, isTime := names[field.Name()]
		if !isTime {
			name = field.Name()
		}
		names[field.Name()] = name
		group[name] = field
	}
	schema := parquet.NewSchema("rows", group)
	var out bytes.Buffer
	w := parquet.NewWriter(&out, schema)
	for n := range 60 {
		at := monday.Time().Add(time.Duration((7+hours)*3600+float64(n)) * time.Second)
		const dayMicroseconds = dayNs / 1000
		date, clock := int32(at.UnixMicro()/dayMicroseconds), at.UnixMicro()%dayMicroseconds
		values := typed.Deconstruct(nil, localBook{"GBP=", at, date, clock, hours, 1.27, 5, 1.2701, 5})
		row := make(parquet.Row, len(values))
		for column, value := range values {
			leaf, _ := schema.Lookup(names[typed.Fields()[column].Name()])
			row[leaf.ColumnIndex] = value.Level(0, 0, leaf.ColumnIndex)
		}
		_, err := w.WriteRows([]parquet.Row{row})
		must(t, err)
	}
	must(t, w.Close())
	return out.String()
}

func TestParquetTimesWithNoZone(t *testing.T) {
	o := options(DefaultSettings(), "GBPUSD")
	trades := sales("GBP=", "Price", "12,1.27")
	want := mustMeasure(t, files{"d": booksOfSize("GBP=", "5"), "t": trades}, o)
	for _, depth := range []string{
		localParquet(t, 8, "Date-Time[L]", "a", "b"),
		localParquet(t, -9.5, "Date-Time[L]", "a", "b"),
		localParquet(t, -9.5, "a", "Date[L]", "Time[L]"),
		localParquet(t, 0, "Date-Time", "a", "b"),
	} {
		sameRecords(t, mustMeasure(t, files{"d": depth, "t": trades}, o), want)
	}
	_, err := measureDir(t, files{"d": localParquet(t, 8, "Date-Time", "a", "b"), "t": trades}.write(t), o)
	wantError(t, err, "d:1", "could be UTC or local")
}

func TestFilesPartitionedByRIC(t *testing.T) {
	depth, trades := cleanPairs(t)
	o := options(DefaultSettings(), "GBPUSD", "EURNOK")
	want := mustMeasure(t, files{"d": depth, "t": trades}, o)
	for name, c := range map[string]struct {
		folder func(ric string) string
		save   func(csv string) string
	}{
		"Spark": {
			func(ric string) string { return "%23RIC=" + url.QueryEscape(ric) + "/year=2026" },
			func(csv string) string { return parquetOf(t, csv, false) },
		},
		"unescaped CSV": {func(ric string) string { return "ric=" + ric }, strings.Clone},
	} {
		t.Run(name, func(t *testing.T) {
			f := files{"depth/_SUCCESS": ""}
			for kind, csv := range map[string]string{"depth": depth, "trades": trades} {
				header, rows := lines(csv)
				byRIC := map[string][]string{}
				for _, row := range rows {
					ric, rest, _ := strings.Cut(row, ",")
					byRIC[ric] = append(byRIC[ric], rest)
				}
				for ric, rows := range byRIC {
					content := strings.TrimPrefix(header, "#RIC,") + strings.Join(rows, "")
					f[kind+"/"+c.folder(ric)+"/part-0"] = c.save(content)
				}
			}
			sameRecords(t, mustMeasure(t, f, o), want)
		})
	}
}
