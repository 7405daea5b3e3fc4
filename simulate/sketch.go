package simulate

import (
	"math"
	"slices"
)

const (
	sketchBins    = 8192
	histogramBins = 48
)

// A sketch holds a distribution in a fixed number of bins, whose width is the least power of two that
// spans the values. It comes out the same in whatever order they are added.
type sketch struct {
	bins      []bin
	perUnit   float64 // bins per unit of the values
	first     float64 // the number of bins[0], counted from the value 0
	low, high float64
	n, atHigh int64 // atHigh keeps a mass at the top exact, such as that of trading times at the horizon
}

type bin struct {
	n         int64
	low, high float64
}

func (b *bin) merge(other bin) {
	if b.n == 0 {
		*b = other
		return
	}
	b.n += other.n
	b.low = min(b.low, other.low)
	b.high = max(b.high, other.high)
}

func (s *sketch) add(values []float64) {
	for _, v := range values {
		if !(v >= s.low && v <= s.high) || s.n == 0 {
			if math.IsNaN(v) || math.IsInf(v, 0) {
				continue
			}
			s.widen(v, v)
		}
		if v == s.high {
			s.atHigh++
		}
		s.n++
		s.put(bin{1, v, v})
	}
}

func (s *sketch) put(b bin) { s.bins[int(math.Floor(b.low*s.perUnit)-s.first)].merge(b) }

func (s *sketch) merge(other *sketch) {
	if other.n == 0 {
		return
	}
	s.widen(other.low, other.high)
	if other.high == s.high {
		s.atHigh += other.atHigh
	}
	s.n += other.n
	s.putAll(other.bins)
}

func (s *sketch) putAll(bins []bin) {
	for _, b := range bins {
		if b.n > 0 {
			s.put(b)
		}
	}
}

// widen makes room for values from low to high.
func (s *sketch) widen(low, high float64) {
	if s.n == 0 {
		s.low = low
		s.high = high
		s.perUnit = 0x1p200
	}
	if high > s.high {
		s.atHigh = 0
	}
	s.low = min(s.low, low)
	s.high = max(s.high, high)
	perUnit := s.perUnit
	for max(-s.low, s.high)*perUnit > 0x1p50 || math.Floor(s.high*perUnit)-math.Floor(s.low*perUnit) >= sketchBins {
		perUnit /= 2
	}
	from := math.Floor(s.low * perUnit)
	to := math.Floor(s.high * perUnit)
	if s.n > 0 && perUnit == s.perUnit && from >= s.first && to < s.first+sketchBins {
		return
	}
	old := s.bins
	s.bins = make([]bin, sketchBins)
	s.perUnit = perUnit
	s.first = from - math.Floor((sketchBins-1-(to-from))/2)
	s.putAll(old)
}

// quantile returns the least value that the given share of the values does not exceed.
func (s *sketch) quantile(share float64) float64 {
	rank := max(1, int64(math.Ceil(share*float64(s.n))))
	if rank > s.n-s.atHigh {
		return s.high
	}
	for _, b := range s.bins {
		if rank <= b.n {
			return b.low + (b.high-b.low)*float64(rank-1)/float64(max(1, b.n-1))
		}
		rank -= b.n
	}
	return s.high
}

// histogram covers all but the outer thousandths. Bins of whole numbers are centred on them.
func (s *sketch) histogram(whole bool) *Histogram {
	low := s.quantile(0.0005)
	high := s.quantile(0.9995)
	count := histogramBins
	width := (high - low) / histogramBins
	switch {
	case whole:
		low = math.Floor(low) - 0.5
		high = math.Ceil(high) + 0.5
		width = math.Ceil((high - low) / histogramBins)
		count = int(math.Ceil((high - low) / width))
	case width <= 1e-12*math.Abs(low):
		count = 1
		width = max(0.01*math.Abs(low), 1e-9)
		low -= width / 2
	}
	h := &Histogram{Counts: make([]int64, count)}
	for i := range count + 1 {
		h.Edges = append(h.Edges, low+float64(i)*width)
	}
	for _, b := range s.bins {
		if b.n > 0 {
			i, _ := slices.BinarySearch(h.Edges[1:count], (b.low+b.high)/2)
			h.Counts[i] += b.n
		}
	}
	return h
}

// sketches holds the distribution of each metric.
type sketches [objective + 1]sketch

func (s *sketches) add(out *outcomes) {
	for metric := range s {
		s[metric].add(out[metric])
	}
}

func (s *sketches) merge(other *sketches) {
	for metric := range s {
		s[metric].merge(&other[metric])
	}
}

func (s *sketches) metrics(total *sums, u utility) Metrics[Metric] {
	return newMetrics(func(metric int) Metric {
		deviation := finite(math.Sqrt(total[metric].variance()))
		m := Metric{Estimate: u.estimate(total, metric), Paths: s[metric].n, Deviation: deviation}
		if m.Paths > 0 {
			m.Quantiles = new(newQuantiles(s[metric].quantile))
			m.Histogram = s[metric].histogram(metric == finalInventory)
		}
		return m
	})
}
