package solver

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"passiveimpact/params"
)

func TestPolicyIsContinuousAtTheSpecialCases(t *testing.T) {
	base := solved(t, Baseline())
	for name, c := range map[string]struct {
		change    func(*Model)
		tolerance float64
	}{
		"m just above k":   {func(m *Model) { m.M += 1e-9 }, 1e-7},
		"m just below k":   {func(m *Model) { m.M -= 1e-9 }, 1e-7},
		"m near k":         {func(m *Model) { m.M -= 1e-3 }, 1e-3},
		"rho near 0":       {func(m *Model) { m.Rho = 1e-9 }, 1e-3},
		"a target of zero": {func(m *Model) { m.Target = Schedule{{0, 0}, {100, 0}, {300, 0}} }, 1e-6},
		"a purchase":       {func(m *Model) { m.Side = Buy }, 0},
	} {
		t.Run(name, func(t *testing.T) { sameDepths(t, solved(t, with(c.change)), c.tolerance, depthOf(base)) })
	}
}

func TestImpactThatVanishesAtOnceIsNoImpact(t *testing.T) {
	fleeting, none := with(func(m *Model) { m.Rho = 1000 }), with(func(m *Model) { m.Eta = 0 })
	if got, want := solved(t, fleeting).Value(), solved(t, none).Value(); math.Abs(got-want) > 1e-4 {
		t.Errorf("the value is %g, want %g", got, want)
	}
}

func TestSamePolicyInTicksAndInDollars(t *testing.T) {
	const tick = 0.01
	for _, dollars := range []Model{
		Baseline(), with(func(m *Model) { m.M = 20 }), with(func(m *Model) { m.Gamma = 1 }),
		with(func(m *Model) { m.M, m.Rho, m.Inventory, m.Target = 60, 0.01, 6, TWAP(6, 300) }),
	} {
		m := dollars
		m.K, m.M, m.Gamma = m.K*tick, m.M*tick, m.Gamma*tick
		m.Eta, m.Sigma, m.Phi, m.Alpha = m.Eta/tick, m.Sigma/tick, m.Phi/tick, m.Alpha/tick
		inTicks := depthOf(solved(t, m))
		sameDepths(t, solved(t, dollars), 1e-6, func(seconds float64, units int) float64 { return tick * inTicks(seconds, units) })
	}
}

func TestHardProblemsStayFiniteAndAccurate(t *testing.T) {
	for name, change := range map[string]func(*Model){
		"inventory 2000":       func(m *Model) { m.Inventory = 2000 },
		"a full day":           func(m *Model) { m.Horizon, m.Inventory, m.M = 23_400, 200, 55 },
		"alpha 100":            func(m *Model) { m.Alpha = 100 },
		"alpha 1, m > k":       func(m *Model) { m.Alpha, m.M = 1, 60 },
		"alpha 1, transient":   func(m *Model) { m.Alpha, m.Rho, m.Inventory = 1, 0.01, 5 },
		"a millisecond":        func(m *Model) { m.Horizon = 1e-3 },
		"impact beyond profit": func(m *Model) { m.Eta = 10 },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := with(change)
			p := solved(t, m)
			states(m, func(seconds float64, units int) {
				if _, quote := p.Depth(seconds, units, 0); !quote {
					t.Errorf("no finite depth at t = %g, q = %d", seconds, units)
				}
			})
			// Never quoting is always possible, so the optimum is worth at least that.
			q := float64(m.Inventory)
			if idle := -(m.Alpha + m.Phi*m.Horizon) * q * q; !(p.Value() >= idle-1e-9) || !(p.Accuracy().Depth*m.K < 0.02) {
				t.Errorf("value %g against %g for no quotes, accuracy %+v", p.Value(), idle, p.Accuracy())
			}
		})
	}
}

func TestImpossibleModelsNameTheirFlag(t *testing.T) {
	for want, change := range map[string]func(*Model){
		"--k 0":                func(m *Model) { m.K = 0 },
		"--m -1":               func(m *Model) { m.M = -1 },
		"--lambda NaN":         func(m *Model) { m.Lambda = math.NaN() },
		"--horizon +Inf":       func(m *Model) { m.Horizon = math.Inf(1) },
		"--rho -1":             func(m *Model) { m.Rho = -1 },
		"--inventory 0":        func(m *Model) { m.Inventory = 0 },
		"--inventory 20001":    func(m *Model) { m.Inventory = MaxInventory + 1 },
		"--side":               func(m *Model) { m.Side = "short" },
		"--gamma below 25":     func(m *Model) { m.Gamma = 26 },
		"--gamma with --rho":   func(m *Model) { m.Gamma, m.Rho = 1, 0.1 },
		"--gamma with m = 50":  func(m *Model) { m.Gamma, m.M = 1, 50 },
		"times must rise":      func(m *Model) { m.Target = Schedule{{0, 20}, {0, 10}, {300, 0}} },
		"cover 0 to --horizon": func(m *Model) { m.Target = TWAP(20, 100) },
	} {
		if _, err := Solve(t.Context(), with(change), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSolveStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Solve(ctx, Baseline(), Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestDepthAllocatesNothingAndRefusesStatesOutsideTheProblem(t *testing.T) {
	for _, m := range []Model{Baseline(), with(func(m *Model) { m.M, m.Rho, m.Inventory = 60, 0.01, 3 })} {
		p := solved(t, m)
		if n := testing.AllocsPerRun(100, func() { p.Depth(12, 2, 0.003) }); n > 0 {
			t.Errorf("%g allocations", n)
		}
		for _, s := range [][3]float64{{-1, 1, 0}, {301, 1, 0}, {math.NaN(), 1, 0}, {0, 0, 0}, {0, 21, 0}, {0, 1, -1}} {
			if _, quote := p.Depth(s[0], int(s[1]), s[2]); quote {
				t.Errorf("a quote at %v", s)
			}
		}
	}
}

func TestEstimatesConvertToPriceAndInventoryUnits(t *testing.T) {
	in := params.Instrument{Symbol: "X", Tick: 0.25}
	in.Lambda, in.K, in.M, in.Eta, in.Sigma = new(50.0), new(0.5), new(0.75), new(2.0), new(4.0)
	m, err := FromEstimates(in, 100)
	got, want := [...]float64{m.Lambda, m.K, m.M, m.Eta, m.Sigma, m.Phi, m.Alpha}, [...]float64{0.5, 2, 3, 0.5, 1, 0.00025, 0.00025}
	if err != nil || got != want {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
	in.M = nil
	if m, _ := FromEstimates(in, 100); m.M != 2 {
		t.Errorf("a null m gives %g, want k", m.M)
	}
	in.Eta = nil
	if _, err := FromEstimates(in, 100); err == nil || !strings.Contains(err.Error(), "--eta") {
		t.Errorf("a null eta gives %v", err)
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, c := range []struct {
		name   string
		change func(*Model)
	}{
		{"baseline", func(*Model) {}},
		{"transient", func(m *Model) { m.Rho = 0.01 }},
		{"inventory=1000", func(m *Model) { m.Inventory = 1000 }},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				solved(b, with(c.change))
			}
		})
	}
}

func BenchmarkDepth(b *testing.B) {
	p := solved(b, Baseline())
	for b.Loop() {
		p.Depth(123, 7, 0)
	}
}
