package event_test

import (
	"context"
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
)

func sampleHeader() event.Header {
	return event.Header{
		Market: "toy", Traits: book.Traits{Vendor: "Toy", Feed: book.OrderFeed, SizeUnit: "lots"},
		Symbol: "ABC", Date: 20_000, File: "abc.log", Depth: 2,
		Tick: 0.25, UsualTick: 0.5, StepsPerTick: 10, SizeScale: 0.1, Halted: true, Close: 13 * time.Hour,
	}
}

func level(priceTicks, size int64) book.Level { return book.Level{PriceTicks: priceTicks, Size: size} }

// sampleRows have every change, and a book that is not the first.
func sampleRows() []event.Row {
	bids := []book.Level{level(99, 5), level(98, 7)}
	asks := []book.Level{level(101, 3), book.Empty(book.Sell)}
	return []event.Row{
		{TimeNs: -5, Line: 1, Kind: event.Book, Change: event.Rewritten, Bids: bids, Asks: asks},
		{
			TimeNs: 10, Line: 2, Kind: event.Submit, Side: book.Sell, OrderID: 1 << 60, Price: 1020, Size: 4,
			Change: event.Inserted, ChangeSide: book.Sell, ChangeLevel: 1, Level: level(102, 4),
		},
		{
			TimeNs: 10, Line: 3, Kind: event.Reduce, OrderID: 8, Price: 990, Size: 2,
			Change: event.Resized, Level: level(99, 3),
		},
		{TimeNs: 20, Line: 4, Kind: event.Hidden, Side: event.NoSide, Price: 1005, Size: 9},
		{
			TimeNs: 30, Line: 5, Kind: event.Execute, OrderID: 8, Price: 990, Size: 3,
			Change: event.Removed, Level: level(90, 1),
		},
		{TimeNs: 40, Line: 6, Kind: event.Book, Change: event.Rewritten, Bids: bids, Asks: asks},
	}
}

func batchOf(rows []event.Row) *event.Batch {
	b := new(event.Batch)
	for _, row := range rows {
		b.Append(row)
	}
	return b
}

// collector is a sink that keeps copies of what it is given.
type collector struct {
	header event.Header
	rows   []event.Row
	notes  event.Notes
}

func collect(header event.Header) (event.Sink, error) { return &collector{header: header}, nil }

func (c *collector) Add(b *event.Batch) error {
	for n := range b.Len() {
		row := event.Row{
			TimeNs: b.TimeNs[n], Kind: b.Kind[n], Side: b.Side[n], OrderID: b.OrderID[n], Price: b.Price[n],
			Size: b.Size[n], Line: b.Line[n],
			Change: b.Change[n], ChangeSide: b.ChangeSide[n], ChangeLevel: b.ChangeLevel[n], Level: b.Level[n],
		}
		if row.Change == event.Rewritten {
			row.Bids = slices.Clone(b.WholeBook(n)[book.Buy])
			row.Asks = slices.Clone(b.WholeBook(n)[book.Sell])
		}
		c.rows = append(c.rows, row)
	}
	return nil
}

func (c *collector) Finish(notes event.Notes) error {
	c.notes = notes
	return nil
}

// catalogOf returns a catalog of one day, which feed gives to the sinks that it opens.
func catalogOf(feed func(open func(event.Header) (event.Sink, error)) (event.Sink, error)) *event.Catalog {
	return &event.Catalog{
		Days: make([]book.Source, 1),
		Read: func(_ context.Context, _ []int, job event.Job) error {
			sink, fault := feed(job.Open)
			return job.Done(0, sink, fault)
		},
	}
}

// feedRows gives a sink two rows at a time, in one batch that it reuses.
func feedRows(sink event.Sink, rows []event.Row) error {
	var b event.Batch
	for pair := range slices.Chunk(rows, 2) {
		b.Reset()
		for _, row := range pair {
			b.Append(row)
		}
		err := sink.Add(&b)
		if err != nil {
			return err
		}
	}
	return nil
}
