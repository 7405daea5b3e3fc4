package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"time"

	"passiveimpact/backtest"
	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/fixtures"
	"passiveimpact/fx"
	"passiveimpact/internal/render/table"
	"passiveimpact/lobster"
	"passiveimpact/measure"
	"passiveimpact/pipeline"
	"passiveimpact/plan"
	"passiveimpact/report"
)

type study struct {
	days, trainDays int
	window          book.Window // the zero one for 10:00 to 15:30
	firstOrderOnly  bool
}

type order struct {
	size    float64
	horizon time.Duration
}

type market struct {
	name, symbol string
	vendor       event.Vendor
	settings     measure.Settings
	orders       []order
}

func markets() []market {
	stock := measure.Settings{Settings: lobster.DefaultSettings()}
	shares := []order{{500, 5 * time.Minute}, {300, time.Minute}, {5000, 20 * time.Minute}}
	millions := []order{{5, 2 * time.Minute}, {3, time.Minute}, {30, 10 * time.Minute}}
	return []market{
		{"small tick", fixtures.AdverseSmallTick().Symbol, lobster.Vendor{}, stock, shares},
		{"large tick", fixtures.AdverseLargeTick().Symbol, lobster.Vendor{}, stock, shares},
		{"pair", "GBPUSD", fx.Vendor{}, fx.DefaultSettings().Measuring(), millions},
	}
}

// result sets the forecasts of one order beside their replays.
type result struct {
	market, order           string
	spreadTicks             float64
	adaptive, fixed         outcome
	touchTicks, marketTicks float64
}

// outcome is one plan's.
type outcome struct {
	forecastTicks, ticks, marginTicks float64
	forecastPassive, passive          float64
}

func outcomeOf(p report.PolicyResult) outcome {
	shortfall := p.ShortfallTicks
	return outcome{
		forecastTicks: *p.Forecast.ShortfallTicks, ticks: shortfall.Mean, marginTicks: *shortfall.High - shortfall.Mean,
		forecastPassive: p.Forecast.PassiveShare, passive: p.PassiveShare,
	}
}

// miss names the first promise that a result breaks, if any.
func (r result) miss() string {
	for _, o := range []outcome{r.fixed, r.adaptive} {
		allowed := max(0.1*r.spreadTicks, min(o.marginTicks, 0.2*r.spreadTicks))
		switch {
		case math.Abs(o.forecastTicks-o.ticks) > allowed:
			return "shortfall"
		case math.Abs(o.forecastPassive-o.passive) > 0.1:
			return "passive share"
		case o.ticks >= r.marketTicks:
			return "dearer than market orders"
		case o.ticks >= r.touchTicks+0.05*r.spreadTicks:
			return "dearer than the touch"
		}
	}
	if r.adaptive.ticks >= r.fixed.ticks+0.05*r.spreadTicks {
		return "dearer than the fixed plan"
	}
	return ""
}

func (s study) print(ctx context.Context, dir string) error {
	results, err := s.run(ctx, dir)
	if err != nil {
		return err
	}
	card := newScorecard(fmt.Sprintf("%d generated days, each planned on the %d before it", s.days, s.trainDays),
		"Market", "Order", "Spread", "Adaptive, forecast", "Replayed", "±", "Fixed plan, forecast", "Replayed", "±",
		"Touch", "Market orders")
	for _, r := range results {
		card.add(r.miss(), table.Text(r.market), table.Text(r.order), hundredths(r.spreadTicks),
			hundredths(r.adaptive.forecastTicks), hundredths(r.adaptive.ticks), hundredths(r.adaptive.marginTicks),
			hundredths(r.fixed.forecastTicks), hundredths(r.fixed.ticks), hundredths(r.fixed.marginTicks),
			hundredths(r.touchTicks), hundredths(r.marketTicks))
	}
	return card.print()
}

func (s study) run(ctx context.Context, dir string) (results []result, err error) {
	if s.window == (book.Window{}) {
		s.window = lobster.DefaultSettings().Window
	}
	err = s.generate(ctx, filepath.Join(dir, "data"))
	if err != nil {
		return nil, err
	}
	for _, m := range markets() {
		m.settings.Window = s.window
		if s.firstOrderOnly {
			m.orders = m.orders[:1]
		}
		data := pipeline.Request{
			Vendor: m.vendor, Paths: []string{filepath.Join(dir, "data")}, Symbols: []string{m.symbol},
			Measure: func(string) measure.Settings { return m.settings }, Cache: filepath.Join(dir, "cache"),
		}
		calibrated, err := pipeline.Calibrate(ctx, data)
		if err != nil {
			return nil, err
		}
		for _, o := range m.orders {
			r, err := s.walkForward(ctx, data, o)
			if err != nil {
				return nil, err
			}
			r.market = m.name
			r.spreadTicks = *calibrated.Document.Instruments[0].Spread
			results = append(results, r)
		}
	}
	return results, nil
}

func (s study) generate(ctx context.Context, dir string) error {
	const levels = 5
	first, _ := book.ParseDate("2026-01-05")
	dates := fixtures.Weekdays(first, s.trainDays+s.days)
	session := book.Window{Start: s.window.Start - time.Minute, End: s.window.End + time.Minute}
	var errs []error
	for _, stock := range []fixtures.LOBSTER{fixtures.AdverseSmallTick(), fixtures.AdverseLargeTick()} {
		stock.Session = session
		stock.Levels = levels
		errs = append(errs, stock.WriteFiles(ctx, dir, dates, false))
	}
	pair := fixtures.AdversePair("GBPUSD").WithLevels(levels)
	pair.Session = session
	pair.Rows = 2 * int((session.End-session.Start)/time.Second)
	return errors.Join(append(errs, fixtures.FXFiles{Dir: dir}.Write(ctx, []fixtures.FX{pair}, dates))...)
}

func (s study) walkForward(ctx context.Context, data pipeline.Request, o order) (result, error) {
	replayed, err := backtest.Run(ctx, backtest.Request{
		Data: []pipeline.Request{data}, Size: o.size, Horizon: o.horizon, TrainDays: s.trainDays, Seed: 1,
		Impact: "none",
		Policies: []backtest.Policy{
			backtest.Adaptive(plan.Order{}), backtest.Plan(plan.Order{}), backtest.Touch(), backtest.Market(),
		},
	})
	if err != nil {
		return result{}, err
	}
	defer replayed.Close()
	policies := replayed.Backtests.Backtests[0].Policies
	return result{
		order:    fmt.Sprintf("%g in %g min", o.size, o.horizon.Minutes()),
		adaptive: outcomeOf(policies[0]), fixed: outcomeOf(policies[1]),
		touchTicks: policies[2].ShortfallTicks.Mean, marketTicks: policies[3].ShortfallTicks.Mean,
	}, nil
}
