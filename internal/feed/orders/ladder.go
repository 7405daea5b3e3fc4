package orders

import (
	"slices"

	"passiveimpact/book"
)

// nearLevels is how many of the best levels are searched one by one. Most orders arrive and leave there.
const nearLevels = 12

// ladder holds the occupied prices of one side. The best is last, so that changes near it move little memory.
type ladder struct {
	side   book.Side
	ranks  []int64 // ascending: the vendor's prices for bids, their negatives for asks
	levels []book.Level
}

// rankOf returns a price with the sign that makes higher better.
func rankOf(side book.Side, price int64) int64 { return price * (1 - 2*int64(side)) }

// search returns where a rank is, or where it belongs.
func (l *ladder) search(rank int64) (at int, found bool) {
	ranks := l.ranks
	near := max(0, len(ranks)-nearLevels)
	if near > 0 && rank < ranks[near] {
		return slices.BinarySearch(ranks[:near], rank)
	}
	at = len(ranks)
	for at > near && ranks[at-1] >= rank {
		at--
	}
	return at, at < len(ranks) && ranks[at] == rank
}

// depthOf returns the number of levels that are better than the one at an index.
func (l *ladder) depthOf(at int) int { return len(l.levels) - 1 - at }

// level returns the level at a depth, which may be empty.
func (l *ladder) level(depth int) book.Level {
	if depth >= len(l.levels) {
		return book.Empty(l.side)
	}
	return l.levels[len(l.levels)-1-depth]
}

func (l *ladder) insert(at int, rank int64, level book.Level) {
	l.ranks = append(l.ranks, 0)
	copy(l.ranks[at+1:], l.ranks[at:])
	l.ranks[at] = rank
	l.levels = append(l.levels, level)
	copy(l.levels[at+1:], l.levels[at:])
	l.levels[at] = level
}

func (l *ladder) remove(at int) {
	l.ranks = append(l.ranks[:at], l.ranks[at+1:]...)
	l.levels = append(l.levels[:at], l.levels[at+1:]...)
}
