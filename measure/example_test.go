package measure_test

import (
	"fmt"
	"log"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/measure"
)

// An order rests one tick from the mid for four seconds, and is filled.
func Example() {
	header := event.Header{
		Market: "toy", Traits: book.Traits{Feed: book.OrderFeed, UnitSize: 100}, Symbol: "ABC",
		Depth: 1, Tick: 0.01, StepsPerTick: 1, SizeScale: 1,
	}
	settings := measure.Settings{
		Settings: book.Settings{Window: book.Window{End: time.Minute}, Bucket: 10 * time.Second, Levels: 1},
		NoProbes: true,
	}
	behind := book.Level{PriceTicks: 999, Size: 300}
	var batch event.Batch
	batch.Append(event.Row{
		Kind: event.Book, Change: event.Rewritten,
		Bids: []book.Level{behind}, Asks: []book.Level{{PriceTicks: 1002, Size: 200}},
	})
	batch.Append(event.Row{
		TimeNs: 1e9, Kind: event.Submit, Side: book.Buy, OrderID: 7, Price: 1000, Size: 100,
		Change: event.Inserted, ChangeSide: book.Buy, Level: book.Level{PriceTicks: 1000, Size: 100},
	})
	batch.Append(event.Row{
		TimeNs: 5e9, Kind: event.Execute, Side: book.Buy, OrderID: 7, Price: 1000, Size: 100,
		Change: event.Removed, ChangeSide: book.Buy, Level: behind,
	})

	recorder := measure.NewRecorder(header, settings)
	err := recorder.Add(&batch)
	if err == nil {
		err = recorder.Finish(event.Notes{})
	}
	if err != nil {
		log.Fatal(err)
	}
	for _, bin := range recorder.Day().Blocks[0].Bins {
		fmt.Printf("%s at %d half ticks: %g filled in %g s\n", bin.Side, bin.HalfTicks, bin.Volume, bin.ExposureSeconds)
	}
	// Output:
	// buy at 2 half ticks: 100 filled in 4 s
}
