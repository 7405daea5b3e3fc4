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
	return side{sign: Rank(s, 1), levels: slices.Repeat([]level{{quote: quote{rank: emptyRank}}}, levels)}
}

// flowBetween is one side's term of a level's order flow imbalance (Xu, Gould and Howison):
//
//	the new size               if the price has improved
//	the new size less the old  if it is the same
//	minus the old size         if it has worsened
func flowBetween(was, is quote) int64 {
	var flow int64
	if is.rank >= was.rank {
		flow += is.size
	}
	if is.rank <= was.rank {
		flow -= was.size
	}
	return flow
}

// behind returns q as it stands behind a price.
func (q quote) behind(rank int64) quote {
	q.gapTicks = float64(rank - q.rank)
	if q.rank == emptyRank {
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

func (s *side) quoteOf(l book.Level) quote { return quote{rank: l.PriceTicks * s.sign, size: l.Size} }

// set changes a level once elapsedNs have counted in the block. The conversion forbids a fused multiply-add,
// which would round differently on other processors.
func (l *level) set(q quote, flow int64, elapsedNs float64) {
	l.changes.TickNs += float64((l.gapTicks - q.gapTicks) * elapsedNs)
	l.quote = q
	l.flow += flow
}

// resize is set for a level that keeps its price.
func (l *level) resize(size int64) {
	l.flow += size - l.size
	l.size = size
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
	levels := s.levels
	next = next[:len(levels)]
	d := 0
	for ; d < len(levels) && s.quoteOf(next[d]).rank == levels[d].rank; d++ {
		levels[d].resize(next[d].Size)
	}
	if d == len(levels) {
		return false
	}

	elapsed := float64(elapsedNs)
	above := s.quoteOf(next[max(d-1, 0)]).rank // the first level is its own, and so has no gap
	for ; d < len(levels); d++ {
		l := &levels[d]
		q := s.quoteOf(next[d]).behind(above)
		l.set(q, flowBetween(l.quote, q), elapsed)
		above = q.rank
	}
	occupied := len(levels)
	for occupied > 0 && levels[occupied-1].rank == emptyRank {
		occupied--
	}
	s.occupy(occupied, elapsedNs)
	return true
}

// insert is update for a book in which every price from level d on has improved, so each flow is the new size.
func (s *side) insert(d int, arrived book.Level, elapsedNs int64) {
	levels := s.levels[d:]
	elapsed := float64(elapsedNs)
	first := s.at(d, s.quoteOf(arrived))
	moving := levels[0].behind(first.rank)
	levels[0].set(first, first.size, elapsed)
	for n := 1; n < len(levels); n++ {
		l := &levels[n]
		displaced := l.quote
		l.set(moving, moving.size, elapsed)
		moving = displaced
	}
	if s.occupied < len(s.levels) {
		s.occupy(s.occupied+1, elapsedNs)
	}
}

// remove is update for a book in which every price from level d on has worsened, so each flow is minus the old size.
func (s *side) remove(d int, last book.Level, elapsedNs int64) {
	levels := s.levels[d:]
	elapsed := float64(elapsedNs)
	l := &levels[0]
	for n := 1; n < len(levels); n++ {
		moving := levels[n].quote
		if n == 1 { // only the first to move has a new price before it
			moving = s.at(d, moving)
		}
		l.set(moving, -l.size, elapsed)
		l = &levels[n]
	}
	l.set(s.at(len(s.levels)-1, s.quoteOf(last)), -l.size, elapsed)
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
