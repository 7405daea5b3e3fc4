package blotter

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// reportLine writes an execution report. The first value of a tag counts, so fields override the usual ones.
func reportLine(fields string) string {
	return "8=FIX.4.4|35=8|" + fields + "|49=BRK|55=ABC|54=2|52=20260130-15:00:00|10=000|"
}

func logOf(reports ...string) (lines []string) {
	for _, fields := range reports {
		lines = append(lines, reportLine(fields))
	}
	return lines
}

const (
	monday  = "|60=20260126-15:00:00"
	tuesday = "|60=20260127-15:00:00"
)

func TestReportsSettleAlikeInAnyOrder(t *testing.T) {
	for name, c := range map[string]struct {
		log    []string
		want   []string
		faults int
	}{
		"a chain of corrections that all bear the fill's time": {log: logOf(
			"11=A|17=1|150=F|32=100|31=10"+monday, "17=2|19=1|150=G|32=100|31=11"+monday, "17=3|19=2|150=G|32=100|31=12"+monday,
			"17=4|19=3|150=G|32=100|31=13"+monday, "17=5|19=4|150=G|32=90|31=14"+monday, "17=3|43=Y|19=2|150=G|32=100|31=12"+monday,
		), want: []string{"sell 90 14"}},
		"two corrections of one fill": {log: logOf(
			"17=1|150=F|32=100|31=10"+monday,
			"17=2|19=1|150=G|32=100|31=11|52=20260126-16:00:00"+monday, "17=3|19=1|150=G|32=100|31=12|52=20260126-17:00:00"+monday,
		), want: []string{"sell 100 12"}},
		"a bust of a correction, in 4.2": {log: logOf(
			"17=1|20=0|150=1|32=100|31=10", "17=2|20=2|19=1|150=1|32=100|31=11", "17=3|20=1|19=2|150=4", "17=4|20=0|150=2|32=5|31=9",
			"17=0|20=3|150=2|32=5|31=9",
		), want: []string{"sell 5 9"}},
		"a correction that keeps its fill's id": {log: logOf(
			"17=1|20=0|150=2|32=100|31=10", "17=1|20=2|19=1|150=2|32=100|31=11",
		), want: []string{"sell 100 11"}},
		"ids that start again each day, and a bust the morning after": {log: logOf(
			"11=A|17=1|150=F|32=100|31=10"+monday, "11=B|17=1|150=F|32=200|31=10"+tuesday, "17=2|19=1|150=H|60=20260127-14:00:00",
		), want: []string{"sell 200 10"}},
		"the same fill on two days": {log: logOf(
			"11=A|17=1|150=F|32=100|31=10"+monday, "11=A|17=1|43=Y|150=F|32=100|31=10"+tuesday,
		), want: []string{"sell 100 10", "sell 100 10"}},
		"a report that is resent after midnight": {log: logOf(
			"17=1|150=F|32=100|31=10|52=20260126-23:59:00", "17=1|43=Y|150=F|32=100|31=10|52=20260127-00:01:00",
		), want: []string{"sell 100 10"}},
		"a report that the desk passes on": {log: logOf(
			"17=1|150=F|32=100|31=10"+monday, "17=1|49=DESK|150=F|32=100|31=10"+monday,
		), want: []string{"sell 100 10"}},
		"two brokers with one id": {log: logOf(
			"17=1|150=F|32=100|31=10", "17=1|49=OTHER|150=F|32=200|31=10", "17=2|49=OTHER|19=1|150=H",
		), want: []string{"sell 100 10"}},
		"both sides of one trade": {log: logOf(
			"17=1|150=F|32=100|31=10", "17=1|54=1|150=F|32=100|31=10",
		), want: []string{"buy 100 10", "sell 100 10"}},
		"one id with two sizes": {log: logOf(
			"17=1|150=F|32=100|31=10"+monday, "17=1|150=F|32=200|31=10|60=20260126-15:00:01",
		), want: []string{"sell 100 10"}, faults: 1},
		"busts of no known fill": {log: logOf(
			"150=F|32=100|31=10", "17=2|150=H", "17=3|19=9|150=H", "17=4|19=5|150=G|32=1|31=1", "17=5|19=4|150=G|32=1|31=1",
		), want: []string{"sell 100 10"}, faults: 4},
		"reports that say too little": {log: logOf(
			"17=1|150=F|32=100|31=10", "17=2|20=0|39=2|32=100|31=10", "17=3|54=B|150=F|32=100|31=10", "17=4|150=F|31=10",
		), want: []string{"sell 100 10"}, faults: 3},
	} {
		random := rand.New(rand.NewPCG(1, 1))
		for range 20 {
			b, err := read(t, "session.log", strings.Join(c.log, "\n"))
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			got := slices.Sorted(slices.Values(fillsOf(b)))
			if !slices.Equal(got, c.want) || len(b.Faults) != c.faults || accounted(b) != len(c.log) {
				t.Fatalf("%s: %v, with the faults %v and %v passed over, from\n%s", name, got, b.Faults, b.Passed, strings.Join(c.log, "\n"))
			}
			random.Shuffle(len(c.log), func(i, j int) { c.log[i], c.log[j] = c.log[j], c.log[i] })
		}
	}
}

func TestAResentReportThatComesFirstTakesItsOriginalsTime(t *testing.T) {
	b, err := read(t, "session.log", strings.Join(logOf(
		"17=1|43=Y|150=F|32=1|31=10|52=20260130-15:30:00", "17=1|150=F|32=1|31=10|52=20260130-15:00:00"), "\n"))
	if err != nil || len(b.Rows) != 1 || b.Rows[0].Line != 2 {
		t.Errorf("got %+v, %v", b, err)
	}
}

func TestAnOrderKeepsItsFirstIDUntilThatIsUsedAgain(t *testing.T) {
	b, err := read(t, "session.log", strings.Join(logOf(
		"11=3|17=d|150=F|32=5|31=10"+monday, "11=3|41=2|17=c|150=5|44=10|151=5"+monday, "11=2|41=1|17=b|150=5|44=11|151=5"+monday,
		"11=1|17=a|150=0|44=12|151=5"+monday,
		"11=2|17=e|150=0|44=12|151=5"+tuesday, "11=9|41=2|17=f|150=4"+tuesday,
	), "\n"))
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, row := range b.Rows {
		got = append(got, row.Order)
	}
	if diff := cmp.Diff([]string{"1", "1", "1", "1", "2", "2"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestLinesAsLoggersWriteThem(t *testing.T) {
	const body = "35=8|17=1|150=F|55=ABC|54=2|52=20260130-15:00:00|31=10|32=100|"
	unsummed := fmt.Sprintf("8=FIX.4.2|9=%d|%s", len(body), body)
	whole := unsummed + "10=123|"
	other := reportLine("17=2|150=F|32=7|31=9")
	for name, c := range map[string]struct {
		log    string
		fills  int
		faults int
	}{
		"a logger's own bars":    {"09:00|INFO|in|" + strings.ReplaceAll(whole, "|", "\x01"), 1, 0},
		"carets":                 {strings.ReplaceAll(whole, "|", "^A"), 1, 0},
		"within JSON":            {`{"msg":"` + strings.ReplaceAll(whole, "|", `\u0001`) + `"}`, 1, 0},
		"two on a line":          {whole + other, 2, 0},
		"no checksum":            {unsummed, 1, 0},
		"text that says FIX":     {reportLine("17=1|58=FIX session restored|150=F|32=1|31=1"), 1, 0},
		"cut in its last number": {strings.TrimSuffix(unsummed, "0|") + "\n" + other, 1, 1},
		"cut, and written over":  {strings.TrimSuffix(unsummed, "0|") + other, 1, 1},
		"cut, and then a logon":  {"8=FIX.4.2|9=99|35=8|55=8=FIX.4.2|9=5|35=A|554=hunter2|10=000|\n" + other, 1, 1},
		"without its start":      {body + "554=hunter2|\n" + other, 1, 1},
	} {
		b, err := read(t, "session.log", c.log)
		if err != nil || len(b.Rows) != c.fills || len(b.Faults) != c.faults || strings.Contains(fmt.Sprint(b.Faults), "hunter2") {
			t.Errorf("%s: %v, %+v", name, err, b)
		}
	}
}

// FuzzFIXLine plants a password wherever the fuzzer has a question mark.
func FuzzFIXLine(f *testing.F) {
	f.Add("8=FIX.4.4|9=5|35=A|554=?|10=000|")
	f.Add(reportLine("11=B|41=A|17=2|19=1|150=G|32=?|31=10"))
	f.Add(reportLine("17=1|20=1|19=1|54=?|60=?"))
	f.Fuzz(func(t *testing.T, line string) {
		b := newBlotter(Options{})
		b.Files = []string{"session.log"}
		r := &logReader{Blotter: b}
		r.readLine([]byte(reportLine("11=A|17=1|150=F|32=100|31=10")), b.here(1))
		r.readLine([]byte(strings.ReplaceAll(line, "?", "hunter2")), b.here(2))
		b.settle()
		if strings.Contains(fmt.Sprint(b.Faults), "hunter2") {
			t.Errorf("a fault quotes the line: %v", b.Faults)
		}
		if accounted(b) == 0 {
			t.Error("the first line has vanished")
		}
		for _, row := range b.Rows {
			if row.Kind == dropped || row.check() != nil {
				t.Errorf("it keeps %+v", row)
			}
		}
	})
}
