package handoff_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"passiveimpact/book"
	"passiveimpact/handoff"
	"passiveimpact/params"
)

// Sell 1,000 shares in five minutes, and store the quotes.
func Example() {
	// A program gets this from params.Load and handoff.Find.
	stock := &params.Instrument{
		Symbol: "AAA", Market: book.LOBSTER, Tick: 0.01, MeanPrice: new(50.0),
		Estimates: params.Estimates{Sigma: new(1.0), Lambda: new(60.0), K: new(0.5), Eta: new(0.06)},
	}
	problem, err := handoff.Order{Instrument: stock, Size: new(1000.0), HorizonSeconds: new(300.0)}.Problem()
	if err != nil {
		log.Fatal(err)
	}
	ctx := context.Background()
	quotes, policy, err := problem.Quotes(ctx, nil, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("cost %.0f, or %.0f basis points\n", *quotes.Cost.Money, *quotes.Cost.Bps)
	for _, f := range quotes.Findings {
		fmt.Println(f.Severity, f.Code)
	}

	dir, err := os.MkdirTemp("", "orders")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	written, err := handoff.Folder{Dir: dir}.SaveQuotes(ctx, quotes, policy)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(filepath.Base(written[0]))
	// Output:
	// cost -47, or -9 basis points
	// caution m-assumed
	// quotes-AAA.policy
}
