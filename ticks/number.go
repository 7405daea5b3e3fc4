package ticks

import (
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"

	"passiveimpact/internal/input/text"
)

// mostDecimals is how many a price or a size keeps. Prices count steps of that last decimal.
const mostDecimals = 9

// An amount is a size as it was written: its digits, and in the low four bits how many of them are decimals.
type amount int64

func (a amount) decimals() int { return int(a & 15) }

func (a amount) digits() int64 { return int64(a >> 4) }

func (a amount) float() float64 { return float64(a.digits()) / float64(text.Pow10[a.decimals()]) }

// scaled returns the size in units of a last decimal, rounded up so that no size vanishes.
func (a amount) scaled(decimals int) int64 {
	if decimals >= a.decimals() {
		return a.digits() * text.Pow10[decimals-a.decimals()]
	}
	unit := text.Pow10[a.decimals()-decimals]
	return (a.digits() + unit - 1) / unit
}

// numbers reads the prices and sizes of one table.
type numbers struct {
	text.Format
	priceDigits int
}

// isBlank reports whether a cell holds no value, as programs write that.
func isBlank(cell []byte) bool {
	if len(cell) == 0 || len(cell) > len("null") || cell[0] <= '9' && string(cell) != "0N" && string(cell) != "0n" {
		return len(cell) == 0
	}
	switch strings.ToLower(string(cell)) {
	case "nan", "na", "n/a", "null", "none", "0n", `\n`:
		return true
	}
	return false
}

// plain reads a number as nearly all are written: up to eight digits on each side of a point. It may look past the
// cell's end. The decimals that it returns do not end in 0.
func (n *numbers) plain(cell []byte) (digits int64, decimals int, ok bool) {
	if cap(cell) < 2*8+1 {
		return 0, 0, false
	}
	word := text.WordAt(cell, 0)
	whole := min(text.CountDigits(word), len(cell))
	if whole == 0 {
		return 0, 0, false
	}
	digits = text.DigitsValue(word, whole)
	if whole == len(cell) {
		return digits, 0, true
	}
	decimals = len(cell) - whole - 1
	word = text.WordAt(cell, whole+1)
	pointed := n.DecimalMark == '.' || n.DecimalMark == 0 && n.Delimiter == ','
	if cell[whole] != '.' || !pointed || decimals == 0 || text.CountDigits(word) < decimals {
		return 0, 0, false
	}
	// The low half of a digit's byte is its value, so the last decimal that is not 0 holds the highest bit.
	values := word & 0x0f0f0f0f0f0f0f0f & (math.MaxUint64 >> ((64 - 8*uint(decimals)) & 63))
	decimals = (bits.Len64(values) + 7) / 8
	digits = digits*text.Pow10[decimals] + text.DigitsValue(values, decimals)
	return digits, decimals, !mayBeNoise(digits, decimals)
}

// mayBeNoise reports whether a number has so many digits that they may be all that a 32-bit float holds,
// as 158.850006 is of 158.85.
func mayBeNoise(digits int64, decimals int) bool { return decimals >= 4 && digits >= 1e8 }

// general reads any number, without the noise of the binary fraction that it may have been.
func (n *numbers) general(cell []byte) (text.Number, error) {
	if isBlank(cell) {
		return text.Number{}, nil
	}
	number, err := n.Number(cell)
	number = trimmed(number)
	if err != nil || !mayBeNoise(number.Mantissa, -number.Exponent) {
		return number, err
	}
	// If a 32-bit float agrees with every written digit, take the shortest number that gives that float.
	// Otherwise keep twelve digits, which turns a 64-bit float's 10.020000000000001 into 10.02.
	value := number.Float()
	width := 64
	precision := 11
	if math.Abs(float64(float32(value))-value) <= max(0.51*math.Pow10(number.Exponent), 1e-15*value) {
		width, precision = 32, -1
	}
	var buffer [32]byte
	number, err = text.Format{DecimalMark: '.'}.Number(strconv.AppendFloat(buffer[:0], value, 'e', precision, width))
	return trimmed(number), err
}

func trimmed(number text.Number) text.Number {
	for number.Exponent < 0 && number.Mantissa%10 == 0 {
		number.Mantissa /= 10
		number.Exponent++
	}
	return number
}

// price returns one in steps. A blank is 0.
func (n *numbers) price(cell []byte) (int64, error) {
	digits, decimals, ok := n.plain(cell)
	if places := mostDecimals - decimals - n.priceDigits; ok && places >= 0 {
		return digits * text.Pow10[places], nil
	}
	number, err := n.general(cell)
	if err != nil {
		return 0, fmt.Errorf("the price %w: repair the row", err)
	}
	steps, exact, fits := number.Scaled(mostDecimals - n.priceDigits)
	if !fits || max(steps, -steps) > 4e18 || !exact && steps < 1e6 {
		return 0, fmt.Errorf("the price %s is over 4e9, or has over %d decimals: scale the prices", text.Quote(cell), mostDecimals)
	}
	return steps, nil
}

// size returns an amount. A blank is 0.
func (n *numbers) size(cell []byte) (amount, error) {
	digits, decimals, ok := n.plain(cell)
	if ok {
		return amount(digits<<4) | amount(decimals), nil
	}
	number, err := n.Number(cell)
	if isBlank(cell) || err == nil && trimmed(number).Mantissa >= 1e14 {
		number, err = n.general(cell)
	}
	if err != nil {
		return 0, fmt.Errorf("the size %w: repair the row", err)
	}
	decimals = max(0, min(-trimmed(number).Exponent, mostDecimals))
	digits, _, fits := number.Scaled(decimals)
	if !fits || digits < 0 || digits > 1e17 {
		return 0, fmt.Errorf("the size %s is negative or too large: repair the row", text.Quote(cell))
	}
	if digits == 0 {
		return 0, nil
	}
	return amount(digits<<4) | amount(decimals), nil
}
