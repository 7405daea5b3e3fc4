package fx

import (
	"fmt"
	"math"
	"strconv"

	"passiveimpact/internal/input/text"
)

// Prices and sizes are held as whole numbers of a small step, so that ticks can be counted exactly.
const (
	pricePlaces = 9
	priceScale  = 1e9
	maxPrice    = 1_000_000 // keeps every price inside book.NoAskTicks
	sizePlaces  = 6
	sizeScale   = 1_000_000
	maxSize     = 100_000_000_000

	blank = -1 // the value of an empty cell
)

// amountKind is a price or a size.
type amountKind struct {
	places int
	limit  int64
}

var (
	priceKind = amountKind{pricePlaces, maxPrice * priceScale}
	sizeKind  = amountKind{sizePlaces, maxSize * sizeScale}
)

// parse reads a cell, rounding away what a binary float leaves in the last decimals.
func (k amountKind) parse(format text.Format, cell []byte) (int64, error) {
	if len(cell) == 0 {
		return blank, nil
	}
	if cell[0] > '9' && (is(cell, "nan") || is(cell, "null") || is(cell, "na") || is(cell, "none") || is(cell, `\N`)) {
		return blank, nil
	}
	number, err := format.Number(cell)
	if err != nil {
		return 0, err
	}
	tenths, _, fits := number.Scaled(k.places + 1)
	switch {
	case number.Mantissa < 0:
		return 0, fmt.Errorf("%s is negative", text.Quote(cell))
	case !fits || tenths >= 10*k.limit-5:
		limit := text.Number{Mantissa: k.limit, Exponent: -k.places}.Float()
		return 0, fmt.Errorf("%s is not under the limit of %.0f", text.Quote(cell), limit)
	}
	return (tenths + 5) / 10, nil
}

func stepsOf(price float64) int64 { return int64(math.Round(price * priceScale)) }

func priceOf(steps int64) float64 { return float64(steps) / priceScale }

func priceText(steps int64) string { return strconv.FormatFloat(priceOf(steps), 'f', -1, 64) }
