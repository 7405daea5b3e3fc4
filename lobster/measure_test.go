package lobster

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/fixtures"
	"passiveimpact/measure"
)

var ordinaryDay, _ = book.ParseDate("2016-01-04")

func textTables(messages, orderbook string) []table {
	return []table{
		newTextTable("messages.csv", strings.NewReader(messages)),
		newTextTable("orderbook.csv", strings.NewReader(orderbook)),
	}
}

func closeTables(tables []table) {
	for _, t := range tables {
		t.close()
	}
}

// measureText measures one day from the text of its files, with this many cores to spare.
func measureText(messages, orderbook string, date book.Date, settings book.Settings, spareCores int) (*book.Day, error) {
	measured := measure.Settings{Settings: settings, FindTick: settings.Tick == 0, NoProbes: true}
	d := newDayRead(Pair{Source: book.Source{Symbol: "TEST", Date: date}}, 0, event.Job{
		Settings: func(string) event.Settings { return measured.Reading() },
		Open:     measure.Opener(func(string) measure.Settings { return measured }),
	})
	for {
		tables := textTables(messages, orderbook)
		sink, err := d.feed(tables, newCores(spareCores, 0))
		closeTables(tables)
		if err == nil {
			return sink.(*measure.Recorder).Day(), nil
		}
		if !d.learnFrom(err) {
			return nil, err
		}
	}
}

func generateText(t testing.TB, stock fixtures.LOBSTER) (messages, orderbook string) {
	var m, b strings.Builder
	if err := stock.WriteDay(ordinaryDay, &m, &b); err != nil {
		t.Fatal(err)
	}
	return m.String(), b.String()
}

func settingsIn(window string) book.Settings {
	settings := DefaultSettings()
	settings.Window, _ = book.ParseWindow(window)
	return settings
}

func checkAgainstLiteral(t *testing.T, messages, orderbook string, settings book.Settings) *book.Day {
	t.Helper()
	day, err := measureText(messages, orderbook, ordinaryDay, settings, 0)
	if err != nil {
		t.Fatal(err)
	}
	got := literalDay{bins: map[binKey]bin{}, buckets: day.Buckets, unexplained: day.Quality.UnexplainedChanges}
	for n, block := range day.Blocks {
		for _, b := range block.Bins {
			got.bins[binKey{n, b.Side, b.HalfTicks}] = bin{int64(math.Round(b.ExposureSeconds * 1e9)), b.Fills, int64(b.Volume)}
		}
		block.Bins = nil
		got.blocks = append(got.blocks, block)
	}
	want := measureLiterally(messages, orderbook, settings)
	if diff := cmp.Diff(want, got, cmp.AllowUnexported(literalDay{}, bin{}), cmpopts.EquateApprox(1e-12, 0)); diff != "" {
		t.Fatalf("the literal measurement (-) and the fast one (+) differ:\n%.3000s", diff)
	}
	return day
}

func TestGeneratedDaysAgreeWithLiteralMeasurement(t *testing.T) {
	for _, stock := range []fixtures.LOBSTER{fixtures.SmallTick(), fixtures.LargeTick()} {
		for _, levels := range []int{1, 3, 12} {
			t.Run(fmt.Sprint(stock.Symbol, levels), func(t *testing.T) {
				stock.Levels, stock.Session = levels, settingsIn("09:58-10:36").Window
				messages, orderbook := generateText(t, stock)
				day := checkAgainstLiteral(t, messages, orderbook, settingsIn("10:00-10:35"))
				if q := day.Quality; q.UnexplainedChanges != 0 || q.DroppedOrders == 0 || !day.Generated {
					t.Errorf("want a marked day in which every change is explained and some orders drift out, got %v, %+v", day.Generated, q)
				}
			})
		}
	}
}

func TestDeepGeneratedBooksStayTogether(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs a long day of 50 levels")
	}
	stock := fixtures.SmallTick()
	stock.Levels, stock.CancelRate, stock.Session = 50, 8*stock.CancelRate, settingsIn("10:00-10:15").Window
	messages, orderbook := generateText(t, stock)
	settings := DefaultSettings()
	settings.Levels = stock.Levels
	day, err := measureText(messages, orderbook, ordinaryDay, settings, 0)
	if err != nil {
		t.Fatal(err)
	}
	for d, gap := range day.Blocks[0].Gaps {
		if ticks := gap.TickNs / float64(gap.OccupiedNs); ticks > 100 {
			t.Errorf("level %d is %.0f ticks behind the one before", d+2, ticks)
		}
	}
}

// chaoticDay has everything that real files are allowed to: crossed and empty books, halts, crosses, repeated ids,
// rows on the edges of buckets, and changes that have nothing to do with their message.
func chaoticDay(rng *rand.Rand, depth, rows int) (messages, orderbook string) {
	var m, b strings.Builder
	var sizes [2][12]int64 // by side and price; the sides' ranges overlap
	priceOf := func(side, at int) int64 { return 100 * int64(996+at+7*side) }
	elapsed := 10*time.Hour - time.Minute
	for range rows {
		elapsed += []time.Duration{0, 0, 123456789, time.Second, 10*time.Second - elapsed%(10*time.Second), 37 * time.Second}[rng.IntN(6)]
		side, at, id, size := rng.IntN(2), rng.IntN(12), 1+rng.Int64N(15), 1+rng.Int64N(3)
		kind, price := []int{1, 1, 1, 1, 1, 2, 3, 3, 3, 4, 4, 4, 4, 5, 6, 7}[rng.IntN(16)], priceOf(side, at)
		switch {
		case kind == 1:
			sizes[side][at] += size
		case kind <= 4:
			size = max(sizes[side][at], 1)
			sizes[side][at] = 0
		case kind == 6:
			id = -1
			if rng.IntN(30) == 0 {
				id = closingCrossID
			}
		case kind == 7:
			id, size, price = 0, 0, rng.Int64N(3)-1
		}
		if rng.IntN(8) == 0 {
			clear(sizes[rng.IntN(2)][rng.IntN(12):])
		}
		fmt.Fprintf(&m, "%d.%09d,%d,%d,%d,%d,%d\n", elapsed/time.Second, elapsed%time.Second, kind, id, size, price, 1-2*side)

		var cells [2][]string
		for n := range 12 {
			for side, at := range []int{11 - n, n} {
				if sizes[side][at] > 0 {
					cells[side] = append(cells[side], fmt.Sprintf("%d,%d", priceOf(side, at), sizes[side][at]*int64(1+999*(depth%2))))
				}
			}
		}
		var row []string
		for d := range depth {
			cells[0], cells[1] = append(cells[0], "-9999999999,0"), append(cells[1], "9999999999,0")
			row = append(row, cells[1][d], cells[0][d])
		}
		b.WriteString(strings.Join(row, ",") + "\n")
	}
	return m.String(), b.String()
}

func TestChaoticDaysAgreeWithLiteralMeasurement(t *testing.T) {
	var seen book.Quality
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 0))
		messages, orderbook := chaoticDay(rng, 1+rng.IntN(6), 1+rng.IntN(450))
		settings := settingsIn("10:00-10:45")
		settings.Levels, settings.Bucket = 1+rng.IntN(6), []time.Duration{10 * time.Second, 7 * time.Second, 4 * time.Minute}[seed%3]
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			q := checkAgainstLiteral(t, messages, orderbook, settings).Quality
			seen.CrossedBooks += q.CrossedBooks
			seen.OneSidedBooks += q.OneSidedBooks
			seen.Pauses += q.Pauses
		})
	}
	if seen.CrossedBooks == 0 || seen.OneSidedBooks == 0 || seen.Pauses == 0 {
		t.Errorf("the days missed a kind of trouble: %+v", seen)
	}
}

func TestReadingAheadChangesNothing(t *testing.T) {
	stock := fixtures.SmallTick()
	stock.Session = settingsIn("10:00-11:00").Window
	messages, orderbook := generateText(t, stock)
	for name, orderbook := range map[string]string{
		"whole":   orderbook,
		"damaged": orderbook[:len(orderbook)/2] + "x" + orderbook[len(orderbook)/2:],
	} {
		alone, aloneErr := measureText(messages, orderbook, ordinaryDay, DefaultSettings(), 0)
		helped, helpedErr := measureText(messages, orderbook, ordinaryDay, DefaultSettings(), 1)
		if (aloneErr != nil) != (name == "damaged") || fmt.Sprint(aloneErr) != fmt.Sprint(helpedErr) || !reflect.DeepEqual(alone, helped) {
			t.Errorf("%s: one core (%v) and two (%v) differ", name, aloneErr, helpedErr)
		}
	}
}

func TestRowsDoNotAllocate(t *testing.T) {
	allocations := func(activity float64) (count float64, rows int) {
		stock := fixtures.SmallTick()
		stock.Session, stock.CancelRate = settingsIn("10:00-10:20").Window, activity*stock.CancelRate
		messages, orderbook := generateText(t, stock)
		return testing.AllocsPerRun(1, func() { measureText(messages, orderbook, ordinaryDay, DefaultSettings(), 0) }), strings.Count(messages, "\n")
	}
	few, fewRows := allocations(1)
	many, manyRows := allocations(20)
	if perRow := (many - few) / float64(manyRows-fewRows); perRow > 0.005 {
		t.Errorf("%.0f allocations for %d rows and %.0f for %d", few, fewRows, many, manyRows)
	}
}

func BenchmarkMeasureDay(b *testing.B) {
	for _, stock := range []fixtures.LOBSTER{fixtures.SmallTick(), fixtures.LargeTick()} {
		messages, orderbook := generateText(b, stock)
		b.Run(stock.Symbol, func(b *testing.B) {
			b.SetBytes(int64(len(messages) + len(orderbook)))
			b.ReportAllocs()
			for b.Loop() {
				if _, err := measureText(messages, orderbook, ordinaryDay, DefaultSettings(), 0); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
