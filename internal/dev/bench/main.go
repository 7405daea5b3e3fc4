//go:build unix

// Bench generates market data, times the built command on it beside other programs, and prints the table of
// docs/performance.md. It needs a Unix with wc and gzip; the rows for 7z, DuckDB and Polars need 7z,
// npm and a $PYTHON that has Polars.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"runtime"

	"passiveimpact/internal/render/table"
)

func main() {
	binary := flag.String("binary", "bin/calibrate", "the command to time")
	dir := flag.String("dir", "", "keep the generated data in this folder, and reuse what is there (default a temporary one)")
	only := flag.String("only", "", "run the cases whose names match this regular expression")
	rounds := flag.Int("rounds", 5, "time each program this often, and take the median")
	flag.Parse()
	log.SetFlags(0)
	if err := run(*binary, *dir, *only, max(*rounds, 1)); err != nil {
		log.Fatal(err)
	}
}

func run(binary, dir, only string, rounds int) (err error) {
	wanted, err := regexp.Compile(only)
	if err != nil {
		return err
	}
	if dir == "" {
		if dir, err = os.MkdirTemp("", "calibrate-bench"); err != nil {
			return err
		}
		defer os.RemoveAll(dir)
	}
	b := &bench{rounds: rounds}
	if b.binary, err = filepath.Abs(binary); err != nil {
		return err
	}
	if b.dir, err = filepath.Abs(dir); err != nil {
		return err
	}
	results := table.Table{
		Title: fmt.Sprintf("Medians of %d rounds on %d cores", rounds, runtime.NumCPU()),
		Columns: []table.Column{
			{Name: "Case"}, {Name: "Files", Unit: "MB"}, {Name: "Time", Unit: "s"}, {Name: "Peak memory", Unit: "MB"},
			{Name: "Against"}, {Name: "Its time", Unit: "s"}, {Name: "Ratio"}, {Name: "Target"},
		},
	}
	for _, c := range cases {
		if !wanted.MatchString(c.name) {
			continue
		}
		log.Print(c.name)
		row, err := b.measure(c)
		if err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
		if row != nil {
			results.Rows = append(results.Rows, row)
		}
	}
	return table.Write(os.Stdout, table.Markdown, results)
}
