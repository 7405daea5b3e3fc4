package replay

import (
	"time"

	"passiveimpact/book"
)

// spans sums steps and fills over spans of several lengths, and squares the sums. Fills that come in bursts make
// those squares larger than chance would. Times count from the window's start, and each kind comes in order.
type spans struct {
	blocks   []book.ProbeBlock
	lengthNs [book.BurstSpans]int64
	steps    openSpans
	fills    [2][book.DepthProbes + 1]openSpans
}

// openSpans holds the newest span of each length.
type openSpans struct {
	block int
	endNs [book.BurstSpans]int64
	sum   [book.BurstSpans]float64
}

func newSpans(blocks []book.ProbeBlock, requote time.Duration) spans {
	s := spans{blocks: blocks}
	for n, length := range book.BurstLengths() {
		s.lengthNs[n] = int64(max(length, requote))
	}
	return s
}

func (s *spans) addStep(timeNs int64) {
	const sides = 2
	s.add(&s.steps, &s.blocks[s.steps.block].StepSquares, timeNs, 1, sides)
}

func (s *spans) addFill(stepNs int64, side book.Side, probe uint8, volume float64) {
	open := &s.fills[side][probe]
	s.add(open, &s.blocks[open.block].Quotes[probe].VolumeSquares, stepNs, volume, 1)
}

// add closes the spans that end by timeNs into squares, which belong to their block, and then adds an amount.
func (s *spans) add(open *openSpans, squares *[book.BurstSpans]float64, timeNs int64, amount, weight float64) {
	for n, lengthNs := range s.lengthNs {
		if timeNs >= open.endNs[n] {
			squares[n] += float64(weight * open.sum[n] * open.sum[n])
			open.sum[n] = 0
			open.endNs[n] = timeNs - timeNs%lengthNs + lengthNs
		}
		open.sum[n] += amount
	}
	open.block = int(timeNs / int64(book.BlockLength))
}

// finish closes every span.
func (s *spans) finish() {
	const afterAll = int64(1000 * time.Hour)
	s.add(&s.steps, &s.blocks[s.steps.block].StepSquares, afterAll, 0, 2)
	for _, side := range bothSides {
		for probe := range s.fills[side] {
			s.addFill(afterAll, side, uint8(probe), 0)
		}
	}
}
