package fx

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/survey"
)

// tape is a sink that keeps a day's trades.
type tape struct {
	header event.Header
	trades []string // as "seconds price size"
	notes  event.Notes
}

func (s *tape) Add(b *event.Batch) error {
	for row, kind := range b.Kind {
		if kind == event.Trade {
			seconds := (time.Duration(b.TimeNs[row]) - 7*time.Hour).Seconds()
			price := float64(b.Price[row]) / 1e9
			s.trades = append(s.trades, fmt.Sprintf("%g %g %.6g", seconds, price, float64(b.Size[row])*s.header.SizeScale))
		}
	}
	return nil
}

func (s *tape) Finish(notes event.Notes) error {
	s.notes = notes
	return nil
}

func usualReading(string) event.Settings { return DefaultSettings().Measuring().Reading() }

func openTape(header event.Header) (event.Sink, error) { return &tape{header: header}, nil }

// playDay returns the first day of a catalog, and how many sinks Read opened for it.
func playDay(t *testing.T, catalog *event.Catalog, settings func(string) event.Settings) (day *tape, opened int) {
	t.Helper()
	var unreported atomic.Int64
	unreported.Store(catalog.Days[0].Bytes)
	must(t, catalog.Read(t.Context(), []int{0}, event.Job{
		Settings: settings,
		Progress: func(bytes int64) { unreported.Add(-bytes) },
		Open: func(header event.Header) (event.Sink, error) {
			opened++
			return openTape(header)
		},
		Done: func(_ int, sink event.Sink, fault error) error {
			day, _ = sink.(*tape)
			return fault
		},
	}))
	if unreported.Load() != 0 {
		t.Errorf("%d bytes were not reported", unreported.Load())
	}
	return day, opened
}

func play(t *testing.T, f files, settings func(string) event.Settings) (day *tape, opened int) {
	t.Helper()
	catalog, err := Vendor{}.Find(t.Context(), event.Query{Paths: []string{f.write(t)}, Settings: settings})
	must(t, err)
	return playDay(t, catalog, settings)
}

// at7 is a time on monday, in seconds after 07:00.
func at7(seconds float64) string {
	return monday.Time().Add(7*time.Hour + time.Duration(seconds*1e9)).Format(time.RFC3339Nano)
}

// steadyBooks has a book each second, whose cells come from levels.
func steadyBooks(ric string, count int, levels func(n int) string) string {
	var depth strings.Builder
	depth.WriteString("#RIC,Date-Time,L1-BidPrice,L1-BidSize,L1-AskPrice,L1-AskSize\n")
	for n := range count {
		fmt.Fprintf(&depth, "%s,%s,%s\n", ric, at7(float64(n)), levels(n))
	}
	return depth.String()
}

func booksOfSize(ric, size string) string {
	return steadyBooks(ric, 60, func(int) string { return "1.27," + size + ",1.2701," + size })
}

// sales has a row for each of rows, which start with their seconds after 07:00.
func sales(ric, columns string, rows ...string) string {
	csv := "#RIC,Date-Time," + columns + "\n"
	for _, row := range rows {
		var seconds float64
		first, rest, _ := strings.Cut(row, ",")
		fmt.Sscan(first, &seconds)
		csv += ric + "," + at7(seconds) + "," + rest + "\n"
	}
	return csv
}

func wantTrades(t *testing.T, day *tape, want ...string) {
	t.Helper()
	if !slices.Equal(day.trades, want) {
		t.Errorf("the trades are %q, want %q", day.trades, want)
	}
}

func TestTradesAreSortedAndDeliveredAllDay(t *testing.T) {
	trades := sales("GBP=", "Price,Volume", "50000,1.28,4", "2,1.27,", "-9000,1.26,2.5", "1,1.27,0")
	day, _ := play(t, files{"d": booksOfSize("GBP=", "5"), "t": trades}, usualReading)
	wantTrades(t, day, "-9000 1.26 2.5", "1 1.27 0", "2 1.27 0", "50000 1.28 4")
	if day.notes.SizelessTrades != 2 || len(day.notes.Findings) > 0 {
		t.Errorf("the notes are %+v", day.notes)
	}
}

func TestVolumesAreOnTheScaleOfTheBooks(t *testing.T) {
	for _, c := range []struct {
		ric, bookSize, volume string
		unit                  SizeUnit
		want, note            string
	}{
		{"GBP=", "5", "2", AutoSizes, "2", ""},
		{"GBP=", "5000000", "2000000", AutoSizes, "2", "so sizes are read as units"},
		{"GBP=", "5000000", "50000", AutoSizes, "0.05", "so sizes are read as units"},
		{"GBP=", "5000000", "2", AutoSizes, "2", "volumes as millions"},
		{"GBP=", "5", "2000000", AutoSizes, "2", "volumes are read as units"},
		{"GBP=", "5", "200000", Millions, "200000", ""},
		{"GBP=", "5", "2", Units, "2e-06", ""},
		{"PENNY.L", "5000000", "200", AutoSizes, "200", "costs are in points"},
	} {
		settings := usualReading("")
		settings.Tick = 0.0001
		settings.SizeUnit = string(c.unit)
		f := files{"d": booksOfSize(c.ric, c.bookSize), "t": sales(c.ric, "Price,Volume", "1,1.27,"+c.volume)}
		day, _ := play(t, f, func(string) event.Settings { return settings })
		wantTrades(t, day, "1 1.27 "+c.want)
		note := strings.Join(day.notes.Findings.Messages(), "")
		if !strings.Contains(note, c.note) || c.note == "" && note != "" {
			t.Errorf("%+v has the note %q", c, note)
		}
	}
}

func TestOnlyACurrencyCountsMillions(t *testing.T) {
	identities := map[string]bool{}
	dir := files{
		"es": booksOfSize("ESH4", "5"), "es trades": sales("ESH4", "Price", "1,1.27"),
		"stock": booksOfSize("PARKIN", "500000"), "stock trades": sales("PARKIN", "Price", "1,1.27"),
		"gbp": booksOfSize("GBP1M=", "5"), "gbp trades": sales("GBP1M=", "Price", "1,1.27"),
	}.write(t)
	for _, c := range []struct {
		ric         string
		multipliers map[string]float64
		unit        string
		multiplier  float64
		noted       bool
	}{
		{"ESH4", nil, "contracts", 1, true},
		{"ESH4", map[string]float64{"": 2, "es": 50, "ESM": 5}, "contracts", 50, false},
		{"PARKIN", nil, "contracts", 1, true},
		{"GBP1M=", map[string]float64{"": 2}, "millions", 1e6, false},
	} {
		query := event.Query{Paths: []string{dir}, Symbols: []string{c.ric}, Settings: usualReading, Open: openTape}
		catalog, err := Vendor{Multipliers: c.multipliers}.Find(t.Context(), query)
		must(t, err)
		day, _ := playDay(t, catalog, usualReading)
		traits := day.header.Traits
		if traits.SizeUnit != c.unit || traits.Multiplier != c.multiplier || day.notes.Findings.Has("no-multiplier") != c.noted {
			t.Errorf("%+v has the traits %+v and the findings %v", c, traits, day.notes.Findings)
		}
		identities[catalog.Days[0].Identity] = true
	}
	if len(identities) != 4 {
		t.Error("a cached record would keep another multiplier")
	}
	_, err := Vendor{Multipliers: map[string]float64{"": 0}}.Find(t.Context(), event.Query{})
	wantError(t, err, "--multiplier 0")
}

func TestManyPlainFilesGiveTheRecordsOfOne(t *testing.T) {
	const days = 2 * maxPlainDays
	pair := shortPair("GBPUSD", 40)
	pair.Lambda = 0.02
	depth, trades := generate(t, days, pair)
	header, rows := lines(depth)
	spread := files{"t": trades}
	for _, row := range rows {
		hour := stampOf(row)[:len("2026-01-05T06")]
		spread[hour] = cmp.Or(spread[hour], header) + row
	}
	o := options(DefaultSettings(), "GBPUSD")
	sameRecords(t, mustMeasure(t, spread, o), mustMeasure(t, files{"d": depth, "t": trades}, o))
}

func TestABadVolumeSpoilsNoDay(t *testing.T) {
	trades := sales("GBP=", "Price,Volume", "1,1.27,3", "2,1.27,lots", "3,1.27,-1")
	for _, form := range []string{trades, parquetOf(t, trades, false)} {
		day, _ := play(t, files{"d": booksOfSize("GBP=", "5"), "t": form}, usualReading)
		wantTrades(t, day, "1 1.27 3", "2 1.27 0", "3 1.27 0")
		if !day.notes.Findings.Has(unreadVolumeCode) || !strings.Contains(day.notes.Findings[0].Message, `: Volume: "lots"`) {
			t.Errorf("the findings are %v", day.notes.Findings)
		}
	}
}

func TestCorrections(t *testing.T) {
	const columns = "Type,Price,Volume,Seq. No.,Original Price,Original Volume,Original Seq. No."
	made := []string{"1,Trade,1.27,1,11,,,", "2,Trade,1.27,1,12,,,", "3,Trade,1.28,2,13,,,", "9,Trade,1.28,2,14,,,"}
	first, second, third, late := "1 1.27 1", "2 1.27 1", "3 1.28 2", "9 1.28 2"
	for name, c := range map[string]struct {
		cells     string
		want      []string
		unapplied bool
	}{
		"cancelled by number":        {",,20,1.27,1,12", []string{first, third, late}, false},
		"cancelled by price":         {",,20,1.28,2,", []string{first, second, late}, false},
		"amended":                    {"1.275,,20,,,13", []string{first, second, "3 1.275 2", late}, false},
		"resized":                    {",7,20,1.28,,", []string{first, second, "3 1.28 7", late}, false},
		"two trades fit":             {",,20,1.27,1,", []string{first, second, third, late}, true},
		"a number with another size": {",,20,1.27,5,12", []string{first, second, third, late}, true},
		"no original":                {"1.29,1,20,,,", []string{first, second, third, late}, true},
		"an unreadable new price":    {"?,,20,1.27,1,12", []string{first, second, third, late}, true},
	} {
		t.Run(name, func(t *testing.T) {
			trades := sales("GBP=", columns, append(slices.Clone(made), "5,Correction,"+c.cells)...)
			day, _ := play(t, files{"d": booksOfSize("GBP=", "5"), "t": trades}, usualReading)
			wantTrades(t, day, c.want...)
			if day.notes.Corrections != 1 || day.notes.Findings.Has(correctionsCode) != c.unapplied {
				t.Errorf("the notes are %+v", day.notes)
			}
		})
	}
}

func TestADayIsReadAgainIfItsFirstRowsMislead(t *testing.T) {
	finer := steadyBooks("EURNOK=", 2000, func(n int) string {
		if n < 500 {
			return "11.5,1,11.51,1"
		}
		return "11.5,1,11.505,1"
	})
	trades := sales("EURNOK=", "Price", "1,11.5")
	day, opened := play(t, files{"d": gzipped(finer), "t": trades}, usualReading)
	if day.header.Tick != 0.005 || opened != 2 {
		t.Errorf("the tick is %g after %d sinks", day.header.Tick, opened)
	}

	larger := steadyBooks("EURNOK=", 30000, func(n int) string {
		if n < 10000 {
			return "11.5,50000,11.51,50000"
		}
		return "11.5,2000000,11.51,2000000"
	})
	day, opened = play(t, files{"d": larger, "t": trades}, usualReading)
	if !day.notes.SizesInUnits || opened != 2 {
		t.Errorf("the notes are %+v after %d sinks", day.notes, opened)
	}
}

func TestFindTickOverridesThePapers(t *testing.T) {
	settings := usualReading("")
	settings.FindTick = true
	f := files{"d": booksOfSize("GBP=", "5"), "t": sales("GBP=", "Price", "1,1.27")}
	day, _ := play(t, f, func(string) event.Settings { return settings })
	if day.header.Tick != 0.0001 || day.header.UsualTick != 0.00005 || !day.notes.Findings.Has("found-tick") {
		t.Errorf("the header is %+v, and the notes %+v", day.header, day.notes)
	}
}

func TestCompressedFilesAreReadOnce(t *testing.T) {
	depth, trades := generate(t, 1, shortPair("GBPUSD", 300))
	for _, f := range []files{{"a": gzipped(depth), "b": gzipped(trades)}, {"a": gzipped(depth), "b": trades}} {
		dir := f.write(t)
		var unreported atomic.Int64
		catalog, err := Vendor{}.Find(t.Context(), event.Query{
			Paths: []string{dir}, Symbols: []string{"GBPUSD"}, Settings: usualReading, Open: openTape,
			Reading: func(total int64) (func(int64), func()) {
				unreported.Store(total)
				return func(bytes int64) { unreported.Add(-bytes) }, func() {}
			},
		})
		must(t, err)
		files{"a": "", "b": ""}.writeInto(t, dir)
		day, opened := playDay(t, catalog, usualReading)
		if opened != 0 || len(day.trades) != strings.Count(trades, ",Trade,") || unreported.Load() != 0 {
			t.Errorf("%d sinks were opened late, for %d trades; %d bytes unreported", opened, len(day.trades), unreported.Load())
		}
	}
}

func TestTheCatalogKnowsItsDaysAndChannels(t *testing.T) {
	depth, trades := generate(t, 3, shortPair("GBPUSD", 100))
	vendor := Vendor{Holidays: []book.Date{monday + 1}}
	query := event.Query{
		Paths: []string{files{"d": depth, "t": trades}.write(t)}, Symbols: []string{"GBPUSD", "USDSGD"}, Settings: usualReading,
	}
	catalog, err := vendor.Find(t.Context(), query)
	must(t, err)
	books, sales := catalog.Channels(1)
	if len(catalog.Days) != 2 || books != "GBP=D3D" || sales != "GBP=D5" || catalog.TradingDay(monday+1) {
		t.Errorf("%d days, under %s and %s", len(catalog.Days), books, sales)
	}
	wantError(t, catalog.Absent["USDSGD"], "USDSGD is not in the files")

	query.Named = func(date book.Date) bool { return date == monday+1 }
	catalog, err = vendor.Find(t.Context(), query)
	if err != nil || len(catalog.Days) != 3 {
		t.Errorf("with the holiday named: %v, %v", catalog, err)
	}

	query.Paths = []string{files{"other.csv": "a,b\n1,2\n", "empty.csv": ""}.write(t)}
	catalog, err = vendor.Find(t.Context(), query)
	if err != nil || len(catalog.Days)+len(catalog.Unread)+len(catalog.Absent) > 0 {
		t.Errorf("with no file of this vendor: %+v, %v", catalog, err)
	}
}

func TestASinksErrorSpoilsItsDayAlone(t *testing.T) {
	depth, trades := generate(t, 2, shortPair("GBPUSD", 100))
	query := event.Query{Paths: []string{files{"d": depth, "t": trades}.write(t)}, Settings: usualReading}
	catalog, err := Vendor{}.Find(t.Context(), query)
	must(t, err)
	refusal := errors.New("not today")
	var mu sync.Mutex
	faults := map[int]error{}
	must(t, catalog.Read(t.Context(), []int{0, 1}, event.Job{
		Settings: usualReading,
		Open: func(header event.Header) (event.Sink, error) {
			if header.Date == monday {
				return nil, refusal
			}
			return openTape(header)
		},
		Done: func(position int, _ event.Sink, fault error) error {
			mu.Lock()
			defer mu.Unlock()
			faults[position] = fault
			return nil
		},
	}))
	if len(faults) != 2 || faults[0] != refusal || faults[1] != nil {
		t.Errorf("the faults are %v", faults)
	}
}

func TestInspectTellsAnIdleDayFromALostOne(t *testing.T) {
	depth := booksOfSize("GBP=", "5")
	trades := sales("GBP=", "Type,Price,Volume", "1,Trade,1.27,", "2,Correction,,", "3,Trade,1.27,1")
	on := func(date, csv string) string { return strings.ReplaceAll(csv, "2026-01-05", date) }
	dir := files{
		"monday depth": depth, "monday trades": trades,
		"sunday trades": on("2026-01-04", trades), "saturday depth": on("2026-01-03", depth),
		"tuesday depth": on("2026-01-06", depth), "wednesday trades": on("2026-01-07", trades),
		"one": booksOfSize("SGD=A", "5"), "other": booksOfSize("SGD=B", "5"),
	}.write(t)
	var seen survey.Survey
	must(t, Inspect(t.Context(), []string{dir}, slices.Clone, FindOptions{}, &seen))
	instruments := seen.Document().Instruments
	if len(instruments) != 3 || len(instruments[0].Daily) != 5 {
		t.Fatalf("the instruments are %+v", instruments)
	}
	for n, want := range []string{"", "", "", "no file has its trades", "no file has its depth"} {
		day := instruments[0].Daily[n]
		lost := slices.DeleteFunc(day.Problems, func(problem string) bool { return strings.Contains(problem, "--tick") })
		lost = slices.DeleteFunc(lost, func(problem string) bool { return strings.Contains(problem, "corrections") })
		problems := strings.Join(lost, "")
		if !strings.Contains(problems, want) || want == "" && problems != "" {
			t.Errorf("%s has the problems %q, want %q", day.Date, problems, want)
		}
	}
	if got := instruments[0]; got.Rows != 180 || got.Corrections != 1 || got.SizelessTrades != 1 {
		t.Errorf("GBPUSD has %+v", got.Facts)
	}
	if problems := strings.Join(instruments[1].Problems, ""); !strings.Contains(problems, "several RICs") {
		t.Errorf("USDSGD has the problems %q", problems)
	}
}
