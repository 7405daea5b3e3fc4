// Package table writes one table for a terminal, a spreadsheet, Markdown or LaTeX.
// Whatever a cell or a caption holds stays text in each of them.
package table

import (
	"fmt"
	"io"
	"slices"
	"strings"
)

// Format is a value of --format.
type Format string

// The formats. They are untyped, so that a public package can name them with a type of its own.
// A Table has no JSON form: each command prints its own document instead.
const (
	Terminal = "table"
	JSON     = "json"
	CSV      = "csv"
	Markdown = "markdown"
	LaTeX    = "latex"
)

// ParseFormat reads a value of --format.
func ParseFormat(s string) (Format, error) {
	format := Format(strings.ToLower(strings.TrimSpace(s)))
	if !slices.Contains([]Format{Terminal, JSON, CSV, Markdown, LaTeX}, format) {
		return "", fmt.Errorf("--format %q: use table, json, csv, markdown or latex", s)
	}
	return format, nil
}

// Table is rows of cells under a title. CSV has neither the title nor the notes.
type Table struct {
	Title   string
	Columns []Column
	Rows    [][]Cell // each as long as Columns
	Notes   []string
}

// Column describes one column. Greek letters in Heading and Unit become mathematics in LaTeX.
type Column struct {
	Name     string // in CSV
	Heading  string // for people; Name if empty
	Unit     string
	Interval bool // CSV gets Name_low and Name_high as well
}

// Label returns the heading that people see.
func (c Column) Label() string {
	if c.Heading != "" {
		return c.Heading
	}
	return c.Name
}

// Write writes tables one after another. In CSV they share the first one's header, so their columns must agree.
// The format is a Format, or a public package's own name for one.
func Write[F ~string](w io.Writer, format F, tables ...Table) error {
	var render func(Table, *strings.Builder)
	switch Format(format) {
	case CSV:
		return writeCSV(w, tables)
	case Terminal:
		render = Table.terminal
	case Markdown:
		render = Table.markdown
	case LaTeX:
		render = Table.latex
	default:
		return fmt.Errorf("a table cannot be written as %q", format)
	}
	var b strings.Builder
	for i, t := range tables {
		if i > 0 {
			b.WriteByte('\n')
		}
		render(t, &b)
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// Numeric reports whether a column holds numbers, which are set flush right.
func (t Table) Numeric(column int) bool {
	return slices.ContainsFunc(t.Rows, func(row []Cell) bool { return row[column].numeric })
}

func (t Table) hasUnits() bool {
	return slices.ContainsFunc(t.Columns, func(c Column) bool { return c.Unit != "" })
}

func hasInterval(row []Cell) bool {
	return slices.ContainsFunc(row, func(c Cell) bool { return c.interval != nil })
}

func each[T any](items []T, text func(T) string) []string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = text(item)
	}
	return texts
}
