package handoff

import (
	"math"
	"testing"

	"passiveimpact/book"
	"passiveimpact/params"
)

func TestAFlagTakesItsParametersErrorOutOfTheOthers(t *testing.T) {
	in := params.Instrument{
		Symbol: "AAA", Market: book.LOBSTER, Tick: 0.01,
		Estimates: params.Estimates{Sigma: new(1.0), Lambda: new(60.0), K: new(0.5), Eta: new(0.06), M: new(0.52)},
	}
	// The error of k moves lambda and m, and that of ell moves m alone.
	for _, k := range []float64{0.1, -0.1} {
		for _, ell := range []float64{0.01, -0.01} {
			in.Bootstrap.Draws = append(in.Bootstrap.Draws, params.Draw{Sigma: in.Sigma, Lambda: new(60 + 100*k), K: new(0.5 + k), Eta: in.Eta, M: new(0.52 + k + ell)})
		}
	}
	for flag, want := range map[string][3]float64{"horizon": {0.7, 60, 63}, "k": {0.6, 50, 53}} {
		order, _ := Order{Instrument: &in}.with(flag, 50)
		p, err := order.Problem()
		if err != nil {
			t.Fatal(err)
		}
		draws, _, err := p.draws()
		if d := draws[0]; err != nil || math.Abs(d.Lambda-want[0])+math.Abs(d.K-want[1])+math.Abs(d.M-want[2]) > 1e-9 {
			t.Errorf("with --%s the first draw is %+v, want lambda, k and m of %v: %v", flag, d, want, err)
		}
	}
}
