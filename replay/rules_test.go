package replay_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/replay"
)

// Every case sells from second 0 to second 10 into a book of 98 and 97 against 102 and 104, so the mid is 100.
var (
	bids = levels(98, 4, 97, 5)
	asks = levels(102, 1, 104, 6)
)

func at(second float64, kind event.Kind, side book.Side, id int64, priceTicks float64, size int64) row {
	return row{
		time: seconds(second), kind: kind, side: side, id: id,
		price: int64(priceTicks * stepsPerTick), size: size,
	}
}

func bookAt(second float64, bids, asks []book.Level) row {
	return row{time: seconds(second), kind: event.Book, bids: bids, asks: asks}
}

func trade(second float64, priceTicks float64, size int64) row {
	return at(second, event.Trade, book.Sell, 0, priceTicks, size)
}

type ruleCase struct {
	name    string
	policy  replay.Policy // the touch if nil
	size    float64       // 3 if 0; a unit is 3
	latency time.Duration
	rows    []row
	want    string // each fill as size@price/second, with ! for a market order
}

func runRules(t *testing.T, kind book.Feed, cases []ruleCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			settings := replay.Settings{
				Window: book.Window{End: 10 * time.Second}, Size: max(c.size, 3),
				UnitSize: 3, Horizon: 10 * time.Second,
				Requote: time.Second, Latency: c.latency, Sides: []book.Side{book.Sell},
			}
			if c.policy == nil {
				c.policy = replay.Touch()
			}
			rows := append(append([]row{bookAt(0, bids, asks)}, c.rows...), bookAt(11, bids, asks))
			var fills []string
			for _, f := range backtest(t, header(kind, 2), settings, rows, c.policy)[0].Fills {
				mark := map[bool]string{false: "!"}[f.Passive]
				fills = append(fills, fmt.Sprintf("%g@%.4g/%g%s", f.Size, f.PriceTicks, f.Time.Seconds(), mark))
			}
			got := strings.Join(fills, " ")
			if got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
		})
	}
}

const unfilled = "3@98/10!"

func TestFeedOfOrders(t *testing.T) {
	sell, buy := book.Sell, book.Buy
	runRules(t, book.OrderFeed, []ruleCase{
		{name: "a quote that the market passes through fills at its own price",
			rows: []row{at(1.5, event.Execute, sell, 1, 104, 50)}, want: "3@102/1.5"},
		{name: "an order whose submission was not seen is ahead",
			rows: []row{at(1.5, event.Execute, sell, 1, 102, 50)}, want: unfilled},
		{name: "an order submitted at the very time of placing is ahead",
			rows: []row{at(0, event.Submit, sell, 1, 102, 5), at(1.5, event.Execute, sell, 1, 102, 5)}, want: unfilled},
		{name: "a later order is behind, and a partial fill reaches the position",
			rows: []row{at(0.5, event.Submit, sell, 7, 102, 5), at(4.5, event.Execute, sell, 7, 102, 2)},
			want: "2@102/4.5 1@98/10!"},
		{name: "a stranger's cancel behind us does not move us up",
			rows: []row{at(0.5, event.Submit, sell, 7, 102, 5),
				at(1.5, event.Delete, sell, 7, 102, 5), at(2.5, event.Execute, sell, 9, 102, 1)},
			want: unfilled},
		{name: "a quote that moves away and back has lost its place",
			rows: []row{at(0.5, event.Submit, sell, 7, 102, 5),
				bookAt(0.6, bids, levels(101, 1, 102, 6)), bookAt(1.5, bids, asks),
				at(2.5, event.Execute, sell, 7, 102, 5)}, want: unfilled},
		{name: "the next unit is placed anew",
			size: 6, rows: []row{at(0.5, event.Submit, sell, 7, 102, 9), at(1.2, event.Execute, sell, 7, 102, 3),
				at(1.4, event.Execute, sell, 8, 104, 3), at(2.5, event.Execute, sell, 7, 102, 3)},
			want: "3@102/1.2 3@98/10!"},
		{name: "the last unit may be smaller",
			size: 4, rows: []row{at(0.5, event.Execute, sell, 1, 104, 9), at(1.5, event.Execute, sell, 1, 104, 9)},
			want: "3@102/0.5 1@102/1.5"},
		{name: "a hidden trade above the mid fills, whatever its side",
			policy: replay.Depth(1),
			rows:   []row{at(1.5, event.Hidden, buy, 0, 100.5, 1), at(2.5, event.Hidden, buy, 0, 101.5, 2)},
			want:   "2@101/2.5 1@98/10!"},
		{name: "a hidden trade at the mid does not",
			policy: replay.Depth(0), rows: []row{at(1.5, event.Hidden, sell, 0, 100, 3)}, want: unfilled},
		{name: "a new bid that reaches us trades",
			policy: replay.Depth(0), rows: []row{at(1.5, event.Submit, buy, 5, 99, 3),
				at(2.5, event.Submit, buy, 6, 101, 3)}, want: "3@100/2.5"},
		{name: "a quote stands no lower than a tick above the bid",
			policy: replay.Depth(-9), rows: []row{at(1.5, event.Execute, sell, 1, 102, 3)}, want: "3@99/1.5"},
		{name: "a depth goes to the nearest tick, and up in a tie",
			policy: replay.Depth(2.5), rows: []row{at(1.5, event.Execute, sell, 1, 104, 3)}, want: "3@103/1.5"},
		{name: "nothing stands after a decision on a crossed book",
			rows: []row{bookAt(0.5, levels(103, 1), asks), bookAt(1.2, bids, asks),
				at(1.5, event.Execute, sell, 1, 104, 3)}, want: unfilled},
		{name: "latency quotes from an older book, and not before there is one",
			latency: 1500 * time.Millisecond,
			rows: []row{at(1.2, event.Execute, sell, 1, 104, 1), bookAt(1.8, bids, levels(101, 1)),
				at(2.5, event.Execute, sell, 1, 104, 1), at(4.5, event.Execute, sell, 1, 104, 2)},
			want: "1@102/2.5 2@101/4.5"},
		{name: "a market order walks the book, and then goes a tick past it",
			size: 12, want: "12@97.08/10!"},
		{name: "market orders keep an even pace",
			policy: replay.Market(), size: 9, want: "3@98/0! 3@97.33/4! 3@97/7!"},
		{name: "and get again only what the book has since shown anew",
			policy: replay.Market(), size: 9,
			rows: []row{bookAt(1.5, levels(98, 1, 97, 5), asks), bookAt(2.5, bids, asks), bookAt(4.5, levels(97, 5), asks),
				bookAt(5.5, bids, asks)},
			want: "3@98/0! 3@98/4! 3@98/7!"},
		{name: "an auction's bid fills nothing",
			rows: []row{{time: seconds(1.5), kind: event.Submit, price: 103 * stepsPerTick, size: 3,
				bids: levels(103, 3), asks: asks}, bookAt(1.7, bids, asks)}, want: unfilled},
		{name: "twap joins in a unit's slice, crosses after it, and waits before it",
			policy: replay.TWAP(), size: 9, rows: []row{at(4.5, event.Execute, sell, 1, 104, 3),
				at(5.5, event.Execute, sell, 1, 104, 3), at(6.5, event.Execute, sell, 1, 104, 3),
				at(7.5, event.Execute, sell, 1, 104, 3)}, want: "3@98/4! 3@102/5.5 3@102/7.5"},
		{name: "vwap's slices hold equal volumes",
			policy: replay.VWAP(func(t time.Duration) float64 { return t.Seconds() * t.Seconds() }), size: 6,
			want: "3@98/8! 3@97.33/10!"},
		{name: "pov's end as others trade",
			policy: replay.POV(0.1), size: 9, rows: []row{at(1.5, event.Execute, buy, 1, 98, 29),
				at(3.5, event.Execute, buy, 1, 98, 31)}, want: "6@97.67/4! 3@97/10!"},
	})
}

func TestFeedOfLevels(t *testing.T) {
	runRules(t, book.LevelFeed, []ruleCase{
		{name: "with 1 ahead of our 3, two trades of 2 fill 1 and then 2",
			rows: []row{trade(1.2, 102, 2), trade(1.4, 102, 2)}, want: "1@102/1.2 2@102/1.4"},
		{name: "a trade through the quote fills at the quote's price",
			rows: []row{trade(1.5, 104, 2)}, want: "2@102/1.5 1@98/10!"},
		{name: "a trade with no size is a unit",
			rows: []row{trade(1.5, 103, 0)}, want: "3@102/1.5"},
		{name: "sellers and unsigned trades fill nothing",
			rows: []row{at(1.5, event.Trade, book.Buy, 0, 104, 9), at(2.5, event.Trade, event.NoSide, 0, 104, 9)},
			want: unfilled},
		{name: "a stranger's cancel behind us does not move us up",
			rows: []row{bookAt(0.5, bids, levels(102, 9, 104, 6)),
				bookAt(1.5, bids, levels(102, 2, 104, 6)), trade(2.5, 102, 1)}, want: unfilled},
		{name: "a level that shrinks below what was ahead does",
			policy: replay.Depth(4), rows: []row{bookAt(0.5, bids, levels(102, 1, 104, 2)), trade(1.5, 104, 3)},
			want: "1@104/1.5 2@98/10!"},
		{name: "nothing is ahead at a price with no level",
			policy: replay.Depth(3), rows: []row{trade(1.5, 103, 3)}, want: "3@103/1.5"},
		{name: "behind the display the queue has no end",
			policy: replay.Depth(5), rows: []row{trade(1.5, 105, 1000)}, want: unfilled},
		{name: "until its price comes into sight",
			policy: replay.Depth(5), rows: []row{bookAt(0.5, bids, levels(102, 1, 105, 2)), trade(1.5, 105, 5)},
			want: "3@105/1.5"},
		{name: "a bid that reaches the quote fills for what it has gained",
			policy: replay.Depth(1), rows: []row{bookAt(1.2, levels(101, 1), asks), bookAt(1.4, levels(101, 1), asks),
				bookAt(1.6, levels(101, 2), asks), bookAt(1.8, bids, asks)}, want: "1@101/1.2 1@101/1.6 1@98/10!"},
		{name: "one that comes into sight has gained nothing",
			policy: replay.Depth(0), rows: []row{bookAt(1.2, levels(101, 1), asks), bookAt(1.4, levels(100, 9), asks),
				bookAt(1.8, bids, asks)}, want: "1@100/1.2 2@98/10!"},
		{name: "but not in an invalid book",
			rows: []row{bookAt(1.5, levels(102, 1), nil), bookAt(1.6, bids, asks)}, want: unfilled},
		{name: "nothing stands on a malformed book",
			rows: []row{at(3.8, event.BadBook, 0, 0, 0, 0), trade(4.5, 104, 3), bookAt(5, bids, asks)}, want: unfilled},
	})
}

func TestWhichOrdersCount(t *testing.T) {
	settings := replay.Settings{
		Window: book.Window{End: 100 * time.Second}, Size: 1, UnitSize: 3, Horizon: 10 * time.Second,
		Requote: 3 * time.Second, Sides: []book.Side{book.Buy},
	}
	for name, c := range map[string]struct {
		feed  book.Feed
		close time.Duration
		rows  []row
		want  string
	}{
		"from the first book to the last": {book.OrderFeed, 0,
			[]row{bookAt(0.1, bids, asks), bookAt(30, bids, asks)}, "[10s 20s]"},
		"a late trade is no book row": {book.LevelFeed, 0,
			[]row{bookAt(0, bids, asks), bookAt(19, bids, asks), trade(50, 102, 1)}, "[0s]"},
		"up to an early close": {book.OrderFeed, 20 * time.Second,
			[]row{bookAt(0, bids, asks), bookAt(90, bids, asks)}, "[0s 10s]"},
		"up to the closing auction": {book.OrderFeed, 0,
			[]row{bookAt(0, bids, asks), at(15, event.Close, 0, 0, 0, 0), bookAt(90, bids, asks)}, "[0s]"},
		"not through a halt": {book.OrderFeed, 0,
			[]row{bookAt(0, bids, asks), at(12, event.Halt, 0, 0, 0, 0), at(13, event.Resume, 0, 0, 0, 0),
				bookAt(30, bids, asks)}, "[0s 20s]"},
		"nor to or from an invalid book": {book.LevelFeed, 0,
			[]row{bookAt(0, bids, asks), bookAt(19, nil, asks), bookAt(21, bids, asks), bookAt(40, bids, asks)}, "[0s 30s]"},
		"nor across a change of contract": {book.LevelFeed, 0,
			[]row{bookAt(0, bids, asks), at(5, event.Roll, 0, 0, 0, 0), bookAt(5, bids, asks), bookAt(20, bids, asks)}, "[10s]"},
		"no rows": {book.OrderFeed, 0, nil, "[]"},
	} {
		h := header(c.feed, 2)
		h.Close = c.close
		var starts []time.Duration
		for _, order := range backtest(t, h, settings, c.rows, replay.Touch()) {
			starts = append(starts, order.Start)
			if order.ShortfallTicks() != 2 {
				t.Errorf("%s: a purchase at the ask costs %g ticks, want 2", name, order.ShortfallTicks())
			}
		}
		if fmt.Sprint(starts) != c.want {
			t.Errorf("%s: orders start at %v, want %s", name, starts, c.want)
		}
	}
}

func TestAPolicySeesItsPlaceInTheQueue(t *testing.T) {
	queue := func(size int64) []book.Level { return levels(102, size, 104, 6) }
	order := func(second float64, kind event.Kind, id, size, shown int64) row {
		r := at(second, kind, book.Sell, id, 102, size)
		r.bids, r.asks = bids, queue(shown)
		return r
	}
	ofOrders := []row{bookAt(-1, bids, queue(10)), order(0.5, event.Submit, 7, 5, 15), order(1.5, event.Delete, 1, 4, 11),
		order(2.5, event.Delete, 7, 5, 6), order(3.5, event.Execute, 2, 1, 5), bookAt(6, bids, queue(5))}
	ofLevels := []row{bookAt(-1, bids, queue(10)), bookAt(0.5, bids, queue(15)), bookAt(1.5, bids, queue(11)),
		bookAt(2.5, bids, queue(6)), trade(3.5, 102, 1), bookAt(6, bids, queue(5))}
	for _, c := range []struct {
		feed    book.Feed
		rows    []row
		latency time.Duration
		want    string
	}{
		{book.OrderFeed, ofOrders, 0, "[0 10 6 6 5]"},
		{book.OrderFeed, ofOrders, 600 * time.Millisecond, "[0 10 10 6 6]"},
		{book.LevelFeed, ofLevels, 0, "[0 10 10 6 5]"},
	} {
		var seen []float64
		watch := replay.PolicyFunc(func(s replay.State) replay.Action {
			seen = append(seen, s.Quote.AheadSize)
			return replay.Action{Move: replay.Join}
		})
		backtest(t, header(c.feed, 2), replay.Settings{
			Window: book.Window{End: 5 * time.Second}, Size: 1, UnitSize: 1, Horizon: 5 * time.Second,
			Requote: time.Second, Latency: c.latency, Sides: []book.Side{book.Sell},
		}, c.rows, watch)
		if fmt.Sprint(seen) != c.want {
			t.Errorf("%s at a latency of %s: ahead %v, want %s", c.feed, c.latency, seen, c.want)
		}
	}
}

func TestALimitHoldsBackQuotesAndCrosses(t *testing.T) {
	settings := replay.Settings{
		Window: book.Window{End: 10 * time.Second}, Size: 9, UnitSize: 9, Horizon: 10 * time.Second,
		Requote: time.Second, Sides: []book.Side{book.Sell}, LimitTicks: new(int64(98)),
	}
	rows := []row{bookAt(0, bids, asks), bookAt(2.5, levels(90, 9), levels(92, 9)), trade(3.5, 97, 9), trade(4.5, 99, 2),
		bookAt(11, levels(90, 9), levels(92, 9))}
	order := backtest(t, header(book.LevelFeed, 2), settings, rows, replay.Market())[0]
	// 4 cross at the limit and 2 rest there. The other 3 are priced at the last bid.
	if want := 100 - (6*98+3*90)/9.0; order.UnfilledSize != 3 || math.Abs(order.ShortfallTicks()-want) > 1e-9 {
		t.Errorf("%g unfilled at a shortfall of %g, want 3 and %g", order.UnfilledSize, order.ShortfallTicks(), want)
	}
	if ticks, _ := order.VersusVWAPTicks(); math.Abs(ticks-((9*97+2*99)/11.0-(6*98+3*90)/9.0)) > 1e-9 {
		t.Errorf("%g ticks against the VWAP", ticks)
	}
}

func TestARollIsNoMoveOfTheMid(t *testing.T) {
	rows := []row{bookAt(0, bids, asks), trade(0.5, 104, 3), at(5, event.Roll, 0, 0, 0, 0),
		bookAt(5, levels(498, 4), levels(502, 1)), bookAt(90, levels(498, 4), levels(502, 1))}
	prober := replay.NewProber(header(book.LevelFeed, 2), book.Window{End: 20 * time.Second}, book.ProbeSettings{UnitSize: 3})
	feed(t, prober, 2, rows)
	sums := prober.Probes().Blocks[0].Quotes[book.TouchProbe]
	if sums.Volume != 3 || sums.KeptTicks != [3]float64{6, 6, 6} {
		t.Errorf("%g filled and kept %v, want 3 that kept 2 each", sums.Volume, sums.KeptTicks)
	}
}
