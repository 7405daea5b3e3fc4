//go:build unix

// Feedbench times whole calibrations of DBN and ITCH files against their targets, and prints a Markdown table.
//
//	go run ./internal/dev/feedbench -binary ./calibrate -dir /tmp/feedbench
//
// It keeps the files that it generates in -dir: about 6.5 GB at -scale 1.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"passiveimpact/internal/dev/harness"
)

type benchCase struct {
	name    string
	data    dataSet
	args    []string
	gunzips bool // it is compared with gzip -dc
	target  string
}

// casesAt gives the files scale times their usual number of records.
func casesAt(scale float64, marketStocks int) []benchCase {
	dbn := func(suffix string) dataSet {
		return dataSet{
			folder: fmt.Sprintf("dbn%s-%g", suffix, scale), stocks: 4, messages: int64(scale * 10e6),
			files: []string{"1.dbn" + suffix, "2.dbn" + suffix, "3.dbn" + suffix, "4.dbn" + suffix},
		}
	}
	day := dataSet{
		folder: fmt.Sprintf("itch-%d-%g", marketStocks, scale), files: []string{"01082024.NASDAQ_ITCH50.gz"},
		stocks: marketStocks, messages: int64(scale * 250e6),
	}
	six := "--symbols=S0000,S0001,S0002,S0003,S0004,S0005"
	return []benchCase{
		{"DBN, 4 days of 4 stocks", dbn(""), []string{"databento"}, false, "15 million a second"},
		{"DBN, the same in zstd", dbn(".zst"), []string{"databento"}, false, "twice the speed of f501ef7"},
		{"ITCH, 6 stocks of a gzipped day", day, []string{"itch", six}, true, "no slower than gzip -dc"},
		{fmt.Sprintf("ITCH, all %d", day.stocks), day, []string{"itch"}, false, "5 million a second, under 4 GB"},
	}
}

func main() {
	binary := flag.String("binary", "calibrate", "the command to time")
	dir := flag.String("dir", "", "where the generated files are kept (default feedbench in the temporary folder)")
	scale := flag.Float64("scale", 1, "multiply the sizes of the files by this")
	stocks := flag.Int("stocks", 8000, "the number of stocks in the ITCH day")
	only := flag.String("only", "", "run only the cases whose names have this text")
	against := flag.String("against", "", "also time this earlier build of the command")
	flag.Parse()
	if *dir == "" {
		*dir = filepath.Join(os.TempDir(), "feedbench")
	}

	fmt.Println("| Case | Records | Seconds | CPU seconds | Million a second | Memory, MB | Target |")
	fmt.Println("|---|---|---|---|---|---|---|")
	for _, c := range casesAt(*scale, *stocks) {
		if !strings.Contains(c.name, *only) {
			continue
		}
		err := c.run(*binary, *dir)
		if err == nil && *against != "" {
			earlier := benchCase{name: "The earlier build", data: c.data, args: c.args}
			err = earlier.run(*against, *dir)
		}
		if err != nil {
			log.Fatalf("%s: %v", c.name, err)
		}
	}
}

func (c benchCase) run(binary, dir string) error {
	err := c.data.prepare(dir)
	if err != nil {
		return err
	}
	data := filepath.Join(dir, c.data.folder)
	out := data + ".out"
	defer os.RemoveAll(out)
	ours := exec.Command(binary, c.args...)
	ours.Args = append(ours.Args, "--data", data, "--out", out, "--no-cache", "--no-report")
	err = c.report(c.name, ours, c.target)
	if err != nil || !c.gunzips {
		return err
	}
	return c.report("gzip -dc of that day", exec.Command("gzip", "-dc", filepath.Join(data, c.data.files[0])), "")
}

// report runs a command, with its output thrown away, and prints its row.
func (c benchCase) report(name string, cmd *exec.Cmd, target string) error {
	used, err := harness.Run(cmd)
	if err != nil {
		return err
	}
	millions := float64(c.data.messages) * float64(len(c.data.files)) / 1e6
	fmt.Printf("| %s | %.0f million | %.1f | %.1f | %.1f | %.0f | %s |\n", name, millions, used.Seconds,
		used.CPUSeconds, millions/used.Seconds, float64(used.PeakBytes)/1e6, target)
	return nil
}
