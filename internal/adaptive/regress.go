package adaptive

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mat"

	"passiveimpact/book"
	"passiveimpact/internal/rehearse"
	"passiveimpact/replay"
)

// sample is what the frames of a market show, each as its policy would see it.
type sample struct {
	*rehearse.Market
	laterTicks []float64 // the real mid, once the market has settled
	driftTicks []float64
	regimes    [][2]uint8 // by side
	learns     func(frame int) bool
}

// moments are the sums behind a weighted regression.
type moments struct {
	xx [features][features]float64
	xy [features]float64
}

func (m *moments) add(x *[features]float64, y, weight float64) {
	for i, xi := range x {
		if xi == 0 {
			continue
		}
		xi *= weight
		m.xy[i] += float64(xi * y)
		row := &m.xx[i]
		for j := range i + 1 {
			row[j] += float64(xi * x[j])
		}
	}
}

func (m *moments) merge(other *moments, sign float64) {
	for i := range features {
		m.xy[i] += sign * other.xy[i]
		for j := range i + 1 {
			m.xx[i][j] += sign * other.xx[i][j]
		}
	}
}

// solve returns the weights under a ridge penalty.
func (m *moments) solve(penalty float64) (weights [features]float64) {
	gram := mat.NewSymDense(features, nil)
	for i := range features {
		for j := range i {
			gram.SetSym(i, j, m.xx[i][j])
		}
		gram.SetSym(i, i, m.xx[i][i]+penalty)
	}
	var factors mat.Cholesky
	if factors.Factorize(gram) {
		factors.SolveVecTo(mat.NewVecDense(features, weights[:]), mat.NewVecDense(features, m.xy[:]))
	}
	return weights
}

// explains returns the sums of a forecast times the outcome, and times itself.
func (m *moments) explains(weights *[features]float64) (withOutcome, withItself float64) {
	for i, w := range weights {
		withOutcome += float64(w * m.xy[i])
		withItself += float64(w * w * m.xx[i][i])
		for j := range i {
			withItself += float64(2 * w * weights[j] * m.xx[i][j])
		}
	}
	return withOutcome, withItself
}

// fitSignal regresses the mid's later move on what is seen.
func fitSignal(m *rehearse.Market, learns func(frame int) bool) (*Signal, *sample) {
	const folds = 8
	s := &Signal{TouchSize: m.TouchSize, SpreadTicks: m.SpreadTicks}
	d := &sample{Market: m, learns: learns, laterTicks: make([]float64, m.Own), driftTicks: make([]float64, m.Own)}
	var byFold [folds]moments
	var view replay.MarketView
	later := 0
	for n := range m.Own {
		f := &m.Frames[n]
		later = m.Later(n, int(f.Steps)+m.Settling, later)
		d.laterTicks[n] = m.Frames[later].MidTicks()
		if learns(n) {
			m.Frames[f.Seen].View(&view, 1)
			x := s.describe(&view)
			byFold[n*folds/m.Own].add(&x, d.laterTicks[n]-f.MidTicks(), 1)
		}
	}
	s.Weights = shrunkWeights(byFold[:], m)
	for n := range m.Own {
		m.Frames[m.Frames[n].Seen].View(&view, 1)
		d.driftTicks[n] = s.drift(&view)
	}
	s.cutClasses(d)
	d.regimes = make([][2]uint8, m.Own)
	for n := range d.regimes {
		spreadTicks := m.Frames[m.Frames[n].Seen].SpreadTicks()
		d.regimes[n][book.Buy] = uint8(s.regime(spreadTicks, -d.driftTicks[n]))
		d.regimes[n][book.Sell] = uint8(s.regime(spreadTicks, d.driftTicks[n]))
	}
	return s, d
}

// shrunkWeights believes a fit only as far as it holds on stretches that it has not seen. Its forecast there is
// regressed on again, and the weights are scaled by that slope less its standard error. So noise gives no signal.
func shrunkWeights(folds []moments, m *rehearse.Market) [features]float64 {
	var all moments
	for n := range folds {
		all.merge(&folds[n], 1)
	}
	// The frames within one settling time share their outcome, and count as one. Its variance is about a squared
	// spread, and a weight is believed to be a fifth of one.
	const noiseOverBelief = 25
	sharing := max(1, float64(m.Settling)*float64(m.Own)/float64(m.Frames[m.Own-1].At+1)/3)
	penalty := noiseOverBelief * sharing
	var outcome, itself, squares float64
	var each [][2]float64
	for n := range folds {
		rest := all
		rest.merge(&folds[n], -1)
		weights := rest.solve(penalty)
		withOutcome, withItself := folds[n].explains(&weights)
		each = append(each, [2]float64{withOutcome, withItself})
		outcome += withOutcome
		itself += withItself
	}
	if !(outcome > 0) {
		return [features]float64{}
	}
	// The slope's relative variance is squares / outcome^2, by the folds' own misses.
	slope := outcome / itself
	for _, fold := range each {
		miss := fold[0] - float64(slope*fold[1])
		squares += float64(miss * miss)
	}
	// James and Stein's factor: all of a slope that is sure, and none of one within two standard errors of 0.
	trust := min(slope, 1) * max(0, 1-4*squares/(outcome*outcome)) // slope * (1 - (2 / t)^2)
	weights := all.solve(penalty)
	for n := range weights {
		weights[n] *= trust
	}
	return weights
}

// cutClasses makes up to three classes of spread, none with under a twentieth of the frames, and classes of drift
// that are finer in the tails, where it pays to act.
func (s *Signal) cutClasses(d *sample) {
	const samples = 8000
	type seen struct {
		spreadTicks int64
		driftTicks  float64
	}
	var all []seen
	for n := 0; n < d.Own; n += 1 + d.Own/samples {
		all = append(all, seen{d.Frames[d.Frames[n].Seen].SpreadTicks(), math.Abs(d.driftTicks[n])})
	}
	sort.SliceStable(all, func(a, b int) bool { return all[a].spreadTicks < all[b].spreadTicks })
	starts := []int{0}
	for _, classesLeft := range []int{3, 2} {
		// A class ends after the spread that holds its equal part of the rest, since spreads are whole ticks.
		from := starts[len(starts)-1]
		wanted := all[from+(len(all)-from)/classesLeft].spreadTicks
		next := sort.Search(len(all), func(n int) bool { return all[n].spreadTicks > wanted })
		if len(all)-next < max(len(all)/20, 1) {
			break
		}
		starts = append(starts, next)
	}
	for class, from := range starts {
		to := append(starts, len(all))[class+1]
		var sizes []float64
		for _, one := range all[from:to] {
			sizes = append(sizes, one.driftTicks)
		}
		slices.Sort(sizes)
		c := SpreadClass{FromTicks: all[from].spreadTicks, DriftEdges: []float64{}}
		for _, share := range []float64{0.3, 0.7, 0.92} {
			if s.Weights != [features]float64{} {
				edge := sizes[int(share*float64(len(sizes)))]
				c.DriftEdges = append(c.DriftEdges, -edge, edge)
			}
		}
		slices.Sort(c.DriftEdges)
		s.Spreads = append(s.Spreads, c)
	}
}
