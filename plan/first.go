package plan

import (
	"math"

	"passiveimpact/params"
)

// firstBelief is how far, in spreads, what an order's first unit keeps may differ from what the probes' fills do.
const firstBelief = 0.15

// firstUnit is how much more than the probes' fills an order's first unit keeps, if it fills by some age.
// The probes' fills often come in the wake of their earlier ones, and an order's first cannot.
type firstUnit struct {
	endSeconds float64
	moreTicks  keptCurve
	variance   float64 // of the last of moreTicks
}

// firstUnits draws each measured difference towards 0, the more so the fewer fills it rests on.
func (m *market) firstUnits(probing *params.Probing) (units []firstUnit) {
	touch := probing.Touch
	steady := keptCurve{valueOr(touch.Kept1s, 0), valueOr(touch.Kept10s, 0), valueOr(touch.Kept60s, 0)}
	belief := firstBelief * m.spreadTicks
	for _, age := range probing.Queue {
		unit := firstUnit{endSeconds: age.EndSeconds}
		fills := age.FirstVolume / probing.UnitSize
		var measured, believed float64 // up to the lag before
		for lag := range min(len(age.FirstKept), len(steady)) {
			step := age.FirstKept[lag] - steady[lag] - measured
			measured += step
			// Each lag's step is believed by belief^2 / (belief^2 + noise / fills).
			weight := fills / (fills + m.noiseAt(lag)/(belief*belief))
			believed += float64(weight * step)
			unit.variance += float64((1 - weight) * belief * belief)
			unit.moreTicks[lag] = believed
		}
		units = append(units, unit)
	}
	return units
}

// firstUnitGain returns how much more an order's first lot keeps, through its first unit, if it fills during a step.
func (p *problem) firstUnitGain(step int) float64 {
	first := p.market.first
	if len(first) == 0 {
		return 0
	}
	seconds := p.secondsAt(step)
	for len(first) > 1 && seconds >= first[0].endSeconds {
		first = first[1:]
	}
	return first[0].moreTicks.with(p.Horizon.Seconds()-seconds) / float64(p.unitsInLot)
}

// firstUnitError returns the standard error that the first unit's gain adds to an order's shortfall.
// It takes the oldest age's, on which an order with time to spare rests most.
func (p *problem) firstUnitError(passiveShare float64) float64 {
	first := p.market.first
	if len(first) == 0 {
		return 0
	}
	share := min(passiveShare, min(p.unitSize, p.Size)/p.Size)
	return share * math.Sqrt(first[len(first)-1].variance)
}
