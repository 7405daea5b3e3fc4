package fx

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"passiveimpact/internal/input/text"
	"passiveimpact/internal/input/wordscan"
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
	timeNs, zone, ok := cutTime(clock)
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
	date, rest, err := cutDate(cell, l.dateOrder)
	if err == nil && l.date != absent && len(bytes.Trim(rest, "TZ 0:.+")) > 0 {
		err = errDate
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
		offset, ok := parseOffset(zone)
		if ok && (zone[0] == '+' || zone[0] == '-') {
			return offset, nil
		}
		return 0, errors.New("has an unknown zone: write Z, UTC or an offset such as +01:00, " +
			"and use the 24-hour clock")
	case l.clock == utcClock || l.offset == absent:
		return 0, nil
	}
	offset, ok := parseOffset(cell)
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

// parseOffset reads +1, -6, +5.5, +01, +0100 and +01:00.
func parseOffset(cell []byte) (time.Duration, bool) {
	minute := time.Minute
	cell, negative := bytes.CutPrefix(cell, []byte{'-'})
	if negative {
		minute = -minute
	} else {
		cell = bytes.TrimPrefix(cell, []byte{'+'})
	}
	hours, digits := leadingNumber(cell)
	minutes, ok := offsetMinutes(cell[digits:])
	if digits == 4 && len(cell) == 4 {
		minutes = hours % 100
		hours /= 100
	} else if digits == 0 || digits > 2 {
		ok = false
	}
	if !ok || hours > 14 || minutes > 59 {
		return 0, false
	}
	return time.Duration(hours*60+minutes) * minute, true
}

// offsetMinutes reads what follows the hours of an offset: nothing, :30 or .5.
func offsetMinutes(rest []byte) (minutes int, ok bool) {
	if len(rest) == 0 {
		return 0, true
	}
	value, digits := leadingNumber(rest[1:])
	switch {
	case digits == 0 || digits != len(rest)-1:
		return 0, false
	case rest[0] == ':':
		return value, digits == 2
	}
	scale := int(math.Pow10(digits))
	return value * 60 / scale, (rest[0] == '.' || rest[0] == ',') && value*60%scale == 0
}

// cutTime reads the H:MM:SS and any fraction that a cell starts with. Digits after the ninth are cut.
func cutTime(cell []byte) (ns int64, rest []byte, ok bool) {
	hours, n := leadingNumber(cell)
	rest = cell[n:]
	if n == 0 || n > 2 || hours > 23 || len(rest) < 6 || rest[0] != ':' || rest[3] != ':' {
		return 0, nil, false
	}
	minutes, minuteDigits := leadingNumber(rest[1:])
	seconds, secondDigits := leadingNumber(rest[4:])
	if minuteDigits != 2 || secondDigits != 2 || minutes > 59 || seconds > 59 {
		return 0, nil, false
	}
	ns = int64((hours*60+minutes)*60+seconds) * 1e9
	rest = rest[6:]
	if len(rest) > 1 && (rest[0] == '.' || rest[0] == ',') && isDigit(rest[1]) {
		rest = rest[1:]
		for worth := int64(1e8); len(rest) > 0 && isDigit(rest[0]); worth /= 10 {
			ns += int64(rest[0]-'0') * worth
			rest = rest[1:]
		}
	}
	return ns, rest, true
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
	digits := wordscan.Count(word)
	if digits == 0 {
		return 0, 0
	}
	ns += wordscan.Value(word, digits) * wordscan.Pow10[9-digits]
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

// leadingNumber reads up to nine digits.
func leadingNumber(s []byte) (value, n int) {
	for ; n < min(len(s), 9) && isDigit(s[n]); n++ {
		value = value*10 + int(s[n]-'0')
	}
	return value, n
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// is reports whether a cell is the word in any letter case.
func is(cell []byte, word string) bool {
	return len(cell) == len(word) && (string(cell) == word || strings.EqualFold(string(cell), word))
}
