package estimate

import (
	"testing"
	"time"

	"passiveimpact/book"
)

func TestMeanPrice(t *testing.T) {
	in := small(time.Hour, 3)
	days := in.Days(1, 11)
	in.Price = 110
	days = append(days, in.Day(1, 11))
	keepHalfHours(days[11], func(block int) bool { return block == 0 })
	fit := mustFit(t, days, defaults())
	near(t, "mean price", fit.MeanPrice, (22*100+110)/23.0, exact)
	near(t, "the last day's", fit.Daily[11].MeanPrice, 110, exact)
	if i := fit.Intervals.MeanPrice; i == nil || outside(*fit.MeanPrice, *i) || width(i) > 3 {
		t.Errorf("the interval is %v", i)
	}

	in.Price = 0
	fit = mustFit(t, append(days, in.Day(1, 12)), defaults())
	near(t, "with a record of format 1", fit.MeanPrice, unknown, 0)
	near(t, "that record's", fit.Daily[12].MeanPrice, unknown, 0)
}

// A mid that is always the spread must get the spread's interval, whichever blocks are drawn.
func TestARatioIsResampledLikeTheParameters(t *testing.T) {
	for _, n := range []int{1, 4, 12} {
		in := small(3*time.Hour, 3)
		var days []*book.Day
		for i := range n {
			in.SpreadTicks *= 1.05
			day := in.Day(1, i)
			for b, block := range day.Blocks {
				day.Blocks[b].MidTickNs = block.SpreadTickNs / day.Settings.Tick
			}
			days = append(days, day)
		}
		intervals := mustFit(t, days, defaults()).Intervals
		near(t, "low", &intervals.MeanPrice[0], intervals.Spread[0], exact)
		near(t, "high", &intervals.MeanPrice[1], intervals.Spread[1], exact)
	}
}
