package replay

import "passiveimpact/book"

var keptAfter = book.KeptAfter()

// longestLagNs is how long after a fill it is known what it kept.
var longestLagNs = int64(keptAfter[book.KeptLags-1])

// laterMids are the mids, in ticks as a seller sees them, at each of book.KeptAfter after a fill.
type laterMids [book.KeptLags]float64

// midsAfter returns those of a fill, which must be no earlier than the last that was asked about.
func (h *history) midsAfter(timeNs int64, side book.Side) (mids laterMids) {
	for lag, after := range keptAfter {
		n := h.reached[lag]
		for n+1 < len(h.changes) && h.changes[n+1].timeNs <= timeNs+int64(after) {
			if h.changes[n+1].rolled && h.changes[n+1].timeNs > timeNs {
				break // the gap between two contracts is no move of the mid
			}
			n++
		}
		h.reached[lag] = n
		mids[lag] = float64(h.changes[n].touch.midHalfTicks(side)) / 2
	}
	return mids
}

// addKept adds what a fill kept at each lag, times its volume, to some sums.
func (m *laterMids) addKept(sums *[book.KeptLags]float64, priceTicks int64, volume float64) {
	for lag, mid := range m {
		sums[lag] += float64(volume * (float64(priceTicks) - mid))
	}
}
