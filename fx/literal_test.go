package fx

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"passiveimpact/book"
)

// This file holds the method written out literally, and compares the package with it on unruly days.

const literalDepth = 3

type literalBook struct {
	at     time.Duration
	levels [2][literalDepth]book.Level // a price of 0 is empty
}

type literalTrade struct {
	at        time.Duration
	halfTicks int64
	flag      string
}

func (b literalBook) valid() bool {
	for side, levels := range b.levels {
		for d := 1; d < literalDepth; d++ {
			above, here := levels[d-1].PriceTicks, levels[d].PriceTicks
			if here != 0 && (above == 0 || side == 0 && here >= above || side == 1 && here <= above) {
				return false
			}
		}
	}
	bid, ask := b.levels[0][0].PriceTicks, b.levels[1][0].PriceTicks
	return bid != 0 && ask > bid
}

func (b literalBook) twiceMid() int64 { return b.levels[0][0].PriceTicks + b.levels[1][0].PriceTicks }

// unrulyDay has times on a coarse grid, so that rows, trades and edges often coincide.
func unrulyDay(rng *rand.Rand) (books []literalBook, trades []literalTrade) {
	now, bid := 5*time.Hour+time.Duration(55+rng.IntN(8))*time.Minute, int64(25000)
	for range 300 + rng.IntN(900) {
		if now += time.Duration(rng.IntN(4)) * 2500 * time.Millisecond; rng.IntN(60) == 0 {
			now += time.Duration(rng.IntN(9)) * 10 * time.Second
		}
		bid += rng.Int64N(3) - 1
		b := literalBook{at: now}
		for side, price := range []int64{bid, bid + 1 + rng.Int64N(3) - 2*(rng.Int64N(20)/19)} {
			for d := range 3 - rng.IntN(12)/9 - 2*(rng.IntN(40)/39) {
				if rng.IntN(50) > 0 {
					b.levels[side][d] = book.Level{PriceTicks: price, Size: rng.Int64N(9)}
				}
				price += (2*int64(side) - 1) * (1 + rng.Int64N(2) - rng.Int64N(60)/59)
			}
		}
		books = append(books, b)
		for range rng.IntN(3) {
			at := now + time.Duration(rng.IntN(3))*1250*time.Millisecond
			trades = append(trades, literalTrade{at, 2*bid + rng.Int64N(20) - 8, []string{"", "", "BID", "ASK"}[rng.IntN(4)]})
		}
	}
	return books, trades
}

func writeUnruly(books []literalBook, trades []literalTrade) files {
	stamp := func(at time.Duration) string { return monday.Time().Add(at).Format(time.RFC3339Nano) }
	var depth, sales strings.Builder
	depth.WriteString("#RIC,Date-Time")
	for d := 1; d <= literalDepth; d++ {
		fmt.Fprintf(&depth, ",L%d-BidPrice,L%[1]d-BidSize,L%[1]d-AskPrice,L%[1]d-AskSize", d)
	}
	for n, b := range books {
		depth.WriteString("\nGBP=," + stamp(b.at))
		for d := range literalDepth {
			for _, levels := range b.levels {
				if levels[d].PriceTicks != 0 {
					fmt.Fprintf(&depth, ",%.5f,%d", float64(levels[d].PriceTicks)*0.00005, levels[d].Size)
				} else {
					depth.WriteString([]string{",,", ",0,0"}[n%2])
				}
			}
		}
	}
	sales.WriteString("#RIC,Date-Time,Type,Price,Aggressive Order Condition\n")
	for _, t := range trades {
		fmt.Fprintf(&sales, "GBP=,%s,Trade,%.6f,%s\n", stamp(t.at), float64(t.halfTicks)*0.000025, t.flag)
		fmt.Fprintf(&sales, "GBP=,%s,Correction,9,BID\nGBP=,%[1]s,Trade,,BID\n", stamp(t.at))
	}
	return files{"depth.csv": depth.String(), "trades.csv": sales.String()}
}

type literal struct {
	Settings
	rows, valid []literalBook
	trades      []literalTrade
}

func newLiteral(s Settings, books []literalBook, trades []literalTrade) *literal {
	l := &literal{Settings: s, trades: trades}
	for n, b := range books {
		if n+1 == len(books) || books[n+1].at != b.at {
			if l.rows = append(l.rows, b); b.valid() {
				l.valid = append(l.valid, b)
			}
		}
	}
	return l
}

func (l *literal) bookAt(at time.Duration) (found literalBook, ok bool) {
	n, _ := slices.BinarySearchFunc(l.valid, at+1, func(b literalBook, at time.Duration) int { return int(b.at - at) })
	return l.valid[max(n-1, 0)], n > 0
}

func (l *literal) gapWithin(from, to time.Duration) bool {
	for n, b := range l.valid {
		next := l.rows[len(l.rows)-1].at
		if n+1 < len(l.valid) {
			next = l.valid[n+1].at
		}
		if next-b.at > l.MaxGap && b.at < to && next > from {
			return true
		}
	}
	return false
}

func (l *literal) flows(from, to time.Duration) []int64 {
	flows := make([]int64, 2*literalDepth)
	for n := 1; n < len(l.valid); n++ {
		for column := 0; column < len(flows) && l.valid[n].at > from && l.valid[n].at <= to; column++ {
			side, d := column/literalDepth, column%literalDepth
			before, after := l.valid[n-1].levels[side][d], l.valid[n].levels[side][d]
			better := after.PriceTicks > before.PriceTicks
			if side == 1 {
				better = before.PriceTicks == 0 || after.PriceTicks != 0 && after.PriceTicks < before.PriceTicks
			}
			switch {
			case after.PriceTicks == before.PriceTicks:
				flows[column] += (after.Size - before.Size) * 1e6
			case better:
				flows[column] += after.Size * 1e6
			default:
				flows[column] -= before.Size * 1e6
			}
		}
	}
	return flows
}

// filledSide returns the side whose quotes a trade can fill.
func (l *literal) filledSide(t literalTrade) (book.Side, bool) {
	if t.flag != "" {
		return map[bool]book.Side{true: book.Sell, false: book.Buy}[t.flag == "BID" != l.SwapAggressor], true
	}
	b, ok := l.bookAt(t.at - l.TradeLag - 1)
	return map[bool]book.Side{true: book.Sell, false: book.Buy}[t.halfTicks > b.twiceMid()], ok && t.halfTicks != b.twiceMid()
}

type binKey struct {
	block     int
	side      book.Side
	halfTicks int32
}

func (l *literal) addQuotes(bins map[binKey]book.Bin, opening literalBook, from, to time.Duration) {
	inside := slices.DeleteFunc(slices.Clone(l.trades), func(t literalTrade) bool { return t.at <= from || t.at > to })
	for side, away := range []int64{-2, 2} {
		for price := 2 * opening.levels[side][0].PriceTicks; ; price += away {
			distance := (price - opening.twiceMid()) * away / 2
			if distance > int64(2*l.ReachTicks) {
				break
			}
			key := binKey{int((from - l.Window.Start) / book.BlockLength), book.Side(side), int32(distance)}
			bin, until, filled := bins[key], to, int64(0)
			for _, t := range inside {
				if s, ok := l.filledSide(t); ok && s == key.side && (t.halfTicks-price)*away >= 0 {
					until, filled = min(until, t.at), 1
				}
			}
			bins[key] = book.Bin{
				Side: key.side, HalfTicks: key.halfTicks, Quotes: bin.Quotes + 1, Fills: bin.Fills + filled,
				Volume: bin.Volume + float64(filled)*l.QuoteSize, ExposureSeconds: bin.ExposureSeconds + (until - from).Seconds(),
			}
		}
	}
}

func (l *literal) buckets() (buckets book.Buckets, bins map[binKey]book.Bin) {
	bins = map[binKey]book.Bin{}
	for index := range (l.Window.End - l.Window.Start) / l.Bucket {
		from := l.Window.Start + index*l.Bucket
		to := from + l.Bucket
		opening, ok := l.bookAt(from)
		if !ok || to > l.rows[len(l.rows)-1].at || l.gapWithin(from, to) {
			continue
		}
		closing, _ := l.bookAt(to)
		buckets.Index = append(buckets.Index, int32(index))
		buckets.MidChangeHalfTicks = append(buckets.MidChangeHalfTicks, closing.twiceMid()-opening.twiceMid())
		buckets.Flows = append(buckets.Flows, l.flows(from, to)...)
		l.addQuotes(bins, opening, from, to)
	}
	return buckets, bins
}

// integrals returns the time covered, and over it the spread, the last gap and the time for which that exists.
func (l *literal) integrals() (sums [4]float64) {
	for n, b := range l.rows[:len(l.rows)-1] {
		from, to := max(b.at, l.Window.Start), min(l.rows[n+1].at, l.Window.End)
		if !b.valid() || from >= to || l.gapWithin(from, to) {
			continue
		}
		ns := float64(to - from)
		sums[0] += ns
		sums[1] += ns * float64(b.levels[1][0].PriceTicks-b.levels[0][0].PriceTicks)
		for _, levels := range b.levels {
			if levels[2].PriceTicks != 0 {
				sums[2] += ns * math.Abs(float64(levels[2].PriceTicks-levels[1].PriceTicks))
				sums[3] += ns
			}
		}
	}
	return sums
}

func TestAgreesWithTheLiteralMethod(t *testing.T) {
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 0))
		s := DefaultSettings()
		s.Window.End, s.ReachTicks, s.QuoteSize = 6*time.Hour+45*time.Minute, 3+rng.IntN(4), 0.5
		s.Bucket, s.MaxGap = []time.Duration{10, 5, 35}[seed%3]*time.Second, []time.Duration{10, 30, 300}[rng.IntN(3)]*time.Second
		s.TradeLag, s.SwapAggressor = time.Duration(rng.IntN(3))*1250*time.Millisecond, seed%5 == 0
		books, trades := unrulyDay(rng)
		got, l := mustMeasure(t, writeUnruly(books, trades), options(s, "GBPUSD"))[0], newLiteral(s, books, trades)

		buckets, bins := l.buckets()
		if fmt.Sprint(got.Buckets) != fmt.Sprint(buckets) || len(buckets.Index) == 0 {
			t.Fatalf("seed %d: the buckets are\n%v, want\n%v", seed, got.Buckets, buckets)
		}
		var sums [4]float64
		for n, block := range got.Blocks {
			for n, v := range []float64{float64(block.BookNs), block.SpreadTickNs, block.Gaps[1].TickNs, float64(block.Gaps[1].OccupiedNs)} {
				sums[n] += v
			}
			for _, bin := range block.Bins {
				key := binKey{n, bin.Side, bin.HalfTicks}
				if bin != bins[key] {
					t.Fatalf("seed %d: block %d has %+v, want %+v", seed, n, bin, bins[key])
				}
				delete(bins, key)
			}
		}
		if len(bins) > 0 {
			t.Fatalf("seed %d: bins are missing: %v", seed, bins)
		}
		for n, want := range l.integrals() {
			if math.Abs(sums[n]-want) > 1e-12*want {
				t.Fatalf("seed %d: integral %d is %g, want %g", seed, n, sums[n], want)
			}
		}
		if superseded := int64(len(books) - len(l.rows)); got.Quality.SupersededRows != superseded {
			t.Fatalf("seed %d: %d superseded rows, want %d", seed, got.Quality.SupersededRows, superseded)
		}
	}
}
