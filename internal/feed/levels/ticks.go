package levels

import (
	"maps"
	"slices"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed"
	"passiveimpact/internal/input/text"
)

// bookState says whether a book is valid, or why not.
type bookState uint8

const (
	validBook     bookState = iota
	invalidBook             // one-sided or crossed
	malformedBook           // with a hole, a price out of order or a price with no size
	rollMark                // no book, but a change of contract, which waits its turn as an invalid book does
)

// convert judges a book, and puts it into s.inTicks. Only a valid book's prices must lie on the grid.
func (s *Stream) convert(given *rawBook) bookState {
	raw := *given
	raw.levels = append(s.inTicks[:0], given.levels...)
	state := s.judge(raw.levels)
	if state == validBook {
		s.fitGrid(&raw)
	}
	if s.grid.Step() == 0 {
		return state // the tick is still unknown, and no sink listens
	}
	for n, level := range raw.levels {
		if feed.Occupied(level) {
			s.inTicks[n].PriceTicks, _ = s.grid.Ticks(level.PriceTicks)
		}
	}
	return state
}

// judge makes every empty level book.Empty, and returns the book's state.
func (s *Stream) judge(raw []book.Level) bookState {
	sides := event.Sides{raw[:len(raw)/2], raw[len(raw)/2:]}
	for side, levels := range sides {
		for d, level := range levels {
			if feed.IsEmpty(level, s.lowestPrice) {
				levels[d] = book.Empty(book.Side(side))
			}
		}
	}
	switch {
	case !feed.InOrder(sides[book.Buy], book.Buy) || !feed.InOrder(sides[book.Sell], book.Sell):
		return malformedBook
	case !sides.Valid():
		return invalidBook
	}
	return validBook
}

// fitGrid refuses a book that is off a given tick. A tick that is being found gets finer, and the sink is dropped.
func (s *Stream) fitGrid(raw *rawBook) {
	step := s.grid.Step()
	if feed.CommonStep(step, raw.levels) == step {
		return
	}
	if s.finder != nil {
		s.finder.refine(raw)
		s.setStep(s.finder.step)
		s.merger.out.sink = nil
		return
	}
	stray := slices.IndexFunc(raw.levels, func(level book.Level) bool {
		return feed.Occupied(level) && level.PriceTicks%step != 0
	})
	s.err = text.Errorf(raw.file, int(raw.line),
		"the price %s is not a multiple of the tick %s: give the right one with --tick (this row fits %s)",
		PriceText(raw.levels[stray].PriceTicks*s.day.Divisor), PriceText(step*s.day.Divisor),
		PriceText(feed.CommonStep(step, raw.levels)*s.day.Divisor))
}

const (
	sampleEvery    = 16 // books
	minSamples     = 20
	maxSampleSteps = 1000
)

// tickFinder finds the largest tick that all of a day's valid books share.
type tickFinder struct {
	step int64 // 0 until a price has been seen
	file string
	line int64 // of the book that last made it finer

	// One stray price would make the tick too fine, so the ticks of some single books are counted too.
	books   int
	sampled map[int64]int
}

func newTickFinder() *tickFinder { return &tickFinder{sampled: map[int64]int{}} }

func (f *tickFinder) refine(raw *rawBook) {
	step := feed.CommonStep(f.step, raw.levels)
	if step != f.step {
		f.step = step
		f.file = raw.file
		f.line = raw.line
	}
}

// sample takes a valid book in ticks.
func (f *tickFinder) sample(levels []book.Level) {
	f.books++
	if f.books%sampleEvery == 0 && len(f.sampled) < maxSampleSteps {
		f.sampled[f.step*feed.CommonStep(0, levels)]++
	}
}

// checkForStray refuses a tick that under one book in a hundred needs.
func (f *tickFinder) checkForStray() error {
	samples := f.books / sampleEvery
	for _, step := range slices.Sorted(maps.Keys(f.sampled)) {
		if step != f.step && samples >= minSamples && 100*f.sampled[step] >= 99*samples {
			return text.Errorf(f.file, int(f.line),
				"this row needs a tick of %s, but nearly all of the day fits %s: "+
					"repair the row, or state the tick with --tick", PriceText(f.step), PriceText(step))
		}
	}
	return nil
}
