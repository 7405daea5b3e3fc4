package table

import (
	"encoding/csv"
	"flag"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func init() { flag.Set("rapid.seed", "1") }

func render(t rapid.TB, format Format, tables ...Table) string {
	var b strings.Builder
	if err := Write(&b, format, tables...); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestEveryFormat(t *testing.T) {
	example := Table{
		Title:   "Decay",
		Columns: []Column{{Name: "symbol"}, {Name: "ell", Heading: "ℓ", Unit: "1/tick", Interval: true}},
		Rows: [][]Cell{
			{Text("A_B"), Number(-0.0123456).Within(-0.02, 0.00001)},
			{Text("株式"), Optional(nil).Or("none")},
		},
		Notes: []string{"Use --ridge."},
	}
	for format, want := range map[Format]string{
		Terminal: `Decay

symbol             ℓ
              1/tick
----------  --------
A_B         -0.01235
  95% low   -0.02000
  95% high  1.000e-5
株式            none

Use --ridge.
`,
		CSV: "symbol,ell,ell_low,ell_high\nA_B,-0.0123456,-0.02,0.00001\n株式,,,\n",
		Markdown: `**Decay**

| symbol |                    ℓ (1/tick) |
| ------ | ----------------------------: |
| A\_B   | -0.01235 (-0.02000, 1.000e-5) |
| 株式   |                          none |

Use --ridge.
`,
		LaTeX: `\begin{table}[htb]
\centering\footnotesize\setlength{\tabcolsep}{4pt}
\caption{Decay}
\begin{tabular}{lr}
\hline
symbol & $\ell$ \\
 & 1/tick \\
\hline
A\_B & $-0.01235$ \\
\quad 95\% low & $-0.02000$ \\
\quad 95\% high & $1.000\times10^{-5}$ \\
(U+682A)(U+5F0F) & none \\
\hline
\end{tabular}
\par\smallskip Use -{}-ridge.
\end{table}
`,
	} {
		if got := render(t, format, example); got != want {
			t.Errorf("%s:\n%s\nwant:\n%s", format, got, want)
		}
	}
}

func TestNumbersForPeople(t *testing.T) {
	for want, cell := range map[string]Cell{
		"10.0": Number(9.996).Digits(3), "12346": Number(12345.6), "0.001000": Number(0.00099999), "1.50e12": Number(1.5e12).Digits(3),
		"0.00": Number(-0.001).Decimals(2), "0.3": Exact(0.1 + 0.2), "0.00005": Exact(5e-5), "0": Number(0), "-7": Int(-7),
		Missing: Number(math.Inf(1)),
	} {
		if got := cell.String(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestCSVKeepsEveryDigit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := rapid.Float64().Draw(t, "v")
		out := render(t, CSV, Table{Columns: []Column{{Name: "v"}}, Rows: [][]Cell{{Number(v)}}})
		if got, err := strconv.ParseFloat(strings.Fields(out)[1], 64); err != nil || got != v {
			t.Fatalf("%v was written as %q", v, out)
		}
	})
}

func awkwardText() *rapid.Generator[string] {
	return rapid.StringOf(rapid.RuneFrom([]rune("=+-@;,\"' \t\r\n\x1b\u202e\\{}$&#%_^~<>|[]*`a1é")))
}

func oneCell(text string) Table {
	return Table{Columns: []Column{{Name: "a"}, {Name: "b"}}, Rows: [][]Cell{{Text(text), Int(1)}}}
}

func TestCSVHoldsNoFormula(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		out := render(t, CSV, oneCell(awkwardText().Draw(t, "text")))
		records, err := csv.NewReader(strings.NewReader(out)).ReadAll()
		if err != nil || len(records) != 2 {
			t.Fatalf("%q: %v", out, err)
		}
		for cell := range strings.SplitSeq(records[1][0], ";") {
			if strings.IndexAny(strings.TrimLeft(cell, ` "`), "=+-@\t\r") == 0 {
				t.Fatalf("%q starts a formula", cell)
			}
		}
	})
}

func TestTextCannotAlterTheTable(t *testing.T) {
	escapes := regexp.MustCompile(`\\text[a-z]+\{\}|\{[^{}\\]*\}|\\.|&(lt|gt|amp);`)
	rapid.Check(t, func(t *rapid.T) {
		table := oneCell(awkwardText().Draw(t, "text"))
		for _, c := range []struct {
			format      Format
			row         int
			before, end string
			special     string
		}{
			{Terminal, 2, "", "1", "\x1b\u202e\r\t"},
			{Markdown, 2, "|", "|   1 |", "\\`*_[]|<>&~$"},
			{LaTeX, 6, "", `& $1$ \\`, `\{}$&#%_^~[*`},
		} {
			line := strings.Split(render(t, c.format, table), "\n")[c.row]
			cell, whole := strings.CutSuffix(strings.TrimPrefix(line, c.before), c.end)
			if !whole || strings.ContainsAny(escapes.ReplaceAllString(cell, ""), c.special) {
				t.Fatalf("%s: %q", c.format, line)
			}
		}
	})
}

func TestParseFormat(t *testing.T) {
	if format, err := ParseFormat("LaTeX"); format != LaTeX || err != nil {
		t.Errorf("got %q, %v", format, err)
	}
	if _, err := ParseFormat("xml"); err == nil || !strings.Contains(err.Error(), "markdown") {
		t.Errorf("the error should list the formats: %v", err)
	}
}
