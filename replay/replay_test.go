package replay_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/replay"
)

var nearly = cmpopts.EquateApprox(1e-9, 1e-9)

// roughDay returns rows of every kind about a wandering mid, with halts, invalid books and ties in time.
func roughDay(random *rand.Rand, feed book.Feed, count int) (rows []row) {
	now := -2 * time.Second
	bid := int64(50)
	var current row
	for n := range count {
		now += time.Duration(random.IntN(4)) * 250 * time.Millisecond
		if random.IntN(3) == 0 {
			bid += random.Int64N(3) - 1
			current.bids = roughSide(random, bid, -1)
			current.asks = roughSide(random, bid+random.Int64N(5), 1)
		}
		r := row{
			time: now, side: book.Side(random.IntN(2)), size: random.Int64N(6),
			price: (bid + random.Int64N(9) - 3) * stepsPerTick,
		}
		kinds := []event.Kind{event.Submit, event.Submit, event.Submit, event.Execute,
			event.Execute, event.Hidden, event.Delete}
		if feed == book.LevelFeed {
			kinds = []event.Kind{event.Book, event.Book, event.Book, event.Trade, event.Trade}
		}
		if random.IntN(40) == 0 {
			kinds = []event.Kind{event.Halt, event.Resume, event.Resume, event.Resume}
		}
		r.kind = kinds[random.IntN(len(kinds))]
		r.id = int64(n*7919%count) + 1 // ids need not rise
		earlier := rows[max(0, n-1-random.IntN(8)):]
		if r.kind == event.Execute && len(earlier) > 0 && earlier[0].kind == event.Submit {
			r.id, r.side, r.price = earlier[0].id, earlier[0].side, earlier[0].price
		}
		if r.kind == event.Hidden || r.kind == event.Trade {
			r.price += random.Int64N(2) * random.Int64N(2) * stepsPerTick / 2
		}
		if feed == book.OrderFeed || r.kind == event.Book {
			r.bids, r.asks = append([]book.Level{}, current.bids...), current.asks
		}
		rows = append(rows, r)
	}
	return rows
}

func roughSide(random *rand.Rand, price, step int64) (side []book.Level) {
	for range min(3, random.IntN(30)) {
		side = append(side, book.Level{PriceTicks: price, Size: 1 + random.Int64N(8)})
		price += step * (1 + random.Int64N(2))
	}
	return side
}

// fickle takes every kind of action.
var fickle = replay.PolicyFunc(func(s replay.State) replay.Action {
	turn := int(s.Elapsed/(3*time.Second)) + s.UnitsLeft
	return replay.Action{Move: replay.Move(turn % 4), DepthTicks: float64(turn%7) * 0.7}
})

// sizer also chooses its sizes, stays where it is, and crosses beside a quote.
var sizer = replay.PolicyFunc(func(s replay.State) replay.Action {
	turn := int(s.Elapsed / s.Requote)
	return replay.Action{
		Move: []replay.Move{replay.Join, replay.Stay, replay.Stay, replay.Rest, replay.Stay}[turn%5], DepthTicks: 1,
		Size: float64(turn * 5 % 7), CrossSize: float64(max(0, turn%9-6)),
	}
})

// compareOrders checks a backtest against the literal one, and returns the number of passive fills.
func compareOrders(t *testing.T, feed book.Feed, rows []row, s replay.Settings,
	policies []replay.Policy, got []*replay.Order) (passive int) {
	t.Helper()
	days := [2]literalDay{asSeller(feed, rows, book.Buy), asSeller(feed, rows, book.Sell)}
	var want []*replay.Order
	for start := s.Window.Start; start+s.Horizon <= s.Window.End; start += s.Horizon {
		for _, side := range s.Sides {
			for n, policy := range policies {
				o := days[side].order(s, start, policy)
				if o == nil {
					continue
				}
				o.Strategy, o.Side = n, side
				sign := float64(2*int(side) - 1)
				o.FirstMidTicks *= sign
				for f := range o.Fills {
					o.Fills[f].PriceTicks *= sign
					if o.Fills[f].Passive {
						passive++
					}
				}
				want = append(want, o)
			}
		}
	}
	diff := cmp.Diff(want, got, nearly, cmpopts.IgnoreFields(replay.Order{}, "MarketVolume", "MarketVWAPTicks"))
	if diff != "" {
		t.Fatalf("%s, %+v (-literal +replay):\n%.3000s", feed, s, diff)
	}
	return passive
}

func TestBacktestAgreesWithALiteralOne(t *testing.T) {
	policies := []replay.Policy{replay.Touch(), replay.Market(), replay.Depth(0),
		replay.Depth(2.4), replay.Depth(-3), fickle, sizer, replay.TWAP()}
	for _, feed := range []book.Feed{book.OrderFeed, book.LevelFeed} {
		passive := 0
		for seed := range uint64(24) {
			random := rand.New(rand.NewPCG(seed, 1))
			rows := roughDay(random, feed, 1200)
			s := replay.Settings{
				Window: book.Window{End: 500 * time.Second}, Size: float64(1 + random.IntN(40)), UnitSize: 4,
				Horizon: time.Duration(5+random.IntN(30)) * time.Second,
				Requote: time.Duration(1+random.IntN(4)) * 500 * time.Millisecond,
				Latency: time.Duration(random.IntN(3)) * 700 * time.Millisecond,
				Sides:   []book.Side{book.Sell, book.Buy},
			}
			passive += compareOrders(t, feed, rows, s, policies, backtest(t, header(feed, 3), s, rows, policies...))
		}
		if passive < 1000 {
			t.Errorf("%s: only %d passive fills were compared", feed, passive)
		}
	}
}

func compareProbes(t *testing.T, feed book.Feed, rows []row, window book.Window, got *book.Probes, probes ...int) {
	t.Helper()
	days := [2]literalDay{asSeller(feed, rows, book.Buy), asSeller(feed, rows, book.Sell)}
	for _, probe := range probes {
		action := replay.Action{Move: replay.Join}
		if probe != book.TouchProbe {
			action = replay.Action{Move: replay.Rest, DepthTicks: float64(book.ProbeDepths()[probe])}
		}
		var want, sums book.ProbeSums
		var steps float64
		wantSteps := days[0].probe(window, got.Settings, action, &want) + days[1].probe(window,
			got.Settings, action, &want)
		for _, block := range got.Blocks {
			steps += block.Steps
			q := block.Quotes[probe]
			sums.Volume += q.Volume
			for n := range q.KeptTicks {
				sums.KeptTicks[n] += q.KeptTicks[n]
			}
			for n := range q.VolumeSquares {
				sums.VolumeSquares[n] += q.VolumeSquares[n]
			}
		}
		diff := cmp.Diff(want, sums, nearly)
		if diff != "" || steps != wantSteps || probe == book.TouchProbe && want.Volume == 0 {
			t.Fatalf("%s, probe %d: %g steps, want %g (-literal +replay):\n%s", feed, probe, steps, wantSteps, diff)
		}
	}
}

func TestProbesAgreeWithLiteralOnes(t *testing.T) {
	for _, kind := range []book.Feed{book.OrderFeed, book.LevelFeed} {
		for seed, requote := range []time.Duration{time.Second, 750 * time.Millisecond, 100 * time.Second} {
			rows := roughDay(rand.New(rand.NewPCG(uint64(seed), 2)), kind, 5200-2000*(seed%2))
			window := book.Window{Start: time.Second, End: 1900 * time.Second}
			prober := replay.NewProber(header(kind, 3), window, book.ProbeSettings{UnitSize: 4, Requote: requote})
			feed(t, prober, 3, rows)
			compareProbes(t, kind, rows, window, prober.Probes(), 0, 1, 3, 5, 7, book.TouchProbe)
		}
	}
}

func TestProbesPriceMarketOrders(t *testing.T) {
	rows := []row{bookAt(0, bids, asks), trade(5, 102, 30), bookAt(20, bids, asks)}
	prober := replay.NewProber(header(book.LevelFeed, 2), book.Window{End: 10 * time.Second},
		book.ProbeSettings{UnitSize: 4})
	feed(t, prober, 2, rows)
	block := prober.Probes().Blocks[0]
	// Selling 4 costs 2 and buying (2 + 3*4)/4. Of 8, the sale costs (4*2 + 4*3)/8 and the purchase (2 + 6*4 + 5)/8.
	got := []float64{block.CrossTicks[0], block.CrossTicks[1], block.CrossBeyond[0], block.CrossBeyond[1]}
	want := []float64{(2 + 3.5) / 2, (2.5 + 3.875) / 2, 0, 0.125 / 2}
	for n := range got {
		got[n] /= block.Crossings
	}
	if !slices.Equal(got, want) || block.TradedVolume != 30 {
		t.Errorf("got %v and a volume of %g, want %v and 30", got, block.TradedVolume, want)
	}
}
