package fx

import (
	"bytes"
	"errors"
	"sync"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/input/text"
)

// part is what one chunk holds of one RIC and day. Its lines and offsets count from the chunk's start.
type part struct {
	piece
	midnightNs int64
	chunk      int  // the parser's count of chunks when the part was opened
	wanted     bool // its rows are read in full
	columns
	fault fault // the first row that could not be read
}

// fault is what is wrong with one line.
type fault struct {
	line int
	ric  string // if it is known
	err  error
}

// maxStrays is the most rows of a file that may have no readable RIC or time.
const maxStrays = 100

// parser reads chunks of one file. What it returns is valid until the next chunk.
type parser struct {
	keys   keyReader
	rows   rowReader
	wants  func(dayKey) bool
	buffer []byte // for the chunk's text

	run       [128]stampedRow
	nextQuote int // an offset in the chunk, if it is not behind the row being read

	chunk  int
	lines  int
	parts  []*part
	byKey  map[dayKey]*part
	strays []fault // rows that belong to no known day
}

var parsers = sync.Pool{New: func() any {
	return &parser{byKey: map[dayKey]*part{}, keys: keyReader{instruments: map[string]*instrument{}}}
}}

// newParser returns a parser that reads the amounts of the days that wants accepts, and only counts the others' rows.
func newParser(l *layout, wants func(dayKey) bool) *parser {
	p := parsers.Get().(*parser)
	if p.rows.layout == nil || p.rows.format != l.format {
		p.rows.memo.clear(l.format.Delimiter)
	}
	p.wants, p.keys.layout, p.rows.layout, p.keys.last = wants, l, l, nil
	p.keys.splitter.Format, p.rows.splitter.Format = l.format, l.format
	p.rows.starts = make([]int32, len(l.keys)+spareStarts)
	clear(p.keys.instruments)
	return p
}

func (p *parser) release() {
	p.wants = nil
	parsers.Put(p)
}

// parse reads whole lines, which must end in a newline and be followed by text.Slack readable bytes.
func (p *parser) parse(chunk []byte) {
	p.chunk++
	p.lines, p.parts, p.strays = 0, p.parts[:0], p.strays[:0]
	clear(p.byKey)
	p.nextQuote = -1
	var last *instrument
	for offset := 0; offset < len(chunk); {
		line, rest := text.CutLine(chunk[offset:])
		in, timeNs, err := p.keys.key(line)
		if err != nil {
			p.lines++
			p.addStray(in, err)
			offset = len(chunk) - len(rest)
			continue
		}
		to := in.part
		if to == nil || to.chunk != p.chunk || to.RIC != in.ric || uint64(timeNs-to.midnightNs) >= uint64(dayNs) {
			to = p.partFor(in, timeNs, offset)
		}
		p.run[0] = stampedRow{timeNs, len(chunk) - len(rest) - 1}
		rows := 1
		// Two rows of one RIC promise more. With a zone such as +05:30, their hour can span two days.
		if in == last && uint64(in.hourNs-to.midnightNs) <= uint64(dayNs-int64(time.Hour)) {
			rows += in.follow(chunk, p.run[0].end+1, p.run[1:])
		}
		to.Generated, last = to.Generated || in.generated, in
		offset = p.addRun(to, chunk, offset, p.run[:rows])
	}
}

// addRun takes rows that start at offset, and returns the offset after them.
func (p *parser) addRun(to *part, chunk []byte, offset int, rows []stampedRow) int {
	start, firstNs, lastNs, trades := offset, to.FirstNs, to.LastNs, p.rows.report == tradesReport
	for n, row := range rows {
		timeNs := row.timeNs - to.midnightNs
		firstNs, lastNs = min(firstNs, timeNs), max(lastNs, timeNs)
		if to.wanted {
			line, number := chunk[offset:row.end], p.lines+n+1
			for line[len(line)-1] == '\r' {
				line = line[:len(line)-1]
			}
			var err error
			if trades {
				err = p.addTrade(to, line, number, timeNs)
			} else {
				if p.nextQuote < offset {
					p.nextQuote = offset + indexOrLength(chunk[offset:], '"')
				}
				err = p.addBook(to, line, number, timeNs, p.nextQuote > row.end)
			}
			if err != nil {
				to.fault, to.wanted = fault{line: number, err: err}, false
			}
		}
		offset = row.end + 1
	}
	p.lines += len(rows)
	to.Rows, to.Bytes = to.Rows+int64(len(rows)), to.Bytes+int64(offset-start)
	to.To, to.LastLine, to.FirstNs, to.LastNs = int64(offset), p.lines, firstNs, lastNs
	return offset
}

func indexOrLength(s []byte, c byte) int {
	if n := bytes.IndexByte(s, c); n >= 0 {
		return n
	}
	return len(s)
}

func (p *parser) addStray(in *instrument, err error) {
	if errors.Is(err, errNoRow) || len(p.strays) > maxStrays {
		return
	}
	stray := fault{line: p.lines, err: err}
	if in != nil {
		stray.ric = in.ric
	}
	p.strays = append(p.strays, stray)
}

func (p *parser) partFor(in *instrument, timeNs int64, offset int) *part {
	key := dayKey{in.ric, book.Date(timeNs / dayNs)}
	if in.part = p.byKey[key]; in.part != nil {
		return in.part
	}
	n := len(p.parts)
	if n == cap(p.parts) || p.parts[:n+1][n] == nil {
		p.parts = append(p.parts, new(part))
	}
	p.parts = p.parts[:n+1]
	to := p.parts[n]
	to.reset()
	*to = part{
		piece:      piece{dayKey: key, From: int64(offset), FirstLine: p.lines + 1, FirstNs: dayNs},
		midnightNs: int64(key.Date) * dayNs, chunk: p.chunk, wanted: p.wants(key), columns: to.columns,
	}
	in.part, p.byKey[key] = to, to
	return to
}

func (p *parser) addBook(to *part, line []byte, number int, timeNs int64, unquoted bool) error {
	amounts := to.room(len(p.rows.levelColumns))
	if !unquoted || p.rows.format.Delimiter == ' ' || !p.rows.quickLevels(line, amounts) {
		if err := p.rows.readLevels(line, amounts); err != nil {
			return err
		}
	}
	to.commit(timeNs, number, uint8(tidyBook(asLevels(amounts))), len(amounts))
	return nil
}

func (p *parser) addTrade(to *part, line []byte, number int, timeNs int64) error {
	price, flag, err := p.rows.readTrade(line)
	if price > 0 {
		to.room(1)[0] = price
		to.commit(timeNs, number, uint8(flag), 1)
	}
	return err
}
