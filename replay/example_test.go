package replay_test

import (
	"fmt"
	"log"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/replay"
)

// A sale of 3 joins an ask of 1. Two purchases of 2 then fill 1 and 2 of it.
func ExampleBacktester() {
	day := event.Header{Traits: book.Traits{Feed: book.LevelFeed}, Depth: 1, Tick: 0.25, StepsPerTick: 1, SizeScale: 1}
	orders := replay.Settings{
		Window: book.Window{End: time.Minute}, Size: 3, UnitSize: 3, Horizon: time.Minute, Requote: time.Second,
		Sides: []book.Side{book.Sell},
	}
	backtester, err := replay.NewBacktester(day, orders, []replay.Strategy{replay.Always("touch", replay.Touch())})
	if err != nil {
		log.Fatal(err)
	}
	quoted := event.Row{
		Change: event.Rewritten, Bids: []book.Level{{PriceTicks: 99, Size: 5}},
		Asks: []book.Level{{PriceTicks: 100, Size: 1}},
	}
	var batch event.Batch
	batch.Append(quoted)
	batch.Append(event.Row{TimeNs: 5e9, Kind: event.Trade, Side: book.Sell, Price: 100, Size: 2})
	batch.Append(event.Row{TimeNs: 9e9, Kind: event.Trade, Side: book.Sell, Price: 100, Size: 2})
	quoted.TimeNs = 60e9
	batch.Append(quoted)
	backtester.Add(&batch)
	backtester.Finish(event.Notes{})

	order := backtester.Orders()[0]
	for _, fill := range order.Fills {
		fmt.Println(fill.Size, "at", fill.Time)
	}
	fmt.Println("shortfall:", order.ShortfallTicks(), "ticks")
	// Output:
	// 1 at 5s
	// 2 at 9s
	// shortfall: -0.5 ticks
}

// This policy takes a bid that has worn thin, and otherwise stays in the queue with the whole order.
func ExamplePolicy() {
	policy := replay.PolicyFunc(func(s replay.State) replay.Action {
		if s.Market == nil {
			return replay.Action{Move: replay.Wait}
		}
		action := replay.Action{Move: replay.Join, Size: s.Left}
		if s.Quote.Size > 0 {
			action.Move = replay.Stay
		}
		ours, theirs := s.Market.Best(s.Side), s.Market.Best(1-s.Side)
		if theirs.Size < ours.Size/4 {
			action.CrossSize = theirs.Size - s.Taken.At(theirs.PriceTicks)
		}
		return action
	})

	day := event.Header{Traits: book.Traits{Feed: book.LevelFeed}, Depth: 1, Tick: 0.25, StepsPerTick: 1, SizeScale: 1}
	orders := replay.Settings{
		Window: book.Window{End: time.Minute}, Size: 5, UnitSize: 1, Horizon: time.Minute, Requote: time.Second,
		Sides: []book.Side{book.Sell},
	}
	backtester, err := replay.NewBacktester(day, orders, []replay.Strategy{replay.Always("own", policy)})
	if err != nil {
		log.Fatal(err)
	}
	var batch event.Batch
	for _, shown := range []struct{ second, bidSize int64 }{{0, 30}, {20, 2}, {30, 30}, {60, 30}} {
		batch.Append(event.Row{
			TimeNs: shown.second * 1e9, Change: event.Rewritten,
			Bids: []book.Level{{PriceTicks: 99, Size: shown.bidSize}}, Asks: []book.Level{{PriceTicks: 100, Size: 40}},
		})
	}
	backtester.Add(&batch)
	backtester.Finish(event.Notes{})
	for _, fill := range backtester.Orders()[0].Fills {
		fmt.Println(fill.Size, "at", fill.Time)
	}
	// Output:
	// 2 at 20s
	// 3 at 1m0s
}
