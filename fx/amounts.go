package fx

import (
	"errors"
	"fmt"

	"passiveimpact/internal/feed/levels"
	"passiveimpact/internal/input/text"
)

// Prices and sizes are held as whole numbers of a small step, so that ticks can be counted exactly.
const (
	pricePlaces = 9
	priceScale  = levels.StepsPerUnit
	maxPrice    = 1_000_000 // keeps every price inside book.NoAskTicks
	sizePlaces  = 6
	sizeScale   = 1_000_000
	maxSize     = 100_000_000_000

	blank = -1 // the value of an empty cell
)

// amountKind is a price, a size or a sequence number.
type amountKind struct {
	places int
	limit  int64
}

var (
	priceKind    = amountKind{pricePlaces, maxPrice * priceScale}
	sizeKind     = amountKind{sizePlaces, maxSize * sizeScale}
	sequenceKind = amountKind{0, 1e17}
)

// parse reads a cell.
func (k amountKind) parse(format text.Format, cell []byte) (int64, error) {
	if isBlank(cell) {
		return blank, nil
	}
	number, err := format.Number(cell)
	if err != nil {
		return 0, err
	}
	value, err := k.of(number)
	if err != nil {
		return 0, fmt.Errorf("%s %w", text.Quote(cell), err)
	}
	return value, nil
}

func isBlank(cell []byte) bool {
	if len(cell) == 0 || isDigit(cell[0]) {
		return len(cell) == 0
	}
	return is(cell, "nan") || is(cell, "null") || is(cell, "na") || is(cell, "none") || is(cell, `\N`)
}

var errNegative = errors.New("is negative")

// of counts a number in steps, rounding away what a binary float leaves in the last decimals.
func (k amountKind) of(number text.Number) (int64, error) {
	tenths, _, fits := number.Scaled(k.places + 1)
	switch {
	case number.Mantissa < 0:
		return 0, errNegative
	case !fits || tenths >= 10*k.limit-5:
		return 0, k.tooLarge()
	}
	return (tenths + 5) / 10, nil
}

func (k amountKind) tooLarge() error {
	limit := text.Number{Mantissa: k.limit, Exponent: -k.places}
	return fmt.Errorf("is not under the limit of %.0f", limit.Float())
}
