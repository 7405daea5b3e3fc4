package orders

import (
	"errors"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed/feedtest"
)

const (
	buy  = book.Buy
	sell = book.Sell
	none = event.NoSide
)

var (
	futures = Prices{PerUnit: 100}
	stocks  = Prices{PerUnit: 10_000, USStock: true}
)

func record(action Action, id int64, side book.Side, size uint32, price int64) Record {
	return Record{Action: action, ID: id, Side: side, Size: size, Price: price}
}

// logged returns a day whose log is set when it ends.
func logged(log **feedtest.Log, prices Prices, settings event.Settings) *Day {
	return &Day{
		Header: event.Header{Symbol: "X", File: "day.bin"}, Settings: settings, Prices: prices, Open: feedtest.Open,
		Done: func(sink event.Sink, fault error) error {
			*log = &feedtest.Log{Fault: fault}
			if fault == nil {
				*log = sink.(*feedtest.Log)
			}
			return nil
		},
	}
}

func play(t *testing.T, prices Prices, settings event.Settings, records []Record) (log *feedtest.Log) {
	t.Helper()
	router := NewRouter("day.bin", 1)
	stream := router.Stream()
	stream.Start(logged(&log, prices, settings))
	for n, r := range records {
		r.Line = int64(n + 1)
		*stream.Next() = r
	}
	err := router.Close()
	if err != nil {
		t.Fatal(err)
	}
	return log
}

func TestTheRulesOfAFeed(t *testing.T) {
	resting := record(Add, 1, sell, 10, 500)
	buys := record(Trade, 0, buy, 4, 500)
	fill := func(size uint32) Record { return record(Fill, 1, sell, size, 500) }
	for _, c := range []struct {
		name    string
		records []Record // after resting
		want    string
	}{
		{"a smaller size", []Record{record(Modify, 1, sell, 6, 500)}, "reduce 1 sell 4@5"},
		{"a larger size", []Record{record(Modify, 1, sell, 12, 500)}, "delete 1 sell 10@5; submit 1 sell 12@5"},
		{"a new price", []Record{record(Modify, 1, sell, 6, 600)}, "delete 1 sell 10@5; submit 1 sell 6@6"},
		{"no change", []Record{record(Modify, 1, sell, 10, 500)}, ""},
		{"a modify of an unknown order", []Record{record(Modify, 2, buy, 3, 400)}, "submit 2 buy 3@4"},
		{"a cancel of an unknown order", []Record{record(Cancel, 2, buy, 3, 400)}, ""},
		{"cancels", []Record{record(Cancel, 1, sell, 3, 500), record(Cancel, 1, sell, 99, 500)},
			"reduce 1 sell 3@5; delete 1 sell 7@5"},
		{"an id again", []Record{record(Add, 1, buy, 2, 400)}, "delete 1 sell 10@5; submit 1 buy 2@4"},
		{"NASDAQ's T, F and C",
			[]Record{buys, fill(4), record(Cancel, 1, sell, 4, 500), record(Cancel, 1, sell, 6, 500)},
			"execute 1 sell 4@5; delete 1 sell 6@5"},
		{"CME's T, F and M", []Record{buys, fill(4), record(Modify, 1, sell, 6, 500)}, "execute 1 sell 4@5"},
		{"two fills and one confirmation", []Record{buys, fill(4), fill(6), record(Cancel, 1, sell, 10, 500)},
			"execute 1 sell 4@5; execute 1 sell 6@5"},
		{"an iceberg", []Record{record(Trade, 0, buy, 25, 500), fill(25), record(Modify, 1, sell, 10, 500)},
			"hidden 15@5; execute 1 sell 10@5; submit 1 sell 10@5"},
		{"a confirmation that leaves more", []Record{buys, fill(4), record(Cancel, 1, sell, 1, 500)},
			"execute 1 sell 4@5; delete 1 sell 6@5; submit 1 sell 9@5"},
		{"a confirmation that leaves less", []Record{buys, fill(4), record(Cancel, 1, sell, 10, 500)},
			"execute 1 sell 4@5; delete 1 sell 6@5"},
		{"a fill of the aggressor", []Record{record(Trade, 0, sell, 4, 500), fill(4)}, "hidden 4@5"},
		{"a trade that its fills do not use up", []Record{buys, fill(3)}, "execute 1 sell 3@5; hidden 1@5"},
		{"a confirmation between two fills", []Record{buys, fill(3), record(Cancel, 1, sell, 3, 500), fill(1)},
			"execute 1 sell 3@5; execute 1 sell 1@5"},
		{"a fill at another price", []Record{buys, record(Fill, 1, sell, 4, 600)}, "execute 1 sell 4@5"},
		{"one with no trade", []Record{record(Fill, 1, sell, 4, 600)}, ""},
		{"a fill against an implied order", []Record{record(Trade, 0, none, 4, 500), record(Fill, 1, none, 4, 500)},
			"execute 1 sell 4@5"},
		{"a fill in an auction",
			[]Record{record(Add, 2, buy, 4, 500), record(Trade, 0, none, 4, 500), record(Fill, 1, none, 4, 500)},
			"submit 2 buy 4@5"},
		{"a snapshot", []Record{record(Add, 2, sell, 1, 600), record(Add, 3, buy, 1, 400), {Action: Clear},
			record(Restate, 1, sell, 7, 500), record(Restate, 3, buy, 1, 400), record(Restate, 4, buy, 2, 300)},
			"submit 2 sell 1@6; submit 3 buy 1@4; delete 2 sell 1@6; reduce 1 sell 3@5; submit 4 buy 2@3"},
		{"a roll", []Record{{Action: Roll}, {Action: Clear}, record(Restate, 1, sell, 10, 500)},
			"roll; delete 1 sell 10@5; submit 1 sell 10@5"},
		{"trades with no fill", []Record{buys, record(Trade, 0, none, 2, 450)}, "hidden 4@5; hidden 2@4.5"},
		{"executions",
			[]Record{record(Execute, 1, none, 4, 0), record(Execute, 1, none, 9, 0), record(Delete, 1, none, 0, 0)},
			"execute 1 sell 4@5; execute 1 sell 6@5"},
		{"a replacement", []Record{record(Delete, 1, none, 0, 0), record(Replacement, 2, none, 7, 600)},
			"delete 1 sell 10@5; submit 2 sell 7@6"},
		{"a replacement of an unknown order",
			[]Record{record(Delete, 5, none, 0, 0), record(Replacement, 2, none, 7, 600)},
			""},
		{"a halt", []Record{{Action: Resume}, {Action: Halt}, {Action: Resume}}, "halt; resume"},
		{"a clearing", []Record{record(Add, 2, sell, 1, 600), {Action: Clear}, record(Cancel, 1, sell, 10, 500)},
			"submit 2 sell 1@6; delete 2 sell 1@6; delete 1 sell 10@5"},
	} {
		log := play(t, futures, event.Settings{Tick: 1}, append([]Record{resting}, c.records...))
		got := strings.TrimPrefix(strings.TrimPrefix(log.Text(), "submit 1 sell 10@5"), "; ")
		if got != c.want {
			t.Errorf("%s gives\n%s\nwant\n%s", c.name, got, c.want)
		}
	}
}

func TestATimeThatRunsBackwardsIsRaised(t *testing.T) {
	records := []Record{record(Add, 1, buy, 1, 100), record(Add, 2, buy, 1, 100), record(Add, 3, buy, 1, 100)}
	for n, timeNs := range []int64{-5, -9, 7} {
		records[n].TimeNs = timeNs
	}
	rows := play(t, futures, event.Settings{}, records).Rows
	if rows[0].TimeNs != -5 || rows[1].TimeNs != -5 || rows[2].TimeNs != 7 {
		t.Errorf("the times are %d, %d and %d", rows[0].TimeNs, rows[1].TimeNs, rows[2].TimeNs)
	}
}

func randomRecords(seed uint64, count int) []Record {
	rng := rand.New(rand.NewPCG(seed, 0))
	actions := []Action{Add, Add, Add, Modify, Modify, Cancel, Delete, Replacement, Execute, Trade, Fill, Fill}
	records := make([]Record, count)
	for n := range records {
		records[n] = record(actions[rng.IntN(len(actions))], rng.Int64N(150), book.Side(rng.IntN(2)),
			uint32(rng.IntN(9)), 25*(rng.Int64N(60)-10))
		records[n].TimeNs = int64(n)
		if rng.IntN(2000) == 0 {
			records[n].Action = Clear
		}
	}
	return records
}

// The rows' messages, added up by price, must give the books that their edits do.
func TestEditsShowTheBestLevels(t *testing.T) {
	for _, depth := range []int{1, 5, 200} {
		log := play(t, futures, event.Settings{Depth: depth}, randomRecords(uint64(depth), 6000))
		sizes := [2]map[int64]int64{{}, {}}
		for n, row := range log.Rows {
			own := sizes[row.Side]
			ticks := row.Price / log.Header.StepsPerTick
			if row.Kind == event.Submit {
				own[ticks] += row.Size
			} else if row.Kind != event.Hidden {
				own[ticks] -= row.Size
			}
			maps.DeleteFunc(own, func(_, size int64) bool { return size == 0 })
			prices := slices.Sorted(maps.Keys(own))
			if row.Side == buy {
				slices.Reverse(prices)
			}
			want := event.EmptySides(depth)[row.Side]
			for d, price := range prices[:min(depth, len(prices))] {
				want[d] = book.Level{PriceTicks: price, Size: own[price]}
			}
			if !slices.Equal(row.Book[row.Side], want) {
				t.Fatalf("depth %d, row %d: the book is %v, want %v", depth, n, row.Book[row.Side], want)
			}
		}
		if log.Header.Tick != 0.25 || len(log.Rows) < 4000 {
			t.Errorf("the tick is %g, and there are %d rows", log.Header.Tick, len(log.Rows))
		}
	}
}

func TestRowsDoNotDependOnTheCores(t *testing.T) {
	const instruments = 5
	run := func(cores int) (logs [instruments]*feedtest.Log) {
		router := NewRouter("day.bin", cores)
		var streams []*Stream
		for n := range logs {
			streams = append(streams, router.Stream())
			streams[n].Start(logged(&logs[n], futures, event.Settings{Depth: 2}))
		}
		for n, r := range randomRecords(7, 10_000) {
			*streams[n%instruments].Next() = r
		}
		router.Close()
		return logs
	}
	if !reflect.DeepEqual(run(1), run(3)) {
		t.Error("three cores give other rows than one")
	}
}

func TestTheTickIsFoundFromThePrices(t *testing.T) {
	for _, c := range []struct {
		name    string
		records []Record
		want    float64
	}{
		{"nickels", []Record{record(Add, 1, buy, 1, 100_500), record(Add, 2, sell, 1, 101_000)}, 0.05},
		{"a stub bid",
			[]Record{record(Add, 1, buy, 1, 1), record(Add, 2, buy, 1, 100_100), record(Add, 3, sell, 1, 100_200)},
			0.01},
		{"a penny stock", []Record{record(Add, 1, buy, 1, 4321), record(Add, 2, sell, 1, 5000)}, 0.0001},
		{"no order", nil, 0.01},
	} {
		log := play(t, stocks, event.Settings{}, c.records)
		if log.Header.Tick != c.want || !log.Notes.Findings.Has("found-tick") {
			t.Errorf("%s: the tick is %g, with %v and %v", c.name, log.Header.Tick, log.Notes.Findings, log.Fault)
		}
	}
}

func TestAFallBelowADollarAsksForAnotherReading(t *testing.T) {
	var records []Record
	for id := range int64(2 * chunkRecords) {
		records = append(records, record(Add, id, sell, 1, 10_100+100*id))
	}
	records = append(records, record(Add, -1, sell, 1, 9995), record(Add, -2, sell, 1, 9994))
	finer, ok := errors.AsType[*OtherTick](play(t, stocks, event.Settings{}, records).Fault)
	if !ok || finer.Tick != 1 {
		t.Errorf("the fault is %+v", finer)
	}
}

func TestAGivenTickMustFitThePrices(t *testing.T) {
	records := []Record{record(Add, 1, buy, 1, 500), record(Add, 2, sell, 1, 525)}
	for tick, want := range map[float64]string{
		0.5:   "day.bin, record 2: with the price 5.25, the book of X needs a tick of 0.25, not 0.5",
		0.001: "--tick 0.001: the prices in day.bin are multiples of 0.01",
	} {
		got := play(t, futures, event.Settings{Tick: tick}, records).Text()
		if !strings.Contains(got, want) {
			t.Errorf("a tick of %g gives %s", tick, got)
		}
	}
}

func TestSignsOfMissingRecords(t *testing.T) {
	repeated := func(r Record, count int) []Record { return slices.Repeat([]Record{r}, count) }
	late := record(Cancel, 9, buy, 1, 100)
	late.TimeNs = int64(2 * time.Hour)
	for _, c := range []struct {
		records []Record
		want    string // in the message; "" for no finding
	}{
		{repeated(record(Cancel, 9, buy, 1, 100), fewStrays-1), ""},
		{repeated(record(Cancel, 9, buy, 1, 100), fewStrays), "no snapshot"},
		{repeated(late, manyStrays), ""},
		{repeated(record(Add, 9, buy, 1, 100), 2*fewStrays), "id of a resting one"},
		{[]Record{{Action: Gap, TimeNs: int64(time.Minute)}}, "gap in its feed at 00:01 (day.bin, record 1)"},
	} {
		firstHour := event.Settings{Tick: 1, Window: book.Window{End: time.Hour}}
		found := play(t, futures, firstHour, c.records).Notes.Findings
		text := strings.Join(found.Messages(), "\n")
		if found.Has(IncompleteBook) != (c.want != "") || !strings.Contains(text, c.want) {
			t.Errorf("the findings are %q, want %q", text, c.want)
		}
	}
}

func TestRestingOrdersPassToTheNextDay(t *testing.T) {
	var log *feedtest.Log
	router := NewRouter("days.bin", 2)
	stream := router.Stream()
	stream.Start(&Day{})
	*stream.Next() = record(Add, 1, buy, 5, 100)
	*stream.Next() = record(Add, 2, sell, 5, 200)
	*stream.Next() = record(Cancel, 1, buy, 2, 100)
	day := logged(&log, futures, event.Settings{Tick: 1})
	day.StartNs = -7
	stream.Start(day)
	*stream.Next() = record(Delete, 2, none, 0, 0)
	router.Close()
	if log.Text() != "submit 1 buy 3@1; submit 2 sell 5@2; delete 2 sell 5@2" || log.Rows[0].TimeNs != -7 {
		t.Errorf("the day has %s", log.Text())
	}
}

type discard struct{}

func (discard) Add(*event.Batch) error   { return nil }
func (discard) Finish(event.Notes) error { return nil }

// flood adds orders to some books, and returns the first book's fault.
func flood(books int, orders int64, price func(id int64) int64) (fault error) {
	router := NewRouter("day.bin", 1)
	for n := range books {
		stream := router.Stream()
		stream.Start(&Day{
			Prices: futures, Tick: 1, Open: func(event.Header) (event.Sink, error) { return discard{}, nil },
			Done: func(_ event.Sink, err error) error {
				if n == 0 {
					fault = err
				}
				return nil
			},
		})
		for id := range orders {
			*stream.Next() = record(Add, id, buy, 1, price(id))
		}
	}
	router.Close()
	return fault
}

func TestLimits(t *testing.T) {
	same := func(int64) int64 { return 1 }
	for want, fault := range map[string]error{
		"over 2000000 orders rest": flood(1, MaxBookOrders+1, same),
		"over 100000 prices":       flood(1, MaxPrices+1, func(id int64) int64 { return id }),
		"over 20000 instruments":   flood(MaxInstruments+1, 0, same),
	} {
		if fault == nil || !strings.Contains(fault.Error(), want) {
			t.Errorf("the fault is %v, want %q", fault, want)
		}
	}
}

func TestTheLimitOnAllBooks(t *testing.T) {
	var log *feedtest.Log
	router := NewRouter("day.bin", 1)
	router.Stream().count(MaxRestingOrders) // as many books would
	stream := router.Stream()
	stream.Start(logged(&log, futures, event.Settings{Tick: 1}))
	*stream.Next() = record(Add, 1, buy, 1, 100)
	router.Close()
	if !strings.Contains(log.Text(), "over 12000000 orders rest in its books") {
		t.Errorf("the day has %s", log.Text())
	}
}
