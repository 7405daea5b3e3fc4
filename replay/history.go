package replay

import (
	"passiveimpact/book"
)

// touch is a book's best prices.
type touch struct{ bidTicks, askTicks int64 }

// mirror returns what prices are multiplied by, so that an order of this side is a sale.
func mirror(side book.Side) int64 { return 2*int64(side) - 1 }

// ask returns the best price of our own side, as a seller sees it.
func (t touch) ask(side book.Side) int64 {
	if side == book.Buy {
		return -t.bidTicks
	}
	return t.askTicks
}

// bid returns the best price of the other side, as a seller sees it.
func (t touch) bid(side book.Side) int64 { return -t.ask(1 - side) }

// midHalfTicks returns twice the mid, as a seller sees it.
func (t touch) midHalfTicks(side book.Side) int64 { return mirror(side) * (t.bidTicks + t.askTicks) }

func (t touch) valid() bool {
	return book.NoBidTicks < t.bidTicks && t.bidTicks < t.askTicks && t.askTicks < book.NoAskTicks
}

// history remembers the recent touches, for what fills kept.
type history struct {
	changes []touchChange
	// reached has, for each lag, the change at which the last look at what a fill kept ended. Fills come in order.
	reached [book.KeptLags]int
}

type touchChange struct {
	timeNs int64
	touch  touch
	rolled bool // it is the first of another contract
}

func (h *history) add(change touchChange) { h.changes = append(h.changes, change) }

// forget may drop what no look at timeNs or later needs. It waits until that is worth a copy.
func (h *history) forget(timeNs int64) {
	const least = 128
	half := len(h.changes) / 2
	if half >= least && h.changes[half].timeNs <= timeNs {
		h.changes = append(h.changes[:0], h.changes[half:]...)
		for lag := range h.reached {
			h.reached[lag] = max(0, h.reached[lag]-half)
		}
	}
}
