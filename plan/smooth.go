package plan

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"passiveimpact/book"
)

// What is believed of the kept curves before any fill is seen, in spreads.
const (
	// levelBelief is how far what a fill keeps after one second may differ between distant depths.
	levelBelief = 0.5
	// driftBelief is how far the mid may go on moving against a fill, on average, from one lag to the next.
	driftBelief = 0.25
	// ownShare is the part of either variance that a way of resting shares with no neighbour.
	ownShare = 0.02
	// sharedNoise is how much of their noise two probes share, since a deep fill mostly fills the nearer ones too.
	sharedNoise = 0.8
	// leastDoubt keeps a plan from flitting between the touch and a depth that is nearly always the same price.
	leastDoubt = 0.01
)

// smoothKept replaces each kept figure by its mean given all the depths, so that a plan does not chase a lucky one.
// What is kept after a second is drawn towards its neighbours. The later drifts of the mid, which are far noisier,
// are drawn towards theirs and towards none. This is Gaussian process regression on the depth.
func (m *market) smoothKept() {
	count := len(m.quotes)
	smoothed := make([][book.KeptLags]float64, count)
	doubts := mat.NewSymDense(count, nil)
	for lag := range book.KeptLags {
		values := make([]float64, count)
		for n, q := range m.quotes {
			values[n] = q.keptTicks[lag]
		}
		belief := levelBelief
		if lag > 0 {
			belief = driftBelief
			for n, q := range m.quotes {
				values[n] -= q.keptTicks[lag-1]
			}
		}
		means, covariance := m.regress(values, belief*m.spreadTicks, m.noiseAt(lag), lag == 0)
		doubts.AddSym(doubts, covariance)
		for n, mean := range means {
			for later := lag; later < book.KeptLags; later++ {
				smoothed[n][later] += mean
			}
		}
	}
	for n := range m.quotes {
		q := &m.quotes[n]
		q.keptTicks = smoothed[n]
		q.keptError = max(q.keptError, math.Sqrt(max(0, doubts.At(n, n))))
		q.doubtTicks = math.Sqrt(max(0, doubts.At(n, n)+doubts.At(0, 0)-2*doubts.At(n, 0)))
		if n > 0 {
			q.doubtTicks = max(q.doubtTicks, leastDoubt*m.spreadTicks)
		}
	}
}

// noiseAt returns the variance of what one fill keeps at the first lag, or of its change from the lag before.
func (m *market) noiseAt(lag int) float64 {
	const least = 1e-6 // in squared spreads; it keeps the algebra sound where the mid never moved
	after := book.KeptAfter()
	if lag == 0 {
		return m.sigma*m.sigma*after[0].Seconds() + m.spreadTicks*m.spreadTicks/4
	}
	return max(m.sigma*m.sigma*(after[lag]-after[lag-1]).Seconds(), least*m.spreadTicks*m.spreadTicks)
}

// regress returns the posterior of a curve over the quotes, given one noisy value at each. With K the prior
// covariance and N that of the noise, its mean is K (K+N)^-1 y and its covariance K - K (K+N)^-1 K.
// noise is the variance of one fill's value. With freeLevel the curve's level is left to the data.
func (m *market) regress(values []float64, beliefTicks, noise float64, freeLevel bool) ([]float64, *mat.SymDense) {
	const (
		vagueLevel = 100  // times the prior variance
		noFills    = 1e-9 // a probe with none says nothing
	)
	count := len(values)
	prior := mat.NewSymDense(count, nil)
	total := mat.NewSymDense(count, nil)
	for i, a := range m.quotes {
		for j, b := range m.quotes[:i+1] {
			apart := math.Log((m.spreadTicks + a.distanceTicks) / (m.spreadTicks + b.distanceTicks))
			alike := (1 - ownShare) * math.Exp(-apart*apart/2)
			shared := sharedNoise
			if i == j {
				alike = 1
				shared = 1
			}
			if freeLevel {
				alike += vagueLevel
			}
			prior.SetSym(i, j, beliefTicks*beliefTicks*alike)
			total.SetSym(i, j, prior.At(i, j)+shared*noise/max(a.fills, b.fills, noFills))
		}
	}
	var factors mat.Cholesky
	factors.Factorize(total)
	var gain, explained mat.Dense
	// its only error is a warning of poor conditioning, as a probe with no fills gives
	_ = factors.SolveTo(&gain, prior)
	var means mat.VecDense
	means.MulVec(gain.T(), mat.NewVecDense(count, values))
	explained.Mul(prior, &gain)
	covariance := mat.NewSymDense(count, nil)
	for i := range count {
		for j := range i + 1 {
			covariance.SetSym(i, j, prior.At(i, j)-explained.At(i, j))
		}
	}
	return means.RawVector().Data, covariance
}
