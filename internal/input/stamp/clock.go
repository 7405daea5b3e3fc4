package stamp

import (
	"bytes"
	"math"
	"time"
)

// ParseOffset reads +1, -6, +5.5, +01, +0100 and +01:00.
func ParseOffset(cell []byte) (time.Duration, bool) {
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

// CutTime reads the H:MM:SS and any fraction that a cell starts with. Digits after the ninth are cut.
func CutTime(cell []byte) (ns int64, rest []byte, ok bool) {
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

// leadingNumber reads up to nine digits.
func leadingNumber(s []byte) (value, n int) {
	for ; n < min(len(s), 9) && isDigit(s[n]); n++ {
		value = value*10 + int(s[n]-'0')
	}
	return value, n
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }
