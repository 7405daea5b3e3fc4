package table

import (
	"encoding/csv"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"
)

func writeCSV(w io.Writer, tables []Table) error {
	var records [][]string
	for i, t := range tables {
		if i == 0 {
			records = append(records, t.csvHeader())
		}
		for _, row := range t.Rows {
			records = append(records, t.csvRecord(row))
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

func (t Table) csvHeader() []string {
	var header []string
	for _, c := range t.Columns {
		name := inert(c.Name)
		header = append(header, name)
		if c.Interval {
			header = append(header, name+"_low", name+"_high")
		}
	}
	return header
}

func (t Table) csvRecord(row []Cell) []string {
	var record []string
	for i, c := range row {
		switch {
		case c.value != nil:
			record = append(record, exact(*c.value))
		case c.numeric:
			record = append(record, "")
		default:
			record = append(record, inert(c.text))
		}
		switch {
		case !t.Columns[i].Interval:
		case c.interval == nil:
			record = append(record, "", "")
		default:
			record = append(record, exact(c.interval[0]), exact(c.interval[1]))
		}
	}
	return record
}

// inert puts an apostrophe before text that a spreadsheet would take for a formula. It does so after
// each semicolon too, because spreadsheets in much of Europe split a line there.
func inert(text string) string {
	parts := strings.Split(Printable(text), ";")
	for i, part := range parts {
		bare := strings.TrimLeftFunc(part, func(r rune) bool { return unicode.IsSpace(r) || r == '"' })
		first, _ := utf8.DecodeRuneInString(bare)
		if strings.ContainsRune("=+-@＝＋－＠", first) {
			parts[i] = "'" + part
		}
	}
	return strings.Join(parts, ";")
}
