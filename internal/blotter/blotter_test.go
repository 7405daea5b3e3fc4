package blotter

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func read(t testing.TB, name, content string) (*Blotter, error) {
	path := filepath.Join(t.TempDir(), name)
	os.WriteFile(path, []byte(content), 0o666)
	return Read([]string{path}, Options{})
}

func fillsOf(b *Blotter) (fills []string) {
	for _, row := range b.Rows {
		if row.Kind == Fill {
			fills = append(fills, fmt.Sprint(row.Side, " ", row.Size, row.Price))
		}
	}
	return fills
}

func accounted(b *Blotter) int {
	lines := len(b.Rows) + len(b.Faults)
	for _, count := range b.Passed {
		lines += count
	}
	return lines
}

// fixLog has a fill that is resent first, one that is busted, a replace, a corrected fill and a status report.
func fixLog(version, fill, bust, correction, status string) string {
	var log strings.Builder
	fmt.Fprintf(&log, "09:00:00 out 8=FIX.%s|9=5|35=A|554=hunter2|10=000|\n", version)
	for n, fields := range []string{
		"11=A|17=1|150=0|38=500|44=10.01|151=500",
		"11=A|17=2|43=Y|" + fill + "|32=100|31=10.01",
		"11=A|17=2|" + fill + "|32=100|31=10.01",
		"11=A|17=3|" + fill + "|32=50|31=10.01",
		"11=A|17=4|19=3|" + bust,
		"11=B|41=A|17=5|150=5|38=500|44=10.00|151=400",
		"11=B|17=6|" + fill + "|32=400|31=10.00",
		"11=B|17=7|19=6|" + correction + "|32=300|31=10.02",
		"11=B|17=8|" + status + "|32=400|31=10.00",
		"11=B|17=9|" + fill + "|32=hunter2|31=10.00",
	} {
		fmt.Fprintf(&log, "in 8=FIX.%s|9=5|35=8|49=BRK|55=ABC|54=2|60=20260130-15:00:%02d.250|%s|10=000|\n", version, n, fields)
	}
	return log.String()
}

func TestFIXLogs(t *testing.T) {
	for _, log := range []string{
		fixLog("4.2", "20=0|150=1", "20=1|150=1", "20=2|150=2", "20=3|150=2"),
		fixLog("4.4", "150=F", "150=H", "150=G", "150=I"),
	} {
		for _, separator := range []string{"|", "\x01"} {
			b, err := read(t, "session.log", strings.ReplaceAll(log, "|", separator))
			if err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff([]string{"sell 100 10.01", "sell 300 10.02"}, fillsOf(b)); diff != "" {
				t.Error(diff)
			}
			if first, last := b.Rows[0], b.Rows[len(b.Rows)-1]; first.Order != last.Order {
				t.Errorf("a replace parts the order into %q and %q", first.Order, last.Order)
			}
			if len(b.Faults) != 1 || b.Faults[0].Line != 11 || strings.Contains(b.Faults[0].Reason, "hunter2") {
				t.Errorf("the faults are %v", b.Faults)
			}
			if accounted(b) != strings.Count(log, "\n") {
				t.Errorf("it accounts for %d lines: %d rows, and %v", accounted(b), len(b.Rows), b.Passed)
			}
		}
	}
}

// timed puts a time for each @.
func timed(content string) string { return strings.ReplaceAll(content, "@", at) }

func FuzzRead(f *testing.F) {
	f.Add(fixLog("4.4", "150=F", "150=H", "150=G", "150=I"))
	f.Add("time,symbol,side,price,size,event,order,fee\n2026-01-30 10:00:00,ABC,buy,10,1,fill,7,0.1\n")
	f.Fuzz(func(t *testing.T, content string) {
		b, err := read(t, "fills.csv", content)
		if err != nil {
			return
		}
		for _, row := range b.Rows {
			if row.Kind == Fill && (!(row.Size > 0) || row.Price != row.Price) {
				t.Errorf("it takes a fill of %g at %g", row.Size, row.Price)
			}
		}
	})
}
