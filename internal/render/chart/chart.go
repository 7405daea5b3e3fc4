// Package chart draws charts with gonum/plot: as compact SVG that follows a page's theme, and as SVG, PNG
// and PDF files. A value that is NaN, infinite, or not positive on a logarithmic axis leaves a gap.
package chart

import (
	"math"
)

// Figure is one or more panels that belong together. Saved, it is one image.
type Figure struct {
	Name    string // of its file, without the suffix
	Title   string
	Caption string
	Columns int // panels in a row
	Panels  []Chart
}

// Chart is one panel. Later series are drawn over earlier ones.
type Chart struct {
	Title  string
	X, Y   Axis
	Series []Series
	Empty  string // shown when no series has a point to draw
}

// Scale says how an axis is spaced and labelled.
type Scale uint8

// The scales.
const (
	Linear Scale = iota
	Log
	Whole    // linear, with ticks at whole numbers only
	Date     // days since 1970-01-01
	Clock    // hours since midnight
	Unmarked // linear, with no ticks: the legend names what stands on it
)

// Axis is one axis. Its range is that of the data.
type Axis struct {
	Label   string // with the unit
	Scale   Scale
	Include []float64 // values to keep in range whatever the data, such as 0
	// Names label 0, 1, 2 and so on, in place of numbers.
	Names    []string
	Reversed bool // the values fall from left to right, as time left does
}

// Mark is the way that a series is drawn.
type Mark uint8

// The marks.
const (
	Line       Mark = iota
	Steps           // each Y holds until the next X
	Dots            // with whiskers from Low to High, if given
	Rings           // hollow Dots
	Band            // the area from Low to High
	Bars            // Y[i] from X[i] to X[i+1]
	Verticals       // a line across the chart at each X
	Horizontal      // a line across the chart at each Y
	XSpan           // shading from X[0] to X[1]
	YSpan           // shading from Y[0] to Y[1]
	Tiles           // Band in a stronger ink, for a map
)

// Series is one set of marks.
type Series struct {
	Label           string // in the legend; none if empty
	Mark            Mark
	Ink             Ink
	X, Y, Low, High []float64
	Dashed, Thin    bool
	// Clipped keeps the series from widening the axes, so that a fitted curve cannot squash its data.
	Clipped bool
	// Aside is for points that matter less than the rest, such as those that a fit left out. On a linear axis they may
	// at most double the range on either side, and any beyond that are drawn as arrowheads at its end.
	Aside bool
}

// Value returns *v, or the NaN that leaves a gap.
func Value(v *float64) float64 {
	if v == nil {
		return math.NaN()
	}
	return *v
}

// Column returns one value of each row.
func Column[Row any](rows []Row, value func(Row) float64) []float64 {
	values := make([]float64, len(rows))
	for i, row := range rows {
		values[i] = value(row)
	}
	return values
}

// largest keeps the arithmetic of ranges and ticks finite.
const largest = 1e150

func (a Axis) shows(v float64) bool {
	return math.Abs(v) < largest && (a.Scale != Log || v > 1/largest)
}

func nth(values []float64, i int) float64 {
	if i >= len(values) {
		return math.NaN()
	}
	return values[i]
}

// extent is the range of some values.
type extent struct {
	min, max float64
	any      bool
}

func (e *extent) add(a Axis, values ...float64) {
	for _, v := range values {
		switch {
		case !a.shows(v):
		case e.any:
			e.min = min(e.min, v)
			e.max = max(e.max, v)
		default:
			*e = extent{v, v, true}
		}
	}
}

// extents returns the range of what s draws on c's axes.
func (s Series) extents(c *Chart) (x, y extent) {
	switch s.Mark {
	case Verticals, XSpan:
		x.add(c.X, s.X...)
		return x, y
	case Horizontal, YSpan:
		y.add(c.Y, s.Y...)
		return x, y
	}
	for i, at := range s.X {
		if !c.X.shows(at) || !c.Y.shows(nth(s.Y, i)) && (s.Mark != Band && s.Mark != Tiles || !c.Y.shows(nth(s.Low, i))) {
			continue
		}
		x.add(c.X, at)
		y.add(c.Y, nth(s.Y, i), nth(s.Low, i), nth(s.High, i))
		if s.Mark == Bars {
			x.add(c.X, nth(s.X, i+1))
			y.add(c.Y, 0)
		}
	}
	return x, y
}

// visible returns the series that have something to draw, and their range. It returns none
// if there are only guide lines and clipped curves.
func (c *Chart) visible() (series []Series, x, y extent) {
	data := false
	var aside []float64
	for _, s := range c.Series {
		sx, sy := s.extents(c)
		if sx.any || sy.any {
			series = append(series, s)
		}
		if s.Clipped {
			continue
		}
		data = data || sx.any && sy.any
		if sx.any {
			x.add(c.X, sx.min, sx.max)
		}
		if s.Aside {
			aside = append(aside, s.Y...)
		} else if sy.any {
			y.add(c.Y, sy.min, sy.max)
		}
	}
	if !data {
		return nil, x, y
	}
	x.add(c.X, c.X.Include...)
	y.add(c.Y, c.Y.Include...)
	y.addNear(c.Y, aside)
	return series, x, y
}

// addNear adds the values that lie within the range's own length of it, or all if it has no length to squash.
func (e *extent) addNear(a Axis, values []float64) {
	length := e.max - e.min
	low, high := e.min-length, e.max+length
	for _, v := range values {
		if length == 0 || a.Scale == Log || low <= v && v <= high {
			e.add(a, v)
		}
	}
}

// HasData reports whether any panel has a point to draw.
func (f *Figure) HasData() bool {
	for i := range f.Panels {
		if series, _, _ := f.Panels[i].visible(); series != nil {
			return true
		}
	}
	return false
}
