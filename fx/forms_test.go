package fx

import (
	"archive/zip"
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"
)

const (
	stampCell  = 2
	offsetCell = 3
	firstLevel = 5
)

func stampOf(row string) string { return strings.SplitN(row, ",", 4)[stampCell] }

func eachCell(delimiter string, change func(row, column int, cell string) string) func(string) string {
	return func(csv string) string {
		return edit(csv, delimiter, func(row int, cells []string) []string {
			for n, cell := range cells {
				cells[n] = change(row, n, cell)
			}
			return cells
		})
	}
}

func eachNumber(change func(column int, value float64) string) func(string) string {
	return eachCell(",", func(_, column int, cell string) string {
		if value, err := strconv.ParseFloat(cell, 64); err == nil && column >= firstLevel {
			return change(column-firstLevel, value)
		}
		return cell
	})
}

// restamped writes times in a zone. A comma in the names and the layout makes two columns.
func restamped(names, layout string, hours float64) func(string) string {
	return func(csv string) string {
		return edit(csv, ",", func(row int, cells []string) []string {
			at, _ := time.Parse(time.RFC3339Nano, cells[stampCell])
			if cells[stampCell] = names; row > 0 {
				cells[stampCell] = strings.ToUpper(at.In(time.FixedZone("", int(hours*3600))).Format(layout))
				cells[offsetCell] = fmt.Sprintf("%+g", hours)
			}
			return cells
		})
	}
}

func interleaved(csv string) string {
	header, rows := lines(csv)
	slices.SortStableFunc(rows, func(a, b string) int { return strings.Compare(stampOf(a), stampOf(b)) })
	return header + strings.Join(rows, "")
}

func utf16LE(csv string) string {
	var out []byte
	for _, unit := range utf16.Encode([]rune("\ufeff" + csv)) {
		out = append(out, byte(unit), byte(unit>>8))
	}
	return string(out)
}

// parquetOf keeps every cell as text, or else gives columns the types that a database would.
func parquetOf(t testing.TB, csv string, typed bool) string {
	header, rows := lines(csv)
	names, group := strings.Split(strings.TrimSpace(header), ","), parquet.Group{}
	convert := make([]func(string) any, len(names))
	number := func(cell string) float64 { v, _ := strconv.ParseFloat(cell, 64); return v }
	for n, name := range names {
		node := parquet.String()
		convert[n] = func(cell string) any {
			return strings.ReplaceAll(strings.TrimSuffix(strings.TrimPrefix(cell, `"`), `"`), `""`, `"`)
		}
		switch {
		case !typed:
		case n == stampCell:
			node = parquet.Timestamp(parquet.Microsecond)
			convert[n] = func(cell string) any { at, _ := time.Parse(time.RFC3339Nano, cell); return at.UnixMicro() }
		case name == "L2-BidPrice":
			node, convert[n] = parquet.Decimal(6, 18, parquet.Int64Type), func(cell string) any { return int64(number(cell)*1e6 + 0.5) }
		case name == "L2-AskPrice":
			node, convert[n] = parquet.Leaf(parquet.FloatType), func(cell string) any { return float32(number(cell)) }
		case strings.HasSuffix(name, "Price") || strings.HasSuffix(name, "BidSize"):
			node, convert[n] = parquet.Leaf(parquet.DoubleType), func(cell string) any { return number(cell) }
		case strings.HasSuffix(name, "Size"):
			node, convert[n] = parquet.Int(32), func(cell string) any { return int32(number(cell)) }
		}
		group[name] = parquet.Optional(node)
	}
	var out bytes.Buffer
	schema := parquet.NewSchema("rows", group)
	w := parquet.NewWriter(&out, schema, parquet.MaxRowsPerRowGroup(1000), parquet.Compression(&parquet.Snappy))
	for _, line := range rows {
		row := make(parquet.Row, len(names))
		for n, cell := range strings.Split(strings.TrimSpace(line), ",") {
			leaf, _ := schema.Lookup(names[n])
			if row[leaf.ColumnIndex] = parquet.NullValue().Level(0, 0, leaf.ColumnIndex); cell != "" {
				row[leaf.ColumnIndex] = parquet.ValueOf(convert[n](cell)).Level(0, 1, leaf.ColumnIndex)
			}
		}
		_, err := w.WriteRows([]parquet.Row{row})
		must(t, err)
	}
	must(t, w.Close())
	return out.String()
}

func resavedForms(t *testing.T) map[string]func(string) string {
	replace := func(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }
	return map[string]func(string) string{
		"interleaved":      interleaved,
		"interleaved gzip": func(csv string) string { return gzipped(interleaved(csv)) },
		"gzip members":     func(csv string) string { return gzipped(csv[:1001], "", csv[1001:]) },
		"zstd":             func(csv string) string { return string(zstd.EncodeTo(nil, []byte(csv))) },
		"byte-order mark":  func(csv string) string { return "\ufeff" + csv },
		"UTF-16":           utf16LE,
		"CRLF":             replace("\n", "\r\n"),
		"CR":               replace("\n", "\r"),
		"no last newline":  func(csv string) string { return strings.TrimSpace(csv) },
		"blank rows":       func(csv string) string { return "\n" + strings.ReplaceAll(csv, "\n", "\n\n,,,\n") },
		"title":            func(csv string) string { return "Tick History; January\nRIC,GBP=\n\n" + csv },
		"letter case":      replace("#RIC", "ric", "Price", "PRICE", "Date-Time", "date-time", "Trade", "TRADE", "BID", "bid"),
		"database names":   replace("#RIC", "RIC", "Date-Time", "Date_Time", "-Bid", "_Bid", "-Ask", "_Ask", "000Z", " UTC"),
		"R's names":        replace("#RIC", "X.RIC", "Date-Time", "Date.Time", "GMT Offset", "GMT.Offset", "-Bid", ".Bid", "-Ask", ".Ask"),
		"50 title lines":   func(csv string) string { return strings.Repeat("Extraction notes\n\n", 50) + csv },
		"padded":           replace(",", " , "),
		"last delimiter":   func(csv string) string { return strings.Replace(strings.ReplaceAll(csv, "\n", ",\n"), ",\n", "\n", 1) },
		"tabs":             replace(",", "\t"),
		"decimal commas":   replace(",", ";", ".", ","),
		"quoted": eachCell(",", func(_, _ int, cell string) string {
			if strings.HasPrefix(cell, `"`) {
				return cell
			}
			return `"` + cell + `"`
		}),
		"pandas index": func(csv string) string {
			return edit(csv, ",", func(row int, cells []string) []string {
				return slices.Insert(cells, 0, strings.TrimPrefix(strconv.Itoa(row-1), "-1"))
			})
		},
		"reversed columns": func(csv string) string {
			return edit(csv, ",", func(_ int, cells []string) []string { slices.Reverse(cells); return cells })
		},
		"repeated header": func(csv string) string {
			header, rows := lines(csv)
			return header + strings.Join(slices.Insert(rows, 700, "\ufeff"+header), "")
		},
		"exponents":       eachNumber(func(_ int, v float64) string { return fmt.Sprintf("%e", v) }),
		"float noise":     eachNumber(func(_ int, v float64) string { return fmt.Sprintf("%.17f", v) }),
		"v1":              restamped("Date[G],Time[G]", "02-Jan-2006,15:04:05.000000", 0),
		"v1 local":        restamped("Date[L],Time[L]", "20060102,15:04:05.000000", -6),
		"offset":          restamped("Date-Time", "2006-01-02T15:04:05.000000000-07", -7),
		"half-hour zone":  restamped("Date-Time", "2006-01-02 15:04:05.999999-07:00", 5.5),
		"Parquet":         func(csv string) string { return parquetOf(t, csv, true) },
		"Parquet of text": func(csv string) string { return gzipped(parquetOf(t, csv, false)) },
	}
}

// cleanPairs has two days of two pairs, one with a tick to find, with some empty levels and some unflagged trades.
func cleanPairs(t *testing.T) (depth, trades string) {
	depth, trades = generate(t, 2, shortPair("GBPUSD", 700), shortPair("EURNOK", 500))
	depth = edit(depth, ",", func(row int, cells []string) []string {
		if row%7 == 3 {
			clear(cells[len(cells)-9:])
		}
		return cells
	})
	return depth, edit(trades, ",", func(row int, cells []string) []string {
		if row%3 == 1 {
			cells[len(cells)-1] = ""
		}
		return cells
	})
}

func TestEveryFormGivesTheCleanRecords(t *testing.T) {
	depth, trades := cleanPairs(t)
	o := options(DefaultSettings(), "GBPUSD", "EURNOK")
	want := mustMeasure(t, files{"depth.csv": depth, "trades.csv": trades}, o)
	if len(want) != 4 || len(want[0].Buckets.Index) < 200 || want[0].Quality.Trades < 200 {
		t.Fatalf("the clean files give too little to compare: %+v", want[0].Quality)
	}
	for name, resave := range resavedForms(t) {
		t.Run(name, func(t *testing.T) {
			dir, o := files{"a": resave(depth), "b": resave(trades)}.write(t), o
			for _, o.IndexOnly = range []bool{false, true} {
				got, err := measureDir(t, dir, o)
				must(t, err)
				sameRecords(t, got, want)
			}
		})
	}
	t.Run("sizes in units", func(t *testing.T) {
		inUnits := eachNumber(func(column int, v float64) string {
			return strconv.FormatFloat(v*[]float64{1, 1e6, 1}[column%3], 'f', -1, 64)
		})
		got := mustMeasure(t, files{"depth.csv": inUnits(depth), "trades.csv": trades}, o)
		for _, day := range got {
			day.Quality.SizesInUnits = !day.Quality.SizesInUnits
			takeFinding(t, day, sizesInUnitsCode)
		}
		sameRecords(t, got, want)
	})
}

func TestRowsCanBeSpreadOverFiles(t *testing.T) {
	depth, trades := cleanPairs(t)
	// Each book is preceded by another of the same time, so that files can part within a timestamp.
	header, rows := lines(interleaved(depth))
	depth = header
	for _, row := range rows {
		depth += row[:strings.Index(row, "LL2")+3] + strings.Repeat(",", 60) + "\n" + row
	}
	o := options(DefaultSettings(), "GBPUSD", "EURNOK")
	want := mustMeasure(t, files{"depth.csv": depth, "trades.csv": trades}, o)

	for _, size := range []int{251, 1777} {
		spread := files{"README.txt": "RIC lists\nand notes\n", "__MACOSX/._x.csv": "\x00\x05", "closed.csv": header, "logo.png": "\x89PNG\x00\x00"}
		for kind, csv := range map[string]string{"x": depth, "y": trades} {
			header, rows := lines(csv)
			for n, part := range slices.Collect(slices.Chunk(rows, size)) {
				content := header + strings.Join(part, "")
				if n%3 == 0 {
					content = gzipped(content)
				}
				spread[fmt.Sprintf("séance %d/%s %d.csv", n%2, kind, 100-n)] = content
			}
		}
		sameRecords(t, mustMeasure(t, spread, o), want)

		var archive bytes.Buffer
		w := zip.NewWriter(&archive)
		for name, content := range spread {
			member, err := w.Create(name)
			must(t, err)
			member.Write([]byte(content))
		}
		must(t, w.Close())
		sameRecords(t, mustMeasure(t, files{"order.zip": archive.String()}, o), want)
	}
}
