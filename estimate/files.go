package estimate

import (
	"passiveimpact/book"
	"passiveimpact/finding"
)

// JudgeFiles returns the findings that Fit gives on what the days' files held, such as holes, halts and reversed
// aggressor flags. It fits nothing, and needs no Blocks or Buckets. The days must be of one instrument, in order.
func JudgeFiles(days []*book.Day) finding.List {
	if len(days) == 0 {
		return nil
	}
	f := &fitter{days: days}
	f.levels = days[0].Levels
	f.result.Settings.Window = days[0].Settings.Window.String()
	f.warnOfData()
	return f.result.Findings
}
