package source

import (
	"bytes"
	"regexp"

	"passiveimpact/internal/input/text"
)

// Format is a vendor's kind of data, as far as a file's name or first bytes show it.
// Only the vendor's own package can say whether the file is sound.
type Format string

// The formats that Unclaimed knows.
const (
	LOBSTER     Format = "LOBSTER"
	TickHistory Format = "Tick History"
	Databento   Format = "Databento"
	ITCH        Format = "ITCH"

	unknownFormat Format = ""
)

const parquetMagic = "PAR1"

// Each pattern finds the names of columns that no other vendor has, in a header or in a Parquet footer.
var columnNames = []struct {
	format  Format
	pattern *regexp.Regexp
}{
	{Databento, regexp.MustCompile(`(?i)ts_event|ts_recv`)},
	{TickHistory, regexp.MustCompile(`(?i)(#|X\.|\b)RIC\b|L1[-_. ]?(bid|ask)[-_. ]?price|GMT[-_. ]?Offset|` +
		`Normalized LL2|Qualifiers|Date[-_.]Time(?s:.*)Price(?s:.*)Volume`)},
	{LOBSTER, regexp.MustCompile(`(?i)(ask|bid)[-_. ]?(p|price)[-_. ]?1|order[-_. ]?id(?s:.*)direction`)},
}

func formatOfColumns(names []byte) Format {
	for _, columns := range columnNames {
		if columns.pattern.Match(names) {
			return columns.format
		}
	}
	return unknownFormat
}

func formatOfBinary(head []byte) Format {
	switch {
	case len(head) > 3 && bytes.HasPrefix(head, []byte("DBN")) && head[3] < ' ':
		return Databento
	case isITCH(head):
		return ITCH
	}
	return unknownFormat
}

// isITCH looks for the system event or the stock directory that opens a day. Some writers leave its length 0.
func isITCH(head []byte) bool {
	if len(head) < 14 {
		return false
	}
	switch string(head[:3]) {
	case "\x00\x0cS", "\x00\x00S", "\x00\x27R", "\x00\x00R":
		return true
	}
	return false
}

var (
	// Numbers may have been through a spreadsheet, and a row may start with an index.
	messageRow   = regexp.MustCompile(`^(\d+ )?[\d:.,]+ [1-7] -?[\d.,e+]+ [\d.,e+]+ -?[\d.,e+]+ -?1( \w+)?$`)
	orderbookRow = regexp.MustCompile(`^(\d+ )?(\d{4,}[.,]?0? \d+[.,]?0? -?\d{3,}[.,]?0? \d+[.,]?0?( |$))+$`)
	// tickTime is a time of day to the second, or a count of milliseconds or less since 1970.
	tickTime = regexp.MustCompile(`\d:[0-5]\d:[0-5]\d|(^| )1\d{12,18}( |$)`)
)

// rowsOf returns the lines of a sample that have several cells, with one space between the cells.
func rowsOf(sample []byte) [][]byte {
	const fewestCells = 3
	splitter := text.Splitter{Format: text.Detect(sample)}
	var rows [][]byte
	for line := range bytes.Lines(sample) {
		cells, err := splitter.Split(bytes.TrimRight(line, "\r\n"))
		if err == nil && len(cells) >= fewestCells {
			rows = append(rows, bytes.Join(cells, []byte(" ")))
		}
	}
	return rows
}

// mostMatch reports whether over half of the rows match one of the patterns.
func mostMatch(rows [][]byte, patterns ...*regexp.Regexp) bool {
	matches := 0
	for _, row := range rows {
		for _, pattern := range patterns {
			if pattern.Match(row) {
				matches++
				break
			}
		}
	}
	return 2*matches > len(rows)
}

func formatOfRows(rows [][]byte) Format {
	if mostMatch(rows, messageRow, orderbookRow) {
		return LOBSTER
	}
	const headerRows = 5 // titles may have several cells too
	return formatOfColumns(bytes.Join(rows[:min(len(rows), headerRows)], []byte("\n")))
}
