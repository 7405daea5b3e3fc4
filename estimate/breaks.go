package estimate

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/params"
)

const (
	// breakFactor is the move of the price, from one day's last half hour to the next day's first, that is a break.
	breakFactor = 1.3
	// A five-for-four split, less the night's own move, is a fall by smallSplitFactor. That is a break if it is
	// also splitDeviations times the instrument's usual move.
	smallSplitFactor = 1.22
	splitDeviations  = 6
	// minBreakTicks spares prices near 0, such as a calendar spread's, which move by any factor.
	minBreakTicks = 10

	// Without prices, a break is a step in the spread or in k: up to stepDays days on one side all exceed as many
	// on the other by stepFactor. If a side has fewer than sureStepDays, it takes loneStepFactor.
	stepDays       = 5
	sureStepDays   = 3
	stepFactor     = 1.8
	loneStepFactor = 3
	minStepFills   = 100 // for a day's k to count

	// maxShallowSpread is the mean spread, in steps of the price grid, below which the touch stays at about one
	// distance from the mid.
	maxShallowSpread = 3
)

// warnOfSample looks for what makes the pooled estimates wrong though every file is sound.
func (f *fitter) warnOfSample() {
	g := findGrid(f.days)
	f.warnOfGrid(g)
	f.warnOfPriceBreak(g)
	f.warnOfShallowBook(g)
}

// A jump is a change in some measure between a day and the one before it.
type jump struct {
	day           int // the first day after it
	parameter     string
	before, after float64
	factor        float64 // the largest that is no break
}

func (f *fitter) addBreak(j jump) {
	f.result.Drift = append(f.result.Drift, params.Drift{
		Kind: params.BreakDrift, Date: f.days[j.day].Date, Parameter: j.parameter, Value: round(j.after),
		Expected: params.Interval{round(j.before / j.factor), round(j.before * j.factor)},
	})
}

func (f *fitter) warnOfPriceBreak(g grid) {
	jumps := f.priceJumps(g)
	if len(jumps) == 0 {
		return
	}
	for _, j := range jumps {
		f.addBreak(j)
	}
	last := jumps[len(jumps)-1]
	what := last.parameter
	switch what {
	case "mean_price":
		what = "the price"
	case "spread":
		what = "the spread in ticks"
	}
	after := f.daysFrom(last.day)
	earlier := noteIf(len(jumps) > 1, " (the last of %d such breaks, from %s)", len(jumps), f.days[jumps[0].day].Date)
	f.advise(priceBreak, finding.Serious, []string{"--days=" + after},
		"%s goes from %.4g to %.4g on %s%s, as after a split, and estimates pooled across that day fit neither side; "+
			"use --days %s", what, last.before, last.after, f.days[last.day].Date, earlier, after)
}

// priceJumps returns the breaks in the price, in order. Days with no valid book are passed over.
func (f *fitter) priceJumps(g grid) []jump {
	var days []int
	for i, s := range f.byDay {
		if s[bookNs] > 0 {
			days = append(days, i)
		}
	}
	fallFactor := f.fallFactor()
	var jumps []jump
	var spreads, decays []float64 // by element of days; only records of format 1 need them
	for n := 1; n < len(days); n++ {
		previous := f.days[days[n-1]]
		day := f.days[days[n]]
		_, closing := edgeMidsTicks(previous)
		opening, _ := edgeMidsTicks(day)
		if closing != 0 && opening != 0 {
			factor := breakFactor
			if opening < closing {
				factor = fallFactor
			}
			low := min(closing, opening)
			high := max(closing, opening)
			if low > 0 && high > factor*low && high-low > minBreakTicks {
				tick := day.Settings.Tick
				jumps = append(jumps, jump{days[n], "mean_price", closing * tick, opening * tick, factor})
			}
			continue
		}
		if g.changes() {
			continue // a new grid moves the spread and k too, and has its own finding
		}
		if spreads == nil {
			spreads, decays = f.spreadsAndDecays(days)
		}
		j, found := stepAt(spreads, n, parameterNames[spread])
		if !found {
			j, found = stepAt(decays, n, parameterNames[fillDecay])
		}
		if found {
			j.day = days[n]
			jumps = append(jumps, j)
		}
	}
	return jumps
}

// fallFactor returns the largest fall of the price that is no break. The usual move is the root mean square of the
// log moves over each day and each night, but for the largest, which may be the split.
func (f *fitter) fallFactor() float64 {
	var squares []float64
	previous := 0.0
	for _, day := range f.days {
		opening, closing := edgeMidsTicks(day)
		if opening <= 0 || closing <= 0 {
			continue
		}
		if previous > 0 {
			squares = append(squares, math.Pow(math.Log(opening/previous), 2))
		}
		squares = append(squares, math.Pow(math.Log(closing/opening), 2))
		previous = closing
	}
	if len(squares) < 2 {
		return breakFactor
	}
	slices.Sort(squares)
	usual := math.Sqrt(stat.Mean(squares[:len(squares)-1], nil))
	return min(max(math.Exp(splitDeviations*usual), smallSplitFactor), breakFactor)
}

// edgeMidsTicks returns the mean mid of a day's first and last half hours with a book. A record of format 1 gives 0.
func edgeMidsTicks(day *book.Day) (first, last float64) {
	for _, block := range day.Blocks {
		if block.BookNs > 0 {
			last = block.MidTickNs / float64(block.BookNs)
			if first == 0 {
				first = last
			}
		}
	}
	return first, last
}

// spreadsAndDecays returns the days' own spreads and their k by the Poisson fit, which is unknown on a thin day.
func (f *fitter) spreadsAndDecays(days []int) (spreads, decays []float64) {
	for _, day := range days {
		s := f.byDay[day]
		spreads = append(spreads, s[spreadTickNs]/s[bookNs])
		k := unknown
		if c := f.curve(s); floats.Sum(c.fills) >= minStepFills {
			k = c.poisson().rate
		}
		decays = append(decays, k)
	}
	return spreads, decays
}

// stepAt reports whether a daily series steps to another level at element n, and stays there.
func stepAt(values []float64, n int, parameter string) (jump, bool) {
	before := values[max(n-stepDays, 0):n]
	after := values[n:min(n+stepDays, len(values))]
	j := jump{parameter: parameter, before: values[n-1], after: values[n], factor: stepFactor}
	if min(len(before), len(after)) < sureStepDays {
		j.factor = loneStepFactor
	}
	// An unknown value makes both comparisons false.
	exceeds := func(high, low []float64) bool {
		return slices.Min(low) > 0 && slices.Min(high) > j.factor*slices.Max(low)
	}
	return j, exceeds(before, after) || exceeds(after, before)
}

// warnOfShallowBook says when the tracked orders are all at the touch of a book whose spread hardly varies. Their
// distance then changes only for the moments in which the spread is open, which says little of a deeper quote.
func (f *fitter) warnOfShallowBook(g grid) {
	days := f.daysWhere(func(day *book.Day) string {
		step := g.stepTicks
		if g.changes() && day.Date < f.days[g.from].Date {
			step = g.earlierStepTicks
		}
		spreadSteps := meanSpreadTicks([]*book.Day{day}) / float64(step)
		return noteIf(!ofLevels(day) && day.Depth == 1 && spreadSteps < maxShallowSpread, " ")
	})
	if !days.any() {
		return
	}
	f.advise(shallowBook, days.severity(), days.leaveOut(),
		"the files show one level of a book whose spread is near one tick, on %s, so no order behind the touch "+
			"is seen and k can be several times too small; use files with five levels or more", days)
}

func (f *fitter) warnOfGrid(g grid) {
	tick := f.result.Tick
	step := round(float64(g.stepTicks) * tick)
	tickFlag := flagsIf(g.stepTicks > 1 && g.exact, "--tick="+plainNumber(step))
	if !g.changes() {
		if g.stepTicks > 1 {
			f.advise(coarseTick, finding.Serious, tickFlag,
				"%sprices move in steps of %s, which is %d ticks, so k is that many times too small and quotes fall "+
					"where no price exists; %suse --tick %s",
				noteIf(!g.exact, "nearly all "), plainNumber(step), g.stepTicks,
				noteIf(!g.exact, "mend the rest, and "), plainNumber(step))
		}
		return
	}
	before := round(float64(g.earlierStepTicks) * tick)
	f.addBreak(jump{g.from, "tick", before, step, 1})
	after := f.daysFrom(g.from)
	f.advise(coarseTick, finding.Serious, append([]string{"--days=" + after}, tickFlag...),
		"prices move in steps of %s before %s and of %s from then on, and estimates pooled across that day "+
			"fit neither side; use --days %s%s", plainNumber(before), f.days[g.from].Date, plainNumber(step), after,
		noteIf(tickFlag != nil, " --tick %s", plainNumber(step)))
}

// plainNumber writes 0.00005 for 5e-05.
func plainNumber(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
