package stamp

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/input/text"
)

// DayNs is the length of a day on a clock that does not change.
const DayNs = int64(24 * time.Hour)

// Form is a way to write times that their cells do not show.
type Form uint8

// The forms.
const (
	Written     Form = iota // as text, or as a count since 1970 whose size shows its unit
	UTCNanos                // since 1970
	LocalNanos              // since 1970, on a clock that is not named
	NanosOfDay              // since midnight
	MillisOfDay             // since midnight
	PackedClock             // HHMMSS, and then the digits of a fraction
)

// Time is a moment as a table gives it.
type Time struct {
	Ns int64 // since 1970: in UTC, or else on the table's own clock
	// Zoned says that the cell named its zone, or was a count since 1970.
	Zoned bool
}

// Reader reads the times of one table.
type Reader struct {
	Order              Order
	DateForm, TimeForm Form
	// Date, unless it is 0, is that of times of day in a table that has no column of dates.
	Date book.Date

	// Most rows differ from the one before only from the seconds on. These are the last row that was read in full:
	dateCell, toSeconds, zone []byte
	minute                    Time
}

// ErrNoDate is the cause of the error for a time of day whose date is nowhere given.
var ErrNoDate = errors.New("has no date: add a column of dates, or put the date in the file's name, as 2026-01-31")

// Read returns a row's time. dateCell is nil in a table that has no column of dates.
func (r *Reader) Read(dateCell, timeCell []byte) (Time, error) {
	head := len(r.toSeconds)
	sameMinute := head > 0 && len(timeCell) > head && string(timeCell[:head]) == string(r.toSeconds)
	if sameMinute && string(dateCell) == string(r.dateCell) {
		ns, rest, ok := cutSeconds(timeCell[head:])
		if ok && string(rest) == string(r.zone) {
			return Time{r.minute.Ns + ns, r.minute.Zoned}, nil
		}
	}
	if count, whole := wholeNumber(timeCell); whole && r.TimeForm == Written {
		if ns, ok := sinceEpoch(count); ok {
			return Time{ns, true}, nil
		}
	}
	t, err := r.readInFull(dateCell, timeCell)
	if err != nil {
		written := bytes.TrimSpace(fmt.Appendf(nil, "%s %s", dateCell, timeCell))
		return t, fmt.Errorf("the time %s %w", text.Quote(written), err)
	}
	return t, nil
}

var errTime = errors.New("cannot be read: write it as 2026-01-31 09:30:00.123, or as a count since 1970; " +
	"if a spreadsheet shortened it, use the original file")

func (r *Reader) readInFull(dateCell, timeCell []byte) (Time, error) {
	count, whole := wholeNumber(timeCell)
	switch {
	case r.TimeForm == Written, bytes.Contains(timeCell, []byte(":")):
	case r.TimeForm == MillisOfDay && !whole:
		return r.readMillis(dateCell, timeCell)
	case !whole:
		return Time{}, errTime
	case r.TimeForm == UTCNanos, r.TimeForm == LocalNanos:
		if !plausible(count) {
			return Time{}, errTime
		}
		return Time{count, r.TimeForm == UTCNanos}, nil
	default:
		return r.onDate(dateCell, r.ofDay(count, len(bytes.TrimSuffix(timeCell, []byte(".0")))))
	}
	if !bytes.Contains(timeCell, []byte(":")) {
		return r.readNumber(dateCell, timeCell)
	}
	// kdb+ writes a time of day as 0D09:30:00.
	clock := bytes.TrimPrefix(timeCell, []byte("0D"))
	var midnightNs int64
	var err error
	if colon := bytes.IndexByte(clock, ':'); colon > len("09") {
		var date book.Date
		date, clock, err = CutDate(clock, r.Order)
		midnightNs = int64(date) * DayNs
		clock = bytes.TrimLeft(clock, "TtD_- ")
	} else {
		midnightNs, err = r.midnightOf(dateCell)
	}
	if err != nil {
		return Time{}, err
	}
	ns, zone, ok := CutTime(clock)
	if !ok {
		return Time{}, errTime
	}
	t, err := inZone(midnightNs, ns, zone)
	if err == nil {
		secondsAt := len(timeCell) - len(clock) + bytes.IndexByte(clock, ':') + len(":00:")
		r.dateCell = append(r.dateCell[:0], dateCell...)
		r.toSeconds = append(r.toSeconds[:0], timeCell[:secondsAt]...)
		r.zone = append(r.zone[:0], zone...)
		r.minute = Time{t.Ns - ns%int64(time.Minute), t.Zoned}
	}
	return t, err
}

// ofDay returns a count in one of the forms of a time of day as nanoseconds, or -1.
func (r *Reader) ofDay(count int64, digits int) int64 {
	switch r.TimeForm {
	case NanosOfDay:
		return count
	case MillisOfDay:
		return min(count, DayNs/1e6) * 1e6
	}
	// The fraction has three, six or nine digits, and the hour may have lost its zero.
	decimals := (digits - len("93000")) / 3 * 3
	if digits < len("93000") || decimals > 9 {
		return -1
	}
	clock, fraction := count/text.Pow10[decimals], count%text.Pow10[decimals]
	if clock/100%100 > 59 || clock%100 > 59 {
		return -1
	}
	return (clock/10000*3600+clock/100%100*60+clock%100)*1e9 + fraction*text.Pow10[9-decimals]
}

func (r *Reader) onDate(dateCell []byte, ns int64) (Time, error) {
	if ns < 0 || ns >= DayNs {
		return Time{}, errTime
	}
	midnightNs, err := r.midnightOf(dateCell)
	return Time{Ns: midnightNs + ns}, err
}

// readMillis reads milliseconds since midnight, with a fraction or an exponent.
func (r *Reader) readMillis(dateCell, timeCell []byte) (Time, error) {
	number, err := text.Format{Delimiter: ','}.Number(timeCell)
	ns, _, fits := number.Scaled(6)
	if err != nil || !fits || number.Exponent > 0 { // 3.6E+07 has lost its digits
		return Time{}, errTime
	}
	return r.onDate(dateCell, ns)
}

// readNumber reads a count with a fraction: in any unit since 1970, or in seconds since midnight.
func (r *Reader) readNumber(dateCell, timeCell []byte) (Time, error) {
	number, err := text.Format{Delimiter: ','}.Number(timeCell)
	if err != nil || number.Exponent >= 0 || number.Scientific && number.Mantissa < 1e12 {
		return Time{}, errTime
	}
	for places := 9; places >= 0; places -= 3 { // seconds, and then each smaller unit
		if ns, _, fits := number.Scaled(places); fits && plausible(ns) {
			return Time{ns, true}, nil
		}
	}
	ns, _, fits := number.Scaled(9)
	// With no column of dates it may as well be a spreadsheet's count of days, and under 1 it is its time of day.
	if !fits || dateCell == nil && r.Date == 0 || ns < 1e9 {
		return Time{}, errTime
	}
	return r.onDate(dateCell, ns)
}

func (r *Reader) midnightOf(dateCell []byte) (int64, error) {
	if dateCell == nil && r.Date == 0 {
		return 0, ErrNoDate
	}
	if dateCell == nil {
		return int64(r.Date) * DayNs, nil
	}
	if count, whole := wholeNumber(dateCell); whole && r.DateForm != Written && plausible(count) {
		return count - count%DayNs, nil
	}
	date, rest, err := CutDate(dateCell, r.Order)
	if err == nil && len(bytes.Trim(rest, "TZ 0:.+")) > 0 {
		err = ErrDate
	}
	return int64(date) * DayNs, err
}

// inZone applies what follows a time of day: nothing, AM or PM, or a zone.
func inZone(midnightNs, ns int64, zone []byte) (Time, error) {
	const halfDay = DayNs / 2
	switch word := strings.ToUpper(string(text.Trim(zone))); word {
	case "":
		return Time{Ns: midnightNs + ns}, nil
	case "AM":
		return Time{Ns: midnightNs + ns%halfDay}, nil
	case "PM":
		return Time{Ns: midnightNs + ns%halfDay + halfDay}, nil
	case "Z", "UTC", "GMT":
		return Time{midnightNs + ns, true}, nil
	default:
		offset, ok := ParseOffset([]byte(word))
		if !ok || word[0] != '+' && word[0] != '-' {
			return Time{}, errors.New("has an unknown zone: write Z, UTC or an offset such as +01:00")
		}
		return Time{midnightNs + ns - int64(offset), true}, nil
	}
}

// plausible reports whether nanoseconds since 1970 lie from 1990 to 2100. That span is under a thousandfold,
// so no count fits it in two units.
func plausible(ns int64) bool { return 631e15 < ns && ns < 4102e15 }

// sinceEpoch multiplies a count by 1,000 until it is one of nanoseconds.
func sinceEpoch(count int64) (ns int64, ok bool) {
	for ns = count; 0 < ns && ns < 4102e12; ns *= 1000 {
	}
	return ns, count > 631e6 && plausible(ns)
}

// wholeNumber reads a cell that has only digits, or those and the ".0" that a column of floats gives a count.
func wholeNumber(cell []byte) (count int64, whole bool) {
	cell = bytes.TrimSuffix(cell, []byte(".0"))
	if len(cell) > 18 && (len(cell) > 19 || cell[0] > '8') {
		count, err := strconv.ParseUint(string(cell), 10, 63)
		return int64(count), err == nil
	}
	rest := cell
	for len(rest) >= 8 {
		word := text.WordAt(rest, 0)
		if text.CountDigits(word) < 8 {
			return 0, false
		}
		count = count*1e8 + text.DigitsValue(word, 8)
		rest = rest[8:]
	}
	for _, c := range rest {
		if !isDigit(c) {
			return 0, false
		}
		count = count*10 + int64(c-'0')
	}
	return count, len(cell) > 0
}

// cutSeconds reads the SS and any fraction that a cell starts with.
func cutSeconds(cell []byte) (ns int64, rest []byte, ok bool) {
	if len(cell) < 2 || cell[0] < '0' || cell[0] > '5' || !isDigit(cell[1]) {
		return 0, nil, false
	}
	ns = int64((cell[0]-'0')*10+cell[1]-'0') * 1e9
	rest = cell[2:]
	if len(rest) < 2 || rest[0] != '.' || cap(rest) < 9 {
		return ns, rest, true
	}
	word := text.WordAt(rest, 1)
	digits := min(text.CountDigits(word), len(rest)-1)
	if digits == 0 {
		return 0, nil, false
	}
	ns += text.DigitsValue(word, digits) * text.Pow10[9-digits]
	rest = rest[1+digits:]
	if digits == 8 && len(rest) > 0 && isDigit(rest[0]) {
		return ns + int64(rest[0]-'0'), rest[1:], true
	}
	return ns, rest, true
}

// OrderOf returns the order that a table's dates show between them. Where they do not, a date in its name may.
func OrderOf(dates [][]byte, named book.Date) Order {
	var shown [EitherOrder + 1]bool
	for _, cell := range dates {
		shown[OrderShownBy(cell)] = true
	}
	if shown[EitherOrder] && !shown[MonthFirst] && !shown[DayFirst] {
		for _, order := range []Order{MonthFirst, DayFirst} {
			date, _, err := CutDate(dates[0], order)
			shown[order] = err == nil && date == named
		}
	}
	switch {
	case shown[MonthFirst] == shown[DayFirst]:
		return EitherOrder
	case shown[MonthFirst]:
		return MonthFirst
	}
	return DayFirst
}
