package text

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strconv"
)

// Number is a decimal number as it was written: Mantissa × 10^Exponent. Written zeros are kept, so
// 2.50 is {250, -2}, and Exponent tells what the last written digit is worth.
type Number struct {
	Mantissa   int64
	Exponent   int
	Scientific bool // it was written with an exponent
	Cut        bool // digits other than 0 were dropped after the 18th
}

const (
	mantissaLimit = 1e17 // below it there is room for another digit
	maxExponent   = 400
)

var (
	// ErrAmbiguous arises from a cell such as 1,234 in a file that has not shown its decimal mark.
	ErrAmbiguous = errors.New("could have a decimal mark or a thousands separator: " +
		"save the file with decimal points and no separators")
	// ErrFraction arises when Whole meets a number with a fraction.
	ErrFraction = errors.New("is not a whole number")
)

// Number reads a cell exactly. It accepts a sign, an exponent, and thousands in groups of three.
// The error quotes the cell and says what is wrong with it, but not where it is.
func (f Format) Number(cell []byte) (Number, error) {
	mark := f.DecimalMark
	if mark == 0 {
		mark = '.'
	}
	n, ok := parseNumber(cell, mark)
	if ok && (f.DecimalMark != 0 || !hasMark(cell)) {
		return n, nil
	}
	other, otherOK := parseNumber(cell, otherMark(mark))
	switch {
	case len(cell) == 0:
		return Number{}, errors.New("the cell is empty")
	case !ok && !otherOK:
		return Number{}, fmt.Errorf("%s is not a number", Quote(cell))
	case f.DecimalMark != 0:
		return Number{}, fmt.Errorf("%s does not have the decimal mark of the file's other numbers, %q",
			Quote(cell), string(mark))
	case !ok:
		return other, nil
	case !otherOK, f.Delimiter == ',' && bytes.IndexByte(cell, ',') < 0:
		return n, nil
	}
	return Number{}, fmt.Errorf("%s %w", Quote(cell), ErrAmbiguous)
}

// Whole reads a cell that must be a whole number, however it is written: 2239500, 2239500.0 or 2.2395e+06.
func (f Format) Whole(cell []byte) (int64, error) {
	n, err := f.Number(cell)
	if err != nil {
		return 0, err
	}
	value, exact, ok := n.Scaled(0)
	switch {
	case !ok || n.Cut && n.Exponent > 0:
		return 0, fmt.Errorf("%s is too large", Quote(cell))
	case !exact:
		return 0, fmt.Errorf("%s %w", Quote(cell), ErrFraction)
	}
	return value, nil
}

// Float reads a cell as a finite float64.
func (f Format) Float(cell []byte) (float64, error) {
	n, err := f.Number(cell)
	if err != nil {
		return 0, err
	}
	if value := n.Float(); !math.IsInf(value, 0) {
		return value, nil
	}
	return 0, fmt.Errorf("%s is too large", Quote(cell))
}

// IsNumber reports whether a cell is a number with either decimal mark.
func IsNumber(cell []byte) bool {
	_, ok := parseNumber(cell, '.')
	if !ok {
		_, ok = parseNumber(cell, ',')
	}
	return ok
}

// Scaled returns n × 10^places, cut towards zero. exact says that nothing was cut, and ok that it fits.
func (n Number) Scaled(places int) (value int64, exact, ok bool) {
	value = n.Mantissa
	exact = !n.Cut
	shift := n.Exponent + places
	for ; shift > 0 && value != 0; shift-- {
		if value > math.MaxInt64/10 || value < math.MinInt64/10 {
			return 0, false, false
		}
		value *= 10
	}
	for ; shift < 0 && value != 0; shift++ {
		exact = exact && value%10 == 0
		value /= 10
	}
	return value, exact, true
}

// Float returns the nearest float64, or an infinity if n is too large.
func (n Number) Float() float64 {
	if m := n.Mantissa; m > -1<<53 && m < 1<<53 && n.Exponent <= 0 && n.Exponent >= -22 {
		return float64(m) / math.Pow10(-n.Exponent) // both are exact, so the quotient is rounded once
	}
	value, _ := strconv.ParseFloat(strconv.FormatInt(n.Mantissa, 10)+"e"+strconv.Itoa(n.Exponent), 64)
	return value
}

// parseNumber reads a cell whose decimal mark is known.
func parseNumber(cell []byte, mark byte) (n Number, ok bool) {
	rest, negative := cutSign(cell)
	first := rest
	rest, digits := n.appendDigits(rest, 0)
	mayBeGrouped := digits >= 1 && digits <= 3 && first[0] != '0'
	for mayBeGrouped {
		width := separatorWidth(rest, mark)
		if width == 0 {
			break
		}
		rest, digits = n.appendDigits(rest[width:], 0)
		if digits != 3 {
			return n, false
		}
	}
	if len(rest) > 0 && rest[0] == mark {
		var decimals int
		rest, decimals = n.appendDigits(rest[1:], 1)
		digits += decimals
	}
	if negative {
		n.Mantissa = -n.Mantissa
	}
	if digits == 0 || len(rest) == 0 {
		return n, digits > 0
	}
	exponent, ok := parseExponent(rest)
	n.Exponent += exponent
	n.Scientific = true
	return n, ok
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// hasMark reports whether a cell has either decimal mark. On so few bytes a loop beats bytes.ContainsAny.
func hasMark(cell []byte) bool {
	for _, c := range cell {
		if c == '.' || c == ',' {
			return true
		}
	}
	return false
}

// otherMark returns ',' for '.', and '.' for ','.
func otherMark(mark byte) byte {
	if mark == '.' {
		return ','
	}
	return '.'
}

func cutSign(cell []byte) (rest []byte, negative bool) {
	if len(cell) > 0 && (cell[0] == '-' || cell[0] == '+') {
		return cell[1:], cell[0] == '-'
	}
	return bytes.CutPrefix(cell, []byte("\u2212"))
}

// appendDigits adds the leading digits of text to n. Each lowers the exponent by step.
func (n *Number) appendDigits(text []byte, step int) (rest []byte, count int) {
	for ; count < len(text) && isDigit(text[count]); count++ {
		if digit := int64(text[count] - '0'); n.Mantissa < mantissaLimit {
			n.Mantissa = n.Mantissa*10 + digit
		} else {
			n.Exponent++
			n.Cut = n.Cut || digit != 0
		}
		n.Exponent -= step
	}
	return text[count:], count
}

// separatorWidth returns the length of the thousands separator that text starts with, or 0.
func separatorWidth(text []byte, mark byte) int {
	if len(text) == 0 || text[0] == mark {
		return 0
	}
	for _, separator := range [...]string{",", ".", "'", " ", "\u00a0", "\u202f", "\u2019"} {
		if bytes.HasPrefix(text, []byte(separator)) {
			return len(separator)
		}
	}
	return 0
}

func parseExponent(text []byte) (exponent int, ok bool) {
	if text[0] != 'e' && text[0] != 'E' {
		return 0, false
	}
	text, negative := cutSign(text[1:])
	for _, c := range text {
		exponent = exponent*10 + int(c-'0')
		if !isDigit(c) || exponent > maxExponent {
			return 0, false
		}
	}
	if negative {
		exponent = -exponent
	}
	return exponent, len(text) > 0
}
