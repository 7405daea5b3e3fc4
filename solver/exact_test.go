package solver

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func with(change func(*Model)) Model {
	m := Baseline()
	change(&m)
	return m
}

func solved(t testing.TB, m Model) *Policy {
	t.Helper()
	p, err := Solve(t.Context(), m, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// states visits a lattice of times and inventories.
func states(m Model, visit func(seconds float64, units int)) {
	for _, share := range []float64{0, 0.17, 0.5, 0.83, 0.97, 1} {
		for units := m.Inventory; units > 0; units -= 1 + units/10 {
			visit(share*m.Horizon, units)
		}
	}
}

// sameDepths compares p with want, which gives NaN for no quote. The tolerance is in units of 1/k.
func sameDepths(t *testing.T, p *Policy, tolerance float64, want func(seconds float64, units int) float64) {
	t.Helper()
	states(p.Model(), func(seconds float64, units int) {
		got, expected := depthOf(p)(seconds, units), want(seconds, units)
		if math.IsNaN(got) != math.IsNaN(expected) || math.Abs(got-expected)*p.Model().K > tolerance {
			t.Errorf("the depth at t = %g, q = %d is %.9g, want %.9g", seconds, units, got, expected)
		}
	})
}

func depthOf(p *Policy) func(float64, int) float64 {
	return func(seconds float64, units int) float64 {
		if depth, quote := p.Depth(seconds, units, 0); quote {
			return depth
		}
		return math.NaN()
	}
}

// linearSystem solves dw(q)/dtau = inflow(q) w(q-1) - decay(q) w(q) by a matrix exponential, and returns log(w)/k.
func linearSystem(m Model, left float64, decay, inflow func(q float64) float64) []float64 {
	n := m.Inventory + 1
	a, terminal := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	for i := range n {
		q := float64(i)
		terminal.SetVec(i, math.Exp(-m.K*m.Alpha*q*q))
		if i > 0 {
			a.Set(i, i, -decay(q)*left)
			a.Set(i, i-1, inflow(q)*left)
		}
	}
	var exp mat.Dense
	var w mat.VecDense
	exp.Exp(a)
	w.MulVec(&exp, terminal)
	theta := make([]float64, n)
	for i := range theta {
		theta[i] = math.Log(w.AtVec(i)) / m.K
	}
	return theta
}

func TestEqualDecayMatchesTheClosedForm(t *testing.T) {
	for _, m := range []Model{Baseline(), with(func(m *Model) { m.Eta, m.Phi, m.Alpha, m.Inventory = 0.01, 1e-4, 1e-3, 12 })} {
		theta := func(seconds float64) []float64 {
			return linearSystem(m, m.Horizon-seconds,
				func(q float64) float64 { return m.K * m.Phi * q * q },
				func(q float64) float64 { return m.Lambda * math.Exp(-1-m.K*m.Eta*q/m.Lambda) })
		}
		p := solved(t, m)
		sameDepths(t, p, 1e-6, func(seconds float64, q int) float64 {
			v := theta(seconds)
			return 1/m.K + v[q] - v[q-1] + m.Eta/m.Lambda*float64(q)
		})
		if want := theta(0)[m.Inventory]; math.Abs(p.Value()-want) > 1e-8 {
			t.Errorf("the value is %.10g, want %.10g", p.Value(), want)
		}
	}
}

func TestCARAMatchesItsLinearSystem(t *testing.T) {
	m := with(func(m *Model) { m.Gamma = 2 })
	c := func(q float64) float64 { return 1 - m.Gamma*m.Eta*q/m.Lambda }
	want := linearSystem(m, m.Horizon,
		func(q float64) float64 { return m.K / 2 * m.Gamma * m.Sigma * m.Sigma * q * q },
		func(q float64) float64 { return m.Lambda * math.Pow(c(q)/(1+m.Gamma/m.K), 1+m.K/m.Gamma) })[m.Inventory]
	if got := solved(t, m).Value(); math.Abs(got-want) > 1e-8 {
		t.Errorf("the certainty equivalent is %.10g, want %.10g", got, want)
	}
}

// With no impact and no penalty, omega(q) is the sum of (lambda*tau/e)^j / j! up to j = q, which is far beyond a float64 here.
func TestFreeTradingMatchesItsSeriesOverAFullDay(t *testing.T) {
	m := with(func(m *Model) { m.Eta, m.Phi, m.Alpha, m.Inventory, m.Horizon = 0, 0, 0, 2000, 23_400 })
	sameDepths(t, solved(t, m), 1e-5, func(seconds float64, units int) float64 {
		// share is the last term over the sum.
		x, share, growth := m.Lambda*(m.Horizon-seconds)/math.E, 1.0, 0.0
		for j := 1; j <= units; j++ {
			growth = share * x / float64(j)
			share = growth / (1 + growth)
		}
		return (1 + math.Log1p(growth)) / m.K
	})
}

// searchedQuote maximises the Hamiltonian over a grid of depths and not quoting, then refines it.
func searchedQuote(m Model, q, cost float64) (depth, gain float64) {
	f := func(d float64) float64 { return m.Lambda*math.Exp(-m.K*d)*(d-cost) - m.Eta*q*math.Exp(-m.M*d) }
	depth = cost
	for step, reach := 0.25/m.K, 60; step > 1e-6/m.K; step, reach = step/3, 3 {
		centre := depth
		for i := -min(reach, 8); i <= reach; i++ {
			if d := centre + float64(i)*step; f(d) > f(depth) {
				depth = d
			}
		}
	}
	if f(depth) <= 0 {
		return math.NaN(), 0
	}
	return depth, f(depth)
}

func TestLambertRuleFindsTheBestQuoteOrNone(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	withdrawn := 0
	for range 2000 {
		m := with(func(m *Model) { m.M, m.Eta = 10+90*random.Float64(), 0.01*random.Float64() })
		q, cost := float64(1+random.IntN(20)), 0.1*random.Float64()-0.02
		want, gain := searchedQuote(m, q, cost)
		got := lambertRule(m)(state{q: q, exposed: q, cost: cost * m.K})
		if math.IsNaN(want) {
			withdrawn++
		}
		if math.IsNaN(want) != math.IsInf(got.depth, 1) || math.Abs(got.depth-want*m.K) > 1e-4 || math.Abs(got.gain-gain*m.K) > 1e-9 {
			t.Fatalf("m %g, eta %g, q %g, cost %g: got %+v, want depth %g and gain %g", m.M, m.Eta, q, cost, got, want*m.K, gain*m.K)
		}
	}
	if withdrawn < 50 {
		t.Errorf("only %d states call for no quote", withdrawn)
	}
}

// Heun's method on theta itself, with the quote found by search, shares no formula with the solver.
func TestUnequalDecayWithATargetMatchesPlainTimeStepping(t *testing.T) {
	for _, decay := range []float64{20, 70} {
		m := with(func(m *Model) {
			m.M, m.Inventory, m.Horizon, m.Phi, m.Eta = decay, 4, 60, 1e-4, 0.006
			m.Target = Schedule{{0, 4}, {20, 1.5}, {60, 0}}
		})
		slopes := func(theta [5]float64, seconds float64) (slope [5]float64) {
			for q := range theta {
				if slope[q] = -m.Phi * math.Pow(float64(q)-m.Target.At(seconds), 2); q > 0 {
					_, gain := searchedQuote(m, float64(q), theta[q]-theta[q-1])
					slope[q] += gain
				}
			}
			return slope
		}
		var theta [5]float64
		for q := range theta {
			theta[q] = -m.Alpha * float64(q*q)
		}
		const steps = 3000
		h := m.Horizon / steps
		for i := float64(steps); i > 0; i-- {
			first, guess := slopes(theta, i*h), theta
			for q := range guess {
				guess[q] += h * first[q]
			}
			for q, second := range slopes(guess, (i-1)*h) {
				theta[q] += h * (first[q] + second) / 2
			}
		}
		if got := solved(t, m).Value(); math.Abs(got-theta[4]) > 1e-6 {
			t.Errorf("m = %g: the value is %.8g, want %.8g", decay, got, theta[4])
		}
	}
}

func TestLambertWInvertsItsDefinition(t *testing.T) {
	for _, w := range []float64{-0.999, -0.9, -0.5, -1e-3, -1e-9, 0, 1e-12, 9e-4, 2e-3, 0.5, 1, 1.1, 10, 600} {
		t.Run(fmt.Sprint(w), func(t *testing.T) {
			if got := lambertW(w * math.Exp(w)); math.Abs(got-w) > 1e-15*math.Abs(w)*(1+1/(1+w)) {
				t.Errorf("got %.17g", got)
			}
		})
	}
	if got := lambertWExp(1e6 + math.Log(1e6)); math.Abs(got-1e6) > 1e-9 {
		t.Errorf("W(1e6 exp(1e6)) = %.17g", got)
	}
}
