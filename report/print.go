package report

import (
	"fmt"
	"io"

	"passiveimpact/internal/render/table"
	"passiveimpact/params"
)

// Format is a value of --format.
type Format string

// The formats of standard output.
const (
	FormatTable    Format = table.Terminal
	FormatJSON     Format = table.JSON
	FormatCSV      Format = table.CSV
	FormatMarkdown Format = table.Markdown
	FormatLaTeX    Format = table.LaTeX
)

// ParseFormat reads a value of --format.
func ParseFormat(s string) (Format, error) {
	format, err := table.ParseFormat(s)
	return Format(format), err
}

// By is a value of --by: the periods that the parameter table is split into.
type By string

// The splits.
const (
	ByNothing   By = ""
	ByTimeOfDay By = "time-of-day"
	ByMonth     By = "month"
)

// ParseBy reads a value of --by.
func ParseBy(s string) (By, error) {
	switch by := By(s); by {
	case ByNothing, ByTimeOfDay, ByMonth:
		return by, nil
	}
	return "", fmt.Errorf("--by %q: use time-of-day or month", s)
}

func (by By) groups(in *params.Instrument) []params.Group {
	if by == ByMonth {
		return in.ByMonth
	}
	return in.ByTimeOfDay
}

// Print writes the parameter table of doc. JSON is the whole document, which holds both splits,
// and CSV has the columns and units of params.csv.
func Print(w io.Writer, doc *params.Document, format Format, by By) error {
	switch {
	case format == FormatJSON:
		return writeDocument(w, doc)
	case format == FormatCSV && by == ByNothing:
		return writeCSV(w, paramRows(doc))
	case format == FormatCSV:
		return writeCSV(w, periodRows(doc, by))
	case by == ByNothing:
		return table.Write(w, format, parameterTables(doc, format)...)
	}
	var tables []table.Table
	for i := range doc.Instruments {
		in := &doc.Instruments[i]
		tables = append(tables, periodTable(in, by, sizeUnitsOf(in).parameters()))
	}
	if len(tables) > 0 {
		last := &tables[len(tables)-1]
		last.Notes = append(last.Notes, legend)
	}
	return table.Write(w, format, tables...)
}
