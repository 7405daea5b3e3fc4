package report

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/internal/basket"
	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/review"
	"passiveimpact/plan"
	"passiveimpact/replay"
)

// The made-up order is 1,000 shares at a price of 100 and a tick of 0.01, so a tick on it is 10.00, or 1 bps.
var (
	madeUpPricing = replay.Pricing{Tick: 0.01, Multiplier: 1, Price: new(100.0)}
	shares        = book.TraitsOf(book.LOBSTER, book.Traits{})
)

func around(mean, margin float64) replay.Estimate {
	return replay.Estimate{Mean: mean, Low: new(mean - margin), High: new(mean + margin)}
}

func madeUpWay(policy string, shortfallTicks, impactTicks float64) plan.Alternative {
	cost := shortfallTicks + impactTicks
	return plan.Alternative{Policy: policy, Cost: madeUpPricing.Cost(cost, 1000), Forecast: plan.Forecast{
		ShortfallTicks: around(shortfallTicks, 0.25), ImpactTicks: &impactTicks, CostTicks: cost, PassiveShare: 0.8,
		Outcomes: &replay.Quantiles{P05: cost - 10, P95: cost + 10}, RiskTicks: new(6.0),
	}}
}

// madeUpPlan sells in ten minutes. Its fixed plan joins the touch, and crosses with two units left after eight.
// Its adaptive plan costs 30.00, and crosses at 20 to 1 or more.
func madeUpPlan(symbol string) *plan.Plan {
	fixed, adaptive := madeUpWay("plan", 3, 2), madeUpWay("adaptive", 1, 2)
	p := &plan.Plan{
		SchemaVersion: plan.SchemaVersion,
		Source:        plan.Source{Symbol: symbol, Market: book.LOBSTER, Traits: shares, Generated: true, Tick: 0.01, Days: 5},
		Order: plan.Terms{
			ID: symbol, Side: "sell", Size: 1000, UnitSize: 500, Units: 2, Show: 500, HorizonSeconds: 600, RequoteSeconds: 1,
			Urgency: plan.None, Price: madeUpPricing.Price, Impact: "measured", Currency: "USD",
		},
		Forecast: fixed.Forecast, Cost: fixed.Cost,
		BestSimple: &plan.Simple{Alternative: madeUpWay("touch", 2, 2), UnitSize: 500},
		Adaptive: &plan.Adaptive{
			Forecast: adaptive.Forecast, Cost: adaptive.Cost, SavingTicks: around(1, 0.5), Saving: madeUpPricing.Cost(1, 1000),
		},
		Rules: []plan.Rule{
			{UnitsLeft: 1, Move: replay.Join},
			{UnitsLeft: 2, Move: replay.Join},
			{UnitsLeft: 2, FromSeconds: 480, Move: replay.Cross},
		},
	}
	for _, seconds := range []float64{0, 150, 300, 450, 599} {
		p.Adaptive.Guide = append(p.Adaptive.Guide, plan.Moment{
			Seconds: seconds, MeanLeft: 1000 - seconds,
			Steps: []plan.Step{plan.Queue, plan.Queue, plan.Queue, plan.Queue, plan.Queue, plan.Take, plan.Take},
		})
	}
	return p
}

func madeUpResult(policy string, shortfallTicks float64, forecast *replay.Forecast) PolicyResult {
	total := shortfallTicks + 2
	result := PolicyResult{
		Forecast: forecast, ImpactTicks: new(2.0), TotalTicks: &total, Total: new(madeUpPricing.Cost(total, 1000)),
	}
	result.Policy, result.Orders, result.PassiveShare = policy, 40, 0.7
	result.ShortfallTicks.Estimate = around(shortfallTicks, 0.25)
	result.Kept1s, result.Kept10s, result.Kept60s = new(0.5), new(0.1), new(-0.2)
	return result
}

// madeUpBacktest walks forward over three days, on which the adaptive plan saves 2, -1 and 1.5 ticks.
func madeUpBacktest(symbol string) *Backtest {
	return &Backtest{
		Symbol: symbol, Market: book.LOBSTER, Traits: shares, Generated: true, Tick: 0.01,
		Days: 3, FirstDay: 20_000, LastDay: 20_002, DaysInFit: new(0),
		Settings: BacktestSettings{
			Side: "both", Size: 1000, UnitSize: 500, HorizonSeconds: 600, TrainDays: 5, Impact: "measured", Currency: "USD",
		},
		Policies: []PolicyResult{
			madeUpResult("paper", 4, &replay.Forecast{ShortfallTicks: new(-1.0)}),
			madeUpResult("touch", 2.5, nil),
			madeUpResult("adaptive", 1.5, &replay.Forecast{ShortfallTicks: new(1.0), ImpactTicks: new(2.25)}),
		},
		Saving: &Saving{Policy: "adaptive", Versus: "touch", Ticks: around(1, 1.5), Cost: madeUpPricing.Cost(1, 1000)},
		Daily: []BacktestDay{
			{Date: 20_000, Orders: 10, TotalTicks: []float64{6, 5.5, 3.5}},
			{Date: 20_001, Orders: 10, TotalTicks: []float64{6, 2.5, 3.5}},
			{Date: 20_002, Orders: 20, TotalTicks: []float64{6, 5, 3.5}},
		},
		Findings: finding.List{finding.New("off-grid", finding.Serious, "first on 2024-10-04 for paper, no price exists")},
	}
}

func madeUpBasket(plans ...*plan.Plan) *basket.Result {
	sum := func(ticks float64) *basket.Sum {
		return &basket.Sum{Cost: madeUpPricing.Cost(ticks, 1000*float64(len(plans)))}
	}
	return &basket.Result{
		SchemaVersion: basket.Version, Plans: plans,
		Total: &basket.Total{Sum: *sum(5), Adaptive: sum(3), BestSimple: sum(4), Currency: "USD"},
	}
}

// madeUpHorizons has a slow horizon that is the best, and a fast one that is dearer and in doubt.
func madeUpHorizons(symbol string) *basket.Result {
	slow, fast := madeUpPlan(symbol), madeUpPlan(symbol)
	way := madeUpWay("adaptive", 2, 5)
	way.Forecast.RiskTicks = new(2.0)
	fast.Order.HorizonSeconds, fast.Adaptive.Forecast, fast.Adaptive.Cost = 60, way.Forecast, way.Cost
	fast.Findings = finding.List{finding.New("large-order", finding.Serious, "it is most of the market")}
	return &basket.Result{SchemaVersion: basket.Version, Plans: []*plan.Plan{slow, fast}, BestHorizonSeconds: 600}
}

func madeUpReview(name string) *review.Result {
	sums := review.Sums{Fills: 9, Orders: 3, CostMoney: new(around(90, 30)), CostBPS: new(around(3, 1))}
	for _, seconds := range review.MarkoutSeconds {
		sums.MarkoutsBPS = append(sums.MarkoutsBPS, around(1-seconds/30, 0.2))
	}
	total := &review.Review{
		Symbol: name, Sums: sums,
		FillModel:    &review.FillModel{Orders: 7, Placed: 900, Real: 400, Replayed: 440, Both: 380, Ratio: new(around(1.1, 0.2))},
		Alternatives: []review.Alternative{{Policy: "twap", Orders: 3, SavingBPS: around(1, 2), SavingMoney: 30}},
	}
	grouped := func(column string, names ...string) review.Grouping {
		g := review.Grouping{Column: column}
		for _, name := range names {
			g.Groups = append(g.Groups, review.Group{Name: name, Sums: sums})
		}
		return g
	}
	return &review.Result{
		SchemaVersion: review.Version, Generated: true, Total: total, Reviews: []*review.Review{total},
		Groups: []review.Grouping{
			grouped("symbol", name), grouped("side", "buy"), grouped("day", "2024-10-04", "2024-10-07"), grouped(name, name),
		},
		Worst: []review.Order{{Symbol: name, Parent: name, Side: "buy"}},
	}
}

// store writes a document where its command would, given the path without its suffix.
func store(t *testing.T, path string, document any) {
	t.Helper()
	content, err := json.Marshal(document)
	if err == nil {
		err = os.WriteFile(path+".json", content, 0o666)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func storeBacktest(t *testing.T, dir string, b *Backtest) {
	t.Helper()
	store(t, backtestPath(dir, b), Backtests{SchemaVersion: BacktestVersion, Backtests: []*Backtest{b}})
}

func loaded(t *testing.T, dir string) *page.Page {
	t.Helper()
	p, err := loadPage(dir)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func written(t *testing.T, p *page.Page) (path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), PageFile)
	f, err := os.Create(path)
	if err == nil {
		defer f.Close()
		err = p.Write(f)
	}
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func seriesOf(t *testing.T, panel chart.Chart, label string) chart.Series {
	t.Helper()
	for _, s := range panel.Series {
		if s.Label == label {
			return s
		}
	}
	t.Fatalf("%q has no series %q", panel.Title, label)
	return chart.Series{}
}
