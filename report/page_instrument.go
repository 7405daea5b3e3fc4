package report

import (
	"fmt"
	"slices"
	"strings"

	"passiveimpact/book"
	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/table"
	"passiveimpact/params"
)

// instrumentBlocks is the page's account of one instrument's calibration. With recap, it repeats
// the instrument's row from the top of the page.
func instrumentBlocks(in *params.Instrument, origin params.Provenance, recap bool) []page.Block {
	opening := page.Block{Facts: settingsFacts(in)}
	if recap {
		opening.Table = recapTable(in)
	}
	blocks := []page.Block{
		opening,
		{Heading: "The paper's fits"},
		figureBlock(fillDecayFigure(in)),
		figureBlock(fillSidesFigure(in)),
		figureBlock(impactFigure(in)),
		{Table: fitTable(in)},
		{Table: binTable(in), Folded: true},
		{Table: levelTable(in), Folded: true},
	}
	return slices.Concat(blocks, probeBlocks(in), stabilityBlocks(in), qualityBlocks(in, origin))
}

// figureBlock spends a line, and not a row of empty frames, on a figure with nothing to draw.
func figureBlock(f *chart.Figure) page.Block {
	if !f.HasData() {
		return page.Block{Text: f.Title + ": too little data to draw."}
	}
	return page.Block{Figure: f}
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

func settingsFacts(in *params.Instrument) []page.Fact {
	s := in.Settings
	fit, _ := reportedFit(in)
	facts := []page.Fact{
		{Name: "tick", Value: table.Plain(in.Tick)},
		{Name: "window", Value: s.Window + " " + in.MarketTraits().Clock},
		{Name: "bucket", Value: table.Plain(s.BucketSeconds) + " s"},
		{Name: "levels", Value: fmt.Sprint(len(in.Levels))},
		{Name: "fill fit", Value: fmt.Sprintf("%s, to %s ticks", fit, table.Plain(s.MaxDistanceTicks))},
	}
	if in.MeanPrice != nil {
		facts = slices.Insert(facts, 0, page.Fact{Name: "mean price", Value: table.Significant(*in.MeanPrice, 6)})
	}
	if b := in.Bootstrap; in.Intervals != (params.Intervals{}) {
		facts = append(facts, page.Fact{Name: "intervals", Value: count(b.Replicates, "resample") + " of " + count(b.Blocks, b.Block)})
	}
	ridge := table.Optional(in.Ridge).Digits(3).String()
	if s.Ridge == nil && in.Ridge != nil && len(in.Levels) > 1 {
		ridge += ", cross-validated"
	}
	if s.Betas {
		return append(facts, page.Fact{Name: "level coefficients", Value: "given with --betas"})
	}
	return append(facts, page.Fact{Name: "regression window", Value: s.RegressionWindow}, page.Fact{Name: "ridge", Value: ridge})
}

func headings(names ...string) (columns []table.Column) {
	for _, name := range names {
		heading, unit, _ := strings.Cut(name, "|")
		columns = append(columns, table.Column{Heading: heading, Unit: unit})
	}
	return columns
}

func scaled(v *float64, scale float64) table.Cell {
	if v == nil {
		return table.Optional(nil)
	}
	return table.Number(*v * scale).Digits(3)
}

func fitTable(in *params.Instrument) *table.Table {
	u := sizeUnitsOf(in)
	t := &table.Table{Title: "Goodness of fit", Columns: headings("fit", "at the mid", "unit", "decay|1/tick", "R²", "points used", "distances|ticks")}
	fills := func(name string, f params.FillFit) []table.Cell {
		span := table.Missing
		if f.FromTicks != nil && f.ToTicks != nil {
			span = table.Plain(*f.FromTicks) + " to " + table.Plain(*f.ToTicks)
		}
		return []table.Cell{table.Text(name), scaled(f.Lambda, 1), table.Text(u.size + "/s"), scaled(f.K, 1),
			table.Optional(f.R2).Decimals(3), table.Int(f.Bins), table.Text(span)}
	}
	t.Rows = [][]table.Cell{
		fills("fills, log-linear", in.Loglinear),
		fills("fills, Poisson", in.Poisson),
		{table.Text("impact, log-linear"), scaled(in.Xi, u.impactScale), table.Text("ticks per " + u.impactPer), scaled(in.Ell, 1),
			table.Optional(in.Impact.R2).Decimals(3), table.Int(in.Impact.Levels), table.Text("levels with β > 0")},
	}
	t.Notes = []string{"R² is that of the logarithms; for the Poisson fit it is the share of deviance explained."}
	if one, all := in.Impact.RMSEOneLevel, in.Impact.RMSEAllLevels; one != nil && all != nil && *one > 0 {
		t.Notes[0] += fmt.Sprintf(" Over %s in %s, the held-out RMSE of the mid change is %s ticks with one level and %s with all (%+.0f%%).",
			count(in.Impact.Buckets, "bucket"), count(in.Impact.Windows, "regression window"), scaled(one, 1), scaled(all, 1), 100*(*all / *one - 1))
	}
	return t
}

func yesNo(b bool) table.Cell {
	if b {
		return table.Text("yes")
	}
	return table.Text("no")
}

func binTable(in *params.Instrument) *table.Table {
	u := sizeUnitsOf(in)
	t := &table.Table{Title: "Fills at each distance",
		Columns: headings("distance|ticks", "fills", "volume|"+u.size, "exposure|order-seconds", "intensity|"+u.size+"/s", "fill chance|%", "fitted")}
	for _, b := range shownBins(in) {
		t.Rows = append(t.Rows, []table.Cell{table.Number(b.DistanceTicks).Decimals(1), table.Int(b.Fills), table.Exact(b.Volume),
			table.Number(b.ExposureSeconds), scaled(intensity(b.Counts), 1), scaled(b.FillChance, 100), yesNo(b.Used)})
	}
	return t
}

func levelTable(in *params.Instrument) *table.Table {
	u := sizeUnitsOf(in)
	t := &table.Table{Title: "Coefficient of each level",
		Columns: headings("level", "distance|ticks", "β|ticks per "+u.impactPer, "standard error", "β of bids", "β of asks")}
	for d, l := range in.Levels {
		t.Rows = append(t.Rows, []table.Cell{table.Int(l.Level), scaled(l.DistanceTicks, 1), scaled(l.Beta, u.impactScale), scaled(l.BetaError, u.impactScale),
			scaled(at(in.Sides.Buy.Betas, d), u.impactScale), scaled(at(in.Sides.Sell.Betas, d), u.impactScale)})
	}
	return t
}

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
		blocks = append(blocks, page.Block{Table: foldedPeriods(in, ByMonth), Folded: true})
	}
	if len(in.ByTimeOfDay) > 1 {
		blocks = append(blocks, page.Block{Figure: timeOfDayFigure(in)}, page.Block{Table: foldedPeriods(in, ByTimeOfDay), Folded: true})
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

func foldedPeriods(in *params.Instrument, by By) *table.Table {
	t := periodTable(in, by, sizeUnitsOf(in).decayFirst())
	t.Title = "Parameters by " + t.Columns[0].Heading
	return &t
}

func scoreText(v *params.Validation) string {
	percent := func(share *float64) string { return table.Number(100*chart.Value(share)).Decimals(1).String() + "%" }
	var parts []string
	if v.VolumeError != nil && v.NaiveVolumeError != nil {
		parts = append(parts, fmt.Sprintf("fill volume is off by %s (naive: %s)", percent(v.VolumeError), percent(v.NaiveVolumeError)))
	}
	if v.MidRMSETicks != nil && v.NaiveMidRMSE != nil {
		parts = append(parts, fmt.Sprintf("mid changes have an RMSE of %s ticks (naive: %s)", scaled(v.MidRMSETicks, 1), scaled(v.NaiveMidRMSE, 1)))
	}
	if parts == nil {
		return ""
	}
	return "Over " + count(len(v.Days), "day") + ", " + strings.Join(parts, " and ") + "."
}

func qualityBlocks(in *params.Instrument, origin params.Provenance) []page.Block {
	const fewDays = 10
	blocks := []page.Block{{Heading: "The data"}}
	if len(in.Daily) > 1 {
		blocks[0].Figure = qualityFigure(in, origin.Skipped)
	}
	days := qualityTable(in, "Rows and faults by day", in.Daily)
	if len(in.Daily) > fewDays {
		faulty := slices.DeleteFunc(slices.Clone(in.Daily), func(d params.Daily) bool {
			return d.Coverage >= 0.99 && d.UnexplainedChanges == 0 && d.PausedSeconds == 0 && !d.StopsEarly
		})
		days = qualityTable(in, "Days with a pause, an unexplained change, an early stop or under 99% of the window: "+fmt.Sprint(len(faulty)), faulty)
	}
	for _, t := range []*table.Table{days, skippedTable(origin), fileTable(origin)} {
		if len(t.Rows) > 0 {
			blocks = append(blocks, page.Block{Table: t, Folded: t != days || len(in.Daily) > 1})
		}
	}
	return blocks
}

func qualityTable(in *params.Instrument, title string, days []params.Daily) *table.Table {
	t := &table.Table{Title: title,
		Columns: headings("date", "rows", "fills", "buckets", "counted|% of window", "invalid books", "unexplained changes", "paused|s", "stops early")}
	for _, d := range days {
		unexplained := table.Int(d.UnexplainedChanges)
		if in.MarketTraits().Feed == book.LevelFeed {
			unexplained = table.Optional(nil)
		}
		t.Rows = append(t.Rows, []table.Cell{table.Text(d.Date.String()), table.Int(d.Rows), table.Int(d.Fills), table.Int(d.Buckets),
			table.Number(100 * d.Coverage).Decimals(1), table.Int(d.InvalidBooks), unexplained, table.Number(d.PausedSeconds).Decimals(0), yesNo(d.StopsEarly)})
	}
	return t
}

func skippedTable(origin params.Provenance) *table.Table {
	t := &table.Table{Title: "Days left out: " + fmt.Sprint(len(origin.Skipped)), Columns: headings("date", "reason")}
	for _, day := range origin.Skipped {
		t.Rows = append(t.Rows, []table.Cell{table.Text(day.Date.String()), table.Text(day.Reason)})
	}
	return t
}

// fileTable lists only the last files: a year of them would be a third of the page.
func fileTable(origin params.Provenance) *table.Table {
	const most = 12
	t := &table.Table{Title: fmt.Sprintf("Files read by calibrate %s: %d", origin.Version, len(origin.Files)), Columns: headings("file", "bytes")}
	for _, f := range origin.Files[max(0, len(origin.Files)-most):] {
		t.Rows = append(t.Rows, []table.Cell{table.Text(f.Name), table.Int(f.Bytes)})
	}
	if len(origin.Files) > most {
		t.Notes = []string{fmt.Sprintf("These are the last %d. params.json lists them all, under provenance.", most)}
	}
	return t
}
