package report

import (
	"context"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"passiveimpact/book"
	"passiveimpact/estimate"
	"passiveimpact/internal/dev/sample"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/page/pagetest"
	"passiveimpact/params"
)

// awkward would be markup, a formula or a path if it were not kept as text.
const awkward = `../<img src=x onerror="alert(1)">&'</svg>`

func fitted(t testing.TB, planted sample.Instrument, symbol string, days int) params.Instrument {
	t.Helper()
	planted.Symbol = symbol
	in, err := estimate.Fit(planted.Days(1, days), estimate.DefaultSettings(planted.Market))
	if err != nil {
		t.Fatal(err)
	}
	in.Generated = true
	in.Probed = madeUpProbes()
	return in
}

// madeUpProbes fill half as fast every two ticks, and once at 64 ticks.
func madeUpProbes() params.Probed {
	probed := params.Probed{Probing: &params.Probing{UnitSize: 100, RequoteSeconds: 1}}
	for _, depth := range book.ProbeDepths() {
		p := params.Probe{DepthTicks: depth}
		p.Seconds, p.Volume = 1000, math.Floor(4800*math.Exp2(-float64(depth)/2))
		if depth == 64 {
			p.Volume = 1
		}
		if p.Volume > 0 {
			kept := float64(depth)/4 - 4
			p.Kept1s, p.Kept10s, p.Kept60s = new(kept+1), new(kept), new(kept-1)
			p.Intervals.Kept10s = &params.Interval{kept - 0.5, kept + 0.5}
		}
		probed.Probes = append(probed.Probes, p)
	}
	return probed
}

// degenerate has instruments with next to nothing to draw.
func degenerate(t testing.TB) []params.Instrument {
	shallow := sample.Stock()
	shallow.Settings.Levels = 1
	oneBin := params.Instrument{Symbol: "ONEBIN", Market: book.LOBSTER, Generated: true, Days: 2,
		Bins:       []params.Bin{{DistanceTicks: 0.5, Counts: params.Counts{Fills: 1, Volume: 1, ExposureSeconds: 1}}},
		Levels:     []params.Level{{Level: 1}, {Level: 2, DistanceTicks: new(1.0), Beta: new(-1.0)}},
		Daily:      []params.Daily{{}, {Date: 1}},
		Validation: &params.Validation{Days: []params.ValidationDay{{}}}, ByTimeOfDay: make([]params.Group, 2), ByMonth: make([]params.Group, 2),
	}
	return []params.Instrument{fitted(t, shallow, "ONEDAY", 1), oneBin, {Symbol: "EMPTY", Generated: true}}
}

func pageOf(t testing.TB, doc *params.Document) (dir, path string) {
	t.Helper()
	dir = t.TempDir()
	saved(t, dir, doc)
	if err := WritePage(dir); err != nil {
		t.Fatal(err)
	}
	return dir, filepath.Join(dir, PageFile)
}

func TestPageInABrowser(t *testing.T) {
	planted := sample.Stock().Varying()
	planted.Seasonality = 0.3
	stock := fitted(t, planted, "STOCK", 70)
	stock.Drift = []params.Drift{{Kind: params.DayDrift, Date: stock.LastDay, Parameter: "k", Value: *stock.Daily[69].K}}
	stock.Warnings = append(stock.Warnings, "a warning about "+awkward)
	_, path := pageOf(t, params.New([]params.Instrument{stock, fitted(t, sample.Pair(), "PAIR", 6)}, []params.Provenance{
		{Symbol: "STOCK", Market: book.LOBSTER, Files: []book.SourceFile{{Name: awkward}}, Skipped: []params.SkippedDay{{Date: stock.FirstDay + 33, Reason: "cut short"}}},
		{Symbol: "FAILED", Market: book.LOBSTER, Error: "too few fills"},
	}))
	tab := pagetest.Open(t, path)
	tab.CheckCharts(50)

	text := pagetest.Eval[string](tab, "document.body.innerText")
	last := 0
	for _, want := range []string{
		"Generated data", fmt.Sprintf("%.3f\n%.3f to %.3f", *stock.K, stock.Intervals.K[0], stock.Intervals.K[1]),
		"not calibrated: too few fills", awkward, "cut short",
		"Fill intensity against distance", "within one bucket (10 s)", "What a fill keeps", "within one second",
	} {
		at := strings.Index(text[last:], want)
		if at < 0 {
			t.Fatalf("the page lacks %q, or has it out of order", want)
		}
		last += at
	}
	if n := pagetest.Eval[int](tab, "document.images.length"); n > 0 {
		t.Error("a name became markup")
	}

	const ink = "getComputedStyle(document.querySelector('svg text')).fill"
	tab.Emulate("screen", "light")
	light := pagetest.Eval[string](tab, ink)
	tab.Emulate("screen", "dark")
	dark := pagetest.Eval[string](tab, ink)
	tab.Emulate("print", "dark")
	printed := pagetest.Eval[string](tab, ink)
	tab.Emulate("screen", "dark")
	switched := pagetest.Eval[string](tab, "document.getElementById('page-theme').click();"+ink)
	if light == dark || printed != light || switched != light {
		t.Errorf("the ink is %s in light, %s in dark, %s in print and %s after the switch", light, dark, printed, switched)
	}
}

func TestDegenerateInstrumentsInABrowser(t *testing.T) {
	_, path := pageOf(t, documentOf(append(degenerate(t), fitted(t, sample.Stock(), awkward, 2))...))
	tab := pagetest.Open(t, path)
	tab.CheckCharts(30)
	if text := pagetest.Eval[string](tab, "document.querySelector('main').textContent"); regexp.MustCompile(`NaN|\bInf\b|%!|<nil>`).MatchString(text) {
		t.Errorf("a missing value shows through: %s", text)
	}
}

func copies(in params.Instrument, n int) *params.Document {
	var instruments []params.Instrument
	for i := range n {
		in.Symbol, in.Spread = fmt.Sprintf("S%03d", i), new(float64(n-i))
		instruments = append(instruments, in)
	}
	return documentOf(instruments...)
}

func TestPageDoesNotDependOnCoresOrFolder(t *testing.T) {
	doc := copies(fitted(t, sample.Stock(), "S", 2), page.MostOpen+1)
	var pages []string
	for _, cores := range []int{1, 4} {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		dir, _ := pageOf(t, doc)
		pages = append(pages, folderContents(t, dir)[PageFile])
	}
	if pages[0] != pages[1] {
		t.Error("the pages differ")
	}
}

func TestChartFilesHaveSafeDistinctNames(t *testing.T) {
	var instruments []params.Instrument
	for _, symbol := range []string{awkward, "BRK/B", "BRK.B", "brk.b", "..", strings.Repeat("x", 300)} {
		in := madeUp(symbol)
		in.Levels, in.Probes = nil, nil
		instruments = append(instruments, in)
	}
	dir := t.TempDir()
	saved(t, dir, documentOf(instruments...))
	n, err := SaveCharts(context.Background(), dir, []string{"svg"}, nil)
	if err != nil {
		t.Fatal(err)
	}
	names := map[string]bool{}
	for name := range folderContents(t, filepath.Join(dir, ChartsDir)) {
		if !regexp.MustCompile(`^[A-Za-z0-9]\w{0,60}-fill-(decay|sides)\.svg$`).MatchString(name) {
			t.Errorf("unexpected file %q", name)
		}
		names[strings.ToLower(name)] = true
	}
	if want := 2 * len(instruments); n != want || len(names) != want {
		t.Errorf("%d files reported, want %d; found %v", n, want, slices.Sorted(maps.Keys(names)))
	}
}

// BenchmarkPage draws the page of 500 instruments, each with a year of days. With $KEEP set it leaves them in that folder.
func BenchmarkPage(b *testing.B) {
	dir := os.Getenv("KEEP")
	if dir == "" {
		dir = b.TempDir()
	}
	saved(b, dir, copies(fitted(b, sample.Stock().Varying(), "S", 252), 500))
	for b.Loop() {
		if err := WritePage(dir); err != nil {
			b.Fatal(err)
		}
	}
	info, err := os.Stat(filepath.Join(dir, PageFile))
	if err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(float64(info.Size())/1e6, "page-MB")
}
