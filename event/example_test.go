package event_test

import (
	"bytes"
	"fmt"
	"io"
	"log"

	"passiveimpact/book"
	"passiveimpact/event"
)

// Two rows go out as an Arrow stream and come back, and the reader follows the book.
func Example() {
	header := event.Header{
		Market: "toy", Traits: book.Traits{Feed: book.OrderFeed}, Symbol: "ABC",
		Depth: 1, Tick: 0.01, StepsPerTick: 1, SizeScale: 1,
	}
	var batch event.Batch
	batch.Append(event.Row{
		Kind: event.Book, Change: event.Rewritten,
		Bids: []book.Level{{PriceTicks: 999, Size: 300}}, Asks: []book.Level{{PriceTicks: 1002, Size: 200}},
	})
	batch.Append(event.Row{
		TimeNs: 1e9, Kind: event.Submit, Side: book.Buy, OrderID: 7, Price: 1000, Size: 100,
		Change: event.Inserted, ChangeSide: book.Buy, Level: book.Level{PriceTicks: 1000, Size: 100},
	})

	var stream bytes.Buffer
	writer, err := event.NewIPCWriter(&stream, header)
	if err == nil {
		err = writer.Add(&batch)
	}
	if err == nil {
		err = writer.Finish(event.Notes{})
	}
	if err != nil {
		log.Fatal(err)
	}

	reader, err := event.NewIPCReader("ABC.arrows", &stream)
	if err != nil {
		log.Fatal(err)
	}
	defer reader.Close()
	sides := event.EmptySides(reader.Header().Depth)
	for {
		rows, err := reader.Read()
		if err == io.EOF {
			break
		}
		if err != nil {
			log.Fatal(err)
		}
		for n := range rows.Len() {
			sides.Apply(rows, n)
			fmt.Println("bid", sides[book.Buy][0], "ask", sides[book.Sell][0])
		}
	}
	// Output:
	// bid {999 300} ask {1002 200}
	// bid {1000 100} ask {1002 200}
}
