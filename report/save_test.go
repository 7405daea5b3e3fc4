package report

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/params"
)

// madeUp returns a small instrument in which no two numbers are alike, so that a swapped column shows.
func madeUp(symbol string) params.Instrument {
	estimates := params.Estimates{Spread: new(12.4), Sigma: new(1.92), Lambda: new(63.3), K: new(0.49), Xi: new(0.0048), Ell: new(-0.0123), Eta: new(0.304), M: new(0.4777)}
	intervals := params.Intervals{K: &params.Interval{0.45, 0.53}, Xi: &params.Interval{0.004, 0.0051}, Ell: &params.Interval{-0.02, -0.005}}
	in := params.Instrument{
		Symbol: symbol, Market: book.LOBSTER, Tick: 0.01, Days: 252, FirstDay: 16804, LastDay: 17165,
		Estimates: estimates, Intervals: intervals, EqualDecayRejected: new(true),
		Sides: params.Sides{Buy: params.Side{Betas: []float64{0.003}}},
		Bins: []params.Bin{{DistanceTicks: 0.5, Counts: params.Counts{Fills: 7, Volume: 900, ExposureSeconds: 18}, Used: true,
			Sell: params.Counts{Fills: 3, Volume: 400, ExposureSeconds: 8}}, {DistanceTicks: 1}},
		Levels:      []params.Level{{Level: 1, DistanceTicks: new(6.2), Beta: new(0.0047)}},
		ByTimeOfDay: []params.Group{{Label: "10:00-10:30", Days: 250, Estimates: estimates, Intervals: params.Intervals{Ell: &params.Interval{-0.03, 0.01}}}},
		ByMonth:     []params.Group{{Label: "2016-01", Days: 19, Estimates: params.Estimates{K: new(0.61)}}},
		MeanPrice:   new(222.7),
		Probed: params.Probed{Probes: []params.Probe{
			{DepthTicks: 4, ProbeFills: params.ProbeFills{Seconds: 400, Volume: 1000, Kept1s: new(-0.15), Kept10s: new(-2.2),
				Intervals: params.ProbeIntervals{Rate: &params.Interval{2.1, 2.9}, Kept10s: &params.Interval{-2.7, -1.6}}}},
			{DepthTicks: 512},
		}},
	}
	in.Note(finding.New("marks", finding.Note, `a "quoted" {warning}, [with] \ marks:`))
	return in
}

func documentOf(instruments ...params.Instrument) *params.Document {
	return params.New(instruments, nil)
}

func saved(t testing.TB, dir string, docs ...*params.Document) *params.Document {
	t.Helper()
	for _, doc := range docs {
		if err := Save(dir, doc); err != nil {
			t.Fatal(err)
		}
	}
	doc, err := Load(dir)
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

func folderContents(t testing.TB, dir string) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	files := map[string]string{}
	for _, entry := range entries {
		data, _ := os.ReadFile(filepath.Join(dir, entry.Name())) // a folder counts as empty
		files[entry.Name()] = string(data)
	}
	return files
}

func TestSaveReplacesItsOwnInstrumentsOnly(t *testing.T) {
	newer, pair := madeUp("B"), madeUp("B")
	newer.K, pair.Market = new(0.7), book.FX
	stepwise, atOnce := t.TempDir(), t.TempDir()
	got := saved(t, stepwise, documentOf(madeUp("B"), madeUp("C"), pair), documentOf(newer, madeUp("A")))
	want := documentOf(pair, madeUp("A"), newer, madeUp("C"))
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got.Instruments)
	}
	saved(t, atOnce, want)
	if files := folderContents(t, stepwise); len(files) != 6 || !maps.Equal(files, folderContents(t, atOnce)) {
		t.Errorf("the same estimates gave different files, or not six of them: %v", slices.Collect(maps.Keys(files)))
	}
}

func TestAFailedInstrumentKeepsItsEstimatesAndTheirFiles(t *testing.T) {
	record := func(file, failure string) []params.Provenance {
		return []params.Provenance{{Symbol: "A", Market: book.LOBSTER, Files: []book.SourceFile{{Name: file}}, Error: failure}}
	}
	dir, fitted := t.TempDir(), []params.Instrument{madeUp("A")}
	got := saved(t, dir, params.New(fitted, record("old.csv", "")), params.New(nil, record("bad.csv", "no fills")))
	if !reflect.DeepEqual(got, params.New(fitted, record("old.csv", "no fills"))) {
		t.Errorf("after a failure: %+v", got.Provenance)
	}
	if got := saved(t, dir, params.New(fitted, record("new.csv", ""))); !reflect.DeepEqual(got.Provenance, record("new.csv", "")) {
		t.Errorf("after a success: %+v", got.Provenance)
	}
}

func TestSaveLeavesAFolderThatItCannotMergeWith(t *testing.T) {
	for content, want := range map[string]string{
		`{"schema_version": 1, "instruments": [`:         "params.json",
		`{"schema_version": 2, "instruments": {"A": 1}}`: "upgrade",
		`{"learning_rate": 0.1}`:                         "schema_version",
		``:                                               "params.json",
		`{"schema_version": 1, "instruments": [{"symbol":"G", "generated": true}]}`: "never share",
	} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, paramsFile), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
		for _, err := range []error{Check(dir, false), Save(dir, documentOf(madeUp("A")))} {
			if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "--out") {
				t.Errorf("%s: got %v, want a word of %q and --out", content, err, want)
			}
		}
		if got := folderContents(t, dir); !maps.Equal(got, map[string]string{paramsFile: content}) {
			t.Errorf("%s: the folder now holds %v", content, got)
		}
	}
}

func TestOneRunCannotMixGeneratedAndReal(t *testing.T) {
	generated := madeUp("G")
	generated.Generated = true
	if err := Save(t.TempDir(), documentOf(madeUp("A"), generated)); err == nil {
		t.Error("it was saved")
	}
}

func TestExtraFilesShareTheWrite(t *testing.T) {
	dir := t.TempDir()
	history := func(err error) File {
		return File{Path: filepath.Join(dir, "history"), Write: func(w io.Writer) error {
			io.WriteString(w, "night")
			return err
		}}
	}
	if err := Save(dir, documentOf(madeUp("A")), history(nil)); err != nil {
		t.Fatal(err)
	}
	before := folderContents(t, dir)
	err := Save(dir, documentOf(madeUp("B")), history(io.ErrShortWrite))
	if before["history"] != "night" || !errors.Is(err, io.ErrShortWrite) || !maps.Equal(before, folderContents(t, dir)) {
		t.Errorf("history %q, error %v, or the failed save changed a file", before["history"], err)
	}
}

func TestDropLeavesWhatWasNeverSaved(t *testing.T) {
	pair := madeUp("A")
	pair.Market = book.FX
	failed := []params.Provenance{{Symbol: "F", Market: book.LOBSTER, Error: "no fills"}}
	dropped, never := t.TempDir(), t.TempDir()
	saved(t, dropped, params.New([]params.Instrument{madeUp("A"), madeUp("B"), pair}, failed))
	saved(t, never, documentOf(madeUp("B"), pair))
	if err := Drop(dropped, book.LOBSTER, []string{"A", "F", "UNKNOWN"}); err != nil {
		t.Fatal(err)
	}
	if !maps.Equal(folderContents(t, dropped), folderContents(t, never)) {
		t.Error("the folders differ")
	}
	empty := t.TempDir()
	if err := Drop(empty, book.LOBSTER, []string{"A"}); err != nil || len(folderContents(t, empty)) > 0 {
		t.Errorf("an empty folder: %v, or it gained files", err)
	}
}

func TestCheck(t *testing.T) {
	dir := t.TempDir()
	if err := Check(filepath.Join(dir, "a", "b"), false); err != nil || len(folderContents(t, dir)) > 0 {
		t.Errorf("a folder yet to be made: %v, or the check left something", err)
	}
	if err := errors.Join(os.WriteFile(filepath.Join(dir, "file"), nil, 0o666), os.Mkdir(filepath.Join(dir, "params.csv"), 0o777)); err != nil {
		t.Fatal(err)
	}
	for out, want := range map[string]string{"file": "is a file", "file/out": "is a file", ".": "params.csv is a folder"} {
		if err := Check(filepath.Join(dir, out), false); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", out, err)
		}
	}
}

func TestJSONDiffersFromTheStandardEncodingOnlyInSpaces(t *testing.T) {
	for _, doc := range []*params.Document{documentOf(), documentOf(madeUp(`"A\`), madeUp("B"))} {
		var ours, compact bytes.Buffer
		standard, err := json.Marshal(doc)
		if err := errors.Join(err, Print(&ours, doc, FormatJSON, ByNothing), json.Compact(&compact, ours.Bytes())); err != nil {
			t.Fatal(err)
		}
		if !bytes.Equal(compact.Bytes(), standard) {
			t.Errorf("got  %s\nwant %s", compact.Bytes(), standard)
		}
	}
}

// firstParquetRow reads by column name, without the types that wrote the file.
func firstParquetRow(t *testing.T, content string) map[string]any {
	t.Helper()
	file, err := parquet.OpenFile(strings.NewReader(content), int64(len(content)))
	if err != nil {
		t.Fatal(err)
	}
	if version, _ := file.Lookup("schema_version"); version != "1" {
		t.Errorf("schema_version is %q", version)
	}
	row := map[string]any{}
	if err := parquet.NewReader(file).Read(&row); err != nil {
		t.Fatal(err)
	}
	return row
}

func TestFilesHoldTheEstimates(t *testing.T) {
	dir := t.TempDir()
	saved(t, dir, documentOf(madeUp("=A")))
	files := folderContents(t, dir)
	for name, want := range map[string]map[string]any{
		"params.parquet":        {"symbol": "=A", "xi": 0.0048, "k_low": 0.45, "k_high": 0.53, "m_low": nil, "m_equals_k_rejected": true, "last_day": "2016-12-30"},
		"probes.parquet":        {"depth": int64(4), "rate": 2.5, "rate_low": 2.1, "kept_1s": -0.15, "kept_10s_high": -1.6, "kept_60s": nil},
		"fill_bins.parquet":     {"distance": 0.5, "fills": int64(7), "intensity": 50.0, "sell_volume": 400.0, "fill_chance": nil},
		"impact_levels.parquet": {"level": int64(1), "distance": 6.2, "beta": 0.0047, "buy_beta": 0.003, "sell_beta": nil},
	} {
		row := firstParquetRow(t, files[name])
		for column, value := range want {
			if got, ok := row[column]; !ok || got != value {
				t.Errorf("%s: %s is %v, want %v", name, column, got, value)
			}
		}
	}
	records, err := csv.NewReader(strings.NewReader(files["params.csv"])).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for column, want := range map[string]string{"symbol": "'=A", "mean_price": "222.7", "size_unit": "shares", "severity": "note", "xi": "0.0048", "ell": "-0.0123", "ell_high": "-0.005", "m_low": "", "m_equals_k_rejected": "true"} {
		if got := records[1][slices.Index(records[0], column)]; got != want {
			t.Errorf("params.csv: %s is %q, want %q", column, got, want)
		}
	}
}
