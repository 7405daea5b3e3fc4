package fx

import (
	"bytes"
	"errors"
	"fmt"
	"unicode/utf8"

	"passiveimpact/internal/input/format"
	"passiveimpact/internal/input/text"
)

const (
	maxRICBytes = 200
	// maxKnownRICs bounds the RICs that one keyReader remembers.
	maxKnownRICs = 1 << 14
)

// knownRIC is what a keyReader remembers of a RIC.
type knownRIC struct {
	name      string
	generated bool
	rows      *dayRows // where its last row went

	// A row that is head, then minutes and seconds, then tail, belongs to this RIC and to the hour hourNs.
	head, tail []byte
	hourNs     int64
}

// keyReader finds whose a row is and when, mostly by comparing it with an earlier row.
type keyReader struct {
	*layout
	splitter text.Splitter
	known    map[string]*knownRIC
	last     *knownRIC
}

var (
	// errNoRow is the error of a blank line or a repeated header.
	errNoRow        = errors.New("not a row")
	errSecondHeader = errors.New("this is a second header, with other columns than the first: " +
		"keep the two parts in separate files")
)

func (k *keyReader) reset(l *layout) {
	k.layout = l
	k.splitter.Format = l.format
	k.last = nil
	clear(k.known)
}

// key returns a row's RIC and its time since 1970. After an error the RIC may still be known.
func (k *keyReader) key(line []byte) (*knownRIC, int64, error) {
	timeNs, ok := k.last.match(line)
	if ok {
		return k.last, timeNs, nil
	}
	firstCell := line[:indexOrLength(line, k.format.Delimiter)]
	ric := k.known[string(firstCell)]
	timeNs, ok = ric.match(line)
	if ok {
		k.last = ric
		return ric, timeNs, nil
	}
	ric, timeNs, err := k.generalKey(line)
	if err == nil {
		ric.learn(k.layout, line, timeNs)
		k.last = ric
	}
	return ric, timeNs, err
}

func (r *knownRIC) match(line []byte) (timeNs int64, ok bool) {
	if r == nil || len(r.head) == 0 || !bytes.HasPrefix(line, r.head) {
		return 0, false
	}
	line = line[len(r.head):]
	ns, n := quickMinutes(line)
	return r.hourNs + ns, n > 0 && bytes.HasPrefix(line[n:], r.tail)
}

// learn keeps the parts of a row that the next rows are likely to share.
func (r *knownRIC) learn(l *layout, line []byte, timeNs int64) {
	r.head = r.head[:0]
	delimiter := l.format.Delimiter
	var timeStart, end int
	for column := 0; column <= l.lastKey; column++ {
		if column == l.time {
			timeStart = end
		}
		width := bytes.IndexByte(line[end:], delimiter)
		if width < 0 || bytes.Count(line[end:end+width], []byte{'"'})%2 != 0 {
			return // the row ends with its keys, or the delimiter is inside quotes
		}
		end += width + 1
	}
	minutes := timeStart + bytes.IndexByte(line[timeStart:end], ':') + 1
	ns, n := quickMinutes(line[minutes:])
	decimalComma := line[minutes+n] == ',' && delimiter != ','
	if n == 0 || delimiter == ' ' || decimalComma {
		return
	}
	r.head = append(r.head, line[:minutes]...)
	r.tail = append(r.tail[:0], line[minutes+n:end]...)
	r.hourNs = timeNs - ns
}

func (k *keyReader) generalKey(line []byte) (*knownRIC, int64, error) {
	if text.Blank(line) {
		return nil, 0, errNoRow
	}
	if len(line) > text.MaxLineBytes {
		return nil, 0, errLongLine
	}
	cells, err := k.keyCells(line)
	if err != nil {
		return nil, 0, err
	}
	name := k.partitionRIC
	if k.ric != absent {
		name = cells[k.ric]
	}
	switch {
	case !k.looksLikeHeader(cells):
	case k.repeats(cells):
		return nil, 0, errNoRow
	default:
		return nil, 0, errSecondHeader
	}
	ric, err := k.lookUp(name)
	if err != nil {
		return nil, 0, err
	}
	ric.generated = k.domain != absent && k.domain < len(cells) && is(cells[k.domain], format.GeneratedDomain)
	timeNs, err := k.stamp(cells)
	return ric, timeNs, err
}

// keyCells splits a row at least as far as its keys. A fault in its quotes may lie after those, which then say
// which day it spoils.
func (k *keyReader) keyCells(line []byte) ([][]byte, error) {
	cells, err := k.splitter.Split(line)
	if err != nil {
		beforeQuote := bytes.LastIndexByte(line[:bytes.IndexByte(line, '"')], k.format.Delimiter)
		cells, _ = k.splitter.Split(line[:max(beforeQuote, 0)])
	}
	switch {
	case len(cells) > k.lastKey:
		return cells, nil
	case err != nil:
		return nil, err
	}
	return nil, k.checkWidth(cells)
}

func (k *keyReader) looksLikeHeader(cells [][]byte) bool {
	if k.ric == absent {
		return is(cells[k.time], k.names[k.time])
	}
	cell := cells[k.ric]
	return is(cell, "#RIC") || is(cell, "RIC") || is(cell, "X.RIC")
}

func (k *keyReader) lookUp(name []byte) (*knownRIC, error) {
	ric := k.known[string(name)]
	if ric != nil {
		return ric, nil
	}
	if len(name) == 0 || len(name) > maxRICBytes || !utf8.Valid(name) {
		return nil, fmt.Errorf("%s is not a RIC: repair or remove the row", text.Quote(name))
	}
	if len(k.known) >= maxKnownRICs {
		clear(k.known)
	}
	ric = &knownRIC{name: string(name)}
	k.known[ric.name] = ric
	return ric, nil
}
