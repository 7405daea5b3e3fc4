package measure

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed/orders"
)

// wildRecords make a book of up to 40 orders that is at times crossed, one-sided or halted, and whose prices jump
// by more than a tracker counts at once.
func wildRecords(rng *rand.Rand, count int) []orders.Record {
	actions := []orders.Action{orders.Add, orders.Modify, orders.Modify, orders.Cancel, orders.Delete, orders.Execute}
	rare := []orders.Action{orders.Halt, orders.Resume, orders.Hidden, orders.Clear}
	records := make([]orders.Record, count)
	timeNs := int64(-20 * time.Minute)
	centreTicks := int64(0)
	for n := range records {
		timeNs += rng.Int64N(3) * rng.Int64N(int64(3*time.Second))
		side := book.Side(rng.IntN(2))
		distance := rng.Int64N(1+rng.Int64N(120)) + 1
		r := orders.Record{
			TimeNs: timeNs, Action: actions[rng.IntN(len(actions))], ID: rng.Int64N(40), Side: side,
			Price: centreTicks + distance*(2*int64(side)-1), Size: uint32(1 + rng.IntN(9)),
		}
		switch pick := rng.IntN(600); {
		case pick < len(rare):
			r.Action = rare[pick]
		case pick < 20:
			centreTicks += rng.Int64N(5) - 2
		case pick == 20:
			centreTicks += rng.Int64N(3*minCountedTicks) - 3*minCountedTicks/2
		}
		records[n] = r
	}
	return records
}

// recordOfOrders measures records as a complete feed, or as one that happens to display every level.
func recordOfOrders(t *testing.T, records []orders.Record, complete bool) (day *book.Day) {
	window := book.Window{Start: -10 * time.Minute, End: 70 * time.Minute}
	settings := Settings{Settings: book.Settings{Window: window, Bucket: 10 * time.Second, Levels: 4}, NoProbes: true}
	router := orders.NewRouter("day", 1)
	stream := router.Stream()
	stream.Start(&orders.Day{
		Settings: event.Settings{Depth: 40, Tick: 1}, Prices: orders.Prices{PerUnit: 1},
		Open: func(header event.Header) (event.Sink, error) {
			header.Complete = complete
			return NewRecorder(header, settings), nil
		},
		Done: func(sink event.Sink, fault error) error {
			if fault == nil {
				day = sink.(*Recorder).Day()
			}
			return fault
		},
	})
	for _, r := range records {
		*stream.Next() = r
	}
	err := router.Close()
	if err != nil {
		t.Fatal(err)
	}
	return day
}

func TestACompleteFeedIsMeasuredAsAtFullDepth(t *testing.T) {
	var fills int64
	for seed := range uint64(20) {
		records := wildRecords(rand.New(rand.NewPCG(seed, 1)), 4000)
		got := recordOfOrders(t, records, true)
		want := recordOfOrders(t, records, false)
		want.ReachTicks = got.ReachTicks
		beyondReach := func(bin book.Bin) bool { return int(bin.HalfTicks) > 2*got.ReachTicks }
		for n := range want.Blocks {
			block := &want.Blocks[n]
			block.Bins = append([]book.Bin(nil), slices.DeleteFunc(block.Bins, beyondReach)...)
			for _, bin := range block.Bins {
				fills += bin.Fills
			}
		}
		difference := cmp.Diff(want, got)
		if difference != "" {
			t.Fatalf("seed %d:\n%.2000s", seed, difference)
		}
	}
	if fills < 1000 {
		t.Errorf("only %d fills were compared", fills)
	}
}

func TestTheReachSuitsTheInstrument(t *testing.T) {
	for _, c := range []struct {
		bidTicks, askTicks int64
		want               int
	}{{3000, 3001, 50}, {3000, 3040, 160}, {100_000, 100_001, 200}, {1, 1e7, 1000}} {
		day := recordOfOrders(t, []orders.Record{
			{ID: 1, Side: book.Buy, Price: c.bidTicks, Size: 1},
			{ID: 2, Side: book.Sell, Price: c.askTicks, Size: 1},
			{TimeNs: int64(time.Hour), Action: orders.Delete, ID: 1},
		}, true)
		if day.ReachTicks != c.want {
			t.Errorf("a book at %d and %d has a reach of %d", c.bidTicks, c.askTicks, day.ReachTicks)
		}
	}
}
