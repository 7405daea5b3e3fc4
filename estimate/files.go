package estimate

import (
	"fmt"
	"math"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/internal/render/words"
)

// JudgeFiles returns the findings that Fit gives on what the days' files held, such as holes, halts and reversed
// aggressor flags. It fits nothing, and needs no Blocks or Buckets. The days must be of one instrument, in order.
func JudgeFiles(days []*book.Day) finding.List {
	if len(days) == 0 {
		return nil
	}
	f := &fitter{days: days}
	f.levels = days[0].Levels
	f.result.Tick = days[0].Settings.Tick
	f.result.Settings.Window = days[0].Settings.Window.String()
	f.warnOfGrid(findGrid(days))
	f.warnOfData()
	return f.result.Findings
}

// CheckTicks fails unless some days, which are in order, all have one tick. It says on which days the tick is what.
func CheckTicks(days []*book.Day) error {
	var spans []string
	var from book.Date
	finest := math.Inf(1)
	for n, day := range days {
		tick := day.Settings.Tick
		finest = min(finest, tick)
		if n == 0 || tick != days[n-1].Settings.Tick {
			from = day.Date
		}
		if n+1 == len(days) || tick != days[n+1].Settings.Tick {
			spans = append(spans, fmt.Sprintf("%s from %s to %s", plainNumber(tick), from, day.Date))
		}
	}
	if len(spans) < 2 {
		return nil
	}
	return fmt.Errorf("the tick is %s, and every estimate counts in ticks: take the newest days with --days=%s..%s, "+
		"or count them all in the finest with --tick=%s", words.Brief(spans), from, days[len(days)-1].Date, plainNumber(finest))
}
