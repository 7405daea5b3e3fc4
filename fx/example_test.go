package fx_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/fx"
	"passiveimpact/measure"
)

const (
	exampleDepth = `#RIC,Date-Time,L1-BidPrice,L1-BidSize,L1-AskPrice,L1-AskSize
GBP=D3D,2026-01-05T06:00:00.5Z,1.2700,5,1.2701,3
GBP=D3D,2026-01-05T06:00:21.5Z,1.2700,5,1.2702,4
`
	exampleTrades = `#RIC,Date-Time,Type,Price,Volume
GBP=D5,2026-01-05T06:00:12.5Z,Trade,1.2701,3
`
)

func exampleFolder() string {
	dir, err := os.MkdirTemp("", "fx-example")
	if err != nil {
		log.Fatal(err)
	}
	for name, content := range map[string]string{"depth.csv": exampleDepth, "trades.csv": exampleTrades} {
		err = os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666)
		if err != nil {
			log.Fatal(err)
		}
	}
	return dir
}

func ExampleVendor() {
	dir := exampleFolder()
	defer os.RemoveAll(dir)
	ctx := context.Background()
	settings := fx.DefaultSettings().Measuring()

	catalog, err := fx.Vendor{}.Find(ctx, event.Query{
		Paths:    []string{dir},
		Symbols:  []string{"GBPUSD"},
		Settings: func(string) event.Settings { return settings.Reading() },
	})
	if err != nil {
		log.Fatal(err)
	}
	show := func(_ int, day *book.Day, fault error) error {
		if fault == nil {
			fmt.Println(day.Symbol, day.Date, "books:", day.Quality.Rows, "trades:", day.Quality.Trades)
		}
		return fault
	}
	err = measure.Days(ctx, catalog, []int{0}, func(string) measure.Settings { return settings }, book.Job{Emit: show})
	if err != nil {
		log.Fatal(err)
	}
	// Output: GBPUSD 2026-01-05 books: 2 trades: 1
}
