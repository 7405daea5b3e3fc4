package review

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestWithEqualWeightsTheIntervalIsStudents(t *testing.T) {
	var r ratio
	for n, x := range []float64{1, 2, 3, 4, 10} {
		r.add(int64(n), x, 1)
	}
	// The mean is 4 and the standard deviation sqrt(12.5). The tables give t = 2.7764 for 4 degrees of freedom.
	want := 2.7764 * math.Sqrt(12.5/5)
	if e := r.estimate(1); e.Mean != 4 || math.Abs(*e.High-4-want) > 1e-3 || math.Abs(4-*e.Low-want) > 1e-3 {
		t.Errorf("got %g from %g to %g, want 4 ± %g", e.Mean, *e.Low, *e.High, want)
	}
}

func TestOneClusterHasNoInterval(t *testing.T) {
	var r ratio
	r.add(7, 3, 1)
	r.add(7, 5, 1)
	if e := r.estimate(1); e.Mean != 4 || e.Low != nil {
		t.Errorf("got %+v", e)
	}
}

func TestTheIntervalCoversTheTruthWithUnequalOrders(t *testing.T) {
	const trials, orders, truth = 2000, 30, 2.0
	random := rand.New(rand.NewPCG(1, 1))
	covered := 0
	for range trials {
		var r ratio
		for n := range int64(orders) {
			size := math.Exp(1.2 * random.NormFloat64())
			r.add(n, size*(truth+10*random.NormFloat64()), size)
		}
		if e := r.estimate(1); *e.Low <= truth && truth <= *e.High {
			covered++
		}
	}
	if share := float64(covered) / trials; share < 0.93 || share > 0.985 {
		t.Errorf("a 95%% interval covers the truth in %.1f%% of trials", 100*share)
	}
}

func TestGroupsDifferOnlyWhenTheyReallyDo(t *testing.T) {
	const trials, clusters = 400, 30
	// Each cluster has a drift of 10 and each group's cost a noise of 1. The first group costs gap more.
	for _, c := range []struct {
		name        string
		groups      int
		gap         float64
		drift       func(group int) float64 // how a group meets its cluster's drift; nil if it shares no cluster
		least, most float64                 // of the share of trials that find a difference
	}{
		{"alike brokers with orders of their own", 2, 0, nil, 0.02, 0.08},
		{"twenty alike brokers", 20, 0, nil, 0.01, 0.08},
		{"a dear broker", 5, 12, nil, 0.95, 1},
		{"alike venues that share each order", 3, 0, func(int) float64 { return 1 }, 0.02, 0.08},
		{"a dear venue, by a tenth of the drift", 3, 1, func(int) float64 { return 1 }, 0.9, 1},
		{"alike sides that share each day", 2, 0, func(side int) float64 { return float64(2*side - 1) }, 0.02, 0.08},
	} {
		random := rand.New(rand.NewPCG(2, 2))
		found := 0.0
		for range trials {
			groups := make([]*ratio, c.groups)
			for g := range groups {
				groups[g] = &ratio{}
			}
			for n := range clusters {
				drift := 10 * random.NormFloat64()
				for g, r := range groups {
					cluster, cost := g*clusters+n, 10*random.NormFloat64()
					if c.drift != nil {
						cluster, cost = n, drift*c.drift(g)
					}
					if g == 0 {
						cost += c.gap
					}
					r.add(int64(cluster), cost+random.NormFloat64(), 1)
				}
			}
			if *chanceAlike(groups) < 0.05 {
				found++
			}
		}
		if share := found / trials; share < c.least || share > c.most {
			t.Errorf("%s: a difference is found in %.0f%% of trials", c.name, 100*share)
		}
	}
}

func TestTwoOrdersAGroupAreTooFewToCompare(t *testing.T) {
	var a, b ratio
	for n := range int64(2) {
		a.add(n, float64(n), 1)
		b.add(2+n, 100+float64(n), 1)
	}
	if chance := chanceAlike([]*ratio{&a, &b}); chance != nil {
		t.Errorf("the chance is %g", *chance)
	}
}
