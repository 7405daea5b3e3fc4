package chart

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pen is the state that the SVG and PDF canvases share: the part of vg.Canvas that draws nothing.
// gonum's own canvases do not serve here. Its SVG is many times larger and has fixed colours,
// and its PDF has no Greek letters and is stamped with the time.
type pen struct {
	penState
	saved  []penState
	height vg.Length // both formats measure down from the top
}

type penState struct {
	tint   tint
	width  vg.Length
	dashes []vg.Length
	angle  float64 // only text is ever rotated
}

func (p *pen) SetLineWidth(w vg.Length)                    { p.width = w }
func (p *pen) SetLineDash(dashes []vg.Length, _ vg.Length) { p.dashes = dashes }
func (p *pen) Rotate(angle float64)                        { p.angle += angle }
func (p *pen) Push()                                       { p.saved = append(p.saved, p.penState) }
func (p *pen) Pop() {
	last := len(p.saved) - 1
	p.penState = p.saved[last]
	p.saved = p.saved[:last]
}

func (p *pen) Translate(vg.Point)                  { panic("chart: no chart translates") }
func (p *pen) Scale(_, _ float64)                  { panic("chart: no chart scales") }
func (p *pen) DrawImage(vg.Rectangle, image.Image) { panic("chart: no chart holds an image") }

func (p *pen) SetColor(c color.Color) {
	t, ok := c.(tint)
	if !ok {
		t = solid(Text)
	}
	p.tint = t
}

func (p *pen) locate(pt vg.Point) (x, y float64) {
	sin, cos := math.Sincos(p.angle)
	x = float64(pt.X)
	y = float64(pt.Y)
	return x*cos - y*sin, float64(p.height) - (x*sin + y*cos)
}

func (p *pen) degrees() float64 { return p.angle * 180 / math.Pi }

func fontSize(f font.Face) float64 { return float64(f.Font.Size) }
