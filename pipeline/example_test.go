package pipeline_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"time"

	"passiveimpact/book"
	"passiveimpact/fixtures"
	"passiveimpact/lobster"
	"passiveimpact/measure"
	"passiveimpact/pipeline"
)

// Calibrate a folder whose delivery lacks a Tuesday, and store the results.
func Example() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "desk")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	data := filepath.Join(dir, "data")

	stock := fixtures.SmallTick()
	stock.Session = book.Window{Start: 10 * time.Hour, End: 11 * time.Hour}
	monday, _ := book.ParseDate("2016-01-04")
	err = stock.WriteFiles(ctx, data, []book.Date{monday, monday + 2}, false)
	if err != nil {
		log.Fatal(err)
	}

	settings := measure.Settings{Settings: lobster.DefaultSettings()}
	settings.Window = stock.Session
	result, err := pipeline.Calibrate(ctx, pipeline.Request{
		Vendor:  lobster.Vendor{},
		Paths:   []string{data},
		Measure: func(string) measure.Settings { return settings },
		Cache:   filepath.Join(dir, "cache"),
		Out:     filepath.Join(dir, "calibration"),
	})
	if err != nil {
		log.Fatal(err)
	}
	fit := result.Instruments[0]
	fmt.Printf("%s: k is %.1f from %d days\n", fit.Symbol, *fit.K, fit.Days)
	fmt.Println("missing:", fit.Findings.Has(pipeline.MissingDays), result.Provenance[0].Missing)
	// Output:
	// SMALL: k is 0.5 from 2 days
	// missing: true [2016-01-05]
}
