package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"passiveimpact/book"
	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/render/table"
	"passiveimpact/params"
)

var distanceAxis = chart.Axis{Label: "distance from the mid (ticks)", Include: []float64{0}}

// shownBins are the bins out to half as far again as the fit may reach, so that the reader sees what it leaves out.
func shownBins(in *params.Instrument) []params.Bin {
	furthest := 1.5 * in.Settings.MaxDistanceTicks
	return slices.DeleteFunc(slices.Clone(in.Bins), func(b params.Bin) bool {
		return b.ExposureSeconds <= 0 || furthest > 0 && b.DistanceTicks > furthest
	})
}

func binDistance(b params.Bin) float64 { return b.DistanceTicks }

// decayCurve draws height * exp(-decay * distance) from one distance to another.
func decayCurve(label string, ink chart.Ink, height, decay, from, to *float64) chart.Series {
	const points = 33
	s := chart.Series{Label: label, Ink: ink, Clipped: true}
	for i := range points {
		d := chart.Value(from) + (chart.Value(to)-chart.Value(from))*float64(i)/(points-1)
		s.X = append(s.X, d)
		s.Y = append(s.Y, chart.Value(height)*math.Exp(-chart.Value(decay)*d))
	}
	return s
}

func withValue(label, name string, v *float64) string {
	return fmt.Sprintf("%s, %s = %s", label, name, table.Optional(v).Digits(3))
}

// reportedFit is the fill fit that the instrument's λ and k come from.
func reportedFit(in *params.Instrument) (name string, fit params.FillFit) {
	if in.Settings.Fit == "poisson" {
		return "Poisson", in.Poisson
	}
	return "log-linear", in.Loglinear
}

func intensityAxis(in *params.Instrument, scale chart.Scale) chart.Axis {
	return chart.Axis{Label: "fill intensity (" + sizeUnitsOf(in).size + "/s)", Scale: scale, Include: []float64{0}}
}

// binPoints returns the bins that the fit left out, which may not squash the chart, and then those that it used.
func binPoints(bins []params.Bin, value func(params.Bin) float64) []chart.Series {
	leftOut := chart.Series{Label: "bin left out", Mark: chart.Rings, Ink: chart.Muted, Aside: true}
	used := chart.Series{Label: "bin used", Mark: chart.Dots, Ink: chart.Text}
	for _, b := range bins {
		s := &leftOut
		if b.Used {
			s = &used
		}
		s.X = append(s.X, b.DistanceTicks)
		s.Y = append(s.Y, value(b))
	}
	return []chart.Series{leftOut, used}
}

func fillDecayFigure(in *params.Instrument) *chart.Figure {
	curve := func(name string, ink chart.Ink, f params.FillFit) chart.Series {
		return decayCurve(withValue(name, "k", f.K), ink, f.Lambda, f.K, f.FromTicks, f.ToTicks)
	}
	name, fit := reportedFit(in)
	loglinear := curve("log-linear", chart.Blue, in.Loglinear)
	loglinear.Dashed = name == "Poisson"
	poisson := curve("Poisson", chart.Orange, in.Poisson)
	poisson.Dashed = !loglinear.Dashed
	fitted := []float64{chart.Value(fit.FromTicks), chart.Value(fit.ToTicks)}
	linear := []chart.Series{
		{Label: "fitted range", Mark: chart.XSpan, Ink: chart.Muted, X: fitted},
		loglinear, poisson,
	}
	rate := func(b params.Bin) float64 { return chart.Value(intensity(b.Counts)) }
	linear = append(linear, binPoints(shownBins(in), rate)...)
	// The panels share one legend: the points are named on the left and the fits on the right.
	logarithmic := slices.Clone(linear)
	for i, s := range linear {
		if s.Mark == chart.Line {
			linear[i].Label = ""
		} else {
			logarithmic[i].Label = ""
		}
	}
	return &chart.Figure{
		Name: "fill-decay", Title: "Fill intensity against distance", Columns: 2,
		Caption: "Volume filled for each second that an order rested at a distance, with both fits of λ·exp(-k·d). " +
			"The solid line, the " + name + " fit, gives the reported λ and k. " +
			"An arrowhead is a bin left out that lies off the scale. " +
			"An exponential is straight on the logarithmic scale, which cannot show distances with no fill.",
		Panels: []chart.Chart{
			{Title: "Linear scale", X: distanceAxis, Y: intensityAxis(in, chart.Linear), Series: linear},
			{Title: "Logarithmic scale", X: distanceAxis, Y: intensityAxis(in, chart.Log), Series: logarithmic},
		},
	}
}

func fillSidesFigure(in *params.Instrument) *chart.Figure {
	bins := shownBins(in)
	_, fit := reportedFit(in)
	distances := chart.Column(bins, binDistance)
	side := func(name string, mark chart.Mark, ink chart.Ink, s params.Side, rates []float64) []chart.Series {
		return []chart.Series{
			decayCurve("", ink, s.Lambda, s.K, fit.FromTicks, fit.ToTicks),
			{Label: withValue(name, "k", s.K), Mark: mark, Ink: ink, X: distances, Y: rates},
		}
	}
	buyRates := chart.Column(bins, func(b params.Bin) float64 { return chart.Value(intensity(b.Buy)) })
	sellRates := chart.Column(bins, func(b params.Bin) float64 { return chart.Value(intensity(b.Sell)) })
	sides := chart.Chart{
		Title: "Fill intensity by side", X: distanceAxis, Y: intensityAxis(in, chart.Log),
		Series: slices.Concat(
			side("buy orders", chart.Dots, chart.Blue, in.Sides.Buy, buyRates),
			side("sell orders", chart.Rings, chart.Orange, in.Sides.Sell, sellRates),
		),
	}
	chance := chart.Chart{
		Title: "Chance of a fill within one second", X: distanceAxis, Y: fromZero("chance (%)"),
		Series: binPoints(bins, func(b params.Bin) float64 { return 100 * chart.Value(b.FillChance) }),
	}
	meaning := "the chance that an order resting at each distance is filled within a second."
	if in.MarketTraits().Feed == book.LevelFeed {
		chance.Title = "Chance of a fill within one bucket (" + table.Plain(in.Settings.BucketSeconds) + " s)"
		meaning = "the share of imaginary quotes at each distance that a trade reached within their bucket."
	}
	return &chart.Figure{
		Name: "fill-sides", Title: "The two sides, and the chance of a fill", Columns: 2,
		Caption: "Resting buy and sell orders, each fitted alone, on a logarithmic scale; and " + meaning,
		Panels:  []chart.Chart{sides, chance},
	}
}

// joined draws a line, with its points marked while they are few enough to tell apart.
func joined(label string, ink chart.Ink, x, y []float64) []chart.Series {
	const mostMarked = 40
	series := []chart.Series{{Label: label, Ink: ink, X: x, Y: y, Thin: true}}
	if len(x) <= mostMarked {
		series = append(series, chart.Series{Mark: chart.Dots, Ink: ink, X: x, Y: y, Thin: true})
	}
	return series
}

func impactFigure(in *params.Instrument) *chart.Figure {
	u := sizeUnitsOf(in)
	distances := chart.Column(in.Levels, func(l params.Level) float64 { return chart.Value(l.DistanceTicks) })
	var from, to *float64
	for _, l := range in.Levels {
		if l.DistanceTicks != nil {
			from = cmp.Or(from, l.DistanceTicks)
			to = l.DistanceTicks
		}
	}
	fit := func(label string, ink chart.Ink, xi, ell *float64) chart.Series {
		return decayCurve(label, ink, new(chart.Value(xi)*u.impactScale), ell, from, to)
	}
	side := func(name string, mark chart.Mark, ink chart.Ink, s params.Side) []chart.Series {
		betas := chart.Column(s.Betas, func(beta float64) float64 { return beta * u.impactScale })
		return []chart.Series{
			fit("", ink, s.Xi, s.Ell),
			{Label: withValue(name, "ℓ", s.Ell), Mark: mark, Ink: ink, X: distances, Y: betas},
		}
	}
	bids := side("bids", chart.Dots, chart.Blue, in.Sides.Buy)
	asks := side("asks", chart.Rings, chart.Orange, in.Sides.Sell)
	pooled := []chart.Series{fit(withValue("fit", "ℓ", in.Ell), chart.Blue, in.Xi, in.Ell), betaPoints(in, distances)}
	zero := []chart.Series{{Mark: chart.Horizontal, Ink: chart.Muted, Y: []float64{0}, Thin: true}}
	panel := func(title string, scale chart.Scale, series ...[]chart.Series) chart.Chart {
		return chart.Chart{
			Title:  title,
			X:      chart.Axis{Label: "mean distance from the mid (ticks)"},
			Y:      chart.Axis{Label: "β (ticks per " + u.impactPer + ")", Scale: scale},
			Series: slices.Concat(series...),
			Empty:  "No coefficient to draw.",
		}
	}
	source := "The mid's move for each " + u.impactPer + " of order-flow imbalance (MLOFI) at each level of the book"
	if in.Settings.Betas {
		source = "The published level coefficients that --betas supplied"
	}
	return &chart.Figure{
		Name: "impact-decay", Title: "Price impact against distance", Columns: 3,
		Caption: source + ", with the fit of ξ·exp(-ℓ·d). The fit takes the positive coefficients, and needs three.",
		Panels: []chart.Chart{
			panel("Linear scale", chart.Linear, zero, pooled),
			panel("Logarithmic scale", chart.Log, pooled),
			panel("By side", chart.Linear, zero, bids, asks),
		},
	}
}

func betaPoints(in *params.Instrument, distances []float64) chart.Series {
	scale := sizeUnitsOf(in).impactScale
	s := chart.Series{Label: "β", Mark: chart.Dots, Ink: chart.Text, X: distances}
	for _, l := range in.Levels {
		beta := scale * chart.Value(l.Beta)
		reach := 2 * scale * chart.Value(l.BetaError)
		s.Y = append(s.Y, beta)
		s.Low = append(s.Low, beta-reach)
		s.High = append(s.High, beta+reach)
		if l.BetaError != nil {
			s.Label = "β ± 2 standard errors"
		}
	}
	return s
}
