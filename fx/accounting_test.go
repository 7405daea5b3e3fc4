package fx

import (
	"maps"
	"strings"
	"testing"

	"passiveimpact/internal/input/text"
)

// TestNoDayVanishes adds files to a sound Monday. Tuesday is 2026-01-06.
func TestNoDayVanishes(t *testing.T) {
	depth, trades := generate(t, 1, shortPair("GBPUSD", 100), shortPair("USDMXN", 100))
	depthHeader, rows := lines(depth)
	tradesHeader, _ := lines(trades)
	tuesday := strings.NewReplacer("01-05T", "01-06T").Replace
	const page = "<!DOCTYPE html>\n<html><body>503 Service Unavailable</body></html>\n"
	const noRows = "a header and no rows"
	for name, c := range map[string]struct {
		added files
		want  []string // in the error; none for a run that succeeds
	}{
		"empty":               {files{"2026-01-06_depth.csv": ""}, []string{"2026-01-06_depth.csv", "empty"}},
		"empty, with no date": {files{"0x07c1.csv": ""}, []string{"0x07c1.csv", "empty"}},
		"empty gzip":          {files{"20260106.csv.gz": gzipped("")}, []string{"20260106.csv.gz", "empty"}},
		"error page":          {files{"20260106.csv": page}, []string{"20260106.csv", "HTML"}},
		"error page as gzip":  {files{"20260106.csv.gz": page}, []string{"20260106.csv.gz", "HTML"}},
		"error as JSON":       {files{"20260106.csv": `{"error":{"message":"token expired"}}`}, []string{"20260106.csv"}},
		"header only":         {files{"GBPUSD_2026-01-06.csv": depthHeader}, []string{"GBPUSD_2026-01-06.csv", noRows, "--holidays"}},
		"header only, packed": {files{"t_20260106.csv.gz": gzipped(tradesHeader)}, []string{"GBPUSD 2026-01-06", noRows}},
		"header only, folder": {files{"2026/01/06/depth.csv": depthHeader}, []string{"GBPUSD 2026-01-06", noRows}},
		"header only, a span": {files{"2026-01-06_2026-01-07.csv": depthHeader}, []string{"GBPUSD 2026-01-06", noRows}},
		"Parquet of no rows":  {files{"2026-01-06.parquet": parquetOf(t, depthHeader, true)}, []string{noRows}},
		"half a day":          {files{"d": tuesday(depth), "t-2026-01-06.csv": tradesHeader}, []string{"t-2026-01-06.csv", noRows}},
		"a column is missing": {files{"d.csv": strings.Replace(tuesday(depth), "L4-AskSize", "x", 1)}, []string{"L4-AskSize"}},
		"unknown time column": {
			files{"d.csv": strings.Replace(tuesday(depth), "Date-Time", "TIMESTAMP_UTC", 1)},
			[]string{"d.csv:1", `"TIMESTAMP_UTC"`, "name it Date-Time"},
		},
		"trades with no RIC or time": {files{"t.csv": "ts,Price,Volume,Qualifiers\n"}, []string{"t.csv:1", "#RIC", "Date-Time"}},
		"55 title lines": {
			files{"d.csv": strings.Repeat("Extraction notes\n", 55) + tuesday(depth)},
			[]string{"d.csv:56", "55 lines", "limit is 50"},
		},
		"a line just too long": {
			files{"d.csv": strings.Replace(tuesday(depth), tuesday(rows[1]), strings.Repeat("1", text.MaxLineBytes+9)+"\n", 1)},
			[]string{"d.csv:3", "limit of 1 MiB"},
		},
		"a title too long": {
			files{"d.csv": strings.Repeat("x", text.MaxLineBytes+9) + "\n" + tuesday(depth)},
			[]string{"d.csv:1", "limit of 1 MiB"},
		},

		"header only on Sunday":       {added: files{"2026-01-04.csv": depthHeader}},
		"empty on Saturday":           {added: files{"2026-01-03.csv": ""}},
		"header only, a spare part":   {added: files{"2026-01-05_part2.csv": depthHeader}},
		"header only, another pair's": {added: files{"USDMXN_2026-01-06.csv": depthHeader, "MXN=D5 20260107.csv": tradesHeader}},
		"litter":                      {added: files{"README.txt": "notes\n", "_SUCCESS": "", "data.md5": "00ff  depth.csv\n"}},
	} {
		t.Run(name, func(t *testing.T) {
			f := files{"depth.csv": depth, "trades.csv": trades}
			maps.Copy(f, c.added)
			_, err := measureDir(t, f.write(t), options(DefaultSettings(), "GBPUSD"))
			if len(c.want) == 0 {
				must(t, err)
			}
			wantError(t, err, c.want...)
		})
	}
}

func TestAHeaderOnlyFileWithNoDateIsNamed(t *testing.T) {
	depth, trades := generate(t, 1, shortPair("GBPUSD", 100))
	header, _ := lines(depth)
	o := options(DefaultSettings(), "GBPUSD")
	var warning error
	o.WrongReport = func(err error) { warning = err }
	mustMeasure(t, files{"d": depth, "t": trades, "0x07c1.csv": header}, o)
	wantError(t, warning, "0x07c1.csv", "no rows")

	_, err := measureDir(t, files{"2026-01-06.csv": header}.write(t), o)
	wantError(t, err, "2026-01-06.csv", "no rows")
}
