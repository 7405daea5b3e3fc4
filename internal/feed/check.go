package feed

import "passiveimpact/book"

// Occupied reports whether a level is other than book.Empty.
func Occupied(level book.Level) bool {
	return book.NoBidTicks < level.PriceTicks && level.PriceTicks < book.NoAskTicks
}

// IsEmpty reports whether a level is book.Empty, or has a price under the lowest that its vendor uses.
func IsEmpty(level book.Level, lowestPrice int64) bool {
	return level.PriceTicks < lowestPrice || level.PriceTicks >= book.NoAskTicks
}

// InOrder reports whether one side of a book is well formed: each price is worse than the one before it and has
// a size that is not negative, and no empty level comes before an occupied one.
func InOrder(levels []book.Level, side book.Side) bool {
	for d, level := range levels {
		if !Occupied(level) {
			continue
		}
		if level.Size < 0 {
			return false
		}
		if d > 0 && !better(levels[d-1].PriceTicks, level.PriceTicks, side) {
			return false
		}
	}
	return true
}

// better is false for the price of an empty level, which is the worst possible.
func better(price, than int64, side book.Side) bool {
	if side == book.Buy {
		return price > than
	}
	return price < than
}
