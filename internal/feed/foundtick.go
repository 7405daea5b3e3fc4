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
