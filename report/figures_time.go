package report

import (
	"math"
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/render/chart"
	"passiveimpact/params"
)

// charted are the parameters that get a panel each. η and m follow from the others.
func charted(u sizeUnits) []parameter { return u.named("lambda", "k", "spread", "xi", "ell", "sigma") }

// values returns an estimate and the ends of its interval, in the unit that people read.
func (p parameter) values(estimates *params.Estimates, intervals *params.Intervals) (value, low, high float64) {
	v, interval := p.pick(estimates, intervals)
	l, h := ends(interval)
	return p.scale * chart.Value(v), p.scale * chart.Value(l), p.scale * chart.Value(h)
}

// panel draws series over the estimate from all the data, and its interval.
func (p parameter) panel(in *params.Instrument, x chart.Axis, series ...chart.Series) chart.Chart {
	value, low, high := p.values(&in.Estimates, &in.Intervals)
	return chart.Chart{
		Title: p.meaning, X: x, Y: chart.Axis{Label: p.symbol + " (" + p.longUnit(in) + ")"}, Empty: "Not estimated.",
		Series: append([]chart.Series{
			{Mark: chart.YSpan, Ink: chart.Text, Y: []float64{low, high}},
			{Label: "all data", Mark: chart.Horizontal, Ink: chart.Text, Y: []float64{value}, Dashed: true},
		}, series...),
	}
}

func (p parameter) longUnit(in *params.Instrument) string {
	switch u := sizeUnitsOf(in); p.name {
	case "xi":
		return "ticks per " + u.impactPer
	case "lambda":
		return u.size + "/s"
	}
	return p.unit
}

// groupPoints draws each period's estimate and interval, at the place that its label names.
func (p parameter) groupPoints(label string, ink chart.Ink, groups []params.Group, place func(label string) float64) chart.Series {
	s := chart.Series{Label: label, Mark: chart.Dots, Ink: ink}
	for i := range groups {
		value, low, high := p.values(&groups[i].Estimates, &groups[i].Intervals)
		s.X, s.Y, s.Low, s.High = append(s.X, place(groups[i].Label)), append(s.Y, value), append(s.Low, low), append(s.High, high)
	}
	return s
}

func dateAxis(in *params.Instrument) chart.Axis {
	first, last := in.FirstDay.Time().Format("2006"), in.LastDay.Time().Format("2006")
	if first != last {
		first += " to " + last
	}
	return chart.Axis{Label: "date (" + first + ")", Scale: chart.Date}
}

func dailyDates(in *params.Instrument) []float64 {
	return chart.Column(in.Daily, func(d params.Daily) float64 { return float64(d.Date) })
}

func overTimeFigure(in *params.Instrument) *chart.Figure {
	f := &chart.Figure{
		Name: "over-time", Title: "Estimates over time", Columns: 3,
		Caption: "Each day fitted alone. The dashed line and the grey band are the estimate from all the data and its 95% interval; single days are expected to scatter more widely.",
	}
	midMonth := func(label string) float64 {
		start, err := time.Parse("2006-01", label)
		if err != nil {
			return math.NaN()
		}
		first, last := book.DateOf(start), book.DateOf(start.AddDate(0, 1, -1))
		return float64(max(first, in.FirstDay)+min(last, in.LastDay)) / 2
	}
	for _, p := range charted(sizeUnitsOf(in)) {
		series := joined("day", chart.Blue, dailyDates(in), chart.Column(in.Daily, func(d params.Daily) float64 {
			value, _, _ := p.values(&d.Estimates, &params.Intervals{})
			return value
		}))
		if len(in.ByMonth) > 1 {
			series = append(series, p.groupPoints("month", chart.Text, in.ByMonth, midMonth))
		}
		drift := chart.Series{Label: "drift", Mark: chart.Dots, Ink: chart.Red}
		for _, d := range in.Drift {
			if d.Parameter == p.name && d.Kind == params.DayDrift {
				drift.X, drift.Y = append(drift.X, float64(d.Date)), append(drift.Y, d.Value*p.scale)
			}
		}
		f.Panels = append(f.Panels, p.panel(in, dateAxis(in), append(series, drift)...))
	}
	return f
}

func timeOfDayFigure(in *params.Instrument) *chart.Figure {
	f := &chart.Figure{
		Name: "time-of-day", Title: "Estimates by time of day", Columns: 3,
		Caption: "Each half hour fitted alone over all days, with its 95% interval where there are enough days. The dashed line and the grey band are the estimate from all the data and its interval.",
	}
	x := chart.Axis{Label: "time of day (" + in.MarketTraits().Clock + ")", Scale: chart.Clock}
	middle := func(label string) float64 {
		w, err := book.ParseWindow(label)
		if err != nil {
			return math.NaN()
		}
		return (w.Start + w.End).Hours() / 2
	}
	for _, p := range charted(sizeUnitsOf(in)) {
		points := p.groupPoints("half hour", chart.Blue, in.ByTimeOfDay, middle)
		f.Panels = append(f.Panels, p.panel(in, x, chart.Series{Ink: chart.Blue, Thin: true, X: points.X, Y: points.Y}, points))
	}
	return f
}

func walkForwardFigure(in *params.Instrument) *chart.Figure {
	v := in.Validation
	volumes := func(label string, mark chart.Mark, ink chart.Ink, pick func(params.ValidationBin) float64) chart.Series {
		return chart.Series{Label: label, Mark: mark, Ink: ink, Thin: true, Y: chart.Column(v.Bins, pick),
			X: chart.Column(v.Bins, func(b params.ValidationBin) float64 { return b.DistanceTicks })}
	}
	dates := chart.Column(v.Days, func(d params.ValidationDay) float64 { return float64(d.Date) })
	errors := func(scale float64, pick func(params.Score) (model, naive *float64)) []chart.Series {
		var model, naive []float64
		for _, d := range v.Days {
			m, n := pick(d.Score)
			model, naive = append(model, scale*chart.Value(m)), append(naive, scale*chart.Value(n))
		}
		return slices.Concat(joined("naive", chart.Orange, dates, naive), joined("predicted", chart.Blue, dates, model))
	}
	return &chart.Figure{
		Name: "walk-forward", Title: "Walk-forward check", Columns: 3,
		Caption: "Each day is predicted from a fit on the " + count(v.TrainDays, "day") + " before it. " +
			"The naive forecast repeats the last day's intensity at each distance, and expects the mid not to move. " +
			"Mid changes are predicted from the same bucket's order flow, so they test the coefficients and are no trading signal.",
		Panels: []chart.Chart{
			{Title: "Fill volume by distance", X: distanceAxis, Y: fromZero("volume (" + sizeUnitsOf(in).size + ")"), Series: []chart.Series{
				volumes("naive", chart.Line, chart.Orange, func(b params.ValidationBin) float64 { return b.Naive }),
				volumes("predicted", chart.Line, chart.Blue, func(b params.ValidationBin) float64 { return b.Predicted }),
				volumes("realised", chart.Dots, chart.Text, func(b params.ValidationBin) float64 { return b.Realised }),
			}},
			{Title: "Error in fill volume", X: dateAxis(in), Y: fromZero("error (% of realised)"),
				Series: errors(100, func(s params.Score) (_, _ *float64) { return s.VolumeError, s.NaiveVolumeError })},
			{Title: "Error in mid changes", X: dateAxis(in), Y: fromZero("RMSE (ticks)"), Empty: "No mid changes were predicted.",
				Series: errors(1, func(s params.Score) (_, _ *float64) { return s.MidRMSETicks, s.NaiveMidRMSE })},
		},
	}
}

func fromZero(label string) chart.Axis { return chart.Axis{Label: label, Include: []float64{0}} }

func qualityFigure(in *params.Instrument, skipped []params.SkippedDay) *chart.Figure {
	daily := func(label string, ink chart.Ink, value func(params.Daily) float64) []chart.Series {
		return joined(label, ink, dailyDates(in), chart.Column(in.Daily, value))
	}
	leftOut := chart.Series{Label: "day left out", Mark: chart.Verticals, Ink: chart.Red, Dashed: true,
		X: chart.Column(skipped, func(s params.SkippedDay) float64 { return float64(s.Date) })}
	faults := daily("invalid books", chart.Blue, func(d params.Daily) float64 { return float64(d.InvalidBooks) })
	if in.MarketTraits().Feed == book.OrderFeed {
		faults = append(faults, daily("unexplained changes", chart.Orange, func(d params.Daily) float64 { return float64(d.UnexplainedChanges) })...)
	}
	return &chart.Figure{
		Name: "quality", Title: "Data quality by day", Columns: 3,
		Caption: "Time does not count while the book is one-sided or crossed, during a halt or a feed gap, or after a file's last row.",
		Panels: []chart.Chart{
			{Title: "Time that counted", X: dateAxis(in), Y: chart.Axis{Label: "share of the window (%)", Include: []float64{0, 100}},
				Series: append(daily("", chart.Blue, func(d params.Daily) float64 { return 100 * d.Coverage }), leftOut)},
			{Title: "Fills", X: dateAxis(in), Y: chart.Axis{Label: "fills a day", Scale: chart.Whole, Include: []float64{0}},
				Series: daily("", chart.Blue, func(d params.Daily) float64 { return float64(d.Fills) })},
			{Title: "Faulty rows", X: dateAxis(in), Y: chart.Axis{Label: "rows a day", Scale: chart.Whole, Include: []float64{0, 4}}, Series: faults},
		},
	}
}
