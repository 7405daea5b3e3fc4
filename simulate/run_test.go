package simulate

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"passiveimpact/solver"
)

type change = func(*solver.Model)

func solved(t testing.TB, changes ...change) *solver.Policy {
	t.Helper()
	m := solver.Baseline()
	for _, c := range changes {
		c(&m)
	}
	p, err := solver.Solve(t.Context(), m, solver.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func simulated(t testing.TB, p *solver.Policy, o Options) *Result {
	t.Helper()
	r, err := Run(t.Context(), p, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// near requires want within four standard errors of an estimate.
func near(t *testing.T, name string, e Estimate, want float64) {
	t.Helper()
	if deviation := (*e.High - *e.Low) / (2 * normal975); !(math.Abs(*e.Mean-want) <= 4*deviation) {
		t.Errorf("%s is %.6g with a standard error of %.2g, want %.6g", name, *e.Mean, deviation, want)
	}
}

func TestObjectiveMatchesTheValueInEveryVariant(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs many paths")
	}
	// With no noise in the mid, which has mean 0, the test is several times sharper.
	calm := func(m *solver.Model) { m.Sigma, m.Inventory, m.Eta, m.Phi = 0, 8, 0.008, 4e-5 }
	decays := map[string]float64{"m=k": 48, "m<k": 40, "m>k": 70}
	targets := map[string]solver.Schedule{"none": nil, "twap": solver.TWAP(8, 300), "curve": {{Units: 8}, {Seconds: 50, Units: 3}, {Seconds: 400}}}
	cases := map[string]change{
		"buy":                  func(m *solver.Model) { m.Side = solver.Buy },
		"large alpha":          func(m *solver.Model) { m.Alpha = 0.05 },
		"no penalty":           func(m *solver.Model) { m.Alpha, m.Phi, m.Eta = 0, 0, 0 },
		"fast decay":           func(m *solver.Model) { m.Rho = 2 },
		"cara":                 func(m *solver.Model) { m.Gamma, m.Sigma = 2, 0.003 },
		"many units":           func(m *solver.Model) { m.Inventory = 150 },
		"withdraws":            func(m *solver.Model) { m.M, m.Target = 25, targets["twap"] },
		"withdraws, transient": func(m *solver.Model) { m.M, m.Rho = 25, 0.02 },
	}
	for decayName, decay := range decays {
		for targetName, target := range targets {
			for impactName, rho := range map[string]float64{"permanent": 0, "transient": 0.02} {
				cases[decayName+","+targetName+","+impactName] = func(m *solver.Model) { m.M, m.Target, m.Rho = decay, target, rho }
			}
		}
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := solved(t, calm, c)
			near(t, "the objective", simulated(t, p, Options{Paths: 20_000, Seed: 1}).Metrics.Objective.Estimate, p.Value())
		})
	}
}

// At a constant depth, fills are a Poisson process. A time step would bias this at so high a rate.
func TestConstantDepthGivesPoissonFills(t *testing.T) {
	m := solver.Baseline()
	m.Horizon, m.Inventory, m.Lambda = 1, 60, 40
	const depth = 0.01
	rate := m.Lambda * math.Exp(-m.K*depth)
	for _, m.Rho = range []float64{0, 0.5} {
		r, err := newRunner(scenario{m, constant(depth, true)}).result(t.Context(), Options{Paths: 40_000, Seed: 2})
		if err != nil {
			t.Fatal(err)
		}
		left := r.Metrics.FinalInventory
		near(t, "the final inventory", left.Estimate, 60-rate)
		if math.Abs(*left.Deviation/math.Sqrt(rate)-1) > 0.02 {
			t.Errorf("its deviation is %g, want %g", *left.Deviation, math.Sqrt(rate))
		}
		halfway, fills := r.Inventory[fanIntervals/2], 0.0
		for (distuv.Poisson{Lambda: rate / 2}).CDF(fills) < 0.5 {
			fills++
		}
		if halfway.P50 != 60-fills || math.Abs(halfway.Mean-(60-rate/2)) > 0.08 {
			t.Errorf("halfway the inventory is %+v, want the median %g and the mean %g", halfway, 60-fills, 60-rate/2)
		}
	}
}

// Sample paths draw the mid's Brownian motion point by point, where Run draws its effect in closed form.
func TestMetricsMatchThoseOfFullPaths(t *testing.T) {
	for _, side := range []solver.Side{solver.Sell, solver.Buy} {
		p := solved(t, func(m *solver.Model) { m.Side, m.Inventory, m.Horizon, m.Sigma = side, 10, 30, 0.01 })
		m, sign := p.Model(), map[solver.Side]float64{solver.Sell: 1, solver.Buy: -1}[side]
		paths, err := SamplePaths(t.Context(), p, 1500, 3)
		if err != nil {
			t.Fatal(err)
		}
		var pnls, shortfalls []float64
		for _, path := range paths {
			end := path.Points[len(path.Points)-1]
			left, traded := float64(end.Inventory), float64(m.Inventory-end.Inventory)
			pnls = append(pnls, end.Cash+sign*(left*end.Mid-float64(m.Inventory)*m.Mid))
			if traded > 0 {
				shortfalls = append(shortfalls, sign*m.Mid-end.Cash/traded)
			}
		}
		got := simulated(t, p, Options{Paths: 100_000, Seed: 4}).Metrics
		for name, c := range map[string]struct {
			values []float64
			metric Metric
		}{"P&L": {pnls, got.PnL}, "shortfall": {shortfalls, got.Shortfall}} {
			near(t, name, momentsOf(c.values).estimate(), *c.metric.Mean)
			if deviation := stat.StdDev(c.values, nil); math.Abs(deviation / *c.metric.Deviation - 1) > 0.07 {
				t.Errorf("%s, %s: the deviation is %g, and %g on full paths", side, name, *c.metric.Deviation, deviation)
			}
		}
	}
}

func TestWorkersChangeNothingAndTheSeedDoes(t *testing.T) {
	for _, c := range []change{func(m *solver.Model) { m.Gamma = 1 }, func(m *solver.Model) { m.Rho, m.Inventory = 0.01, 4 }} {
		p := solved(t, c)
		run := func(seed uint64, workers int) *Result { return simulated(t, p, Options{5000, seed, workers}) }
		if one := run(1, 1); !reflect.DeepEqual(one, run(1, 7)) || reflect.DeepEqual(one, run(2, 1)) {
			t.Error("the results follow the workers, or ignore the seed")
		}
	}
}

func TestOnePathHasNoIntervalAndNoFillNoShortfall(t *testing.T) {
	got := simulated(t, solved(t, func(m *solver.Model) { m.Lambda = 1e-12 }), Options{Paths: 1}).Metrics
	if got.PnL.Mean == nil || got.PnL.Low != nil || got.Shortfall.Mean != nil || *got.TradingTime.Mean != 300 {
		t.Errorf("got %+v", got)
	}
}

func TestSketchQuantilesMatchSorting(t *testing.T) {
	d := newDice()
	d.start(1, 1)
	values := make([]float64, 20_000)
	for i := range values {
		values[i] = 1000 + d.NormFloat64()*d.ExpFloat64()
	}
	var s, other sketch
	s.add(values[:100])
	other.add(values[100:])
	s.merge(&other)
	slices.Sort(values)
	for _, share := range []float64{0.01, 0.25, 0.5, 0.99} {
		got, want := s.quantile(share), stat.Quantile(share, stat.Empirical, values, nil)
		if math.Abs(got-want) > (values[len(values)-1]-values[0])/4096 {
			t.Errorf("the quantile %g is %g, want %g", share, got, want)
		}
	}
}

func BenchmarkMillionPaths(b *testing.B) {
	p := solved(b)
	b.ReportAllocs()
	for b.Loop() {
		simulated(b, p, Options{Paths: 1_000_000})
	}
}

func TestPathsAllocateNothing(t *testing.T) {
	for _, rho := range []float64{0, 0.01} {
		p := solved(t, func(m *solver.Model) { m.Rho, m.Inventory = rho, 3 })
		r, walker := newRunner(scenario{p.Model(), follow(p)}), newTraveller()
		var out outcomes
		if n := testing.AllocsPerRun(3, func() { r.run(t.Context(), walker, batch{count: batchPaths}, &out, nil) }); n > 0 {
			t.Errorf("with rho %g a batch makes %g allocations", rho, n)
		}
	}
}
