package fx

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"time"

	"passiveimpact/internal/input/stamp"
	"passiveimpact/internal/input/text"
)

const dayNs = int64(24 * time.Hour)

// stamp returns a row's time in nanoseconds since 1970, in UTC.
func (l *layout) stamp(cells [][]byte) (int64, error) {
	var offsetCell []byte
	if l.offset != absent {
		offsetCell = cells[l.offset]
	}
	return l.stampOf(cells[l.dateColumn()], cells[l.time], offsetCell)
}

// stampOf is stamp for single cells. Where one column has both the date and the time, the first two are the same.
func (l *layout) stampOf(dateCell, timeCell, offsetCell []byte) (int64, error) {
	midnightNs, rest, err := l.midnightOf(dateCell)
	if err != nil {
		return 0, err
	}
	clock := timeCell
	if l.date == absent {
		clock = bytes.TrimLeft(rest, "Tt ")
	}
	timeNs, zone, ok := stamp.CutTime(clock)
	if !ok {
		return 0, fmt.Errorf("the time %s is not HH:MM:SS: if a spreadsheet shortened it, use the original file",
			text.Quote(timeCell))
	}
	offset, err := l.zoneOffset(text.Trim(zone), offsetCell)
	if err != nil {
		return 0, fmt.Errorf("the time %s %w", text.Quote(timeCell), err)
	}
	return midnightNs + timeNs - int64(offset), nil
}

// midnightOf reads a date. In a column of its own, only a time of midnight may follow it.
func (l *layout) midnightOf(cell []byte) (midnightNs int64, rest []byte, err error) {
	date, rest, err := stamp.CutDate(cell, l.dateOrder)
	if err == nil && l.date != absent && len(bytes.Trim(rest, "TZ 0:.+")) > 0 {
		err = stamp.ErrDate
	}
	if err != nil {
		return 0, nil, fmt.Errorf("the date %s %w", text.Quote(cell), err)
	}
	return int64(date) * dayNs, rest, nil
}

// zoneOffset returns how far a row's time is ahead of UTC.
func (l *layout) zoneOffset(zone, cell []byte) (time.Duration, error) {
	switch {
	case is(zone, "z") || is(zone, "utc") || is(zone, "gmt"):
		return 0, nil
	case len(zone) > 0:
		offset, ok := stamp.ParseOffset(zone)
		if ok && (zone[0] == '+' || zone[0] == '-') {
			return offset, nil
		}
		return 0, errors.New("has an unknown zone: write Z, UTC or an offset such as +01:00, " +
			"and use the 24-hour clock")
	case l.clock == utcClock || l.offset == absent:
		return 0, nil
	}
	offset, ok := stamp.ParseOffset(cell)
	switch {
	case l.clock == localClock && !ok:
		return 0, fmt.Errorf("is local, and its GMT Offset %s is not a number of hours: "+
			"repair it, or request times in UTC", text.Quote(cell))
	case l.clock == unstatedClock && (offset != 0 || !ok && len(cell) > 0):
		return 0, fmt.Errorf("has no zone, and with a GMT Offset of %s it could be UTC or local: in the header, "+
			"add [G] to the date and time columns' names if it is UTC, or [L] if it is local", text.Quote(cell))
	}
	return offset, nil
}

// quickMinutes reads MM:SS and up to nine decimals from the start of s, which must have 16 bytes of capacity
// and be followed by a line ending. It returns the number of bytes read, or 0 if s is anything else.
func quickMinutes(s []byte) (ns int64, n int) {
	padded := s[:16]
	seconds, ok := minutesAndSeconds(binary.LittleEndian.Uint64(padded))
	if len(s) < 6 || !ok {
		return 0, 0
	}
	ns = seconds * 1e9
	if s[5] != '.' {
		return ns, 5
	}
	word := binary.LittleEndian.Uint64(padded[6:])
	digits := text.CountDigits(word)
	if digits == 0 {
		return 0, 0
	}
	ns += text.DigitsValue(word, digits) * text.Pow10[9-digits]
	switch {
	case digits < 8 || !isDigit(padded[14]):
		return ns, 6 + digits
	case isDigit(padded[15]):
		return 0, 0
	}
	return ns + int64(padded[14]-'0'), 15
}

// minutesAndSeconds returns 60*MM + SS, if the first five bytes of word are MM:SS.
func minutesAndSeconds(word uint64) (seconds int64, ok bool) {
	const (
		zeros    = 0x30303a3030 // "00:00"
		headroom = 0x767a7f767a // takes any byte past those of "59:59" to 0x80
		topBits  = 0x8080808080
		tens     = 0x0f00000f // the first digit of each pair
	)
	digits := word ^ zeros
	pairs := 10*(digits&tens) + digits>>8&tens
	return int64(60*(pairs&0xff) + pairs>>24), (digits|(digits+headroom))&topBits == 0
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// is reports whether a cell is the word in any letter case.
func is(cell []byte, word string) bool {
	return len(cell) == len(word) && (string(cell) == word || strings.EqualFold(string(cell), word))
}
