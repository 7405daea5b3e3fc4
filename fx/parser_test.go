package fx

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/feed/levels"
	"passiveimpact/internal/input/text"
)

func withSlack(s string) []byte {
	return append([]byte(s), strings.Repeat("1,;", text.Slack)...)[: len(s) : len(s)+text.Slack]
}

func parserOf(t testing.TB, csv string, wanted bool) (*parser, []byte) {
	line, rows, _ := strings.Cut(csv, "\n")
	l, err := newLayout(header{Line: line, Format: text.Detect([]byte(line))})
	must(t, err)
	return newParser(l, func(ricDay) bool { return wanted }), withSlack(rows)
}

func TestRowsAllocateNothing(t *testing.T) {
	depth, trades := generate(t, 1, shortPair("GBPUSD", 2000), shortPair("USDMXN", 2000))
	for _, csv := range []string{depth, trades} {
		p, chunk := parserOf(t, csv, true)
		if allocations := testing.AllocsPerRun(3, func() { p.parse(chunk) }); allocations > 0 || len(p.days[1].timesNs)+len(p.days[1].trades) < 100 {
			t.Errorf("%g allocations for %d rows", allocations, p.lines)
		}
	}
}

func TestStamps(t *testing.T) {
	const iso, v1, local = "RIC,Date-Time,GMT Offset,Price\nX,", "RIC,Date[G],Time[G],GMT Offset,Price\nX,", "RIC,Date[L],Time[L],GMT Offset,Price\nX,"
	for row, want := range map[string]string{
		iso + "2026-01-05T07:00:00.123456789Z,+8":    "2026-01-05T07:00:00.123456789Z",
		iso + "2026-01-05T07:00:00.1234567899Z,":     "2026-01-05T07:00:00.123456789Z",
		iso + "2026-01-05T00:30:00+01,+1":            "2026-01-04T23:30:00Z",
		iso + "2026-01-05T07:00:00.5+0530,":          "2026-01-05T01:30:00.5Z",
		iso + "2026-01-05 21:00:00-03:30,":           "2026-01-06T00:30:00Z",
		iso + "2026-01-05 07:00:00.123456 UTC,-6":    "2026-01-05T07:00:00.123456Z",
		iso + "2026-01-05 7:00:00,+0":                "2026-01-05T07:00:00Z",
		v1 + "11-FEB-2016,00:00:01.108673,-6":        "2016-02-11T00:00:01.108673Z",
		v1 + "1-Feb-16,00:00:01,-6":                  "2016-02-01T00:00:01Z",
		v1 + "20150102,10:00:00,-6":                  "2015-01-02T10:00:00Z",
		v1 + "2015-01-02 00:00:00,10:00:00,-6":       "2015-01-02T10:00:00Z",
		local + "20150102,20:00:00,-6":               "2015-01-03T02:00:00Z",
		local + "20150102,05:00:00,+5.75":            "2015-01-01T23:15:00Z",
		local + "20150102,05:00:00,":                 "GMT Offset",
		iso + "2026-01-05 07:00:00,+1":               "could be UTC or local",
		iso + "2026-01-05 07:00:00 PM,":              "unknown zone",
		iso + "2026-02-30T07:00:00Z,":                "cannot be read",
		iso + "2026-01-05T24:00:00Z,":                "not HH:MM:SS",
		v1 + "02/11/2016,00:00:01,-6":                "which is the day",
		v1 + "11-FEB-2016,00:01.1,-6":                "spreadsheet",
		v1 + "2016-02-11T23:00:00Z,00:00:01.1086,-6": "cannot be read",
	} {
		p, line := parserOf(t, row+",1", false)
		_, ns, err := p.keys.generalKey(line)
		if got := time.Unix(0, ns).UTC().Format(time.RFC3339Nano); err == nil && got != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %s, %v; want %s", row, got, err, want)
		}
	}
}

func TestAggressorFlags(t *testing.T) {
	for qualifiers, want := range map[string]levels.Aggressor{
		`"BID  "[AGGRS_SID1]`:                    levels.Buyer,
		`v[ACT_TP_1];"ASK  "[AGGRS_SID1];x[IRG]`: levels.Seller,
		`ask[aggrs_sid1]`:                        levels.Seller,
		`^[ACT_TP_1]`:                            levels.Unflagged,
		`BID[OTHER]; [AGGRS_SID1]`:               levels.Unflagged,
		`NOBID[AGGRS_SID1]`:                      levels.Unflagged,
	} {
		if got := qualifiedAggressor([]byte(qualifiers)); got != want {
			t.Errorf("%s gives %d, want %d", qualifiers, got, want)
		}
	}
}

var fuzzHeaders = []string{
	"#RIC,Domain,Date-Time,GMT Offset,L1-BidPrice,L1-BidSize,L1-BuyNo,L1-AskPrice,L1-AskSize",
	"#RIC;Date[L];Time[L];GMT Offset;L1-BidPrice;L1-BidSize;L1-AskPrice;L1-AskSize",
	"L1-AskSize\tTime[G]\tL1-BidPrice\tRIC\tDate[G]\tL1-BidSize\tL1-AskPrice",
}

// FuzzQuickPaths requires that whatever the quick paths accept, the general ones read the same.
func FuzzQuickPaths(f *testing.F) {
	f.Add(uint8(0), "A=,x,2026-01-05T07:00:00.1Z,0,1.25,5,1,1.2501,\nB,x,2026-01-05T07:00:01+01,0,1.25,5e1,1, 1.2501 ,NaN\r\nA=,x,2026-01-05T07:10:00Z,0,1.250000001,5,1,1.2501,7\n")
	f.Add(uint8(1), "A;20150102;05:00:00,5;+5,5;1,5;2;1,75;3\nA;20150102;05:40:00.25;+5,5;1,5;2;1,75;3\n\"A\";20150102;\"05:41:00\";+5,5;1,5;2;1,75;3\n")
	f.Add(uint8(2), "1\t07:00:00\t12345.678\tA\t5-JAN-2026\t2\t\n1\t07:00:01\t12345.678\tA\t5-JAN-2026\t2\t9\n")
	for decimals := range 11 {
		f.Add(uint8(0), strings.Repeat("A=,x,2026-01-05T07:59:48."+"7654321987"[:decimals]+"Z,0,1.25,5,1,1.2501,7\n", 3))
	}
	f.Fuzz(func(t *testing.T, form uint8, rows string) {
		p, chunk := parserOf(t, fuzzHeaders[int(form)%len(fuzzHeaders)]+"\n"+rows+"\n", true)
		defer p.release()
		quick, general := make([]book.Level, 2), make([]book.Level, 2)
		for rest := chunk; len(rest) > 0; {
			var line []byte
			line, rest = text.CutLine(rest)
			in, ns, err := p.keys.key(line)
			if err == nil {
				var run [1]stampedRow
				if in.follow(chunk, len(chunk)-len(rest), run[:]) == 1 {
					next, _ := text.CutLine(rest)
					if _, wantNs, err := p.keys.generalKey(next); err != nil || wantNs != run[0].timeNs {
						t.Fatalf("%q follows %q at %d, want %d, %v", next, line, run[0].timeNs, wantNs, err)
					}
				}
			}
			generalIn, generalNs, generalErr := p.keys.generalKey(line)
			if (err == nil) != (generalErr == nil) || err == nil && (in != generalIn || ns != generalNs) {
				t.Fatalf("%q: the key is %d, %v; want %d, %v", line, ns, err, generalNs, generalErr)
			}
			if !bytes.Contains(line, []byte{'"'}) && p.rows.quickLevels(line, quick) {
				must(t, p.rows.split(line))
				if err := p.rows.readLevels(&p.rows, general); err != nil || !slices.Equal(quick, general) {
					t.Fatalf("%q: the levels are %v, want %v, %v", line, quick, general, err)
				}
				r := &p.rows
				for n := range 2 * len(quick) {
					if r.memo.recall(line, r.starts, r.levelColumns, quick, n) != r.memo.recallPortably(line, r.starts, r.levelColumns, general, n) || !slices.Equal(quick, general) {
						t.Fatalf("%q: from cell %d, the memo gives %v and its portable path %v", line, n, quick, general)
					}
				}
			}
		}
		p.parse(chunk)
	})
}

func FuzzFindCells(f *testing.F) {
	for _, seed := range []string{"", ",", "a,b", strings.Repeat(",", 200), strings.Repeat("1.25,7,", 40), strings.Repeat("\xac-", 32) + ","} {
		f.Add(seed, uint8(strings.Count(seed, ",")))
		f.Add(seed, uint8(3))
	}
	f.Fuzz(func(t *testing.T, line string, commas uint8) {
		count, want := int(commas)+1, []int32{0}
		for cell := range strings.SplitSeq(line, ",") {
			want = append(want, want[len(want)-1]+int32(len(cell))+1)
		}
		for _, find := range []func([]byte, byte, []int32, int) bool{findCells, findCellsPortably} {
			room := make([]int32, count+spareStarts+64)
			ok := find(withSlack(line), ',', room[:count+spareStarts], count)
			if ok != (len(want) == count+1) || ok && !slices.Equal(room[:count+1], want) || slices.Max(room[count+spareStarts:]) != 0 {
				t.Fatalf("%q in %d cells gives %t, %v; want %v", line, count, ok, room, want)
			}
		}
	})
}

// FuzzFiles requires that any content ends in records or in an error, and the same whether or not it is compressed.
func FuzzFiles(f *testing.F) {
	pair := shortPair("EURNOK", 12)
	pair.Betas, pair.Lambda = pair.Betas[:2], 0.003
	depth, trades := generate(f, 1, pair)
	f.Add(depth, trades)
	f.Add(strings.ReplaceAll(depth, "\n", "\r\n"), parquetOf(f, trades, true))
	f.Fuzz(func(t *testing.T, depth, trades string) {
		o := options(DefaultSettings(), "EURNOK")
		plain, err := measureDir(t, files{"depth": depth, "trades": trades}.write(t), o)
		packed, packedErr := measureDir(t, files{"depth": gzipped(depth), "trades": gzipped(trades)}.write(t), o)
		if err == nil && packedErr == nil {
			sameRecords(t, packed, plain)
		} else if (err == nil || packedErr == nil) && !strings.HasPrefix(depth, "\x1f") && !strings.HasPrefix(trades, "\x1f") {
			t.Fatalf("plain: %v; compressed: %v", err, packedErr)
		}
	})
}
