package chart

import (
	"fmt"
	"image/color"
	"io"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// Format is a kind of image file, named by its suffix.
type Format string

// The formats.
const (
	SVG Format = "svg"
	PNG Format = "png"
	PDF Format = "pdf"
)

const pngDPI = 180

// ParseFormats reads the values of --charts.
func ParseFormats(names []string) (formats []Format, err error) {
	for _, name := range names {
		format := Format(strings.ToLower(strings.TrimSpace(name)))
		if format != SVG && format != PNG && format != PDF {
			return nil, fmt.Errorf("--charts %q: use svg, png or pdf, or a list such as svg,pdf", name)
		}
		if !slices.Contains(formats, format) {
			formats = append(formats, format)
		}
	}
	return formats, nil
}

// byColumns picks a panel's size by how many share its row.
func (f *Figure) byColumns(sizes ...vg.Point) vg.Point {
	return sizes[min(max(f.Columns, 1), len(sizes))-1]
}

// narrowPanel fits a phone, and three of it a page.
var narrowPanel = vg.Point{X: 335, Y: 235}

// Inline returns the panels as SVG elements for a page that has Styles. Those that are too wide for a phone
// come twice, in the classes "wide" and "narrow", for the page to show one or the other.
func (f *Figure) Inline() []string {
	size := f.byColumns(vg.Point{X: 1040, Y: 380}, vg.Point{X: 510, Y: 320}, narrowPanel)
	if size == narrowPanel {
		return f.inline(size, "any")
	}
	return append(f.inline(size, "wide"), f.inline(vg.Point{X: narrowPanel.X, Y: 270}, "narrow")...)
}

func (f *Figure) inline(size vg.Point, class string) []string {
	legendLines := f.legendLines(size.X)
	var panels []string
	for i := range f.Panels {
		panel := &f.Panels[i]
		c := newSVG(size, panel.describe(f.Title), class)
		panel.draw(draw.NewCanvas(c, size.X, size.Y), legendLines)
		panels = append(panels, string(c.close()))
	}
	return panels
}

// describe says what the chart shows, for a screen reader.
func (c *Chart) describe(figure string) string {
	return strings.TrimSuffix(figure+": "+c.Title, ": ") + ". " + c.Y.Label + " against " + c.X.Label
}

// Write writes the figure as one image on white, under a heading.
func (f *Figure) Write(w io.Writer, format Format, heading string) error {
	const border, top = 12, 34
	panel := f.byColumns(vg.Point{X: 600, Y: 340}, vg.Point{X: 400, Y: 290}, vg.Point{X: 300, Y: 235})
	columns := max(1, min(f.Columns, len(f.Panels)))
	rows := (len(f.Panels) + columns - 1) / columns
	size := vg.Point{X: vg.Length(columns)*(panel.X+border) + border, Y: vg.Length(rows)*panel.Y + border + top}
	paint := func(c vg.Canvas) {
		c.SetColor(solid(paper))
		c.Fill(vg.Rectangle{Max: size}.Path())
		start := vg.Point{X: border + margin, Y: size.Y - top + 2.5*margin}
		write(c, start, Text, titleSize+2, shorten(heading, titleSize+2, size.X-3*border))
		legendLines := f.legendLines(panel.X)
		for i := range f.Panels {
			column := vg.Length(i % columns)
			rowFromBottom := vg.Length(rows - 1 - i/columns)
			corner := vg.Point{X: border + column*(panel.X+border), Y: border + rowFromBottom*panel.Y}
			area := vg.Rectangle{Min: corner, Max: corner.Add(panel)}
			f.Panels[i].draw(draw.Canvas{Canvas: c, Rectangle: area}, legendLines)
		}
	}
	switch format {
	case PNG:
		c := vgimg.NewWith(vgimg.UseWH(size.X, size.Y), vgimg.UseDPI(pngDPI), vgimg.UseBackgroundColor(color.White))
		paint(c)
		_, err := vgimg.PngCanvas{Canvas: c}.WriteTo(w)
		return err
	case PDF:
		c := newPDF(size)
		paint(c)
		return c.doc.Output(w)
	}
	c := newSVG(size, heading, "")
	paint(c)
	_, err := w.Write(c.close())
	return err
}
