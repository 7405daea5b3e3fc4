package table

import (
	"bytes"
	"encoding/csv"
	"io"
	"math"
	"strings"
	"unicode"
)

// CSVWriter writes the CSV of a Table cell by cell, for rows too many to hold.
type CSVWriter struct {
	out    io.Writer
	lines  []byte
	column int
	above  []textCell // by column, the last text, which mostly comes again
}

type textCell struct{ text, encoded string }

// NewCSVWriter starts with the line of the columns' names.
func NewCSVWriter(out io.Writer, names []string) *CSVWriter {
	w := &CSVWriter{out: out, above: make([]textCell, len(names))}
	for _, name := range names {
		w.Text(name)
	}
	return w
}

// Text adds a cell of text.
func (w *CSVWriter) Text(text string) {
	cell := &w.above[w.column]
	if cell.text != text {
		*cell = textCell{text, quoted(inert(text))}
	}
	w.lines = append(w.lines, cell.encoded...)
	w.endCell()
}

// Number adds a cell with every digit of v, or an empty one for NaN and the infinities.
func (w *CSVWriter) Number(v float64) {
	if !math.IsNaN(v) && !math.IsInf(v, 0) {
		w.lines = appendExact(w.lines, v)
	}
	w.endCell()
}

func (w *CSVWriter) endCell() {
	w.column++
	if w.column < len(w.above) {
		w.lines = append(w.lines, ',')
		return
	}
	w.lines = append(w.lines, '\n')
	w.column = 0
}

// Flush writes the cells that were added since the last call.
func (w *CSVWriter) Flush() error {
	_, err := w.out.Write(w.lines)
	w.lines = w.lines[:0]
	return err
}

// quoted returns a cell as encoding/csv writes it.
func quoted(text string) string {
	if !strings.ContainsFunc(text, mayNeedQuotes) {
		return text
	}
	var line bytes.Buffer
	csv.NewWriter(&line).WriteAll([][]string{{text}}) // a buffer cannot fail
	return string(bytes.TrimSuffix(line.Bytes(), []byte("\n")))
}

func mayNeedQuotes(r rune) bool { return r == ',' || r == '"' || r == '\\' || unicode.IsSpace(r) }
