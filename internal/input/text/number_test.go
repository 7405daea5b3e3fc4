package text

import (
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

func TestWhole(t *testing.T) {
	commas, points, unknown := Format{';', ','}, Format{',', '.'}, Format{';', 0}
	for _, c := range []struct {
		format Format
		cell   string
		want   string // the value, or part of the error
	}{
		{points, "2239500", "2239500"},
		{points, "+2239500.0", "2239500"},
		{points, "2.2395e+06", "2239500"},
		{points, "2.239500000000000000e+06", "2239500"},
		{points, "2,239,500", "2239500"},
		{points, "\u22121", "-1"},
		{points, "0000000000000000000000007", "7"},
		{commas, "2,2395E+06", "2239500"},
		{commas, "1.000", "1000"},
		{commas, "1,000", "1"},
		{commas, "2\u00a0239\u00a0500,0", "2239500"},
		{unknown, "100,0", "100"},
		{Format{',', 0}, "1.000", "1"},
		{Format{',', 0}, "1,000", "thousands separator"},
		{unknown, "1.000", "thousands separator"},
		{unknown, "1,000", "thousands separator"},
		{commas, "100.0", "decimal mark of the file"},
		{points, "223.95", "not a whole number"},
		{points, "1.0000000000000000000001", "not a whole number"},
		{points, "1e19", "too large"},
		{points, "9223372036854775808", "too large"},
		{points, "1e999", "not a number"},
		{points, "22,39,500", "not a number"},
		{points, "NaN", "not a number"},
		{points, "0x10", "not a number"},
		{points, "1e", "not a number"},
		{points, "-", "not a number"},
		{points, "", "empty"},
	} {
		got, err := c.format.Whole([]byte(c.cell))
		if err == nil && strconv.FormatInt(got, 10) != c.want || err != nil && !strings.Contains(err.Error(), " "+c.want) {
			t.Errorf("%q in %q: got %d, error %v, want %s", c.cell, c.format, got, err, c.want)
		}
	}
}

func TestScaledIsExact(t *testing.T) {
	for cell, want := range map[string]int64{"1.2731": 1273100000, "34200.004241176999": 34200004241176, "-0.0000000019": -1} {
		n, _ := Format{',', '.'}.Number([]byte(cell))
		if got, exact, ok := n.Scaled(9); got != want || !ok || exact != (cell == "1.2731") {
			t.Errorf("%s: got %d, exact %v", cell, got, exact)
		}
	}
}

// FuzzNumber checks against exact rationals and strconv.
func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"2239500", "-2.2395e+06", "34200.004241176999", "1.234,5", ".5", "9223372036854775807"} {
		f.Add(seed)
	}
	plain := regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d\d?)?$`)
	f.Fuzz(func(t *testing.T, cell string) {
		Format{';', 0}.Float([]byte(cell))
		n, err := Format{',', '.'}.Number([]byte(cell))
		if !plain.MatchString(cell) {
			return
		}
		if err != nil {
			t.Fatal(err)
		}
		if want, _ := strconv.ParseFloat(cell, 64); !n.Cut && n.Float() != want {
			t.Errorf("Float is %g, want %g", n.Float(), want)
		}
		scaled, _ := new(big.Rat).SetString(cell)
		scaled.Mul(scaled, big.NewRat(1e9, 1))
		want := new(big.Int).Quo(scaled.Num(), scaled.Denom())
		got, exact, ok := n.Scaled(9)
		if want.CmpAbs(big.NewInt(1e18)) < 0 && (!ok || got != want.Int64() || exact != scaled.IsInt()) || ok && exact && big.NewInt(got).Cmp(want) != 0 {
			t.Errorf("Scaled gave %d, exact %v, ok %v, want %v", got, exact, ok, scaled)
		}
	})
}
