package ticks

import (
	"cmp"
	"slices"

	"passiveimpact/book"
)

// venueBooks holds each venue's best quote. A table with no venues has one.
type venueBooks struct {
	venues []uint32
	quotes [][2]book.Level
}

// take replaces the sides that a row has, and writes the best of all venues, with the sizes at that price added.
func (b *venueBooks) take(r *row, sides [2]book.Level, best []book.Level) {
	at := slices.Index(b.venues, r.venue)
	if at < 0 {
		at = len(b.venues)
		b.venues = append(b.venues, r.venue)
		b.quotes = append(b.quotes, [2]book.Level{})
	}
	for side := range book.Side(2) {
		if r.has(side) {
			b.quotes[at][side] = sides[side]
		}
		var top book.Level
		for n := range b.quotes {
			switch level := b.quotes[n][side]; {
			case level.Size == 0:
			case top.Size == 0 || rankOf(side, level) > rankOf(side, top):
				top = level
			case level.PriceTicks == top.PriceTicks:
				top.Size += level.Size
			}
		}
		best[side] = top
	}
}

// rankOf returns a level's price with the sign that makes higher better.
func rankOf(side book.Side, level book.Level) int64 { return level.PriceTicks * (1 - 2*int64(side)) }

// builtBook is made from the changes of single levels.
type builtBook struct {
	// sides have the best price last, so that changes near it move little memory.
	sides   [2][]book.Level
	founded bool // a snapshot has come; rows before the first say nothing
}

func (b *builtBook) take(r *row, sides [2]book.Level) {
	if r.kind&clearsBook != 0 {
		b.sides = [2][]book.Level{b.sides[0][:0], b.sides[1][:0]}
		b.founded = true
	}
	for side, level := range sides {
		if level.PriceTicks == 0 {
			continue
		}
		b.set(book.Side(side), level)
		if level.Size > 0 && r.kind&inSnapshot == 0 {
			b.uncross(1-book.Side(side), level)
		}
	}
}

func (b *builtBook) set(side book.Side, level book.Level) {
	levels := b.sides[side]
	at, found := slices.BinarySearchFunc(levels, level, func(x, y book.Level) int {
		return cmp.Compare(rankOf(side, x), rankOf(side, y))
	})
	switch {
	case found && level.Size == 0:
		b.sides[side] = slices.Delete(levels, at, at+1)
	case found:
		levels[at] = level
	case level.Size > 0:
		b.sides[side] = slices.Insert(levels, at, level)
	}
}

// uncross drops the levels of a side that a newer one of the other reaches. Exchanges leave out some deletions.
func (b *builtBook) uncross(side book.Side, newer book.Level) {
	levels := b.sides[side]
	for len(levels) > 0 && rankOf(side, levels[len(levels)-1]) >= rankOf(side, newer) {
		levels = levels[:len(levels)-1]
	}
	b.sides[side] = levels
}

// display writes the best bids and then as many asks. An empty level has the price 0.
func (b *builtBook) display(whole []book.Level) {
	clear(whole)
	depth := len(whole) / 2
	for side, levels := range b.sides {
		for n := range min(depth, len(levels)) {
			whole[side*depth+n] = levels[len(levels)-1-n]
		}
	}
}
