package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	dotRadius   = 3
	bandOpacity = 0.18
	spanOpacity = 0.11
	barOpacity  = 0.7
)

// marks draws a series. Unlike gonum's own plotters it leaves gaps, and it draws all of a series
// as one path, which keeps a page of thousands of charts small.
type marks struct {
	Series
	chart *Chart
}

// frame places values on a canvas.
type frame struct {
	draw.Canvas
	chart *Chart
	plot  *plot.Plot
}

// place returns where a value falls, held within reach of the canvas so that clipping stays exact.
func place(axis *plot.Axis, v float64) float64 { return min(max(axis.Norm(v), -1e6), 1e6) }

func (f frame) point(x, y float64) (vg.Point, bool) {
	if !f.chart.X.shows(x) || !f.chart.Y.shows(y) {
		return vg.Point{}, false
	}
	return vg.Point{X: f.X(place(&f.plot.X, x)), Y: f.Y(place(&f.plot.Y, y))}, true
}

// Plot implements plot.Plotter.
func (m marks) Plot(c draw.Canvas, p *plot.Plot) {
	f := frame{c, m.chart, p}
	switch m.Mark {
	case Line, Steps:
		m.line(f)
	case Dots, Rings:
		m.stroke(c, 1, m.whiskers(f))
		points := slices.Concat(m.runs(f, m.Y)...)
		m.dots(c, points)
		if m.Aside {
			m.fill(c, 1, arrowheads(c, points))
		}
	case Band:
		m.fill(c, bandOpacity, m.band(f))
	case Tiles:
		m.fill(c, barOpacity, m.band(f))
	case Bars:
		m.fill(c, barOpacity, m.bars(f))
	case Verticals, Horizontal:
		m.stroke(c, m.width()*0.75, m.guides(f))
	case XSpan, YSpan:
		if edges := m.guides(f); len(edges) == 2 {
			m.fill(c, spanOpacity, [][]vg.Point{{edges[0][0], edges[0][1], edges[1][1], edges[1][0]}})
		}
	}
}

// sample draws the series' key in a legend.
func (s Series) sample(c draw.Canvas) {
	y := c.Center().Y
	switch s.Mark {
	case Dots, Rings:
		s.dots(c, []vg.Point{c.Center()})
	case Band, XSpan, YSpan:
		s.fill(c, 1.4*bandOpacity, [][]vg.Point{box(c.Min, c.Max)})
	case Bars, Tiles:
		s.fill(c, barOpacity, [][]vg.Point{box(c.Min, c.Max)})
	case Verticals:
		s.stroke(c, s.width(), [][]vg.Point{{{X: c.Center().X, Y: c.Min.Y}, {X: c.Center().X, Y: c.Max.Y}}})
	default:
		s.stroke(c, s.width(), [][]vg.Point{{{X: c.Min.X, Y: y}, {X: c.Max.X, Y: y}}})
	}
}

// runs returns the unbroken stretches of the points (X, ys).
func (s Series) runs(f frame, ys []float64) (runs [][]vg.Point) {
	var run []vg.Point
	for i := range len(s.X) + 1 {
		x := nth(s.X, i)
		if held, ok := f.point(x, nth(ys, max(0, i-1))); ok && s.Mark == Steps && run != nil {
			run = append(run, held)
		}
		if p, ok := f.point(x, nth(ys, i)); ok {
			run = append(run, p)
		} else if run != nil {
			runs = append(runs, run)
			run = nil
		}
	}
	return runs
}

// line marks a point that has gaps on both sides with a dot, since no line would reach it.
func (s Series) line(f frame) {
	runs := s.runs(f, s.Y)
	s.stroke(f.Canvas, s.width(), runs)
	s.Thin = true
	s.dots(f.Canvas, slices.Concat(slices.DeleteFunc(runs, func(run []vg.Point) bool { return len(run) > 1 })...))
}

// arrowheads stand at the top or bottom edge for the points that lie beyond it.
func arrowheads(c draw.Canvas, points []vg.Point) (areas [][]vg.Point) {
	const length, halfWidth = 7, 3.5
	for _, p := range points {
		var tip, base vg.Length
		switch {
		case p.Y > c.Max.Y:
			tip = c.Max.Y
			base = c.Max.Y - length
		case p.Y < c.Min.Y:
			tip = c.Min.Y
			base = c.Min.Y + length
		default:
			continue
		}
		corners := []vg.Point{{X: p.X, Y: tip}, {X: p.X - halfWidth, Y: base}, {X: p.X + halfWidth, Y: base}}
		areas = append(areas, corners)
	}
	return areas
}

func (s Series) whiskers(f frame) (lines [][]vg.Point) {
	for i := range s.Low {
		bottom := s.Low[i]
		if f.chart.Y.Scale == Log && bottom <= 0 {
			bottom = f.plot.Y.Min
		}
		low, okLow := f.point(nth(s.X, i), bottom)
		high, okHigh := f.point(nth(s.X, i), nth(s.High, i))
		if okLow && okHigh && f.chart.Y.shows(nth(s.Y, i)) {
			lines = append(lines, []vg.Point{low, high})
		}
	}
	return lines
}

func (s Series) band(f frame) (areas [][]vg.Point) {
	var below, above []vg.Point
	for i := range len(s.X) + 1 {
		low, okLow := f.point(nth(s.X, i), nth(s.Low, i))
		high, okHigh := f.point(nth(s.X, i), nth(s.High, i))
		if okLow && okHigh {
			below = append(below, low)
			above = append(above, high)
		} else if below != nil {
			slices.Reverse(above)
			areas = append(areas, append(below, above...))
			below = nil
			above = nil
		}
	}
	return areas
}

func (s Series) bars(f frame) (areas [][]vg.Point) {
	for i, y := range s.Y {
		from, okFrom := f.point(nth(s.X, i), max(0, f.plot.Y.Min))
		to, okTo := f.point(nth(s.X, i+1), y)
		if okFrom && okTo && y != 0 {
			gap := min(0.5, (to.X-from.X)/8)
			from.X = from.X + gap
			to.X = to.X - gap
			areas = append(areas, box(from, to))
		}
	}
	return areas
}

func (s Series) guides(f frame) (lines [][]vg.Point) {
	across := func(x0, y0, x1, y1 float64) {
		if from, ok := f.point(x0, y0); ok {
			to, _ := f.point(x1, y1)
			lines = append(lines, []vg.Point{from, to})
		}
	}
	for _, x := range s.X {
		across(x, f.plot.Y.Min, x, f.plot.Y.Max)
	}
	for _, y := range s.Y {
		across(f.plot.X.Min, y, f.plot.X.Max, y)
	}
	return lines
}

func box(from, to vg.Point) []vg.Point {
	return []vg.Point{from, {X: to.X, Y: from.Y}, to, {X: from.X, Y: to.Y}}
}

func (s Series) width() vg.Length {
	if s.Thin {
		return 1.1
	}
	return 1.8
}

func (s Series) stroke(c draw.Canvas, width vg.Length, lines [][]vg.Point) {
	style := draw.LineStyle{Color: solid(s.Ink), Width: width}
	if s.Dashed {
		style.Dashes = []vg.Length{5, 3.5}
	}
	// Few lines leave the frame, and clipping copies each of them four times.
	outside := func(p vg.Point) bool { return !c.Contains(p) }
	points := 0
	clip := false
	for _, line := range lines {
		points += len(line)
		clip = clip || slices.ContainsFunc(line, outside)
	}
	if clip {
		lines = c.ClipLinesXY(lines...)
	}
	path := make(vg.Path, 0, points)
	for _, line := range lines {
		trace(&path, line)
	}
	if len(path) > 0 {
		c.SetLineStyle(style)
		c.Stroke(path)
	}
}

func (s Series) fill(c draw.Canvas, opacity float64, areas [][]vg.Point) {
	var path vg.Path
	for _, area := range areas {
		if clipped := c.ClipPolygonXY(area); len(clipped) > 2 {
			trace(&path, clipped)
			path.Close()
		}
	}
	if len(path) > 0 {
		c.SetColor(tint{s.Ink, opacity})
		c.Fill(path)
	}
}

func (s Series) dots(c draw.Canvas, points []vg.Point) {
	radius := vg.Length(dotRadius)
	if s.Thin || s.Mark == Rings {
		radius *= 0.75
	}
	path := make(vg.Path, 0, 3*len(points))
	for _, p := range points {
		if c.Contains(p) {
			path.Move(vg.Point{X: p.X + radius, Y: p.Y})
			path.Arc(p, radius, 0, 2*math.Pi)
			path.Close()
		}
	}
	switch {
	case len(path) == 0:
	case s.Mark == Rings:
		c.SetLineStyle(draw.LineStyle{Color: solid(s.Ink), Width: 1.2})
		c.Stroke(path)
	default:
		c.SetColor(solid(s.Ink))
		c.Fill(path)
	}
}

func trace(path *vg.Path, points []vg.Point) {
	if len(points) < 2 {
		return
	}
	path.Move(points[0])
	for _, p := range points[1:] {
		path.Line(p)
	}
}
