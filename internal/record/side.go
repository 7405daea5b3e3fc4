package record

import "passiveimpact/book"

// side follows one side of the last valid book.
type side struct {
	sign   int64 // prices are multiplied by this, so that higher is better on both sides
	levels []level
}

// emptyRank is the signed price of an empty level, on either side.
const emptyRank = book.NoBidTicks

type level struct {
	rank, size int64 // the signed price, and the size there
	flow       int64 // in the open bucket

	gapTicks   int64 // to the level before; 0 for the first level and for an empty one
	gapSinceNs int64
	gap        book.Gap // in the open block
}

func newSide(s book.Side, levels int) side {
	return side{sign: 1 - 2*int64(s), levels: make([]level, levels)}
}

// update adds the flows from the previous book to next, and settles the gaps that may have changed.
func (s *side) update(next []book.Level, span Span, clockNs int64) {
	// The gap below the last changed level changes with it.
	to := min(span.To+1, len(s.levels))
	if span.From >= to {
		return
	}
	sign := s.sign
	above := next[max(span.From-1, 0)].PriceTicks * sign
	levels := s.levels[span.From:to]
	next = next[span.From:to]
	for d := range levels {
		l := &levels[d]
		rank, size := next[d].PriceTicks*sign, next[d].Size
		added, removed, gapTicks := size, l.size, above-rank
		if rank < l.rank {
			added = 0
		}
		if rank > l.rank {
			removed = 0
		}
		if rank == emptyRank {
			gapTicks = 0
		}
		l.flow += added - removed
		l.settleGap(clockNs)
		l.rank, l.size, l.gapTicks, above = rank, size, gapTicks, rank
	}
}

func (l *level) settleGap(clockNs int64) {
	elapsedNs := clockNs - l.gapSinceNs
	if l.rank == emptyRank {
		elapsedNs = 0
	}
	l.gap.TickNs += float64(l.gapTicks) * float64(elapsedNs)
	l.gap.OccupiedNs += elapsedNs
	l.gapSinceNs = clockNs
}

func (s *side) clearFlows() {
	for d := range s.levels {
		s.levels[d].flow = 0
	}
}

func (s *side) appendFlows(flows []int64) []int64 {
	for d := range s.levels {
		flows = append(flows, s.levels[d].flow)
	}
	return flows
}

// moveGaps adds the open block's gaps to sums and starts new ones.
func (s *side) moveGaps(sums []book.Gap, clockNs int64) {
	for d := range sums {
		l := &s.levels[d+1]
		l.settleGap(clockNs)
		sums[d].TickNs += l.gap.TickNs
		sums[d].OccupiedNs += l.gap.OccupiedNs
		l.gap = book.Gap{}
	}
}
