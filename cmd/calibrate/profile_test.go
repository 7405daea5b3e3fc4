package main

import (
	"bytes"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// BenchmarkUsualWork is the work that "make profile" records in default.pgo, which guides the compiler's inlining.
func BenchmarkUsualWork(b *testing.B) {
	for _, c := range []struct{ name, synth, command string }{
		{"lobster", "lobster --days 4 --activity 3", "lobster --no-cache"},
		{"adverse", "lobster --days 4 --adverse", "lobster --no-cache"},
		{"fx", "fx --days 10", "fx --pair GBPUSD --no-cache"},
		{"databento", "databento --days 4 --adverse", "databento --no-cache"},
		{"itch", "itch --days 4 --gzip", "itch --no-cache"},
		{"backtest", "lobster --days 4 --adverse", "backtest --size 500 --horizon 5m --policy market,touch,depth:2"},
		{"fx backtest", "fx --days 10", "backtest --size 5 --horizon 5m"},
		{"ticks", "ticks --days 4", "ticks --no-cache"},
		{"walk", "ticks --days 4", "backtest --size 500 --horizon 5m --train-days 2 --no-cache"},
	} {
		b.Run(c.name, func(b *testing.B) {
			data := b.TempDir()
			synth := slices.Concat([]string{"synth"}, strings.Fields(c.synth), []string{"--out", data})
			// Another process generates the files, and so stays out of the profile.
			output, err := exec.Command("calibrate", synth...).CombinedOutput()
			if err != nil {
				b.Fatalf("%v: %s", err, output)
			}
			for b.Loop() {
				args := slices.Concat(strings.Fields(c.command), []string{"--data", data, "--out", b.TempDir(), "--no-report"})
				var printed bytes.Buffer
				status := run(b.Context(), args, &printed, &printed)
				if status != 0 {
					b.Fatalf("status %d: %s", status, &printed)
				}
			}
		})
	}
}
