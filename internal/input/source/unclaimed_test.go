package source

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"passiveimpact/internal/input/format"
	"passiveimpact/internal/input/source/packtest"
)

func parquetOf[Row any](t *testing.T, name string) m {
	var content bytes.Buffer
	if err := parquet.Write(&content, make([]Row, 3)); err != nil {
		t.Fatal(err)
	}
	return packed(name, content.Bytes())
}

func unclaimed(t *testing.T, member m, own ...*format.Format) error {
	t.Helper()
	return errors.Join(Unclaimed(t.Context(), find(t, packtest.Folder(t, member)), own...)...)
}

func TestLitterIsNotReported(t *testing.T) {
	type quote struct{ T, Q, Delta float64 }
	for _, member := range []m{
		file("LOBSTER_SampleFiles_ReadMe.txt", "Time, Type, Order ID\n"), file("README", ""), file("todo.txt", "buy milk\n"),
		file("MD5SUMS", "d41d8cd9  a.csv\n"), file("a.csv.gz.md5", ""), file("a.zip.sha256", "0"),
		file("fetch", "#!/bin/sh\ncurl -O x\n"), file("load.R", "x <- read.csv('a', sep = ',', header = F)\n"),
		file("chart.png", "\x89PNG"), file("chart", "\x89PNG\r\n\x1a\n\x00"), file("night.toml", "days = 1"),
		file("guide.docx", "PK\x03\x04"), file("_SUCCESS", ""), file("empty.txt", ""), file("Z\xfcrich.txt", "Z\xfcrich\n"),
		file("closed.csv", "2026-01-01\n2026-12-25\n"), file("tickers.csv", "symbol,name,sector\nAMZN,Amazon,Retail\n"),
		file("holidays.csv", strings.Repeat("1,2026-01-19 00:00:00,King\n", 20)),
		file("betas.csv", "level,AAA,BBB\n"+strings.Repeat("1,2.5,1.25\n", 20)),
		file("daily.csv", "date,open,close\n"+strings.Repeat("2026-01-19,1.5,1.6\n", 200)),
		file("0x07b_20260119.csv.gz.notes.txt", "Extraction finished at 19/01/2026 10:00:00\n"),
		file("analysis.xlsx", "PK\x03\x04"), file("model.pkl", "\x80\x04\x00"), file("talk.mp4", "\x00\x00"),
		file("my_fills.csv", "time,price,size\n"+strings.Repeat("10:00:01,30.1,100\n", 20)),
		file("fetch_trades_2026-01-19.log", strings.Repeat("2026-01-19 10:00:01,200,fetched\n", 20)),
		file("fetch_depth_2026-01-19.out", ""), file(".README.md.icloud", "bplist00"),
		file("condition.json", "[]"), file("metadata.json", "{}"), file("job.json", `{"id": 1}`),
		file("symbology.csv", "raw_symbol,instrument_id,date\nESH4,17077,2023-12-25\n"),
		file("out/params.json", "{}"), file("out/params.parquet", "PAR1"), file("out/report.html", "<html>"),
		file("out/history.csv", "run,symbol,k\n"+strings.Repeat("2026-01-19T02:00:00Z,AMZN,0.5\n", 20)),
		file("out/quotes-AMZN.csv", "t,q,delta\n"+strings.Repeat("0,1,0.5\n", 20)), parquetOf[quote](t, "out/quotes.parquet"),
		file("out/backtest-AMZN-fills.parquet", "PAR1"),
		file("out/cache/lobster_A/2016-01-04_0123456789ab_0123456789abcdef0123.parquet", "PAR1"),
	} {
		if err := unclaimed(t, member, format.LOBSTER, format.TickHistory, format.Databento, format.ITCH); err != nil {
			t.Errorf("%q: %v", member.Name, err)
		}
	}
}

func TestAVendorsDataIsReportedOnlyToThatVendor(t *testing.T) {
	type trade struct {
		Time int64 `parquet:"ts_event"`
	}
	type depth struct {
		Bid float64 `parquet:"L1-BidPrice"`
	}
	const messages = "34200.017459617,5,0,1,2238200,-1\n34200.18960767,1,11885113,21,2238100,1\n"
	for vendor, members := range map[*format.Format][]m{
		format.LOBSTER: {
			file("NOTE_2012-06-21_34200000_57600000_message_1.csv", messages), file("m.txt", messages),
			file("b.csv", "2239500,100,2231800,100\n2239500,100,2238100,21\n"),
			file("AMZN_2012-06-21_messages.log", messages),
			file("b.csv", "ASKp1;ASKs1;BIDp1;BIDs1\n"),
		},
		format.TickHistory: {
			file("GBPUSD_2026-01-19_holiday.csv", "#RIC,Domain,Date-Time,Type,Price\n"),
			packed("0x07b", packtest.Gzip([]byte("Title\nX.RIC,Date.Time,Price\n"))),
			file("quotes.csv", "#RIC,Date[G],Time[G]\n"), parquetOf[depth](t, "RIC=GBP/part-0.parquet"),
		},
		format.Databento: {
			file("a.mbo.dbn", "DBN\x03"), packed("download", packtest.Zstd([]byte("DBN\x01\x00"))),
			file("a.csv", "ts_recv,ts_event,rtype,action\n"), parquetOf[trade](t, "a.parquet"),
			packed("a.zip", packtest.Zip(parquetOf[trade](t, "a.parquet"))),
		},
		format.ITCH: {
			file("12302019.NASDAQ_ITCH50", "\x00\x0cS\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00O"),
			packed("day.gz", packtest.Gzip([]byte("\x00\x00S\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00O"))),
		},
	} {
		for _, member := range members {
			for _, own := range []*format.Format{format.LOBSTER, format.TickHistory, format.Databento, format.ITCH} {
				err := unclaimed(t, member, own)
				if own == vendor {
					wantError(t, err, filepath.Base(member.Name), fmt.Sprintf("looks like %s data", own.Vendor))
				} else if err != nil {
					t.Errorf("%s's %s was reported to %s: %v", vendor.Vendor, member.Name, own.Vendor, err)
				}
			}
		}
	}
}

func TestAFileThatICloudKeepsIsNamed(t *testing.T) {
	for _, name := range []string{".AMZN_2012-06-21_34200000_57600000_message_1.csv.icloud", ".2016.7z.icloud"} {
		_, err := Find([]string{packtest.Folder(t, file(name, "bplist00"))})
		wantError(t, err, name, "Download Now")
	}
}

func TestSuspectFilesAreNamedWithTheirCause(t *testing.T) {
	type other struct{ When, Level int64 }
	for want, members := range map[string][]m{
		"the file is empty": {file("GBPUSD_depth.csv", ""), file("download", ""), packed("day.gz", packtest.Gzip(nil))},
		"an HTML":           {file("day.csv.gz.html", "<html>503</html>"), file("download", "<?xml version='1.0'?><Error/>")},
		"page, such as":     {file("GBPUSD_2026-03-11_depth.html", "<html>503</html>")},
		"Git LFS":           {file("day.parquet", lfsPointer), file("day.bin", lfsPointer)},
		"packed by lzip":    {file("day.csv.lz", "LZIP\x01\x0c")},
		"a workbook":        {packed("day.xlsx", packtest.Zip(file("[Content_Types].xml", "")))},
		"an SQLite":         {file("GBPUSD.db", "SQLite format 3"), file("a.db", "SQLite format 3"+strings.Repeat(" ", 1<<20))},
		"JSON encoding":     {file("a.mbo.json", `{"ts_recv":"1","hd":{"ts_event":"1"}}`)},
		"cut off":           {file("day.parquet", "PAR1\x15\x00")},
		"content is not known": {
			file("day.csv.br", "\x1b\x03\x00\xf8\x01"), file("day.csv", "\x00\x00\x00\x00\x00\x00"),
			file("GBPUSD_2026-03-11_depth.csv", `{"error":{"message":"Token expired, log in, and try again"}}`),
			file("GBPUSD_2026-03-11_trades.csv", "Service Unavailable\n"),
			file("GBPUSD_2026-03-11_depth.csv", "Error, code, 500\nPlease, try, again\n"),
		},
		"no known vendor's": {
			file("ticks.txt", "when;bid;ask\n"+strings.Repeat("2026-01-19 10:00:00.123;1,25;1,26\n", 20)),
			file("ticks.csv", strings.Repeat("1768816800123456,1.25,1.26\n", 20)), parquetOf[other](t, "day.parquet"),
		},
	} {
		for _, member := range members {
			wantError(t, unclaimed(t, member), member.Name+": ", want)
		}
	}
}

func TestNamesSpareOpeningFiles(t *testing.T) {
	dir := packtest.Folder(t, file("AMZN_2012-06-21_34200000_57600000_message_1.csv.gz", "?"), file("a.dbn.zst", "?"),
		file("S081321-v50.txt.gz", "?"), file("README.txt", "?"))
	files := find(t, dir)
	if err := os.RemoveAll(dir); err != nil {
		t.Fatal(err)
	}
	if faults := Unclaimed(t.Context(), files, format.TickHistory); len(files) != 4 || len(faults) > 0 {
		t.Errorf("%d files gave %v", len(files), faults)
	}
}
