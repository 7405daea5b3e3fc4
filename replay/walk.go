package replay

import "passiveimpact/book"

// walk prices market orders against one side of a valid book, as a seller sees it.
type walk struct {
	levels    []book.Level // those not yet used up
	sign      int64
	bestTicks int64
	lastTicks int64   // of the deepest level that is used up
	taken     float64 // the size of those that are
	given     float64 // their ticks below the best price, times their size
}

// walk returns what prices a side's market orders on the last valid book, each as if it were the only one.
func (f *feed) walk(side book.Side) walk {
	levels := f.lastValid(1 - side)
	sign := mirror(side)
	return walk{levels: levels, sign: sign, bestTicks: sign * levels[0].PriceTicks}
}

// price returns the mean price of a market order, and the share that the levels could not take, which goes one tick
// below the last of them. A further call must ask for a size that is no smaller.
func (w *walk) price(size float64) (meanTicks, beyondShare float64) {
	for len(w.levels) > 0 && w.sign*w.levels[0].PriceTicks != book.NoBidTicks {
		levelTicks := w.sign * w.levels[0].PriceTicks
		shown := float64(w.levels[0].Size)
		if w.taken+shown >= size {
			return w.meanWithRestAt(size, levelTicks), 0
		}
		w.taken += shown
		w.given += float64(shown * float64(w.bestTicks-levelTicks))
		w.lastTicks = levelTicks
		w.levels = w.levels[1:]
	}
	return w.meanWithRestAt(size, w.lastTicks-1), (size - w.taken) / size
}

func (w *walk) meanWithRestAt(size float64, priceTicks int64) float64 {
	given := w.given + float64((size-w.taken)*float64(w.bestTicks-priceTicks))
	return float64(w.bestTicks) - given/size
}
