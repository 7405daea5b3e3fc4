package fx

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"
	"unsafe"

	"passiveimpact/book"
	"passiveimpact/internal/input/text"
	"passiveimpact/internal/input/wordscan"
)

const dayNs = int64(24 * time.Hour)

// stamp returns a row's time in nanoseconds since 1970, in UTC.
func (l *layout) stamp(cells [][]byte) (int64, error) {
	timeCell := cells[l.time]
	dateCell := timeCell
	if l.date != absent {
		dateCell = cells[l.date]
	}
	date, rest, err := cutDate(dateCell)
	if err != nil {
		return 0, fmt.Errorf("the date %s %w", text.Quote(dateCell), err)
	}
	if l.date == absent {
		rest = bytes.TrimLeft(rest, "Tt ")
	} else if len(bytes.Trim(rest, "TZ 0:.+")) == 0 { // a date that was saved as its midnight
		rest = timeCell
	} else {
		return 0, fmt.Errorf("the date %s %w", text.Quote(dateCell), errDate)
	}
	timeNs, zone, ok := cutTime(rest)
	if !ok {
		return 0, fmt.Errorf("the time %s is not HH:MM:SS: if a spreadsheet shortened it, use the original file", text.Quote(timeCell))
	}
	offset, err := l.zoneOffset(text.Trim(zone), cells)
	if err != nil {
		return 0, fmt.Errorf("the time %s %w", text.Quote(timeCell), err)
	}
	return int64(date)*dayNs + timeNs - int64(offset), nil
}

// zoneOffset returns how far a row's time is ahead of UTC.
func (l *layout) zoneOffset(zone []byte, cells [][]byte) (time.Duration, error) {
	switch {
	case is(zone, "z") || is(zone, "utc") || is(zone, "gmt"):
		return 0, nil
	case len(zone) > 0:
		if offset, ok := parseOffset(zone); ok && (zone[0] == '+' || zone[0] == '-') {
			return offset, nil
		}
		return 0, errors.New("has an unknown zone: write Z, UTC or an offset such as +01:00, and use the 24-hour clock")
	case l.clock == utcClock || l.offset == absent:
		return 0, nil
	}
	cell := cells[l.offset]
	offset, ok := parseOffset(cell)
	switch {
	case l.clock == localClock && !ok:
		return 0, fmt.Errorf("is local, and its GMT Offset %s is not a number of hours: repair it, or request times in UTC", text.Quote(cell))
	case l.clock == unstatedClock && (offset != 0 || !ok && len(cell) > 0):
		return 0, fmt.Errorf("has no zone, and with a GMT Offset of %s it could be UTC or local: in the header, "+
			"add [G] to the date and time columns' names if it is UTC, or [L] if it is local", text.Quote(cell))
	}
	return offset, nil
}

// parseOffset reads +1, -6, +5.5, +01, +0100 and +01:00.
func parseOffset(cell []byte) (time.Duration, bool) {
	sign := time.Minute
	if len(cell) > 0 && (cell[0] == '+' || cell[0] == '-') {
		if cell[0] == '-' {
			sign = -sign
		}
		cell = cell[1:]
	}
	hours, n := leadingNumber(cell)
	minutes, ok := 0, n == 1 || n == 2
	switch rest := cell[n:]; {
	case len(rest) == 0 && n == 4:
		hours, minutes, ok = hours/100, hours%100, true
	case len(rest) > 0:
		value, digits := leadingNumber(rest[1:])
		ok = ok && digits > 0 && digits == len(rest)-1
		if rest[0] == ':' {
			minutes, ok = value, ok && digits == 2
		} else {
			scale := int(math.Pow10(digits))
			minutes, ok = value*60/scale, ok && (rest[0] == '.' || rest[0] == ',') && value*60%scale == 0
		}
	}
	if !ok || hours > 14 || minutes > 59 {
		return 0, false
	}
	return sign * time.Duration(hours*60+minutes), true
}

var (
	errDate     = errors.New("cannot be read: write it as 2026-01-31, 20260131 or 31-JAN-2026")
	errDayMonth = errors.New("does not say which is the day and which the month: write it as 2026-01-31, or use the original file")
)

// cutDate reads the date that a cell starts with.
func cutDate(cell []byte) (date book.Date, rest []byte, err error) {
	first, n := leadingNumber(cell)
	if rest = cell[n:]; n == 8 {
		return checkedDate(first/10000, first/100%100, first%100, rest)
	}
	if n == 0 || len(rest) < 4 || !strings.Contains("-/. ", string(rest[:1])) {
		return 0, nil, errDate
	}
	separator := rest[0]
	second, width := leadingNumber(rest[1:])
	named := width == 0
	if named {
		second, width = monthNumber(rest[1:4]), 3
	}
	if rest = rest[1+width:]; len(rest) == 0 || rest[0] != separator {
		return 0, nil, errDate
	}
	third, width := leadingNumber(rest[1:])
	switch rest = rest[1+width:]; {
	case n == 4 && width <= 2:
		return checkedDate(first, second, third, rest)
	case n > 2:
		return 0, nil, errDate
	case !named:
		return 0, nil, errDayMonth
	case width == 2: // as a spreadsheet shortens it; Tick History starts in 1996
		third = 1996 + (third+4)%100
	}
	return checkedDate(third, second, first, rest)
}

func checkedDate(year, month, day int, rest []byte) (book.Date, []byte, error) {
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if year < 1971 || year > 2200 || int(t.Month()) != month || t.Day() != day || t.Year() != year {
		return 0, nil, errDate
	}
	return book.DateOf(t), rest, nil
}

func monthNumber(name []byte) int {
	for month := time.January; month <= time.December; month++ {
		if is(name, month.String()[:3]) {
			return int(month)
		}
	}
	return 0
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
	ns, rest = int64((hours*60+minutes)*60+seconds)*1e9, rest[6:]
	if len(rest) > 1 && (rest[0] == '.' || rest[0] == ',') && rest[1]-'0' <= 9 {
		rest = rest[1:]
		for worth := int64(1e8); len(rest) > 0 && rest[0]-'0' <= 9; worth, rest = worth/10, rest[1:] {
			ns += int64(rest[0]-'0') * worth
		}
	}
	return ns, rest, true
}

// quickMinutes reads MM:SS and up to nine decimals from the start of s, which must have 24 bytes of capacity
// and be followed by a line ending. It returns the number of bytes read, or 0 if s is anything else.
func quickMinutes(s []byte) (ns int64, n int) {
	const pattern, headroom = 0x30303a3030, 0x767a7f767a // "00:00", and what takes each byte past "59:59" to 0x80
	p := unsafe.Pointer(unsafe.SliceData(s[:24]))
	clock := wordscan.Load(p, 0) ^ pattern
	if len(s) < 6 || (clock|(clock+headroom))&0x8080808080 != 0 {
		return 0, 0
	}
	both := 10*(clock&0x0f00000f) + clock>>8&0x0f00000f
	ns = int64(60*(both&0xff)+both>>24) * 1e9
	if s[5] != '.' {
		return ns, 5
	}
	if word, ninth := wordscan.Load(p, 6), wordscan.Byte(p, 14)-'0'; wordscan.Count(word) == 8 && ninth <= 9 && wordscan.Byte(p, 15)-'0' > 9 {
		return ns + 10*wordscan.Value(word, 8) + int64(ninth), 15
	}
	fraction, digits := wordscan.Number(p, 6)
	if digits == 0 || digits > 9 {
		return 0, 0
	}
	return ns + fraction*wordscan.Pow10[9-digits], 6 + digits
}

// leadingNumber reads up to nine digits.
func leadingNumber(s []byte) (value, n int) {
	for ; n < min(len(s), 9) && s[n]-'0' <= 9; n++ {
		value = value*10 + int(s[n]-'0')
	}
	return value, n
}

// is reports whether a cell is the word in any letter case.
func is(cell []byte, word string) bool {
	return len(cell) == len(word) && (string(cell) == word || strings.EqualFold(string(cell), word))
}
