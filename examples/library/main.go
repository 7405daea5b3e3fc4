// Library shows the packages at work: it calibrates one stock's LOBSTER files, and solves an order in that stock.
// Its findings are those of "calibrate lobster" and "calibrate solve".
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"passiveimpact/handoff"
	"passiveimpact/lobster"
	"passiveimpact/measure"
	"passiveimpact/pipeline"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: library FOLDER SYMBOL")
	}
	err := quote(context.Background(), os.Args[1], os.Args[2])
	if err != nil {
		log.Fatal(err)
	}
}

func quote(ctx context.Context, folder, symbol string) error {
	settings := measure.Settings{Settings: lobster.DefaultSettings()}
	// With a Cache and an Out, this would also keep day records, and store the results with their history.
	result, err := pipeline.Calibrate(ctx, pipeline.Request{
		Vendor:  lobster.Vendor{},
		Paths:   []string{folder},
		Symbols: []string{symbol},
		Measure: func(string) measure.Settings { return settings },
	})
	if err != nil {
		return err
	}
	stock := &result.Instruments[0]
	for _, f := range stock.Findings {
		fmt.Printf("calibration, %s: %s\n", f.Severity, f.Message)
	}

	problem, err := handoff.Order{Instrument: stock, Size: new(1000.0), HorizonSeconds: new(300.0)}.Problem()
	if err != nil {
		return err
	}
	quotes, policy, err := problem.Quotes(ctx, nil, nil)
	if err != nil {
		return err
	}
	for _, f := range quotes.Findings {
		fmt.Printf("order, %s: %s\n", f.Severity, f.Message)
	}

	depth, ok := policy.Depth(0, problem.Model().Inventory, 0)
	if !ok {
		fmt.Println("do not quote yet")
		return nil
	}
	fmt.Printf("k is %.2f per tick; quote %.1f ticks above the mid\n", *stock.K, depth/stock.Tick)
	return nil
}
