package chart

import (
	"math"
	"slices"

	"passiveimpact/simulate"
)

var timeAxis = Axis{Label: "time since the start (s)"}

// DepthCurve is the depth, in price, at each of some times. It is nil where the policy does not quote.
type DepthCurve struct {
	Label  string
	Depths []*float64
}

// Depths draws ordered curves from the inside out. With a tick, depths are in ticks.
func Depths(title string, seconds []float64, curves []DepthCurve, tick *float64) Chart {
	const mostLabels = 6
	c := Chart{Title: title, X: timeAxis, Y: Axis{Label: "depth from the mid (price)"},
		Empty: "The policy never quotes."}
	c.X.Include = seconds // so that a stretch with no quote shows at either end
	perPrice := 1.0
	if tick != nil {
		c.Y.Label = "depth from the mid (ticks)"
		perPrice = 1 / *tick
	}
	stride := (len(curves) + mostLabels - 1) / mostLabels
	for i, curve := range curves {
		s := Series{Ink: Shade(i, len(curves)), X: seconds, Thin: len(curves) > mostLabels,
			Y: Column(curve.Depths, func(d *float64) float64 { return perPrice * Value(d) })}
		if i == 0 || (len(curves)-1-i)%stride == 0 && i > stride/2 || stride == 1 {
			s.Label = curve.Label
		}
		c.Series = append(c.Series, s)
	}
	return c
}

// Path draws the prices of one path, in the colours of the paper.
func Path(path simulate.Path) Chart {
	seconds := Column(path.Points, func(p simulate.Point) float64 { return p.Seconds })
	line := func(label string, ink Ink, price func(simulate.Point) float64) Series {
		return Series{Label: label, Ink: ink, Thin: true, X: seconds, Y: Column(path.Points, price)}
	}
	fills := Series{Label: "fill", Mark: Dots, Ink: Green}
	for _, p := range path.Points {
		if p.Fill {
			fills.X = append(fills.X, p.Seconds)
			fills.Y = append(fills.Y, Value(p.Quote))
		}
	}
	fills.Thin = len(fills.X) > 50
	return Chart{X: timeAxis, Y: Axis{Label: "price"}, Series: []Series{
		line("unaffected mid", Blue, func(p simulate.Point) float64 { return p.Unaffected }),
		line("impacted mid", Red, func(p simulate.Point) float64 { return p.Mid }),
		line("quote", Purple, func(p simulate.Point) float64 { return Value(p.Quote) }),
		fills,
	}}
}

// Histograms draws the paper's four metrics.
func Histograms(m simulate.Metrics[simulate.Metric]) []Chart {
	return []Chart{
		histogram("Final inventory",
			Axis{Label: "units left at the horizon", Scale: Whole}, m.FinalInventory),
		histogram("P&L", Axis{Label: "P&L (price × unit)"}, m.PnL),
		histogram("Implementation shortfall",
			Axis{Label: "shortfall for each share filled (price)"}, m.Shortfall),
		histogram("Trading time", Axis{Label: "time to the last fill, or the horizon (s)"}, m.TradingTime),
	}
}

func histogram(title string, x Axis, m simulate.Metric) Chart {
	c := Chart{Title: title, X: x, Y: Axis{Label: "share of paths (%)"}, Empty: "No path has a fill."}
	if m.Histogram != nil {
		c.Series = []Series{
			{Mark: Bars, Ink: Blue, X: m.Histogram.Edges,
				Y: Column(m.Histogram.Counts,
					func(n int64) float64 { return 100 * float64(n) / float64(m.Paths) })},
			{Label: "mean", Mark: Verticals, Ink: Red, Dashed: true, X: []float64{Value(m.Mean)}},
		}
	}
	return c
}

// FanCaption explains the shading of a Fan.
const FanCaption = "The line is the median inventory. " +
	"The bands, from dark to light, hold 25-75%, 5-95% and 1-99% of the paths."

// Fan draws the quantiles of the inventory over time, and a target schedule if there is one.
func Fan(title string, ink Ink, bands []simulate.Band, target func(seconds float64) float64) Chart {
	column := func(of func(simulate.Band) float64) []float64 { return Column(bands, of) }
	seconds := column(func(b simulate.Band) float64 { return b.Seconds })
	band := func(low, high func(simulate.Band) float64) Series {
		return Series{Mark: Band, Ink: ink, X: seconds, Low: column(low), High: column(high)}
	}
	c := Chart{Title: title, X: timeAxis,
		Y: Axis{Label: "inventory (units)", Scale: Whole, Include: []float64{0}}}
	c.Series = []Series{
		band(func(b simulate.Band) float64 { return b.P1 }, func(b simulate.Band) float64 { return b.P99 }),
		band(func(b simulate.Band) float64 { return b.P5 }, func(b simulate.Band) float64 { return b.P95 }),
		band(func(b simulate.Band) float64 { return b.P25 }, func(b simulate.Band) float64 { return b.P75 }),
		{Label: "median", Ink: ink, X: seconds, Y: column(func(b simulate.Band) float64 { return b.P50 })},
	}
	if target != nil {
		c.Series = append(c.Series, Series{Label: "target", Ink: Text, Dashed: true, Thin: true,
			X: seconds, Y: Column(seconds, target)})
	}
	return c
}

// Gap is an estimate of how one policy differs from the optimal one.
type Gap struct {
	Label string
	simulate.Estimate
}

// Gaps draws each gap as a bar from 0, with its interval.
func Gaps(title, axis string, gaps []Gap) Chart {
	c := Chart{Title: title,
		X: Axis{Scale: Unmarked, Label: "policy", Include: []float64{-0.7, float64(len(gaps)) - 0.3}},
		Y: Axis{Label: axis, Include: []float64{0}}, Empty: "No path has a fill."}
	var whiskers []Series
	for i, gap := range gaps {
		at := float64(i)
		mean := []float64{Value(gap.Mean)}
		if math.IsNaN(mean[0]) {
			continue
		}
		c.Series = append(c.Series, Series{Label: gap.Label, Mark: Bars, Ink: Distinct(i),
			X: []float64{at - 0.3, at + 0.3}, Y: mean})
		whiskers = append(whiskers, Series{Mark: Dots, Ink: Text, X: []float64{at}, Y: mean,
			Low: []float64{Value(gap.Low)}, High: []float64{Value(gap.High)}})
	}
	c.Series = slices.Concat(c.Series,
		[]Series{{Mark: Horizontal, Ink: Muted, Y: []float64{0}}}, whiskers)
	return c
}
