package report

import (
	"strings"
	"testing"
	"unicode/utf8"

	"passiveimpact/book"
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
			"FX, 2016-01-04 to 2016-12-30 (generated data",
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
