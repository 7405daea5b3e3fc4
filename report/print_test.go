package report

import (
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/params"
)

func TestPrint(t *testing.T) {
	pair := madeUp("GBPUSD")
	pair.Market, pair.Generated, pair.EqualDecayRejected, pair.Bootstrap.Reason = book.FX, true, nil, "only 3 blocks"
	doc := documentOf(madeUp("AMZN"), pair)
	for _, c := range []struct {
		format Format
		by     By
		want   []string
	}{
		{FormatTable, ByNothing, []string{
			"LOBSTER, 2016-01-04 to 2016-12-30 symbol",
			"AMZN 252 12.4 1.92 63.3 0.490 0.480 -0.0123 0.304 0.478 rejected 95% low 0.450 0.400 -0.0200 95% high 0.530 0.510 -0.00500",
			"Tick History, 2016-01-04 to 2016-12-30 (generated data",
			"GBPUSD 252 12.4 1.92 63.3 0.490 0.00480 -0.0123 0.304 0.478 n/a",
			"GBPUSD: only 3 blocks.",
		}},
		{FormatTable, ByTimeOfDay, []string{"AMZN by time of day", "10:00-10:30 250 12.4 1.92 63.3 0.490 0.480 -0.0123 0.304 0.478 possible", "all 252"}},
		{FormatTable, ByMonth, []string{"2016-01 19 n/a n/a n/a 0.610 n/a"}},
		{FormatCSV, ByMonth, []string{"symbol,market,generated,period,days,spread,", "AMZN,lobster,false,2016-01,19,,,,0.61,"}},
		{FormatMarkdown, ByNothing, []string{"| 0.490 (0.450, 0.530) | 0.480 (0.400, 0.510) |"}},
		{FormatLaTeX, ByNothing, []string{`AMZN & $252$ & $12.4$`, `95\% high & & & & & $0.530$`}},
	} {
		var out strings.Builder
		if err := Print(&out, doc, c.format, c.by); err != nil {
			t.Fatal(err)
		}
		for _, want := range c.want {
			if !strings.Contains(strings.Join(strings.Fields(out.String()), " "), want) {
				t.Errorf("%s by %q lacks %q:\n%s", c.format, c.by, want, &out)
			}
		}
		for line := range strings.SplitSeq(out.String(), "\n") {
			if c.format == FormatTable && utf8.RuneCountInString(line) > 100 {
				t.Errorf("over 100 columns: %s", line)
			}
		}
	}
}

var futures = book.Traits{Vendor: "Toy Feed", Feed: book.LevelFeed, Clock: "Chicago time", SizeUnit: "contracts", UnitSize: 1, Multiplier: 50}

func printedWords(t *testing.T, doc *params.Document, format Format) string {
	t.Helper()
	var out strings.Builder
	if err := Print(&out, doc, format, ByNothing); err != nil {
		t.Fatal(err)
	}
	return strings.Join(strings.Fields(out.String()), " ")
}

func TestOneVendorsStocksAndFuturesHaveATableEach(t *testing.T) {
	stock := futures
	stock.SizeUnit, stock.UnitSize = "shares", 100
	var instruments []params.Instrument
	for symbol, traits := range map[string]book.Traits{"AAPL": stock, "ESH4": futures, "MSFT": stock} {
		in := madeUp(symbol)
		in.Market, in.Traits = "toy", traits
		instruments = append(instruments, in)
	}
	got := printedWords(t, documentOf(instruments...), FormatTable)
	want := regexp.MustCompile(`^Toy Feed, .*shares/s.* AAPL .* 0\.480 .* MSFT .* Toy Feed, .*ct/s.* ESH4 .* 0\.00480 .*ticks per contract\.`)
	if !want.MatchString(got) || strings.Contains(got, "LOBSTER") {
		t.Errorf("got %s", got)
	}
}

func TestManyInstrumentsTakeALineEachAndAreMarked(t *testing.T) {
	doc := copies(madeUp("S"), 20)
	doc.Instruments[3].Note(finding.New("a", finding.Caution, "a"), finding.New("b", finding.Serious, "b"))
	doc.Instruments[5].Note(finding.New("a", finding.Caution, "a"))
	got := printedWords(t, doc, FormatTable)
	for _, want := range []string{"rejected S003 !! 252", "rejected S004 252", "rejected S005 ! 252", "!! marks a serious", " ! marks a finding"} {
		if !strings.Contains(got, want) {
			t.Errorf("%q is not in %s", want, got)
		}
	}
	if got := printedWords(t, doc, FormatMarkdown); strings.Count(got, "(0.450, 0.530)") != 20 {
		t.Errorf("Markdown lost its intervals: %s", got)
	}
}
