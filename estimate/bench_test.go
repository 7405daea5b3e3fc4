package estimate

import (
	"fmt"
	"testing"

	"passiveimpact/internal/dev/sample"
)

func BenchmarkFit(b *testing.B) {
	for _, in := range []sample.Instrument{sample.Stock(), sample.Pair()} {
		for _, n := range []int{8, 252, 1008} {
			b.Run(fmt.Sprintf("%s/days=%d", in.Market, n), func(b *testing.B) {
				days := in.Varying().Days(1, n)
				b.ReportAllocs()
				for b.Loop() {
					if _, err := Fit(days, DefaultSettings(in.Market)); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
