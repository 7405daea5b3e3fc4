package handoff

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"passiveimpact/finding"
	"passiveimpact/internal/render/table"
	"passiveimpact/params"
	"passiveimpact/simulate"
)

// How far the model may be above the most that the probes allow, before they contradict it.
const (
	rateMargin       = 1.25 // times
	keptMarginTicks  = 0.25
	keptMarginSpread = 0.10 // of the spread, if that is more
)

// fewestFills is the mean number of fills in an order below which the model promises nothing worth checking.
const fewestFills = 0.1

// A reading is what the probes measured at one depth, and the most that their noise allows.
type reading struct{ depthTicks, value, most float64 }

// A curve holds readings by rising depth.
type curve []reading

// at is linear between readings, and level beyond them.
func (c curve) at(depthTicks float64) reading {
	next, _ := slices.BinarySearchFunc(c, depthTicks, func(r reading, depth float64) int {
		return cmp.Compare(r.depthTicks, depth)
	})
	switch next {
	case 0:
		return c[0]
	case len(c):
		return c[len(c)-1]
	}
	from, to := c[next-1], c[next]
	share := (depthTicks - from.depthTicks) / (to.depthTicks - from.depthTicks)
	return reading{depthTicks, from.value + share*(to.value-from.value), from.most + share*(to.most-from.most)}
}

// probeCurves returns the probes' fill rate, in size units a second, and the ticks that a fill kept after 10 s.
// Thin data have no bootstrap interval, or one of no width, so the most also allows for the count of fills.
func probeCurves(in *params.Instrument, probeSize float64) (rate, kept curve) {
	midNoise := 0.0 // the deviation of the mid over 10 s
	if in.Sigma != nil {
		midNoise = *in.Sigma * math.Sqrt(10)
	}
	for _, probe := range in.Probes {
		if probe.Seconds <= 0 {
			continue
		}
		depth, fills := float64(probe.DepthTicks), probe.Volume/probeSize
		mostFills := math.Pow(math.Sqrt(fills)+2, 2) // the root of a Poisson count has a deviation of 1/2
		mostRate := atLeastHigh(mostFills*probeSize/probe.Seconds, probe.Intervals.Rate)
		rate = append(rate, reading{depth, probe.Volume / probe.Seconds, mostRate})
		if probe.Kept10s != nil && fills > 0 {
			mostKept := atLeastHigh(*probe.Kept10s+2*midNoise/math.Sqrt(fills), probe.Intervals.Kept10s)
			kept = append(kept, reading{depth, *probe.Kept10s, mostKept})
		}
	}
	return rate, kept
}

func atLeastHigh(value float64, interval *params.Interval) float64 {
	if interval == nil {
		return value
	}
	return max(value, interval[1])
}

// A comparison sets the model beside the probes, as means over the depths that a policy uses.
type comparison struct{ model, probes, most float64 }

func (c *comparison) add(model float64, r reading, weight float64) {
	c.model += weight * model
	c.probes += weight * r.value
	c.most += weight * r.most
}

func (c comparison) over(total float64) comparison {
	return comparison{c.model / total, c.probes / total, c.most / total}
}

// compareRates gives the fill rates, in size units a second, over the time that the order rests.
func compareRates(c *simulate.Conduct, rate curve, tick, unitSize float64) comparison {
	var sum comparison
	var seconds float64
	for _, rest := range c.Rests {
		sum.add(0, rate.at(rest.Depth/tick), rest.Seconds)
		sum.model += rest.Fills * unitSize
		seconds += rest.Seconds
	}
	return sum.over(seconds)
}

// compareGains gives the ticks that a fill keeps. The model credits it with its whole depth.
// Fills deeper than any that the probes had are left out, and if there are no others the result is NaN.
func compareGains(c *simulate.Conduct, kept curve, tick float64) comparison {
	var sum comparison
	var fills float64
	for _, rest := range c.Rests {
		depth := rest.Depth / tick
		if len(kept) > 0 && depth <= kept[len(kept)-1].depthTicks {
			sum.add(depth, kept.at(depth), rest.Fills)
			fills += rest.Fills
		}
	}
	return sum.over(fills)
}

// optimisticForecast reports a policy that would fill more slowly on real order flow than the model says, or gain less.
func (p *Problem) optimisticForecast(c *simulate.Conduct) finding.List {
	in := p.order.Instrument
	if in == nil || float64(p.model.Inventory)-c.UnitsLeft < fewestFills {
		return nil
	}
	probeSize := p.source.Traits.UnitSize
	if in.Probing != nil {
		probeSize = in.Probing.UnitSize
	}
	rate, kept := probeCurves(in, probeSize)
	if len(rate) == 0 {
		return nil
	}
	rates := compareRates(c, rate, in.Tick, p.source.UnitSize)
	gains := compareGains(c, kept, in.Tick)

	var claims []string
	// A quote larger than the probes takes more from each trade, but at most in proportion.
	if rates.model > rateMargin*rates.most*max(1, p.source.UnitSize/probeSize) {
		claims = append(claims, fmt.Sprintf("fills %s %s a second, where the probes filled %s",
			table.Significant(rates.model, 3), p.source.Traits.SizeUnit, table.Significant(rates.probes, 3)))
	}
	margin := keptMarginTicks
	if in.Spread != nil {
		margin = max(margin, keptMarginSpread**in.Spread)
	}
	severity := finding.Caution
	if gains.model > gains.most+margin {
		claims = append(claims, fmt.Sprintf("gains %.2f ticks on a fill, where the probes kept %.2f after 10 s",
			gains.model, gains.probes))
		if gains.model > 0 && gains.probes < 0 {
			severity = finding.Serious // the promised gain is a loss
		}
	}
	if len(claims) == 0 {
		return nil
	}
	return finding.List{finding.New("optimistic-forecast", severity,
		"the probes, which replay our own quotes, contradict this forecast: at the policy's depths the model %s; "+
			"'calibrate plan' forecasts from those replays", strings.Join(claims, ", and "))}
}
