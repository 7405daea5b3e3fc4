package estimate

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestQuantileIsThatOfTheSortedValues(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		values := make([]float64, 1+random.IntN(1+random.IntN(1000)))
		distinct := 1 + random.IntN(2*len(values))
		for i := range values {
			values[i] = float64(random.IntN(distinct)) / 7
		}
		sorted := slices.Sorted(slices.Values(values))
		n := float64(len(values))
		for _, p := range []float64{0.025, 0.5, 0.975, 0, 1} {
			want := stat.Quantile(min(p*(n+1)/n, 1), stat.LinInterp, sorted, nil)
			if got := quantile(values, p); got != want {
				t.Fatalf("quantile %g of %g values: got %v, want %v", p, n, got, want)
			}
		}
	}
}
