package lobster

import (
	"bytes"
	"fmt"
	"io"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"passiveimpact/book"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/source/packtest"
)

func linesOf(file string) []string { return strings.Split(strings.TrimSuffix(file, "\n"), "\n") }

// sideBySide joins the lines of files, as paste does.
func sideBySide(files ...string) string {
	rows := linesOf(files[0])
	for _, file := range files[1:] {
		for n, line := range linesOf(file) {
			rows[n] += "," + line
		}
	}
	return strings.Join(rows, "\n") + "\n"
}

// columnOf returns a column as long as a file.
func columnOf(file string, cell func(row int) string) string {
	var column strings.Builder
	for row := range linesOf(file) {
		column.WriteString(cell(row) + "\n")
	}
	return column.String()
}

// numbered returns a heading for each cell of a file's rows. The pattern's words are used by turns, and # is the turn.
func numbered(file, pattern string, first int) []string {
	words := strings.Fields(pattern)
	names := strings.Split(linesOf(file)[0], ",")
	for n := range names {
		names[n] = strings.ReplaceAll(words[n%len(words)], "#", strconv.Itoa(first+n/len(words)))
	}
	return names
}

func headed(file string, names ...[]string) string {
	return strings.Join(slices.Concat(names...), ",") + "\n" + file
}

// A columnType saves a cell in Parquet.
type columnType struct {
	node  parquet.Node
	value func(cell string) any
}

func floatOf(cell string) float64 {
	value, _ := strconv.ParseFloat(cell, 64)
	return value
}

func nanosOf(cell string) any {
	elapsed, _ := time.ParseDuration(cell + "s")
	return int64(elapsed)
}

var (
	integers   = columnType{parquet.Int(64), func(cell string) any { return int64(floatOf(cell)) }}
	doubles    = columnType{parquet.Leaf(parquet.DoubleType), func(cell string) any { return floatOf(cell) }}
	singles    = columnType{parquet.Leaf(parquet.FloatType), func(cell string) any { return float32(floatOf(cell)) }}
	texts      = columnType{parquet.String(), func(cell string) any { return cell }}
	decimals   = columnType{parquet.Decimal(9, 18, parquet.Int64Type), nanosOf}
	localTimes = columnType{parquet.TimestampAdjusted(parquet.Nanosecond, false), nanosOf}
	utcTimes   = columnType{parquet.Timestamp(parquet.Nanosecond), nanosOf}
)

// asParquet saves a file with its columns in the order of their names.
func asParquet(t *testing.T, file string, names []string, first, others columnType) []byte {
	types := append([]columnType{first}, slices.Repeat([]columnType{others}, len(names)-1)...)
	group := parquet.Group{}
	for n, name := range names {
		group[name] = types[n].node
	}
	sorted := slices.Sorted(slices.Values(names))
	var rows []parquet.Row
	for _, line := range linesOf(file) {
		row := make(parquet.Row, len(names))
		for n, cell := range strings.Split(line, ",") {
			column := slices.Index(sorted, names[n])
			row[column] = parquet.ValueOf(types[n].value(cell)).Level(0, 0, column)
		}
		rows = append(rows, row)
	}
	var out bytes.Buffer
	w := parquet.NewWriter(&out, parquet.NewSchema("day", group), parquet.MaxRowsPerRowGroup(1500))
	_, err := w.WriteRows(rows)
	if err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

// shapesOf returns other ways to deliver a day.
func shapesOf(t *testing.T, messages, orderbook string) map[string][]packtest.Member {
	const day = "TEST_2016-01-04_"
	m := file(messageName, messages)
	b := file(bookName, orderbook)
	headings := numbered(orderbook, "ask_price_# ask_size_# bid_price_# bid_size_#", 1)
	bookHeaded := func(pattern string) []packtest.Member {
		return []packtest.Member{m, file(bookName, headed(orderbook, numbered(orderbook, pattern, 1)))}
	}
	both := sideBySide(messages, orderbook)
	merged := func(content string) []packtest.Member { return []packtest.Member{file(day+"merged.csv", content)} }
	index := columnOf(messages, strconv.Itoa)
	participants := columnOf(messages, func(int) string { return "null" })
	parquetPair := func(times, others columnType) []packtest.Member {
		return []packtest.Member{
			file(day+"message_2.parquet", asParquet(t, messages, messageNames, times, others)),
			file(day+"orderbook_2.parquet", asParquet(t, orderbook, headings, others, others)),
		}
	}
	return map[string][]packtest.Member{
		"ASKp1 and ASKs1":  bookHeaded("ASKp# ASKs# BIDp# BIDs#"),
		"ask.p and ask.s":  bookHeaded("ask.p.# ask.s.# bid.p.# bid.s.#"),
		"plural for price": bookHeaded("asks_# asks_size_# bids_# bids_size_#"),

		"merged, named":              merged(headed(both, messageNames, headings)),
		"merged, book first":         merged(headed(sideBySide(orderbook, messages), headings, messageNames)),
		"merged, no header":          merged(both),
		"merged, book first, bare":   merged(sideBySide(orderbook, messages)),
		"merged, index, participant": merged(sideBySide(index, messages, participants, orderbook)),
		"merged, numbered":           merged(headed(both, numbered(messages, "#", 0), numbered(orderbook, "#", 0))),
		"merged, half named":         merged(headed(both, messageNames, numbered(orderbook, "#", 0))),
		"merged, named as messages":  {file(messageName, both)},
		"merged, beside one half":    append(merged(both), b),
		"merged, beside its halves":  append(merged(both), m, b),

		"Parquet":             parquetPair(doubles, integers),
		"Parquet of floats":   parquetPair(doubles, doubles),
		"Parquet of text":     parquetPair(texts, texts),
		"Parquet, decimals":   parquetPair(decimals, integers),
		"Parquet, timestamps": parquetPair(localTimes, integers),
		"Parquet in a zip":    {file("a.zip", packtest.Zip(parquetPair(doubles, integers)...))},
		"Parquet beside text": append(parquetPair(doubles, integers), m, b),
		"Parquet named .csv":  {b, file(messageName, asParquet(t, messages, numbered(messages, "#", 0), doubles, integers))},
		"Parquet, merged": {
			file(day+"all.parquet", asParquet(t, both, slices.Concat(messageNames, headings), doubles, integers)),
		},
	}
}

func checkShapes(t *testing.T, messages, orderbook string) {
	settings := settingsIn("09:30-10:40")
	want, err := measureText(messages, orderbook, ordinaryDay, settings, 0)
	if err != nil {
		t.Fatal(err)
	}
	for name, files := range shapesOf(t, messages, orderbook) {
		got, err := measureFiles(t, settings, files...)
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: not the clean day: %v", name, err)
		}
	}
}

func TestOtherShapesGiveTheCleanRecord(t *testing.T) {
	messages, orderbook, _ := cleanDay(t)
	checkShapes(t, messages, orderbook)
}

func TestOtherShapesOfRealRows(t *testing.T) {
	files, err := source.Find([]string{"../../shared/data/amzn-10-levels"})
	if err != nil {
		t.Skip("there is no real data beside the project")
	}
	firstRows := func(f source.File) string {
		r, err := source.Open(f)
		if err != nil {
			t.Fatal(err)
		}
		defer r.Close()
		content, err := io.ReadAll(r)
		if err != nil {
			t.Fatal(err)
		}
		return strings.Join(linesOf(string(content))[:2500], "\n") + "\n"
	}
	checkShapes(t, firstRows(files[0]), firstRows(files[1]))
}

func TestBadShapesAreRefused(t *testing.T) {
	messages, orderbook, _ := cleanDay(t)
	b := file(bookName, orderbook)
	saved := func(messages string, times, others columnType) packtest.Member {
		return file("TEST_2016-01-04_message_2.parquet", asParquet(t, messages, messageNames, times, others))
	}
	whole := saved(messages, doubles, integers)
	shortRow := linesOf(sideBySide(messages, orderbook))
	shortRow[1500] = linesOf(messages)[1500]
	for want, files := range map[string][]packtest.Member{
		`parquet:1: time .*32-bit floats`:  {b, saved(messages, singles, integers)},
		`parquet:1: time .*marked as UTC`:  {b, saved(messages, utcTimes, integers)},
		`parquet:2: price .*like dollars`:  {b, saved("1,1,1,1,100,1\n2,1,2,1,20.5,1\n", doubles, doubles)},
		`parquet: the Parquet file is cut`: {b, file(whole.Name, whole.Content[:len(whole.Content)/2])},
		`parquet: its orderbook file is`:   {whole},
		`csv:1501: the row has 6 cells`:    {file("TEST_2016-01-04.csv", strings.Join(shortRow, "\n"))},
	} {
		_, err := measureFiles(t, DefaultSettings(), files...)
		if !regexp.MustCompile(want).MatchString(fmt.Sprint(err)) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func measureFiles(t *testing.T, settings book.Settings, files ...packtest.Member) (*book.Day, error) {
	pairs, err := Find([]string{packtest.Folder(t, files...)}, FindOptions{})
	if err != nil || len(pairs) != 1 {
		return nil, fmt.Errorf("%d days: %v", len(pairs), err)
	}
	days, err := Measure(t.Context(), pairs, settings)
	if err != nil {
		return nil, err
	}
	return days[0], nil
}
