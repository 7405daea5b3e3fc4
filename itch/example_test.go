package itch_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/fixtures"
	"passiveimpact/itch"
	"passiveimpact/measure"
)

// Find the days in a folder, and measure the first.
func ExampleVendor() {
	ctx := context.Background()
	dir, _ := os.MkdirTemp("", "itch")
	defer os.RemoveAll(dir)
	stock := fixtures.SmallTick()
	stock.Session = book.Window{Start: 10 * time.Hour, End: 10*time.Hour + 5*time.Minute}
	date, _ := book.ParseDate("2024-01-08")
	err := fixtures.Exchange{stock}.WriteITCHFiles(ctx, dir, []book.Date{date}, true)
	if err != nil {
		log.Fatal(err)
	}

	catalog, err := itch.Vendor{}.Find(ctx, event.Query{Paths: []string{dir}})
	if err != nil {
		log.Fatal(err)
	}
	settings := func(string) measure.Settings {
		return measure.Settings{Settings: book.Settings{Window: stock.Session, Bucket: 10 * time.Second, Levels: 10}}
	}
	show := func(_ int, day *book.Day, err error) error {
		if err == nil {
			fmt.Println(day.Symbol, day.Date, "tick:", day.Settings.Tick, "buckets:", len(day.Buckets.Index))
		}
		return err
	}
	err = measure.Days(ctx, catalog, []int{0}, settings, book.Job{Emit: show})
	if err != nil {
		log.Fatal(err)
	}
	// Output: SMALL 2024-01-08 tick: 0.01 buckets: 30
}
