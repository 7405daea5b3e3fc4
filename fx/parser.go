package fx

import (
	"bytes"
	"errors"
	"sync"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/input/text"
)

// maxStrays is the most rows of a file that may have no readable RIC or time.
const maxStrays = 100

// parser reads chunks of one file. What it holds is valid until the next chunk.
type parser struct {
	keys  keyReader
	rows  rowReader
	wants func(ricDay) bool // nil if rows are only counted

	buffer []byte // the chunk's text, which text.Slack readable bytes follow
	offset int64  // of that text, in a file that can be read at any offset

	run       [128]stampedRow
	nextQuote int // an offset in the chunk, if it is not behind the row being read

	chunk  int
	lines  int
	days   []*dayRows
	byKey  map[ricDay]*dayRows
	strays []rowFault // rows that belong to no known day
}

var parsers = sync.Pool{New: func() any {
	return &parser{byKey: map[ricDay]*dayRows{}, keys: keyReader{known: map[string]*knownRIC{}}}
}}

// newParser returns a parser that reads the amounts of the days that wants accepts, and only counts the others' rows.
func newParser(l *layout, wants func(ricDay) bool) *parser {
	p := parsers.Get().(*parser)
	if p.rows.layout == nil || p.rows.format != l.format {
		p.rows.memo.clear(l.format.Delimiter)
	}
	p.wants = wants
	p.offset = 0
	p.keys.reset(l)
	p.rows.layout = l
	p.rows.splitter.Format = l.format
	p.rows.starts = make([]int32, len(l.keys)+spareStarts)
	return p
}

func (p *parser) release() {
	p.wants = nil
	parsers.Put(p)
}

func (p *parser) startChunk() {
	p.chunk++
	p.lines = 0
	p.days = p.days[:0]
	p.strays = p.strays[:0]
	clear(p.byKey)
}

// parse reads whole lines, which must end in a newline and be followed by text.Slack readable bytes.
func (p *parser) parse(chunk []byte) {
	p.startChunk()
	p.nextQuote = -1
	var last *knownRIC
	for offset := 0; offset < len(chunk); {
		line, rest := text.CutLine(chunk[offset:])
		end := len(chunk) - len(rest)
		ric, timeNs, err := p.keys.key(line)
		if err != nil {
			p.addStray(ric, err)
			offset = end
			continue
		}
		rows := p.rowsOf(ric, timeNs, offset)
		p.run[0] = stampedRow{timeNs, end - 1}
		count := 1
		// Two rows of one RIC promise more. With a zone such as +05:30, their hour can span two days.
		if ric == last && rows.holds(ric.hourNs) && rows.holds(ric.hourNs+int64(time.Hour)-1) {
			count += ric.follow(chunk, end, p.run[1:])
		}
		last = ric
		offset = p.addRun(rows, chunk, offset, p.run[:count])
	}
}

// addRun takes rows that start at offset, and returns the offset after them.
func (p *parser) addRun(rows *dayRows, chunk []byte, offset int, run []stampedRow) int {
	start := offset
	firstNs, lastNs := rows.FirstNs, rows.LastNs
	for n, row := range run {
		timeNs := row.timeNs - rows.midnightNs
		firstNs = min(firstNs, timeNs)
		lastNs = max(lastNs, timeNs)
		if rows.needsCells() {
			if p.nextQuote < offset {
				p.nextQuote = offset + indexOrLength(chunk[offset:], '"')
			}
			p.addLine(rows, chunk[offset:row.end], p.lines+n+1, timeNs, p.nextQuote > row.end)
		}
		offset = row.end + 1
	}
	p.lines += len(run)
	rows.Rows += int64(len(run))
	rows.Bytes += int64(offset - start)
	rows.To = int64(offset)
	rows.LastLine = p.lines
	rows.FirstNs = firstNs
	rows.LastNs = lastNs
	return offset
}

func (p *parser) addLine(rows *dayRows, line []byte, number int, timeNs int64, unquoted bool) {
	for line[len(line)-1] == '\r' {
		line = line[:len(line)-1]
	}
	r := &p.rows
	if unquoted && r.quick && r.quickLevels(line, rows.nextBook(r.depth)) {
		rows.keepBook(r.depth, number, timeNs)
		return
	}
	err := r.split(line)
	if err == nil {
		err = rows.addRow(r.layout, r, number, timeNs)
	}
	if err != nil {
		rows.fault = rowFault{line: number, err: err}
	}
}

func indexOrLength(s []byte, c byte) int {
	n := bytes.IndexByte(s, c)
	if n < 0 {
		return len(s)
	}
	return n
}

// addStray counts a line that has no readable RIC or time.
func (p *parser) addStray(ric *knownRIC, err error) {
	p.lines++
	if errors.Is(err, errNoRow) || len(p.strays) > maxStrays {
		return
	}
	stray := rowFault{line: p.lines, err: err}
	if ric != nil {
		stray.ric = ric.name
	}
	p.strays = append(p.strays, stray)
}

// holds reports whether a time since 1970 lies in the rows' day.
func (rows *dayRows) holds(timeNs int64) bool {
	return rows.midnightNs <= timeNs && timeNs < rows.midnightNs+dayNs
}

// rowsOf returns where the next row goes.
func (p *parser) rowsOf(ric *knownRIC, timeNs int64, offset int) *dayRows {
	rows := ric.rows
	if rows == nil || rows.chunk != p.chunk || rows.RIC != ric.name || !rows.holds(timeNs) {
		key := ricDay{ric.name, book.Date(timeNs / dayNs)}
		rows = p.byKey[key]
		if rows == nil {
			rows = p.openRows(key, offset)
		}
		ric.rows = rows
	}
	rows.Generated = rows.Generated || ric.generated
	return rows
}

func (p *parser) openRows(key ricDay, offset int) *dayRows {
	n := len(p.days)
	if n == cap(p.days) || p.days[:n+1][n] == nil {
		p.days = append(p.days, new(dayRows))
	}
	p.days = p.days[:n+1]
	rows := p.days[n]
	rows.reopen(key, p.lines+1, offset)
	rows.chunk = p.chunk
	rows.parsed = p.wants != nil && p.wants(key)
	p.byKey[key] = rows
	return rows
}
