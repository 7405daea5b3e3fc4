// Library shows the packages at work: it calibrates one stock's LOBSTER files, and solves an order in that stock.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"slices"

	"passiveimpact/book"
	"passiveimpact/estimate"
	"passiveimpact/lobster"
	"passiveimpact/solver"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: library FOLDER SYMBOL")
	}
	if err := quote(context.Background(), os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func quote(ctx context.Context, folder, symbol string) error {
	pairs, err := lobster.Find([]string{folder}, lobster.FindOptions{})
	if err != nil {
		return err
	}
	pairs = slices.DeleteFunc(pairs, func(p lobster.Pair) bool { return p.Symbol != symbol })
	days, err := lobster.Measure(ctx, pairs, lobster.DefaultSettings())
	if err != nil {
		return err
	}
	fit, err := estimate.Fit(days, estimate.DefaultSettings(book.LOBSTER))
	if err != nil {
		return err
	}
	for _, warning := range fit.Warnings {
		log.Print(warning)
	}

	model, err := solver.FromEstimates(fit, solver.DefaultUnitSize(fit.Market))
	if err != nil {
		return err
	}
	model.Inventory, model.Horizon = 10, 300
	policy, err := solver.Solve(ctx, model, solver.Options{})
	if err != nil {
		return err
	}
	if depth, ok := policy.Depth(0, model.Inventory, 0); ok {
		fmt.Printf("k is %.2f per tick; quote %.1f ticks above the mid\n", *fit.K, depth/fit.Tick)
	} else {
		fmt.Println("do not quote yet")
	}
	return nil
}
