package backtest_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"passiveimpact/backtest"
	"passiveimpact/book"
	"passiveimpact/fixtures"
	"passiveimpact/lobster"
	"passiveimpact/measure"
	"passiveimpact/pipeline"
	"passiveimpact/replay"
)

// A program's own policy rests two ticks out, and crosses in the last ten seconds.
func ExampleRun() {
	ctx := context.Background()
	dir, _ := os.MkdirTemp("", "example")
	defer os.RemoveAll(dir)
	settings := measure.Settings{Settings: lobster.DefaultSettings()}
	settings.Window = book.Window{Start: 10 * time.Hour, End: 11 * time.Hour}
	stock := fixtures.AdverseSmallTick()
	stock.Session = book.Window{Start: settings.Window.Start - time.Minute, End: settings.Window.End + time.Minute}
	stock.WriteFiles(ctx, dir, fixtures.Weekdays(20_000, 2), false)

	own := replay.PolicyFunc(func(s replay.State) replay.Action {
		if s.Horizon-s.Elapsed < 10*time.Second {
			return replay.Action{Move: replay.Cross}
		}
		return replay.Action{Move: replay.Rest, DepthTicks: 2}
	})
	result, err := backtest.Run(ctx, backtest.Request{
		Data: []pipeline.Request{{
			Vendor: lobster.Vendor{}, Paths: []string{dir}, Measure: func(string) measure.Settings { return settings },
		}},
		Size: 300, Horizon: 2 * time.Minute,
		Policies: []backtest.Policy{backtest.Fixed("own", own), backtest.Market()},
	})
	if err != nil {
		log.Fatal(err)
	}
	defer result.Close()
	policies := result.Backtests.Backtests[0].Policies
	fmt.Println(policies[0].Orders, "orders")
	fmt.Println("cheaper than market orders:", policies[0].ShortfallTicks.Mean < policies[1].ShortfallTicks.Mean)
	// Output:
	// 120 orders
	// cheaper than market orders: true
}
