package reproduction

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"passiveimpact/book"
	"passiveimpact/internal/render/page/pagetest"
	"passiveimpact/internal/store/atomicfile"
	"passiveimpact/params"
	"passiveimpact/simulate"
)

func TestVerdictsAndFigures(t *testing.T) {
	own := params.Instrument{Symbol: "gbpusd", Market: book.FX, Tick: 0.0001, Estimates: params.Estimates{K: new(0.8)}}
	r, err := Reproduce(t.Context(), simulate.Options{Paths: 40_000, Seed: 1}, params.New([]params.Instrument{own}, nil))
	if err != nil {
		t.Fatal(err)
	}
	for _, table := range r.Tables {
		for _, row := range table.Rows {
			want := Agrees
			switch {
			case table.Name == "nasdaq" || table.Name == "fx":
				want = ""
			case row.Case == "AMZN" || row.Case == "TSLA":
				want = NotComparable
			case table.Name == "eta" && (row.Case != "eta = 0.005" || row.Quantity != "shortfall"),
				table.Name == "rho" && row.Case != "rho = 0" && row.Quantity == "trading_time":
				want = Differs
			}
			if row.Verdict != want {
				t.Errorf("%s, %s: %q, want %q", row.Case, row.Quantity, row.Verdict, want)
			}
		}
	}
	pairs := r.Tables[len(r.Tables)-1]
	at := slices.IndexFunc(pairs.Rows, func(row Row) bool { return row.Case == "GBPUSD" && row.Quantity == "k" })
	if k := pairs.Rows[at]; *k.Ours.Mean != 0.8 || *k.Paper.Mean != 0.49 || !strings.Contains(pairs.Notes[1], "different units") {
		t.Errorf("got %+v, with the notes %q", k, pairs.Notes)
	}

	path := filepath.Join(t.TempDir(), "paper.html")
	if err := atomicfile.Write(path, r.Page().Write); err != nil {
		t.Fatal(err)
	}
	pagetest.Open(t, path).CheckCharts(12)
}

func TestLevelBetasAreThePublishedOnes(t *testing.T) {
	file, err := os.Open("../../../shared/reference/xu-table8.csv")
	if err != nil {
		t.Skip("there is no ../shared beside the checkout")
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for symbol, betas := range levelBetas {
		column := slices.Index(rows[0], symbol)
		for level, beta := range betas {
			if want, _ := strconv.ParseFloat(rows[level+1][column], 64); beta != want {
				t.Errorf("%s, level %d: %g, want %g", symbol, level+1, beta, want)
			}
		}
	}
}
