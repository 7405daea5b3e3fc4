package handoff

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/params"
	"passiveimpact/report"
	"passiveimpact/solver"
)

// stock is a made-up instrument on which the default order earns no finding.
func stock() *params.Instrument {
	return &params.Instrument{
		Symbol: "AAA", Market: book.LOBSTER, Tick: 0.01, MeanPrice: new(50.0),
		Estimates: params.Estimates{
			Spread: new(8.0), Sigma: new(1.0), Lambda: new(60.0), K: new(0.5), Eta: new(0.06), M: new(0.52),
		},
	}
}

func problem(t *testing.T, o Order) *Problem {
	t.Helper()
	p, err := o.Problem()
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func quoted(t *testing.T, o Order) *report.Quotes {
	t.Helper()
	quotes, _, err := problem(t, o).Quotes(t.Context(), []float64{0}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return quotes
}

func simulated(t *testing.T, o Order, study Study) *report.Simulation {
	t.Helper()
	s, err := problem(t, o).Simulate(t.Context(), study)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func withCode(t *testing.T, found finding.List, code finding.Code) finding.Finding {
	t.Helper()
	at := slices.IndexFunc(found, func(f finding.Finding) bool { return f.Code == code })
	if at < 0 {
		t.Fatalf("no %s among %v", code, found)
	}
	return found[at]
}

// mended returns the order with the flags of a remedy.
func mended(t *testing.T, o Order, f finding.Finding) Order {
	t.Helper()
	if len(f.Flags) == 0 {
		t.Fatalf("%s has no remedy: %s", f.Code, f.Message)
	}
	for _, flag := range f.Flags {
		if flag == "--m=k" {
			o.EqualDecay = true
			continue
		}
		name, text, _ := strings.Cut(strings.TrimPrefix(flag, "--"), "=")
		value, err := strconv.ParseFloat(text, 64)
		if err != nil {
			t.Fatal(err)
		}
		o, err = o.with(name, value)
		if err != nil {
			t.Fatal(err)
		}
	}
	return o
}

func TestEachRemedyClearsItsFinding(t *testing.T) {
	if found := quoted(t, Order{Instrument: stock()}).Findings; len(found) > 0 {
		t.Fatalf("an ordinary order has findings: %v", found)
	}
	for code, o := range map[finding.Code]Order{
		"hardly-trades":      {Instrument: stock(), UnitSize: new(2000.0)},
		"inventory-in-units": {Instrument: stock(), Inventory: new(500)},
		"m-unchanged":        {Instrument: stock(), Overrides: Overrides{K: new(45.0)}},
		"phi-unused":         {Overrides: Overrides{Gamma: new(1.0), Phi: new(1e-4)}},
	} {
		f := withCode(t, quoted(t, o).Findings, code)
		if quoted(t, mended(t, o, f)).Findings.Has(code) {
			t.Errorf("%v does not clear %s", f.Flags, code)
		}
	}
}

// The remedy is sought in a simplified model, and checked here in the true one.
func TestTheAdvisedAlphaFinishesAnyOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for n := range 8 {
		o := Order{Inventory: new(1 + random.IntN(12)), HorizonSeconds: new(10 + 50*random.Float64())}
		o.Lambda = new(0.01 + 0.05*random.Float64())
		o.Eta = new(0.005 * random.Float64())
		o.M = new(40 + 20*random.Float64())
		switch n % 4 {
		case 1:
			o.Rho = new(0.1 * random.Float64())
		case 2:
			o.TWAP = true
		case 3:
			o.EqualDecay = true
			o.Gamma = new(0.1)
		}
		if n == 4 || n == 6 {
			o.Inventory = new(300)
		}
		f := withCode(t, quoted(t, o).Findings, "hardly-trades")
		s := simulated(t, mended(t, o, f), Study{Paths: 1000, Seed: 9})
		if s.Findings.Has("hardly-trades") || *s.FilledShare < 0.96 {
			t.Errorf("order %d: %v fills %g of it", n, f.Flags, *s.FilledShare)
		}
	}
}

// This order is left unfinished because it waits for its impact to decay.
func TestTheAdvisedAlphaAllowsForDecayingImpact(t *testing.T) {
	o := Order{Inventory: new(40), Overrides: Overrides{Rho: new(0.01), Lambda: new(0.056), Phi: new(2.5e-4)}}
	f := withCode(t, quoted(t, o).Findings, "hardly-trades")
	if filled := *quoted(t, mended(t, o, f)).FilledShare; filled < 0.96 {
		t.Errorf("%v fills %g of it", f.Flags, filled)
	}
}

func TestUnitsThatATargetKeepsAreNotUnfinished(t *testing.T) {
	o := Order{Overrides: Overrides{Phi: new(1e-3), Target: solver.Schedule{{Units: 20}, {Seconds: 300, Units: 10}}}}
	q := quoted(t, o)
	if *q.FilledShare > 0.8 || q.Findings.Has("hardly-trades") {
		t.Errorf("it fills %g, with the findings %v", *q.FilledShare, q.Findings)
	}
}

func TestOffGridNeedsAOneTickSpreadAndQuotesInsideIt(t *testing.T) {
	for _, c := range []struct {
		spread, k float64
		want      bool
	}{{1.1, 8, true}, {4, 8, false}, {1.1, 0.5, false}} {
		in := stock()
		in.Spread = &c.spread
		in.K = &c.k
		in.M = &c.k
		in.Eta = new(0.0)
		if got := quoted(t, Order{Instrument: in, Inventory: new(5)}).Findings.Has("off-grid"); got != c.want {
			t.Errorf("%+v: got %t", c, got)
		}
	}
}

func TestCalibrationFindingsAreCarriedOnceWithoutTheirFlags(t *testing.T) {
	in := stock()
	in.Note(finding.New("price-break", finding.Serious, "the price halves").MendedBy("--days=last:5"))
	in.Warnings = append(in.Warnings, "only text")
	s := simulated(t, Order{Instrument: in}, Study{Paths: 10, Sweep: Sweep{"eta", []float64{0, 1e-4}}})
	want := "[{price-break serious from the calibration: the price halves []} " +
		"{stored-warning caution from the calibration: only text []}]"
	if got := fmt.Sprint(s.Findings); got != want || !slices.Equal(s.Warnings, s.Findings.Messages()) {
		t.Errorf("got %s and the warnings %q", got, s.Warnings)
	}
}

// probed gives the stock probes that fill at a multiple of its fitted rate, and lose some ticks of their depth.
func probed(seconds, rateShare, lostTicks float64) *params.Instrument {
	in := stock()
	in.Probing = &params.Probing{UnitSize: 100, RequoteSeconds: 1}
	for _, depth := range book.ProbeDepths() {
		d := float64(depth)
		probe := params.Probe{DepthTicks: depth}
		probe.Seconds = seconds
		probe.Volume = math.Floor(rateShare * seconds * *in.Lambda * math.Exp(-*in.K*d))
		if probe.Volume > 0 {
			probe.Kept10s = new(d - lostTicks)
		}
		in.Probes = append(in.Probes, probe)
	}
	return in
}

func TestOptimisticForecastSpeaksOnlyWhenTheProbesDisagree(t *testing.T) {
	for name, c := range map[string]struct {
		in             *params.Instrument
		unitSize       float64
		slower, poorer bool
		severity       finding.Severity
	}{
		"they agree":               {in: probed(1e6, 1, 0), unitSize: 100},
		"they agree, smaller unit": {in: probed(1e6, 1, 0), unitSize: 20},
		"they are better":          {in: probed(1e6, 3, -2), unitSize: 100},
		"too few to tell":          {in: probed(100, 0.5, 2), unitSize: 100},
		"a larger quote may do it": {in: probed(1e6, 0.5, 0), unitSize: 200},
		"slower":                   {probed(1e6, 0.5, 0), 100, true, false, finding.Caution},
		"never filled":             {probed(1e6, 0, 0), 100, true, false, finding.Caution},
		"a smaller gain":           {probed(1e6, 1, 2), 100, false, true, finding.Caution},
		"slower, and at a loss":    {probed(1e6, 0.5, 9), 100, true, true, finding.Serious},
	} {
		t.Run(name, func(t *testing.T) {
			found := quoted(t, Order{Instrument: c.in, Inventory: new(5), UnitSize: &c.unitSize}).Findings
			if c.severity == "" {
				if found.Has("optimistic-forecast") {
					t.Error(found)
				}
				return
			}
			f := withCode(t, found, "optimistic-forecast")
			slower, poorer := strings.Contains(f.Message, "a second"), strings.Contains(f.Message, "kept")
			if slower != c.slower || poorer != c.poorer || f.Severity != c.severity {
				t.Errorf("got %+v", f)
			}
		})
	}
}

func TestOptimisticForecastGivesThePlantedFigures(t *testing.T) {
	found := quoted(t, Order{Instrument: probed(1e6, 0.25, 9), Inventory: new(5)}).Findings
	_, figures, _ := strings.Cut(withCode(t, found, "optimistic-forecast").Message, "the model ")
	var modelRate, probeRate, gain, kept float64
	_, err := fmt.Sscanf(figures, "fills %f shares a second, where the probes filled %f, "+
		"and gains %f ticks on a fill, where the probes kept %f", &modelRate, &probeRate, &gain, &kept)
	// Straight lines between the probes lie a little above an exponential.
	if share := probeRate / modelRate; err != nil || share < 0.24 || share > 0.36 || math.Abs(gain-kept-9) > 0.02 {
		t.Errorf("%s: %v", figures, err)
	}
}
