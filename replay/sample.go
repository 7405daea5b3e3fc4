package replay

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// ResampledDays is the number of days from which intervals resample days. Under it they rest on the starts.
	ResampledDays = 10
	replicates    = 2000
	// quantileBits is the precision of a quantile, about 0.05%. Rounding to it bounds the values to be counted.
	quantileBits = 11
)

// sample collects one figure of many orders. The sides of a start are averaged before any interval is taken,
// since the day's drift then cancels.
type sample struct {
	counts     map[float64]int // of single orders, by rounded value
	start, day total
	days       []total // of the starts' means

	// Welford's running moments of the starts' means.
	starts, mean, squares float64
}

type total struct{ sum, count float64 }

func (t *total) add(other total) {
	t.sum += other.sum
	t.count += other.count
}

func (s *sample) add(value float64) {
	if s.counts == nil {
		s.counts = map[float64]int{}
	}
	fraction, exponent := math.Frexp(value)
	rounded := math.Ldexp(math.Round(math.Ldexp(fraction, quantileBits)), exponent-quantileBits)
	s.counts[rounded]++
	s.start.add(total{value, 1})
}

func (s *sample) endStart() {
	if s.start.count == 0 {
		return
	}
	value := s.start.sum / s.start.count
	s.start = total{}
	s.day.add(total{value, 1})
	s.starts++
	step := value - s.mean
	s.mean += step / s.starts
	s.squares += float64(step * (value - s.mean))
}

func (s *sample) endDay() {
	if s.day.count > 0 {
		s.days = append(s.days, s.day)
	}
	s.day = total{}
}

// estimate returns the mean, with Student's interval about it.
func (s *sample) estimate(seed uint64) Estimate {
	if s.starts < 2 {
		return Estimate{Mean: s.mean}
	}
	freedom := s.starts - 1
	variance := s.squares / freedom / s.starts
	if len(s.days) >= ResampledDays {
		freedom = float64(len(s.days) - 1)
		// A day's orders share its luck. Resampling n days understates the variance by (n - 1) / n.
		variance = s.resampledVariance(seed) * (freedom + 1) / freedom
	}
	margin := distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975) * math.Sqrt(variance)
	return Estimate{Mean: s.mean, Low: new(s.mean - margin), High: new(s.mean + margin)}
}

// resampledVariance returns the variance of the mean over samples of days drawn with replacement.
func (s *sample) resampledVariance(seed uint64) float64 {
	random := rand.New(rand.NewPCG(seed, 0))
	means := make([]float64, replicates)
	for n := range means {
		var drawn total
		for range s.days {
			drawn.add(s.days[random.IntN(len(s.days))])
		}
		means[n] = drawn.sum / drawn.count
	}
	return stat.Variance(means, nil)
}

func (s *sample) distribution(seed uint64) Distribution {
	values := slices.Sorted(maps.Keys(s.counts))
	weights := make([]float64, len(values))
	for n, value := range values {
		weights[n] = float64(s.counts[value])
	}
	quantile := func(share float64) float64 { return stat.Quantile(share, stat.Empirical, values, weights) }
	return Distribution{s.estimate(seed), QuantilesOf(quantile)}
}
