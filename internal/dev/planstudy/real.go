package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"passiveimpact/internal/render/table"
	"passiveimpact/report"
)

// realStudy runs the command as a user would, so that anyone with the files can repeat a row.
type realStudy struct{ binary, data, only string }

// realSet is a folder of real days, and the terms on which its stocks are tried.
type realSet struct {
	folder, flags string
	stocks        []realStock
	terms         []terms
	// forecastSpreads is by how much a forecast may miss, which depends on the days of training.
	forecastSpreads float64
}

// realStock is an order of five units.
type realStock struct {
	symbol   string
	unitSize int
}

type terms struct{ name, flags string }

func realSets() []realSet {
	const usFees = " --maker-fee -0.002 --taker-fee 0.003"
	ownImpact := terms{"own impact", "--impact measured"}
	return []realSet{{
		folder: "uae-136-days", flags: "--window 10:05-14:40 --max-gap 2h --horizon 15m --train-days 20",
		stocks: []realStock{{"ADIB", 1000}, {"EMIRATES", 1000}, {"MULTIPLY", 10_000}},
		terms:  []terms{{"", ""}, {"1 s latency", "--latency 1s"}, ownImpact}, forecastSpreads: 0.05,
	}, {
		folder: "us-5-days", flags: "--window 10:00-15:30 --horizon 1m --train-days 2",
		stocks: []realStock{{"IBM", 100}, {"BAC", 100}}, forecastSpreads: 0.1,
		terms: []terms{
			{"", ""}, {"50 ms latency", "--latency 50ms"}, {"US fees", usFees},
			{"both", "--latency 50ms" + usFees}, ownImpact,
		},
	}}
}

func (s realStudy) print(ctx context.Context, dir string) error {
	card := newScorecard("Real days that the fit has not seen, in ticks a share",
		"Stock", "Days", "With", "Shortfall, forecast", "Replayed",
		"Adaptive", "Fixed plan", "Best simple", "Which", "Saved", "±", "Saved, %")
	for _, set := range realSets() {
		_, err := os.Stat(filepath.Join(s.data, set.folder))
		if err != nil {
			log.Printf("left out: %v", err)
			continue
		}
		for _, stock := range set.stocks {
			if s.only != "" && s.only != stock.symbol {
				continue
			}
			err = s.addStock(ctx, card, dir, set, stock)
			if err != nil {
				return err
			}
		}
	}
	if len(card.Rows) == 0 {
		return nil
	}
	return card.print()
}

func (s realStudy) addStock(ctx context.Context, card *scorecard, dir string, set realSet, stock realStock) error {
	for _, t := range set.terms {
		log.Printf("%s %s", stock.symbol, t.flags)
		flags := fmt.Sprintf("%s %s --symbol %s --unit-size %d --size %d --show %[5]d",
			set.flags, t.flags, stock.symbol, stock.unitSize, 5*stock.unitSize)
		b, err := s.backtest(ctx, dir, set.folder, flags)
		if err != nil {
			return err
		}
		cost := func(policy string) float64 {
			return *b.Policies[slices.IndexFunc(b.Policies, func(p report.PolicyResult) bool { return p.Policy == policy })].TotalTicks
		}
		adaptive, saved, simpleTicks := b.Policies[0], b.Saving.Ticks, cost(b.Saving.Versus)
		forecastTicks := *adaptive.Forecast.ShortfallTicks
		// Market orders pay half the spread, or a little more.
		spreadTicks := 2 * b.Policies[len(b.Policies)-1].ShortfallTicks.Mean
		miss := ""
		if math.Abs(forecastTicks-adaptive.ShortfallTicks.Mean) > set.forecastSpreads*spreadTicks {
			miss = "forecast"
		}
		if *saved.High < 0 {
			miss = "dearer than a simple policy"
		}
		card.add(miss, table.Text(b.Symbol), table.Int(b.Days), table.Text(t.name),
			hundredths(forecastTicks), hundredths(adaptive.ShortfallTicks.Mean),
			hundredths(cost("adaptive")), hundredths(cost("plan")), hundredths(simpleTicks), table.Text(b.Saving.Versus),
			hundredths(saved.Mean), hundredths(*saved.High-saved.Mean), table.Number(100*saved.Mean/simpleTicks).Decimals(0))
	}
	return nil
}

func (s realStudy) backtest(ctx context.Context, dir, folder, flags string) (*report.Backtest, error) {
	const always = "--policy adaptive,plan,simple,touch,twap,vwap,market --impact none --format json --no-report "
	args := []string{"backtest", "--data", filepath.Join(s.data, folder), "--out", filepath.Join(dir, folder)}
	command := exec.CommandContext(ctx, s.binary, append(args, strings.Fields(always+flags)...)...)
	var warnings bytes.Buffer
	command.Stderr = &warnings
	printed, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", command, err, &warnings)
	}
	var result report.Backtests
	err = json.Unmarshal(printed, &result)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", command, err)
	}
	return result.Backtests[0], nil
}
