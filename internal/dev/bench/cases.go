//go:build unix

package main

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"

	"passiveimpact/internal/dev/harness"
)

// A benchCase times the command on one data set, against another program.
type benchCase struct {
	name    string
	data    dataSet
	ours    program
	against program
	target  string
}

var cases = []benchCase{
	{"LOBSTER, 8 liquid days", liquidDays, lobster, lineCount, "at most 4"},
	{"DuckDB's scan of those", liquidDays, duckDB, lineCount, ""},
	{"LOBSTER, 8 large-tick days", largeTickDays, lobster, lineCount, "at most 4"},
	{"LOBSTER, a day ten times as long", longDay, lobster, lineCount, "at most 4"},
	{"LOBSTER, 4 days of 50 levels", deepDays, lobster, lineCount, "at most 4"},
	{"LOBSTER, 8 days in gzip", gzipDays, lobster, gunzip, "at most 1"},
	{"LOBSTER, 15 days in a solid 7z", solidArchive(15), lobster, sevenZipTest, "at most 2.5"},
	{"LOBSTER, 60 days in a solid 7z", solidArchive(60), lobster, sevenZipTest, "at most 2.5"},
	{"FX, 100 days in 200 files", pairDays, fx, lineCount, "at most 6"},
	{"FX, 100 days in 2 files", pairDaysInOneFile, fx, lineCount, "at most 6"},
	{"FX, 20 days in 2 gzip files", gzipPairDays, fx, gunzip, "at most 1"},
	{"Ticks, 8 liquid days", tickDays, ticks, polars("Polars, times as times", "datetime"), "at most 0.33"},
	{"Ticks, the same", tickDays, ticks, polars("Polars, times as text", "text"), "at most 0.33"},
	{"Ticks, a year of one stock", tickYear, ticks, program{}, "under 200 MB"},
	{"Backtest: LOBSTER, 8 liquid days", liquidDays, backtest("500", lobster), calibrated(lobster), "at most 1.5"},
	{"Backtest: FX, 100 days in 200 files", pairDays, backtest("5", fx), calibrated(fx), "at most 1.5"},
	{"One core: the long day", longDay, onOneCore(lobster), lobster, "at least 1.7"},
	{"One core: a long day and 3 short", unequalDays, onOneCore(lobster), lobster, "at least 1.7"},
	{"One core: FX, 100 days in 2 files", pairDaysInOneFile, onOneCore(fx), fx, "at least 1.7"},
	{"One core: FX, one long day", longPairDay, onOneCore(fx), fx, "at least 1.7"},
	{"A night: 6 x 252 days, one new", store(252), night, program{}, "under 5 s"},
	{"A night: 6 x 2,520 days, one new", store(2520), night, program{}, "10 times that"},
}

// A program returns the command to time on the files in dir. It may first prepare for it.
type program struct {
	name string
	// needs is a command that succeeds if the program is installed. If it is not, the program is left out.
	needs   []string
	command func(b *bench, dir string) (*exec.Cmd, error)
}

func calibration(args ...string) program {
	return program{name: "all cores", command: func(b *bench, dir string) (*exec.Cmd, error) {
		cmd := exec.Command(b.binary, args...)
		cmd.Args = append(cmd.Args, "--data", dir, "--out", dir+".out", "--no-cache", "--no-report")
		return cmd, os.RemoveAll(dir + ".out")
	}}
}

func calibrated(p program) program {
	p.name = "calibration"
	return p
}

// backtest replays four policies on both sides, with the estimates of a calibration that it runs first.
func backtest(size string, calibration program) program {
	return program{command: func(b *bench, dir string) (*exec.Cmd, error) {
		cmd, err := calibration.command(b, dir)
		if err == nil {
			_, err = harness.Run(cmd)
		}
		return exec.Command(b.binary, "backtest", "--data", dir, "--params", dir+".out", "--out", dir+".out", "--no-report",
			"--no-cache", "--size", size, "--horizon", "5m", "--policy", "plan,paper,touch,market"), err
	}}
}

func tool(name, executable string, args ...string) program {
	return program{name, []string{"sh", "-c", "command -v " + executable}, func(_ *bench, dir string) (*exec.Cmd, error) {
		cmd := exec.Command(executable, args...)
		cmd.Args = append(cmd.Args, dataFiles(dir)...)
		return cmd, nil
	}}
}

var (
	lobster      = calibration("lobster")
	fx           = calibration("fx", "--pair", "GBPUSD")
	ticks        = calibration("ticks")
	lineCount    = tool("wc -l", "wc", "-l")
	gunzip       = tool("gzip -dc", "gzip", "-dc")
	sevenZipTest = tool("7z t", "7z", "t")
)

func onOneCore(p program) program {
	return program{command: func(b *bench, dir string) (*exec.Cmd, error) {
		cmd, err := p.command(b, dir)
		cmd.Args, cmd.Env = append(cmd.Args, "--workers", "1"), append(os.Environ(), "GOMAXPROCS=1")
		return cmd, err
	}}
}

// night is a whole nightly run, with its page, on a cache that lacks each symbol's last day.
var night = program{command: func(b *bench, dir string) (*exec.Cmd, error) {
	args := []string{"lobster", "--data", dir, "--out", dir + ".out"}
	if _, err := harness.Run(exec.Command(b.binary, args...)); err != nil {
		return nil, err
	}
	symbols, _ := filepath.Glob(filepath.Join(dir+".out", "cache", "lobster_*"))
	for _, symbol := range symbols {
		records, _ := filepath.Glob(filepath.Join(symbol, "*.parquet"))
		if err := os.Remove(records[len(records)-1]); err != nil {
			return nil, err
		}
	}
	return exec.Command(b.binary, args...), nil
}}

// polarsScan reads every column of the quotes and of the trades, and computes next to nothing.
const polarsScan = `
import sys, polars
folder, times = sys.argv[1:]
types = {"time": polars.Datetime if times == "datetime" else polars.String}
for half in "quotes", "trades":
    polars.scan_csv(f"{folder}/*_{half}.csv", schema_overrides=types).select(polars.all().max()).collect()`

// polars runs in the Python that $PYTHON names.
func polars(name, times string) program {
	python := cmp.Or(os.Getenv("PYTHON"), "python3")
	return program{name, []string{python, "-c", "import polars"}, func(_ *bench, dir string) (*exec.Cmd, error) {
		return exec.Command(python, "-c", polarsScan, dir, times), nil
	}}
}

// duckDBScan reads every column, and computes next to nothing.
const duckDBScan = `
const { DuckDBInstance } = require("@duckdb/node-api");
(async () => {
  const db = await (await DuckDBInstance.create()).connect();
  for (const half of ["message", "orderbook"]) {
    await db.runAndReadAll("select max(columns(*)) from read_csv($1, header = false)", [process.argv[1] + "/*_" + half + "_*.csv"]);
  }
})();`

var duckDB = program{needs: []string{"npm", "--version"}, command: func(b *bench, dir string) (*exec.Cmd, error) {
	home, err := b.prepare(dataSet{"duckdb", func(_ *bench, dir string) error {
		_, err := harness.Run(exec.Command("npm", "install", "--prefix", dir, "@duckdb/node-api@1.5.6-r.1"))
		return err
	}})
	cmd := exec.Command("node", "-e", duckDBScan, dir)
	cmd.Dir = home
	return cmd, err
}}
