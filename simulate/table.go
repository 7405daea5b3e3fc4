package simulate

import "math"

const (
	cellTolerance = 1e-5 // on the last Chebyshev term of a cell's rate, in fills; the error left is far smaller
	widestCell    = 1.0 / 16
	narrowestCell = 0x1p-40
	tableSlots    = 32
)

// A table walks a scenario whose rates do not depend on impact. For each inventory it holds the integrals
// of the rates as piecewise polynomials in time, so that a fill costs one search and one inversion.
type table struct {
	horizon float64
	rows    []tableRow // by units
}

type tableRow struct {
	cells []cell                // the last one only holds the totals at the horizon
	slots [tableSlots + 1]int32 // the cell at the start of each equal part of the horizon
}

// A cell's polynomials take the share of the cell that has passed.
type cell struct {
	start, width  float64
	fills, impact integral
	depth         quartic
}

// A quartic holds coefficients from the constant up.
type quartic [5]float64

func (c *quartic) at(x float64) float64 {
	xx := x * x
	return c[0] + x*c[1] + xx*(c[2]+x*c[3]+xx*c[4])
}

func (c *quartic) slope(x float64) float64 { return c[1] + x*2*c[2] + x*x*(3*c[3]+x*4*c[4]) }

// An integral is before + x * mean(x).
type integral struct {
	before float64
	mean   quartic
}

func (i *integral) at(x float64) float64 { return i.before + x*i.mean.at(x) }

func integrate(rate quartic, before, width float64) integral {
	for power := range rate {
		rate[power] *= width / float64(power+1)
	}
	return integral{before, rate}
}

// cellNodes are the five Lobatto points. They include the ends, so that no sharp turn hides between cells.
var cellNodes = [5]float64{0, 0.5 - math.Sqrt(21)/14, 0.5, 0.5 + math.Sqrt(21)/14, 1}

// fit returns the quartic through values at cellNodes.
func fit(values [5]float64) (c quartic) {
	for order := 1; order < 5; order++ {
		for i := 4; i >= order; i-- {
			values[i] = (values[i] - values[i-1]) / (cellNodes[i] - cellNodes[i-order])
		}
	}
	for i := 4; i >= 0; i-- {
		for power := 4; power > 0; power-- {
			c[power] = c[power-1] - cellNodes[i]*c[power]
		}
		c[0] = values[i] - cellNodes[i]*c[0]
	}
	return c
}

func newTable(s *scenario) *table {
	t := &table{s.market.Horizon, make([]tableRow, s.market.Inventory+1)}
	var b rowBuilder
	for units := 1; units < len(t.rows); units++ {
		b = rowBuilder{scenario: s, units: units, cells: b.cells[:0]}
		for share := 0.0; share < 1; share += widestCell {
			b.cover(share, widestCell)
		}
		row := &t.rows[units]
		row.cells = append(append(make([]cell, 0, len(b.cells)+1), b.cells...),
			cell{start: t.horizon, fills: integral{before: b.fills}, impact: integral{before: b.impact}})
		at := int32(0)
		for slot := range row.slots {
			for int(at)+1 < len(b.cells) && b.cells[at+1].start <= t.horizon*(float64(slot)/tableSlots) {
				at++
			}
			row.slots[slot] = at
		}
	}
	return t
}

type rowBuilder struct {
	*scenario
	units         int
	cells         []cell
	fills, impact float64 // so far
}

// cover adds cells for a part of the horizon, halving it until quartics follow the rates.
func (b *rowBuilder) cover(from, share float64) {
	horizon := b.market.Horizon
	var fills, push, depth [5]float64
	var busiest rates
	least := math.Inf(1)
	for i, x := range cellNodes {
		r := b.rates((from+x*share)*horizon, b.units, 0)
		fills[i] = r.fills
		push[i] = r.push
		depth[i] = r.depth
		least = min(least, r.fills)
		if b.activity(r) > b.activity(busiest) {
			busiest = r
		}
	}
	width := share * horizon
	fillRate := fit(fills)
	pushRate := fit(push)
	depths := fit(depth)
	activity := width * b.activity(busiest)
	tail := width * b.activity(rates{fills: math.Abs(fillRate[4]), push: math.Abs(pushRate[4])}) / 128
	switch {
	case least > 0.6*busiest.fills && tail <= cellTolerance*max(1, activity):
	case activity <= cellTolerance/10 || share <= narrowestCell:
		// Next to nothing happens here, or it happens in no time: the mean rates will do.
		fillRate = quartic{mean(fillRate)}
		pushRate = quartic{mean(pushRate)}
		depths = quartic{busiest.depth}
	default:
		b.cover(from, share/2)
		b.cover(from+share/2, share/2)
		return
	}
	c := cell{from * horizon, width, integrate(fillRate, b.fills, width), integrate(pushRate, b.impact, width), depths}
	b.cells = append(b.cells, c)
	b.fills = c.fills.at(1)
	b.impact = c.impact.at(1)
}

func mean(c quartic) float64 { return max(0, c[0]+c[1]/2+c[2]/3+c[3]/4+c[4]/5) }

func (t *table) nextFill(p *position, clock float64) (depth float64, filled bool) {
	row := &t.rows[p.units]
	slot := min(int(p.seconds*(tableSlots/t.horizon)), tableSlots-1)
	at := int(row.slots[slot])
	for n := int(row.slots[slot+1]) - at + 1; n > 1; {
		half := n / 2
		if row.cells[at+half].start <= p.seconds {
			at += half
		}
		n -= half
	}
	c := &row.cells[at]
	from := (p.seconds - c.start) / c.width
	goal := from*c.fills.mean.at(from) + clock
	impactBefore := c.impact.at(from)
	for base := c.fills.before; row.cells[at+1].fills.before-base < goal; {
		at++
		if at == len(row.cells)-1 {
			p.seconds = t.horizon
			p.impact += row.cells[at].impact.before - impactBefore
			return 0, false
		}
	}
	goal -= row.cells[at].fills.before - c.fills.before
	c = &row.cells[at]
	x := invert(&c.fills.mean, goal)
	p.seconds = max(p.seconds, c.start+x*c.width)
	p.impact += c.impact.at(x) - impactBefore
	return c.depth.at(x), true
}

// invert solves x * mean(x) = goal. The rate varies little over a cell, so two Newton steps leave under 1e-6 of it.
func invert(mean *quartic, goal float64) float64 {
	x := goal / mean.at(0.5)
	for range 2 {
		m := mean.at(x)
		x -= (x*m - goal) / (m + x*mean.slope(x))
	}
	if !(x < 1) {
		return 1
	}
	return x
}
