package ticks

import (
	"bytes"
	"regexp"

	"passiveimpact/internal/input/text"
)

var (
	// ownNames are those of Lean's and Binance's files, which have no header.
	ownNames = regexp.MustCompile(`(?i)^\d{8}_.+_((quote|trade)_tick|tick_(quote|trade))\.csv$|` +
		`^[A-Z0-9_]+-(trades|aggTrades|bookTicker)-\d{4}-\d\d(-\d\d)?\.csv$`)
	// ownFooter finds the names of a table of quotes, or of one that gives each row a type.
	ownFooter = regexp.MustCompile(`(?is)time.*(bid.*(ask|offer|ofr)|(ask|offer).*bid|typ.*(price|value).*(size|volume))|` +
		`local_timestamp|sip_timestamp`)
)

// isOwnText reports whether some lines start with the header of a layout, or of quotes by the usual names.
// A table of trades with no symbols is not claimed: it may as well be another vendor's, with its columns cut.
func isOwnText(lines []byte) bool {
	splitter := text.Splitter{Format: text.Detect(lines)}
	first, _, _ := bytes.Cut(lines, []byte("\n"))
	cells, _ := splitter.Split(first)
	var names []string
	for _, cell := range cells {
		names = append(names, string(cell))
	}
	b, err := bind(layoutOf(names), names, nil)
	return err == nil && (b.marks != "" || b.hasQuotes() || b.has(typeRole) || b.has(symbolRole))
}
