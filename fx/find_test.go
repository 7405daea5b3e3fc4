package fx

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/feed/levels"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/text"
)

// withCell changes one cell of a line, counted from 1.
func withCell(csv string, line, column int, cell string) string {
	return edit(csv, ",", func(row int, cells []string) []string {
		if row == line-1 {
			cells[column] = cell
		}
		return cells
	})
}

func TestErrorsNameTheCauseAndTheRemedy(t *testing.T) {
	depth, trades := generate(t, 1, shortPair("GBPUSD", 1500))
	header, rows := lines(depth)
	packed := gzipped(depth)
	parquet := parquetOf(t, depth, true)
	for name, c := range map[string]struct {
		depth, trades string
		want          []string
	}{
		"legacy view":     {"#RIC,Domain,Date-Time,Type,FID Name,FID Value\n", trades, []string{"no depth", "d.csv:1", "Normalized LL2"}},
		"bars":            {"#RIC,Date-Time,Type,Open,High,Low,Last\n", "", []string{"d.csv:1", "intraday bars", "Time and Sales"}},
		"quotes only":     {depth, "#RIC,Date-Time,Type,Bid Price,Ask Price\n", []string{"no trades", "t.csv:1", "Trade - Price"}},
		"no trades":       {depth, strings.SplitAfter(trades, "\n")[0], []string{"depth (GBP=D3D) but no trades", "Time and Sales"}},
		"no Trade rows":   {depth, strings.ReplaceAll(trades, ",Trade,", ",Quote,"), []string{"t.csv:2", "Type Trade"}},
		"nothing":         {"a,b,c\n", "", []string{"no Tick History depth or trades in"}},
		"other pair":      {strings.ReplaceAll(depth, "GBP=", "SGD="), strings.ReplaceAll(trades, "GBP=", "SGD="), []string{"GBPUSD is not in", "USDSGD (SGD=D3D, SGD=D5)"}},
		"ambiguous":       {withCell(depth, 9, 0, "GBPUSD=X"), trades, []string{"GBP=D3D, GBPUSD=X", "--depth-ric", "--trade-ric"}},
		"cut-off gzip":    {packed[:len(packed)/2], trades, []string{"d.csv", "cut off"}},
		"cut-off Parquet": {parquet[:len(parquet)/2], trades, []string{"d.csv", "cut off"}},
		"cut-off text":    {depth[:len(depth)-20], trades, []string{fmt.Sprint("d.csv:", len(rows)+1), "cut off"}},
		"off the grid":    {withCell(depth, 1200, 62, "2.00001"), trades, []string{"d.csv:1200", "2.00001", "0.00005", "--tick"}},
		"Parquet row":     {parquetOf(t, withCell(depth, 1200, 62, "2.00001"), true), trades, []string{"d.csv:1199", "--tick"}},
		"not a number":    {gzipped(withCell(depth, 1300, 6, "x")), trades, []string{"d.csv:1300", "L1-BidSize", `"x"`}},
		"negative":        {withCell(depth, 7, 5, "-1.3"), trades, []string{"d.csv:7", "negative"}},
		"huge":            {withCell(depth, 7, 6, "1e30"), trades, []string{"d.csv:7", "limit"}},
		"bad trade":       {depth, withCell(trades, 5, 5, "1.3.5"), []string{"t.csv:5", "Price"}},
		"unclosed quote":  {withCell(depth, 7, 9, `"5`), trades, []string{"d.csv:7", "quote"}},
		"time goes back":  {depth + rows[0], trades, []string{fmt.Sprint("d.csv:", len(rows)+2), "sort"}},
		"swappable dates": {strings.ReplaceAll(depth, "2026-01-05T", "05/01/2026 "), trades, []string{"d.csv:2", "which is the day"}},
		"no header":       {strings.Join(rows, ""), trades, []string{"d.csv:1", "no header"}},
		"second header":   {depth + trades, trades, []string{"second header"}},
		"missing column":  {strings.Replace(depth, "L4-AskSize", "x", 1), trades, []string{"L4-AskSize is missing"}},
		"column twice":    {strings.Replace(depth, "L4-BuyNo", "L1-BidPrice", 1), trades, []string{"two columns"}},
		"swapped sides":   {strings.NewReplacer("-Bid", "-Ask", "-Ask", "-Bid").Replace(depth), trades, []string{"d.csv:2", "no row is a valid book"}},
		"long line":       {header + rows[0] + strings.Repeat("1", 2*text.MaxLineBytes), trades, []string{"d.csv", "longer than the limit"}},
		"weekend":         {strings.ReplaceAll(depth, "01-05T", "01-04T"), strings.ReplaceAll(trades, "01-05T", "01-04T"), []string{"no business day", "--days"}},
		"out of window":   {strings.ReplaceAll(depth, "T06", "T05"), strings.ReplaceAll(trades, "T06", "T05"), []string{"--window 06:00-18:00", "UTC"}},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := measureDir(t, files{"d.csv": c.depth, "t.csv": c.trades}.write(t), options(DefaultSettings(), "GBPUSD"))
			wantError(t, err, c.want...)
		})
	}
	_, err := measureDir(t, files{"d.csv": depth, "d.csv.gz": packed, "t.csv": trades}.write(t), options(DefaultSettings(), "GBPUSD"))
	wantError(t, err, "d.csv and", "d.csv.gz both hold")
}

func TestRICs(t *testing.T) {
	for ric, want := range map[string]string{
		"SGD=D3D": "USDSGD", "USDSGD=": "USDSGD", "GBP=": "GBPUSD", "EURGBP=D5": "EURGBP", "ESH4": "ESH4", "GBP1M=": "GBP1M=", "VOD.L": "VOD.L",
	} {
		if got := PairOf(ric); got != want {
			t.Errorf("%s stands for %s, want %s", ric, got, want)
		}
	}
	twin := shortPair("GBPUSD", 300)
	twin.DepthRIC, twin.Seed = "GBP=X", 2
	depth, trades := generate(t, 1, twin)
	other, _ := generate(t, 1, shortPair("GBPUSD", 300))
	o := options(DefaultSettings(), "GBPUSD")
	want := mustMeasure(t, files{"d": depth, "t": trades}, o)
	o.Pairs[0].DepthRIC = "GBP=X"
	sameRecords(t, mustMeasure(t, files{"d": depth, "other": other, "t": trades}, o), want)
}

func TestTickDetection(t *testing.T) {
	pair := shortPair("EURNOK", 1000)
	for _, pair.Tick = range []float64{0.25, 0.005, 0.000025} {
		depth, trades := generate(t, 1, pair)
		settings := DefaultSettings()
		found := mustMeasure(t, files{"d": depth, "t": trades}, options(settings, "EURNOK"))
		_, err := measureDir(t, files{"d": withCell(depth, 500, 62, "9000.000001"), "t": trades}.write(t), options(settings, "EURNOK"))
		wantError(t, err, "d:500", "nearly all of the day fits "+levels.PriceText(levels.Steps(pair.Tick)), "--tick")
		takeFinding(t, found[0], "found-tick")
		settings.Tick = pair.Tick
		sameRecords(t, found, mustMeasure(t, files{"d": depth, "t": trades}, options(settings, "EURNOK")))
	}
}

func TestSizeUnitCanBeForced(t *testing.T) {
	depth, trades := generate(t, 1, shortPair("GBPUSD", 300))
	settings := DefaultSettings()
	auto := mustMeasure(t, files{"d": depth, "t": trades}, options(settings, "GBPUSD"))[0]
	settings.SizeUnit = Units
	forced := mustMeasure(t, files{"d": depth, "t": trades}, options(settings, "GBPUSD"))[0]
	if most := slices.Max(forced.Buckets.Flows); most <= 0 || slices.Max(auto.Buckets.Flows) != most*1e6 {
		t.Errorf("the largest flow is %d as units and %d as millions", most, slices.Max(auto.Buckets.Flows))
	}
}

func TestBusinessDays(t *testing.T) {
	for date, want := range map[string]bool{
		"2026-01-02": true, "2026-01-03": false, "2026-01-04": false, "2026-01-05": false, "2026-01-01": false, "2026-12-25": false, "2026-12-24": true,
	} {
		if day, _ := book.ParseDate(date); BusinessDay(day, []book.Date{monday}) != want {
			t.Errorf("%s: want %t", date, want)
		}
	}
}

// outcomes measures days, and checks the progress that is reported.
func outcomes(t *testing.T, days []PairDay, workers int) ([]*book.Day, []error) {
	records, errs := make([]*book.Day, len(days)), make([]error, len(days))
	var unreported, calls atomic.Int64
	for _, day := range days {
		unreported.Add(day.Bytes)
	}
	must(t, MeasureEach(t.Context(), days, DefaultSettings(), book.Job{
		Workers: workers, Progress: func(bytes int64) { unreported.Add(-bytes) },
		Emit: func(n int, day *book.Day, err error) error {
			records[n], errs[n] = day, err
			calls.Add(1)
			return nil
		},
	}))
	if unreported.Load() != 0 || calls.Load() != int64(len(days)) {
		t.Errorf("%d bytes unreported; %d of %d days emitted", unreported.Load(), calls.Load(), len(days))
	}
	return records, errs
}

func TestABadDaySpoilsNoOther(t *testing.T) {
	depth, trades := generate(t, 3, shortPair("GBPUSD", 800))
	o := options(DefaultSettings(), "GBPUSD")
	want := mustMeasure(t, files{"d": depth, "t": trades}, o)
	header, rows := lines(trades)
	noTuesday := header + strings.Join(slices.DeleteFunc(rows, func(row string) bool { return strings.Contains(row, "01-06T") }), "")
	for name, f := range map[string]files{
		"d:1200: L1-BidPrice":    {"d": withCell(depth, 1200, 5, "?"), "t": trades},
		"d:1200: L1-BidSize":     {"d": gzipped(withCell(depth, 1200, 6, "?")), "t": trades},
		"d:1200: the date":       {"d": withCell(depth, 1200, 2, "?"), "t": trades},
		"no file has its trades": {"d": depth, "t": noTuesday},
	} {
		days, err := Find(t.Context(), []string{f.write(t)}, o)
		must(t, err)
		got, errs := outcomes(t, days, 2)
		wantError(t, errs[1], name)
		sameRecords(t, []*book.Day{got[0], got[2]}, []*book.Day{want[0], want[2]})
	}
}

func TestDamagedFilesCanBeSkipped(t *testing.T) {
	depth, trades := generate(t, 2, shortPair("GBPUSD", 800))
	header, rows := lines(depth)
	split := slices.IndexFunc(rows, func(row string) bool { return strings.Contains(row, "01-06T") })
	second := gzipped(header + strings.Join(rows[split:], ""))
	dir := files{"d1": header + strings.Join(rows[:split], ""), "d2.gz": second[:len(second)-9], "t": trades}.write(t)
	o := options(DefaultSettings(), "GBPUSD")
	var warning error
	o.Unread = func(err error) { warning = err }
	days, err := Find(t.Context(), []string{dir}, o)
	must(t, err)
	_, errs := outcomes(t, days, 1)
	must(t, errs[0])
	wantError(t, errs[1], "d2.gz")
	wantError(t, warning, "d2.gz")
}

func TestRecordsDependOnNeitherWorkersNorOtherDays(t *testing.T) {
	pair := shortPair("EURNOK", 4000)
	pair.Session = book.Window{End: 24 * time.Hour}
	depth, trades := generate(t, 3, pair)
	o := options(DefaultSettings(), "EURNOK")
	want := mustMeasure(t, files{"d": depth, "t": trades}, o)
	for _, f := range []files{{"d": depth, "t": trades}, {"d": gzipped(depth), "t": gzipped(trades)}} {
		// What Find measures with other settings must not be used.
		o.Pairs[0].Settings.Bucket = time.Minute
		days, err := Find(t.Context(), []string{f.write(t)}, o)
		must(t, err)
		for n, workers := range []int{1, 2, 8} {
			got, _ := outcomes(t, days[n:n+1], workers)
			sameRecords(t, got, want[n:n+1])
		}
	}
}

func TestAFileThatShrinksIsABadDay(t *testing.T) {
	depth, trades := generate(t, 1, shortPair("GBPUSD", 300))
	dir := files{"d": depth, "t": trades}.write(t)
	o := options(DefaultSettings(), "GBPUSD")
	o.IndexOnly = true
	days, err := Find(t.Context(), []string{dir}, o)
	must(t, err)
	must(t, os.Truncate(filepath.Join(dir, "d"), 5000))
	_, errs := outcomes(t, days, 1)
	wantError(t, errs[0], "d: it has changed")
	if !source.IsSystemError(errs[0]) {
		t.Errorf("%v would be kept as a fault in the data", errs[0])
	}
}
