//go:build unix

package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"passiveimpact/internal/review"
	"passiveimpact/report"
)

func reviewIn(t *testing.T, dir string, args ...string) (r review.Result) {
	t.Helper()
	run := mustRunIn(t, dir, append([]string{"review", "--format=json", "--no-report"}, args...)...)
	if err := json.Unmarshal(run.stdout.Bytes(), &r); err != nil {
		t.Fatal(err)
	}
	return r
}

func TestAReviewOfABacktestsFillsGivesItsCostsBack(t *testing.T) {
	t.Parallel()
	for vendor, flags := range map[string][]string{"ticks": {"--signal=1"}, "lobster": {"--adverse", "--kind=small"}} {
		dir := t.TempDir()
		mustRunIn(t, dir, append([]string{"synth", vendor, "--out=data", "--symbols=ABC", "--days=2", "--session=09:59-11:01"}, flags...)...)
		var replayed report.Backtests
		json.Unmarshal(mustRunIn(t, dir, "backtest", "--window=10:00-11:00", "--size=700", "--horizon=3m", "--side=sell",
			"--policy=touch,twap,market,depth:2", "--format=json", "--no-report").stdout.Bytes(), &replayed)
		for _, fills := range []string{"backtest-ABC-fills.csv", "backtest-ABC-fills.parquet"} {
			reviewed := reviewIn(t, dir, "--fills=calibration/"+fills, "--by=policy")
			groups := map[string]review.Group{}
			for _, g := range reviewed.Groups[len(reviewed.Groups)-1].Groups {
				groups[g.Name] = g
			}
			for _, p := range replayed.Backtests[0].Policies {
				g := groups[p.Policy]
				if g.Orders != p.Orders || math.Abs(g.CostMoney.Mean/float64(g.Orders)-p.ShortfallMoney.Mean) > 1e-6 {
					t.Errorf("%s, %s: %d orders of %s cost %g each, and the review has %+v",
						vendor, fills, p.Orders, p.Policy, p.ShortfallMoney.Mean, g)
				}
			}
		}
	}
}

func TestAReviewIsTheSameAtAnyNumberOfWorkers(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	mustRunIn(t, dir, "synth", "ticks", "--out=data", "--symbols=AAA,BBB", "--days=3", "--session=10:00-10:30")
	mustRunIn(t, dir, "backtest", "--size=700", "--horizon=3m", "--policy=twap,touch", "--out=fills", "--no-report")
	var printed [2]string
	for n, workers := range []string{"1", "5"} {
		printed[n] = mustRunIn(t, dir, "review", "--fills=fills/backtest-AAA-fills.csv", "--fills=fills/backtest-BBB-fills.parquet",
			"--by=policy", "--format=json", "--no-report", "--workers="+workers).stdout.String()
		rows, _ := os.ReadFile(filepath.Join(dir, "calibration/review-fills.csv"))
		printed[n] += string(rows)
	}
	if printed[0] != printed[1] || !strings.Contains(printed[0], "\nBBB,2016-01-06,") {
		t.Errorf("one worker gives\n%s\nand five\n%s", printed[0], printed[1])
	}
}

func TestAReviewNamesTheShiftThatMendsAWrongClock(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	mustRunIn(t, dir, "synth", "ticks", "--out=data", "--days=1")
	fills := []string{"time,symbol,side,price,size"}
	for n, line := range marketLines(t, filepath.Join(dir, "data/STOCK_2016-01-04")) {
		if line.Type == "book" && n%50 == 0 && line.Time.Hour() < 14 {
			price, _ := json.Marshal(line.Ask)
			fills = append(fills, line.Time.Add(time.Hour).Format("2006-01-02 15:04:05.000000")+",STOCK,buy,"+string(price)+",100")
		}
	}
	os.WriteFile(filepath.Join(dir, "fills.csv"), []byte(strings.Join(fills, "\n")+"\n"), 0o666)
	startIn(t, dir, "calibrate", "review", "--fills=fills.csv", "--no-report").expect(t, exitDone, "--time-shift=-1h")
	mended := reviewIn(t, dir, "--fills=fills.csv", "--time-shift=-1h")
	if mended.Findings.Has("clock-offset") || mended.Reviews[0].Findings.Has("clock-offset") {
		t.Errorf("the remedy leaves %v and %v", mended.Findings, mended.Reviews[0].Findings)
	}
}
