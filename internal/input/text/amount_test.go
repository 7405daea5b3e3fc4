package text

import "testing"

func TestAmounts(t *testing.T) {
	points := Format{DecimalMark: '.'}
	for cell, want := range map[string]float64{
		"25.04": 25.04, "$1,200.50": 1200.5, "-$0.35": -0.35, "$-0.35": -0.35, "($0.35)": -0.35, "$(2)": -2, "25.04 €": 25.04,
	} {
		if got, err := points.Amount([]byte(cell)); got != want || err != nil {
			t.Errorf("%s gives %g, %v", cell, got, err)
		}
	}
	for _, cell := range []string{"$", "()", "--1", "(-1)", "12 USD 4", "(1"} {
		if got, err := points.Amount([]byte(cell)); err == nil {
			t.Errorf("%s gives %g", cell, got)
		}
	}
}
