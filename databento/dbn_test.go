package databento

import (
	"bytes"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed/encode"
	"passiveimpact/internal/feed/feedtest"
	"passiveimpact/internal/input/parquetcols"
	"passiveimpact/internal/input/source"
)

const (
	cme    = 1
	nasdaq = 2
	monday = book.Date(19_730) // 2024-01-08
)

// at returns a time in UTC, some hours after Monday's start.
func at(hours float64) int64 { return monday.Time().UnixNano() + int64(hours*float64(time.Hour)) + 1 }

// mbo returns a record of instrument 1 at CME. what is its action and its side.
func mbo(hours float64, what string, id int64, size uint32, price float64) encode.DBN {
	return encode.DBN{
		Publisher: cme, Instrument: 1, EventNs: at(hours), ReceivedNs: at(hours) + 5,
		Action: what[0], Side: what[1], OrderID: id, Size: size, Price: int64(price*1e4+0.5) * 1e5,
	}
}

// snapshot returns an order as a day's file starts with it, with a time that is long past.
func snapshot(day int, what string, id int64, size uint32, price float64) encode.DBN {
	r := mbo(-100, what, id, size, price)
	r.ReceivedNs = at(24*float64(day)) - 1
	r.Flags = encode.Snapshot
	return r
}

// of returns records as those of another publisher and instrument.
func of(publisher uint16, instrument uint32, records ...encode.DBN) []encode.DBN {
	records = slices.Clone(records)
	for n := range records {
		records[n].Publisher = publisher
		records[n].Instrument = instrument
	}
	return records
}

// head returns metadata in which the symbols have the numbers from 1.
func head(symbols ...string) encode.Metadata {
	meta := encode.Metadata{Version: 3, StartNs: at(0), EndNs: at(72)}
	for n, symbol := range symbols {
		meta.Mappings = append(meta.Mappings,
			encode.Mapping{Symbol: symbol, Instrument: uint32(n + 1), From: monday, Until: monday + 3})
	}
	return meta
}

func dbn(meta encode.Metadata, records ...encode.DBN) []byte {
	file := meta.Append(nil)
	for _, r := range records {
		file = r.AppendMBO(file)
	}
	return file
}

func folder(t testing.TB, files map[string][]byte) string {
	dir := t.TempDir()
	for name, content := range files {
		feedtest.Save(t, dir, name, content)
	}
	return dir
}

func oneFile(t testing.TB, content []byte) string {
	return feedtest.Save(t, t.TempDir(), "day.dbn", content)
}

var shortDay = []encode.DBN{
	snapshot(0, "AB", 1, 5, 4800),
	mbo(15, "AA", 2, 3, 4800.25),
	mbo(15.1, "TB", 0, 1, 4800.25), mbo(15.1, "FA", 2, 1, 4800.25), mbo(15.1, "CA", 2, 1, 4800.25),
	mbo(15.2, "TN", 0, 9, 4800.125),
	mbo(15.3, "MB", 1, 5, 4799.75),
}

const shortDayRows = "submit 1 buy 5@4800; submit 2 sell 3@4800.25; execute 2 sell 1@4800.25; hidden 9@4800.125; " +
	"delete 1 buy 5@4800; submit 1 buy 5@4799.75"

func TestEachVersion(t *testing.T) {
	for version := byte(1); version <= newestVersion; version++ {
		meta := head("ESH4")
		meta.Version = version
		log := feedtest.Only(t, Vendor{}, oneFile(t, dbn(meta, shortDay...)), feedtest.WholeDay())
		h := log.Header
		if log.Text() != shortDayRows || h.Symbol != "ESH4" || h.Date != monday || h.Tick != 0.25 || !h.Complete {
			t.Fatalf("version %d gives %+v and\n%s", version, h, log.Text())
		}
		if log.Rows[0].TimeNs != 0 || log.Rows[1].TimeNs != int64(15*time.Hour)+1 {
			t.Errorf("the snapshot is at %d, and the next row at %d", log.Rows[0].TimeNs, log.Rows[1].TimeNs)
		}
	}
}

func TestTraits(t *testing.T) {
	path := oneFile(t, dbn(head("ESH4", "AAPL", "MESH4", "NQH4"), slices.Concat(
		shortDay, of(nasdaq, 2, shortDay[1]), of(cme, 3, shortDay...), of(cme, 4, shortDay...))...))
	vendor := Vendor{Multipliers: map[string]float64{"E": 1e3, "es": 50, "MES": 5, "A": 7}}
	logs := feedtest.Read(t, feedtest.Find(t, vendor, path, feedtest.WholeDay()), feedtest.WholeDay())
	for n, want := range []book.Traits{
		{Clock: "New York time", SizeUnit: "shares", UnitSize: 100, Multiplier: 1},
		{Clock: "UTC", SizeUnit: "contracts", UnitSize: 1, Multiplier: 50},
		{Clock: "UTC", SizeUnit: "contracts", UnitSize: 1, Multiplier: 5},
		{Clock: "UTC", SizeUnit: "contracts", UnitSize: 1, Multiplier: 1},
	} {
		want.Vendor = "Databento"
		want.Feed = book.OrderFeed
		if logs[n].Header.Traits != want || logs[n].Notes.Findings.Has("no-multiplier") != (n == 3) {
			t.Errorf("%s has %+v and %v", logs[n].Header.Symbol, logs[n].Header.Traits, logs[n].Notes.Findings)
		}
	}
	if logs[0].Rows[0].TimeNs != int64(10*time.Hour)+1 {
		t.Errorf("15:00 UTC is %s in New York", time.Duration(logs[0].Rows[0].TimeNs))
	}
}

func TestWhichInstrumentsAreListed(t *testing.T) {
	spread := mbo(15, "AB", 1, 1, 0)
	spread.Price = -50_000_000
	path := oneFile(t, dbn(head("ESH4", "ESH4-ESM4", "AAPL", "ESZ9"), slices.Concat(
		shortDay, of(cme, 2, spread), of(39, 3, shortDay...), of(40, 3, shortDay[1]), of(cme, 4, shortDay[0]),
		of(84, 1, mbo(15, "TN", 0, 1, 4800)), of(cme, 77, shortDay...))...))
	for _, c := range []struct {
		vendor       Vendor
		symbol       string
		want, absent string
	}{
		{Vendor{}, "", "77 AAPL@39 AAPL@40 ESH4", ""},
		{Vendor{}, "esh4-esm4", "ESH4-ESM4", ""},
		{Vendor{}, "ESH4@1", "ESH4@1", ""},
		{Vendor{}, "AAPL", "", "AAPL@39, AAPL@40, or give --publisher"},
		{Vendor{Publisher: 40}, "AAPL", "AAPL", ""},
		{Vendor{}, "NQH4", "", "which hold 77, AAPL@39"},
	} {
		catalog := feedtest.Find(t, c.vendor, path, feedtest.WholeDay(), strings.Fields(c.symbol)...)
		var symbols []string
		for _, day := range catalog.Days {
			symbols = append(symbols, day.Symbol)
		}
		absent := catalog.Absent[c.symbol]
		explained := (absent == nil) == (c.absent == "") &&
			(absent == nil || strings.Contains(absent.Error(), c.absent))
		if strings.Join(slices.Compact(symbols), " ") != c.want || !explained {
			t.Errorf("%q gives %q and %v", c.symbol, symbols, absent)
		}
	}
	catalog := feedtest.Find(t, Vendor{}, path, feedtest.WholeDay(), "ESH4-ESM4")
	rows := feedtest.Read(t, catalog, feedtest.WholeDay())[0].Text()
	if rows != "submit 1 buy 1@-0.05" {
		t.Errorf("the spread has %s", rows)
	}
}

func TestNumbersThatChangeFromDayToDay(t *testing.T) {
	meta := head()
	meta.Mappings = []encode.Mapping{
		{Symbol: "AAA", Instrument: 1, From: monday, Until: monday + 1},
		{Symbol: "BBB", Instrument: 1, From: monday + 1, Until: monday + 2},
		{Symbol: "AAA", Instrument: 2, From: monday + 1, Until: monday + 2},
	}
	records := slices.Concat(of(nasdaq, 1, mbo(15, "AB", 1, 1, 10), mbo(39, "AB", 1, 2, 20)),
		of(nasdaq, 2, mbo(39, "AB", 2, 3, 10)))
	symbology := `{"stype_in": "raw_symbol", "result": {
		"AAA": [{"d0": "2024-01-08", "d1": "2024-01-09", "s": "1"}, {"d0": "2024-01-09", "d1": "2024-01-10", "s": "2"}],
		"BBB": [{"d0": "2024-01-09", "d1": "2024-01-10", "s": "1"}]}}`
	for _, files := range []map[string][]byte{
		{"days.dbn": dbn(meta, records...)},
		{"days.dbn": dbn(head(), records...), symbologyName: []byte(symbology), "manifest.json": []byte("{}")},
	} {
		catalog := feedtest.Find(t, Vendor{}, folder(t, files), feedtest.WholeDay())
		if feedtest.Names(catalog) != "AAA 2024-01-08, AAA 2024-01-09, BBB 2024-01-09" || catalog.Unread != nil {
			t.Fatalf("the days are %s; unread: %q", feedtest.Names(catalog), catalog.Unread)
		}
		// No stock's order rests overnight.
		rows := feedtest.Read(t, catalog, feedtest.WholeDay())[1].Text()
		if rows != "submit 2 buy 3@10" {
			t.Errorf("AAA's second day has %s", rows)
		}
	}
}

func TestATradingDayThatCrossesMidnight(t *testing.T) {
	chicago, _ := time.LoadLocation("America/Chicago")
	settings := feedtest.WholeDay()
	settings.Window, _ = book.ParseOvernightWindow("17:00-16:00") // from 23:00 UTC
	days := [][]encode.DBN{
		{snapshot(0, "AB", 1, 5, 10), mbo(12, "AA", 2, 5, 11), mbo(23.5, "CB", 1, 2, 10)},
		{snapshot(1, "AB", 1, 3, 10), snapshot(1, "AA", 2, 5, 11), mbo(30, "CA", 2, 5, 11), mbo(47.5, "AA", 3, 1, 12)},
	}
	const tuesday = "submit 1 buy 5@10; submit 2 sell 5@11; reduce 1 buy 2@10; delete 2 sell 5@11"
	for name, files := range map[string]map[string][]byte{
		"a file a day": {"1.dbn": dbn(head("ES"), days[0]...), "2.dbn": dbn(head("ES"), days[1]...)},
		"one file":     {"all.dbn": dbn(head("ES"), slices.Concat(days...)...)},
		"split by size": {
			"1a.dbn": dbn(head("ES"), days[0][:2]...), "1b.dbn": dbn(head("ES"), days[0][2:]...),
			"2.dbn": dbn(head("ES"), days[1]...),
		},
	} {
		catalog := feedtest.Find(t, Vendor{Zone: chicago}, folder(t, files), settings)
		if feedtest.Names(catalog) != "ES 2024-01-08, ES 2024-01-09, ES 2024-01-10" {
			t.Fatalf("%s: the days are %s", name, feedtest.Names(catalog))
		}
		together := feedtest.Read(t, catalog, settings)
		log := together[1]
		if log.Text() != tuesday || log.Rows[0].TimeNs != int64(-7*time.Hour) ||
			log.Notes.Findings.Has("incomplete-book") {
			t.Errorf("%s: Tuesday has %v and\n%s", name, log.Notes.Findings, log.Text())
		}
		for index := range catalog.Days {
			if !reflect.DeepEqual(feedtest.Read(t, catalog, settings, index)[0], together[index]) {
				t.Errorf("%s: day %d differs when it is read alone", name, index)
			}
		}
	}
}

func TestADayNeedsOnlyTheFilesOfItsWindow(t *testing.T) {
	settings := feedtest.WholeDay()
	settings.Window, _ = book.ParseWindow("10:00-15:30")
	dir := folder(t, map[string][]byte{ // in winter New York's last hour is in the next file
		"1.dbn": dbn(head("AAPL"), of(nasdaq, 1, mbo(16, "AB", 1, 5, 10))...),
		"2.dbn": dbn(head("AAPL"), of(nasdaq, 1, mbo(24.5, "CB", 1, 5, 10), mbo(40, "AB", 2, 5, 10))...),
	})
	catalog := feedtest.Find(t, Vendor{}, dir, settings)
	logs := feedtest.Read(t, catalog, settings)
	if len(catalog.Days[0].Files) != 1 || len(catalog.Days[1].Files) != 1 || logs[1].Text() != "submit 2 buy 5@10" {
		t.Errorf("the days are %+v, and the second has %s", catalog.Days, logs[1].Text())
	}

	settings.Window, _ = book.ParseWindow("05:00-06:00")
	absent := feedtest.Find(t, Vendor{}, dir, settings, "AAPL").Absent["AAPL"]
	if absent == nil || !strings.Contains(absent.Error(), "move --window or --zone; AAPL is active from 11:00") {
		t.Errorf("a window with no records gives %v", absent)
	}
}

// outcome returns all that is said against the files in a folder.
func outcome(t testing.TB, dir string) string {
	catalog, err := Vendor{}.Find(t.Context(), event.Query{Paths: []string{dir}, SkipUnread: true})
	if err != nil {
		return err.Error()
	}
	said := slices.Concat(catalog.Unread, catalog.Ignored)
	for _, log := range feedtest.Read(t, catalog, feedtest.WholeDay()) {
		said = append(said, log.Text())
		said = append(said, log.Notes.Findings.Messages()...)
	}
	return strings.Join(said, "\n")
}

func TestFaultsInDBN(t *testing.T) {
	whole := dbn(head("ESH4"), shortDay...)
	altered := func(at int, value byte) []byte {
		file := slices.Clone(whole)
		file[(at+len(file))%len(file)] = value
		return file
	}
	trades := head("ESH4")
	trades.Schema = encode.SchemaTrades
	flagged := func(flags byte) []byte {
		r := mbo(16, "AB", 9, 1, 4000)
		r.Flags = flags
		return r.AppendMBO(slices.Clone(whole))
	}
	var midday, rounded, backwards []encode.DBN
	for id := range int64(200) {
		midday = append(midday, mbo(15, "AB", id, 1, 10), mbo(15, "CB", -id, 1, 10))
		r := mbo(15, "AB", id, 1, 10)
		r.EventNs--
		rounded = append(rounded, r)
		backwards = append(backwards, mbo(20-float64(id)/20, "AB", id, 1, 10))
	}
	for want, content := range map[string][]byte{
		"day.dbn is cut off in record 7":     whole[:len(whole)-1],
		"day.dbn is cut off in its metadata": whole[:200],
		"day.dbn is DBN version 4":           altered(3, 4),
		"day.dbn has damaged metadata":       altered(113, 0xff),
		"record 7: it has only 8 bytes":      altered(-mboBytes, 2),
		"record 7: its action":               altered(-mboBytes+mboLayout.action, 'z'),
		"holds the schema trades":            dbn(trades),
		"holds no order and no level":        dbn(head("ESH4")),
		"flags a gap in its feed at 16:00":   flagged(encode.Gap),
		"only levels or the top of the book": flagged(encode.TopOfBook),
		"with no snapshot":                   dbn(head("ESH4"), midday...),
		"have been rounded":                  dbn(head("ESH4"), rounded...),
		"earlier than those before them":     dbn(head("ESH4"), backwards...),
	} {
		got := outcome(t, oneFile(t, content))
		if !strings.Contains(got, want) {
			t.Errorf("want %q, got\n%.500s", want, got)
		}
	}
}

func TestCopiesAndOverlaps(t *testing.T) {
	whole := dbn(head("ESH4"), shortDay...)
	got := outcome(t, folder(t, map[string][]byte{"a.dbn": whole, "b.dbn": whole}))
	if !strings.HasPrefix(got, shortDayRows+"\n") {
		t.Errorf("a copy gives %s", got)
	}
	got = outcome(t, folder(t, map[string][]byte{"a.dbn": whole, "b.dbn": whole[:len(whole)-mboBytes]}))
	if !strings.Contains(got, "hold the same hours") {
		t.Errorf("an overlap gives %s", got)
	}
}

func levelsDay() []byte {
	meta := head("AAPL")
	meta.Schema = encode.SchemaMBP10
	bids := []book.Level{{PriceTicks: 10_010e6, Size: 5}, {PriceTicks: 100_000, Size: 1}} // the second is a stub
	asks := []book.Level{{PriceTicks: 10_020e6, Size: 7}, {PriceTicks: 10_040e6, Size: 2}}
	records := of(nasdaq, 1, mbo(15, "AB", 0, 5, 10.01), mbo(15.1, "TB", 0, 7, 10.02), mbo(15.1, "CA", 0, 7, 10.02))
	file := records[0].AppendMBP10(meta.Append(nil), bids, asks)
	file = records[1].AppendMBP10(file, nil, nil)
	return records[2].AppendMBP10(file, bids, asks[1:])
}

func TestLevels(t *testing.T) {
	log := feedtest.Only(t, Vendor{}, oneFile(t, levelsDay()), feedtest.WholeDay())
	if log.Text() != "book; trade 7@10.02; book" || log.Header.Traits.Feed != book.LevelFeed {
		t.Fatalf("the rows are %s", log.Text())
	}
	want := event.EmptySides(10)
	want[book.Buy][0] = book.Level{PriceTicks: 1001, Size: 5}
	want[book.Sell][0] = book.Level{PriceTicks: 1004, Size: 2}
	if log.Rows[1].Side != book.Sell || !reflect.DeepEqual(log.Rows[2].Book, want) {
		t.Errorf("the purchase met the side %s, and left %v", log.Rows[1].Side, log.Rows[2].Book)
	}
}

func TestOrdersComeBeforeLevels(t *testing.T) {
	orders := dbn(head("AAPL"), of(nasdaq, 1, shortDay[1])...)
	dir := folder(t, map[string][]byte{"levels.dbn": levelsDay(), "orders.dbn": orders})
	for schema, want := range map[Schema]book.Feed{"": book.OrderFeed, MBP10: book.LevelFeed} {
		feed := feedtest.Only(t, Vendor{Schema: schema}, dir, feedtest.WholeDay()).Header.Traits.Feed
		if feed != want {
			t.Errorf("the schema %q gives a feed of %s", schema, feed)
		}
	}
}

func TestTheIndexIsCached(t *testing.T) {
	dir := folder(t, map[string][]byte{"day.dbn": dbn(head(), shortDay...)})
	cache := t.TempDir()
	find := func(vendor Vendor) (day book.Source, readThrough bool) {
		catalog, err := vendor.Find(t.Context(), event.Query{
			Paths: []string{dir}, CacheDir: cache,
			Reading: func(int64) (func(int64), func()) {
				readThrough = true
				return func(int64) {}, func() {}
			},
		})
		if err != nil {
			t.Fatal(err)
		}
		return catalog.Days[0], readThrough
	}
	first, _ := find(Vendor{})
	again, readThrough := find(Vendor{})
	if readThrough || again.Identity != first.Identity {
		t.Errorf("the second search reads the file (%t), or finds another day", readThrough)
	}
	priced, _ := find(Vendor{Multipliers: map[string]float64{"": 50}})
	firstContent, _ := first.Content(t.Context())
	pricedContent, _ := priced.Content(t.Context())
	if priced.Identity == first.Identity || pricedContent == firstContent {
		t.Error("a multiplier does not change what keys the day's record")
	}
	feedtest.Save(t, dir, symbologyName,
		[]byte(`{"result": {"ES": [{"d0": "2024-01-08", "d1": "2024-01-09", "s": "1"}]}}`))
	named, _ := find(Vendor{})
	if first.Symbol != "1" || named.Symbol != "ES" {
		t.Errorf("the symbol is %s, and %s once a symbology file has come", first.Symbol, named.Symbol)
	}
}

func TestFilesOfOtherDaysAreNotRead(t *testing.T) {
	whole := dbn(head("ESH4"), shortDay...)
	query := event.Query{Paths: []string{oneFile(t, whole[:len(whole)-1])}}
	query.Keep = func(date book.Date) bool { return date < monday-9 }
	_, err := Vendor{}.Find(t.Context(), query)
	if err == nil || !strings.Contains(err.Error(), "the data runs from 2024-01-08") {
		t.Errorf("the error is %v", err)
	}
}

func TestDatabentosOwnFiles(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(feedtest.RealData(t, "dbn-versions"), "*"))
	first := map[book.Feed]*feedtest.Log{}
	for _, path := range paths {
		log := feedtest.Only(t, Vendor{}, path, feedtest.WholeDay())
		h := log.Header
		if log.Fault != nil || h.Symbol != "ESH1" || h.Date.String() != "2020-12-28" || h.Tick != 0.25 {
			t.Errorf("%s gives %+v and %v", path, h, log.Fault)
		}
		if first[h.Traits.Feed] == nil {
			first[h.Traits.Feed] = log
		}
		if !reflect.DeepEqual(log.Rows, first[h.Traits.Feed].Rows) {
			t.Errorf("%s differs from the other versions", path)
		}
	}
	if len(paths) != 9 || len(first) != 2 {
		t.Errorf("there are %d files, of %d schemas", len(paths), len(first))
	}
}

// Whatever the bytes, each day that is listed ends once, in rows or in a fault.
func FuzzFile(f *testing.F) {
	f.Add(dbn(head("ESH4"), shortDay...))
	f.Add(levelsDay())
	f.Add(bytes.Join(csvLines(asDelivered), []byte("\n")))
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, content []byte) {
		path := feedtest.Save(t, dir, "day.dbn", content)
		catalog, err := Vendor{}.Find(t.Context(), event.Query{Paths: []string{path}})
		if err == nil {
			feedtest.Read(t, catalog, feedtest.WholeDay())
			feedtest.Measure(t, catalog)
		}
	})
}

// An index that is made without an error has its bursts in order, and accounts for no more records than were read.
func FuzzScan(f *testing.F) {
	f.Add(dbn(head("ESH4"), shortDay...))
	f.Add(levelsDay())
	f.Add(bytes.Join(csvLines(asDelivered), []byte("\n")))
	f.Fuzz(func(t *testing.T, content []byte) {
		if parquetcols.Is(content) {
			t.Skip("Parquet is read from a file")
		}
		d, err := openDecoder(source.File{}, bytes.NewReader(content))
		if err != nil {
			return
		}
		defer d.close()
		index, err := scan(d, &dataFile{}, nil)
		if err != nil {
			return
		}
		var records int64
		for _, track := range index.Tracks {
			records += track.Records
			if track.firstNs() <= 0 || track.lastNs() < track.firstNs() {
				t.Errorf("the bursts are %v", track.Bursts)
			}
		}
		if records > d.count {
			t.Errorf("the index has %d of %d records", records, d.count)
		}
	})
}
