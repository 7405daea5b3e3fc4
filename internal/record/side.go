package record

import (
	"slices"

	"passiveimpact/book"
)

// side follows one side of the last valid book.
//
// The time integral of a value x over a block is x at its end times its length, plus (old x - new x) times the
// time of each change. So a level needs no clock of its own, and a row costs it one product. Whole numbers
// of ticks and nanoseconds stay exact in such sums, up to gaps of thousands of ticks.
type side struct {
	sign     int64 // prices are multiplied by this, so that higher is better on both sides
	levels   []level
	occupied int
}

// Rank returns a price with the sign that makes higher better: a bid's own, and an ask's negative.
func Rank(side book.Side, price int64) int64 { return price * (1 - 2*int64(side)) }

// emptyRank is the signed price of an empty level, on either side.
const emptyRank = book.NoBidTicks

// quote is what moves with a price from level to level.
type quote struct {
	rank, size int64   // the signed price, and the size there
	gapTicks   float64 // to the level before; 0 for the first level and for an empty one
}

type level struct {
	quote
	flow    int64    // in the open bucket
	changes book.Gap // the open block's sums over changes
}

func newSide(s book.Side, levels int) side {
	return side{sign: 1 - 2*int64(s), levels: slices.Repeat([]level{{quote: quote{rank: emptyRank}}}, levels)}
}

// behind returns q as it stands behind a price.
func (q quote) behind(rank int64) quote {
	if q.gapTicks = float64(rank - q.rank); q.rank == emptyRank {
		q.gapTicks = 0
	}
	return q
}

// at returns q as it stands at level d.
func (s *side) at(d int, q quote) quote {
	if d == 0 {
		return quote{rank: q.rank, size: q.size}
	}
	return q.behind(s.levels[d-1].rank)
}

// set changes a level once elapsedNs have counted in the block. The conversion forbids a fused multiply-add,
// which would round differently on other processors.
func (l *level) set(q quote, flow int64, elapsedNs float64) {
	l.changes.TickNs += float64((l.gapTicks - q.gapTicks) * elapsedNs)
	l.quote, l.flow = q, l.flow+flow
}

// occupy notes that this many levels are now occupied.
func (s *side) occupy(levels int, elapsedNs int64) {
	for ; s.occupied < levels; s.occupied++ {
		s.levels[s.occupied].changes.OccupiedNs -= elapsedNs
	}
	for ; s.occupied > levels; s.occupied-- {
		s.levels[s.occupied-1].changes.OccupiedNs += elapsedNs
	}
}

// update adds the flows from the previous book to next, and reports whether any price differs.
func (s *side) update(next []book.Level, elapsedNs int64) (moved bool) {
	levels, sign, elapsed := s.levels, s.sign, float64(elapsedNs)
	next = next[:len(levels)]
	d := 0
	for ; d < len(levels) && next[d].PriceTicks*sign == levels[d].rank; d++ {
		l := &levels[d]
		l.flow, l.size = l.flow+next[d].Size-l.size, next[d].Size
	}
	if d == len(levels) {
		return false
	}
	for above := next[max(d-1, 0)].PriceTicks * sign; d < len(levels); d++ {
		l := &levels[d]
		q := quote{rank: next[d].PriceTicks * sign, size: next[d].Size}.behind(above)
		fell, rose := (q.rank-l.rank)>>63, (l.rank-q.rank)>>63
		l.set(q, q.size&^fell-l.size&^rose, elapsed)
		above = q.rank
	}
	for len(levels) > 0 && levels[len(levels)-1].rank == emptyRank {
		levels = levels[:len(levels)-1]
	}
	s.occupy(len(levels), elapsedNs)
	return true
}

// insert is update for a book in which every price from level d on has risen.
func (s *side) insert(d int, arrived book.Level, elapsedNs int64) {
	levels, elapsed := s.levels[d:], float64(elapsedNs)
	q := s.at(d, quote{rank: arrived.PriceTicks * s.sign, size: arrived.Size})
	moving := levels[0].behind(q.rank)
	levels[0].set(q, q.size, elapsed)
	for n := 1; n < len(levels); n++ {
		l := &levels[n]
		q, moving = moving, l.quote
		l.set(q, q.size, elapsed)
	}
	if s.occupied < len(s.levels) {
		s.occupy(s.occupied+1, elapsedNs)
	}
}

// remove is update for a book in which every price from level d on has fallen.
func (s *side) remove(d int, last book.Level, elapsedNs int64) {
	levels, elapsed := s.levels[d:], float64(elapsedNs)
	l := &levels[0]
	for n := 1; n < len(levels); n++ {
		q := levels[n].quote
		if n == 1 {
			q = s.at(d, q)
		}
		l.set(q, -l.size, elapsed)
		l = &levels[n]
	}
	l.set(s.at(len(s.levels)-1, quote{rank: last.PriceTicks * s.sign, size: last.Size}), -l.size, elapsed)
	if l.rank == emptyRank {
		s.occupy(s.occupied-1, elapsedNs)
	}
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

// moveGaps adds the gaps of a block of this length to sums, and starts new ones.
func (s *side) moveGaps(sums []book.Gap, lengthNs int64) {
	for d := range sums {
		l := &s.levels[d+1]
		occupiedNs := l.changes.OccupiedNs
		if l.rank != emptyRank {
			occupiedNs += lengthNs
		}
		if occupiedNs > 0 {
			sums[d].TickNs += l.changes.TickNs + float64(l.gapTicks*float64(lengthNs))
			sums[d].OccupiedNs += occupiedNs
		}
		l.changes = book.Gap{}
	}
}
