package estimate

import (
	"math"

	"passiveimpact/book"
)

// A day record holds no prices, but it shows their grid. If they move in steps of g ticks, then the mid moves by
// multiples of g half ticks, every order and trade lies a multiple of g half ticks from it, and neither the spread
// nor a gap between levels is under g ticks.
const (
	maxOffGridShare = 0.02 // of the mid's moves, and of the orders' exposure
	// sureSigns is the number of signs that rule out chance even for a step of two ticks: 2^-20 is one in a million.
	sureSigns = 20
)

// grid describes the steps in which the newest days' prices move.
type grid struct {
	stepTicks        int
	exact            bool // no sign of a price between the steps
	from             int  // the first day with this step
	earlierStepTicks int  // of the days before; 0 if there is no change
}

func (g grid) changes() bool { return g.earlierStepTicks != 0 }

// findGrid goes back from the newest day until the step changes. Days too thin to tell are judged together.
func findGrid(days []*book.Day) grid {
	if days[0].Step() > 1 {
		return grid{stepTicks: 1} // such bins show nothing of the grid
	}
	g := grid{exact: true}
	e := newGridEvidence()
	for i := len(days) - 1; i >= 0; i-- {
		e.add(days[i])
		step := e.stepTicks()
		// A sample that is thin as a whole still counts if chance is as unlikely, as it is with a large step.
		last := i == 0 && g.stepTicks == 0 && float64(e.signs())*math.Log2(float64(step)) >= sureSigns
		if step == 0 || step > 1 && e.signs() < sureSigns && !last {
			continue
		}
		if g.stepTicks != 0 && step != g.stepTicks {
			g.earlierStepTicks = step
			return g
		}
		g.stepTicks = step
		g.exact = g.exact && e.onGrid(step, 0)
		g.from = i
		e.reset()
	}
	g.stepTicks = max(g.stepTicks, 1)
	return g
}

// gridEvidence gathers what some days show of their grid.
type gridEvidence struct {
	moves          tally        // of the mid, over a bucket
	distances      tally        // of resting orders from the mid; with a feed of levels, of the touch
	trades         tally        // with a feed of levels: how far from the mid a bucket's trades reached
	seen           map[int]bool // the distances
	narrowestTicks float64      // the least mean spread or gap of a half hour
}

// A tally holds lengths in half ticks, each with a weight.
type tally struct {
	values []weighted
	total  float64
}

type weighted struct {
	halfTicks int
	weight    float64
}

func newGridEvidence() *gridEvidence {
	return &gridEvidence{seen: map[int]bool{}, narrowestTicks: math.Inf(1)}
}

// reset forgets the evidence, and keeps its memory.
func (e *gridEvidence) reset() {
	for _, t := range []*tally{&e.moves, &e.distances, &e.trades} {
		*t = tally{values: t.values[:0]}
	}
	clear(e.seen)
	e.narrowestTicks = math.Inf(1)
}

func (e *gridEvidence) add(day *book.Day) {
	for _, block := range day.Blocks {
		if block.BookNs > 0 {
			e.narrowestTicks = min(e.narrowestTicks, block.SpreadTickNs/float64(block.BookNs))
		}
		for _, gap := range block.Gaps {
			if gap.OccupiedNs > 0 {
				e.narrowestTicks = min(e.narrowestTicks, gap.TickNs/float64(gap.OccupiedNs))
			}
		}
	}
	if e.widestStepTicks() < 2 {
		return // as on most days, which need no closer look
	}
	for _, change := range day.Buckets.MidChangeHalfTicks {
		if change != 0 {
			e.moves.add(int(change), 1)
		}
	}
	if ofLevels(day) {
		e.addQuotes(day)
		return
	}
	e.addOrders(day)
}

// addOrders sums the half hours first, since they mostly have the same distances.
func (e *gridEvidence) addOrders(day *book.Day) {
	var nearSeconds [256]float64 // by distance
	for _, block := range day.Blocks {
		for _, bin := range block.Bins {
			if uint(bin.HalfTicks) < uint(len(nearSeconds)) {
				nearSeconds[bin.HalfTicks] += bin.ExposureSeconds
			} else {
				e.addDistance(int(bin.HalfTicks), bin.ExposureSeconds)
			}
		}
	}
	for halfTicks, seconds := range nearSeconds {
		e.addDistance(halfTicks, seconds)
	}
}

func (e *gridEvidence) addDistance(halfTicks int, weight float64) {
	if weight > 0 {
		e.distances.add(halfTicks, weight)
		e.seen[halfTicks] = true
	}
}

// addQuotes reads the grid off imaginary quotes, which stand at every tick from the touch outwards. So their number
// rises at each distance at which the touch stood, and their fills fall after each at which the trades stopped.
func (e *gridEvidence) addQuotes(day *book.Day) {
	const tick = 2 // in half ticks
	quotes := make([]int64, tick*day.ReachTicks+1)
	fills := make([]int64, len(quotes))
	for _, block := range day.Blocks {
		for _, bin := range block.Bins {
			if int(bin.HalfTicks) < len(quotes) {
				quotes[bin.HalfTicks] += bin.Quotes
				fills[bin.HalfTicks] += bin.Fills
			}
		}
	}
	for at := range quotes {
		touches := quotes[at]
		if at >= tick {
			touches -= quotes[at-tick]
		}
		e.addDistance(at, float64(touches))
		if at+tick < len(fills) && fills[at] > fills[at+tick] {
			e.trades.add(at, float64(fills[at]-fills[at+tick]))
		}
	}
}

// needsTrades reports whether the book alone tells too little. Trades come last, as some are done between prices.
func (e *gridEvidence) needsTrades() bool { return len(e.moves.values)+len(e.seen) < sureSigns }

// signs counts the values that could each have been off the grid.
func (e *gridEvidence) signs() int {
	signs := len(e.moves.values) + len(e.seen)
	if e.needsTrades() {
		signs += int(e.trades.total)
	}
	return signs
}

// widestStepTicks is the bound that the spread and the gaps set, with room for the few prices off the grid.
func (e *gridEvidence) widestStepTicks() int {
	const widest = 1e5
	return int(min(e.narrowestTicks*(1+maxOffGridShare), widest))
}

// stepTicks returns the largest step that the evidence allows, or 0 if there is none either way.
func (e *gridEvidence) stepTicks() int {
	widest := e.widestStepTicks()
	if widest >= 2 && e.signs() == 0 {
		return 0
	}
	for step := widest; step > 1; step-- {
		if e.onGrid(step, maxOffGridShare) {
			return step
		}
	}
	return 1
}

func (e *gridEvidence) onGrid(stepTicks int, offShare float64) bool {
	if !e.moves.multiplesOf(stepTicks, offShare) || !e.distances.multiplesOf(stepTicks, offShare) {
		return false
	}
	if e.needsTrades() && !e.trades.multiplesOf(stepTicks, offShare) {
		return false
	}
	// Only a change of the spread by an odd number of steps moves the mid by half a step. Without this test,
	// a constant spread, with which the mid moves by whole ticks, would pass for a grid of two.
	// Where the touch lies beyond the bins, the spread's changes are not known.
	unseen := len(e.seen) == 0 && stepTicks > 2
	return unseen || e.spreadChangesParity(stepTicks) || e.moves.multiplesOf(2*stepTicks, offShare)
}

// spreadChangesParity reports whether the spread was an odd number of steps at some times, and even at others.
// Every distance, in half steps, has the parity of the spread.
func (e *gridEvidence) spreadChangesParity(stepTicks int) bool {
	var found [2]bool
	for halfTicks := range e.seen {
		found[halfTicks/stepTicks%2] = true
	}
	return found[0] && found[1]
}

func (t *tally) add(halfTicks int, weight float64) {
	t.values = append(t.values, weighted{halfTicks, weight})
	t.total += weight
}

// multiplesOf reports whether all the values are multiples of the divisor, but for a share of their weight.
func (t *tally) multiplesOf(divisor int, offShare float64) bool {
	off := 0.0
	for _, v := range t.values {
		if v.halfTicks%divisor != 0 {
			off += v.weight
		}
		if off > offShare*t.total {
			return false
		}
	}
	return true
}
