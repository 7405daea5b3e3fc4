package chart

import (
	"math"
	"strings"
	"sync"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"passiveimpact/internal/render/table"
)

// typeface has the same widths as Arial and Helvetica, so a browser without it lays text out alike.
var typeface = font.Font{Typeface: "Liberation", Variant: "Sans"}

const fontFamily = "Arial,Helvetica,'Liberation Sans',sans-serif"

// Sizes of text.
const (
	tickSize  = 11
	labelSize = 12
	titleSize = 13
)

var unitFace = sync.OnceValue(func() font.Face { return font.DefaultCache.Lookup(typeface, 1) })

func face(size vg.Length) font.Face {
	f := unitFace()
	f.Font.Size = size
	return f
}

type fontMetrics struct {
	font.Extents
	ascii [128]vg.Length // the width of each character
}

// metrics are those of text of size 1. Laying a plot out asks for them hundreds of times,
// and reading them from the font each time would be most of a chart's cost.
var metrics = sync.OnceValue(func() *fontMetrics {
	f := face(1)
	m := &fontMetrics{Extents: f.Extents()}
	for r := range m.ascii {
		m.ascii[r] = f.Width(string(rune(r)))
	}
	return m
})

func textWidth(s string, size vg.Length) (width vg.Length) {
	m := metrics()
	for _, r := range s {
		if int(r) < len(m.ascii) {
			width += m.ascii[r]
		} else {
			f := face(1)
			width += f.Width(string(r))
		}
	}
	return width * size
}

// shorten makes s one printable line of at most the given width.
func shorten(s string, size, width vg.Length) string {
	s = table.Printable(s)
	if textWidth(s, size) <= width {
		return s
	}
	used := textWidth("…", size)
	for i, r := range s {
		used += textWidth(string(r), size)
		if used > width {
			return strings.TrimSpace(s[:i]) + "…"
		}
	}
	return s
}

// lettering is gonum's plain text with remembered metrics.
type lettering struct{ text.Plain }

func (lettering) Extents(f font.Font) font.Extents {
	m := metrics()
	return font.Extents{Ascent: m.Ascent * f.Size, Descent: m.Descent * f.Size, Height: m.Height * f.Size}
}

func (l lettering) Box(s string, f font.Font) (width, height, depth vg.Length) {
	extents := l.Extents(f)
	return textWidth(s, f.Size), extents.Ascent, extents.Descent
}

// Draw writes one line at pt. It is text.Plain's, which would measure the line anew from the font.
func (l lettering) Draw(c vg.Canvas, s string, style text.Style, pt vg.Point) {
	if s == "" {
		return
	}
	c.SetColor(style.Color)
	if style.Rotation != 0 {
		c.Push()
		defer c.Pop()
		c.Rotate(style.Rotation)
		// The axes have turned about the origin, so pt turns back.
		sin := vg.Length(math.Sin(style.Rotation))
		cos := vg.Length(math.Cos(style.Rotation))
		pt = vg.Point{X: pt.X*cos + pt.Y*sin, Y: pt.Y*cos - pt.X*sin}
	}
	width, ascent, descent := l.Box(s, style.Font)
	pt.X += vg.Length(style.XAlign) * width
	pt.Y += vg.Length(style.YAlign)*(ascent+descent) - ascent + style.Font.Size
	c.FillString(face(style.Font.Size), pt, s)
}

func restyle(style *text.Style, ink Ink, size vg.Length) {
	style.Color = solid(ink)
	style.Font = font.From(typeface, size)
	style.Handler = lettering{text.Plain{Fonts: font.DefaultCache}}
}

// write puts one line of text with the left end of its baseline at p.
func write(c vg.Canvas, p vg.Point, ink Ink, size vg.Length, s string) {
	c.SetColor(solid(ink))
	c.FillString(face(size), p, s)
}
