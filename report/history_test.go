package report

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/params"
)

// night returns an estimate of a market that this package has never heard of, with k equal to n.
func night(n int) params.Instrument {
	in := madeUp("ESH4")
	in.Market, in.Traits = "toy", futures
	in.LastDay += book.Date(n)
	in.K = new(float64(n))
	return in
}

func publish(t *testing.T, dir string, in params.Instrument, spoil func(history []File)) error {
	t.Helper()
	history, err := LoadHistory(dir)
	if err != nil {
		t.Fatal(err)
	}
	doc := documentOf(in)
	files := history.With(doc.Instruments).Files(dir)
	if spoil != nil {
		spoil(files)
	}
	return Save(dir, doc, files...)
}

func TestASaveCutShortLeavesTheHistoryBehindAndTheNextMendsIt(t *testing.T) {
	dir := t.TempDir()
	if err := publish(t, dir, night(1), nil); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(dir, historyFile)
	if err := os.Chtimes(path, time.Time{}, time.Now().Add(-24*time.Hour)); err != nil {
		t.Fatal(err)
	}
	// Nothing can be renamed over a folder, so one that appears at the last moment stops the save where a kill might.
	late := filepath.Join(t.TempDir(), "late")
	err := publish(t, dir, night(2), func(history []File) {
		history[0] = File{Path: late, Write: func(io.Writer) error { return os.Mkdir(late, 0o777) }}
	})
	rows, _ := readHistory(path)
	if k := *saved(t, dir).Instruments[0].K; err == nil || k != 2 || len(rows) != 1 {
		t.Fatalf("error %v, night %g in params.json and %d in the history; want an error, 2 and 1", err, k, len(rows))
	}
	history, err := LoadHistory(dir)
	if err != nil {
		t.Fatal(err)
	}
	previous, ok := history.Before(night(3))
	if !ok || *previous.K != 2 || *previous.MeanPrice != 222.7 || previous.MarketTraits() != futures {
		t.Errorf("the third night is compared with %+v", previous)
	}
}

func TestAHistoryThatCannotBeDecodedIsAnError(t *testing.T) {
	for want, spoil := range map[string]func(*historyRow){
		"row 1 (ESH4): settings":  func(row *historyRow) { row.Settings = `{"window": 1}` },
		"row 1 (ESH4): first_day": func(row *historyRow) { row.FirstDay = "" },
		"row 1 (ESH4): last_day":  func(row *historyRow) { row.LastDay = "30/12/2016" },
		"no schema_version":       func(row *historyRow) { row.SchemaVersion = 0 },
		"upgrade":                 func(row *historyRow) { row.SchemaVersion = 99 },
	} {
		dir := t.TempDir()
		history := History{}.With([]params.Instrument{night(1)})
		spoil(&history.rows[0])
		if err := writeFiles(history.Files(dir)...); err != nil {
			t.Fatal(err)
		}
		_, err := LoadHistory(dir)
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), historyFile) {
			t.Errorf("got %v, want %q and the file's name", err, want)
		}
	}
}

func TestAHistoryWithoutLaterColumnsIsRead(t *testing.T) {
	type oldRow struct {
		instrumentKey
		LastDay       string   `parquet:"last_day"`
		FirstDay      string   `parquet:"first_day"`
		K             *float64 `parquet:"k"`
		Settings      string   `parquet:"settings"`
		SchemaVersion int64    `parquet:"schema_version"`
	}
	rows := []oldRow{{instrumentKey{"ESH4", "toy", false}, "2016-12-30", "2016-01-04", new(0.3), "{}", 1}}
	dir := t.TempDir()
	err := writeFiles(File{Path: filepath.Join(dir, historyFile), Write: func(w io.Writer) error { return writeParquet(w, rows) }})
	if err != nil {
		t.Fatal(err)
	}
	history, err := LoadHistory(dir)
	if err != nil {
		t.Fatal(err)
	}
	if previous, ok := history.Before(night(1)); !ok || *previous.K != 0.3 || previous.MeanPrice != nil {
		t.Errorf("got %+v", previous)
	}
}
