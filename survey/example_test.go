package survey_test

import (
	"context"
	"fmt"
	"log"

	"passiveimpact/event"
	"passiveimpact/lobster"
	"passiveimpact/survey"
)

// A survey reads any vendor's catalog.
func Example() {
	ctx := context.Background()
	query := event.Query{Paths: []string{"../lobster/testdata/example"}, SkipUnread: true}
	catalog, err := lobster.Vendor{}.Find(ctx, query)
	if err != nil {
		log.Fatal(err)
	}
	var seen survey.Survey
	err = seen.Read(ctx, catalog, []int{0}, survey.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, in := range seen.Document().Instruments {
		fmt.Println(in.Symbol, "from", in.From, "to", in.To, "with", in.Trades, "trades")
		for _, f := range in.Findings {
			fmt.Println(f.Code, f.Flags)
		}
	}
	// Output:
	// ABC from 10:00:00 to 10:00:05 with 2 trades
	// coarse-tick [--tick=0.05]
}
