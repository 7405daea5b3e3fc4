package report

import (
	"fmt"
	"strings"

	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
)

// stabilityBlocks shows how the estimates vary, and says why where the data is too short to show it.
func stabilityBlocks(in *params.Instrument) []page.Block {
	blocks := []page.Block{{Heading: "Stability"}}
	var missing []string
	if len(in.Daily) > 1 {
		blocks = append(blocks, page.Block{Figure: overTimeFigure(in)})
	} else {
		missing = append(missing, "Estimates over time need two days or more.")
	}
	if len(in.ByMonth) > 1 {
		blocks = append(blocks, foldedPeriods(in, ByMonth))
	}
	if len(in.ByTimeOfDay) > 1 {
		blocks = append(blocks, page.Block{Figure: timeOfDayFigure(in)}, foldedPeriods(in, ByTimeOfDay))
	} else {
		missing = append(missing, "Estimates by time of day need data in two half hours or more.")
	}
	if in.Validation != nil && len(in.Validation.Days) > 0 {
		f := walkForwardFigure(in)
		f.Caption += " " + scoreText(in.Validation)
		blocks = append(blocks, page.Block{Figure: f})
	} else {
		missing = append(missing, "There are too few days for a walk-forward check.")
	}
	blocks[0].Text = strings.Join(missing, " ")
	return blocks
}

func foldedPeriods(in *params.Instrument, by By) page.Block {
	t := periodTable(in, by, sizeUnitsOf(in).decayFirst())
	t.Title = "Parameters by " + t.Columns[0].Heading
	return page.Block{Table: &t, Folded: true}
}

func scoreText(v *params.Validation) string {
	var parts []string
	if v.VolumeError != nil && v.NaiveVolumeError != nil {
		parts = append(parts, fmt.Sprintf("fill volume is off by %s%% (naive: %s%%)",
			scaled(v.VolumeError, 100).Decimals(1), scaled(v.NaiveVolumeError, 100).Decimals(1)))
	}
	if v.MidRMSETicks != nil && v.NaiveMidRMSE != nil {
		parts = append(parts, fmt.Sprintf("mid changes have an RMSE of %s ticks (naive: %s)",
			scaled(v.MidRMSETicks, 1), scaled(v.NaiveMidRMSE, 1)))
	}
	if parts == nil {
		return ""
	}
	return "Over " + words.Count(len(v.Days), "day") + ", " + strings.Join(parts, " and ") + "."
}
