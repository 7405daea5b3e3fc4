package chart

import (
	"fmt"
	"html"
	"math"
	"strconv"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"

	"passiveimpact/internal/render/table"
)

// svgUnits is the resolution of SVG coordinates, which are whole numbers to keep them short.
const svgUnits = 10

const usualSVGBytes = 6 << 10

// svgCanvas writes SVG. Themed, it names inks by class for the page's CSS to colour.
type svgCanvas struct {
	pen
	themed bool
	out    []byte
}

// newSVG starts an element of the given class in a page or, with no class, a file of its own.
func newSVG(size vg.Point, label, class string) *svgCanvas {
	c := &svgCanvas{pen: pen{height: size.Y}, themed: class != "", out: make([]byte, 0, usualSVGBytes)}
	c.out = append(c.out, "<svg"...)
	if c.themed {
		c.out = fmt.Appendf(c.out, ` class="%s"`, class)
	} else {
		c.out = fmt.Appendf(c.out, ` xmlns="http://www.w3.org/2000/svg" width="%.0f" height="%.0f"`, size.X, size.Y)
	}
	c.out = fmt.Appendf(c.out, ` viewBox="0 0 %d %d" role="img" aria-label="%s"`+
		` fill="none" stroke-linejoin="round" font-family="%s">`,
		units(size.X), units(size.Y), escape(label), fontFamily)
	return c
}

func (c *svgCanvas) close() []byte { return append(c.out, "</svg>\n"...) }

func units[T ~float64](length T) int { return int(math.Round(float64(length) * svgUnits)) }

func escape(s string) string { return html.EscapeString(table.Printable(s)) }

// open starts an element whose paint, "fill" or "stroke", is the current ink.
func (c *svgCanvas) open(element, paint string) {
	if c.themed {
		c.text("<", element, ` class="`, paint[:1], strconv.Itoa(int(c.tint.ink)), `"`)
	} else {
		c.out = fmt.Appendf(c.out, `<%s %s="%s"`, element, paint, light.hex(c.tint.ink))
	}
	if c.tint.opacity < 1 {
		c.out = fmt.Appendf(c.out, ` %s-opacity="%.2f"`, paint, c.tint.opacity)
	}
}

func (c *svgCanvas) Stroke(path vg.Path) {
	if c.width <= 0 {
		return
	}
	c.open("path", "stroke")
	c.attribute("stroke-width", units(c.width))
	if len(c.dashes) == 2 {
		c.out = fmt.Appendf(c.out, ` stroke-dasharray="%d %d"`, units(c.dashes[0]), units(c.dashes[1]))
	}
	c.path(path)
}

func (c *svgCanvas) Fill(path vg.Path) {
	c.open("path", "fill")
	c.path(path)
}

// path writes each point as a step from the last. Its only arcs are whole circles.
func (c *svgCanvas) path(path vg.Path) {
	c.out = append(c.out, ` d="`...)
	var lastX, lastY int
	for i, part := range path {
		px, py := c.locate(part.Pos)
		x, y := units(px), units(py)
		switch part.Type {
		case vg.MoveComp:
			c.pair('M', x, y)
		case vg.LineComp:
			command := byte('l')
			if i > 0 && path[i-1].Type == vg.LineComp {
				command = ' '
			}
			c.pair(command, x-lastX, y-lastY)
		case vg.ArcComp:
			r := units(part.Radius)
			c.halfCircle(r, -2*r)
			c.halfCircle(r, 2*r)
		case vg.CloseComp:
			c.out = append(c.out, 'z')
		}
		lastX = x
		lastY = y
	}
	c.out = append(c.out, `"/>`...)
}

func (c *svgCanvas) halfCircle(radius, dx int) {
	c.pair('a', radius, radius)
	c.text(" 0 1 0")
	c.pair(' ', dx, 0)
}

// text, attribute and pair stand in for fmt, which took a sixth of a chart's time.
func (c *svgCanvas) text(parts ...string) {
	for _, part := range parts {
		c.out = append(c.out, part...)
	}
}

func (c *svgCanvas) attribute(name string, value int) {
	c.text(" ", name, `="`)
	c.out = strconv.AppendInt(c.out, int64(value), 10)
	c.text(`"`)
}

func (c *svgCanvas) pair(command byte, x, y int) {
	c.out = strconv.AppendInt(append(c.out, command), int64(x), 10)
	c.out = strconv.AppendInt(append(c.out, ' '), int64(y), 10)
}

func (c *svgCanvas) FillString(f font.Face, pt vg.Point, s string) {
	x, y := c.locate(pt)
	c.open("text", "fill")
	c.attribute("x", units(x))
	c.attribute("y", units(y))
	c.attribute("font-size", units(fontSize(f)))
	if c.angle != 0 {
		c.out = fmt.Appendf(c.out, ` transform="rotate(%.0f %d %d)"`, -c.degrees(), units(x), units(y))
	}
	c.text(">", escape(s), "</text>")
}
