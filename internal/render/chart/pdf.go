package chart

import (
	"bytes"
	"strings"
	"time"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pdfCanvas writes one page of PDF, with the glyphs that it uses embedded.
type pdfCanvas struct {
	pen
	doc *fpdf.Fpdf
}

func newPDF(size vg.Point) *pdfCanvas {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: float64(size.X), Ht: float64(size.Y)}})
	epoch := time.Unix(0, 0).UTC()
	doc.SetCreationDate(epoch)
	doc.SetModificationDate(epoch)
	doc.SetCatalogSort(true)
	// fpdf writes into the font's bytes as it takes a subset.
	doc.AddUTF8FontFromBytes("sans", "", bytes.Clone(liberationsansregular.TTF))
	doc.AddPage()
	doc.SetLineJoinStyle("round")
	return &pdfCanvas{pen{height: size.Y}, doc}
}

func (c *pdfCanvas) rgb() (r, g, b int) {
	colour := light.colour(c.tint.ink)
	c.doc.SetAlpha(c.tint.opacity, "Normal")
	return int(colour.R), int(colour.G), int(colour.B)
}

func (c *pdfCanvas) Stroke(path vg.Path) {
	if c.width <= 0 {
		return
	}
	c.doc.SetDrawColor(c.rgb())
	c.doc.SetLineWidth(float64(c.width))
	c.doc.SetDashPattern(Column(c.dashes, vg.Length.Points), 0)
	c.path(path, "D")
}

func (c *pdfCanvas) Fill(path vg.Path) {
	c.doc.SetFillColor(c.rgb())
	c.path(path, "F")
}

func (c *pdfCanvas) path(path vg.Path, style string) {
	for _, part := range path {
		x, y := c.locate(part.Pos)
		switch part.Type {
		case vg.MoveComp:
			c.doc.MoveTo(x, y)
		case vg.LineComp:
			c.doc.LineTo(x, y)
		case vg.ArcComp:
			c.circle(x, y, float64(part.Radius))
		case vg.CloseComp:
			c.doc.ClosePath()
		}
	}
	c.doc.DrawPath(style)
}

// circle goes round from the point on its right in four Bézier curves.
func (c *pdfCanvas) circle(x, y, radius float64) {
	const handle = 0.5523
	dx, dy := radius, 0.0
	for range 4 {
		nx, ny := -dy, dx
		c.doc.CurveBezierCubicTo(x+dx+handle*nx, y+dy+handle*ny, x+nx+handle*dx, y+ny+handle*dy, x+nx, y+ny)
		dx = nx
		dy = ny
	}
}

func (c *pdfCanvas) FillString(f font.Face, pt vg.Point, s string) {
	x, y := c.locate(pt)
	c.doc.SetFont("sans", "", fontSize(f))
	c.doc.SetTextColor(c.rgb())
	c.doc.TransformBegin()
	c.doc.TransformRotate(c.degrees(), x, y)
	c.doc.Text(x, y, strings.Map(basicPlane, s))
	c.doc.TransformEnd()
}

// basicPlane replaces the characters that fpdf cannot encode.
func basicPlane(r rune) rune {
	if r > 0xffff {
		return unicode.ReplacementChar
	}
	return r
}
