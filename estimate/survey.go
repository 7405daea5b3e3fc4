package estimate

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// eachWindow calls visit with the pieces of each regression that has enough buckets and some flow, centred in r.system.
func (r *regression) eachWindow(visit func([]piece)) {
	var all []piece
	for _, pieces := range r.pieces {
		all = append(all, pieces...)
	}
	if r.pooled {
		if r.usable(r.terms(0, len(r.pieces), 0)) {
			visit(all)
		}
		return
	}
	for i, p := range all {
		r.system.centre(p.moments)
		visit(all[i : i+1])
	}
}

// survey describes the windows behind an instrument's betas.
type survey struct {
	windows, buckets int
	singular         int   // windows left out because their flows are collinear
	idle             []int // by level: windows in which it had no flow

	// Over the windows that least squares can solve:
	ridgeSum   float64   // of all betas at the penalty
	olsBetas   []float64 // by level, summed
	olsWindows int
}

func (r *regression) survey(ridge float64) survey {
	s := survey{idle: make([]int, r.columns()), olsBetas: make([]float64, r.columns())}
	r.eachWindow(func(pieces []piece) {
		if !r.system.solve(ridge, r.betas) {
			s.singular++
			return
		}
		s.windows++
		for _, p := range pieces {
			s.buckets += p.to - p.from
		}
		for level := range s.idle {
			if r.system.constant(level) {
				s.idle[level]++
			}
		}
		if sum := floats.Sum(r.betas); r.system.solve(0, r.betas) {
			s.ridgeSum += sum
			s.olsWindows++
			floats.Add(s.olsBetas, r.betas)
		}
	})
	return s
}

// leastSquares returns the impact decay that the betas would give with no penalty.
func (s survey) leastSquares(distancesTicks []float64) decay {
	means := floats.ScaleTo(make([]float64, len(s.olsBetas)), 1/float64(s.olsWindows), s.olsBetas)
	return fitImpact(distancesTicks, means)
}

// sandwichErrors returns the standard errors of the mean betas from each window's own residuals (White's estimator,
// with the HC1 correction). It serves when there are too few blocks to resample.
func (r *regression) sandwichErrors(ridge float64) []float64 {
	p, windows := r.columns(), 0.0
	variances := make([]float64, p)
	influence := make([]float64, p)
	r.eachWindow(func(pieces []piece) {
		if !r.system.solve(ridge, r.betas) {
			return
		}
		windows++
		means, rows := r.system.means, 0.0
		intercept := means[p] - dot(r.betas, means)
		squares := make([]float64, p)
		for _, piece := range pieces {
			r.load(piece.run)
			for row, residual := range r.residuals(r.betas) {
				for i := range influence {
					influence[i] = (r.column(i + 1)[row] - means[i]) * (residual - intercept)
				}
				r.system.divide(influence)
				floats.Mul(influence, influence)
				floats.Add(squares, influence)
				rows++
			}
		}
		floats.AddScaled(variances, rows/(rows-float64(p+1)), squares)
	})
	for i, variance := range variances {
		variances[i] = math.Sqrt(variance) / windows
	}
	return variances
}
