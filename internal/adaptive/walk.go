package adaptive

import (
	"passiveimpact/book"
	"passiveimpact/internal/rehearse"
	"passiveimpact/replay"
)

// walk prices ever larger market orders against the bids.
type walk struct {
	levels      []replay.Level
	taken       *replay.Taken // nil for none
	sign        float64
	laterTicks  float64 // the mid that they are valued against
	beyondTicks float64
	size, lost  float64 // of the levels that are used up
}

func newWalk(side book.Side, bids []replay.Level, laterTicks float64, taken *replay.Taken) walk {
	sign := float64(rehearse.Sign(side))
	return walk{
		levels: bids, taken: taken, sign: sign, laterTicks: laterTicks,
		beyondTicks: float64(bids[len(bids)-1].PriceTicks) - sign,
	}
}

func (w *walk) left(level replay.Level) float64 {
	if w.taken == nil {
		return level.Size
	}
	return max(0, level.Size-w.taken.At(level.PriceTicks))
}

// cost returns the ticks times the size that an order loses. A further call must ask for no less.
func (w *walk) cost(size float64) float64 {
	priceTicks := w.beyondTicks
	for ; len(w.levels) > 0; w.levels = w.levels[1:] {
		level := w.levels[0]
		left := w.left(level)
		if w.size+left >= size {
			priceTicks = float64(level.PriceTicks)
			break
		}
		w.size += left
		w.lost += float64(left * w.sign * (w.laterTicks - float64(level.PriceTicks)))
	}
	return w.lost + float64((size-w.size)*w.sign*(w.laterTicks-priceTicks))
}
