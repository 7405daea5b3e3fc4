package blotter

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/parquet-go/parquet-go"

	"passiveimpact/finding"
	"passiveimpact/internal/input/stamp"
)

const at = "2026-01-30 10:00:00"

var bothFills = []string{"buy 1200 10.5", "sell 7 10.25"}

func TestTables(t *testing.T) {
	for name, content := range map[string]string{
		"plain":        "time,symbol,side,price,size\n@,ABC,buy,10.5,1200\n@,ABC,sell,10.25,7\n",
		"a broker's":   "Ticker,Side,Qty,Px,Timestamp\nABC,BOT,\"1,200\",10.5,@\nABC,SLD,7,10.25,@\n",
		"signed":       "time,symbol,price,size\n@,ABC,10.5,1200\n@,ABC,10.25,-7\n",
		"continental":  "\uFEFFtime;symbol;side;price;size\r\n@;ABC;B;10,5;1200\r\n@;ABC;SS;10,25;7\r\n",
		"vague sides":  "time,symbol,Transaction Type,price,size\n@,ABC,Buy to Cover,10.5,1200\n@,ABC,SELL_SHORT,10.25,7\n",
		"float sides":  "time,symbol,side,price,size\n@,ABC,1.0,10.5,1200.0\n@,ABC,-1.0,10.25,7.0\n",
		"a statement":  "time,symbol,side,price,size,note\n@,ABC,B,$10.50,1200,\"two\nlines\"\n@,ABC,S,$10.25,(7),\nTotal,,,,1193,\n",
		"statuses":     "time,symbol,side,price,size,status\n@,ABC,B,10.5,1200,Filled\n@,ABC,B,9,5,Rejected\n@,ABC,S,10.25,7,Filled\n",
		"filled sizes": "time,symbol,side,price,qty,filled qty\n@,ABC,B,10.5,5000,1200\n@,ABC,S,10.25,100,7\n",
		"a repeat":     "time,symbol,side,price,size,exec id\n@,ABC,B,10.5,1200,1\n@,ABC,S,10.25,7,1\n@,ABC,B,10.5,1200,1\n",
	} {
		b, err := read(t, "fills.csv", timed(content))
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if diff := cmp.Diff(bothFills, fillsOf(b)); diff != "" || len(b.Faults) > 0 {
			t.Errorf("%s: %s%v", name, diff, b.Faults)
		}
	}
	b, err := read(t, "fills.csv", timed("time,symbol,side,price,size\n@,ABC,buy,10,1\nnoon,ABC,buy,10,1\n@,ABC,hold,10,1\n"))
	if err != nil || len(b.Rows) != 1 || len(b.Faults) != 2 || b.Faults[0].Line != 3 || b.Faults[1].Line != 4 {
		t.Errorf("with two bad rows: %v, %+v", err, b)
	}
}

func TestAnExportOfExecutionReportsHasTheOrdersOwnPriceAndSize(t *testing.T) {
	b, err := read(t, "fills.csv", timed("TransactTime,Symbol,Side,ClOrdID,ExecType,Price,OrderQty,LastPx,LastQty,Commission,Fees\n"+
		"@,ABC,2,A,0,10.3,500,0,0,,\n@,ABC,2,A,F,10.3,500,10.31,200,1,0.25\n"))
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, row := range b.Rows {
		got = append(got, fmt.Sprint(row.Kind == New, row.Price, row.Size, row.Fee))
	}
	if diff := cmp.Diff([]string{"true 10.3 500 0", "false 10.31 200 1.25"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestParquet(t *testing.T) {
	type fill struct {
		Time   time.Time `parquet:"time,timestamp(microsecond)"`
		Symbol string    `parquet:"symbol,dict"`
		Side   float64   `parquet:"side"`
		Price  float32   `parquet:"price"`
		Size   int32     `parquet:"size"`
		Fee    *float64  `parquet:"fee"`
	}
	when, path := time.Date(2026, 1, 30, 15, 0, 0, 1000, time.UTC), filepath.Join(t.TempDir(), "fills.parquet")
	if err := parquet.WriteFile(path, []fill{{when, "ABC", 1, 10.5, 1200, nil}, {when, "ABC", -1, 10.25, 7, new(0.5)}}); err != nil {
		t.Fatal(err)
	}
	b, err := Read([]string{path}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(bothFills, fillsOf(b)); diff != "" || b.Rows[1].Fee != 0.5 || b.Rows[0].Time.Ns != when.UnixNano() {
		t.Errorf("%s%+v", diff, b.Rows[0])
	}
}

func TestTimes(t *testing.T) {
	ten := time.Date(2026, 1, 30, 10, 0, 0, 0, time.UTC).UnixNano()
	nine := stamp.Time{Ns: ten - int64(time.Hour)}
	for _, c := range []struct {
		file, columns, cells string
		time, arrival        stamp.Time
	}{
		{"fills.csv", "Time (UTC)", at, stamp.Time{Ns: ten, Zoned: true}, stamp.Time{}},
		{"fills_20260130.csv", "time", "10:00:00", stamp.Time{Ns: ten}, stamp.Time{}},
		{"fills.csv", "date,time,arrival", "30/01/2026,10:00:00,09:00:00", stamp.Time{Ns: ten}, nine},
		{"fills.csv", "time,arrival", at + ",09:00:00", stamp.Time{Ns: ten}, nine},
		{"fills.csv", "time,arrival", at + ",10.49", stamp.Time{Ns: ten}, stamp.Time{}},
	} {
		b, err := read(t, c.file, "symbol,side,price,size,"+c.columns+"\nABC,buy,10.5,1,"+c.cells+"\n")
		if err != nil || b.Rows[0].Time != c.time || b.Rows[0].Arrival != c.arrival {
			t.Errorf("%s of %s: %v, %+v", c.columns, c.cells, err, b)
		}
	}
	if _, err := read(t, "fills_20260126_20260130.csv", "symbol,side,price,size,time\nABC,buy,10.5,1,10:00:00\n"); err == nil {
		t.Error("a file that is named for a week gives its rows a date")
	}
}

func TestDoubtsAboutTheFiles(t *testing.T) {
	const header = "time,symbol,side,price,size,fee\n"
	for want, files := range map[finding.Code][]string{
		"":                {header + "@,ABC,buy,10,1,0.1\n", header + "@,ABC,buy,10,2,-0.1\n"},
		"assumed-columns": {"time,symbol,price,size\n@,ABC,10,1\n"},
		"fee-sign":        {header + "@,ABC,buy,10,1,-0.1\n"},
		"coarse-times":    {header + "@,A,B,1,1,\n@,B,B,1,1,\n@,C,B,1,1,\n@,D,B,1,1,\n@,E,B,1,1,\n"},
		"repeated-fills":  {header + "@,ABC,buy,10,1,\n", header + "@,ABC,buy,10,1,\n"},
	} {
		dir := t.TempDir()
		for n, content := range files {
			os.WriteFile(filepath.Join(dir, fmt.Sprint(n, ".csv")), []byte(timed(content)), 0o666)
		}
		b, err := Read([]string{dir}, Options{})
		if err != nil || len(b.Findings) != min(1, len(want)) || want != "" && !b.Findings.Has(want) {
			t.Errorf("want %q, got %+v, %v", want, b, err)
		}
	}
}
