package plan

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/interp"

	"passiveimpact/params"
)

// crossingCosts says what market orders cost, by their size.
type crossingCosts struct {
	ticksBySize, beyondBySize interp.PiecewiseLinear
	largest, lastSlope        float64 // the greatest size that was priced, and the ticks for each size unit up to it

	scale     float64 // of the order's time of day against the whole day
	error     float64 // the standard error of the mean cost, as a share of it
	deviation float64 // that of one order's cost, in ticks
}

func (c *crossingCosts) fit(probing *params.Probing, spreadTicks float64) error {
	var sizes, ticks, beyond []float64
	for n, priced := range probing.Crossing {
		if n > 0 && !(priced.Size > sizes[n-1]) {
			return errors.New(`the sizes of "crossing" do not rise: calibrate again`)
		}
		sizes = append(sizes, priced.Size)
		ticks = append(ticks, priced.CostTicks)
		beyond = append(beyond, priced.BeyondShare)
	}
	if len(sizes) < 2 || !(ticks[0] > 0 && sizes[0] > 0) {
		return ErrNoProbes
	}
	last := len(sizes) - 1
	// The least of orders costs half the spread, and the best price can take it.
	c.ticksBySize.Fit(append([]float64{0}, sizes...), append([]float64{min(spreadTicks/2, ticks[0])}, ticks...))
	c.beyondBySize.Fit(append([]float64{0}, sizes...), append([]float64{0}, beyond...))
	c.largest = sizes[last]
	c.lastSlope = (ticks[last] - ticks[last-1]) / (sizes[last] - sizes[last-1])
	c.scale = 1
	c.deviation = probing.CrossingDeviation
	// A short sample has no interval. Its books are then taken as independent, which gives the least that the error is.
	least := c.deviation / math.Sqrt(max(1, float64(probing.Crossings)))
	c.error = max(least, standardError(probing.Crossing[0].Interval)) / ticks[0]
	return nil
}

// ticks returns the mean distance from the mid at which a market order trades. Past the largest that was priced,
// it goes on rising as it did up to there.
func (c *crossingCosts) ticks(size float64) float64 {
	return c.scale * (c.ticksBySize.Predict(size) + float64(c.lastSlope*max(0, size-c.largest)))
}

// beyondShare returns the part of a market order that the displayed book cannot take, or that was not priced.
func (c *crossingCosts) beyondShare(size float64) float64 {
	priced := min(size, c.largest)
	return 1 - priced/size*(1-c.beyondBySize.Predict(priced))
}
