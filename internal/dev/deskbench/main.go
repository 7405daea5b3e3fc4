//go:build unix

// Deskbench times review, follow and a basket against their targets, on generated data, and prints a Markdown table.
//
//	go run ./internal/dev/deskbench -binary bin/calibrate [-only review|fix|follow|basket]
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"

	"passiveimpact/internal/dev/harness"
)

type bench struct {
	binary, dir                 string
	days, fills, orders, rounds int
}

func main() {
	var b bench
	flag.StringVar(&b.binary, "binary", "bin/calibrate", "the command to time")
	flag.StringVar(&b.dir, "dir", "", "keep the generated data in this folder, and reuse what is there (default a temporary one)")
	flag.IntVar(&b.days, "days", 250, "the days that the reviewed fills are spread over")
	flag.IntVar(&b.fills, "fills", 1_000_000, "the fills to review")
	flag.IntVar(&b.orders, "orders", 1000, "the orders in the basket")
	flag.IntVar(&b.rounds, "rounds", 3, "time a review and its backtest this often, and take the medians")
	only := flag.String("only", "", "run the cases that match this regular expression: review, fix, follow, basket")
	flag.Parse()
	log.SetFlags(0)
	if err := b.run(*only); err != nil {
		log.Fatal(err)
	}
}

func (b *bench) run(only string) error {
	wanted, err := regexp.Compile(only)
	if err != nil {
		return err
	}
	if min(b.days, b.fills, b.orders, b.rounds) < 1 {
		return fmt.Errorf("-days, -fills, -orders and -rounds must be at least 1")
	}
	if b.dir == "" {
		if b.dir, err = os.MkdirTemp("", "deskbench"); err != nil {
			return err
		}
		defer os.RemoveAll(b.dir)
	}
	if b.binary, err = filepath.Abs(b.binary); err != nil {
		return err
	}
	fmt.Printf("| Case, on %d cores | Result | CPU seconds | Memory, MB | Target |\n|---|---|---|---|---|\n", runtime.NumCPU())
	for _, c := range []struct {
		name string
		run  func() error
	}{
		{"review", func() error { return b.review(table) }},
		{"fix", func() error { return b.review(fixLog) }},
		{"follow", b.follow},
		{"basket", b.basket},
	} {
		if !wanted.MatchString(c.name) {
			continue
		}
		if err := c.run(); err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
	}
	return nil
}

func printRow(name, result string, used harness.Usage, target string) {
	fmt.Printf("| %s | %s | %.1f | %d | %s |\n", name, result, used.CPUSeconds, used.PeakBytes/1e6, target)
}

// calibrate runs the command with some words, and then with arguments that may have spaces.
func (b *bench) calibrate(words string, args ...string) (harness.Usage, error) {
	return harness.Run(exec.Command(b.binary, append(strings.Fields(words), args...)...))
}

// prepare returns a folder of data, which it makes unless an earlier run did.
func (b *bench) prepare(name string, fill func(dir string) error) (string, error) {
	dir := filepath.Join(b.dir, "desk-"+name)
	return dir, harness.Prepare(dir, fill)
}
