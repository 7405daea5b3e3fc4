package text

import (
	"bytes"
	"errors"
	"strconv"
	"unicode"
	"unicode/utf8"
)

// Format is how a file writes its cells.
type Format struct {
	// Delimiter is ',', ';', '\t', '|', or ' ' for any run of spaces.
	Delimiter byte
	// DecimalMark is '.' or ',', or 0 if the file has not shown which. Then 1,234 is refused as ambiguous.
	DecimalMark byte
}

// sniffLines is the number of lines that Detect looks at.
const sniffLines = 200

// Detect finds the format of some lines, such as a Scanner's first Window. Titles and headers may be among them.
func Detect(lines []byte) Format {
	var sample [][]byte
	// Wide lines show as much in fewer, and every vendor looks at every file.
	const fewestLines, enoughBytes = 24, 6 << 10
	for all := len(lines); len(lines) > 0 && len(sample) < sniffLines; {
		if len(sample) >= fewestLines && all-len(lines) > enoughBytes {
			break
		}
		var line []byte
		line, lines = CutLine(lines)
		if !Blank(line) {
			sample = append(sample, line)
		}
	}
	f := Format{Delimiter: detectDelimiter(sample)}
	f.DecimalMark = detectMark(sample, f.Delimiter)
	return f
}

// detectDelimiter takes the delimiter under which the most text is numbers, since a comma can also be a decimal
// mark and a semicolon can stand in a text cell. Spaces delimit only where nothing else does.
func detectDelimiter(sample [][]byte) byte {
	best, most := byte(','), evidence{}
	for _, delimiter := range []byte{',', ';', '\t', '|'} {
		e := weigh(sample, delimiter)
		if e.numberBytes > most.numberBytes || e.numberBytes == most.numberBytes && e.cells > most.cells {
			best = delimiter
			most = e
		}
	}
	if 2*most.lines <= len(sample) && weigh(sample, ' ').numberBytes > most.numberBytes {
		return ' '
	}
	return best
}

// evidence is what a delimiter makes of the lines that it splits.
type evidence struct{ lines, cells, numberBytes int }

func weigh(sample [][]byte, delimiter byte) (e evidence) {
	splitter := Splitter{Format: Format{Delimiter: delimiter}}
	for _, line := range sample {
		if bytes.IndexByte(line, delimiter) < 0 {
			continue
		}
		cells, _ := splitter.Split(line)
		if len(cells) < 2 {
			continue
		}
		e.lines++
		e.cells += len(cells)
		for _, cell := range cells {
			// With a comma at its end counted, a tab beside a comma would pass for the delimiter.
			if IsNumber(cell) && cell[0] != ',' && cell[len(cell)-1] != ',' {
				e.numberBytes += len(cell) + 1
			}
		}
	}
	return e
}

// detectMark returns the decimal mark that most of the unambiguous numbers imply.
func detectMark(sample [][]byte, delimiter byte) byte {
	splitter := Splitter{Format: Format{Delimiter: delimiter}}
	var marked [][]byte
	for _, line := range sample {
		cells, _ := splitter.Split(line)
		for _, cell := range cells {
			if hasMark(cell) {
				marked = append(marked, bytes.Clone(cell))
			}
		}
	}
	return MarkOf(marked)
}

// MarkOf returns the decimal mark that most of the unambiguous numbers among some cells imply, or 0.
func MarkOf(cells [][]byte) byte {
	points, commas := 0, 0
	for _, cell := range cells {
		_, asPoint := parseNumber(cell, '.')
		_, asComma := parseNumber(cell, ',')
		if asPoint && !asComma {
			points++
		} else if asComma && !asPoint {
			commas++
		}
	}
	switch {
	case points > commas:
		return '.'
	case commas > points:
		return ','
	}
	return 0
}

// Splitter cuts lines into cells without allocating. It is not safe for concurrent use.
type Splitter struct {
	Format
	cells    [][]byte
	unquoted []byte
}

var errQuote = errors.New("a quoted cell is not closed, or has text after its closing quote: repair the quotes")

// Split returns the cells of a line without their padding and quotes. They are valid until the next call.
func (s *Splitter) Split(line []byte) ([][]byte, error) {
	s.cells = s.cells[:0]
	s.unquoted = s.unquoted[:0]
	if s.Delimiter == ' ' {
		line = Trim(line)
	}
	for {
		cell, rest, more := s.cut(line)
		cell = Trim(cell)
		if isQuoted(cell) {
			// The delimiter that was found may lie within the quotes, so the cell is read again.
			inside, after, closed := s.unquote(line[bytes.IndexByte(line, '"')+1:])
			var stray []byte
			stray, rest, more = s.cut(after)
			if !closed || len(Trim(stray)) > 0 {
				return nil, errQuote
			}
			cell = inside
		}
		s.cells = append(s.cells, cell)
		if !more {
			return s.cells, nil
		}
		line = rest
	}
}

// isQuoted also accepts ="...", by which a spreadsheet is told to keep digits as text.
func isQuoted(cell []byte) bool {
	return len(cell) > 0 && cell[0] == '"' || len(cell) > 1 && cell[0] == '=' && cell[1] == '"'
}

func (s *Splitter) cut(line []byte) (cell, rest []byte, more bool) {
	for i, c := range line { // cells are too short for IndexByte to pay
		if c != s.Delimiter {
			continue
		}
		if c == ' ' {
			return line[:i], bytes.TrimLeft(line[i:], " "), true
		}
		return line[:i], line[i+1:], true
	}
	return line, nil, false
}

// unquote reads from after an opening quote to after the closing one.
func (s *Splitter) unquote(line []byte) (cell, rest []byte, closed bool) {
	start := len(s.unquoted)
	for {
		i := bytes.IndexByte(line, '"')
		if i < 0 {
			return nil, nil, false
		}
		s.unquoted = append(s.unquoted, line[:i]...)
		line = line[i+1:]
		if len(line) == 0 || line[0] != '"' {
			return Trim(s.unquoted[start:]), line, true
		}
		s.unquoted = append(s.unquoted, '"')
		line = line[1:]
	}
}

// TrimEmpty drops the empty cells at the end of a row, which spreadsheets add.
func TrimEmpty(cells [][]byte) [][]byte {
	for len(cells) > 0 && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// Trim removes padding: white space, stray byte-order marks, and the end-of-file character of DOS.
func Trim(cell []byte) []byte {
	if n := len(cell); n == 0 || visible(cell[0]) && visible(cell[n-1]) {
		return cell
	}
	return bytes.TrimFunc(cell, isPadding)
}

func visible(c byte) bool { return c > ' ' && c < utf8.RuneSelf }

func isPadding(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == 0x1a }

// Blank reports whether a line has nothing but delimiters, quotes and padding.
func Blank(line []byte) bool {
	if len(line) > 0 && line[0] >= '0' && line[0] <= '9' {
		return false
	}
	return len(bytes.TrimLeftFunc(line, func(r rune) bool {
		return r == ',' || r == ';' || r == '|' || r == '"' || isPadding(r)
	})) == 0
}

// Quote returns a cell as it should stand in a message: quoted, escaped and short.
func Quote(cell []byte) string {
	const longest = 40
	if len(cell) > longest {
		return strconv.Quote(string(cell[:longest])) + "..."
	}
	return strconv.Quote(string(cell))
}

// Key returns a column's name in lower case with only its letters and digits, so that spellings compare equal.
func Key(name []byte) string {
	return string(bytes.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name))
}
