package replay_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"passiveimpact/book"
	"passiveimpact/replay"
)

// costing returns an order of 100 shares from a mid of 1,000 ticks, with one fill that loses some ticks.
func costing(strategy int, side book.Side, start int, ticks float64, passive bool) *replay.Order {
	begin := time.Duration(start) * time.Minute
	fill := replay.Fill{
		Time: begin + 8*time.Second, PriceTicks: 1000 - float64(2*int(side)-1)*ticks,
		Size: 100, Passive: passive,
	}
	fill.KeptTicks = [3]float64{1, 2, 3}
	return &replay.Order{
		Strategy: strategy, Side: side, Start: begin, FirstMidTicks: 1000,
		Fills: []replay.Fill{fill}, QuotesPlaced: 3,
	}
}

func TestTallyAveragesTheSidesOfEachStart(t *testing.T) {
	// The mid drifts by 50 ticks an order, which the sides cancel. The starts then cost 1, 2 and 3, and the touch 1
	// less.
	var orders []*replay.Order
	for start := range 3 {
		for side, drift := range []float64{50, -50} {
			ticks := float64(start+1) + drift
			orders = append(orders, costing(0, book.Side(side), start, ticks, side == 0),
				costing(1, book.Side(side), start, ticks-1, true))
		}
	}
	tally := replay.NewTally(0, 1, replay.Fees{Maker: -0.002, Taker: 0.004})
	tally.AddDay(header(book.OrderFeed, 1), orders)
	got := tally.Summary("p", 1)

	margin := 4.302652729911275 / math.Sqrt(3) // Student's t with 2 degrees of freedom
	want := replay.Summary{
		Policy: "p", Orders: 6, PassiveShare: 0.5, SecondsToFinish: 8,
		Kept1s: new(1.0), Kept10s: new(2.0), Kept60s: new(3.0), QuotesPerFill: new(6.0),
		VersusTouchTicks: &replay.Estimate{Mean: 1, Low: new(1.0), High: new(1.0)},
	}
	want.ShortfallTicks.Estimate = replay.Estimate{Mean: 2, Low: new(2 - margin), High: new(2 + margin)}
	want.ShortfallMoney.Estimate = replay.Estimate{Mean: 2.1, Low: new(2.1 - margin), High: new(2.1 + margin)}
	want.ShortfallBPS = &replay.Distribution{Estimate: replay.Estimate{Mean: 21,
		Low: new(21 - 10*margin), High: new(21 + 10*margin)}}
	diff := cmp.Diff(want, got, nearly, cmpopts.IgnoreTypes(replay.Quantiles{}))
	if diff != "" || got.ShortfallTicks.Quantiles != (replay.Quantiles{P05: -49,
		P25: -48, P50: -47, P75: 52, P95: 53}) {
		t.Errorf("quantiles %v; %s", got.ShortfallTicks.Quantiles, diff)
	}
}

func TestIntervalsAllowForUnlikeDays(t *testing.T) {
	const samples = 200
	random := rand.New(rand.NewPCG(5, 6))
	covered := 0
	for range samples {
		tally := replay.NewTally(0, 0, replay.Fees{})
		for range replay.ResampledDays {
			dayTicks := random.NormFloat64()
			var orders []*replay.Order
			for start := range 20 {
				orders = append(orders, costing(0, book.Sell, start, dayTicks+random.NormFloat64(), true))
			}
			tally.AddDay(header(book.OrderFeed, 1), orders)
		}
		ticks := tally.Summary("p", 1).ShortfallTicks
		if *ticks.Low < 0 && 0 < *ticks.High {
			covered++
		}
	}
	if covered < 0.9*samples || covered > 0.99*samples {
		t.Errorf("%d of %d intervals cover the true mean", covered, samples)
	}
}
