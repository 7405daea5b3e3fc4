package feed

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"passiveimpact/book"
)

func TestTicksAgreeWithDivision(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	for _, step := range []int64{1, 2, 3, 15, 100, 50_000, 250_000_000, 1 << 40} {
		grid := NewGrid(step)
		for range 2000 {
			price := (rng.Int64N(2001)-1000)*step + rng.Int64N(3)*rng.Int64N(step)/2
			ticks, onGrid := grid.Ticks(price)
			if ticks != int64(math.Floor(float64(price)/float64(step))) || onGrid != (price%step == 0) {
				t.Fatalf("%d in steps of %d is %d, %t", price, step, ticks, onGrid)
			}
		}
	}
}

func TestUsualBookAgreesWithThePlainChecks(t *testing.T) {
	const depth = 3
	rng := rand.New(rand.NewPCG(2, 0))
	usual := 0
	for range 20000 {
		step := []int64{1, 5, 12}[rng.IntN(3)]
		levels := make([]book.Level, 2*depth)
		for n, ticks := range []int64{4, 3, 1, 6, 7, 9} {
			levels[n] = book.Level{PriceTicks: ticks * step, Size: rng.Int64N(30) - 1}
			switch rng.IntN(12) {
			case 0:
				levels[n] = book.Empty(book.Side(n / depth))
			case 1:
				levels[n].PriceTicks += rng.Int64N(4*step+1) - 2*step
			}
		}
		bids, asks := levels[:depth], levels[depth:]
		valid := Occupied(bids[0]) && Occupied(asks[0]) && bids[0].PriceTicks < asks[0].PriceTicks
		want := valid && InOrder(bids, book.Buy) && InOrder(asks, book.Sell)
		wantTicks := slices.Clone(levels)
		for n, level := range levels {
			if Occupied(level) {
				want = want && level.PriceTicks > 0 && level.PriceTicks%step == 0
				wantTicks[n].PriceTicks /= step
			}
		}
		grid, inTicks := NewGrid(step), make([]book.Level, 2*depth)
		got := grid.UsualBook(inTicks, levels, book.NoBidTicks+1)
		if got != want || got && !slices.Equal(inTicks, wantTicks) {
			t.Fatalf("%v in steps of %d gives %v, %t; want %v, %t", levels, step, inTicks, got, wantTicks, want)
		}
		if got {
			usual++
		}
	}
	if usual < 2000 || usual > 18000 {
		t.Errorf("%d of 20000 books were usual, which tests one answer too little", usual)
	}
}
