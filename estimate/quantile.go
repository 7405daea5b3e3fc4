package estimate

import (
	"math"
	"slices"
)

// quantile takes the p*(n+1)-th least of n values, which leaves a share p of their distribution below it on average.
// It interpolates between neighbours, and reorders the values.
func quantile(values []float64, p float64) float64 {
	n := float64(len(values))
	rank := min(p*(n+1)/n, 1) * n
	above := max(int(math.Ceil(rank)), 1) - 1
	moveIntoPlace(values, above)
	if above == 0 {
		return values[0]
	}
	short := float64(above+1) - rank
	return short*slices.Max(values[:above]) + (1-short)*values[above]
}

// moveIntoPlace puts at index k the value that sorting would, with none greater before it. This is Hoare's
// selection, which takes linear time: sorting the replicates was 8% of a run over a whole market.
func moveIntoPlace(values []float64, k int) {
	first, last := 0, len(values)-1
	for first < last {
		pivot := values[k]
		i, j := first, last
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for pivot < values[j] {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i++
				j--
			}
		}
		if j < k {
			first = i
		}
		if k < i {
			last = j
		}
	}
}
