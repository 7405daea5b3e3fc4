package databento

// These tests hold the forms in which real downloads come, and the faults that once gave a wrong number in silence.

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed/encode"
	"passiveimpact/internal/feed/feedtest"
	"passiveimpact/measure"
)

// ladder returns bids and asks at 20 prices, a tick apart, which are enough to show that tick.
func ladder(hours, tick float64) (records []encode.DBN) {
	for n := range int64(10) {
		id := int64(hours*1000) + 2*n
		records = append(records, mbo(hours, "AB", id, 1, 50-tick*float64(n)), mbo(hours, "AA", id+1, 1, 50+tick*float64(n+1)))
	}
	return records
}

func readAll(t *testing.T, files map[string][]byte, settings event.Settings, symbols ...string) (*event.Catalog, []*feedtest.Log) {
	t.Helper()
	catalog := feedtest.Find(t, Vendor{}, folder(t, files), settings, symbols...)
	return catalog, feedtest.Read(t, catalog, settings)
}

func during(window string) event.Settings {
	settings := feedtest.WholeDay()
	settings.Window, _ = book.ParseWindow(window)
	return settings
}

// The mid stands still in each contract, and the second is 60 points above the first.
func TestARollIsNoMoveOfTheMid(t *testing.T) {
	meta := head()
	meta.Mappings = []encode.Mapping{
		{Symbol: "ES.c.0", Instrument: 1, From: monday, Until: monday + 1},
		{Symbol: "ES.c.0", Instrument: 2, From: monday + 1, Until: monday + 2},
	}
	records := slices.Concat(
		of(cme, 1, mbo(23, "AB", 1, 5, 4800), mbo(23, "AA", 2, 5, 4800.25), mbo(23.9, "AB", 3, 5, 4800)),
		of(cme, 2, snapshot(1, "AB", 1, 5, 4860), snapshot(1, "AA", 2, 5, 4860.25), mbo(24.5, "AB", 3, 5, 4860)),
	)
	overMidnight := book.Window{Start: -30 * time.Minute, End: 30 * time.Minute}
	settings := measure.Settings{Settings: book.Settings{Window: overMidnight, Bucket: 7 * time.Minute, Levels: 1}}
	catalog := feedtest.Find(t, Vendor{}, oneFile(t, dbn(meta, records...)), settings.Reading())
	var moves []int64
	err := measure.Days(t.Context(), catalog, []int{0}, func(string) measure.Settings { return settings }, book.Job{
		Emit: func(_ int, day *book.Day, fault error) error {
			if fault == nil {
				moves = day.Buckets.MidChangeHalfTicks
			}
			return fault
		},
	})
	// Of the hour's eight buckets, the fifth spans midnight.
	if err != nil || !slices.Equal(moves, make([]int64, 7)) {
		t.Errorf("the mid moves by %v half ticks: %v", moves, err)
	}
}

func TestTwoSymbolsForOneContract(t *testing.T) {
	meta := head("ES.c.0", "ES.v.0")
	meta.Mappings[1].Instrument = 1
	catalog, logs := readAll(t, map[string][]byte{"a.dbn": dbn(meta, shortDay...)}, feedtest.WholeDay())
	if feedtest.Names(catalog) != "ES.c.0 2024-01-08, ES.v.0 2024-01-08" || logs[0].Text() != shortDayRows || logs[1].Text() != shortDayRows {
		t.Errorf("the days are %s, the first with %s", feedtest.Names(catalog), logs[0].Text())
	}
}

func TestAStocksNumberIsNotPooledOverDays(t *testing.T) {
	path := oneFile(t, dbn(head(), of(nasdaq, 7, slices.Concat(ladder(15, 0.01), ladder(39, 0.01))...)...))
	catalog := feedtest.Find(t, Vendor{}, path, feedtest.WholeDay())
	if err := catalog.Days[0].Problem; err == nil || !strings.Contains(err.Error(), "--days=2024-01-09") {
		t.Errorf("two days of number 7 give %v", err)
	}
	catalog, err := Vendor{}.Find(t.Context(), event.Query{
		Paths: []string{path}, Keep: func(date book.Date) bool { return date == monday+1 },
		Settings: func(string) event.Settings { return feedtest.WholeDay() },
	})
	if err != nil || catalog.Days[len(catalog.Days)-1].Problem != nil {
		t.Errorf("one day gives %v and %+v", err, catalog)
	}
}

func TestEachDayOfAFileHasItsOwnTick(t *testing.T) {
	var crowd []encode.DBN
	for n := range 30 {
		crowd = append(crowd, ladder(15+float64(n)/10, 0.01)...)
	}
	stray := mbo(19, "AA", 1, 1, 55.005)
	records := of(nasdaq, 1, slices.Concat(crowd, []encode.DBN{stray}, ladder(39, 0.005))...)
	_, logs := readAll(t, map[string][]byte{"a.dbn": dbn(head("ABC"), records...)}, during("09:30-16:00"))
	if logs[0].Header.Tick != 0.01 || logs[1].Header.Tick != 0.005 || !logs[0].Notes.Findings.Has("stray-prices") {
		t.Errorf("the ticks are %g and %g, with %v", logs[0].Header.Tick, logs[1].Header.Tick, logs[0].Notes.Findings)
	}
}

// ordersCSV writes a header, and then rows of an action and side, a price, a size and an id.
func ordersCSV(rows ...string) []byte {
	var file bytes.Buffer
	file.WriteString("ts_event,publisher_id,instrument_id,symbol,action,side,price,size,order_id\n")
	for n, row := range rows {
		fmt.Fprintf(&file, "%d,1,1,6JH4,%s\n", at(15)+int64(n), row)
	}
	return file.Bytes()
}

func TestHowACSVWritesItsPrices(t *testing.T) {
	const undefined = "9223372036854775807"
	clears := func(price string) []string { return slices.Repeat([]string{"R,N," + price + ",0,0"}, 20_000) }
	for name, rows := range map[string][]string{
		"small integers":              {"A,B,749900,1,1", "A,A,750000,1,2"},
		"small decimals":              {"A,B,0.0007499,1,1", "A,A,0.00075,1,2"},
		"integers, after many clears": append(clears(undefined), "A,B,749900,1,1", "A,A,750000,1,2"),
		"decimals, after many clears": append(clears(""), "A,B,0.0007499,1,1", "A,A,0.00075,1,2"),
	} {
		_, logs := readAll(t, map[string][]byte{"a.csv": ordersCSV(rows...)}, feedtest.WholeDay())
		if got := logs[0].Text(); got != "submit 1 buy 1@0.0007499; submit 2 sell 1@0.00075" {
			t.Errorf("%s give %s", name, got)
		}
	}
}

// With times as text, only the prices themselves can show what they count.
func TestWholePricesBesideTimesAsText(t *testing.T) {
	for tick, want := range map[int]float64{100: 1e-7, 5: 5} {
		rows := "ts_event,publisher_id,instrument_id,symbol,action,side,price,size,order_id\n"
		for n := range 10 {
			rows += fmt.Sprintf("2024-01-08T15:00:00.5Z,1,1,ABC,A,B,%d,1,%d\n", 74_000-n*tick, n+1)
		}
		_, logs := readAll(t, map[string][]byte{"a.csv": []byte(rows)}, feedtest.WholeDay())
		if logs[0].Header.Tick != want || !logs[0].Notes.Findings.Has("whole-prices") {
			t.Errorf("prices %d apart give a tick of %g, and %v", tick, logs[0].Header.Tick, logs[0].Notes.Findings)
		}
	}
}

func TestOrdersThatWereSavedBadly(t *testing.T) {
	var withoutFills, throughFloats []string
	for n := range 20 {
		price := 233.01 + float64(n)/100
		withoutFills = append(withoutFills,
			fmt.Sprintf("A,A,%.2f,1,%d", price, n+1), fmt.Sprintf("T,B,%.2f,1,0", price), fmt.Sprintf("C,A,%.2f,1,%d", price, n+1))
		throughFloats = append(throughFloats, fmt.Sprintf("A,A,%.9f,1,%d", float32(price), n+1))
	}
	_, logs := readAll(t, map[string][]byte{"a.csv": ordersCSV(withoutFills...)}, feedtest.WholeDay())
	if found := logs[0].Notes.Findings; !found.Has("incomplete-book") || !strings.Contains(found[0].Message, "action F") {
		t.Errorf("with no F the findings are %v", found)
	}
	_, logs = readAll(t, map[string][]byte{"a.csv": ordersCSV(throughFloats...)}, feedtest.WholeDay())
	if !strings.Contains(logs[0].Text(), "32-bit floats") {
		t.Errorf("through floats it gives %s", logs[0].Text())
	}
}

// busyUntil returns a record a second from 14:00 UTC.
func busyUntil(hours float64) (records []encode.DBN) {
	for n := int64(0); float64(n) < (hours-14)*3600; n++ {
		records = append(records, mbo(14+float64(n)/3600, "AB", n+1, 1, 4800-float64(n%20)/4))
	}
	return records
}

func TestAFileThatIsCutBetweenRecords(t *testing.T) {
	for hours, want := range map[float64]bool{14.9: true, 14.75: false, 15.1: false} { // the second is a market's close
		_, logs := readAll(t, map[string][]byte{"a.dbn": dbn(head("ESH4"), busyUntil(hours)...)}, during("14:00-15:00"))
		if logs[0].Notes.Findings.Has("cut-off") != want {
			t.Errorf("records until hour %g give %v", hours, logs[0].Notes.Findings)
		}
	}
}

// On Martin Luther King Day CME's index futures stop at 12:00 in Chicago, and start again at 17:00.
func TestAHolidaysCloseIsReadFromTheRecords(t *testing.T) {
	for day, want := range map[float64]time.Duration{7: 18 * time.Hour, 8: 0} {
		records := append(busyUntil(18), mbo(23, "AB", 99_999, 1, 4800))
		for n := range records {
			records[n].EventNs += int64(day * nsPerDay)
			records[n].ReceivedNs += int64(day * nsPerDay)
		}
		_, logs := readAll(t, map[string][]byte{"a.dbn": dbn(head("ESH4"), records...)}, during("14:30-21:00"))
		if got := logs[0].Header.Close; got != want {
			t.Errorf("%s closes at %s, want %s", logs[0].Header.Date, got, want)
		}
	}
}

func TestPublishers(t *testing.T) {
	const unknown = 200
	for dataset, want := range map[string]string{"XNAS.NEW": "shares", "XEUR.NEW": "contracts"} {
		meta := head("ABC")
		meta.Dataset = dataset
		_, logs := readAll(t, map[string][]byte{"a.dbn": dbn(meta, of(unknown, 1, ladder(15, 0.01)...)...)}, feedtest.WholeDay())
		if logs[0].Header.Traits.SizeUnit != want || logs[0].Notes.Findings.Has("new-publisher") != (want == "contracts") {
			t.Errorf("a new publisher of %s has %+v and %v", dataset, logs[0].Header.Traits, logs[0].Notes.Findings)
		}
	}

	top := of(39, 1, ladder(15, 0.01)...)
	for n := range top {
		top[n].Flags = encode.TopOfBook
	}
	files := map[string][]byte{"a.dbn": dbn(head("ABC"), append(top, of(41, 1, ladder(15, 0.01)...)...)...)}
	catalog, logs := readAll(t, files, feedtest.WholeDay())
	if feedtest.Names(catalog) != "ABC@41 2024-01-08" || !logs[0].Notes.Findings.Has("top-of-book") {
		t.Errorf("beside a publisher of the top of the book the days are %s, with %s", feedtest.Names(catalog), logs[0].Text())
	}
	if _, logs = readAll(t, files, feedtest.WholeDay(), "ABC@39"); !strings.Contains(logs[0].Text(), "order the schema mbp-10") {
		t.Errorf("by name it gives %s", logs[0].Text())
	}
}

func TestOldEventTimesOfAnOpening(t *testing.T) {
	records := ladder(15, 0.25)
	for n := range records {
		records[n].EventNs = at(-24 * float64(1+n%3))
	}
	catalog, logs := readAll(t, map[string][]byte{"a.dbn": dbn(head("BRN"), records...)}, feedtest.WholeDay())
	if feedtest.Names(catalog) != "BRN 2024-01-08" || len(logs[0].Rows) != len(records) || logs[0].Rows[0].TimeNs < int64(15*time.Hour) {
		t.Errorf("the days are %s, the first with %s", feedtest.Names(catalog), logs[0].Text())
	}
}

func TestWhatLiesBesideABatch(t *testing.T) {
	catalog, logs := readAll(t, map[string][]byte{
		"a.mbo.dbn":        dbn(head("ESH4"), slices.Concat(ladder(15, 0.25), ladder(39, 0.25))...),
		"a.definition.csv": []byte("ts_recv,ts_event,rtype,instrument_id,raw_symbol\n1,1,19,1,ESH4\n"),
		"a.statistics.csv": []byte("ts_recv,ts_event,rtype,instrument_id,price,quantity,stat_type\n1,1,24,1,5,1,3\n"),
		"b.mbo.json":       []byte(`{"ts_recv":"1","hd":{"ts_event":"1","rtype":160}}` + "\n"),
		conditionName:      []byte(`[{"date":"2024-01-08","condition":"available"},{"date":"2024-01-09","condition":"degraded"}]`),
	}, feedtest.WholeDay())
	ignored := strings.Join(catalog.Ignored, "\n")
	if len(catalog.Unread) > 0 || len(catalog.Ignored) != 2 || !strings.Contains(ignored, "b.mbo.json") {
		t.Errorf("unread: %q; ignored: %s", catalog.Unread, ignored)
	}
	if logs[0].Notes.Findings.Has("degraded-day") || !logs[1].Notes.Findings.Has("degraded-day") {
		t.Errorf("the days have %v and %v", logs[0].Notes.Findings, logs[1].Notes.Findings)
	}
}

func TestTheBestLevelAlone(t *testing.T) {
	const header = "ts_event,publisher_id,instrument_id,symbol,action,side,price,size,bid_px_00,ask_px_00,bid_sz_00,ask_sz_00\n"
	quote := fmt.Sprintf("%d,1,1,ESH4,A,B,4800.00,3,4800.00,4800.25,3,4\n", at(15))
	trade := fmt.Sprintf("%d,1,1,ESH4,T,B,4800.25,2,4800.00,4800.25,3,4\n", at(16))
	_, logs := readAll(t, map[string][]byte{"a.csv": []byte(header + quote + trade)}, feedtest.WholeDay())
	if got := logs[0].Text(); got != "book; trade 2@4800.25" || logs[0].Header.Depth != 1 || logs[0].Rows[0].Book[book.Sell][0].Size != 4 {
		t.Errorf("mbp-1 gives %s at a depth of %d", got, logs[0].Header.Depth)
	}
	catalog := feedtest.Find(t, Vendor{}, folder(t, map[string][]byte{
		"a.csv": []byte(header + trade), "b.csv": []byte(header + trade + trade),
	}), feedtest.WholeDay())
	if len(catalog.Days) > 0 || len(catalog.Ignored) != 1 || !strings.Contains(catalog.Ignored[0], "tbbo") {
		t.Errorf("tbbo gives the days %q, and %q", feedtest.Names(catalog), catalog.Ignored)
	}
}

// A day that is measured while its file is indexed has the rows of one that is read afterwards.
func TestOneReadingGivesWhatTwoDo(t *testing.T) {
	dir := folder(t, map[string][]byte{"a.dbn": dbn(head("ESH4"), shortDay...)})
	settings := func(string) event.Settings { return feedtest.WholeDay() }
	catalog, err := Vendor{}.Find(t.Context(), event.Query{Paths: []string{dir}, Settings: settings, Open: feedtest.Open})
	if err != nil {
		t.Fatal(err)
	}
	feedtest.Save(t, dir, "a.dbn", nil) // so that a second reading would fail
	if got := feedtest.Read(t, catalog, feedtest.WholeDay())[0].Text(); got != shortDayRows {
		t.Errorf("got %s", got)
	}
}
