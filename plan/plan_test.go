package plan_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"passiveimpact/book"
	"passiveimpact/params"
	"passiveimpact/plan"
	"passiveimpact/replay"
	"passiveimpact/solver"
)

const (
	probedSeconds = 1e12 // so much that nothing is smoothed or doubted
	crossTicks    = 5
)

// fills returns a probe of Poisson fills that keep the same at every lag.
func fills(unitsPerSecond, keptTicks float64) params.ProbeFills {
	return params.ProbeFills{
		Seconds: probedSeconds, Volume: 100 * unitsPerSecond * probedSeconds,
		IndependentFills: unitsPerSecond * probedSeconds,
		Kept1s:           &keptTicks, Kept10s: &keptTicks, Kept60s: &keptTicks, Dispersion: []float64{1, 1},
	}
}

// stock has a spread of ten ticks, and a book that takes any market order at its best price.
func stock(touch params.ProbeFills, probes ...params.Probe) *params.Instrument {
	in := &params.Instrument{Symbol: "T", Market: book.LOBSTER, Tick: 0.01, Days: 1, MeanPrice: new(50.0)}
	in.Spread, in.Sigma = new(10.0), new(2.0)
	in.Probes = probes
	in.Probing = &params.Probing{
		UnitSize: 100, RequoteSeconds: 1, TradedPerSecond: 1000, SpanSeconds: []float64{1, 301}, Touch: touch,
		Crossing: []params.Crossing{{Size: 100, CostTicks: crossTicks}, {Size: 200, CostTicks: crossTicks}},
	}
	return in
}

func sloped() *params.Instrument {
	return stock(fills(0.02, -2),
		params.Probe{DepthTicks: 0, ProbeFills: fills(0.08, -4)},
		params.Probe{DepthTicks: 3, ProbeFills: fills(0.04, -2.5)},
		params.Probe{DepthTicks: 8, ProbeFills: fills(0.01, 0)})
}

func sale(size float64, horizon time.Duration) plan.Order {
	return plan.Order{Side: book.Sell, Size: size, Horizon: horizon}
}

func planned(t testing.TB, in *params.Instrument, order plan.Order) *plan.Plan {
	t.Helper()
	p, err := plan.Make(context.Background(), in, order)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %g, want %g within %g", what, got, want, tolerance)
	}
}

func TestOneUnitAtTheTouchHasAClosedForm(t *testing.T) {
	in := stock(fills(0.01, -2))
	in.Xi = new(0.004)
	order := sale(100, time.Minute)
	order.Fees = replay.Fees{Maker: -0.002, Taker: 0.003}
	p := planned(t, in, order)
	filled := 1 - math.Pow(0.99, 60)
	shortfall := 2*filled + crossTicks*(1-filled)
	fees := -0.2*filled + 0.3*(1-filled)
	near(t, "the passive share", p.Forecast.PassiveShare, filled, 1e-4)
	near(t, "the shortfall", p.Forecast.ShortfallTicks.Mean, shortfall, 1e-3)
	near(t, "the fees", p.Forecast.FeeTicks, fees, 1e-4)
	near(t, "own impact", *p.Forecast.ImpactTicks, 0.004*100/2, 1e-9)
	near(t, "the time to finish", p.Forecast.SecondsToFinish, filled/0.01, 0.01)
	near(t, "the money", p.Cost.Money, shortfall+fees+0.2, 1e-3)
	near(t, "the basis points", *p.Cost.BPS, 2*(shortfall+fees+0.2), 2e-3)
	near(t, "the share of volume", *p.VolumeShare, 100.0/60_000, 1e-12)
}

// A rate that is gamma distributed with variance v leaves a unit unfilled with chance (1 + v*rate*T)^(-1/v).
func TestBurstsLowerThePassiveShare(t *testing.T) {
	const rate, variance = 0.005, 0.8
	touch := fills(rate, -2)
	touch.Dispersion[1] = 1 + variance*rate*300
	p := planned(t, stock(touch), sale(100, 301*time.Second))
	near(t, "the passive share", p.Forecast.PassiveShare, 1-math.Pow(1+variance*rate*301, -1/variance), 0.005)
}

func TestANewQuoteClimbsTheQueue(t *testing.T) {
	const rate, climbSeconds = 0.001, 20.0
	in := stock(fills(rate, -2))
	from := 0.0
	for _, end := range []float64{4, 10, 25, 60, 120} {
		missed := climbSeconds * (math.Exp(-from/climbSeconds) - math.Exp(-end/climbSeconds))
		in.Probing.Queue = append(in.Probing.Queue,
			params.QueueAge{EndSeconds: end, OldVolume: 1e6 * (end - from), NewVolume: 1e6 * (end - from - missed)})
		from = end
	}
	want := 1 - math.Exp(-rate*(60-climbSeconds*(1-math.Exp(-3))))
	near(t, "the passive share", planned(t, in, sale(100, time.Minute)).Forecast.PassiveShare, want, 0.03*want)
}

// work runs a policy through the market of sloped, whose mid has a volatility of 2, and returns each order's cost.
func work(in *params.Instrument, policy replay.Policy, size float64, horizon int) (costs []float64) {
	random := rand.New(rand.NewPCG(3, 4))
	units := int(math.Ceil(size / 100))
	for range 20_000 {
		var cost, mid float64
		left := size
		trade := func(size, ticks float64) {
			cost += size * (ticks - mid)
			left -= size
		}
		for second := 0; second < horizon && left > 0; second++ {
			action := policy.Act(replay.State{
				Elapsed: time.Duration(second) * time.Second, Horizon: time.Duration(horizon) * time.Second,
				Units: units, UnitsLeft: int(math.Ceil(left / 100)),
			})
			probe := in.Probing.Touch
			for _, p := range in.Probes {
				if action.Move == replay.Rest && float64(p.DepthTicks) == action.DepthTicks {
					probe = p.ProbeFills
				}
			}
			switch {
			case action.Move == replay.Cross:
				trade(min(left, 100), crossTicks)
			case action.Move != replay.Wait && random.Float64() < probe.Volume/probe.Seconds/100:
				trade(min(left, 100), -*probe.Kept10s)
			}
			mid += 2 * random.NormFloat64()
		}
		trade(left, crossTicks)
		costs = append(costs, cost/size)
	}
	return costs
}

func TestForecastsAgreeWithASimulation(t *testing.T) {
	in := sloped()
	p := planned(t, in, sale(350, 100*time.Second))
	for _, way := range []struct {
		name     string
		policy   replay.Policy
		forecast plan.Forecast
	}{{"plan", p, p.Forecast}, {"touch", replay.Touch(), p.Alternatives[0].Forecast},
		{"market", replay.Market(), p.Alternatives[1].Forecast}} {
		costs := work(in, way.policy, 350, 100)
		mean, deviation := stat.MeanStdDev(costs, nil)
		near(t, way.name+"'s mean", way.forecast.CostTicks, mean, 3*deviation/math.Sqrt(20_000))
		var inside float64
		for _, cost := range costs {
			if way.forecast.Outcomes.P05 < cost && cost < way.forecast.Outcomes.P95 {
				inside += 1.0 / 20_000
			}
		}
		near(t, way.name+"'s share within the range", inside, 0.9, 0.015)
	}
}

func TestAPlanIsTheBestOfAllPolicies(t *testing.T) {
	// The least cost with some seconds and units left, by trying every action.
	known := map[[2]int]float64{}
	var least func(seconds, units int) float64
	least = func(seconds, units int) float64 {
		cost, done := known[[2]int{seconds, units}]
		if seconds == 0 || units == 0 {
			return crossTicks * float64(units)
		}
		if done {
			return cost
		}
		cost = math.Inf(1)
		for _, a := range [][2]float64{{0, 0}, {1, crossTicks}, {0.02, 2}, {0.08, 4}, {0.04, 2.5}, {0.01, 0}} {
			cost = min(cost, a[0]*(a[1]+least(seconds-1, units-1))+(1-a[0])*least(seconds-1, units))
		}
		known[[2]int{seconds, units}] = cost
		return cost
	}
	for _, c := range [][2]int{{30, 5}, {200, 4}, {900, 3}} {
		p := planned(t, sloped(), sale(100*float64(c[1]), time.Duration(c[0])*time.Second))
		near(t, "the shortfall", p.Forecast.ShortfallTicks.Mean, least(c[0], c[1])/float64(c[1]), 0.01)
	}
}

func TestAPlanDoesNotChaseALuckyDepth(t *testing.T) {
	few := func(rate, kept, count float64) params.ProbeFills {
		probe := fills(rate, kept)
		probe.IndependentFills = count
		return probe
	}
	for count, want := range map[float64]replay.Move{9: replay.Join, 9000: replay.Rest} {
		in := stock(few(0.02, -2, 2000),
			params.Probe{DepthTicks: 6, ProbeFills: few(0.015, -2.2, 1500)},
			params.Probe{DepthTicks: 8, ProbeFills: few(0.01, 0, count)})
		got := planned(t, in, sale(100, 20*time.Minute)).Action(0, 1).Move
		if got != want {
			t.Errorf("with %g fills behind the deepest probe the plan starts to %v, want %v", count, got, want)
		}
	}
}

func TestUrgencyBuysLessRiskWithMoreCost(t *testing.T) {
	var last plan.Forecast
	for n, urgency := range []plan.Urgency{plan.None, plan.Low, plan.Medium, plan.High} {
		order := sale(1000, 10*time.Minute)
		order.Urgency = urgency
		f := planned(t, sloped(), order).Forecast
		width := func(f plan.Forecast) float64 { return f.Outcomes.P95 - f.Outcomes.P05 }
		if n > 0 && (f.CostTicks <= last.CostTicks || width(f) >= width(last)) {
			t.Errorf("%s costs %g with a range of %g, after %g and %g",
				urgency, f.CostTicks, width(f), last.CostTicks, width(last))
		}
		last = f
	}
}

func TestATargetIsFollowed(t *testing.T) {
	order := sale(2000, 10*time.Minute)
	order.Target = solver.Schedule{{Units: 20}, {Seconds: 300, Units: 20}, {Seconds: 600}}
	p := planned(t, sloped(), order)
	for _, c := range []struct {
		seconds, units int
		want           replay.Move
	}{{10, 18, replay.Wait}, {450, 5, replay.Wait}, {450, 15, replay.Cross}} {
		got := p.Action(time.Duration(c.seconds)*time.Second, c.units).Move
		if got != c.want {
			t.Errorf("at %d s with %d units the plan is to %v, want %v", c.seconds, c.units, got, c.want)
		}
	}
}

func TestFeesAndImpactSteerThePlan(t *testing.T) {
	order := sale(100, time.Minute)
	order.Fees.Maker = 0.06
	near(t, "the passive share under a dear maker fee", planned(t, sloped(), order).Forecast.PassiveShare, 0, 1e-9)

	in := sloped()
	in.Xi = new(0.01)
	flat := planned(t, in, sale(1000, 10*time.Minute))
	near(t, "impact that no action dodges", *flat.Forecast.ImpactTicks, 0.01*1000/2, 1e-9)
	in.Ell = new(0.5)
	decaying := planned(t, in, sale(1000, 10*time.Minute))
	if decaying.Forecast.CostTicks >= flat.Forecast.CostTicks-2 || decaying.Action(0,
		10).DepthTicks < flat.Action(0, 10).DepthTicks {
		t.Errorf("with impact that decays the plan costs %g, against %g",
			decaying.Forecast.CostTicks, flat.Forecast.CostTicks)
	}
}

func TestTimeOfDay(t *testing.T) {
	in := stock(fills(0.01, -2))
	half := func(start, seconds, rate float64) params.ProbedPeriod {
		return params.ProbedPeriod{
			StartSeconds: start * 3600, EndSeconds: start*3600 + 1800, Seconds: seconds,
			CrossingTicks: 8, TradedPerSecond: 500,
			Volume: []float64{100 * rate * seconds}, Kept10s: []float64{-3},
		}
	}
	in.Probing.ByTimeOfDay = []params.ProbedPeriod{half(10, 1e9, 0.03), half(14.5, 30, 0.03)}
	at := func(hours float64) *plan.Plan {
		order := sale(100, time.Minute)
		order.At = new(time.Duration(hours * float64(time.Hour)))
		return planned(t, in, order)
	}
	filled := 1 - math.Pow(0.97, 60)
	near(t,
		"the shortfall at a time with much data", at(10.1).Forecast.ShortfallTicks.Mean, 3*filled+8*(1-filled), 1e-3)
	near(t, "the passive share at one with little", at(14.5).Forecast.PassiveShare, 1-math.Pow(0.99, 60), 0.02)
	if at(10.1).Findings.Has("unprobed-time") || !at(20).Findings.Has("unprobed-time") {
		t.Error("only a time outside the probes should be pointed out")
	}
}

func TestFindings(t *testing.T) {
	in := sloped()
	in.Xi = new(0.001)
	found := planned(t, in, sale(500, 5*time.Minute)).Findings
	if len(found) != 2 || !found.Has("papers-impact") || !found.Has("fixed-plan-only") {
		t.Errorf("an ordinary order, on estimates with no tapes and no measured impact, has the findings %v", found)
	}
	in.Xi = nil
	in.Probing.Touch.IndependentFills = 10
	in.Probing.Crossing[0].BeyondShare = 0.5
	in.Probing.Crossing[1].BeyondShare = 0.5
	found = planned(t, in, sale(50_000, time.Minute)).Findings
	if !found.Has("large-order") || !found.Has("beyond-the-book") || !found.Has("few-probe-fills") || !found.Has("no-own-impact") {
		t.Errorf("got %v", found)
	}
}

func TestAMarketWithNoFillsIsCrossed(t *testing.T) {
	in := stock(params.ProbeFills{Seconds: 100})
	in.Sigma = new(0.0)
	p := planned(t, in, sale(250, 2500*time.Millisecond))
	near(t, "the shortfall", p.Forecast.ShortfallTicks.Mean, crossTicks, 1e-9)
	_, err := json.Marshal(p) // which refuses NaN
	if err != nil {
		t.Error(err)
	}
}

func TestRefusals(t *testing.T) {
	_, err := plan.Make(context.Background(), &params.Instrument{Symbol: "OLD"}, sale(100, time.Minute))
	if !errors.Is(err, plan.ErrNoProbes) || !strings.Contains(err.Error(), "calibrate again") {
		t.Errorf("estimates with no probes: %v", err)
	}
	for flag, order := range map[string]plan.Order{
		"--size":      sale(math.NaN(), time.Minute),
		"--horizon":   sale(100, time.Millisecond),
		"--show":      {Size: 100, Horizon: time.Minute, Show: -1},
		"--impact":    {Size: 100, Horizon: time.Minute, Impact: "root:0"},
		"--urgency":   {Size: 100, Horizon: time.Minute, Urgency: "now"},
		"--maker-fee": {Size: 100, Horizon: time.Minute, Fees: replay.Fees{Maker: math.Inf(1)}},
		"--target":    {Size: 500, Horizon: time.Minute, Target: solver.Schedule{{Units: 500}, {Seconds: 60}}},
	} {
		_, err := plan.Make(context.Background(), sloped(), order)
		if !errors.As(err, new(plan.UsageError)) || !strings.Contains(err.Error(), flag) {
			t.Errorf("%s: %v", flag, err)
		}
	}
}

func TestAStoredPlanActsAsTheOriginal(t *testing.T) {
	p := planned(t, sloped(), sale(500, 5*time.Minute))
	content, _ := json.Marshal(p)
	load := func(content string) (*plan.Plan, error) {
		path := filepath.Join(t.TempDir(), "plan.json")
		os.WriteFile(path, []byte(content), 0o666)
		return plan.Load(path)
	}
	loaded, err := load(string(content))
	if err != nil {
		t.Fatal(err)
	}
	diff := cmp.Diff(p, loaded)
	if diff != "" {
		t.Error(diff)
	}
	if testing.AllocsPerRun(10, func() { loaded.Action(time.Minute, 3) }) != 0 {
		t.Error("Action allocates")
	}
	if loaded.Action(5*time.Minute, 3).Move != replay.Cross || loaded.Action(0, 0).Move != replay.Wait {
		t.Error("a plan must cross at its horizon, and wait once it is done")
	}
	for _, edit := range [][3]string{
		{`"schema_version":1`, `"schema_version":2`, "upgrade"},
		{`"units":5`, `"units":6`, "do not cover"},
		{`"units_left":2`, `"units_left":4`, "not in order"},
		{`"move":"rest"`, `"move":"nap"`, "nap"},
	} {
		_, err := load(strings.Replace(string(content), edit[0], edit[1], 1))
		if err == nil || !strings.Contains(err.Error(), edit[2]) {
			t.Errorf("with %s: %v", edit[1], err)
		}
	}
}

func BenchmarkPlan(b *testing.B) {
	in := stock(fills(0.05, -2))
	for _, depth := range book.ProbeDepths() {
		probe := fills(0.1*math.Exp(-float64(depth)/50), -4+distuv.UnitNormal.CDF(float64(depth)/8)*3)
		in.Probes = append(in.Probes, params.Probe{DepthTicks: depth, ProbeFills: probe})
	}
	for b.Loop() {
		planned(b, in, sale(10_000, 30*time.Minute))
	}
}

func TestAnOrdersFirstUnitKeepsWhatFirstUnitsDid(t *testing.T) {
	in := stock(fills(0.1, -2))
	in.Probing.Queue = []params.QueueAge{{EndSeconds: 120, FirstVolume: 1e12, FirstKept: []float64{-1, -1, -1}}}
	for units, want := range map[float64]float64{1: 1, 4: (1 + 3*2) / 4.0} {
		near(t, "the shortfall", planned(t, in, sale(100*units, time.Hour)).Forecast.ShortfallTicks.Mean, want, 1e-3)
	}
	in.Probing.Queue[0].FirstVolume = 100
	near(t, "the shortfall on one such fill", planned(t, in, sale(100, time.Hour)).Forecast.ShortfallTicks.Mean, 2, 0.1)
}

func TestMarketOrdersBeyondThoseThatWerePriced(t *testing.T) {
	in := stock(params.ProbeFills{Seconds: 100})
	in.Probing.Crossing[1].CostTicks = crossTicks + 1
	in.Probing.CrossingDeviation = 2
	p := planned(t, in, sale(1100, time.Second))
	near(t, "the shortfall", p.Forecast.ShortfallTicks.Mean, crossTicks+10, 1e-9)
	if !p.Findings.Has("unprobed-size") {
		t.Errorf("got %v", p.Findings)
	}
	outcomes := planned(t, in, sale(100, time.Second)).Alternatives[1].Forecast.Outcomes
	near(t, "the 95% point of one market order", outcomes.P95, crossTicks+1.645*2, 0.01)
}
