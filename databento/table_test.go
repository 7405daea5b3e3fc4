package databento

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"reflect"
	"slices"
	"sort"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed/encode"
	"passiveimpact/internal/feed/feedtest"
	"passiveimpact/internal/input/source"
)

// csvForm is one way of writing the short day as CSV.
type csvForm struct {
	columns   string
	delimiter string
	time      func(ns int64) string
	price     func(nanos int64) string
}

func timeAs(layout string, zone *time.Location) func(int64) string {
	return func(ns int64) string { return time.Unix(0, ns).In(zone).Format(layout) }
}

func integer(value int64) string { return strconv.FormatInt(value, 10) }

func shortest(nanos int64) string { return strconv.FormatFloat(float64(nanos)/1e9, 'f', -1, 64) }

var asDelivered = csvForm{
	columns:   "ts_recv ts_event rtype publisher_id instrument_id action side price size order_id flags symbol",
	delimiter: ",", time: timeAs("2006-01-02T15:04:05.000000000Z", time.UTC),
	price: func(nanos int64) string { return fmt.Sprintf("%.9f", float64(nanos)/1e9) },
}

func csvLines(form csvForm) [][]byte {
	columns := strings.Fields(form.columns)
	lines := [][]byte{[]byte(strings.Replace(strings.Join(columns, form.delimiter), "index", "", 1))}
	for n, r := range shortDay {
		values := map[string]string{
			"index": strconv.Itoa(n), "ts_recv": form.time(r.ReceivedNs), "ts_event": form.time(r.EventNs),
			"rtype": "160", "publisher_id": "1", "instrument_id": "17077", "symbol": "ESH4",
			"action": string(r.Action), "side": string(r.Side), "price": form.price(r.Price),
			"size": integer(int64(r.Size)), "order_id": integer(r.OrderID), "flags": integer(int64(r.Flags)),
		}
		var cells []string
		for _, column := range columns {
			cells = append(cells, values[column])
		}
		lines = append(lines, []byte(strings.Join(cells, form.delimiter)))
	}
	return lines
}

func checkShortDay(t *testing.T, name string, content []byte) {
	t.Helper()
	log := feedtest.Only(t, Vendor{}, feedtest.Save(t, t.TempDir(), name, content), feedtest.WholeDay())
	if log.Text() != shortDayRows || log.Header.Symbol != "ESH4" || log.Rows[1].TimeNs != int64(15*time.Hour)+1 {
		t.Errorf("%s gives %s %s", name, log.Header.Symbol, log.Text())
	}
}

func TestCSVAsUsersSaveIt(t *testing.T) {
	tokyo := time.FixedZone("", 9*3600)
	for name, change := range map[string]func(*csvForm){
		"delivered": func(*csvForm) {},
		"integers": func(f *csvForm) {
			f.time = integer
			f.price = integer
		},
		"pandas": func(f *csvForm) {
			f.columns = "index ts_event " + f.columns
			f.time = timeAs("2006-01-02 15:04:05.999999999-07:00", time.UTC)
			f.price = shortest
		},
		"no-receipt":   func(f *csvForm) { f.columns = strings.TrimPrefix(f.columns, "ts_recv") },
		"only-symbols": func(f *csvForm) { f.columns = strings.Replace(f.columns, "instrument_id", "", 1) },
		"polars":       func(f *csvForm) { f.time = timeAs("2006-01-02T15:04:05.000000000-0700", tokyo) },
		"database":     func(f *csvForm) { f.time = timeAs("2006-01-02 15:04:05.999999999-07", tokyo) },
		"no-zone":      func(f *csvForm) { f.time = timeAs("2006-01-02 15:04:05.999999999", time.UTC) },
		"floats": func(f *csvForm) {
			f.price = func(nanos int64) string { return fmt.Sprint(math.Nextafter(float64(nanos)/1e9, 0)) }
		},
		"european": func(f *csvForm) {
			f.delimiter = ";"
			f.price = func(nanos int64) string { return strings.Replace(shortest(nanos), ".", ",", 1) }
		},
	} {
		form := asDelivered
		change(&form)
		checkShortDay(t, name+".csv", bytes.Join(csvLines(form), []byte("\n")))
	}
	lines := csvLines(asDelivered)
	joined := bytes.Join(slices.Insert(lines, 3, nil, lines[0]), []byte("\r\n"))
	checkShortDay(t, "joined.csv", append([]byte("\ufeff"), joined...))
}

// parquetRow is a row as Databento's Python client saves it, with prices of type P.
type parquetRow[P any] struct {
	EventNs    int64  `parquet:"ts_event,timestamp(nanosecond)"`
	Publisher  uint16 `parquet:"publisher_id"`
	Instrument uint32 `parquet:"instrument_id"`
	Action     string `parquet:"action,dict"`
	Side       string `parquet:"side,dict"`
	Price      P      `parquet:"price"`
	Size       uint32 `parquet:"size"`
	OrderID    uint64 `parquet:"order_id"`
	Flags      uint8  `parquet:"flags"`
	Symbol     string `parquet:"symbol"`
	ReceivedNs int64  `parquet:"ts_recv,timestamp(nanosecond)"`
}

func asParquet[P any](t *testing.T, price func(int64) P) []byte {
	var rows []parquetRow[P]
	for _, r := range shortDay {
		rows = append(rows, parquetRow[P]{
			r.EventNs, r.Publisher, r.Instrument, string(r.Action), string(r.Side), price(r.Price), r.Size,
			uint64(r.OrderID), r.Flags, "ESH4", r.ReceivedNs,
		})
	}
	var file bytes.Buffer
	err := parquet.Write(&file, rows)
	if err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestParquet(t *testing.T) {
	checkShortDay(t, "floats.parquet", asParquet(t, func(nanos int64) float64 { return float64(nanos) / 1e9 }))
	checkShortDay(t, "integers.parquet", asParquet(t, func(nanos int64) int64 { return nanos }))
}

func TestFaultsInCSV(t *testing.T) {
	whole := string(bytes.Join(csvLines(asDelivered), []byte("\n")))
	stamp := asDelivered.time(shortDay[1].EventNs)
	for want, content := range map[string]string{
		"day.csv:8: this row has 8 cells":                  whole[:len(whole)-14],
		`day.csv:3: price "48x0.250000000" is not`:         strings.Replace(whole, "4800.25", "48x0.25", 1),
		`day.csv:3: order_id "6.41278E+12" has lost digit`: strings.Replace(whole, ",3,2,", ",3,6.41278E+12,", 1),
		`day.csv:3: ts_event "00:00.0" is not a time`:      strings.Replace(whole, stamp, "00:00.0", 1),
		"day.csv has no column side":                       strings.Replace(whole, "side", "way", 1),
		"has no publisher_id":                              strings.Replace(whole, "publisher_id", "venue", 1),
		"holds neither orders nor levels":                  "ts_event,open,high,low,close\n",
		"with the book only at the moments of trades": "ts_event,action,side,price,size,bid_px_00,ask_px_00,bid_sz_00,ask_sz_00,symbol\n" +
			"2024-01-08T15:00:00Z,T,B,1.5,1,1.25,1.5,1,1,A\n",
	} {
		got := outcome(t, feedtest.Save(t, t.TempDir(), "day.csv", []byte(content)))
		if !strings.Contains(got, want) {
			t.Errorf("want %q, got\n%s", want, got)
		}
	}
}

func TestUndefinedPrices(t *testing.T) {
	for _, cell := range []string{"", "NaN", integer(encode.NoPrice), "9.223372036854776e+18", "9223372036.854775807"} {
		for _, scaled := range []bool{false, true} {
			parser := cellParser{scaledPrices: scaled}
			parser.DecimalMark = '.'
			price, err := parser.price([]byte(cell))
			if price != noPrice || err != nil {
				t.Errorf("%q gives %d and %v", cell, price, err)
			}
		}
	}
}

func TestATypoInALevelSpoilsOnlyItsBook(t *testing.T) {
	row := func(second int, secondBid string) string {
		return fmt.Sprintf("2024-01-08T15:00:%02d.5Z,2,A,B,10.01,1,10.01,10.02,1,1,%s,10.03,1,1,AAPL\n",
			second, secondBid)
	}
	content := "ts_event,publisher_id,action,side,price,size,bid_px_00,ask_px_00,bid_sz_00,ask_sz_00," +
		"bid_px_01,ask_px_01,bid_sz_01,ask_sz_01,symbol\n" + row(0, "10.00") + row(1, "1 0.00") + row(2, "")
	got := outcome(t, feedtest.Save(t, t.TempDir(), "day.csv", []byte(content)))
	if !strings.HasPrefix(got, "book; badbook; book\n") || !strings.Contains(got, "day.csv:3: bid_px_01") {
		t.Errorf("one typo gives %s", got)
	}
	got = outcome(t, feedtest.Save(t, t.TempDir(), "day.csv", []byte(content+strings.Repeat(row(3, "x"), 20))))
	if strings.Contains(got, "book") {
		t.Errorf("many typos give %s", got)
	}
}

// realTable returns the rows of a folder's one CSV file, each by the names of the columns.
func realTable(t *testing.T, name string) (rows []map[string]string) {
	files, err := source.Find([]string{feedtest.RealData(t, name)})
	if err != nil {
		t.Fatal(err)
	}
	content, err := source.Open(files[0])
	if err != nil {
		t.Fatal(err)
	}
	defer content.Close()
	lines, err := csv.NewReader(content).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range lines[1:] {
		row := map[string]string{}
		for n, cell := range line {
			row[lines[0][n]] = cell
		}
		rows = append(rows, row)
	}
	return rows
}

func bookOfRow(row map[string]string) event.Sides {
	sides := event.EmptySides(mbpDepth)
	for side, name := range []string{book.Buy: "bid", book.Sell: "ask"} {
		for d := range mbpDepth {
			price, _ := strconv.ParseFloat(row[fmt.Sprintf("%s_px_%02d", name, d)], 64)
			size, _ := strconv.ParseInt(row[fmt.Sprintf("%s_sz_%02d", name, d)], 10, 64)
			if size > 0 {
				sides[side][d] = book.Level{PriceTicks: int64(math.Round(100 * price)), Size: size}
			}
		}
	}
	return sides
}

func TestRealOrdersMakeTheRealLevels(t *testing.T) {
	lastRecord := map[string]int64{} // of each sequence number
	for n, row := range realTable(t, "arl-mbo") {
		lastRecord[row["sequence"]] = int64(n + 1)
	}
	want := map[string]event.Sides{}
	for _, row := range realTable(t, "arl-levels") {
		want[row["sequence"]] = bookOfRow(row)
	}
	log := feedtest.Only(t, Vendor{}, feedtest.RealData(t, "arl-mbo"), feedtest.WholeDay())
	for sequence, levels := range want {
		rowsUpToIt := sort.Search(len(log.Rows), func(n int) bool { return log.Rows[n].Line > lastRecord[sequence] })
		got := event.EmptySides(mbpDepth)
		if rowsUpToIt > 0 {
			got = log.Rows[rowsUpToIt-1].Book
		}
		if !reflect.DeepEqual(got, levels) {
			t.Fatalf("after sequence %s the book is\n%v\nwant\n%v", sequence, got, levels)
		}
	}
	if len(want) < 3000 || log.Notes.Findings.Has("incomplete-book") {
		t.Errorf("%d books were compared, and the findings are %v", len(want), log.Notes.Findings)
	}
}
