package basket

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/stat"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/params"
	"passiveimpact/plan"
	"passiveimpact/replay"
)

func read(t *testing.T, content string, usual Order) *File {
	t.Helper()
	path := filepath.Join(t.TempDir(), "basket.csv")
	os.WriteFile(path, []byte(content), 0o666)
	file, err := Read(path, usual)
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func TestABasketAsASpreadsheetSavesIt(t *testing.T) {
	usual := Order{Order: plan.Order{Horizon: time.Hour, Urgency: plan.Low}}
	file := read(t, "\uFEFFOrders for Friday\r\n\r\nTicker;B/S;Qty;Duration;Start;Limit Price;Urgency;Limt\r\n"+
		"AAA;Sell Short;-1.200;0:05:00;2:30 PM;25,50 €;HIGH;\r\n"+
		"BBB;BOT;2,5%;;;;;\r\n"+
		"TOTAL;B;300;auto;;;;\r\n"+
		"Total;;1500;;;;;\r\n", usual)
	want := []Order{
		{ID: "1", Symbol: "AAA", Line: 4, Order: plan.Order{
			Side: book.Sell, Size: 1200, Horizon: 5 * time.Minute, At: new(870 * time.Minute), Limit: new(25.5), Urgency: plan.High,
		}},
		{ID: "2", Symbol: "BBB", Line: 5, ShareOfDay: 0.025, Order: plan.Order{Side: book.Buy, Horizon: time.Hour, Urgency: plan.Low}},
		{ID: "3", Symbol: "TOTAL", Line: 6, Auto: true, Order: plan.Order{Side: book.Buy, Size: 300, Horizon: time.Hour, Urgency: plan.Low}},
	}
	if diff := cmp.Diff(want, file.Orders); diff != "" || len(file.Refused) > 0 {
		t.Errorf("%s%v", diff, file.Refused)
	}
	if len(file.Findings) != 1 || !strings.Contains(file.Findings[0].Message, `"Limt"`) {
		t.Errorf("a misspelt column gives %v", file.Findings)
	}
}

func TestABadRowIsNamedAndTheRestAreKept(t *testing.T) {
	for row, cause := range map[string]string{
		"b,AAA,hold,100,5m":  "use sell or buy",
		"b,AAA,buy,-100,5m":  "correct the side or the sign",
		"b,AAA,buy,#REF!,5m": "not a number",
		"b,AAA,buy,100,0:30": "hours or in minutes",
		"b,AAA,buy,100,":     "no horizon",
		"b,,buy,100,5m":      "no symbol",
		"b,AAA,buy":          "cells",
		"A,AAA,buy,100,5m":   "line 2 has the id",
	} {
		file := read(t, "id,symbol,side,size,horizon\na,AAA,buy,100,5m\n"+row+"\nc,AAA,sell,100,5 min\n", Order{})
		if len(file.Orders) != 2 || len(file.Refused) != 1 ||
			!strings.Contains(file.Refused[0].Reason, "basket.csv:3: ") || !strings.Contains(file.Refused[0].Reason, cause) {
			t.Errorf("%s leaves %d orders, and %v", row, len(file.Orders), file.Refused)
		}
	}
}

func TestSides(t *testing.T) {
	for want, spellings := range map[string][]string{
		"buy":     {"buy", "B", "BOT", "1", "+1", "Bought", "Buy to Cover", "BTO", " BUY "},
		"sell":    {"sell", "S", "SS", "SLD", "-1", "Sell Short", "SELL_SHORT_EXEMPT", "sell-to-close", "Short"},
		"unknown": {"", "2", "0", "bid", "ask", "buy/sell", "long", "hold"},
	} {
		for _, spelling := range spellings {
			got := "unknown"
			if side, known := ParseSide(spelling); known {
				got = side.String()
			}
			if got != want {
				t.Errorf("%q is %s, want %s", spelling, got, want)
			}
		}
	}
}

func TestAPlansFileStaysInItsFolderAndIsItsOwn(t *testing.T) {
	long := strings.Repeat("é", 200)
	seen := map[string]bool{}
	for _, id := range []string{"big-1", "../up", `a\b`, "a/b", "a b", "a+b", "a:b", long + "1", long + "2"} {
		name := PlanFile(id)
		if seen[name] || strings.ContainsAny(name, `/\: `) || len(name) > 255 {
			t.Errorf("%q is stored as %q", id, name)
		}
		seen[name] = true
	}
	if !seen["plan-big-1.json"] {
		t.Errorf("a plain id is not kept as it is: %v", seen)
	}
}

// priced returns the plan of 1,000 shares at 50, with a tick of 0.01: a tick is 10 in money, and 2 basis points.
func priced(symbol, side, at string, seconds, costTicks, riskTicks float64) *plan.Plan {
	return &plan.Plan{
		Source:   plan.Source{Symbol: symbol, Tick: 0.01, Traits: book.Traits{Multiplier: 1}},
		Order:    plan.Terms{Side: side, Size: 1000, At: at, HorizonSeconds: seconds, Price: new(50.0), Urgency: plan.None},
		Forecast: plan.Forecast{CostTicks: costTicks, RiskTicks: &riskTicks, SecondsToFinish: seconds},
		Cost:     replay.Cost{Money: 10 * costTicks},
	}
}

func TestATotalAndItsRange(t *testing.T) {
	const z = 1.64485
	first := priced("AAA", "sell", "10:00", 600, 1, 3)
	for name, c := range map[string]struct {
		second         *plan.Plan
		deviationMoney float64
	}{
		"two symbols":           {priced("BBB", "sell", "10:00", 600, 2, 4), 50},
		"one symbol, together":  {priced("AAA", "sell", "", 600, 2, 4), 70},
		"one symbol, in turn":   {priced("AAA", "sell", "10:10", 600, 2, 4), 50},
		"one symbol, two sides": {priced("AAA", "buy", "10:00", 600, 2, 4), 50},
	} {
		got := totalOf([]*plan.Plan{first, c.second})
		want := []float64{30, 3, 30 - z*c.deviationMoney, 30 + z*c.deviationMoney, 30 + z*70}
		for n, value := range []float64{got.Money, *got.BPS, got.Low, got.High, got.HighTogether} {
			if math.Abs(value-want[n]) > 1e-3 {
				t.Errorf("%s: the total is %+v, want %v", name, got.Sum, want)
			}
		}
	}
}

func TestOverlappingOrdersAreAsCorrelatedAsOnARandomWalk(t *testing.T) {
	const paths, steps = 20_000, 60
	long, short := exposure{seconds: steps}, exposure{startSeconds: 10, seconds: 20}
	random := rand.New(rand.NewPCG(1, 1))
	costs := [2][]float64{make([]float64, paths), make([]float64, paths)}
	for path := range paths {
		for step := range steps {
			move := random.NormFloat64()
			for n, e := range []exposure{long, short} {
				if gone := (float64(step) + 0.5 - e.startSeconds) / e.seconds; gone > 0 && gone < 1 {
					costs[n][path] += (1 - gone) * move
				}
			}
		}
	}
	if got, want := long.correlation(short), stat.Correlation(costs[0], costs[1], nil); math.Abs(got-want) > 0.015 {
		t.Errorf("the correlation is %.3f, and that of the paths %.3f", got, want)
	}
}

func TestTheBestHorizon(t *testing.T) {
	for _, c := range []struct {
		name      string
		urgency   plan.Urgency
		costTicks [3]float64 // of 1, 4 and 16 minutes, whose risks are 1, 2 and 4
		tooFast   int        // of the first so many
		minutes   float64
	}{
		{"patience pays", plan.None, [3]float64{3, 2, 1.5}, 0, 16},
		{"but not within the noise", plan.None, [3]float64{3, 2, 1.99}, 0, 4},
		{"medium urgency pays 0.4 for a tick of risk", plan.Medium, [3]float64{3, 2, 1.5}, 0, 4},
		{"high urgency pays 1.5", plan.High, [3]float64{3, 2, 1.5}, 0, 1},
		{"a cost that is known to be too low does not count", plan.High, [3]float64{3, 2, 1.5}, 1, 4},
		{"if all are, the longest is least so", plan.High, [3]float64{3, 2, 1.5}, 3, 16},
	} {
		var plans []*plan.Plan
		for n, riskTicks := range []float64{1, 2, 4} {
			p := priced("AAA", "sell", "", 60*riskTicks*riskTicks, c.costTicks[n], riskTicks)
			p.Order.Urgency = c.urgency
			if n < c.tooFast {
				p.Findings = finding.List{{Code: "large-order", Severity: finding.Serious}}
			}
			plans = append(plans, p)
		}
		if got := bestOf(plans).Order.HorizonSeconds / 60; got != c.minutes {
			t.Errorf("%s: it picks %g minutes, want %g", c.name, got, c.minutes)
		}
	}
}

func TestAutoEndsByTheClose(t *testing.T) {
	var in params.Instrument
	in.Settings.Window = "10:00-15:30"
	late := Order{Order: plan.Order{At: new(15 * time.Hour)}}
	if got := fmt.Sprint(late.horizonsFor(&in)); got != "[1m0s 2m0s 5m0s 15m0s 30m0s]" {
		t.Errorf("from 15:00 it tries %s", got)
	}
}
