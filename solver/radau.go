package solver

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// A scheme is Radau IIA collocation on one step: the solution is the polynomial that starts from the known
// value and meets the equation at the nodes. It damps stiff components fully, and its order is 2*degree - 1.
type scheme struct {
	degree int
	nodes  []float64   // in (0, 1], the last being 1
	slope  [][]float64 // the derivative at each node, from the rises since the start of the step
	start  []float64   // the derivative at the start, likewise
	power  [][]float64 // each coefficient in powers of 2x - 1, likewise
}

var (
	permanentScheme = newScheme(8)
	transientScheme = newScheme(4)
)

func newScheme(degree int) *scheme {
	s := &scheme{degree: degree, nodes: radauNodes(degree)}
	points := append([]float64{0}, s.nodes...)
	vandermonde := mat.NewDense(degree+1, degree+1, nil)
	for i, x := range points {
		slope := slopeWeights(points, x)[1:]
		if i == 0 {
			s.start = slope
		} else {
			s.slope = append(s.slope, slope)
		}
		for j := range points {
			vandermonde.Set(i, j, math.Pow(2*x-1, float64(j)))
		}
	}
	var inverse mat.Dense
	if err := inverse.Inverse(vandermonde); err != nil {
		panic(err)
	}
	for i := range points {
		s.power = append(s.power, inverse.RawRowView(i)[1:])
	}
	return s
}

// appendPolynomial appends the coefficients of the polynomial that starts at a value and has some rises at the nodes.
func (s *scheme) appendPolynomial(coefs []float64, start float64, rises []float64) []float64 {
	coefs = append(coefs, start+dot(s.power[0], rises))
	for _, weights := range s.power[1:] {
		coefs = append(coefs, dot(weights, rises))
	}
	return coefs
}

// tail returns that polynomial's last Chebyshev coefficient, which is its last in powers over 2^(degree-1).
func (s *scheme) tail(rises []float64) float64 {
	return dot(s.power[s.degree], rises) / float64(int(1)<<(s.degree-1))
}

// radauNodes returns the zeros of P(n) - P(n-1), where P is Legendre's polynomial moved to [0, 1].
func radauNodes(n int) []float64 {
	difference := func(x float64) float64 {
		previous, current := 1.0, 2*x-1
		for j := 1.0; j < float64(n); j++ {
			previous, current = current, ((2*j+1)*(2*x-1)*current-j*previous)/(j+1)
		}
		return current - previous
	}
	const cells = 1000
	var nodes []float64
	for cell := 0.0; len(nodes) < n-1; cell++ {
		low, high := cell/cells, (cell+1)/cells
		if sign := difference(low); sign*difference(high) < 0 {
			nodes = append(nodes, bisect(low, high, func(x float64) bool { return sign*difference(x) > 0 }))
		}
	}
	return append(nodes, 1)
}

// bisect returns the point between low and high at which below stops being true.
func bisect(low, high float64, below func(float64) bool) float64 {
	for range 200 {
		middle := (low + high) / 2
		if middle <= low || middle >= high {
			break
		}
		if below(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// slopeWeights returns the weights that give, from values at points, their polynomial's derivative at x.
func slopeWeights(points []float64, x float64) []float64 {
	weights := make([]float64, len(points))
	for i := range points {
		_, weights[i] = lagrange(points, i, x)
	}
	return weights
}

// lagrange returns the value and the derivative at x of the polynomial that is 1 at points[i] and 0 at the others.
func lagrange(points []float64, i int, x float64) (value, slope float64) {
	value = 1
	scale := 1.0
	for j, p := range points {
		if j != i {
			value, slope = value*(x-p), slope*(x-p)+value
			scale *= points[i] - p
		}
	}
	return value / scale, slope / scale
}
