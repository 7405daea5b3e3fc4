// Package policychart draws policies and their simulations, for a user's page and for the paper's.
package policychart

import (
	"math"
	"slices"

	"passiveimpact/internal/render/chart"
	"passiveimpact/simulate"
)

var timeAxis = chart.Axis{Label: "time since the start (s)"}

// Curve is the depth, in price, at each of some times. It is nil where the policy does not quote.
type Curve struct {
	Label  string
	Depths []*float64
}

// Depths draws ordered curves from the inside out. With a tick, depths are in ticks.
func Depths(title string, seconds []float64, curves []Curve, tick *float64) chart.Chart {
	const mostLabels = 6
	c := chart.Chart{Title: title, X: timeAxis, Y: chart.Axis{Label: "depth from the mid (price)"},
		Empty: "The policy never quotes."}
	c.X.Include = seconds // so that a stretch with no quote shows at either end
	perPrice := 1.0
	if tick != nil {
		c.Y.Label = "depth from the mid (ticks)"
		perPrice = 1 / *tick
	}
	stride := (len(curves) + mostLabels - 1) / mostLabels
	for i, curve := range curves {
		s := chart.Series{Ink: chart.Shade(i, len(curves)), X: seconds, Thin: len(curves) > mostLabels,
			Y: chart.Column(curve.Depths, func(d *float64) float64 { return perPrice * chart.Value(d) })}
		if i == 0 || (len(curves)-1-i)%stride == 0 && i > stride/2 || stride == 1 {
			s.Label = curve.Label
		}
		c.Series = append(c.Series, s)
	}
	return c
}

// Path draws the prices of one path, in the colours of the paper.
func Path(path simulate.Path) chart.Chart {
	seconds := chart.Column(path.Points, func(p simulate.Point) float64 { return p.Seconds })
	line := func(label string, ink chart.Ink, price func(simulate.Point) float64) chart.Series {
		return chart.Series{Label: label, Ink: ink, Thin: true, X: seconds, Y: chart.Column(path.Points, price)}
	}
	fills := chart.Series{Label: "fill", Mark: chart.Dots, Ink: chart.Green}
	for _, p := range path.Points {
		if p.Fill {
			fills.X = append(fills.X, p.Seconds)
			fills.Y = append(fills.Y, chart.Value(p.Quote))
		}
	}
	fills.Thin = len(fills.X) > 50
	return chart.Chart{X: timeAxis, Y: chart.Axis{Label: "price"}, Series: []chart.Series{
		line("unaffected mid", chart.Blue, func(p simulate.Point) float64 { return p.Unaffected }),
		line("impacted mid", chart.Red, func(p simulate.Point) float64 { return p.Mid }),
		line("quote", chart.Purple, func(p simulate.Point) float64 { return chart.Value(p.Quote) }),
		fills,
	}}
}

// Histograms draws the paper's four metrics.
func Histograms(m simulate.Metrics[simulate.Metric]) []chart.Chart {
	return []chart.Chart{
		histogram("Final inventory",
			chart.Axis{Label: "units left at the horizon", Scale: chart.Whole}, m.FinalInventory),
		histogram("P&L", chart.Axis{Label: "P&L (price × unit)"}, m.PnL),
		histogram("Implementation shortfall",
			chart.Axis{Label: "shortfall for each share filled (price)"}, m.Shortfall),
		histogram("Trading time", chart.Axis{Label: "time to the last fill, or the horizon (s)"}, m.TradingTime),
	}
}

func histogram(title string, x chart.Axis, m simulate.Metric) chart.Chart {
	c := chart.Chart{Title: title, X: x, Y: chart.Axis{Label: "share of paths (%)"}, Empty: "No path has a fill."}
	if m.Histogram != nil {
		c.Series = []chart.Series{
			{Mark: chart.Bars, Ink: chart.Blue, X: m.Histogram.Edges,
				Y: chart.Column(m.Histogram.Counts,
					func(n int64) float64 { return 100 * float64(n) / float64(m.Paths) })},
			{Label: "mean", Mark: chart.Verticals, Ink: chart.Red, Dashed: true, X: []float64{chart.Value(m.Mean)}},
		}
	}
	return c
}

// FanCaption explains the shading of a Fan.
const FanCaption = "The line is the median inventory. " +
	"The bands, from dark to light, hold 25-75%, 5-95% and 1-99% of the paths."

// Fan draws the quantiles of the inventory over time, and a target schedule if there is one.
func Fan(title string, ink chart.Ink, bands []simulate.Band, target func(seconds float64) float64) chart.Chart {
	column := func(of func(simulate.Band) float64) []float64 { return chart.Column(bands, of) }
	seconds := column(func(b simulate.Band) float64 { return b.Seconds })
	band := func(low, high func(simulate.Band) float64) chart.Series {
		return chart.Series{Mark: chart.Band, Ink: ink, X: seconds, Low: column(low), High: column(high)}
	}
	c := chart.Chart{Title: title, X: timeAxis,
		Y: chart.Axis{Label: "inventory (units)", Scale: chart.Whole, Include: []float64{0}}}
	c.Series = []chart.Series{
		band(func(b simulate.Band) float64 { return b.P1 }, func(b simulate.Band) float64 { return b.P99 }),
		band(func(b simulate.Band) float64 { return b.P5 }, func(b simulate.Band) float64 { return b.P95 }),
		band(func(b simulate.Band) float64 { return b.P25 }, func(b simulate.Band) float64 { return b.P75 }),
		{Label: "median", Ink: ink, X: seconds, Y: column(func(b simulate.Band) float64 { return b.P50 })},
	}
	if target != nil {
		c.Series = append(c.Series, chart.Series{Label: "target", Ink: chart.Text, Dashed: true, Thin: true,
			X: seconds, Y: chart.Column(seconds, target)})
	}
	return c
}

// Gap is an estimate of how one policy differs from the optimal one.
type Gap struct {
	Label string
	simulate.Estimate
}

// Gaps draws each gap as a bar from 0, with its interval.
func Gaps(title, axis string, gaps []Gap) chart.Chart {
	c := chart.Chart{Title: title,
		X: chart.Axis{Scale: chart.Unmarked, Label: "policy", Include: []float64{-0.7, float64(len(gaps)) - 0.3}},
		Y: chart.Axis{Label: axis, Include: []float64{0}}, Empty: "No path has a fill."}
	var whiskers []chart.Series
	for i, gap := range gaps {
		at := float64(i)
		mean := []float64{chart.Value(gap.Mean)}
		if math.IsNaN(mean[0]) {
			continue
		}
		c.Series = append(c.Series, chart.Series{Label: gap.Label, Mark: chart.Bars, Ink: chart.Distinct(i),
			X: []float64{at - 0.3, at + 0.3}, Y: mean})
		whiskers = append(whiskers, chart.Series{Mark: chart.Dots, Ink: chart.Text, X: []float64{at}, Y: mean,
			Low: []float64{chart.Value(gap.Low)}, High: []float64{chart.Value(gap.High)}})
	}
	c.Series = slices.Concat(c.Series,
		[]chart.Series{{Mark: chart.Horizontal, Ink: chart.Muted, Y: []float64{0}}}, whiskers)
	return c
}
