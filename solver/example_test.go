package solver_test

import (
	"context"
	"fmt"
	"log"
	"testing"

	"passiveimpact/solver"
)

func ExampleSolve() {
	policy, err := solver.Solve(context.Background(), solver.Baseline(), solver.Options{})
	if err != nil {
		log.Fatal(err)
	}
	depth, _ := policy.Depth(0, 20, 0)
	fmt.Printf("quote %.5f above the mid; the order is worth %.4f\n", depth, policy.Value())
	// Output: quote 0.03828 above the mid; the order is worth 0.5005
}

// A trading loop loads the policy that "calibrate solve" stored, and asks it for a depth on every update.
func ExampleLoad() {
	policy, err := solver.Load("testdata/v1.policy")
	if err != nil {
		log.Fatal(err)
	}
	seconds, unitsLeft, impact := 120.0, 2, 0.0
	if depth, quote := policy.Depth(seconds, unitsLeft, impact); quote {
		fmt.Printf("rest the order %.3f from the mid\n", depth)
	}
	fmt.Println(testing.AllocsPerRun(100, func() { policy.Depth(seconds, unitsLeft, impact) }), "allocations")
	// Output:
	// rest the order 0.099 from the mid
	// 0 allocations
}
