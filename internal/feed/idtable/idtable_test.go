package idtable

import (
	"maps"
	"math/rand/v2"
	"testing"
)

func TestAgreesWithAMap(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var table Table[int]
	want := map[int64]int{}
	for step := range 200_000 {
		id := (rng.Int64N(600) - 300) << (step / 50_000 * 16)
		wantValue, wantKnown := want[id]
		var value int
		var known bool
		switch rng.IntN(3) {
		case 0:
			var place *int
			place, known = table.Put(id)
			value = *place
			*place = step
			want[id] = step
		case 1:
			value, known = table.Delete(id)
			delete(want, id)
		default:
			place := table.Get(id)
			known = place != nil
			if known {
				value = *place
			}
		}
		if known != wantKnown || known && value != wantValue || table.Len() != len(want) {
			t.Fatalf("step %d: id %d has (%d, %t), want (%d, %t)", step, id, value, known, wantValue, wantKnown)
		}
	}
	if !maps.Equal(maps.Collect(table.All()), want) {
		t.Error("All differs from the map")
	}
}

// BenchmarkChurn adds an order and removes an older one, with a thousand resting.
func BenchmarkChurn(b *testing.B) {
	const resting = 1000
	b.Run("table", func(b *testing.B) {
		var table Table[int64]
		for id := int64(1); b.Loop(); id++ {
			place, _ := table.Put(id)
			*place = id
			table.Delete(id - resting)
		}
	})
	b.Run("map", func(b *testing.B) {
		table := map[int64]int64{}
		for id := int64(1); b.Loop(); id++ {
			table[id] = id
			delete(table, id-resting)
		}
	})
}
