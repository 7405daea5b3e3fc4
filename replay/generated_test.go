package replay_test

import (
	"context"
	"slices"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/fixtures"
	"passiveimpact/fx"
	"passiveimpact/lobster"
	"passiveimpact/replay"
)

// witness is a sink that passes a vendor's rows on, and keeps each with its whole book.
type witness struct {
	header event.Header
	sinks  []event.Sink
	sides  event.Sides
	rows   []row
}

func occupied(levels []book.Level) []book.Level {
	return slices.DeleteFunc(slices.Clone(levels), func(level book.Level) bool { return level.Size == 0 })
}

func (w *witness) Add(batch *event.Batch) error {
	for n, timeNs := range batch.TimeNs {
		w.sides.Apply(batch, n)
		r := row{
			time: time.Duration(timeNs), kind: batch.Kind[n], side: batch.Side[n], id: batch.OrderID[n],
			price: batch.Price[n] * stepsPerTick / w.header.StepsPerTick, size: batch.Size[n],
		}
		if w.header.Traits.Feed == book.OrderFeed || r.kind == event.Book {
			r.bids, r.asks = occupied(w.sides[book.Buy]), occupied(w.sides[book.Sell])
		}
		w.rows = append(w.rows, r)
	}
	for _, sink := range w.sinks {
		sink.Add(batch)
	}
	return nil
}

func (w *witness) Finish(notes event.Notes) error {
	for _, sink := range w.sinks {
		sink.Finish(notes)
	}
	return nil
}

// The vendors' batches have one edit a row, where the made-up ones have whole books.
func TestGeneratedDaysAgreeWithALiteralReplay(t *testing.T) {
	ctx := context.Background()
	window := book.Window{Start: 10 * time.Hour, End: 10*time.Hour + 6*time.Minute}
	dates := fixtures.Weekdays(20_000, 1)
	dir := t.TempDir()
	for levels, stock := range map[int]fixtures.LOBSTER{1: fixtures.AdverseSmallTick(), 4: fixtures.AdverseLargeTick()} {
		stock.Session, stock.Levels = window, levels
		must(t, stock.WriteFiles(ctx, dir, dates, false))
	}
	pair := fixtures.AdversePair("GBPUSD")
	pair.Session, pair.Rows = window, 1500
	must(t, fixtures.FXFiles{Dir: dir}.Write(ctx, []fixtures.FX{pair}, dates))

	policies := []replay.Policy{replay.Touch(), replay.Market(), replay.Depth(0), replay.Depth(3), fickle}
	var strategies []replay.Strategy
	for _, policy := range policies {
		strategies = append(strategies, replay.Always("test", policy))
	}
	orders := replay.Settings{
		Window: window, Horizon: 90 * time.Second, Requote: time.Second, Latency: 200 * time.Millisecond,
		Sides: []book.Side{book.Sell, book.Buy},
	}
	settings := func(string) event.Settings { return event.Settings{Window: window, MaxGap: time.Minute} }
	for _, vendor := range []event.Vendor{lobster.Vendor{}, fx.Vendor{}} {
		catalog, err := vendor.Find(ctx, event.Query{Paths: []string{dir}, Settings: settings})
		must(t, err)
		for index := range catalog.Days {
			var w *witness
			must(t, catalog.Read(ctx, []int{index}, event.Job{
				Settings: settings,
				Open: func(h event.Header) (event.Sink, error) {
					orders.UnitSize = float64(int(h.Traits.UnitSize/h.SizeScale + 0.5))
					orders.Size = 2.5 * orders.UnitSize
					h.SizeScale = 1 // the literal replay counts the feed's integers
					backtester, err := replay.NewBacktester(h, orders, strategies)
					prober := replay.NewProber(h, window, book.ProbeSettings{UnitSize: orders.UnitSize})
					w = &witness{header: h, sinks: []event.Sink{backtester, prober}, sides: event.EmptySides(h.Depth)}
					return w, err
				},
				Done: func(_ int, _ event.Sink, fault error) error { return fault },
			}))
			kind := w.header.Traits.Feed
			if compareOrders(t, kind, w.rows, orders, policies, w.sinks[0].(*replay.Backtester).Orders()) == 0 {
				t.Errorf("%s: no quote filled", w.header.Symbol)
			}
			compareProbes(t, kind, w.rows, window, w.sinks[1].(*replay.Prober).Probes(), 0, 2, book.TouchProbe)
		}
	}
}
