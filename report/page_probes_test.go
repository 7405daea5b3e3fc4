package report

import (
	"math"
	"slices"
	"strings"
	"testing"

	"passiveimpact/internal/render/chart"
)

func TestProbesAreDrawnBesideThePapersCurves(t *testing.T) {
	in := madeUp("A")
	in.Probed = madeUpProbes()
	panels := probesFigure(&in).Panels
	for _, c := range []struct {
		panel       int
		label       string
		first, last float64 // at 0 and at 8 ticks, the last depth with a fiftieth of the best rate
	}{
		{0, "replayed", 4.8, 0.3},
		{0, "the paper's λ·exp(-k·d)", 63.3, 63.3 * math.Exp(-0.49*8)},
		{1, "after 1 s", -3, -1},
		{1, "10 s", -4, -2},
		{1, "60 s", -5, -3},
		{1, "the paper's d", 0, 8},
	} {
		series := panels[c.panel].Series
		y := series[slices.IndexFunc(series, func(s chart.Series) bool { return s.Label == c.label })].Y
		if !(math.Abs(y[0]-c.first) < 1e-9 && math.Abs(y[len(y)-1]-c.last) < 1e-9) {
			t.Errorf("%s: got %v, want from %g to %g", c.label, y, c.first, c.last)
		}
	}
	const sentence = "our own quote 6 ticks from the mid fills 0.600 shares/s (by λ and k: 3.35) and keeps -2.50 ticks"
	if got := printedWords(t, documentOf(in), FormatTable); !strings.Contains(got, sentence) {
		t.Errorf("the table lacks %q: %s", sentence, got)
	}
}
