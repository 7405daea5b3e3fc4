package fx

import (
	"bytes"
	"errors"
	"fmt"
	"unicode/utf8"

	"passiveimpact/book"
	"passiveimpact/internal/input/text"
	"passiveimpact/internal/input/watermark"
)

const (
	maxRICBytes = 200
	// maxKnownRICs bounds the RICs that one keyReader remembers.
	maxKnownRICs = 1 << 14
)

// dayKey names one RIC's rows of one UTC day.
type dayKey struct {
	RIC  string
	Date book.Date
}

// instrument is what a keyReader remembers of a RIC.
type instrument struct {
	ric       string
	generated bool
	part      *part // where its last row went

	// A row that is head, then minutes and seconds, then tail, belongs to this RIC and to the hour hourNs.
	head, tail []byte
	hourNs     int64
}

// keyReader finds whose a row is and when, mostly by comparing it with an earlier row.
type keyReader struct {
	*layout
	splitter    text.Splitter
	instruments map[string]*instrument
	last        *instrument
}

// errNoRow is the error of a blank line or a repeated header.
var errNoRow = errors.New("not a row")

// key returns a row's instrument and time. After an error the instrument may still be known.
func (k *keyReader) key(line []byte) (*instrument, int64, error) {
	if timeNs, ok := k.last.match(line); ok {
		return k.last, timeNs, nil
	}
	if n := bytes.IndexByte(line, k.format.Delimiter); n > 0 {
		in := k.instruments[string(line[:n])]
		if timeNs, ok := in.match(line); ok {
			k.last = in
			return in, timeNs, nil
		}
	}
	in, timeNs, err := k.generalKey(line)
	if err == nil {
		in.learn(k.layout, line, timeNs)
		k.last = in
	}
	return in, timeNs, err
}

func (in *instrument) match(line []byte) (timeNs int64, ok bool) {
	if in == nil || len(in.head) == 0 || !bytes.HasPrefix(line, in.head) {
		return 0, false
	}
	line = line[len(in.head):]
	ns, n := quickMinutes(line)
	return in.hourNs + ns, n > 0 && bytes.HasPrefix(line[n:], in.tail)
}

// learn keeps the parts of a row that the next rows are likely to share.
func (in *instrument) learn(l *layout, line []byte, timeNs int64) {
	in.head = in.head[:0]
	timeStart, end := 0, 0
	for column := 0; column <= l.lastKey; column++ {
		if column == l.time {
			timeStart = end
		}
		n := bytes.IndexByte(line[end:], l.format.Delimiter)
		if n < 0 {
			return
		}
		if cell := line[end : end+n]; bytes.Count(cell, []byte{'"'})%2 != 0 {
			return // the delimiter is inside quotes
		}
		end += n + 1
	}
	minutes := timeStart + bytes.IndexByte(line[timeStart:end], ':') + 1
	ns, n := quickMinutes(line[minutes:])
	if n == 0 || l.format.Delimiter == ' ' || line[minutes+n] == ',' && line[minutes+n] != l.format.Delimiter {
		return // such as a decimal comma
	}
	in.head, in.tail = append(in.head, line[:minutes]...), append(in.tail[:0], line[minutes+n:end]...)
	in.hourNs = timeNs - ns
}

func (k *keyReader) generalKey(line []byte) (*instrument, int64, error) {
	if text.Blank(line) {
		return nil, 0, errNoRow
	}
	cells, err := k.splitter.Split(line)
	if err != nil {
		// The fault may lie after the cells that say which day it spoils.
		if quote := bytes.LastIndexByte(line[:bytes.IndexByte(line, '"')], k.format.Delimiter); quote > 0 {
			cells, _ = k.splitter.Split(line[:quote])
		}
		if len(cells) <= k.lastKey {
			return nil, 0, err
		}
	}
	if len(cells) <= k.lastKey {
		return nil, 0, k.checkWidth(cells)
	}
	ric := cells[k.ric]
	switch {
	case (is(ric, "#RIC") || is(ric, "RIC")) && k.repeats(cells):
		return nil, 0, errNoRow
	case is(ric, "#RIC") || is(ric, "RIC"):
		return nil, 0, errSecondHeader
	case len(ric) == 0 || len(ric) > maxRICBytes || !utf8.Valid(ric):
		return nil, 0, fmt.Errorf("%s is not a RIC: repair or remove the row", text.Quote(ric))
	}
	in := k.instrument(ric)
	in.generated = k.domain != absent && k.domain < len(cells) && is(cells[k.domain], watermark.Domain)
	timeNs, err := k.stamp(cells)
	return in, timeNs, err
}

var errSecondHeader = errors.New("this is a second header, with other columns than the first: keep the two parts in separate files")

func (k *keyReader) instrument(ric []byte) *instrument {
	in := k.instruments[string(ric)]
	if in == nil {
		if len(k.instruments) >= maxKnownRICs {
			clear(k.instruments)
		}
		in = &instrument{ric: string(ric)}
		k.instruments[in.ric] = in
	}
	return in
}
