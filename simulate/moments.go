package simulate

import (
	"math"
	"slices"
)

const normal975 = 1.959963984540054

// moments summarise the numbers of a sample that are not NaN.
type moments struct {
	n, mean, squares float64 // squares sums the squared distances from the mean
}

func momentsOf(values []float64) (m moments) {
	for _, v := range values {
		if !math.IsNaN(v) {
			m.n++
			m.mean += v
		}
	}
	m.mean /= max(1, m.n)
	for _, v := range values {
		if !math.IsNaN(v) {
			m.squares += (v - m.mean) * (v - m.mean)
		}
	}
	return m
}

func (m *moments) merge(other moments) {
	if other.n == 0 {
		return
	}
	n, gap := m.n+other.n, other.mean-m.mean
	m.squares += other.squares + gap*gap*m.n*other.n/n
	m.mean += gap * (other.n / n)
	m.n = n
}

// variance is NaN for fewer than two numbers.
func (m moments) variance() float64 {
	if m.n < 2 {
		return math.NaN()
	}
	return m.squares / (m.n - 1)
}

func (m moments) estimate() Estimate {
	if m.n == 0 {
		return Estimate{}
	}
	return newEstimate(m.mean, m.variance()/m.n)
}

func newEstimate(mean, variance float64) Estimate {
	margin := normal975 * math.Sqrt(max(0, variance))
	return Estimate{finite(mean), finite(mean - margin), finite(mean + margin)}
}

func finite(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return &v
}

// sums are the moments of every column.
type sums [columns]moments

func sumsOf(out *outcomes) (s sums) {
	for column, values := range out {
		s[column] = momentsOf(values)
	}
	return s
}

func (s *sums) merge(other sums) {
	for column := range s {
		s[column].merge(other[column])
	}
}

// A utility is CARA utility, measured from a wealth near the worst so that it neither overflows nor rounds away.
// With gamma = 0 the objective is simply averaged.
type utility struct{ gamma, origin float64 }

func newUtility(gamma float64, pilot *outcomes) utility {
	return utility{gamma, slices.Min(pilot[certain])}
}

// apply replaces the column certain by its utility.
func (u utility) apply(out *outcomes) {
	if u.gamma == 0 {
		return
	}
	for i, wealth := range out[certain] {
		out[certain][i] = -math.Expm1(-u.gamma*(wealth-u.origin)) / u.gamma
	}
}

// equivalent returns the wealth that has a mean utility, and its derivative.
func (u utility) equivalent(mean float64) (wealth, slope float64) {
	return u.origin - math.Log1p(-u.gamma*mean)/u.gamma, 1 / (1 - u.gamma*mean)
}

// estimate returns the mean of a metric, or the certainty equivalent that stands for it.
func (u utility) estimate(s *sums, metric int) Estimate {
	if metric != objective || u.gamma == 0 {
		return s[metric].estimate()
	}
	m := s[certain]
	wealth, slope := u.equivalent(m.mean)
	return newEstimate(wealth, slope*slope*m.variance()/m.n)
}

// effectivePaths is the number of equally weighted paths that would estimate the certainty equivalent as well.
func (u utility) effectivePaths(s *sums) float64 {
	m := s[certain]
	_, slope := u.equivalent(m.mean)
	return m.n / (1 + u.gamma*u.gamma*slope*slope*m.squares/m.n)
}
