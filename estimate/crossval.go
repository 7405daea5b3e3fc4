package estimate

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	folds     = 5
	gridSize  = 50
	gridFrom  = 1e-4
	gridUntil = 10
)

// candidates returns the penalties to choose from.
func candidates(fixed *float64, levels int) []float64 {
	switch {
	case fixed != nil:
		return []float64{*fixed}
	case levels == 1: // nothing is collinear, so a penalty would only shrink xi
		return []float64{0}
	}
	grid := floats.LogSpan(make([]float64, gridSize), gridFrom, gridUntil)
	grid[0] = gridFrom
	grid[gridSize-1] = gridUntil
	return grid
}

// heldOut sums the squared errors of mid changes that a regression did not see, in ticks².
type heldOut struct {
	rows     float64
	byRidge  []float64 // for each candidate penalty
	oneLevel float64   // of least squares on the first level alone
}

func (h *heldOut) add(other heldOut) {
	h.rows += other.rows
	h.oneLevel += other.oneLevel
	floats.Add(h.byRidge, other.byRidge)
}

func (h heldOut) rmseTicks(squaredError float64) float64 {
	return math.Sqrt(max(squaredError, 0) / h.rows)
}

// crossValidator scores penalties on five contiguous folds. Set its folds, then call score.
type crossValidator struct {
	ridges      []float64
	folds       [folds]moments
	others      moments
	train, test *system
	path        [][gridSize]float64 // by column, then by penalty
	ratios      [][gridSize]float64
	v, w        []float64
}

func newCrossValidator(columns int, ridges []float64) *crossValidator {
	c := &crossValidator{
		ridges: ridges, others: newMoments(columns), train: newSystem(columns), test: newSystem(columns),
		path: make([][gridSize]float64, columns), ratios: make([][gridSize]float64, columns),
		v: make([]float64, columns), w: make([]float64, columns),
	}
	for f := range c.folds {
		c.folds[f] = newMoments(columns)
	}
	return c
}

func (c *crossValidator) newScore() heldOut { return heldOut{byRidge: make([]float64, len(c.ridges))} }

// score adds each fold's error, under a fit on the other four, to h.
func (c *crossValidator) score(h *heldOut) {
	train, test := c.train, c.test
	for f, fold := range c.folds {
		clear(c.others)
		for g, other := range c.folds {
			if g != f {
				floats.Add(c.others, other)
			}
		}
		train.centre(c.others)
		test.centreAbout(fold, train.means)
		first := []float64{0}
		if !train.constant(0) {
			first[0] = train.xy[0] / train.gram[0]
		}
		if len(c.ridges) == 1 && !train.solve(c.ridges[0], c.v) {
			continue
		}
		h.rows += fold.rows()
		h.oneLevel += test.squaredError(first)
		switch {
		case len(c.ridges) == 1:
			h.byRidge[0] += test.squaredError(c.v)
		case train.trace == 0:
			floats.AddConst(test.yy, h.byRidge)
		default:
			c.tridiagonalise()
			c.solvePath()
			c.scorePath((*[gridSize]float64)(h.byRidge))
		}
	}
}

// tridiagonalise rotates both systems by the Householder reflections that make the training G tridiagonal
// (Golub and Van Loan, Matrix Computations, 8.3.1). A rotation leaves the penalty and the errors as they are,
// and each penalty then costs a solve of O(columns), not O(columns³).
func (c *crossValidator) tridiagonalise() {
	p := c.train.columns
	for last := p - 1; last >= 2; last-- {
		v := c.v[:last]
		copy(v, c.train.gram[last*p:])
		norm := math.Copysign(math.Sqrt(dot(v, v)), v[last-1])
		if norm*norm < 1e-40*c.train.trace*c.train.trace {
			continue
		}
		v[last-1] += norm
		scale := 1 / math.Sqrt(norm*v[last-1]) // so that the reflection is I - vv'
		for i := range v {
			v[i] *= scale
		}
		c.train.reflect(v, c.w[:last], last+1)
		c.test.reflect(v, c.w[:last], p)
	}
}

// reflect applies I - vv' to the leading len(v) columns. Rows of G from rows on must be 0 in those columns.
// Only the leading square and the lower triangle are kept up to date.
func (s *system) reflect(v, w []float64, rows int) {
	p, n := s.columns, len(v)
	for i := range w {
		w[i] = dot(v, s.gram[i*p:])
	}
	subtract(w, dot(v, w)/2, v)
	for i := range n {
		row := s.gram[i*p:][:n]
		vi := v[i]
		wi := w[i]
		for j, wj := range w[:n] {
			row[j] -= vi*wj + wi*v[j]
		}
	}
	for i := n; i < rows; i++ {
		subtract(s.gram[i*p:], dot(v, s.gram[i*p:]), v)
	}
	subtract(s.xy, dot(v, s.xy), v)
}

func subtract(from []float64, scale float64, v []float64) {
	from = from[:len(v)]
	for i, x := range v {
		from[i] -= scale * x
	}
}

// solvePath solves the tridiagonal system for every penalty at once, so that the divisions overlap.
func (c *crossValidator) solvePath() {
	s, p := c.train, c.train.columns
	ridges := (*[gridSize]float64)(c.ridges)
	unit := s.trace / float64(p)
	var none [gridSize]float64
	lastRatios, lastBetas := &none, &none
	for i := range p {
		var before, after float64
		if i > 0 {
			before = s.gram[i*p+i-1]
		}
		if i+1 < p {
			after = s.gram[(i+1)*p+i]
		}
		diagonal := s.gram[i*p+i]
		xy := s.xy[i]
		ratios := &c.ratios[i]
		betas := &c.path[i]
		for r, ridge := range ridges {
			inverse := 1 / (diagonal + ridge*unit - before*lastRatios[r])
			ratios[r] = after * inverse
			betas[r] = (xy - before*lastBetas[r]) * inverse
		}
		lastRatios = ratios
		lastBetas = betas
	}
	for i := p - 2; i >= 0; i-- {
		ratios := &c.ratios[i]
		betas := &c.path[i]
		next := &c.path[i+1]
		for r := range betas {
			betas[r] -= ratios[r] * next[r]
		}
	}
}

// scorePath adds the test system's squaredError at each penalty's betas.
func (c *crossValidator) scorePath(errors *[gridSize]float64) {
	s := c.test
	var sums [gridSize]float64
	for i := range s.columns {
		row := s.gram[i*s.columns:][:i+1]
		betas := &c.path[i]
		xy := s.xy[i]
		for r, beta := range betas {
			sums[r] = row[i]*beta - 2*xy
		}
		for j, g := range row[:i] {
			floats.AddScaled(sums[:], 2*g, c.path[j][:])
		}
		for r, beta := range betas {
			errors[r] += beta * sums[r]
		}
	}
	floats.AddConst(s.yy, errors[:])
}
