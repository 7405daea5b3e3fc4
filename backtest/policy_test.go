package backtest

import (
	"context"
	"math"
	"testing"
	"time"

	"passiveimpact/replay"
	"passiveimpact/solver"
)

func TestPaperFollowsItsOwnTransientImpact(t *testing.T) {
	model := solver.Baseline()
	model.Rho, model.Inventory, model.Horizon = 0.05, 3, 60
	policy, err := solver.Solve(context.Background(), model, solver.Options{})
	if err != nil {
		t.Fatal(err)
	}
	order := &paperOrder{policy: policy, tick: 0.01, requote: time.Second}
	var impact, push float64
	for second := range 50 {
		if second >= 20 && second < 30 { // a halt, in which the policy is not asked and nothing stands
			push = 0
		} else {
			want, _ := policy.Depth(float64(second), 3, impact)
			got := order.Act(replay.State{Elapsed: time.Duration(second) * time.Second, UnitsLeft: 3})
			if math.Abs(got.DepthTicks-want/0.01) > 1e-4 || math.Abs(order.impact-impact) > 1e-4*impact {
				t.Fatalf("at %d s the depth is %g and the impact %g, want %g and %g",
					second, got.DepthTicks, order.impact, want/0.01, impact)
			}
			push = model.Eta * math.Exp(-model.M*want)
		}
		for range 10_000 {
			impact += (push - model.Rho*impact) / 10_000
		}
	}
	if impact == 0 {
		t.Error("no impact built up")
	}
}

func TestRememberedDepthsAreTheSolvers(t *testing.T) {
	model := solver.Baseline()
	model.Inventory, model.Horizon = 3, 10
	policy, err := solver.Solve(context.Background(), model, solver.Options{})
	if err != nil {
		t.Fatal(err)
	}
	orders := replay.Settings{Size: 250, UnitSize: 100, Horizon: 10 * time.Second, Requote: 3 * time.Second}
	remembered := remember(policy, 0.01, orders)
	literal := &paperOrder{policy: policy, tick: 0.01, requote: orders.Requote}
	for range 2 {
		for elapsed := time.Duration(0); elapsed < orders.Horizon; elapsed += orders.Requote {
			for left := 1; left <= 3; left++ {
				state := replay.State{Elapsed: elapsed, UnitsLeft: left}
				if got, want := remembered.Act(state), literal.Act(state); got != want {
					t.Errorf("%+v: got %+v, want %+v", state, got, want)
				}
			}
		}
	}
}
