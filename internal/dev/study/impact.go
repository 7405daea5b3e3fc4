package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"passiveimpact/book"
	"passiveimpact/fixtures"
	"passiveimpact/internal/render/table"
	"passiveimpact/measure"
	"passiveimpact/params"
	"passiveimpact/pipeline"
	"passiveimpact/ticks"
)

// plantedImpact is a market whose mid is displaced by strength * sqrt(J) ticks.
type plantedImpact struct {
	strength float64
	halfLife time.Duration
	days     int
}

// y returns the planted strength as a Y, by a sample's own volume and volatility.
func (p plantedImpact) y(own *params.OwnImpact) float64 {
	return p.strength * math.Sqrt(own.DayVolume) / own.DaySigma
}

func (p plantedImpact) fit(seed uint64) (params.Instrument, error) {
	dir, err := os.MkdirTemp("", "calibrate-study")
	if err != nil {
		return params.Instrument{}, err
	}
	defer os.RemoveAll(dir)
	stock := fixtures.TickStock()
	stock.Seed, stock.Impact, stock.HalfLife = seed, p.strength, p.halfLife
	stock.SweepShare = 0 // a sweep is flow that knows the next move, which no fit can tell from impact
	first, _ := book.ParseDate("2026-01-05")
	err = stock.WriteFiles(context.Background(), dir, fixtures.Weekdays(first, p.days))
	if err != nil {
		return params.Instrument{}, err
	}
	result, err := pipeline.Calibrate(context.Background(), pipeline.Request{
		Vendor: ticks.Vendor{}, Paths: []string{dir}, Measure: func(string) measure.Settings { return ticks.DefaultSettings() },
	})
	if err != nil {
		return params.Instrument{}, err
	}
	return result.Document.Instruments[0], nil
}

// studyImpact measures how often the intervals of own impact hold what was planted.
func studyImpact(w io.Writer, samples int) error {
	coverage := table.Table{Title: fmt.Sprintf("Own impact in %d samples: means, and the per cent that are covered", samples)}
	for _, name := range []string{"Days", "Planted Y", "Fitted", "Covered", "Planted half-life, min", "Fitted", "Covered"} {
		coverage.Columns = append(coverage.Columns, table.Column{Name: name})
	}
	var t targets
	for _, p := range []plantedImpact{
		{0.03, 30 * time.Minute, 2}, {0.03, 30 * time.Minute, 20}, {0.015, 20 * time.Minute, 20}, {0.06, time.Hour, 20},
	} {
		fits := make([]params.Instrument, samples)
		err := inParallel(samples, func(i int) (err error) {
			fits[i], err = p.fit(uint64(i + 1))
			return err
		})
		if err != nil {
			return err
		}
		mean := func(of func(*params.OwnImpact) float64) table.Cell {
			var sum float64
			for _, fit := range fits {
				sum += of(fit.OwnImpact)
			}
			return table.Number(sum / float64(samples)).Digits(2)
		}
		covered := func(what string, holds func(*params.OwnImpact) bool) table.Cell {
			share := percent(fits, func(i int) bool { return holds(fits[i].OwnImpact) })
			return t.cell(fmt.Sprintf("%+v: the coverage of %s", p, what), share, share >= minCoverage)
		}
		coverage.Rows = append(coverage.Rows, []table.Cell{
			table.Int(p.days), mean(p.y), mean(func(own *params.OwnImpact) float64 { return own.Y }),
			covered("Y", func(own *params.OwnImpact) bool { return within(p.y(own), own.YInterval) }),
			table.Number(p.halfLife.Minutes()).Decimals(0),
			mean(func(own *params.OwnImpact) float64 { return own.HalfLifeSeconds / 60 }),
			covered("the half-life", func(own *params.OwnImpact) bool { return within(p.halfLife.Seconds(), own.HalfLifeInterval) }),
		})
	}
	return t.write(w, coverage)
}

func within(value float64, interval params.Interval) bool {
	return interval[0] <= value && value <= interval[1]
}
