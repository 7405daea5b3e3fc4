package format

import (
	"bytes"
	"errors"
	"regexp"
)

// Each pattern finds the names of columns that no other vendor has, in a header or in a Parquet footer.
var (
	databentoColumns   = regexp.MustCompile(`(?i)ts_event|ts_recv`)
	tickHistoryColumns = regexp.MustCompile(`(?i)(#|X\.|\b)RIC\b|L1[-_. ]?(bid|ask)[-_. ]?price|GMT[-_. ]?Offset|` +
		`Normalized LL2|Qualifiers|Date[-_.]Time(?s:.*)Price(?s:.*)Volume`)
	lobsterColumns = regexp.MustCompile(`(?i)(ask|bid)[-_. ]?(p|price)[-_. ]?1|order[-_. ]?id(?s:.*)direction`)
)

// LOBSTER's numbers may have been through a spreadsheet, and a row may start with an index.
var (
	messageRow   = regexp.MustCompile(`^(\d+ )?[\d:.,]+ [1-7] -?[\d.,e+]+ [\d.,e+]+ -?[\d.,e+]+ -?1( \w+)?$`)
	orderbookRow = regexp.MustCompile(`^(\d+ )?(\d{4,}[.,]?0? \d+[.,]?0? -?\d{3,}[.,]?0? \d+[.,]?0?( |$))+$`)
)

// The formats that every program passes over, even one that imports only one of their vendors. Any other vendor
// registers from its own package, with event.RegisterFormat. Tick History's names are whatever its user chose.
var (
	Databento = Register(Format{
		Vendor:     "Databento",
		Name:       regexp.MustCompile(`(?i)\.dbn$`),
		Binary:     isDBN,
		Text:       func(lines []byte) bool { return headerMatches(lines, databentoColumns) },
		Parquet:    databentoColumns.Match,
		Unreadable: refuseJSON,
	})
	TickHistory = Register(Format{
		Vendor:  "Tick History",
		Text:    func(lines []byte) bool { return headerMatches(lines, tickHistoryColumns) },
		Parquet: tickHistoryColumns.Match,
	})
	LOBSTER = Register(Format{
		Vendor:  "LOBSTER",
		Name:    regexp.MustCompile(`(?i)_\d{4}-\d\d-\d\d_(\d+_\d+_)?(message|orderbook)_\d+.*\.(csv|tsv|txt)$`),
		Text:    isLOBSTER,
		Parquet: lobsterColumns.Match,
	})
	ITCH = Register(Format{
		Vendor: "ITCH",
		Name:   regexp.MustCompile(`(?i)itch[_-]?5\.?0$|\.itch$|^S\d{6}-v50\.txt$`),
		Binary: isITCH,
	})
)

func headerMatches(lines []byte, columns *regexp.Regexp) bool {
	const headerRows = 5 // titles may have several cells too
	rows := Rows(lines)
	return columns.Match(bytes.Join(rows[:min(len(rows), headerRows)], []byte("\n")))
}

func isLOBSTER(lines []byte) bool {
	return MostMatch(Rows(lines), messageRow, orderbookRow) || headerMatches(lines, lobsterColumns)
}

func isDBN(head []byte) bool {
	return len(head) > 3 && bytes.HasPrefix(head, []byte("DBN")) && head[3] < ' '
}

// ErrDatabentoJSON is the fault of a download in Databento's third encoding.
var ErrDatabentoJSON = errors.New("this is Databento's JSON encoding, which is not read: order DBN or CSV")

func refuseJSON(lines []byte) error {
	if bytes.HasPrefix(lines, []byte("{")) && bytes.Contains(lines, []byte(`"ts_event"`)) {
		return ErrDatabentoJSON
	}
	return nil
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
