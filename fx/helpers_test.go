package fx

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/fixtures"
)

// monday is 2026-01-05.
const monday = book.Date(20458)

// files are contents by name.
type files map[string]string

func (f files) write(t testing.TB) string {
	dir := t.TempDir()
	f.writeInto(t, dir)
	return dir
}

func (f files) writeInto(t testing.TB, dir string) {
	for name, content := range f {
		path := filepath.Join(dir, name)
		must(t, os.MkdirAll(filepath.Dir(path), 0o777))
		must(t, os.WriteFile(path, []byte(content), 0o666))
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// shortPair is a generated pair with rows from 05:58 to 06:40.
func shortPair(name string, rows int) fixtures.FX {
	p := fixtures.CurrencyPair(name)
	p.Session, p.Rows = book.Window{Start: 5*time.Hour + 58*time.Minute, End: 6*time.Hour + 40*time.Minute}, rows
	return p
}

// generate returns some days from monday on, with the pairs in blocks.
func generate(t testing.TB, days int, pairs ...fixtures.FX) (depth, trades string) {
	depthHeader, tradesHeader := pairs[0].Headers()
	d, s := bytes.NewBufferString(depthHeader), bytes.NewBufferString(tradesHeader)
	for _, p := range pairs {
		for day := range book.Date(days) {
			must(t, p.WriteDay(monday+day, d, s))
		}
	}
	return d.String(), s.String()
}

func options(settings Settings, pairs ...string) FindOptions {
	o := FindOptions{Workers: 3}
	for _, pair := range pairs {
		o.Pairs = append(o.Pairs, Request{Pair: pair, Settings: settings})
	}
	return o
}

func measureDir(t testing.TB, dir string, o FindOptions) ([]*book.Day, error) {
	days, err := Find(t.Context(), []string{dir}, o)
	if err != nil {
		return nil, err
	}
	return Measure(t.Context(), days, o.Pairs[0].Settings)
}

func mustMeasure(t testing.TB, f files, o FindOptions) []*book.Day {
	t.Helper()
	records, err := measureDir(t, f.write(t), o)
	must(t, err)
	return records
}

func sameRecords(t testing.TB, got, want []*book.Day) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%d records, want %d", len(got), len(want))
	}
	for n := range got {
		if !reflect.DeepEqual(got[n], want[n]) {
			t.Fatalf("%s %s differs; its quality is\n%+v, want\n%+v", want[n].Symbol, want[n].Date, got[n].Quality, want[n].Quality)
		}
	}
}

// takeFinding removes a finding that the day must have, and returns its message.
func takeFinding(t testing.TB, day *book.Day, code finding.Code) string {
	t.Helper()
	n := slices.IndexFunc(day.Findings, func(f finding.Finding) bool { return f.Code == code })
	if n < 0 {
		t.Fatalf("no %s among %v", code, day.Findings)
	}
	message := day.Findings[n].Message
	day.Findings = slices.Concat(day.Findings[:n], day.Findings[n+1:])
	return message
}

func wantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("got the error %v, want one with %q", err, part)
		}
	}
}

// gzipped makes a member of each text.
func gzipped(members ...string) string {
	var out bytes.Buffer
	for _, member := range members {
		w, _ := gzip.NewWriterLevel(&out, gzip.BestSpeed)
		w.Write([]byte(member))
		w.Close()
	}
	return out.String()
}

// lines returns the header and the rows, each with its ending.
func lines(csv string) (header string, rows []string) {
	all := strings.SplitAfter(csv, "\n")
	return all[0], all[1 : len(all)-1]
}

// edit rewrites each row's cells, the header's being row 0. Generated cells hold no commas.
func edit(csv, delimiter string, change func(row int, cells []string) []string) string {
	var out strings.Builder
	for row, line := range strings.Split(strings.TrimSuffix(csv, "\n"), "\n") {
		out.WriteString(strings.Join(change(row, strings.Split(line, ",")), delimiter) + "\n")
	}
	return out.String()
}
