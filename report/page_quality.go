package report

import (
	"fmt"
	"slices"

	"passiveimpact/book"
	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/table"
	"passiveimpact/params"
)

// qualityBlocks shows what the estimates were made from, and what was wrong with it.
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
		const title = "Days with a pause, an unexplained change, an early stop or under 99% of the window: "
		days = qualityTable(in, title+fmt.Sprint(len(faulty)), faulty)
	}
	for _, t := range []*table.Table{days, skippedTable(origin), fileTable(origin)} {
		if len(t.Rows) > 0 {
			blocks = append(blocks, page.Block{Table: t, Folded: t != days || len(in.Daily) > 1})
		}
	}
	return blocks
}

func qualityFigure(in *params.Instrument, skipped []params.SkippedDay) *chart.Figure {
	daily := func(label string, ink chart.Ink, value func(params.Daily) float64) []chart.Series {
		return joined(label, ink, dailyDates(in), chart.Column(in.Daily, value))
	}
	leftOut := chart.Series{Label: "day left out", Mark: chart.Verticals, Ink: chart.Red, Dashed: true}
	leftOut.X = chart.Column(skipped, func(s params.SkippedDay) float64 { return float64(s.Date) })
	counted := chart.Chart{
		Title:  "Time that counted",
		X:      dateAxis(in),
		Y:      chart.Axis{Label: "share of the window (%)", Include: []float64{0, 100}},
		Series: append(daily("", chart.Blue, func(d params.Daily) float64 { return 100 * d.Coverage }), leftOut),
	}
	fills := chart.Chart{
		Title:  "Fills",
		X:      dateAxis(in),
		Y:      chart.Axis{Label: "fills a day", Scale: chart.Whole, Include: []float64{0}},
		Series: daily("", chart.Blue, func(d params.Daily) float64 { return float64(d.Fills) }),
	}
	faults := chart.Chart{
		Title:  "Faulty rows",
		X:      dateAxis(in),
		Y:      chart.Axis{Label: "rows a day", Scale: chart.Whole, Include: []float64{0, 4}},
		Series: daily("invalid books", chart.Blue, func(d params.Daily) float64 { return float64(d.InvalidBooks) }),
	}
	if in.MarketTraits().Feed == book.OrderFeed {
		unexplained := func(d params.Daily) float64 { return float64(d.UnexplainedChanges) }
		faults.Series = append(faults.Series, daily("unexplained changes", chart.Orange, unexplained)...)
	}
	return &chart.Figure{
		Name: "quality", Title: "Data quality by day", Columns: 3,
		Caption: "Time does not count while the book is one-sided or crossed, during a halt or a feed gap, " +
			"or after a file's last row.",
		Panels: []chart.Chart{counted, fills, faults},
	}
}

func qualityTable(in *params.Instrument, title string, days []params.Daily) *table.Table {
	t := &table.Table{
		Title: title,
		Columns: headings("date", "rows", "fills", "buckets", "counted|% of window",
			"invalid books", "unexplained changes", "paused|s", "stops early"),
	}
	for _, d := range days {
		unexplained := table.Int(d.UnexplainedChanges)
		if in.MarketTraits().Feed == book.LevelFeed {
			unexplained = table.Optional(nil)
		}
		t.Rows = append(t.Rows, []table.Cell{
			table.Text(d.Date.String()), table.Int(d.Rows), table.Int(d.Fills), table.Int(d.Buckets),
			table.Number(100 * d.Coverage).Decimals(1), table.Int(d.InvalidBooks), unexplained,
			table.Number(d.PausedSeconds).Decimals(0), yesNo(d.StopsEarly),
		})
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
	t := &table.Table{
		Title:   fmt.Sprintf("Files read by calibrate %s: %d", origin.Version, len(origin.Files)),
		Columns: headings("file", "bytes"),
	}
	for _, f := range origin.Files[max(0, len(origin.Files)-most):] {
		t.Rows = append(t.Rows, []table.Cell{table.Text(f.Name), table.Int(f.Bytes)})
	}
	if len(origin.Files) > most {
		t.Notes = []string{fmt.Sprintf("These are the last %d. params.json lists them all, under provenance.", most)}
	}
	return t
}
