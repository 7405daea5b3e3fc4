// Package estimate turns an instrument's day records into the parameters of Barzykin, Boyce, Neuman and Tuschmann,
// "Optimal Execution with Passive Market Impact", with intervals, out-of-sample tests and findings.
// It does no I/O.
package estimate

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/params"
)

// Fit estimates one instrument's parameters from its days, which may come in any order and are not changed.
// It returns an error only if the days cannot be pooled or lambda and k cannot be estimated; whatever else is
// missing is nil, with a finding. An error that wraps ErrTooLittleData is a *finding.Error, whose findings say
// what is wrong with the days. The cost is linear in the days, and calls may run concurrently.
func Fit(days []*book.Day, s Settings) (params.Instrument, error) {
	if err := s.Validate(); err != nil {
		return params.Instrument{}, err
	}
	days, err := inOrder(days, s)
	if errors.Is(err, ErrTooLittleData) {
		return params.Instrument{}, &finding.Error{Err: err}
	} else if err != nil {
		return params.Instrument{}, err
	}
	f := fitterInRange(days, s)
	if err := checkSpan(days); err != nil {
		f.warnOfData()
		return params.Instrument{}, &finding.Error{Err: err, Findings: f.result.Findings}
	}
	f.warnOfSample()
	f.warnOfNarrowRange()
	if err := f.fitPooled(); err != nil {
		f.warnOfData()
		return params.Instrument{}, f.explain(err)
	}
	finishSides := f.fitSides()
	f.result.Daily = f.daily()
	f.addIntervals()
	f.result.ByTimeOfDay = f.byTimeOfDay()
	f.result.ByMonth = f.byMonth()
	f.result.Validation = f.walkForward()
	finishSides()
	f.addMeanPrice()
	f.addProbes()
	f.addTapes()
	f.addOwnImpact()
	f.checkNewestDay()
	f.warnOfData()
	return f.result, nil
}

// explain gives a failure the findings so far. The error's own text names the most serious, which is often the true
// cause, for callers that print nothing else.
func (f *fitter) explain(err error) error {
	found := f.result.Findings
	if len(found) > 0 && found[0].Severity == finding.Serious && found[0].Code != tooFewFills {
		err = fmt.Errorf("%w; the likely cause is that %s", err, found[0].Message)
	}
	return &finding.Error{Err: err, Findings: found}
}

// A fitter holds an instrument's days, reduced to sums, and the result so far.
type fitter struct {
	estimator
	days       []*book.Day
	byHalfHour [][]sums // by day, then by half hour
	byDay      []sums
	result     params.Instrument
	groupDraws map[int][][]float64 // by the number of blocks, on which alone they depend

	// Set by addIntervals:
	partitions []partition
	weights    [][][]float64 // by partition, replicate and block
}

// fitterInRange chooses the fit range. It gives up the default for the automatic one if it holds nothing to fit.
func fitterInRange(days []*book.Day, s Settings) *fitter {
	if step := days[0].Step(); step > 1 && (s.AutoDistance || s.MaxDistanceTicks == defaultDistanceTicks) {
		s.MaxDistanceTicks = float64(defaultDistanceTicks * step) // the step follows the spread and the volatility
		return newFitter(days, s)
	}
	scaled := s.scaledTo(days)
	if s.AutoDistance {
		return newFitter(days, scaled)
	}
	f := newFitter(days, s)
	canWiden := s.MaxDistanceTicks == defaultDistanceTicks && scaled.MaxDistanceTicks > defaultDistanceTicks
	if !canWiden || !f.rangeIsNarrow() || f.curve(f.total(f.byDay)).fit(s.Fit, s.MinFills).ok() {
		return f
	}
	f = newFitter(days, scaled)
	f.noteWidenedRange()
	return f
}

func newFitter(days []*book.Day, s Settings) *fitter {
	first := days[0]
	levels := first.Levels
	for _, day := range days {
		levels = min(levels, day.Levels)
	}
	if len(s.Betas) > 0 {
		levels = min(levels, len(s.Betas))
	}
	f := &fitter{days: days, estimator: estimator{
		settings: s, levels: levels, bins: int(2*s.MaxDistanceTicks) / first.Step(), step: first.Step(),
		bucketSeconds:  first.Settings.Bucket.Seconds(),
		distancesTicks: make([]float64, levels), betas: make([]float64, levels), stretches: map[int]float64{},
	}}
	f.groupDraws = map[int][][]float64{}
	f.result = params.Instrument{
		Symbol: first.Symbol, Market: first.Market, Traits: first.MarketTraits(), Generated: first.Generated,
		Tick: first.Settings.Tick, Settings: s.describe(first.Settings, levels),
		Days: len(days), FirstDay: first.Date, LastDay: days[len(days)-1].Date,
		Bins: poolBins(days, s), Drift: []params.Drift{}, Warnings: []string{}, Findings: finding.List{},
	}
	if len(s.Betas) > 0 {
		copy(f.betas, s.Betas)
	} else {
		f.regression = newRegression(days, design{levels: levels}, s.RegressionWindow, candidates(s.Ridge, levels))
		ridge, allLevels, oneLevel := f.regression.choose(0, len(days))
		f.ridge = ridge
		f.result.Impact.RMSEAllLevels = known(allLevels)
		f.result.Impact.RMSEOneLevel = known(oneLevel)
	}
	for i, day := range days {
		halfHours := f.halfHours(day, f.regression, i)
		f.byHalfHour = append(f.byHalfHour, halfHours)
		f.byDay = append(f.byDay, f.total(halfHours))
	}
	return f
}

// fitPooled makes the headline estimates and their diagnostics.
func (f *fitter) fitPooled() error {
	total, r := f.total(f.byDay), &f.result
	c := f.curve(total)
	r.Estimates = f.estimate(total).estimates()
	if !f.fill.ok() {
		return f.missingFills(c)
	}
	loglinear := c.fit(Loglinear, f.settings.MinFills)
	poisson := c.poisson()
	poisson.r2 = c.devianceExplained(poisson)
	r.Loglinear = loglinear.fillFit()
	r.Poisson = poisson.fillFit()
	for b := range r.Bins {
		i := int(2*r.Bins[b].DistanceTicks)/f.step - 1
		r.Bins[b].Used = 0 <= i && i < f.bins && c.uses(i, f.settings.Fit, f.settings.MinFills)
	}
	f.warnOfFills(c, loglinear, poisson)

	r.Impact.R2 = known(f.impact.r2)
	r.Impact.Levels = f.impact.points
	for level, beta := range f.betas {
		r.Levels = append(r.Levels, params.Level{
			Level: level + 1, DistanceTicks: known(f.distancesTicks[level]), Beta: f.knownBeta(beta),
		})
	}
	if f.regression == nil {
		f.warnOfPublishedBetas()
		return nil
	}
	s := f.regression.survey(f.ridge)
	r.Impact.Windows = s.windows
	r.Impact.Buckets = s.buckets
	if s.windows > 0 {
		ols := s.leastSquares(f.distancesTicks)
		r.Ridge = known(f.ridge)
		r.Impact.LeastSquaresXi = known(ols.scale)
		r.Impact.LeastSquaresEll = known(ols.rate)
	} else {
		r.Impact = params.ImpactFit{}
	}
	f.warnOfRegression(s, total[bucketCount])
	return nil
}

// knownBeta hides a regressed beta of exactly 0, which means that the level had no flow or that the mid never moved.
func (f *fitter) knownBeta(beta float64) *float64 {
	if beta == 0 && f.regression != nil {
		return nil
	}
	return known(beta)
}

// missingFills says why the chosen fill fit has no answer, and what would give it one.
func (f *fitter) missingFills(c curve) error {
	s := f.settings
	found := fmt.Sprintf("within --max-distance %g", s.MaxDistanceTicks)
	switch fills := floats.Sum(c.fills); {
	case floats.Sum(c.exposureSeconds) == 0:
		return fmt.Errorf("%w: no order rested %s: raise it, or check --tick and --window", ErrTooLittleData, found)
	case fills == 0:
		return fmt.Errorf("%w: no order was filled %s: add days, widen --window or raise --max-distance",
			ErrTooLittleData, found)
	case s.Fit == Poisson || !c.poisson().ok():
		return fmt.Errorf("%w: k needs fills at two distances from the mid, and the %.0f %s are all at one: "+
			"add days or widen --window", ErrTooLittleData, fills, found)
	default:
		f.advise(tooFewFills, finding.Serious, []string{"--fit=poisson"},
			"the bins are too thin for the loglinear fit; the Poisson fit can use them all")
		return fmt.Errorf("%w: the loglinear fit needs two distance bins with at least %d fills, "+
			"and the %.0f fills %s "+
			"make %d: add days, lower --min-fills or use --fit poisson",
			ErrTooLittleData, s.MinFills, fills, found, f.fill.points)
	}
}

// fitSides fits each side's own fills, and its own columns of one regression on both sides' flows, at the
// instrument's penalty. That regression is half the work of a long fit, so it runs beside the rest until finish.
func (f *fitter) fitSides() (finish func()) {
	betas := make([]float64, 2*f.levels)
	distancesTicks := slices.Clone(f.distancesTicks)
	fillUnknown(betas)
	var regressed sync.WaitGroup
	if f.result.Ridge != nil {
		r := newRegression(nil, design{levels: f.levels, bySide: true}, f.settings.RegressionWindow, nil)
		regressed.Go(func() { r.solve(r.streamTerms(f.days, f.ridge), f.ridge, betas) })
	}
	return func() {
		regressed.Wait()
		f.setSides(distancesTicks, betas)
	}
}

func (f *fitter) setSides(distancesTicks, betas []float64) {
	for side, fit := range []*params.Side{book.Buy: &f.result.Sides.Buy, book.Sell: &f.result.Sides.Sell} {
		own := betas[side*f.levels:][:f.levels]
		fill := sideCurve(f.result.Bins, book.Side(side), f.bins, f.step).fit(f.settings.Fit, f.settings.MinFills)
		impact := fitImpact(distancesTicks, own)
		*fit = params.Side{
			Lambda: known(fill.scale), K: known(fill.rate), Xi: known(impact.scale), Ell: known(impact.rate),
		}
		for len(own) > 0 && f.knownBeta(own[len(own)-1]) == nil {
			own = own[:len(own)-1]
		}
		fit.Betas = append([]float64{}, own...)
	}
}
