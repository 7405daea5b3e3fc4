package estimate

import "math"

const (
	// constantShare is the share of a column's sum of squares below which what centring leaves is rounding error.
	constantShare = 1e-12
	// collinearShare is the share of a column's variance below which what the others leave of it is rounding error.
	collinearShare = 1e-10
)

// system is the centred normal equations G beta = X'y of one regression, and scratch space to solve them.
// A fit solves tens of thousands of these tiny systems, where a general library's checks and allocations
// outweigh the arithmetic.
type system struct {
	columns int
	means   []float64 // of the columns, then of y
	gram    []float64 // G, columns by columns
	xy      []float64
	yy      float64
	trace   float64
	factor  []float64 // the Cholesky factor, with its diagonal inverted
}

func newSystem(columns int) *system {
	return &system{
		columns: columns, means: make([]float64, columns+1), xy: make([]float64, columns),
		gram: make([]float64, columns*columns), factor: make([]float64, columns*columns),
	}
}

// centre sets the system from moments, about their own means. A constant column becomes exactly 0.
func (s *system) centre(m moments) {
	for i := range s.means {
		s.means[i] = m.row(i + 1)[0] / m.rows()
	}
	s.centreAbout(m, s.means)
	p := s.columns
	if s.yy <= constantShare*m.row(p + 1)[p+1] {
		clear(s.xy)
	}
	s.trace = 0
	for i := range p {
		if s.gram[i*p+i] <= constantShare*m.row(i + 1)[i+1] {
			for j := range p {
				s.gram[i*p+j] = 0
				s.gram[j*p+i] = 0
			}
			s.xy[i] = 0
		}
		s.trace += s.gram[i*p+i]
	}
}

// centreAbout sets the sums of products about the given means, which may be another sample's.
func (s *system) centreAbout(m moments, means []float64) {
	p, n := s.columns, m.rows()
	for i := range p + 1 {
		row := m.row(i + 1)
		offset := row[0] - n*means[i]
		for j := range i + 1 {
			product := row[j+1] - means[i]*m[(j+1)*(j+2)/2] - means[j]*offset
			switch {
			case i < p:
				s.gram[i*p+j] = product
				s.gram[j*p+i] = product
			case j < p:
				s.xy[j] = product
			default:
				s.yy = product
			}
		}
	}
}

func (s *system) constant(column int) bool { return s.gram[column*s.columns+column] == 0 }

// solve sets betas from (G + ridge * trace(G) / columns * I) beta = X'y. It reports false if the columns are
// collinear and the penalty does not separate them. A constant column's beta is 0, as it is under any penalty.
func (s *system) solve(ridge float64, betas []float64) bool {
	p := s.columns
	penalty := ridge * s.trace / float64(p)
	for i := range p {
		row := s.factor[i*p:][:i+1]
		for j := range i {
			above := s.factor[j*p:][:j+1]
			row[j] = (s.gram[i*p+j] - dot(row[:j], above)) * above[j]
		}
		diagonal := s.gram[i*p+i] + penalty
		switch pivot := diagonal - dot(row[:i], row); {
		case s.constant(i):
			row[i] = 0
		case pivot > collinearShare*diagonal:
			row[i] = 1 / math.Sqrt(pivot)
		default:
			return false
		}
	}
	copy(betas, s.xy)
	s.divide(betas)
	return true
}

// divide replaces v with the penalised matrix's inverse times v, after solve.
func (s *system) divide(v []float64) {
	p := s.columns
	for i := range p {
		v[i] = (v[i] - dot(v[:i], s.factor[i*p:])) * s.factor[i*p+i]
	}
	for i := p - 1; i >= 0; i-- {
		v[i] *= s.factor[i*p+i]
		for j, f := range s.factor[i*p:][:i] {
			v[j] -= f * v[i]
		}
	}
}

// squaredError returns the sum of (y - X beta)² over the system's rows.
func (s *system) squaredError(betas []float64) float64 {
	sum := s.yy
	for i, beta := range betas {
		sum += beta * (dot(betas, s.gram[i*s.columns:]) - 2*s.xy[i])
	}
	return sum
}

// dot sums a[i]*b[i] over a.
func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}
