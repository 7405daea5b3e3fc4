package feed

import (
	"strconv"

	"passiveimpact/finding"
)

// FoundTick is the note that a day's tick came from its prices, not from the user.
func FoundTick(tick float64) finding.Finding {
	return finding.New("found-tick", finding.Note, "the prices show a tick of %s; --tick overrides that",
		strconv.FormatFloat(tick, 'f', -1, 64))
}

// StrayPrices is the note that a few prices were off the tick that all the others show.
func StrayPrices(count int64, tick float64) finding.Finding {
	return finding.New("stray-prices", finding.Note,
		"prices off the tick of %s (%d in all) were moved on to it, away from the market",
		strconv.FormatFloat(tick, 'f', -1, 64), count)
}
