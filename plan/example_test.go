package plan_test

import (
	"fmt"
	"log"
	"time"

	"passiveimpact/plan"
)

// A trading program loads the plan that "calibrate plan" stored, and asks it at each decision.
func ExamplePlan_Action() {
	p, err := plan.Load("testdata/v1.json")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %g of %s for %.2f\n", p.Order.Side, p.Order.Size, p.Symbol, p.Cost.Money)
	for _, elapsed := range []time.Duration{0, time.Minute} {
		action := p.Action(elapsed, p.Order.Units)
		fmt.Println(elapsed, action.Move, action.DepthTicks)
	}
	// Output:
	// sell 200 of SMALL for 4.99
	// 0s rest 3
	// 1m0s cross 0
}
