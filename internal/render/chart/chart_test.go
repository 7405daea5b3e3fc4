package chart

import (
	"bytes"
	"encoding/xml"
	"flag"
	"image/png"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func init() { flag.Set("rapid.seed", "1") }

// drawing is what an SVG holds.
type drawing struct {
	Texts []struct {
		Text string  `xml:",chardata"`
		Y    float64 `xml:"y,attr"`
	} `xml:"text"`
	Paths []struct {
		Class string `xml:"class,attr"`
		D     string `xml:"d,attr"`
	} `xml:"path"`
}

func parse(t rapid.TB, svg string) (d drawing) {
	if err := xml.Unmarshal([]byte(svg), &d); err != nil {
		t.Fatalf("%v in %s", err, svg)
	}
	return d
}

func inline(t rapid.TB, c Chart) drawing {
	return parse(t, (&Figure{Columns: 2, Panels: []Chart{c}}).Inline()[0])
}

func (d drawing) path(class string) string {
	for _, p := range d.Paths {
		if p.Class == class {
			return p.D
		}
	}
	return ""
}

func numbers(path string) (values []float64) {
	for _, s := range regexp.MustCompile(`-?\d+`).FindAllString(path, -1) {
		v, _ := strconv.ParseFloat(s, 64)
		values = append(values, v)
	}
	return values
}

func TestPointsLieLevelWithTheirTicks(t *testing.T) {
	d := inline(t, Chart{Y: Axis{Scale: Log}, Series: []Series{{Ink: Blue, X: []float64{0.1, 0.2, 0.3}, Y: []float64{1000, 100, 10}}}})
	line := numbers(d.path("s4"))
	if len(line) != 6 || math.Abs(line[3]-line[5]) > 1 || line[3] <= 0 {
		t.Fatalf("an exponential should fall in equal steps on a logarithmic axis: %v", line)
	}
	heights := map[string]float64{}
	for _, text := range d.Texts {
		heights[text.Text] = text.Y
	}
	for label, y := range map[string]float64{"1000": line[1], "100": line[1] + line[3], "10": line[1] + line[3] + line[5]} {
		if below := (heights[label] - y) / svgUnits; below < 0 || below > tickSize/2 {
			t.Errorf("the baseline of label %s is %g below its point", label, below)
		}
	}
}

func TestMissingValuesLeaveGaps(t *testing.T) {
	nan := math.NaN()
	d := inline(t, Chart{Series: []Series{{Ink: Blue, X: []float64{0, 1, 2, 3, 4, 5, 6}, Y: []float64{1, 2, nan, 2, 1, nan, 3}}}})
	if runs, dots := strings.Count(d.path("s4"), "M"), strings.Count(d.path("f4"), "M"); runs != 2 || dots != 1 {
		t.Errorf("got %d lines and %d lone points, want 2 and 1", runs, dots)
	}
	empty := inline(t, Chart{Y: Axis{Scale: Log}, Empty: "nothing", Series: []Series{{X: []float64{1, 2}, Y: []float64{0, -1}}}})
	if len(empty.Texts) != 1 || empty.Texts[0].Text != "nothing" {
		t.Errorf("a chart without data shows %v", empty.Texts)
	}
}

func TestAnyDataStaysInsideTheChart(t *testing.T) {
	odd := rapid.SampledFrom([]float64{0, 1, 1 + 1e-15, 1 + 1e-8, -1, 5e-324, 1e-149, 1e149, 1e308, math.NaN(), math.Inf(1), math.Inf(-1)})
	values := rapid.SliceOfN(rapid.OneOf(odd, rapid.Float64Range(-3e4, 3e4)), 0, 4)
	axis := rapid.Custom(func(t *rapid.T) Axis { return Axis{Scale: Scale(rapid.IntRange(0, int(Clock)).Draw(t, "scale"))} })
	series := rapid.Custom(func(t *rapid.T) Series {
		return Series{Mark: Mark(rapid.IntRange(0, int(YSpan)).Draw(t, "mark")), Clipped: rapid.IntRange(0, 4).Draw(t, "clipped") == 4,
			X: values.Draw(t, "x"), Y: values.Draw(t, "y"), Low: values.Draw(t, "low"), High: values.Draw(t, "high")}
	})
	rapid.Check(t, func(t *rapid.T) {
		d := inline(t, Chart{X: axis.Draw(t, "X"), Y: axis.Draw(t, "Y"), Series: rapid.SliceOfN(series, 1, 5).Draw(t, "series")})
		for _, p := range d.Paths {
			if slices.ContainsFunc(numbers(p.D), func(v float64) bool { return math.Abs(v) > 510*svgUnits }) {
				t.Fatalf("a path leaves the chart: %s", p.D)
			}
		}
		if len(d.Texts) > 40 {
			t.Fatalf("%d labels", len(d.Texts))
		}
	})
}

func TestTickLabels(t *testing.T) {
	const jan4 = 16804 // Monday 2016-01-04
	for _, c := range []struct {
		scale     Scale
		low, high float64
		want      string
	}{
		{Linear, -0.011, 0.021, "-0.01,0,0.01,0.02"},
		{Linear, 0, 4.2e-5, "0,1e-5,2e-5,3e-5,4e-5"},
		{Linear, 0, 65000, "0,20k,40k,60k"},
		{Linear, 99.985, 100.025, "99.99,100.00,100.01,100.02"},
		{Whole, 0, 2.1, "0,1,2"},
		{Log, 0.9, 60, "1,2,5,10,20,50"},
		{Log, 5e-5, 2, "1e-4,0.001,0.01,0.1,1"},
		{Clock, 9.9, 15.6, "10:00,11:00,12:00,13:00,14:00,15:00"},
		{Date, jan4 - 1, jan4 + 25, "4 Jan,11 Jan,18 Jan,25 Jan"},
		{Date, jan4 - 9, jan4 + 361, "2016,Apr,Jul,Oct"},
	} {
		var labels []string
		for _, tick := range (Axis{Scale: c.scale}).ticks(c.low, c.high, 6) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, ","); got != c.want {
			t.Errorf("%g to %g: got %s, want %s", c.low, c.high, got, c.want)
		}
	}
}

func TestFilesAreValidAndRepeatable(t *testing.T) {
	const heading = `λ ℓ </text><script>&"😀`
	f := Figure{Columns: 2, Panels: []Chart{{Title: "ξ", Y: Axis{Label: "√s"}, Series: []Series{
		{Label: "a", Mark: Dots, Ink: Red, X: []float64{1, 2}, Y: []float64{3, 4}},
		{Mark: Band, Ink: Blue, X: []float64{1, 2}, Low: []float64{2, 3}, High: []float64{4, 5}},
	}}, {}}}
	files := map[Format][]byte{}
	for _, format := range []Format{SVG, PNG, PDF, SVG, PNG, PDF} {
		var b bytes.Buffer
		if err := f.Write(&b, format, heading); err != nil {
			t.Fatal(err)
		}
		if first, ok := files[format]; ok && !bytes.Equal(first, b.Bytes()) {
			t.Errorf("%s differs from one run to the next", format)
		}
		files[format] = b.Bytes()
	}
	if got := parse(t, string(files[SVG])).Texts[0].Text; got != heading {
		t.Errorf("the heading reads %q", got)
	}
	if image, err := png.Decode(bytes.NewReader(files[PNG])); err != nil || image.Bounds().Dx() < 2000 {
		t.Errorf("the PNG is unreadable or too coarse for print: %v", err)
	}
	for _, want := range []string{"%PDF-", "/FontFile2", "/ToUnicode", "D:19700101"} {
		if !bytes.Contains(files[PDF], []byte(want)) {
			t.Errorf("the PDF lacks %s", want)
		}
	}
}

func BenchmarkYearOfDays(b *testing.B) {
	s := Series{Label: "day"}
	for i := range 252 {
		s.X, s.Y = append(s.X, float64(16804+i)), append(s.Y, math.Sin(float64(i)))
	}
	f := Figure{Columns: 3, Panels: []Chart{{Title: "Fill decay", X: Axis{Label: "date", Scale: Date}, Y: Axis{Label: "ℓ (1/tick)"}, Series: []Series{s}}}}
	for b.Loop() {
		io.WriteString(io.Discard, f.Inline()[0])
	}
}

func TestPointsAsideCannotSquashTheRest(t *testing.T) {
	used := Series{Mark: Dots, X: []float64{1, 2}, Y: []float64{4, 8}}
	aside := Series{Mark: Rings, Aside: true, X: []float64{3, 4, 5}, Y: []float64{11, 9000, 0.5}}
	for name, c := range map[string]struct {
		chart      Chart
		top        float64
		arrowheads int
	}{
		"linear":      {Chart{Series: []Series{aside, used}}, 11, 1},
		"logarithmic": {Chart{Y: Axis{Scale: Log}, Series: []Series{aside, used}}, 9000, 0},
		"alone":       {Chart{Y: Axis{Include: []float64{0}}, Series: []Series{aside}}, 9000, 0},
	} {
		_, x, y := c.chart.visible()
		svg := (&Figure{Columns: 3, Panels: []Chart{c.chart}}).Inline()[0]
		triangles := len(regexp.MustCompile(`"M\d+ \d+l-?\d+ -?\d+ -?\d+ -?\d+z"`).FindAllString(svg, -1))
		if x.max != 5 || y.max != c.top || triangles != c.arrowheads {
			t.Errorf("%s: reaches (%g, %g), with %d arrowheads", name, x.max, y.max, triangles)
		}
	}
}
