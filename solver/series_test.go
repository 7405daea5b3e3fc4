package solver

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestSeriesAgreesWithCollocation(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	scale := func(decades float64) float64 { return math.Pow(10, decades*(2*random.Float64()-1)) }
	const models = 40
	suited := 0
	for n := range models {
		m := Baseline()
		m.Inventory = 1 + random.IntN(40)
		m.Horizon *= scale(1.5)
		m.Lambda *= scale(1)
		m.Eta *= scale(1)
		m.Phi *= scale(2)
		m.Alpha *= scale(3)
		if n%4 == 0 {
			m.Gamma = 0.5 * m.Lambda / (m.Eta * float64(m.Inventory)) * random.Float64()
		}
		quick, suits := solveBySeries(m)
		if !suits {
			continue
		}
		suited++
		general, err := solvePermanent(t.Context(), m)
		if err != nil {
			t.Fatal(err)
		}
		sameDepths(t, quick, 1e-6, depthOf(general))
		if gap := math.Abs(quick.Value()-general.Value()) * m.K; gap > 1e-6 {
			t.Errorf("%+v: the values differ by %g / k", m, gap)
		}
	}
	if suited < models/2 {
		t.Errorf("only %d of %d models suit the series", suited, models)
	}
}
