package table

import (
	"math"
	"strconv"
	"strings"
	"unicode"
)

// Missing is what people see in place of a value that could not be estimated. CSV leaves the cell empty.
const Missing = "n/a"

const defaultDigits = 4

// Cell is a piece of text or a number, perhaps with a 95% interval.
type Cell struct {
	text     string // a text cell's content, or what people see in place of a missing number
	numeric  bool
	value    *float64
	interval *[2]float64
	format   func(float64) string // for people; CSV has every digit
}

// Text returns a cell of text.
func Text(s string) Cell { return Cell{text: s} }

// Int returns a cell of a count.
func Int[T ~int | ~int32 | ~int64](n T) Cell { return Number(float64(n)).Decimals(0) }

// Number returns a cell that people see to four significant digits.
func Number(v float64) Cell { return Optional(&v) }

// Optional is Number for a value that may be missing. NaN and the infinities count as missing.
func Optional(v *float64) Cell {
	if v != nil && (math.IsNaN(*v) || math.IsInf(*v, 0)) {
		v = nil
	}
	return Cell{text: Missing, numeric: true, value: v}.Digits(defaultDigits)
}

// Exact returns a cell that people see without padding zeros: a tick size, a time, a setting.
func Exact(v float64) Cell {
	c := Number(v)
	c.format = Plain
	return c
}

// Digits sets the significant digits that people see.
func (c Cell) Digits(n int) Cell {
	c.format = func(v float64) string { return Significant(v, n) }
	return c
}

// Decimals sets the decimal places that people see.
func (c Cell) Decimals(n int) Cell {
	c.format = func(v float64) string { return fixed(v, n) }
	return c
}

// Or sets what people see when the number is missing.
func (c Cell) Or(text string) Cell {
	c.text = text
	return c
}

// Within adds a 95% interval.
func (c Cell) Within(low, high float64) Cell {
	if Number(low).value != nil && Number(high).value != nil {
		c.interval = &[2]float64{low, high}
	}
	return c
}

// String returns the cell as people see it, without its interval.
func (c Cell) String() string {
	if c.value == nil {
		return Printable(c.text)
	}
	return c.format(*c.value)
}

// Low returns the low end of the interval as people see it, or "".
func (c Cell) Low() string { return c.end(0) }

// High returns the high end of the interval as people see it, or "".
func (c Cell) High() string { return c.end(1) }

func (c Cell) end(i int) string {
	if c.interval == nil || c.format == nil {
		return ""
	}
	return c.format(c.interval[i])
}

// Significant writes v to the given significant digits, with an exponent only when it is very large or small.
func Significant(v float64, digits int) string {
	if v == 0 {
		return "0"
	}
	scientific := strconv.FormatFloat(v, 'e', digits-1, 64)
	mantissa, power, _ := strings.Cut(scientific, "e")
	exponent, err := strconv.Atoi(power)
	switch {
	case err != nil:
		return Missing
	case exponent < -3 || exponent > 8:
		return mantissa + "e" + strconv.Itoa(exponent)
	}
	return fixed(v, max(0, digits-1-exponent))
}

// Plain writes v to at most ten significant digits, which hides the noise of binary fractions.
func Plain(v float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 10, 64), 64)
	return exact(rounded)
}

// exact writes the shortest text that reads back as v.
func exact(v float64) string { return string(appendExact(nil, v)) }

func appendExact(text []byte, v float64) []byte {
	size := math.Abs(v)
	switch {
	case size != 0 && (size < 1e-6 || size >= 1e21):
		return strconv.AppendFloat(text, v, 'e', -1, 64)
	case size >= 1 && size < 1e15 && v == math.Trunc(v): // the same digits, sooner
		return strconv.AppendInt(text, int64(v), 10)
	}
	return strconv.AppendFloat(text, v, 'f', -1, 64)
}

func fixed(v float64, decimals int) string {
	s := strconv.FormatFloat(v, 'f', decimals, 64)
	if strings.Trim(s, "-0.") == "" {
		return strings.TrimPrefix(s, "-")
	}
	return s
}

// Printable replaces what would steer a terminal, break a line or reverse the text around it.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case !unicode.IsGraphic(r):
			return unicode.ReplacementChar
		}
		return r
	}, s)
}
