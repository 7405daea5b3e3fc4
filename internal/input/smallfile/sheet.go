// Package smallfile reads the files that users type or save from a spreadsheet: holidays, target schedules and betas.
package smallfile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"passiveimpact/internal/input/text"
)

// MaxBytes is the largest such file.
const MaxBytes = 16 << 20

// line is a line that is neither blank nor a # comment.
type line struct {
	number int
	text   []byte
}

// read parses the file at path.
func read[T any](path string, parse func(name string, content []byte) (T, error)) (none T, err error) {
	content, err := text.ReadFile(path, MaxBytes)
	if err != nil {
		return none, err
	}
	return parse(path, content)
}

// failedCell matches what a spreadsheet saves for a formula that failed, such as #N/A, #REF!, #DIV/0! or #NAME?,
// in its commonest languages.
var failedCell = regexp.MustCompile(`^(#[¡¿]?\p{Lu}[\p{Lu}/0]*[!?]|Err:\d{3}|` +
	`(?i:#(N/[ABD]|NV|GETTING_DATA|(REF|VALUE|DIV/0|NUM|NULL)!|NAME\?)))$`)

// startsWithFailure returns a line's first cell if a spreadsheet left an error there, which looks like a comment.
// A row of # is what it shows for a number too wide for its column, if other cells follow.
func startsWithFailure(l []byte) (cell []byte, failed bool) {
	cells := bytes.FieldsFunc(l, func(r rune) bool { return strings.ContainsRune(",;|\t\"", r) })
	cell = text.Trim(cells[0])
	firstWord, rest, _ := bytes.Cut(cell, []byte(" "))
	switch {
	case failedCell.Match(cell):
		return cell, true
	case failedCell.Match(firstWord) && (startsWithDigit(rest) || bytes.HasPrefix(cell, []byte("#N/A "))):
		return firstWord, true
	}
	tooWide := len(cell) > 2 && len(bytes.Trim(cell, "#")) == 0
	return cell, tooWide && len(cells) > 1 && startsWithDigit(cells[1])
}

// linesOf sets the comments apart, and drops blank lines.
func linesOf(name string, content []byte) (lines, comments []line, err error) {
	for number := 1; len(content) > 0; number++ {
		var l []byte
		l, content = text.CutLine(content)
		if text.Blank(l) {
			continue
		}
		if cell, failed := startsWithFailure(l); failed {
			return nil, nil, text.Errorf(name, number, failureMessage, text.Quote(cell))
		}
		if bytes.HasPrefix(bytes.TrimLeft(l, "\" \t"), []byte("#")) {
			comments = append(comments, line{number, bytes.TrimLeft(l, "# \t")})
		} else {
			lines = append(lines, line{number, l})
		}
	}
	return lines, comments, nil
}

const failureMessage = "%s is a spreadsheet's error, and not a value: repair the cell, or delete the row"

// row is the cells of a line, without the empty ones at its end.
type row struct {
	line  int
	cells [][]byte
}

// sheet is a table of numbers under any number of lines of text.
type sheet struct {
	name   string
	format text.Format
	above  []row // titles and the header; comments count, as NumPy writes its header as one
	rows   []row
}

func parseSheet(name string, content []byte) (*sheet, error) {
	lines, comments, err := linesOf(name, content)
	if err != nil {
		return nil, err
	}
	s := &sheet{name: name, format: detect(lines)}
	for _, l := range lines {
		r, err := s.split(l)
		switch {
		case len(s.rows) == 0 && !startsTable(r, l):
			s.above = append(s.above, r)
		case err != nil:
			return nil, text.Errorf(name, l.number, "%w", err)
		default:
			s.rows = append(s.rows, r)
		}
	}
	if len(s.rows) == 0 {
		return nil, text.Errorf(name, 0, "there are no rows of numbers: check that this is the right file")
	}
	for _, l := range comments {
		if l.number < s.rows[0].line {
			r, _ := s.split(l)
			s.above = slices.Insert(s.above, 0, r)
		}
	}
	return s, nil
}

// detect looks at the lines that start with a number, since titles can outnumber the rows of so small a file.
func detect(lines []line) text.Format {
	var sample []byte
	for _, l := range lines {
		if startsWithDigit(l.text) {
			sample = append(append(sample, l.text...), '\n')
		}
	}
	if sample == nil {
		for _, l := range lines {
			sample = append(append(sample, l.text...), '\n')
		}
	}
	return text.Detect(sample)
}

func startsWithDigit(line []byte) bool {
	line = bytes.TrimLeft(text.Trim(line), "\"=+-.,; \t")
	return len(line) > 0 && line[0] >= '0' && line[0] <= '9'
}

// startsTable tells the first row from a title. A row with one mistyped cell is a row, or it would be lost.
func startsTable(r row, l line) bool {
	if r.cells == nil {
		return startsWithDigit(l.text)
	}
	numbers := 0
	for _, cell := range r.cells {
		if text.IsNumber(cell) || failedCell.Match(cell) {
			numbers++
		}
	}
	return 2*numbers >= len(r.cells) && numbers > 0
}

func (s *sheet) split(l line) (row, error) {
	splitter := text.Splitter{Format: s.format}
	cells, err := splitter.Split(l.text)
	return row{l.number, text.TrimEmpty(cells)}, err
}

// number reads a cell, which is called what.
func (s *sheet) number(r row, column int, what string) (float64, error) {
	if column >= len(r.cells) {
		return 0, s.errorf(r, "the %s is missing: fill it in", what)
	}
	if failedCell.Match(r.cells[column]) {
		return 0, s.errorf(r, "%s: "+failureMessage, what, text.Quote(r.cells[column]))
	}
	value, err := s.format.Float(r.cells[column])
	if err != nil && !errors.Is(err, text.ErrAmbiguous) {
		err = fmt.Errorf("%w: write a plain number, such as 1.5", err)
	}
	if err != nil {
		return 0, s.errorf(r, "%s: %w", what, err)
	}
	return value, nil
}

func (s *sheet) errorf(r row, format string, args ...any) error {
	return text.Errorf(s.name, r.line, format, args...)
}

// column returns the first cell of a header whose name satisfies is, or -1.
func column(header row, is func(key string) bool) int {
	return slices.IndexFunc(header.cells, func(cell []byte) bool { return is(text.Key(cell)) })
}
