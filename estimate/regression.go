package estimate

import (
	"time"

	"gonum.org/v1/gonum/floats"

	"passiveimpact/book"
)

// regression is the MLOFI regression of an instrument's days, reduced to moments.
//
// Any set of its pieces gives betas through terms that add. With a regression window, a piece is a window,
// and its terms are 1 and its own betas. Over all days, a piece is a half hour, and its terms are its moments.
type regression struct {
	design
	pooled bool          // one regression over all days
	period time.Duration // of a piece
	pieces [][]piece     // by day
	scores []heldOut     // by day; unused when pooled
	system *system
	cv     *crossValidator
	betas  []float64 // scratch
}

type piece struct {
	run
	moments moments
}

// newRegression reduces days to pieces. With no ridges it skips the cross-validation.
func newRegression(days []*book.Day, d design, window time.Duration, ridges []float64) *regression {
	r := &regression{
		design: d, pooled: window == AllDays, period: window,
		system: newSystem(d.columns()), betas: make([]float64, d.columns()),
	}
	if ridges != nil {
		r.cv = newCrossValidator(d.columns(), ridges)
	}
	if r.pooled {
		r.period = book.BlockLength
	}
	for _, day := range days {
		pieces, score := r.reduce(day)
		r.pieces = append(r.pieces, pieces)
		r.scores = append(r.scores, score)
	}
	return r
}

func (r *regression) reduce(day *book.Day) (pieces []piece, score heldOut) {
	scored := r.cv != nil && !r.pooled
	if scored {
		score = r.cv.newScore()
	}
	for _, run := range runsOf(day, r.period) {
		if !r.pooled && run.to-run.from < r.minRows() {
			continue
		}
		m := newMoments(r.columns())
		if scored {
			r.addByFold(m, run)
		} else {
			r.add(m, run)
		}
		if r.pooled || r.usable(m) {
			pieces = append(pieces, piece{run, m})
			if scored {
				r.cv.score(&score)
			}
		}
	}
	return pieces, score
}

// addByFold adds a window to m, and leaves its folds in the cross-validator.
func (r *regression) addByFold(m moments, window run) {
	r.load(window)
	for f, fold := range r.cv.folds {
		clear(fold)
		r.accumulate(fold, f*r.rows/folds, (f+1)*r.rows/folds)
		floats.Add(m, fold)
	}
}

// usable reports whether m has enough buckets and some flow. If so, it is left centred in r.system.
func (r *regression) usable(m moments) bool {
	if m.rows() < float64(r.minRows()) {
		return false
	}
	r.system.centre(m)
	return r.system.trace > 0
}

// choose returns the penalty with the least held-out error on the days from up to to, and the held-out
// RMSE in ticks of all levels at that penalty and of the first level alone.
func (r *regression) choose(from, to int) (ridge, allLevels, oneLevel float64) {
	score := r.cv.newScore()
	if !r.pooled {
		for _, day := range r.scores[from:to] {
			score.add(day)
		}
	} else if r.foldDays(r.pieces[from:to]) {
		r.cv.score(&score)
	}
	best := floats.MinIdx(score.byRidge)
	return r.cv.ridges[best], score.rmseTicks(score.byRidge[best]), score.rmseTicks(score.oneLevel)
}

// foldDays sets the cross-validator's folds to the fifths of the days' rows.
// Only pieces that a fold's edge cuts are read again.
func (r *regression) foldDays(days [][]piece) bool {
	rows := 0
	for _, pieces := range days {
		for _, p := range pieces {
			rows += p.to - p.from
		}
	}
	for _, fold := range r.cv.folds {
		clear(fold)
	}
	passed := 0
	for _, pieces := range days {
		for _, p := range pieces {
			for f, fold := range r.cv.folds {
				part := p.run
				part.from = max(p.from, p.from+f*rows/folds-passed)
				part.to = min(p.to, p.from+(f+1)*rows/folds-passed)
				if part == p.run {
					floats.Add(fold, p.moments)
				} else if part.from < part.to {
					r.add(fold, part)
				}
			}
			passed += p.to - p.from
		}
	}
	return rows >= r.minRows()
}

// termCount returns the length of the terms. The first is positive if any piece was added.
func (r *regression) termCount() int {
	if r.pooled {
		return momentCount(r.columns())
	}
	return 1 + r.columns()
}

// addTerms adds a piece's terms. A window that is singular at this penalty adds nothing.
func (r *regression) addTerms(terms []float64, p piece, ridge float64) {
	if r.pooled {
		floats.Add(terms, p.moments)
		return
	}
	r.system.centre(p.moments)
	if r.system.solve(ridge, r.betas) {
		terms[0]++
		floats.Add(terms[1:], r.betas)
	}
}

// terms returns the summed terms of the days from up to to.
func (r *regression) terms(from, to int, ridge float64) []float64 {
	terms := make([]float64, r.termCount())
	for _, pieces := range r.pieces[from:to] {
		for _, p := range pieces {
			r.addTerms(terms, p, ridge)
		}
	}
	return terms
}

// streamTerms returns the summed terms of days that r does not hold, without keeping their moments.
func (r *regression) streamTerms(days []*book.Day, ridge float64) []float64 {
	terms := make([]float64, r.termCount())
	for _, day := range days {
		pieces, _ := r.reduce(day)
		for _, p := range pieces {
			r.addTerms(terms, p, ridge)
		}
	}
	return terms
}

// solve sets betas from summed terms, or to unknown if they hold no regression.
func (r *regression) solve(terms []float64, ridge float64, betas []float64) bool {
	switch {
	case !r.pooled && terms[0] > 0:
		floats.ScaleTo(betas, 1/terms[0], terms[1:])
	case r.pooled && r.usable(terms) && r.system.solve(ridge, betas):
	default:
		fillUnknown(betas)
		return false
	}
	return true
}

func fillUnknown(values []float64) {
	for i := range values {
		values[i] = unknown
	}
}
