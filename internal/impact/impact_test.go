package impact

import (
	"math"
	"testing"

	"passiveimpact/params"
)

func evenTrades(size, seconds float64, count int) (trades []Trade) {
	for n := range count {
		trades = append(trades, Trade{Seconds: seconds * (float64(n) + 0.5) / float64(count), Size: size / float64(count)})
	}
	return trades
}

func costOf(m Model, trades []Trade) float64 {
	trail := Trail{Model: m}
	for _, trade := range trades {
		trail.Add(trade.Seconds, trade.Size, trade.DepthTicks)
	}
	return trail.CostTicks()
}

// literalTicks integrates dJ = (size/T - rho J) dt in small steps, and averages the displacement.
func literalTicks(m Model, size, seconds float64) (mean float64) {
	const steps = 200_000
	var state float64
	for n := range steps {
		change := size/steps - m.Rho*state*seconds/steps
		mean += (m.Strength*math.Sqrt(state+change/2) + m.Xi*size*(float64(n)+0.5)/steps) / steps
		state += change
	}
	return mean
}

func TestAnEvenPaceCostsItsClosedForm(t *testing.T) {
	for _, m := range []Model{{Strength: 0.03, Rho: params.RhoOf(1800)}, {Strength: 0.03}, {Xi: 1e-4}} {
		for _, seconds := range []float64{1, 120, 1800, 6 * 3600} {
			want := literalTicks(m, 10_000, seconds)
			closed, filled := m.EvenPaceTicks(10_000, seconds), costOf(m, evenTrades(10_000, seconds, 5000))
			if math.Abs(closed/want-1) > 1e-3 || math.Abs(filled/want-1) > 1e-3 {
				t.Errorf("%+v over %g s: %g by the formula and %g by its fills, want %g", m, seconds, closed, filled, want)
			}
		}
	}
}

func TestCrammingCostsWhatAShortOrderDoes(t *testing.T) {
	m := Model{Strength: 0.03, Rho: params.RhoOf(600)}
	crammed := evenTrades(10_000, 60, 100)
	for n := range crammed {
		crammed[n].Seconds += 3540
	}
	got, short, long := costOf(m, crammed), m.EvenPaceTicks(10_000, 60), m.EvenPaceTicks(10_000, 3600)
	if math.Abs(got/short-1) > 1e-3 || got < 1.5*long {
		t.Errorf("an hour's order in its last minute costs %g: one minute costs %g, and an hour %g", got, short, long)
	}
}

func TestAReplayBearsWhatTheRealOrderHadDisplaced(t *testing.T) {
	m := Model{Strength: 0.03, Rho: params.RhoOf(600)}
	real := []Trade{{Seconds: 100, Size: 400}, {Seconds: 100, Size: 500}}
	for _, c := range []struct {
		replayed []Trade
		want     float64
	}{
		{real, costOf(m, real)},
		{[]Trade{{Seconds: 99, Size: 900}}, 0},
		{[]Trade{{Seconds: 1300, Size: 900}}, 0.03 * math.Sqrt(900.0/4)},
	} {
		if got := m.BorneTicks(real, c.replayed); math.Abs(got-c.want) > 1e-12 {
			t.Errorf("%v bears %g ticks, want %g", c.replayed, got, c.want)
		}
	}
}
