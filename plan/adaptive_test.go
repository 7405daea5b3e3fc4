package plan_test

import (
	"context"
	"encoding/json"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/fixtures"
	"passiveimpact/measure"
	"passiveimpact/params"
	"passiveimpact/pipeline"
	"passiveimpact/plan"
	"passiveimpact/replay"
	"passiveimpact/solver"
	"passiveimpact/ticks"
)

// calibrated returns the estimates of a generated stock whose book leans towards its next move.
func calibrated(days int, end time.Duration) (*params.Instrument, error) {
	dir, err := os.MkdirTemp("", "calibrate-plan")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	stock := fixtures.TickStock()
	stock.Session = book.Window{Start: 10 * time.Hour, End: end}
	stock.Signal = 1
	first, _ := book.ParseDate("2026-01-05")
	err = stock.WriteFiles(context.Background(), dir, fixtures.Weekdays(first, days))
	if err != nil {
		return nil, err
	}
	settings := ticks.DefaultSettings()
	settings.Probes.UnitSize = 100
	result, err := pipeline.Calibrate(context.Background(), pipeline.Request{
		Vendor: ticks.Vendor{}, Paths: []string{dir}, Measure: func(string) measure.Settings { return settings },
	})
	if err != nil {
		return nil, err
	}
	return &result.Document.Instruments[0], nil
}

var tapedOnce = sync.OnceValues(func() (*params.Instrument, error) { return calibrated(4, 13*time.Hour) })

func taped(t testing.TB) *params.Instrument {
	t.Helper()
	in, err := tapedOnce()
	if err != nil {
		t.Fatal(err)
	}
	return in
}

// bare is an order that pays no own impact, so that one term at a time can steer it.
func bare(change func(*plan.Order)) plan.Order {
	order := sale(2000, 3*time.Minute)
	order.Impact = "none"
	change(&order)
	return order
}

func TestTheAdaptivePlanHeedsTheOrdersTerms(t *testing.T) {
	t.Parallel()
	in := taped(t)
	under := func(change func(*plan.Order)) *plan.Adaptive { return planned(t, in, bare(change)).Adaptive }
	plain := under(func(*plan.Order) {})
	if plain.Follows != "" || !(*plain.SavingTicks.Low > 0) {
		t.Fatalf("it follows %q and saves %+v, on a market with a signal", plain.Follows, plain.SavingTicks)
	}
	leftHalfway := func(a *plan.Adaptive) float64 { return a.Guide[len(a.Guide)/2].MeanLeft }
	for name, test := range map[string]struct {
		change func(*plan.Order)
		holds  func(*plan.Adaptive) bool
	}{
		"a taker's fee keeps it passive": {
			func(o *plan.Order) { o.Fees.Taker = 0.01 },
			func(a *plan.Adaptive) bool { return a.Forecast.PassiveShare > plain.Forecast.PassiveShare+0.1 }},
		"urgency buys less risk": {
			func(o *plan.Order) { o.Urgency = plan.High },
			func(a *plan.Adaptive) bool {
				return *a.Forecast.RiskTicks < 0.7**plain.Forecast.RiskTicks && a.Forecast.CostTicks > plain.Forecast.CostTicks
			}},
		"a late target holds it back": {
			func(o *plan.Order) {
				o.Target = solver.Schedule{{Units: 20}, {Seconds: 120, Units: 20}, {Seconds: 180}}
			},
			func(a *plan.Adaptive) bool { return leftHalfway(a) > 1800 && leftHalfway(plain) < 1000 }},
		"latency wears the signal away": {
			func(o *plan.Order) { o.Latency = 20 * time.Second },
			func(a *plan.Adaptive) bool { return a.Forecast.CostTicks > plain.Forecast.CostTicks+0.05 }},
		"a limit above the price leaves most undone": {
			func(o *plan.Order) { o.Price, o.Limit = new(25.0), new(25.05) },
			func(a *plan.Adaptive) bool {
				return a.Forecast.UnfilledShare > 0.8 && plain.Forecast.UnfilledShare == 0
			}},
		"own impact spreads it out": {
			func(o *plan.Order) { o.Impact, o.Size, o.Horizon = "measured", 2000, time.Hour },
			func(a *plan.Adaptive) bool { return a.Forecast.SecondsToFinish > 2400 }},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if got := under(test.change); !test.holds(got) {
				t.Errorf("it expects %+v with %g left halfway, and without that term %+v with %g",
					got.Forecast, leftHalfway(got), plain.Forecast, leftHalfway(plain))
			}
		})
	}
}

// someStates returns decisions of an order in random books of two levels a side.
func someStates(p *plan.Plan, count int) []replay.State {
	random := rand.New(rand.NewPCG(1, 2))
	size := func() float64 { return float64(1 + int(3000*random.ExpFloat64())) }
	horizon := time.Duration(p.Order.HorizonSeconds) * time.Second
	states := make([]replay.State, count)
	for n := range states {
		view := &replay.MarketView{Open: true, Flow: [2]float64{size() - size(), size() - size()}}
		view.Levels[book.Buy] = []replay.Level{{PriceTicks: 2500, Size: size()}, {PriceTicks: 2499, Size: size()}}
		view.Levels[book.Sell] = []replay.Level{{PriceTicks: 2501, Size: size()}, {PriceTicks: 2502, Size: size()}}
		side := book.Side(random.IntN(2))
		left := float64(1 + random.IntN(int(p.Order.Size)))
		states[n] = replay.State{
			Side: side, Elapsed: time.Duration(random.Int64N(int64(horizon))), Horizon: horizon, Requote: time.Second,
			Size: p.Order.Size, UnitSize: 100, Left: left, Units: p.Order.Units, UnitsLeft: replay.Units(left, 100),
			Market: view, Taken: new(replay.Taken),
		}
		if best := view.Best(side); n%2 == 0 {
			states[n].Quote = replay.OwnQuote{
				PriceTicks: best.PriceTicks, Size: min(left, p.Order.Show), AheadSize: best.Size * random.Float64(),
			}
		}
	}
	return states
}

func policyOf(t testing.TB, p *plan.Plan) replay.Policy {
	t.Helper()
	policy, err := p.Policy()
	if err != nil {
		t.Fatal(err)
	}
	return policy
}

func stored(t *testing.T, p *plan.Plan) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "plan.json")
	content, err := json.Marshal(p)
	if err == nil {
		err = os.WriteFile(path, content, 0o666)
	}
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func TestAnAdaptiveDecisionKeepsItsBounds(t *testing.T) {
	p := planned(t, taped(t), bare(func(o *plan.Order) { o.Show = 700 }))
	loaded, err := plan.Load(stored(t, p))
	if err != nil {
		t.Fatal(err)
	}
	policy, again := policyOf(t, p), policyOf(t, loaded)
	states := someStates(p, 2000)
	var crosses, quotes int
	for _, s := range states {
		a := policy.Act(s)
		if a.Size > 700 || a.Size+a.CrossSize > s.Left || a != again.Act(s) {
			t.Fatalf("with %g left it does %+v, and once stored %+v", s.Left, a, again.Act(s))
		}
		crosses += min(1, int(a.CrossSize))
		quotes += min(1, int(a.Size))
	}
	if min(crosses, quotes) < len(states)/20 {
		t.Errorf("it crosses %d times and quotes %d, of %d", crosses, quotes, len(states))
	}
	if allocations := testing.AllocsPerRun(100, func() { policy.Act(states[0]) }); allocations > 0 {
		t.Errorf("a decision allocates %g times", allocations)
	}

	// The planted signal says that a thin bid is about to go.
	early := p.Adaptive.Guide[1].Steps
	if early[0] == plan.Take || early[len(early)-1] != plan.Take {
		t.Errorf("from a thick bid to a thin one it does %v", early)
	}

	p.Adaptive.Learnt = slices.Delete(slices.Clone(p.Adaptive.Learnt), len(p.Adaptive.Learnt)-10, len(p.Adaptive.Learnt)-6)
	if _, err = plan.Load(stored(t, p)); err == nil {
		t.Error("a policy that lacks some values is loaded")
	}
}

func TestNoPlanIsForecastDearerThanAPlainerOne(t *testing.T) {
	t.Parallel()
	in := taped(t)
	for _, order := range []plan.Order{sale(30, 20*time.Second), sale(500, 2*time.Minute), sale(20_000, time.Minute)} {
		p := planned(t, in, order)
		order.Urgency, order.FixedOnly = plan.Low, true
		others := append(p.Alternatives, plan.Alternative{Policy: "low urgency", Forecast: planned(t, in, order).Forecast})
		for _, other := range others {
			if p.Forecast.CostTicks > other.Forecast.CostTicks {
				t.Errorf("%g shares: the plan costs %g, and %s %g", order.Size, p.Forecast.CostTicks, other.Policy, other.Forecast.CostTicks)
			}
		}
		if cost := p.Adaptive.Forecast.CostTicks; cost > min(p.Forecast.CostTicks, p.BestSimple.Forecast.CostTicks) {
			t.Errorf("%g shares: the adaptive plan is the dearer, at %g", order.Size, cost)
		}
	}
}

func TestALargeOrderHasASmallPlan(t *testing.T) {
	t.Parallel()
	for units, noted := range map[float64]bool{20_000: false, 90_000: true} {
		order := sale(100*units, 30*time.Minute)
		order.FixedOnly = true
		p := planned(t, taped(t), order)
		info, _ := os.Stat(stored(t, p))
		if info.Size() > 5e6 || p.Order.Units > 20_000 || p.Findings.Has("larger-units") != noted {
			t.Errorf("%g units give a plan of %d bytes in %d units, with %v", units, info.Size(), p.Order.Units, p.Warnings)
		}
	}
}

func TestEstimatesWithNoTapesGiveTheFixedPlan(t *testing.T) {
	p := planned(t, sloped(), sale(500, time.Minute))
	if p.Adaptive != nil || !p.Findings.Has("fixed-plan-only") || policyOf(t, p) != replay.Policy(p) {
		t.Errorf("it has %+v and says %v", p.Adaptive, p.Warnings)
	}
}

func fullMonth(b *testing.B) *params.Instrument {
	in, err := calibrated(20, 15*time.Hour+30*time.Minute)
	if err != nil {
		b.Fatal(err)
	}
	return in
}

func BenchmarkPlanWithTapes(b *testing.B) {
	in := fullMonth(b)
	for _, c := range []struct {
		name  string
		units float64
	}{{"100 units", 100}, {"20000 units", 20_000}} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				planned(b, in, sale(100*c.units, 30*time.Minute))
			}
		})
	}
}

func BenchmarkAdaptiveDecision(b *testing.B) {
	p := planned(b, fullMonth(b), sale(10_000, 30*time.Minute))
	policy, states := policyOf(b, p), someStates(p, 4096)
	b.ReportAllocs()
	for n := 0; b.Loop(); n++ {
		policy.Act(states[n%len(states)])
	}
}
