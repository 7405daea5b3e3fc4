package estimate

import (
	"math"

	"passiveimpact/book"
	"passiveimpact/params"
)

// poolBins sums the days' bins out to twice the fit range, so that a chart can show what lies past it.
func poolBins(days []*book.Day, s Settings) []params.Bin {
	reachHalfTicks := int(4 * s.MaxDistanceTicks)
	for _, day := range days {
		reachHalfTicks = min(reachHalfTicks, 2*day.ReachTicks)
	}
	step := days[0].Step()
	reachHalfTicks /= step
	all := make([]params.Bin, reachHalfTicks+1)
	quotes := make([]int64, reachHalfTicks+1)
	for _, day := range days {
		for _, block := range day.Blocks {
			for _, bin := range block.Bins {
				if i := int(bin.HalfTicks) / step; i <= reachHalfTicks {
					addBin(&all[i].Counts, bin)
					addBin(sideCounts(&all[i], bin.Side), bin)
					quotes[i] += bin.Quotes
				}
			}
		}
	}
	bins := []params.Bin{}
	for i, bin := range all {
		bin.DistanceTicks = float64(i*step) / 2
		switch {
		case quotes[i] > 0:
			bin.FillChance = known(float64(bin.Fills) / float64(quotes[i]))
		case bin.ExposureSeconds > 0:
			bin.FillChance = known(0 - math.Expm1(-float64(bin.Fills)/bin.ExposureSeconds))
		case bin.Fills == 0:
			continue
		}
		bins = append(bins, bin)
	}
	return bins
}

func addBin(c *params.Counts, bin book.Bin) {
	c.Fills += bin.Fills
	c.Volume += bin.Volume
	c.ExposureSeconds += bin.ExposureSeconds
}

func sideCounts(bin *params.Bin, side book.Side) *params.Counts {
	if side == book.Buy {
		return &bin.Buy
	}
	return &bin.Sell
}

// sideCurve returns one side's first n bins.
func sideCurve(bins []params.Bin, side book.Side, n, step int) curve {
	c := curve{make([]float64, n), make([]float64, n), make([]float64, n), step}
	for b := range bins {
		if i := int(2*bins[b].DistanceTicks)/step - 1; 0 <= i && i < n {
			counts := sideCounts(&bins[b], side)
			c.fills[i] = float64(counts.Fills)
			c.volume[i] = counts.Volume
			c.exposureSeconds[i] = counts.ExposureSeconds
		}
	}
	return c
}
