package fx

import (
	"testing"

	"passiveimpact/fixtures"
)

// BenchmarkMeasure finds and measures five generated days. Its bytes are those of the plain files.
func BenchmarkMeasure(b *testing.B) {
	depth, trades := generate(b, 5, fixtures.CurrencyPair("GBPUSD"))
	for _, form := range []struct {
		name  string
		files files
	}{
		{"plain", files{"depth.csv": depth, "trades.csv": trades}},
		{"gzip", files{"depth.csv.gz": gzipped(depth), "trades.csv.gz": gzipped(trades)}},
	} {
		b.Run(form.name, func(b *testing.B) {
			dir, o := form.files.write(b), options(DefaultSettings(), "GBPUSD")
			o.Workers = 0
			b.SetBytes(int64(len(depth) + len(trades)))
			b.ReportAllocs()
			for b.Loop() {
				_, err := measureDir(b, dir, o)
				must(b, err)
			}
		})
	}
}

// BenchmarkParse reads one chunk of depth rows into a batch's columns, or as Find does, only their RICs and times.
func BenchmarkParse(b *testing.B) {
	depth, _ := generate(b, 1, shortPair("GBPUSD", 6000))
	for name, wanted := range map[string]bool{"levels": true, "keys": false} {
		b.Run(name, func(b *testing.B) {
			p, chunk := parserOf(b, depth, wanted)
			b.SetBytes(int64(len(chunk)))
			b.ReportAllocs()
			for b.Loop() {
				p.parse(chunk)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*p.lines), "ns/row")
		})
	}
}
