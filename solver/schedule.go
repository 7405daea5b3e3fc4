package solver

import (
	"fmt"
	"math"
	"sort"

	"passiveimpact/finding"
)

// Schedule is a target for the inventory still to trade, linear between its points.
// It must cover the time from 0 to the horizon.
type Schedule []Point

// Point is one row of a Schedule.
type Point struct {
	Seconds float64 `json:"time"`
	Units   float64 `json:"inventory"`
}

// TWAP returns the schedule that trades inventory at an even pace.
func TWAP(inventory int, horizonSeconds float64) Schedule {
	return Schedule{{0, float64(inventory)}, {horizonSeconds, 0}}
}

// At returns the target at a time, or 0 if there is no schedule.
func (s Schedule) At(seconds float64) float64 {
	if len(s) == 0 {
		return 0
	}
	next := sort.Search(len(s), func(i int) bool { return s[i].Seconds > seconds })
	if next == 0 {
		return s[0].Units
	}
	from := s[next-1]
	if next == len(s) {
		return from.Units
	}
	to := s[next]
	return from.Units + (to.Units-from.Units)*(seconds-from.Seconds)/(to.Seconds-from.Seconds)
}

// Validate reports a schedule whose times do not rise, or do not cover a horizon in seconds. An empty one is valid.
func (s Schedule) Validate(horizon float64) error {
	if len(s) == 0 {
		return nil
	}
	for i, p := range s {
		if !(math.Abs(p.Seconds) <= 1e15 && math.Abs(p.Units) <= 100*MaxInventory) {
			return fmt.Errorf("--target: row %d (%g, %g) is not a time in seconds and an inventory in units",
				i+1, p.Seconds, p.Units)
		}
		if i > 0 && p.Seconds <= s[i-1].Seconds {
			return fmt.Errorf("--target: time %g follows %g; times must rise", p.Seconds, s[i-1].Seconds)
		}
	}
	if first, last := s[0].Seconds, s[len(s)-1].Seconds; first > 0 || last < horizon {
		return fmt.Errorf("--target runs from %g to %g seconds, and must cover 0 to --horizon %g: "+
			"add rows, or change --horizon", first, last, horizon)
	}
	return nil
}

// corners returns the times left, rising from 0 to the horizon, between which the schedule is linear.
func (s Schedule) corners(horizon float64) []float64 {
	left := []float64{0}
	for i := len(s) - 1; i >= 0; i-- {
		// Corners closer than this would leave no room for steps between them.
		gap := 1e-9 * horizon
		if l := horizon - s[i].Seconds; l > left[len(left)-1]+gap && l < horizon-gap {
			left = append(left, l)
		}
	}
	return append(left, horizon)
}

// Judge returns the finding long-target if a schedule still has units left at the horizon, and goes on after it.
func (s Schedule) Judge(horizon float64) finding.List {
	if len(s) == 0 || s[len(s)-1].Seconds <= horizon || s.At(horizon) == s[len(s)-1].Units {
		return nil
	}
	last := s[len(s)-1].Seconds
	long := finding.New("long-target", finding.Caution,
		"--target runs to %g s, and at the horizon of %g s it still has %.4g units left: "+
			"shorten the schedule, or lengthen --horizon", last, horizon, s.At(horizon))
	return finding.List{long.MendedBy(fmt.Sprintf("--horizon=%g", last))}
}
