package replay_test

import (
	"slices"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/replay"
)

const stepsPerTick = 100

// row is one event and the whole book after it. The book is nil for a row that is no book row.
type row struct {
	time            time.Duration
	kind            event.Kind
	side            book.Side
	id, price, size int64 // the price is in steps
	bids, asks      []book.Level
}

func header(feed book.Feed, depth int) event.Header {
	traits := book.Traits{Vendor: "test", Feed: feed, SizeUnit: "shares", UnitSize: 100, Multiplier: 1}
	return event.Header{
		Market: "test", Traits: traits, Symbol: "T",
		Depth: depth, Tick: 0.01, StepsPerTick: stepsPerTick, SizeScale: 1,
	}
}

func padded(levels []book.Level, side book.Side, depth int) []book.Level {
	return slices.Concat(levels, slices.Repeat([]book.Level{book.Empty(side)}, depth))[:depth]
}

// feed hands rows to a sink in short batches that share their memory, as a vendor's do.
func feed(t testing.TB, sink event.Sink, depth int, rows []row) {
	t.Helper()
	var batch event.Batch
	for some := range slices.Chunk(rows, 7) {
		batch.Reset()
		for _, r := range some {
			e := event.Row{
				TimeNs: int64(r.time), Kind: r.kind, Side: r.side,
				OrderID: r.id, Price: r.price, Size: r.size,
			}
			if r.bids != nil || r.asks != nil {
				e.Change = event.Rewritten
				e.Bids = padded(r.bids, book.Buy, depth)
				e.Asks = padded(r.asks, book.Sell, depth)
			}
			batch.Append(e)
		}
		must(t, sink.Add(&batch))
	}
	must(t, sink.Finish(event.Notes{}))
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// levels reads pairs of price and size.
func levels(numbers ...int64) (all []book.Level) {
	for pair := range slices.Chunk(numbers, 2) {
		all = append(all, book.Level{PriceTicks: pair[0], Size: pair[1]})
	}
	return all
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

func backtest(t testing.TB, h event.Header, settings replay.Settings, rows []row,
	policies ...replay.Policy) []*replay.Order {
	t.Helper()
	var strategies []replay.Strategy
	for _, policy := range policies {
		strategies = append(strategies, replay.Always("test", policy))
	}
	b, err := replay.NewBacktester(h, settings, strategies)
	must(t, err)
	feed(t, b, h.Depth, rows)
	return b.Orders()
}
