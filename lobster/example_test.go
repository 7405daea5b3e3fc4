package lobster_test

import (
	"context"
	"fmt"
	"log"

	"passiveimpact/event"
	"passiveimpact/lobster"
	"passiveimpact/measure"
)

// A Vendor's catalog feeds any sink. Here the sinks make each day's record, and the tick is found from the prices.
func Example() {
	ctx := context.Background()
	catalog, err := lobster.Vendor{}.Find(ctx, event.Query{Paths: []string{"testdata/example"}})
	if err != nil {
		log.Fatal(err)
	}
	settings := measure.Settings{Settings: lobster.DefaultSettings(), FindTick: true, NoProbes: true}
	day, err := event.Open(ctx, catalog, 0, settings.Reading())
	if err != nil {
		log.Fatal(err)
	}
	defer day.Close()
	sink, err := event.Feed(day, measure.Opener(func(string) measure.Settings { return settings }))
	if err != nil {
		log.Fatal(err)
	}
	record := sink.(*measure.Recorder).Day()
	fmt.Println(record.Symbol, record.Date, "has", record.Quality.Rows, "rows and a tick of", record.Settings.Tick)
	// Output:
	// ABC 2016-10-17 has 4 rows and a tick of 0.05
}
