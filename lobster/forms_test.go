package lobster

import (
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"passiveimpact/book"
	"passiveimpact/fixtures"
)

// cleanDay returns a short day in the vendor's form, and its record.
func cleanDay(t testing.TB) (messages, orderbook string, day *book.Day) {
	stock := fixtures.SmallTick()
	stock.Levels, stock.Session = 2, settingsIn("09:59-10:40").Window
	messages, orderbook = generateText(t, stock)
	day, err := measureText(messages, orderbook, ordinaryDay, DefaultSettings(), 0)
	if err != nil || day.Quality.Rows < 2*sampleRows {
		t.Fatalf("want a day longer than the rows that decide its form, got %d rows: %v", day.Quality.Rows, err)
	}
	return messages, orderbook, day
}

// A resaving rewrites a file. names are its columns' names.
type resaving func(file string, names []string) string

var (
	messageNames = []string{"Time", "Type", "Order ID", "Size", "Price", "Direction"}
	bookNames    = strings.Fields("ask_price_1 ask_size_1 bid_price_1 bid_size_1 ask_price_2 ask_size_2 bid_price_2 bid_size_2")
)

func eachRow(change func(row int, cells, names []string) string) resaving {
	return func(file string, names []string) string {
		var out strings.Builder
		for row, line := range strings.Split(strings.TrimSuffix(file, "\n"), "\n") {
			out.WriteString(change(row, strings.Split(line, ","), names) + "\n")
		}
		return out.String()
	}
}

// eachCell changes the columns whose names match a pattern.
func eachCell(pattern string, change func(cell string) string) resaving {
	matches := regexp.MustCompile("(?i)" + pattern).MatchString
	return eachRow(func(_ int, cells, names []string) string {
		for i, cell := range cells {
			if matches(names[i]) {
				cells[i] = change(cell)
			}
		}
		return strings.Join(cells, ",")
	})
}

func asFloat(pattern, format string, scale float64) resaving {
	return eachCell(pattern, func(cell string) string {
		value, _ := strconv.ParseFloat(cell, 64)
		return fmt.Sprintf(format, value*scale)
	})
}

func replacing(pairs ...string) resaving {
	return func(file string, _ []string) string { return strings.NewReplacer(pairs...).Replace(file) }
}

func above(lines string) resaving {
	return func(file string, _ []string) string { return lines + file }
}

func header(file string, names []string) string { return strings.Join(names, ",") + "\n" + file }

func inTurn(steps ...resaving) resaving {
	return func(file string, names []string) string {
		for _, step := range steps {
			file = step(file, names)
		}
		return file
	}
}

func utf16(order unicode.Endianness, mark unicode.BOMPolicy) resaving {
	return func(file string, _ []string) string {
		encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(file)
		return encoded
	}
}

func harmlessResavings() map[string]resaving {
	crlf, european := replacing("\n", "\r\n"), replacing(",", ";", ".", ",")
	indexed := eachRow(func(row int, cells, _ []string) string { return fmt.Sprint(row, ",", strings.Join(cells, ",")) })
	return map[string]resaving{
		"byte-order mark":       above("\ufeff"),
		"UTF-16":                utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16, big end first": utf16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16 with no mark":   utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"CRLF":                  crlf,
		"CR":                    replacing("\n", "\r"),
		"no last newline":       func(file string, _ []string) string { return strings.TrimSuffix(file, "\n") },
		"blank rows": eachRow(func(row int, cells, _ []string) string {
			return map[int]string{0: "\n", 7: " \n\n", 9: ",,,,,\n"}[row%500] + strings.Join(cells, ",")
		}),
		"header":             header,
		"header in capitals": inTurn(header, func(file string, _ []string) string { return strings.ToUpper(file) }),
		"title":              above("Order book, 4 January 2016\n\n"),
		"title and header":   inTurn(header, above("Order book, 4 January 2016\n\n")),
		"columns reversed": inTurn(header, eachRow(func(_ int, cells, _ []string) string {
			slices.Reverse(cells)
			return strings.Join(cells, ",")
		})),
		"padded cells":               eachCell(".", func(cell string) string { return "  " + cell + " " }),
		"quoted cells":               eachCell(".", strconv.Quote),
		"a comma after each row":     replacing("\n", ",\n"),
		"tabs":                       replacing(",", "\t"),
		"semicolons, decimal commas": european,
		"index":                      indexed,
		"index and header":           inTurn(indexed, header, above(",")),
		"index and numbered columns": inTurn(indexed, func(file string, names []string) string {
			return ",0,1,2,3,4,5,6,7"[:2*len(names)] + "\n" + file
		}),
		"2239500.0":  eachCell("^[^t]|type", func(cell string) string { return cell + ".0" }),
		"2.2395e+06": asFloat("price|size", "%g", 1),
		"%.18e":      asFloat("^[^t]|type", "%.18e", 1),
		"clock times": eachCell("time", func(cell string) string {
			elapsed, _ := time.ParseDuration(cell + "s")
			return time.Time{}.Add(elapsed).Format("15:04:05.000000000")
		}),
		"seventh column": eachRow(func(row int, cells, names []string) string {
			if len(names) == messageFields {
				cells = append(cells, []string{"null", "UBSS", "N4SD"}[row%3])
			}
			return strings.Join(cells, ",")
		}),
		"a European spreadsheet": inTurn(header, european, above("Données\n"), crlf, utf16(unicode.LittleEndian, unicode.UseBOM)),
	}
}

func TestResavedFilesGiveTheCleanRecord(t *testing.T) {
	messages, orderbook, want := cleanDay(t)
	for name, resave := range harmlessResavings() {
		t.Run(name, func(t *testing.T) {
			m, b := resave(messages, messageNames), resave(orderbook, bookNames)
			if m == messages && b == orderbook {
				t.Fatal("the files are unchanged")
			}
			for which, pair := range map[string][2]string{"both": {m, b}, "messages": {m, orderbook}, "orderbook": {messages, b}} {
				if got, err := measureText(pair[0], pair[1], ordinaryDay, DefaultSettings(), 0); err != nil || !reflect.DeepEqual(got, want) {
					t.Errorf("with %s resaved the record differs: %v", which, err)
				}
			}
		})
	}
}

func TestLossAndDamageAreRefused(t *testing.T) {
	messages, orderbook, _ := cleanDay(t)
	same := inTurn()
	inRow := func(n int, change func(cells []string) []string) resaving {
		return eachRow(func(row int, cells, _ []string) string {
			if row+1 == n {
				cells = change(cells)
			}
			return strings.Join(cells, ",")
		})
	}
	setCell := func(n, column int, value string) resaving {
		return inRow(n, func(cells []string) []string { return slices.Replace(cells, column, column+1, value) })
	}
	everyThird := eachRow(func(row int, cells, _ []string) string { return map[int]string{0: strings.Join(cells, ",")}[row%3] })
	dollars := asFloat("price", "%.2f", 1e-4)
	for _, c := range []struct {
		name                string
		messages, orderbook resaving
		want                string
	}{
		{"prices in dollars", dollars, dollars, `csv:\d+: .*looks like dollars`},
		{"message prices in dollars", dollars, same, `messages.csv:\d+: .*looks like dollars`},
		{"ids with an exponent", asFloat("id$", "%.5E", 1), same, `messages.csv:1: .*order id`},
		{"ids rounded", eachCell("id$", func(id string) string { return id[:max(len(id)-2, 0)] + "00" }), same, `messages.csv:1: the order ids are rounded`},
		{"times rounded", eachCell("time", func(s string) string { return s[:4] + "0" }), same, `messages.csv:1: the times are rounded`},
		{"prices rounded", same, asFloat("price", "%.2E", 1), `orderbook.csv:1: .*lost their cents`},
		{"snapshots at intervals", everyThird, everyThird, `orderbook.csv:\d+: .*snapshots at intervals`},
		{"bids before asks", same, eachRow(func(_ int, c, _ []string) string {
			return strings.Join(slices.Concat(c[2:4], c[:2], c[6:], c[4:6]), ",")
		}),
			`orderbook.csv:\d+: .*order`},
		{"no number", setCell(1500, sizeField, "1OO"), same, `messages.csv:1500: size \(column 4\)`},
		{"no number in the first row", same, setCell(1, 1, "#N/A"), `orderbook.csv:1: ask size of level 1`},
		{"a short row", same, inRow(1500, func(cells []string) []string { return cells[:7] }), `orderbook.csv:1500: the row has 7 cells`},
		{"a row fewer", inRow(1500, func([]string) []string { return nil }), same, `orderbook.csv:\d+: the files are of unequal length`},
		{"time backwards", setCell(1500, timeField, "34200.5"), same, `messages.csv:1500: time runs backwards`},
		{"an unknown type", setCell(20, kindField, "9"), same, `messages.csv:20: the type is 9`},
		{"off the grid", same, setCell(20, 4, "99999950"), `orderbook.csv:20: .*--tick`},
		{"empty", func(string, []string) string { return "" }, same, `messages.csv: the file has no rows`},
		{"an endless line", same, setCell(1500, 0, strings.Repeat("1", 2<<20)), `orderbook.csv:1500: .*limit of 1 MiB`},
		{"too many levels", same, func(string, []string) string { return strings.Repeat("200,1,100,1,", book.MaxLevels+1) }, `the limit is 1000`},
	} {
		_, err := measureText(c.messages(messages, messageNames), c.orderbook(orderbook, bookNames), ordinaryDay, DefaultSettings(), 0)
		if !regexp.MustCompile(c.want).MatchString(fmt.Sprint(err)) {
			t.Errorf("%s: got %v, want %s", c.name, err, c.want)
		}
	}
}

func TestTooManyOrdersAreRefused(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs half a million rows")
	}
	const maxTrackedOrders = 500_000
	var messages, orderbook []byte
	for id := range maxTrackedOrders + 1 {
		messages = fmt.Appendf(messages, "36000.5,1,%d,1,10000,1\n", id+1)
		orderbook = fmt.Appendf(orderbook, "10100,1,10000,%d\n", id+1)
	}
	_, err := measureText(string(messages), string(orderbook), ordinaryDay, DefaultSettings(), 0)
	if !strings.Contains(fmt.Sprint(err), "orderbook.csv:500001: over 500000 orders") {
		t.Errorf("got %v", err)
	}
}

// FuzzDay gives whole files to the form detection, both parsers and the tracker.
func FuzzDay(f *testing.F) {
	messages, orderbook := script(`
		0 1 1 5 1000 1 | 5@1000 9@990 | 9@1002
		4 4 1 5 1000 1 | 9@990        | 9@1002
		30 1 2 5 1003 -1 | 9@990      | 9@1002 5@1003`)
	for _, resave := range harmlessResavings() {
		f.Add(resave(messages, messageNames), resave(orderbook, bookNames))
	}
	f.Fuzz(func(t *testing.T, messages, orderbook string) {
		checkFastPath(t, messages, orderbook)
		if _, err := measureText(messages, orderbook, ordinaryDay, DefaultSettings(), 0); err != nil && !strings.Contains(err.Error(), ".csv") {
			t.Errorf("the error names no file: %v", err)
		}
	})
}
