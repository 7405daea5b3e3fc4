package rows

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math/bits"
	"slices"

	"passiveimpact/internal/input/stamp"
	"passiveimpact/internal/input/text"
)

type csvRows struct {
	scanner  *text.Scanner
	splitter text.Splitter
	header   []string
	cells    [][]byte // one for each column
}

func newCSV(name string, content io.Reader) *csvRows {
	r := &csvRows{scanner: text.NewScanner(name, content)}
	r.splitter.Format = text.Detect(r.scanner.Window())
	return r
}

func (r *csvRows) firstCells() []string {
	line, _ := text.CutLine(r.scanner.Window())
	cells, _ := r.splitter.Split(line)
	var names []string
	for _, cell := range cells {
		names = append(names, string(cell))
	}
	return names
}

func (r *csvRows) setHeader(names []string) {
	r.header = names
	r.cells = make([][]byte, len(names))
}

func openCSV(name string, content io.Reader, isHeader func([]string) bool, bareNames func([]string) []string) (Source, error) {
	const headerLines = 10
	r := newCSV(name, content)
	isJSON := bytes.HasPrefix(r.scanner.Window(), []byte("{"))
	var damaged error
	for !isJSON && r.scanner.Line() < headerLines {
		cells := r.firstCells()
		if names := bareNames(cells); names != nil {
			if damaged != nil {
				r.Close()
				return nil, damaged
			}
			r.setHeader(names)
			return r, nil
		}
		if !r.scanner.Next() {
			break
		}
		// Titles may be passed over, but with no header a line of numbers above the first sound row is a row too.
		if damaged == nil && MostlyNumbers(cells) {
			damaged = r.Errorf("this row is unlike those below it: repair it, or remove it")
		}
		if isHeader(cells) {
			r.setHeader(cells)
			return r, nil
		}
	}
	err := r.scanner.Err()
	r.Close()
	if err == nil || errors.Is(err, text.ErrNotText) {
		return nil, ErrNoTable
	}
	return nil, err
}

// MostlyNumbers reports whether a line is a row of data, and no header or title.
func MostlyNumbers(cells []string) bool {
	numbers := 0
	for _, cell := range cells {
		if text.IsNumber([]byte(cell)) {
			numbers++
		}
	}
	return numbers > 1 && 2*numbers >= len(cells)
}

func (r *csvRows) Names() []string { return r.header }

func (r *csvRows) Format() text.Format { return r.splitter.Format }

func (r *csvRows) TimeForm(int) stamp.Form { return stamp.Written }

func (r *csvRows) Line() int { return r.scanner.Line() }

func (r *csvRows) Errorf(format string, args ...any) error { return r.scanner.Errorf(format, args...) }

func (r *csvRows) Close() { r.scanner.Close() }

func (r *csvRows) Next(wanted []int) ([][]byte, error) {
	for {
		cells, err := r.next(wanted)
		// Files that were joined repeat their header.
		if err != nil || string(cells[wanted[0]]) != r.header[wanted[0]] {
			return cells, err
		}
	}
}

func (r *csvRows) next(wanted []int) ([][]byte, error) {
	if length := r.splitPlain(r.scanner.Window()); length > 0 {
		r.scanner.Skip(length, 1)
		return r.cells, nil
	}
	for {
		if cells := r.splitBroken(); cells != nil {
			return cells, nil
		}
		if !r.scanner.Next() {
			break
		}
		if text.Blank(r.scanner.Bytes()) {
			continue
		}
		cells, err := r.splitter.Split(r.scanner.Bytes())
		if err != nil {
			return nil, &RowError{r.Errorf("%w", err)}
		}
		if len(cells) <= slices.Max(wanted) || len(text.TrimEmpty(cells)) > len(r.header) {
			return cells, &RowError{r.Errorf("this row has %d cells and the header %d, so the file is cut off or "+
				"damaged: download or save it again", len(cells), len(r.header))}
		}
		return cells, nil
	}
	if r.scanner.Err() != nil {
		return nil, r.scanner.Err()
	}
	return nil, io.EOF
}

// splitBroken takes the next row if a quoted cell of it has line breaks, as a note in a spreadsheet may.
// It returns nil unless the lines together have just the header's cells, so that a stray quote swallows no rows.
func (r *csvRows) splitBroken() [][]byte {
	const mostLines = 20
	window := r.scanner.Window()
	length, quotes, lines := 0, 0, 0
	for line := range bytes.Lines(window) {
		length += len(line)
		quotes += bytes.Count(line, []byte{'"'})
		if lines++; quotes%2 == 0 || lines == mostLines {
			break
		}
	}
	if lines < 2 {
		return nil
	}
	cells, err := r.splitter.Split(bytes.TrimRight(window[:length], "\r\n"))
	broken := slices.ContainsFunc(cells, func(cell []byte) bool { return bytes.Contains(cell, []byte("\n")) })
	if err != nil || len(cells) != len(r.header) || !broken {
		return nil
	}
	r.scanner.Skip(length, lines)
	return cells
}

// splitPlain cuts the first of some lines into r.cells, and returns its length with its newline. It returns 0 unless
// the line is as nearly all are, so that the splitter would give the same: ASCII, with a cell for each column,
// of which the first is not empty, and with no quotes or padding.
func (r *csvRows) splitPlain(lines []byte) (length int) {
	const ones, low, tops = 0x0101010101010101, 0x7f7f7f7f7f7f7f7f, 0x8080808080808080
	delimiter := r.splitter.Delimiter
	if len(lines) == 0 || lines[0] < '0' || lines[0] == delimiter || delimiter == ' ' {
		return 0
	}
	lines = lines[:len(lines)+8] // a Window has that much slack, and ends in a newline
	delimiters := ones * uint64(delimiter)
	cells := r.cells
	start, column := 0, 0
	for at := 0; ; at += 8 {
		word := binary.LittleEndian.Uint64(lines[at:])
		// A byte's top bit marks the delimiter, anything up to the quote mark, and anything that is not ASCII.
		marks := (^((word^delimiters)&low + low) | ^(word&low + ones*(0x7f-'"')) | word) & tops
		for ; marks != 0; marks &= marks - 1 {
			end := at + bits.TrailingZeros64(marks)>>3
			c := lines[end]
			if c != delimiter && c != '\n' {
				if c != ' ' || end == start || lines[end+1] == delimiter || lines[end+1] == '\n' {
					return 0
				}
				continue
			}
			if column == len(cells) {
				return 0
			}
			cells[column] = lines[start:end]
			column++
			start = end + 1
			if c == '\n' {
				if column < len(cells) {
					return 0
				}
				return start
			}
		}
	}
}

func (r *csvRows) Sample(_, columns []int) (sample [][]byte) {
	for line := range bytes.Lines(r.scanner.Window()) {
		cells, _ := r.splitter.Split(bytes.TrimRight(line, "\r\n"))
		for _, column := range columns {
			if column < len(cells) {
				sample = append(sample, bytes.Clone(cells[column]))
			}
		}
	}
	return sample
}
