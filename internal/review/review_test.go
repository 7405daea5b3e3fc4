package review_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"passiveimpact/finding"
	"passiveimpact/internal/blotter"
	"passiveimpact/internal/review"
	"passiveimpact/measure"
	"passiveimpact/pipeline"
	"passiveimpact/ticks"
)

const marketHeader = "time,sym,bid,ask,bsize,asize,price,size\n"

// reviewed reviews a table of fills beside one of quotes and trades.
func reviewed(t *testing.T, market, fills string, shift time.Duration, by ...string) (*review.Result, error) {
	t.Helper()
	dir := t.TempDir()
	marketPath, fillsPath := filepath.Join(dir, "ABC.csv"), filepath.Join(dir, "fills.csv")
	os.WriteFile(marketPath, []byte(marketHeader+market), 0o666)
	os.WriteFile(fillsPath, []byte(fills), 0o666)
	own, err := blotter.Read([]string{fillsPath}, blotter.Options{By: by})
	if err != nil {
		t.Fatal(err)
	}
	run, err := pipeline.Open(t.Context(), pipeline.Request{
		Vendor: ticks.Vendor{}, Paths: []string{marketPath}, ListOnly: true,
		Measure: func(string) measure.Settings { return ticks.DefaultSettings() },
	})
	if err != nil {
		t.Fatal(err)
	}
	defer run.Close()
	return review.Run(t.Context(), review.Request{
		Blotter: own, Shift: shift, Rename: func(symbol string) string { return symbol },
		Markets: []review.Market{{
			Catalog: run.Catalog(), Settings: run.Settings,
			Days: func(symbol string) []int {
				indexes, _ := run.Selected(symbol)
				return indexes
			},
			Progress: func(int64) (func(int64), func()) { return func(int64) {}, func() {} },
		}},
	})
}

func mustReview(t *testing.T, market, fills string, by ...string) *review.Result {
	t.Helper()
	r, err := reviewed(t, market, fills, 0, by...)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// rising has a mid of 10.01, then 10.02 from 10:00:20, and 10.05 from 10:00:45.
const rising = `2026-01-30 10:00:00,ABC,10.00,10.02,500,500,,
2026-01-30 10:00:12,ABC,,,,,10.00,700
2026-01-30 10:00:20,ABC,10.01,10.03,500,500,,
2026-01-30 10:00:30,ABC,,,,,10.03,300
2026-01-30 10:00:45,ABC,10.04,10.06,500,500,,
2026-01-30 10:01:30,ABC,10.04,10.06,500,400,,
2026-01-30 10:02:00,ABC,10.04,10.06,500,300,,
`

func TestAnOrdersCostsAreThoseWorkedByHand(t *testing.T) {
	r := mustReview(t, rising, `time,symbol,side,event,order,price,size,fee
2026-01-30 10:00:05,ABC,buy,new,A,10.00,600,
2026-01-30 10:00:12,ABC,buy,fill,A,10.00,100,0.1
2026-01-30 10:00:29,ABC,buy,cancel,A,10.00,500,
2026-01-30 10:00:30,ABC,buy,fill,B,10.03,300,0.9
`)
	got := slices.Concat(slices.Collect(r.Orders())...)
	// It paid 1 tick less than the mid at arrival on 100, and 2 more on 300: 5.00, and 1.00 of fees, on 400 * 10.01.
	// The market's VWAP is 10.009. Of the 600 that it wanted, 200 were left while the mid rose by a tick.
	want := []review.Order{{
		Symbol: "ABC", Date: "2026-01-30", Parent: "buy 1", Side: "buy", ArrivalSeconds: 36005, Seconds: 25, Fills: 2, Size: 400,
		ArrivalMid: 10.01, MeanPrice: new(10.0225), ShortfallTicks: new(1.25), FeeMoney: 1, CostMoney: new(6.0),
		CostBPS: new(6 / 4004.0 * 1e4), MarketVWAP: new(10.009), VersusVWAPTicks: new(1.35),
		Undone: 200, UndoneMoney: 2, MoveTicks: 1,
	}}
	near := cmpopts.EquateApprox(0, 1e-9)
	if diff := cmp.Diff(want, got, near, cmpopts.IgnoreFields(review.Order{}, "TWAPTicks", "TouchTicks")); diff != "" {
		t.Error(diff)
	}
	// The first fill keeps 1, 2 and 5 ticks, and the second -1, -1 and 2.
	one := r.Reviews[0]
	if diff := cmp.Diff([]float64{-0.5, -0.25, 2.75}, []float64{*one.Kept1s, *one.Kept10s, *one.Kept60s}, near); diff != "" {
		t.Error(diff)
	}
	// The sale of 700 uses up the 500 ahead of the quote, and leaves it 200.
	if m := one.FillModel; m.Placed != 600 || m.Real != 100 || m.Replayed != 200 || m.Both != 100 {
		t.Errorf("the fill model is %+v", m)
	}
	// touch gets those 200 too, and crosses with the other 200 at 10.03 in the end.
	if touch := *got[0].TouchTicks; math.Abs(touch-0.5) > 1e-9 {
		t.Errorf("touch would have cost %g ticks", touch)
	}
}

func TestOnlyASmallerOrderKeepsItsPlaceInTheQueue(t *testing.T) {
	// The first sale leaves 100 ahead of an order from the start. One placed after it has the 500 shown ahead.
	const market = `2026-01-30 10:00:00,ABC,10.00,10.02,500,500,,
2026-01-30 10:00:10,ABC,,,,,10.00,400
2026-01-30 10:00:30,ABC,,,,,10.00,450
2026-01-30 10:01:00,ABC,10.00,10.02,500,400,,
`
	for replace, want := range map[string]float64{"10.00,200": 200, ",200": 200, "10.00,700": 0} {
		r := mustReview(t, market, "time,symbol,side,event,order,price,size\n2026-01-30 10:00:05,ABC,buy,new,A,10.00,600\n"+
			"2026-01-30 10:00:20,ABC,buy,replace,A,"+replace+"\n")
		if got := r.Total.FillModel.Replayed; got != want {
			t.Errorf("replaced by %s it fills %g, want %g", replace, got, want)
		}
	}
}

func TestEveryLineIsUsedOrNamed(t *testing.T) {
	r := mustReview(t, rising, `time,symbol,side,price,size
2026-01-30 10:00:30,ABC,buy,10.03,100
2026-01-30 09:00:00,ABC,buy,10.03,100
2026-01-30 10:00:30,XYZ,buy,10.03,100
2026-02-03 10:00:30,ABC,buy,10.03,100
2026-01-30 10:00:30,ABC,buy,dear,100
Total,,,,500
`)
	if r.Lines.Used != 1 || r.Lines.LeftOut != 4 || len(r.Lines.Passed) != 1 || r.Total.Volume != 100 {
		t.Fatalf("the lines are %+v", r.Lines)
	}
	for n, cause := range []string{"do not cover 09:00", "--symbol-map", "no ABC on 2026-02-03", "not a number"} {
		if out := r.Lines.AllLeftOut()[n]; out.Line != n+3 || !strings.Contains(out.Reason, cause) {
			t.Errorf("want line %d for %q, got %+v", n+3, cause, out)
		}
	}
}

// walk is some days of a mid that takes a step each second, from 10:00 to 11:00, with a spread of two ticks.
type walk struct {
	market strings.Builder
	times  []time.Time
	mids   []float64
}

func newWalk(days int) *walk {
	w, random, midTicks := &walk{}, rand.New(rand.NewPCG(3, 3)), 5000
	for day := range days {
		for second := range 3600 {
			at := time.Date(2026, 1, 26+day, 10, 0, second, 0, time.UTC)
			midTicks += random.IntN(3) - 1
			mid := float64(midTicks) / 100
			w.times, w.mids = append(w.times, at), append(w.mids, mid)
			fmt.Fprintf(&w.market, "%s,ABC,%.2f,%.2f,500,500,,\n", at.Format(time.DateTime), mid-0.01, mid+0.01)
			if second%10 == 0 {
				fmt.Fprintf(&w.market, "%s.5,ABC,,,,,%.2f,100\n", at.Format(time.DateTime), mid+0.01)
			}
		}
	}
	return w
}

// fills buys at the ask once a minute. Each is written late by what late says of its place in the walk.
func (w *walk) fills(late func(n int) time.Duration) string {
	table := "time,symbol,side,price,size\n"
	for n := 30; n < len(w.times); n += 60 {
		table += fmt.Sprintf("%s.25,ABC,buy,%.2f,100\n", w.times[n].Add(late(n)).Format(time.DateTime), w.mids[n]+0.01)
	}
	return table
}

func findingOf(r *review.Result, code finding.Code) (f finding.Finding) {
	for _, one := range slices.Concat(r.Findings, r.Reviews[0].Findings) {
		if one.Code == code {
			f = one
		}
	}
	return f
}

func TestAPlantedClockOffsetIsNamed(t *testing.T) {
	w := newWalk(3)
	// The last two carry all of a day's fills, or half of them, over midnight.
	for _, late := range []time.Duration{0, 20 * time.Second, -5 * time.Minute, 5 * time.Hour, -11 * time.Hour, 810 * time.Minute} {
		fills := w.fills(func(int) time.Duration { return late })
		r := mustReview(t, w.market.String(), fills)
		got := findingOf(r, "clock-offset")
		var shift time.Duration
		if len(got.Flags) > 0 {
			shift, _ = time.ParseDuration(strings.TrimPrefix(got.Flags[0], "--time-shift="))
		}
		// Clocks may differ by half a second, so two shifts a second apart can both be right.
		if (shift+late).Abs() > time.Second || late == 0 && got.Code != "" {
			t.Errorf("times that are %s late give %+v", late, got)
		}
		if mended, err := reviewed(t, w.market.String(), fills, shift); err != nil || findingOf(mended, "clock-offset").Code != "" {
			t.Errorf("the remedy for %s does not mend it: %v", late, err)
		}
	}
}

func TestAClockThatLeavesTheOnlyDayIsNamedInTheError(t *testing.T) {
	w := newWalk(1)
	_, err := reviewed(t, w.market.String(), w.fills(func(int) time.Duration { return 14 * time.Hour }), 0)
	if err == nil || !strings.Contains(err.Error(), "--time-shift=-14h") {
		t.Errorf("the error is %v", err)
	}
}

func TestOneWrongDayAmongRightOnesIsNamed(t *testing.T) {
	w := newWalk(6)
	fills := w.fills(func(n int) time.Duration { return time.Duration(max(0, 1-n/3600)) * 20 * time.Minute })
	if got := findingOf(mustReview(t, w.market.String(), fills), "clock-offset"); !strings.Contains(got.Message, "1 day (2026-01-26)") {
		t.Errorf("got %+v", got)
	}
}

func TestASlippedDecimalPointIsNamed(t *testing.T) {
	w := newWalk(1)
	fills := w.fills(func(int) time.Duration { return 0 }) + "2026-01-26 10:30:00.25,ABC,buy,500.1,100\n"
	if got := findingOf(mustReview(t, w.market.String(), fills), "far-fills"); !strings.Contains(got.Message, "fills.csv:62") {
		t.Errorf("got %+v", got)
	}
}

func TestADearVenueIsToldFromTheDriftThatAllVenuesShare(t *testing.T) {
	w, random := newWalk(1), rand.New(rand.NewPCG(4, 4))
	table := "time,symbol,side,price,size,parent,venue,trader\n"
	for n := 0; n < len(w.times); n += 2 {
		// A parent lasts two minutes, in which the mid moves by nine ticks. One venue fills at the bid, and one at the ask.
		venue := random.IntN(2)
		table += fmt.Sprintf("%s.25,ABC,buy,%.2f,100,P%d,V%d,T%d\n",
			w.times[n].Format(time.DateTime), w.mids[n]+0.01*float64(2*venue-1), n/120, venue, random.IntN(2))
	}
	r := mustReview(t, w.market.String(), table, "venue", "trader")
	venues, traders := r.Groups[3], r.Groups[4]
	if !*venues.Differ || *traders.Differ {
		t.Errorf("the chances are %g for the venues and %g for the traders", *venues.Chance, *traders.Chance)
	}
}

func TestOrdersThatRunTogetherAreOnePieceOfEvidence(t *testing.T) {
	w := newWalk(1)
	width := func(copies int) float64 {
		table := "time,symbol,side,price,size,parent\n"
		for n := 0; n < len(w.times); n += 60 {
			for one := range copies {
				table += fmt.Sprintf("%s.25,ABC,buy,%.2f,100,P%d-%d\n", w.times[n].Format(time.DateTime), w.mids[n], n/300, one)
			}
		}
		cost := mustReview(t, w.market.String(), table).Total.CostBPS
		return *cost.High - *cost.Low
	}
	if alone, fourfold := width(1), width(4); math.Abs(fourfold/alone-1) > 1e-6 {
		t.Errorf("splitting each order in four narrows the interval from %g to %g", alone, fourfold)
	}
}

func TestAPauseOfOverTenMinutesEndsAParent(t *testing.T) {
	w := newWalk(1)
	table := "time,symbol,side,price,size\n"
	for _, fill := range []struct {
		second int
		side   string
	}{{0, "buy"}, {300, "sell"}, {600, "buy"}, {1201, "buy"}} {
		table += fmt.Sprintf("%s,ABC,%s,%.2f,100\n", w.times[fill.second].Format(time.DateTime), fill.side, w.mids[fill.second])
	}
	var got []string
	for _, o := range slices.Concat(slices.Collect(mustReview(t, w.market.String(), table).Orders())...) {
		got = append(got, fmt.Sprint(o.Parent, ": ", o.Size))
	}
	if diff := cmp.Diff([]string{"buy 1: 200", "sell 1: 100", "buy 2: 100"}, got); diff != "" {
		t.Error(diff)
	}
}
