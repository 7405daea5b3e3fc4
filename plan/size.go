package plan

import (
	"fmt"
	"math"

	"passiveimpact/book"
	"passiveimpact/params"
)

// ShareOfDay returns the size that is a share of a mean day's volume, as the calibration counted it in its window.
// It is whole, except that millions and parts of one unit keep three digits.
func ShareOfDay(in *params.Instrument, share float64) (float64, error) {
	var volume float64
	if in.OwnImpact != nil {
		volume = in.OwnImpact.DayVolume
	} else if in.Probing != nil && in.Probing.Days > 0 {
		// A probe stands on each side for as long as the market is open.
		volume = in.Probing.TradedPerSecond * in.Probing.Touch.Seconds / 2 / float64(in.Probing.Days)
	}
	if !(volume > 0) {
		return 0, fmt.Errorf("the estimates of %s have no volume: give --size as a number, or calibrate again", in.Symbol)
	}
	size := share * volume
	if in.MarketTraits().SizeUnit == book.TraitsOf(book.FX, book.Traits{}).SizeUnit || size < 1 {
		scale := math.Pow(10, max(0, 2-math.Floor(math.Log10(size))))
		return math.Round(size*scale) / scale, nil
	}
	return math.Round(size), nil
}
