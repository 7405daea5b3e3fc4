package handoff

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"passiveimpact/book"
)

func TestSizeIsSplitIntoEqualUnits(t *testing.T) {
	for _, c := range []struct {
		size, unitSize float64
		units          int
		uneven         bool
	}{{1000, 100, 10, false}, {250, 100, 3, true}, {40, 100, 1, true}, {0.3, 0.1, 3, false}, {0.7, 0.1, 7, false}} {
		p := problem(t, Order{Instrument: stock(), Size: &c.size, UnitSize: &c.unitSize})
		m := p.Model()
		sharesPerSecond := m.Lambda * c.size / float64(m.Inventory)
		if m.Inventory != c.units || math.Abs(sharesPerSecond-60) > 1e-9 || p.findings.Has("uneven-size") != c.uneven {
			t.Errorf("%+v: got %d units, %g shares a second and %v", c, m.Inventory, sharesPerSecond, p.findings)
		}
	}
}

func TestImpossibleOrdersNameTheirFlag(t *testing.T) {
	for want, o := range map[string]Order{
		"--size 0":                   {Instrument: stock(), Size: new(0.0)},
		"--size NaN":                 {Instrument: stock(), Size: new(math.NaN())},
		"needs --params":             {Size: new(100.0)},
		"give one of them":           {Instrument: stock(), Size: new(100.0), Inventory: new(1)},
		"raise --unit-size to 250":   {Instrument: stock(), Size: new(5e6)},
		"number of shares as --size": {Instrument: stock(), Inventory: new(50_000)},
		"leave --tick out":           {Instrument: stock(), Tick: new(0.05)},
	} {
		_, err := o.Problem()
		if !errors.As(err, new(UsageError)) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// With no impact and no penalties, the value is the expected P&L itself.
func TestCostIsTheValueInMoneyAndBasisPoints(t *testing.T) {
	future := stock()
	future.Market = "toy"
	future.Traits = book.Traits{Vendor: "Toy", SizeUnit: "contracts", UnitSize: 20, Multiplier: 50}
	free := Overrides{Sigma: new(0.0), Eta: new(0.0), Phi: new(0.0), Alpha: new(0.0)}
	o := Order{Instrument: future, Size: new(200.0), Overrides: free}
	q, s := quoted(t, o), simulated(t, o, Study{Paths: 5000})
	money := -q.Value * 20 * 50
	bps := 1e4 * money / (200 * 50 * *future.MeanPrice)
	for _, got := range [][2]float64{{*q.Cost.Money, *q.Cost.Bps}, {*s.Cost.Money, *s.Cost.Bps}} {
		if math.Abs(got[0]/money-1) > 0.02 || math.Abs(got[1]/bps-1) > 0.02 {
			t.Errorf("the cost is %v, want %g and %g", got, money, bps)
		}
	}
	if start := s.SamplePaths[0].Points[0].Mid; start != *future.MeanPrice {
		t.Errorf("a path starts at %g", start)
	}

	future.MeanPrice = nil
	if cost := quoted(t, o).Cost; cost.Bps != nil || cost.Money == nil {
		t.Errorf("with no price the cost is %+v", cost)
	}
	if cost := quoted(t, Order{}).Cost; cost.Bps != nil || cost.Money != nil || cost.PriceUnits == nil {
		t.Errorf("in the paper's market the cost is %+v", cost)
	}
}

// Quotes take their cost from a few traced paths, and a simulation from its own walker.
func TestQuotesAndSimulationAgreeOnTheCostWithImpact(t *testing.T) {
	for _, rho := range []float64{0, 0.02} {
		o := Order{Inventory: new(8), HorizonSeconds: new(30.0)}
		o.Overrides = Overrides{Sigma: new(0.0), Eta: new(0.004), Rho: &rho}
		q, s := quoted(t, o), simulated(t, o, Study{Paths: 10_000})
		if math.Abs(*q.Cost.PriceUnits / *s.Cost.PriceUnits - 1) > 0.03 || math.Abs(*q.FilledShare-*s.FilledShare) > 0.02 {
			t.Errorf("rho %g: %g and %g filled, against %g and %g",
				rho, *q.Cost.PriceUnits, *q.FilledShare, *s.Cost.PriceUnits, *s.FilledShare)
		}
	}
}

func TestProgressCompletesAndCancellingStopsEachStage(t *testing.T) {
	p := problem(t, Order{Inventory: new(4), Overrides: Overrides{Rho: new(0.01)}})
	study := Study{Paths: 1500, Workers: 2, Compare: true}
	var stages []string
	reached := map[string]float64{}
	ctx := WithProgress(t.Context(), func(stage string, share float64) {
		if !slices.Contains(stages, stage) {
			stages = append(stages, stage)
		}
		reached[stage] = share
	})
	if _, err := p.Simulate(ctx, study); err != nil {
		t.Fatal(err)
	}
	if reached["solving at 17 impacts"] != 1 || reached["simulating"] != 1 {
		t.Fatalf("the stages reached %v", reached)
	}
	for _, stop := range stages {
		ctx, cancel := context.WithCancel(t.Context())
		ctx = WithProgress(ctx, func(stage string, _ float64) {
			if stage == stop {
				cancel()
			}
		})
		if _, err := p.Simulate(ctx, study); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled while %s, it gives %v", stop, err)
		}
		cancel()
	}
}
