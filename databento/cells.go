package databento

import (
	"bytes"
	"fmt"
	"math"
	"time"

	"passiveimpact/internal/feed/orders"
	"passiveimpact/internal/input/text"
)

// cellParser reads a file's cells as DBN's integers. Its errors follow the name of a column.
type cellParser struct {
	text.Format
	// scaledPrices says that prices count 1e-9, as in DBN. Otherwise they are decimals.
	scaledPrices bool
	// priced says that a price has shown that. guess is set if the prices could be read either way.
	priced  bool
	guess   string
	scratch []byte
}

// digits reads a cell that holds only digits, as nearly all do, and no more than a uint64 can.
func digits(cell []byte) (value uint64, ok bool) {
	const longest = "18446744073709551615"
	if len(cell) == 0 || len(cell) > len(longest) || len(cell) == len(longest) && string(cell) > longest {
		return 0, false
	}
	for _, c := range cell {
		if c < '0' || c > '9' {
			return 0, false
		}
		value = 10*value + uint64(c-'0')
	}
	return value, true
}

// isBlank reports whether a cell is one of the ways in which tools write that there is no value.
func isBlank(cell []byte) bool {
	switch string(cell) {
	case "", "NaN", "nan", "NA", "<NA>", "NaT", "null", "NULL", "None":
		return true
	}
	return false
}

// whole returns a parser of unsigned integers with this many bits.
func (p *cellParser) whole(bits int) func([]byte) (int64, error) {
	return func(cell []byte) (int64, error) { return p.unsigned(cell, bits) }
}

func (p *cellParser) unsigned(cell []byte, bits int) (int64, error) {
	plain, ok := digits(cell)
	value := int64(plain)
	if !ok {
		var err error
		value, err = p.Whole(cell)
		if err != nil {
			return 0, err
		}
	}
	if value>>bits != 0 {
		return 0, fmt.Errorf("%s is out of range: use the file as it was delivered", text.Quote(cell))
	}
	return value, nil
}

func (p *cellParser) size(cell []byte) (int64, error) {
	if isBlank(cell) {
		return noSize, nil
	}
	return p.unsigned(cell, 32)
}

// id refuses an id that a spreadsheet or a float may have rounded, since orders would then be confused.
func (p *cellParser) id(cell []byte) (int64, error) {
	plain, ok := digits(bytes.TrimPrefix(cell, []byte("-"))) // an id of 2^63 or more may be stored as negative
	switch {
	case ok && cell[0] == '-':
		return -int64(plain), nil
	case ok:
		return int64(plain), nil
	}
	number, err := p.Number(cell)
	if err != nil {
		return 0, err
	}
	id, exact, fits := number.Scaled(0)
	const exactInFloat = 1 << 53
	shortened := number.Exponent > 0 && bytes.ContainsRune(cell, '+') // as 6.41278E+12 is
	if !exact || !fits || id >= exactInFloat || shortened {
		return 0, fmt.Errorf("%s has lost digits: use the file as it was delivered, or save ids as integers",
			text.Quote(cell))
	}
	return id, nil
}

// letter reads an action or a side: A, b'A' as Python writes bytes, or its number.
func letter(cell []byte) (int64, error) {
	code, isNumber := digits(cell)
	switch {
	case isBlank(cell):
		return 'N', nil
	case isNumber && 'A' <= code && code <= 'Z':
		return int64(code), nil
	case len(cell) == 4 && bytes.HasPrefix(cell, []byte("b'")):
		return letter(cell[2:3])
	case len(cell) == 1 && 'A' <= cell[0] && cell[0] <= 'Z':
		return int64(cell[0]), nil
	}
	return 0, fmt.Errorf("%s is not one of Databento's letters: use the file as it was delivered", text.Quote(cell))
}

// isUndefinedPrice reports whether a number is the largest int64, perhaps after a float or a division by 1e9.
func isUndefinedPrice(number text.Number) bool {
	value := number.Float()
	return math.Abs(value/noPrice-1) < 1e-5 || math.Abs(value*pricesPerUnit/noPrice-1) < 1e-12
}

// judgePrices decides from some price cells how the file writes them. A fraction shows decimals, and a number too
// large to be a price shows a count of 1e-9. Small whole numbers can be either: 749900 is the won's 0.00075.
// Then the way in which the file writes an undefined price tells. Failing that, they count 1e-9 if they share a tick
// of 100, which no market has, or if the file's times are counts too.
func (p *cellParser) judgePrices(sample [][]byte, countsTimes bool) {
	const enoughPrices = 5
	var blank, largest, point bool
	distinct := map[int64]bool{}
	inHundreds := true
	for _, cell := range sample {
		number, err := p.Number(cell)
		switch value, whole, _ := number.Scaled(0); {
		case err != nil:
			blank = true
		case isUndefinedPrice(number):
			largest = largest || number.Float() > noPrice/2
		case number.Mantissa == 0:
		case !whole:
			p.scaledPrices, p.priced = false, true
			return
		default:
			p.scaledPrices = p.scaledPrices || math.Abs(number.Float()) > orders.MaxPrice/pricesPerUnit
			p.priced = true
			point = point || number.Exponent < 0
			distinct[value] = true
			inHundreds = inHundreds && value%100 == 0
		}
	}
	switch {
	case p.scaledPrices || largest:
		p.scaledPrices = true
	case inHundreds && len(distinct) >= enoughPrices, p.priced && countsTimes && !blank && !point:
		p.scaledPrices, p.guess = true, "counts of 1e-9"
	case p.priced && !blank && !point:
		p.guess = "prices as they stand"
	}
}

func (p *cellParser) price(cell []byte) (int64, error) {
	if isBlank(cell) {
		return noPrice, nil
	}
	number, err := p.Number(cell)
	if err != nil {
		return 0, err
	}
	if !p.priced && !isUndefinedPrice(number) { // the file opened with more clears than were sampled
		p.judgePrices([][]byte{cell}, false)
	}
	// One more place than is kept lets 233.61999999999998, which a float left, be rounded.
	places := 10
	if p.scaledPrices {
		places = 1
	}
	tenths, _, fits := number.Scaled(places)
	odd := !fits || p.scaledPrices && tenths%10 != 0
	switch {
	case odd && isUndefinedPrice(number):
		return noPrice, nil
	case odd:
		return 0, fmt.Errorf("%s is not written as the first prices are: "+
			"save all as decimals, or all as integers that count 1e-9", text.Quote(cell))
	case tenths < 0:
		return (tenths - 5) / 10, nil
	}
	return (tenths + 5) / 10, nil
}

// time reads nanoseconds since 1970, or ISO 8601. A time with no zone is in UTC, as all Databento's are.
func (p *cellParser) time(cell []byte) (int64, error) {
	const year2001 = 1e18
	ns, isCount := digits(cell)
	if isCount && (ns >= year2001 || ns == 0) {
		return int64(ns), nil
	}
	if isBlank(cell) || string(cell) == "-1" {
		return noTime, nil
	}
	var t time.Time
	err := t.UnmarshalText(p.asRFC3339(cell))
	if err != nil || t.Year() < 1970 || t.Year() > 2200 {
		return 0, fmt.Errorf("%s is not a time as Databento writes it: "+
			"save times as whole nanoseconds, or as 2024-03-04T14:30:00.123456789Z", text.Quote(cell))
	}
	return t.UnixNano(), nil
}

// asRFC3339 mends the ways in which pandas, polars and databases depart from that standard.
func (p *cellParser) asRFC3339(cell []byte) []byte {
	const dateBytes, toSecondsBytes = len("2006-01-02"), len("2006-01-02T15:04:05")
	if len(cell) < toSecondsBytes {
		return cell
	}
	stamp := append(p.scratch[:0], bytes.TrimSuffix(cell, []byte(" UTC"))...)
	stamp[dateBytes] = 'T'
	sign := bytes.LastIndexAny(stamp, "+-")
	switch zone := stamp[max(sign, 0):]; {
	case stamp[len(stamp)-1] == 'Z':
	case sign < toSecondsBytes:
		stamp = append(stamp, 'Z')
	case len(zone) == len("+00"):
		stamp = append(stamp, ":00"...)
	case len(zone) == len("+0000"):
		stamp = append(stamp[:sign+3], ':', zone[3], zone[4])
	}
	p.scratch = stamp
	return stamp
}
