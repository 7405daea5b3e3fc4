package replay

import "time"

// Touch returns the policy that joins the best price, one unit at a time.
func Touch() Policy {
	return PolicyFunc(func(State) Action { return Action{Move: Join} })
}

// Depth returns the policy that rests a fixed number of ticks from the mid.
func Depth(depthTicks float64) Policy {
	return PolicyFunc(func(State) Action { return Action{Move: Rest, DepthTicks: depthTicks} })
}

// evenSlices returns how many of an order's slices are over, if each unit has an equal slice of the horizon.
func evenSlices(s State) int { return int(float64(s.Elapsed) * float64(s.Units) / float64(s.Horizon)) }

// Market returns the policy that crosses the spread evenly over the horizon: one unit at a time, or as many as it
// takes if there are more units than decisions.
func Market() Policy {
	return PolicyFunc(func(s State) Action {
		due := evenSlices(s) + 1 - s.unitsDone()
		switch {
		case due < 1:
			return Action{Move: Wait}
		case float64(s.Units)*float64(s.Requote) > float64(s.Horizon):
			return s.CrossUnits(due)
		}
		return Action{Move: Cross}
	})
}

// sliced returns the policy that gives each unit a slice of time, given how many slices are over. A unit waits for
// its slice, joins the best price during it, and crosses after it, with any others that are overdue.
func sliced(over func(State) int) Policy {
	return PolicyFunc(func(s State) Action {
		overdue := over(s) - s.unitsDone()
		switch {
		case overdue < 0:
			return Action{Move: Wait}
		case overdue == 0:
			return Action{Move: Join}
		}
		return s.CrossUnits(overdue)
	})
}

// TWAP returns the policy that gives each unit an equal slice of the horizon. A unit joins the best price during its
// slice, and crosses once that is over.
func TWAP() Policy { return sliced(evenSlices) }

// VWAP is TWAP with slices that hold equal shares of the usual volume. volumeUntil gives that volume from midnight
// to a time of day. Where it gives none for a whole order, the slices are equal.
func VWAP(volumeUntil func(time.Duration) float64) Policy {
	return sliced(func(s State) int {
		before := volumeUntil(s.Start)
		whole := volumeUntil(s.Start+s.Horizon) - before
		if !(whole > 0) {
			return evenSlices(s)
		}
		return int((volumeUntil(s.Start+s.Elapsed)-before)/whole*float64(s.Units) + dust*float64(s.Units))
	})
}

// POV is TWAP with a slice that ends each time that others have traded a unit divided by share.
func POV(share float64) Policy {
	return sliced(func(s State) int {
		return int(min(s.TradedSize*share/s.UnitSize*(1+dust), float64(s.Units)))
	})
}
