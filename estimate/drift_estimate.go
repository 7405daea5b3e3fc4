package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"passiveimpact/finding"
	"passiveimpact/params"
)

// assumedVariation is the day-to-day standard deviation, as a share of the value, taken when too few days measure it.
var assumedVariation = point{spread: 0.2, sigma: 0.3, lambda: 0.3, fillDecay: 0.05, xi: 0.3, ell: unknown}

// EstimateDrift returns current, with drift and a finding added if its estimates are far outside what
// previous, an earlier fit of the same instrument, supports. Fits with unlike settings are not compared.
func EstimateDrift(previous, current params.Instrument) params.Instrument {
	return Settings{}.EstimateDrift(previous, current)
}

// EstimateDrift is the function of that name for one of s.Instruments instruments.
func (s Settings) EstimateDrift(previous, current params.Instrument) params.Instrument {
	if !alike(previous, current) {
		return current
	}
	var drift []params.Drift
	before := pointOf(previous.Estimates)
	now := pointOf(current.Estimates)
	for _, parameter := range watched {
		if parameter >= xi && !likePenalties(previous.Ridge, current.Ridge) {
			continue
		}
		if expected := s.supported(previous, current, parameter, before); outside(now[parameter], expected) {
			drift = append(drift, params.Drift{
				Kind: params.EstimateDrift, Date: current.LastDay, Parameter: parameterNames[parameter],
				Value: now[parameter], Expected: expected,
			})
		}
	}
	if len(drift) > 0 {
		current.Drift = slices.Concat(current.Drift, drift)
		current.Note(finding.New(estimateDrift, finding.Serious,
			"drift: the estimate is far from the previous one, of %s to %s: %s; "+
				"check the new days before trading on it",
			previous.FirstDay, previous.LastDay, describeDrift(drift)))
	}
	return current
}

// supported returns where a steady market would put current's estimate, given previous.
func (s Settings) supported(previous, current params.Instrument, parameter int, before point) params.Interval {
	values := series(previous.Daily, parameter)
	a := axisFor(parameter, append(slices.Clip(values), before[parameter]))
	within := a.standardError(previous, parameter)
	withinNow := a.standardError(current, parameter)
	share := math.Sqrt(1/float64(previous.Days) + 1/float64(current.Days))
	if len(values) < minDriftHistory {
		between := assumedVariation[parameter] * share
		if !a.log {
			between *= math.Abs(before[parameter])
		}
		reach := s.driftLimit(parameter, driftHistory) * math.Hypot(between, math.Hypot(within, withinNow))
		return a.around(parameter, a.to(before[parameter]), reach, before[fillDecay])
	}
	// The new fit's own error is left out: a break inside its days would widen it, and so hide itself.
	usual := s.variation(a, values)
	deviation := max(usual.deviation, within*math.Sqrt(float64(previous.Days)))
	reach := s.driftLimit(parameter, usual.n) * deviation * share
	return a.around(parameter, a.to(before[parameter]), reach, before[fillDecay])
}

// halfWidth is half the width of a parameter's interval. It is unknown without one, which rules out a verdict.
func (a axis) halfWidth(in params.Instrument, parameter int) float64 {
	interval := intervalsOf(in.Intervals)[parameter]
	if interval == nil {
		return unknown
	}
	return (a.to(interval[1]) - a.to(interval[0])) / 2
}

// standardError reads a standard error off an interval.
func (a axis) standardError(in params.Instrument, parameter int) float64 {
	halfWidth := a.halfWidth(in, parameter)
	switch {
	case minWholeDays <= in.Days && in.Days < minDayBlocks:
		return halfWidth / studentQuantile(1-tail, in.Days)
	case in.Bootstrap.Blocks < minBlocks: // a stored history does not keep the count
		return halfWidth / distuv.UnitNormal.Quantile(1-tail)
	}
	return halfWidth / studentQuantile(1-tail, in.Bootstrap.Blocks)
}

func alike(a, b params.Instrument) bool {
	s, t := a.Settings, b.Settings
	if (s.FX == nil) != (t.FX == nil) || s.FX != nil && *s.FX != *t.FX {
		return false
	}
	s.FX = t.FX
	s.Ridge = t.Ridge
	s.Seed = t.Seed
	return s == t && a.Market == b.Market && a.Symbol == b.Symbol && a.Generated == b.Generated && a.Tick == b.Tick
}

// likePenalties allows one step of the cross-validation's grid. A larger change moves xi and ell by itself.
func likePenalties(a, b *float64) bool {
	const step = 1.3
	return a != nil && b != nil && *a <= step**b && *b <= step**a
}
