package plan

import (
	"math"

	"passiveimpact/params"
)

// queue says how much slower a quote fills just after it joins the touch than one that has long been there.
// At age t it lacks a share lack * exp(-t / seconds) of the probe's rate. That is as if it were new for an
// exponential time, and then old, which is how a forecast follows it.
type queue struct {
	lack, seconds float64
}

// fitQueue finds the pair that best explains the volume that new quotes missed, by weighted least squares.
func fitQueue(ages []params.QueueAge, unitSize float64) queue {
	const (
		shortest, longest = 1, 1000 // seconds
		// priorUnits of fills in which new and old quotes agree draw the lack towards 0 where there are few.
		priorUnits = 2
	)
	best := queue{seconds: shortest}
	var bestGain float64
	for seconds := float64(shortest); seconds <= longest; seconds *= 1.1 {
		missed := 0.0
		explained := priorUnits * unitSize
		from := 0.0
		for _, age := range ages {
			newSeconds := seconds * (math.Exp(-from/seconds) - math.Exp(-age.EndSeconds/seconds))
			newShare := newSeconds / (age.EndSeconds - from)
			missed += float64(newShare * (age.OldVolume - age.NewVolume))
			explained += float64(newShare * newShare * age.OldVolume)
			from = age.EndSeconds
		}
		// The least squares are at missed / explained, and gain is by how much that lowers their sum.
		lack := max(0, min(missed/explained, 1))
		gain := lack * (2*missed - float64(lack*explained))
		if gain > bestGain {
			best = queue{lack, seconds}
			bestGain = gain
		}
	}
	return best
}

// staysNew returns the chance that a new quote is still new after some seconds.
func (q queue) staysNew(seconds float64) float64 { return math.Exp(-seconds / q.seconds) }

// lostSeconds returns the seconds of fills that leaving the queue forfeits, at some time into an order and with
// some left. It takes the quote to have stood since the start.
func (q queue) lostSeconds(gone, left float64) float64 {
	return q.lack * q.seconds * (1 - q.staysNew(gone)) * (1 - q.staysNew(left))
}
