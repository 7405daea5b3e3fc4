package replay

import "passiveimpact/book"

// Taken is what one order's market orders have taken at each price. A recorded book does not shrink when we trade
// against it, so without this the same shown size could be had again at every decision. The zero value is empty.
type Taken struct{ levels []Level }

// At returns what has been taken at a price.
func (t *Taken) At(priceTicks int64) float64 {
	for _, level := range t.levels {
		if level.PriceTicks == priceTicks {
			return level.Size
		}
	}
	return 0
}

func (t *Taken) total() (size float64) {
	for _, level := range t.levels {
		size += level.Size
	}
	return size
}

func (t *Taken) add(priceTicks int64, size float64) {
	for n := range t.levels {
		if t.levels[n].PriceTicks == priceTicks {
			t.levels[n].Size += size
			return
		}
	}
	t.levels = append(t.levels, Level{priceTicks, size})
}

// Refresh lowers each amount to what the book now shows at its price, if that is less.
func (t *Taken) Refresh(shown func(priceTicks int64) float64) {
	kept := t.levels[:0]
	for _, level := range t.levels {
		level.Size = min(level.Size, shown(level.PriceTicks))
		if level.Size > 0 {
			kept = append(kept, level)
		}
	}
	t.levels = kept
}

// Cross walks a market order of a side through the other side's levels, of which there is at least one, and
// remembers what it takes. What they cannot take goes one tick past the last. With a limit it may fill in part.
func (t *Taken) Cross(side book.Side, levels []Level, size float64, limitTicks *int64) Fill {
	sign := mirror(side)
	allows := func(priceTicks int64) bool { return limitTicks == nil || sign*priceTicks >= sign**limitTicks }
	bestTicks := levels[0].PriceTicks
	var fill Fill
	var past float64 // sizes times their ticks past the best price, which rounds less than their prices would
	for _, level := range levels {
		took := min(size-fill.Size, level.Size-t.At(level.PriceTicks))
		if took > 0 && allows(level.PriceTicks) {
			t.add(level.PriceTicks, took)
			fill.Size += took
			past += float64(took * float64(level.PriceTicks-bestTicks))
		}
	}
	beyondTicks := levels[len(levels)-1].PriceTicks - sign
	if fill.Size < size*(1-dust) && allows(beyondTicks) {
		fill.BeyondSize = size - fill.Size
		fill.Size = size
		past += float64(fill.BeyondSize * float64(beyondTicks-bestTicks))
	}
	if fill.Size > 0 {
		fill.PriceTicks = float64(bestTicks) + past/fill.Size
	}
	return fill
}
