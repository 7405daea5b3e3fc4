package table

import (
	"math"
	"strings"
	"testing"
)

func TestCSVWriterWritesWhatATableDoes(t *testing.T) {
	texts := []string{"", "a", "a", "=1+1", `say "no"`, "x,y", " lead", "", "two\nlines", "a;-b"}
	numbers := []float64{0, math.Copysign(0, -1), -3, 1e-7, 1 << 53, 1e21, 0.1, math.NaN(), math.Inf(1), 1 << 62}
	whole := Table{Columns: []Column{{Name: "text"}, {Name: "-number"}}}
	var got, want strings.Builder
	w := NewCSVWriter(&got, []string{"text", "-number"})
	for n, text := range texts {
		whole.Rows = append(whole.Rows, []Cell{Text(text), Number(numbers[n])})
		w.Text(text)
		w.Number(numbers[n])
		if err := w.Flush(); err != nil {
			t.Fatal(err)
		}
	}
	if err := Write(&want, CSV, whole); err != nil {
		t.Fatal(err)
	}
	if got.String() != want.String() {
		t.Errorf("got\n%s\nwant\n%s", &got, &want)
	}
}
