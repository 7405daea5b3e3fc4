package estimate

import (
	"math"
	"slices"

	"passiveimpact/book"
)

// spanMinutes is the length of the moves that own impact is fitted on.
const spanMinutes = 5

// span is five minutes for which the market was open throughout.
type span struct {
	day, endMinute    int
	block             int // spans of different blocks are taken to be independent
	moveTicks, signed float64
}

// flows is the signed trading of some days, with each trade capped.
type flows struct {
	signed   [][]float64 // by day and minute
	spans    []span
	blocks   int
	printCap float64 // +Inf for none

	daySigmaTicks, dayVolume float64
}

func newFlows(days []*book.Day) *flows {
	days = slices.DeleteFunc(slices.Clone(days), func(d *book.Day) bool { return len(d.Flow.Volume) == 0 })
	f := &flows{printCap: printCapOf(days)}
	var openMinutes, minuteSquares, spanSquares float64
	for n, day := range days {
		f.addDay(n, &day.Flow)
		for minute, move := range day.Flow.MoveHalfTicks {
			f.dayVolume += day.Flow.Volume[minute] / float64(len(days))
			if move != book.NoMove {
				openMinutes++
				minuteSquares += float64(move) * float64(move) / 4
			}
		}
	}
	for _, s := range f.spans {
		spanSquares += float64(s.moveTicks * s.moveTicks)
	}
	// Longer moves hold less of the mid's bouncing, but there must be enough of them.
	const fewestSpans = 30
	if len(f.spans) >= fewestSpans {
		minuteSquares = spanSquares / float64(spanMinutes*len(f.spans)) * openMinutes
	}
	f.daySigmaTicks = math.Sqrt(minuteSquares / float64(max(1, len(days))))
	f.cutBlocks()
	return f
}

// printCapOf returns the 99.9th percentile of the trades' sizes. On a day of more trades than its record keeps a
// thousandth of, the cap is that much higher.
func printCapOf(days []*book.Day) float64 {
	var sizes []float64
	var trades int64
	for _, day := range days {
		trades += day.Flow.Trades
		for _, signed := range day.Flow.PrintSizes {
			sizes = append(sizes, math.Abs(signed))
		}
	}
	if len(sizes) == 0 {
		return math.Inf(1)
	}
	slices.Sort(sizes)
	above := int(trades+999) / 1000
	return sizes[max(0, len(sizes)-1-above)]
}

func (f *flows) addDay(day int, flow *book.Flow) {
	signed := slices.Clone(flow.Signed)
	for n, size := range flow.PrintSizes {
		if minute := flow.PrintMinutes[n]; minute < int64(len(signed)) {
			signed[minute] -= size - max(-f.printCap, min(size, f.printCap))
		}
	}
	f.signed = append(f.signed, signed)
	var current span
	minutes := 0
	for minute, move := range flow.MoveHalfTicks {
		current.moveTicks += float64(move) / 2
		current.signed += signed[minute]
		minutes++
		if move != book.NoMove && minutes == spanMinutes {
			current.day, current.endMinute = day, minute+1
			f.spans = append(f.spans, current)
		}
		if move == book.NoMove || minutes == spanMinutes {
			current, minutes = span{}, 0
		}
	}
}

// cutBlocks makes each day a block, or with few days each hour.
func (f *flows) cutBlocks() {
	const fewestDays, spansInHour = 10, 60 / spanMinutes
	for n := range f.spans {
		s := &f.spans[n]
		s.block = n / spansInHour
		if len(f.signed) >= fewestDays {
			s.block = s.day
		}
		f.blocks = s.block + 1
	}
}

// displacements returns, for each span, the change that a Y of 1 would give the mid.
// J starts each day at 0, and a minute's flow counts as if it came at its middle.
func (f *flows) displacements(halfLifeSeconds float64) []float64 {
	fade := math.Exp2(-60 / halfLifeSeconds)
	scale := f.daySigmaTicks / math.Sqrt(f.dayVolume)
	root := func(state float64) float64 { return math.Copysign(math.Sqrt(math.Abs(state)), state) }
	changes := make([]float64, 0, len(f.spans))
	var states []float64
	for n, s := range f.spans {
		if n == 0 || s.day != f.spans[n-1].day {
			states = append(states[:0], 0)
			for minute, signed := range f.signed[s.day] {
				states = append(states, float64(states[minute]*fade)+float64(signed*math.Sqrt(fade)))
			}
		}
		changes = append(changes, scale*(root(states[s.endMinute])-root(states[s.endMinute-spanMinutes])))
	}
	return changes
}

// slope is a regression of the mid's moves on one term, through the origin.
type slope struct {
	value, missed float64 // the second is the sum of squared residuals
	// variance is that of value, by blocks. inflation is how many times more that is than if all spans were independent.
	variance, inflation float64
}

// regress fits the first len(terms) spans.
func (f *flows) regress(terms []float64) (s slope) {
	var xx, xy float64
	for n, x := range terms {
		xx += float64(x * x)
		xy += float64(x * f.spans[n].moveTicks)
	}
	if xx > 0 {
		s.value = xy / xx
	}
	scores := make([]float64, f.blocks)
	for n, x := range terms {
		miss := f.spans[n].moveTicks - float64(s.value*x)
		s.missed += float64(miss * miss)
		scores[f.spans[n].block] += float64(x * miss)
	}
	if xx == 0 || s.missed == 0 {
		return slope{missed: s.missed, variance: math.Inf(1), inflation: 1}
	}
	plain := s.missed / float64(len(terms)) / xx
	for _, score := range scores {
		s.variance += score * score / (xx * xx)
	}
	s.variance = max(s.variance, plain)
	s.inflation = s.variance / plain
	return s
}

// explained returns the share of the variance that a slope explains, from some span on.
func (f *flows) explained(terms []float64, value float64, from int) float64 {
	var missed, all float64
	for n := from; n < len(terms); n++ {
		move := f.spans[n].moveTicks
		miss := move - float64(value*terms[n])
		missed += float64(miss * miss)
		all += float64(move * move)
	}
	return 1 - missed/all
}
