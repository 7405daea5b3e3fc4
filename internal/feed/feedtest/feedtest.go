// Package feedtest helps to test the vendors of orders: it keeps what they deliver in a form that is easy to compare.
package feedtest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/measure"
)

// Row is a row of a batch, with the book that it leaves.
type Row struct {
	TimeNs          int64
	Kind            event.Kind
	Side            book.Side
	ID, Price, Size int64 // the price is in the header's steps
	Line            int64
	Book            event.Sides
}

// Log is a sink that keeps all it is given.
type Log struct {
	Header event.Header
	Rows   []Row
	Notes  event.Notes
	Fault  error // what spoilt the day, in place of all the rest

	sides event.Sides
}

// Open is the Open of a job whose sinks are Logs.
func Open(header event.Header) (event.Sink, error) {
	return &Log{Header: header, sides: event.EmptySides(header.Depth)}, nil
}

// Add implements event.Sink.
func (l *Log) Add(b *event.Batch) error {
	for n, timeNs := range b.TimeNs {
		if len(l.Rows) > 0 && timeNs < l.Rows[len(l.Rows)-1].TimeNs {
			panic("time runs backwards")
		}
		l.sides.Apply(b, n)
		l.Rows = append(l.Rows, Row{
			TimeNs: timeNs, Kind: b.Kind[n], Side: b.Side[n], ID: b.OrderID[n], Price: b.Price[n], Size: b.Size[n],
			Line: b.Line[n], Book: event.Sides{slices.Clone(l.sides[book.Buy]), slices.Clone(l.sides[book.Sell])},
		})
	}
	return nil
}

// Finish implements event.Sink.
func (l *Log) Finish(notes event.Notes) error {
	l.Notes = notes
	return nil
}

// Text writes the rows in short, such as "submit 7 buy 100@10.01; hidden 5@10.005; halt".
func (l *Log) Text() string {
	if l.Fault != nil {
		return "fault: " + l.Fault.Error()
	}
	kinds := strings.Fields("book submit reduce delete execute hidden cross halt resume close trade badbook roll")
	var rows []string
	for _, r := range l.Rows {
		text := kinds[r.Kind]
		if event.Submit <= r.Kind && r.Kind <= event.Execute {
			text += fmt.Sprintf(" %d %s", r.ID, r.Side)
		}
		if r.Size != 0 {
			text += fmt.Sprintf(" %d@%.9g", r.Size, float64(r.Price)/float64(l.Header.StepsPerTick)*l.Header.Tick)
		}
		rows = append(rows, text)
	}
	return strings.Join(rows, "; ")
}

// WholeDay returns the settings that count every row, and leave the tick to the vendor.
func WholeDay() event.Settings {
	return event.Settings{Window: book.Window{End: 24 * time.Hour}, Depth: 10, MaxGap: 24 * time.Hour}
}

// Find lists the days in a file or folder.
func Find(t testing.TB, vendor event.Vendor, path string, settings event.Settings, symbols ...string) *event.Catalog {
	t.Helper()
	catalog, err := vendor.Find(t.Context(), event.Query{
		Paths: []string{path}, Symbols: symbols, SkipUnread: true,
		Settings: func(string) event.Settings { return settings },
	})
	if err != nil {
		t.Fatal(err)
	}
	return catalog
}

// Read returns the logs of some of a catalog's days, or with no indexes, of all.
func Read(t testing.TB, catalog *event.Catalog, settings event.Settings, indexes ...int) []*Log {
	t.Helper()
	if indexes == nil {
		indexes = all(catalog)
	}
	logs := make([]*Log, len(indexes))
	err := catalog.Read(t.Context(), indexes, event.Job{
		Workers: 3, Open: Open, Settings: func(string) event.Settings { return settings },
		Done: func(position int, sink event.Sink, fault error) error {
			if logs[position] != nil {
				return fmt.Errorf("day %d is done twice", position)
			}
			logs[position] = &Log{Fault: fault}
			if fault == nil {
				logs[position] = sink.(*Log)
			}
			return nil
		},
	})
	if err != nil || slices.Contains(logs, nil) {
		t.Fatalf("not every day was done: %v", err)
	}
	return logs
}

// Measure measures the whole of each of a catalog's days, and checks what must hold of any record.
func Measure(t testing.TB, catalog *event.Catalog) {
	t.Helper()
	settings := measure.Settings{MaxGap: time.Hour, QuoteSize: 1, ReachTicks: 50}
	settings.Settings = book.Settings{Window: WholeDay().Window, Bucket: time.Hour, Levels: 10}
	settings.Probes.Requote = time.Hour
	check := func(_ int, day *book.Day, fault error) error {
		if fault != nil {
			return nil
		}
		for _, block := range day.Blocks {
			if slices.ContainsFunc(block.Bins, func(bin book.Bin) bool { return bin.ExposureSeconds < 0 }) {
				return fmt.Errorf("an exposure is negative: %+v", block.Bins)
			}
		}
		return nil
	}
	settingsOf := func(string) measure.Settings { return settings }
	err := measure.Days(t.Context(), catalog, all(catalog), settingsOf, book.Job{Emit: check})
	if err != nil {
		t.Fatal(err)
	}
}

func all(catalog *event.Catalog) (indexes []int) {
	for index := range catalog.Days {
		indexes = append(indexes, index)
	}
	return indexes
}

// Only returns the log of the one day that a file or folder holds.
func Only(t testing.TB, vendor event.Vendor, path string, settings event.Settings) *Log {
	t.Helper()
	catalog := Find(t, vendor, path, settings)
	if len(catalog.Days) != 1 {
		t.Fatalf("%s has the days %q; unread: %q; ignored: %q", path, Names(catalog), catalog.Unread, catalog.Ignored)
	}
	return Read(t, catalog, settings)[0]
}

// Names lists a catalog's days, such as "AAPL 2024-01-08, AAPL 2024-01-09".
func Names(catalog *event.Catalog) string {
	var names []string
	for _, day := range catalog.Days {
		names = append(names, day.Symbol+" "+day.Date.String())
	}
	return strings.Join(names, ", ")
}

// Save writes a file into a folder, and returns its path.
func Save(t testing.TB, dir, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(dir, name)
	err := os.WriteFile(path, content, 0o644)
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// RealData returns the path of real market data in ../shared beside the checkout, or else skips the test.
func RealData(t testing.TB, name string) string {
	t.Helper()
	goMod, err := exec.Command("go", "env", "GOMOD").Output()
	if err != nil {
		t.Fatal(err)
	}
	checkout := filepath.Dir(string(goMod))
	path := filepath.Join(checkout, "../shared/data", name)
	_, err = os.Stat(path)
	if err != nil {
		t.Skip("there is no ../shared beside the checkout")
	}
	return path
}
