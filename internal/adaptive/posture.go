package adaptive

import (
	"math"

	"passiveimpact/internal/rehearse"
)

// A posture is a way to spend a step: with no quote, or with one at some price and place in its queue.
// The first few are also the places that a quote can be found in at a decision. Places between them are interpolated.
const (
	waiting = 0
	// At the best price, with a share of its size ahead.
	atFront, joining = 1, 4
	places           = 5
)

// aheadOfPlace has those shares.
var aheadOfPlace = [places]float64{0, 0, 0.15, 0.5, 1}

// Rung is the price of a new quote that keeps no place: so many spreads and so many ticks behind the best price.
type Rung struct {
	Spreads float64 `json:"spreads"`
	Ticks   int64   `json:"ticks"`
}

func (r Rung) pastTicks(spreadTicks int64) int64 {
	return max(int64(math.Ceil(r.Spreads*float64(spreadTicks)))+r.Ticks, 1-spreadTicks)
}

// ladderOf returns the rungs that are worth trying in a market.
func ladderOf(m *rehearse.Market) []Rung {
	ladder := []Rung{{Ticks: -1}}
	if m.SpreadTicks > 2.5 {
		ladder = append(ladder, Rung{Spreads: -0.5})
	}
	if m.SpreadTicks > 5 {
		ladder = append(ladder, Rung{Spreads: -0.25})
	}
	// Behind the best price, fills come from sweeps and from the mid's own moves.
	ladder = append(ladder, Rung{Ticks: 1})
	reach := max(m.SpreadTicks/4, m.Sigma)
	for _, times := range []float64{1, 2, 4} {
		ticks := int64(math.Round(times * reach))
		if ticks > ladder[len(ladder)-1].Ticks {
			ladder = append(ladder, Rung{Ticks: ticks})
		}
	}
	return ladder
}

// isNew reports whether a posture can be taken from any place.
func isNew(posture int) bool {
	return posture == waiting || posture >= joining
}

// pastTicksOf returns how far behind the best price a posture's quote stands.
func pastTicksOf(posture int, ladder []Rung, spreadTicks int64) int64 {
	if posture < places {
		return 0
	}
	return ladder[posture-places].pastTicks(spreadTicks)
}

// placeOf returns the place of a quote, and the weight of the one after it. Away from the best price it has none.
func placeOf(pastTicks int64, ahead, bestSize float64) (place int, next float64) {
	if pastTicks != 0 {
		return waiting, 0
	}
	share := ahead / bestSize
	for place = atFront; place < joining; place++ {
		if share < aheadOfPlace[place+1] {
			return place, (share - aheadOfPlace[place]) / (aheadOfPlace[place+1] - aheadOfPlace[place])
		}
	}
	return joining, 0
}
