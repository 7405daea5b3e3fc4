package estimate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"passiveimpact/book"
	"passiveimpact/params"
)

// sums holds all that the estimates need from a stretch of data. The sums of separate stretches add,
// so a day, a month, a training set and a bootstrap replicate all cost one addition for each block.
// After the fixed fields come the level gaps, the fill curve and the regression's terms.
type sums []float64

const (
	bookNs = iota
	spreadTickNs
	bucketCount
	squaredTicks // of the buckets' mid changes
	fixedFields
)

func (s sums) empty() bool { return s[bookNs] == 0 && s[bucketCount] == 0 }

// The parameters, in the order of point.
const (
	spread = iota
	sigma
	lambda
	fillDecay
	xi
	ell
	eta
	rateDecay
	parameterCount
)

var parameterNames = [parameterCount]string{"spread", "sigma", "lambda", "k", "xi", "ell", "eta", "m"}

// isScale reports whether a parameter is positive by construction, and so varies by factors.
func isScale(parameter int) bool {
	return parameter != fillDecay && parameter != ell && parameter != rateDecay
}

// point is one estimate of every parameter.
type point [parameterCount]float64

func (p point) estimates() params.Estimates {
	return params.Estimates{
		Spread: known(p[spread]), Sigma: known(p[sigma]), Lambda: known(p[lambda]), K: known(p[fillDecay]),
		Xi: known(p[xi]), Ell: known(p[ell]), Eta: known(p[eta]), M: known(p[rateDecay]),
	}
}

func pointOf(e params.Estimates) (p point) {
	for i, value := range [...]*float64{e.Spread, e.Sigma, e.Lambda, e.K, e.Xi, e.Ell, e.Eta, e.M} {
		p[i] = unknown
		if value != nil {
			p[i] = *value
		}
	}
	return p
}

// An estimator turns sums into a point.
type estimator struct {
	settings      Settings
	levels, bins  int
	step          int // see curve
	bucketSeconds float64
	regression    *regression // nil with published betas
	ridge         float64
	stretches     map[int]float64 // by the number of blocks

	// The last estimate's workings.
	distancesTicks, betas []float64
	fill, impact          decay
}

func (e *estimator) curveAt() int { return fixedFields + 2*(e.levels-1) }
func (e *estimator) termsAt() int { return e.curveAt() + 3*e.bins }

func (e *estimator) curve(s sums) curve {
	s = s[e.curveAt():]
	return curve{s[:e.bins], s[e.bins:][:e.bins], s[2*e.bins:][:e.bins], e.step}
}

func (e *estimator) newSums() sums {
	if e.regression == nil {
		return make(sums, e.termsAt())
	}
	return make(sums, e.termsAt()+e.regression.termCount())
}

func (e *estimator) total(parts []sums) sums {
	total := e.newSums()
	for _, part := range parts {
		floats.Add(total, part)
	}
	return total
}

// halfHours returns the sums of each half hour of a day, which is the index-th that r was built from.
func (e *estimator) halfHours(day *book.Day, r *regression, index int) []sums {
	halfHours := make([]sums, len(day.Blocks))
	for b, block := range day.Blocks {
		s := e.newSums()
		s[bookNs] = float64(block.BookNs)
		s[spreadTickNs] = block.SpreadTickNs
		for d, gap := range block.Gaps[:e.levels-1] {
			s[fixedFields+2*d] = gap.TickNs
			s[fixedFields+2*d+1] = float64(gap.OccupiedNs)
		}
		c := e.curve(s)
		for _, bin := range block.Bins {
			if i := int(bin.HalfTicks)/e.step - 1; 0 <= i && i < e.bins {
				c.fills[i] += float64(bin.Fills)
				c.volume[i] += bin.Volume
				c.exposureSeconds[i] += bin.ExposureSeconds
			}
		}
		halfHours[b] = s
	}
	for _, run := range runsOf(day, book.BlockLength) {
		s := halfHours[run.block]
		s[bucketCount] = float64(run.to - run.from)
		for _, change := range day.Buckets.MidChangeHalfTicks[run.from:run.to] {
			s[squaredTicks] += float64(change) * float64(change) / 4
		}
	}
	if r != nil {
		for _, p := range r.pieces[index] {
			r.addTerms(halfHours[p.block][e.termsAt():], p, e.ridge)
		}
	}
	return halfHours
}

func (e *estimator) estimate(s sums) (p point) {
	p[spread] = s[spreadTickNs] / s[bookNs]
	p[sigma] = math.Sqrt(s[squaredTicks] / s[bucketCount] / e.bucketSeconds)

	e.distancesTicks[0] = p[spread] / 2
	for d := range e.levels - 1 {
		e.distancesTicks[d+1] = e.distancesTicks[d] + s[fixedFields+2*d]/s[fixedFields+2*d+1]
	}
	if e.regression != nil {
		e.regression.solve(s[e.termsAt():], e.ridge, e.betas)
	}
	e.fill = e.curve(s).fit(e.settings.Fit, e.settings.MinFills)
	e.impact = fitImpact(e.distancesTicks, e.betas)

	p[lambda] = e.fill.scale
	p[fillDecay] = e.fill.rate
	p[xi] = e.impact.scale
	p[ell] = e.impact.rate
	p[eta] = p[xi] * p[lambda]
	p[rateDecay] = p[fillDecay] + p[ell]
	return p
}
