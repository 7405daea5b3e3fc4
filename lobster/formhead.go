package lobster

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"passiveimpact/internal/input/text"
)

const (
	// maxTitleLines is the most lines of text above the first row.
	maxTitleLines = 100
	// sampleRows is the number of rows that decide a file's form.
	sampleRows = 1000
)

var errNoRows = errors.New("the file has no rows of numbers: " +
	"fetch it again, or remove the pair if the market was closed")

// head is the beginning of a file, from which its form is decided.
type head struct {
	name       string
	format     text.Format
	header     []string // nil if there is none
	headerLine int
	rows       [][][]byte // the cells of the first rows; never empty
	firstLine  int        // the line of rows[0]
	bare       bool       // rows[0] is nothing but numbers and commas
}

// readTextHead consumes the lines above the first row, and samples the rows without consuming them.
func readTextHead(s *text.Scanner) (*head, error) {
	h := &head{name: s.Name()}
	var titles [][]byte
	var titleLines []int
	for {
		window := s.Window()
		if len(window) == 0 {
			if s.Err() != nil {
				return nil, s.Err()
			}
			return nil, text.Errorf(s.Name(), 0, "%w", errNoRows)
		}
		line, _ := text.CutLine(window)
		if !text.Blank(line) {
			h.format = text.Detect(window)
			if isRow(h.split(line)) {
				h.sample(window, s.Line()+1)
				break
			}
			titles = append(titles, bytes.Clone(line))
			titleLines = append(titleLines, s.Line()+1)
		}
		s.Next()
		if len(titles) > maxTitleLines {
			return nil, text.Errorf(s.Name(), titleLines[0],
				"neither this line nor the next %d are rows of numbers: check that this is a LOBSTER file",
				maxTitleLines)
		}
	}
	for i, title := range titles {
		h.considerHeader(h.split(title), titleLines[i])
	}
	return h, nil
}

// split returns cells that outlive the line, without the empty ones at the end.
func (h *head) split(line []byte) [][]byte {
	if h.format.Delimiter == ',' && isBare(line) {
		return text.TrimEmpty(bytes.Split(bytes.Clone(line), []byte{','}))
	}
	splitter := text.Splitter{Format: h.format}
	cells, err := splitter.Split(bytes.Clone(line))
	if err != nil { // a row with a stray quote is still a row, to be refused as one
		cells = bytes.Split(bytes.Clone(line), []byte{h.format.Delimiter})
	}
	return text.TrimEmpty(cells)
}

// isBare reports whether a line has only the signs, digits, points and commas that LOBSTER writes.
func isBare(line []byte) bool {
	return !slices.ContainsFunc(line, func(c byte) bool { return c < ',' || c > '9' })
}

func (h *head) row(cells [][]byte) row { return &textRow{format: h.format, cells: cells} }

func (h *head) sample(window []byte, firstLine int) {
	first, _ := text.CutLine(window)
	h.firstLine = firstLine
	h.bare = h.format.Delimiter == ',' && !bytes.ContainsAny(first, "\" \t")
	for len(window) > 0 && len(h.rows) < sampleRows {
		var line []byte
		line, window = text.CutLine(window)
		if !text.Blank(line) {
			h.rows = append(h.rows, h.split(line))
		}
	}
}

// isRow tells a row from a title or a header. A row with a bad cell or two is still a row, since skipping it
// would put the two files out of step.
func isRow(cells [][]byte) bool {
	numbers := 0
	for _, cell := range cells {
		if text.IsNumber(cell) {
			numbers++
		}
	}
	return numbers >= 2 && 2*numbers >= len(cells) && !isNumbering(cells) && !isMergedHeader(cells)
}

// isNumbering recognises 0,1,2,..., which pandas writes for columns without names. Where it has put two tables
// side by side, the count starts again once.
func isNumbering(cells [][]byte) bool {
	if !text.IsNumber(cells[0]) {
		cells = cells[1:] // the index column's name
	}
	counted := countingCells(cells)
	return counted >= levelFields && counted+countingCells(cells[counted:]) == len(cells)
}

// isMergedHeader recognises a message's names followed by a book's numbering.
func isMergedHeader(cells [][]byte) bool {
	names := slices.IndexFunc(cells, text.IsNumber)
	return names >= messageFields && isNumbering(cells[names:])
}

// countingCells returns how many cells, from the first, count up from 0 or 1.
func countingCells(cells [][]byte) int {
	first := 0
	if len(cells) > 0 && string(cells[0]) == "1" {
		first = 1
	}
	for n, cell := range cells {
		if string(cell) != strconv.Itoa(first+n) {
			return n
		}
	}
	return len(cells)
}

// considerHeader keeps the line that names the most columns, since a title can precede the names and units follow them.
func (h *head) considerHeader(cells [][]byte, line int) {
	names := make([]string, len(cells))
	for i, cell := range cells {
		names[i] = string(cell)
	}
	if len(names) == len(h.rows[0])-1 && h.counts(0) {
		names = append([]string{""}, names...) // R leaves the row names without a heading
	}
	known := knownColumns(names)
	if len(names) < 4 || known < knownColumns(h.header) {
		return
	}
	if len(names) >= len(h.rows[0]) || known >= 4 {
		h.header = names
		h.headerLine = line
	}
}

// counts reports whether a column holds rising whole numbers, as an index does.
func (h *head) counts(column int) bool {
	previous := int64(-1)
	for _, row := range h.rows {
		if column >= len(row) {
			return false
		}
		value, err := strconv.ParseInt(string(row[column]), 10, 64)
		if err != nil || value <= previous {
			return false
		}
		previous = value
	}
	return len(h.rows) > 1 || previous <= 1
}

// width returns the commonest number of cells, so that a damaged first row is the one to be blamed.
func (h *head) width() int {
	rows := map[int]int{}
	best := len(h.rows[0])
	for _, row := range h.rows {
		rows[len(row)]++
		if rows[len(row)] > rows[best] {
			best = len(row)
		}
	}
	return best
}

func (h *head) mostly(holds func(cells [][]byte) bool) bool {
	count := 0
	for _, row := range h.rows {
		if holds(row) {
			count++
		}
	}
	return 2*count > len(h.rows)
}

func (h *head) errorf(format string, args ...any) error {
	return text.Errorf(h.name, h.firstLine, format, args...)
}

func (h *head) headerErrorf(format string, args ...any) error {
	return text.Errorf(h.name, h.headerLine, format, args...)
}

// layout says where in a row each wanted value stands.
type layout struct {
	format  text.Format
	columns []int
	// A row has from minCells to maxCells cells, not counting empty ones at its end.
	minCells, maxCells int
	// plain says that the columns are LOBSTER's own, between bare commas, so that a fast path may try each line first.
	plain bool
}

func (l *layout) checkWidth(row row) error {
	width := row.width()
	if l.minCells <= width && width <= l.maxCells {
		return nil
	}
	cells := "cells"
	if width == 1 {
		cells = "cell"
	}
	return fmt.Errorf("the row has %d %s where %d are expected: "+
		"the file may be cut off or edited, so fetch it again", width, cells, l.minCells)
}

// inOrder reports whether the wanted values are a row's first cells, in LOBSTER's order.
func (l *layout) inOrder() bool {
	for i, column := range l.columns {
		if i != column {
			return false
		}
	}
	return true
}

func sequence(first, n int) []int {
	columns := make([]int, n)
	for i := range columns {
		columns[i] = first + i
	}
	return columns
}
