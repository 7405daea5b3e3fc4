package chart

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Lengths of the layout.
const (
	margin       = 4
	lineHeight   = 17
	keyWidth     = 18
	xTickSpacing = 48
	yTickSpacing = 28
)

// widerFace is how much more room a text may take in a browser that lacks our typeface.
const widerFace = 1.12

// draw fills area with the chart, leaving room for at least legendLines lines of legend.
func (c *Chart) draw(area draw.Canvas, legendLines int) {
	area = draw.Crop(area, margin, -2*margin, margin, -margin)
	if c.Title != "" {
		area.Max.Y -= lineHeight
		title := shorten(c.Title, titleSize, area.Size().X)
		write(area, vg.Point{X: area.Min.X, Y: area.Max.Y + margin}, Text, titleSize, title)
	}
	series, x, y := c.visible()
	if series == nil {
		c.drawEmpty(area)
		return
	}
	keys, lines := layOutLegend(series, area.Size().X)
	for _, k := range keys {
		k.draw(area)
	}
	area.Max.Y -= vg.Length(max(lines, legendLines))*lineHeight + 1.5*margin

	if c.X.Scale == Unmarked {
		area.Min.Y += margin // with no labels below it, the lowest of the other axis would be cut off
	}

	p := plot.New()
	p.BackgroundColor = nil
	xTicks := c.X.apply(&p.X, x, 0.025, area.Size().X, xTickSpacing)
	yTicks := c.Y.apply(&p.Y, y, 0.06, area.Size().Y, yTickSpacing)
	p.Y.Width = 0
	p.Y.Tick.Length = 0
	p.Y.Padding = 2
	p.X.Tick.Label.YAlign -= 0.2
	area = drawSideLabel(area, &p.Y)
	heights := Column(yTicks, func(t plot.Tick) float64 { return t.Value })
	gridLines := Series{Mark: Horizontal, Ink: grid, Thin: true, Y: heights}
	p.Add(marks{gridLines, c})
	for _, s := range series {
		p.Add(marks{s, c})
	}
	p.X.Tick.Marker = thinned(xTicks, area.Size().X-2*xTickSpacing)
	p.Draw(area)
}

// drawSideLabel takes over the vertical axis's label and returns the area to its right.
// gonum would make room for it above a logarithmic axis, and so squash the data.
func drawSideLabel(area draw.Canvas, axis *plot.Axis) draw.Canvas {
	style := axis.Label.TextStyle
	style.Rotation = math.Pi / 2
	style.YAlign = draw.YTop
	area.FillText(style, vg.Point{X: area.Min.X - margin, Y: area.Center().Y + 0.75*lineHeight}, axis.Label.Text)
	axis.Label.Text = ""
	return draw.Crop(area, lineHeight, 0, 0, 0)
}

func (c *Chart) drawEmpty(area draw.Canvas) {
	outline := box(area.Min, vg.Point{X: area.Max.X, Y: area.Max.Y - margin})
	Series{Ink: Muted}.fill(area, spanOpacity/2, [][]vg.Point{outline})
	message := shorten(cmp.Or(c.Empty, "Too little data to draw."), labelSize, area.Size().X)
	write(area, area.Center().Sub(vg.Point{X: textWidth(message, labelSize) / 2}), Muted, labelSize, message)
}

// apply sets up an axis of the given length, and returns its ticks.
func (a Axis) apply(axis *plot.Axis, e extent, padding float64, length, spacing vg.Length) plot.ConstantTicks {
	axis.Min, axis.Max = a.padded(e, padding)
	if a.Scale == Log {
		axis.Scale = plot.LogScale{}
	}
	if a.Reversed {
		axis.Scale = plot.InvertedScale{Normalizer: axis.Scale}
	}
	ticks := a.ticks(axis.Min, axis.Max, max(4, int(length/spacing)))
	axis.Tick.Marker = ticks
	axis.Label.Text = shorten(a.Label, labelSize, length-lineHeight)
	if axis.Label.Text != a.Label {
		axis.Label.Text = shorten(a.Label, labelSize, (length-2*lineHeight)/widerFace)
	}
	axis.Label.Padding = margin
	restyle(&axis.Label.TextStyle, Muted, labelSize)
	restyle(&axis.Tick.Label, Muted, tickSize)
	axis.LineStyle = draw.LineStyle{Color: solid(Muted), Width: 0.8}
	axis.Tick.LineStyle = axis.LineStyle
	axis.Tick.Length = margin
	axis.Padding = 0
	return ticks
}

// thinned drops every other tick until the labels fit side by side.
func thinned(ticks plot.ConstantTicks, room vg.Length) plot.ConstantTicks {
	var widest vg.Length
	for _, t := range ticks {
		widest = max(widest, textWidth(t.Label, tickSize))
	}
	if len(ticks) < 3 || vg.Length(len(ticks)-1)*(widest+margin) <= room {
		return ticks
	}
	var kept plot.ConstantTicks
	for pair := range slices.Chunk(ticks, 2) {
		kept = append(kept, pair[0])
	}
	return thinned(kept, room)
}

// key is one entry of a legend. The legend stands above the data, so it never hides any.
type key struct {
	Series
	x    vg.Length
	line int
}

func layOutLegend(series []Series, width vg.Length) (keys []key, lines int) {
	var x vg.Length
	for _, s := range series {
		if s.Label == "" {
			continue
		}
		s.Label = shorten(s.Label, tickSize, width-keyWidth-margin)
		length := keyWidth + margin + widerFace*textWidth(s.Label, tickSize)
		if lines == 0 || x+length > width {
			x = 0
			lines = lines + 1
		}
		keys = append(keys, key{s, x, lines})
		x += length + 2.5*margin
	}
	return keys, lines
}

func (k key) draw(area draw.Canvas) {
	corner := vg.Point{X: area.Min.X + k.x, Y: area.Max.Y - vg.Length(k.line)*lineHeight + margin}
	swatch := vg.Rectangle{Min: corner, Max: corner.Add(vg.Point{X: keyWidth, Y: 9})}
	k.sample(draw.Canvas{Canvas: area.Canvas, Rectangle: swatch})
	write(area, corner.Add(vg.Point{X: keyWidth + margin, Y: 0.5}), Muted, tickSize, k.Label)
}

// legendLines is the height of the tallest legend, which all panels leave room for so that their axes line up.
func (f *Figure) legendLines(width vg.Length) (most int) {
	for i := range f.Panels {
		series, _, _ := f.Panels[i].visible()
		_, lines := layOutLegend(series, width-3*margin)
		most = max(most, lines)
	}
	return most
}
