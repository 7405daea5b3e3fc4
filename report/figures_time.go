package report

import (
	"math"
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/render/words"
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
func (p parameter) groupPoints(
	label string, ink chart.Ink, groups []params.Group, place func(label string) float64,
) chart.Series {
	s := chart.Series{Label: label, Mark: chart.Dots, Ink: ink}
	for i := range groups {
		value, low, high := p.values(&groups[i].Estimates, &groups[i].Intervals)
		s.X = append(s.X, place(groups[i].Label))
		s.Y = append(s.Y, value)
		s.Low = append(s.Low, low)
		s.High = append(s.High, high)
	}
	return s
}

func dateAxis(in *params.Instrument) chart.Axis {
	first := in.FirstDay.Time().Format("2006")
	last := in.LastDay.Time().Format("2006")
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
		Caption: "Each day fitted alone. The dashed line and the grey band are the estimate from all the data " +
			"and its 95% interval; single days are expected to scatter more widely.",
	}
	midMonth := func(label string) float64 {
		start, err := time.Parse("2006-01", label)
		if err != nil {
			return math.NaN()
		}
		first := book.DateOf(start)
		last := book.DateOf(start.AddDate(0, 1, -1))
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
				drift.X = append(drift.X, float64(d.Date))
				drift.Y = append(drift.Y, d.Value*p.scale)
			}
		}
		f.Panels = append(f.Panels, p.panel(in, dateAxis(in), append(series, drift, breakLines(in))...))
	}
	return f
}

// breakLines stand between the last day before each break in the sample and the first after it.
func breakLines(in *params.Instrument) chart.Series {
	lines := chart.Series{Label: "break", Mark: chart.Verticals, Ink: chart.Red, Dashed: true}
	for _, d := range in.Drift {
		if d.Kind == params.BreakDrift {
			lines.X = append(lines.X, float64(d.Date)-0.5)
		}
	}
	return lines
}

func timeOfDayFigure(in *params.Instrument) *chart.Figure {
	f := &chart.Figure{
		Name: "time-of-day", Title: "Estimates by time of day", Columns: 3,
		Caption: "Each half hour fitted alone over all days, with its 95% interval where there are enough days. " +
			"The dashed line and the grey band are the estimate from all the data and its interval.",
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
		line := chart.Series{Ink: chart.Blue, Thin: true, X: points.X, Y: points.Y}
		f.Panels = append(f.Panels, p.panel(in, x, line, points))
	}
	return f
}

func walkForwardFigure(in *params.Instrument) *chart.Figure {
	v := in.Validation
	predicted := chart.Series{Label: "predicted", Ink: chart.Blue, Thin: true}
	naive := chart.Series{Label: "naive", Ink: chart.Orange, Thin: true}
	realised := chart.Series{Label: "realised", Mark: chart.Dots, Ink: chart.Text, Thin: true}
	for _, b := range v.Bins {
		predicted.X = append(predicted.X, b.DistanceTicks)
		predicted.Y = append(predicted.Y, b.Predicted)
		naive.Y = append(naive.Y, b.Naive)
		realised.Y = append(realised.Y, b.Realised)
	}
	naive.X = predicted.X
	realised.X = predicted.X
	dates := chart.Column(v.Days, func(d params.ValidationDay) float64 { return float64(d.Date) })
	errors := func(scale float64, pick func(params.Score) (model, naive *float64)) []chart.Series {
		var model, naive []float64
		for _, d := range v.Days {
			m, n := pick(d.Score)
			model = append(model, scale*chart.Value(m))
			naive = append(naive, scale*chart.Value(n))
		}
		return slices.Concat(joined("naive", chart.Orange, dates, naive), joined("predicted", chart.Blue, dates, model))
	}
	return &chart.Figure{
		Name: "walk-forward", Title: "Walk-forward check", Columns: 3,
		Caption: "Each day is predicted from a fit on the " + words.Count(v.TrainDays, "day") + " before it. " +
			"The naive forecast repeats the last day's intensity at each distance, and expects the mid not to move. " +
			"Mid changes are predicted from the same bucket's order flow, " +
			"so they test the coefficients and are no trading signal.",
		Panels: []chart.Chart{
			{Title: "Fill volume by distance", X: distanceAxis, Y: fromZero("volume (" + sizeUnitsOf(in).size + ")"),
				Series: []chart.Series{naive, predicted, realised}},
			{Title: "Error in fill volume", X: dateAxis(in), Y: fromZero("error (% of realised)"),
				Series: errors(100, func(s params.Score) (_, _ *float64) { return s.VolumeError, s.NaiveVolumeError })},
			{Title: "Error in mid changes", X: dateAxis(in), Y: fromZero("RMSE (ticks)"),
				Empty:  "No mid changes were predicted.",
				Series: errors(1, func(s params.Score) (_, _ *float64) { return s.MidRMSETicks, s.NaiveMidRMSE })},
		},
	}
}

func fromZero(label string) chart.Axis { return chart.Axis{Label: label, Include: []float64{0}} }
