package simulate_test

import (
	"context"
	"fmt"
	"log"

	"passiveimpact/simulate"
	"passiveimpact/solver"
)

// The mean objective of the paths estimates the value that the solver found.
func ExampleRun() {
	ctx := context.Background()
	policy, err := solver.Solve(ctx, solver.Baseline(), solver.Options{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := simulate.Run(ctx, policy, simulate.Options{Paths: 100_000, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("value %.2f, mean objective %.2f\n", policy.Value(), *result.Metrics.Objective.Mean)
	fmt.Printf("%.2f of 20 units are left\n", *result.Metrics.FinalInventory.Mean)
	// Output:
	// value 0.50, mean objective 0.50
	// 0.07 of 20 units are left
}
