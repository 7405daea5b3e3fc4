package backtest

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"time"

	"passiveimpact/finding"
	"passiveimpact/params"
	"passiveimpact/replay"
)

// parsePOV wants the percent sign, since 0.1 could mean a tenth or a thousandth.
func parsePOV(name, share string) (Policy, error) {
	number, isPercent := strings.CutSuffix(share, "%")
	percent, err := strconv.ParseFloat(number, 64)
	if !isPercent || err != nil || !(percent > 0 && percent <= 100) {
		return Policy{}, usagef("--policy %q: give the share of the volume as a percentage, such as pov:10%%", name)
	}
	return plain(name, replay.POV(percent/100)), nil
}

// prepareVWAP follows the volume of each half hour in the estimates.
func prepareVWAP(_ context.Context, brief Brief) (Prepared, error) {
	probing := brief.Estimates.Probing
	if probing == nil || len(probing.ByTimeOfDay) == 0 {
		return Prepared{}, fmt.Errorf("the estimates of %s have no volume by time of day: calibrate again",
			brief.Estimates.Symbol)
	}
	prepared := Prepared{Start: replay.Always("vwap", replay.VWAP(usualVolume(probing))).Start}
	periods := probing.ByTimeOfDay
	window := brief.Orders.Window
	if window.Start.Seconds() < periods[0].StartSeconds || window.End.Seconds() > periods[len(periods)-1].EndSeconds {
		prepared.Findings = finding.List{finding.New("unprobed-time", finding.Caution,
			"the estimates do not cover all of --window %s, and the rest is taken to trade at the day's mean pace: "+
				"calibrate with that window", window)}
	}
	return prepared, nil
}

// usualVolume returns the volume up to a time of day, but for a constant: the day's mean pace, and what each probed
// half hour has over that.
func usualVolume(probing *params.Probing) func(time.Duration) float64 {
	return func(timeOfDay time.Duration) float64 {
		seconds := timeOfDay.Seconds()
		volume := float64(probing.TradedPerSecond * seconds)
		for _, period := range probing.ByTimeOfDay {
			within := max(0, min(seconds, period.EndSeconds)-period.StartSeconds)
			volume += float64((period.TradedPerSecond - probing.TradedPerSecond) * within)
		}
		return volume
	}
}
