package estimate

import (
	"fmt"
	"math"

	"passiveimpact/book"
	"passiveimpact/finding"
)

const (
	// defaultDistanceTicks suits spreads up to AMZN's 13 ticks, whose fills stop being exponential just beyond it.
	defaultDistanceTicks = 10
	// autoSpreads is the most that an automatic range reaches, in mean spreads. It keeps about that proportion.
	autoSpreads = 0.85
	// A range of fewer mean spreads ends near the touch, and sees only the moments when the spread was narrow.
	narrowSpreads = 0.6
	// A range of fewer still says nothing of the depths at which one can quote.
	uselessSpreads = 0.25
	// furthestOrderTicks is as far out as orders are tracked. A shorter reach grows with --max-distance.
	furthestOrderTicks = 1000
)

// meanSpreadTicks returns the time-weighted spread, which is NaN without a valid book.
func meanSpreadTicks(days []*book.Day) float64 {
	var tickNs, ns float64
	for _, day := range days {
		for _, block := range day.Blocks {
			tickNs += block.SpreadTickNs
			ns += float64(block.BookNs)
		}
	}
	return tickNs / ns
}

// autoDistanceTicks scales the fit range to a spread. It is a round number, so that it seldom changes from one night
// to the next: estimates are compared only if their ranges are the same.
func autoDistanceTicks(spreadTicks float64) float64 {
	wanted := autoSpreads * spreadTicks
	if !finite(wanted) || wanted < defaultDistanceTicks {
		return defaultDistanceTicks
	}
	unit := math.Pow10(int(math.Log10(wanted)) - 1)
	distance := 10 * unit
	for _, step := range [...]float64{12, 15, 20, 25, 30, 40, 50, 60, 80} {
		if step*unit <= wanted {
			distance = step * unit
		}
	}
	return distance
}

// reachTicks returns how far out all the days' fills were measured.
func reachTicks(days []*book.Day) float64 {
	reach := days[0].ReachTicks
	for _, day := range days {
		reach = min(reach, day.ReachTicks)
	}
	return float64(reach)
}

// scaledTo returns the settings with the automatic range, as far as the days were measured.
func (s Settings) scaledTo(days []*book.Day) Settings {
	s.MaxDistanceTicks = min(autoDistanceTicks(meanSpreadTicks(days)), reachTicks(days))
	return s
}

func (f *fitter) rangeIsNarrow() bool {
	return f.settings.MaxDistanceTicks < narrowSpreads*meanSpreadTicks(f.days)
}

// warnOfNarrowRange says when the fit range ends inside or near the half spread.
func (f *fitter) warnOfNarrowRange() {
	if !f.rangeIsNarrow() {
		return
	}
	spreadTicks := meanSpreadTicks(f.days)
	wanted := autoDistanceTicks(spreadTicks)
	remedy := fmt.Sprintf("use --max-distance auto, which is %g here", wanted)
	flags := []string{"--max-distance=auto"}
	switch reach := reachTicks(f.days); {
	case wanted <= reach:
	case ofLevels(f.days[0]) || reach < furthestOrderTicks:
		remedy = fmt.Sprintf("use --max-distance %g, which reads the files again", wanted)
		flags = []string{fmt.Sprintf("--max-distance=%g", wanted)}
	default:
		remedy = fmt.Sprintf("fills are measured only out to %g ticks, so check --tick", reach)
		flags = nil
	}
	severity := finding.Caution
	if f.settings.MaxDistanceTicks < uselessSpreads*spreadTicks {
		severity = finding.Serious
	}
	f.advise(narrowRange, severity, flags,
		"--max-distance %g lies inside or near the half spread of %.1f ticks, "+
			"so lambda and k describe only the moments when the spread was narrow; %s",
		f.settings.MaxDistanceTicks, spreadTicks/2, remedy)
}

// noteWidenedRange says that the default range was given up.
func (f *fitter) noteWidenedRange() {
	f.advise(widenedRange, finding.Caution, []string{"--max-distance=auto"},
		"the spread is %.0f ticks, and the default --max-distance %d leaves nothing to fit; "+
			"used --max-distance auto, which is %g here",
		meanSpreadTicks(f.days), defaultDistanceTicks, f.settings.MaxDistanceTicks)
}
