package plan

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"passiveimpact/params"
)

// spells is the number of equally likely levels of activity, from calm to busy, that a forecast averages over.
const spells = 8

// burstVariance returns the variance of the factor by which the fill rate during one order differs from its mean.
// With F the dispersion of a span's filled units, it is (F(span) - F(step)) / (rate * (span - step)),
// read at the horizon from the spans that were measured. Fills more even than chance count as chance.
func burstVariance(probing *params.Probing, dispersion []float64, unitsPerSecond, horizonSeconds float64) float64 {
	spans := probing.SpanSeconds
	var variance, seconds float64
	for n := 1; n < min(len(spans), len(dispersion)); n++ {
		if spans[n] <= max(spans[0], seconds) {
			continue
		}
		next := max(0, dispersion[n]-dispersion[0]) / (unitsPerSecond * (spans[n] - spans[0]))
		if spans[n] >= horizonSeconds && seconds > 0 {
			// Bursts that are short against a span add a variance in proportion to 1/span.
			weight := (1/seconds - 1/horizonSeconds) / (1/seconds - 1/spans[n])
			return variance + weight*(next-variance)
		}
		variance = next
		seconds = spans[n]
		if seconds >= horizonSeconds {
			break
		}
	}
	return variance
}

// spellFactors cuts a gamma distribution with mean 1 into equally likely slices, and returns the mean of each.
func spellFactors(variance float64) (factors [spells]float64) {
	const negligible = 1e-4
	shape := 1 / max(variance, negligible)
	var below float64 // the share of the mean that lies under the slice
	for n := range factors {
		upTo := 1.0
		if n+1 < spells {
			edge := mathext.GammaIncRegInv(shape, float64(n+1)/spells)
			upTo = mathext.GammaIncReg(shape+1, edge)
		}
		factors[n] = spells * math.Max(0, upTo-below)
		below = upTo
	}
	return factors
}
