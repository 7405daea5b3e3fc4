package fx

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/survey"
)

// Inspect reads whole days of every RIC under paths, for the inspect command. pick chooses among each
// instrument's dates. Of the options it uses Workers and Reading.
// Faults in the files are findings, not errors.
func Inspect(ctx context.Context, paths []string, pick func([]book.Date) []book.Date, o FindOptions, into *survey.Survey) error {
	c, err := newCatalog(ctx, paths, FindOptions{Workers: o.Workers, Reading: o.Reading}, nil)
	if err != nil {
		return err
	}
	for _, err := range slices.Concat(c.damage, c.wrong) {
		into.AddProblem(survey.Name{}, err.Error())
	}
	var tasks []*task
	var totalBytes int64
	for _, r := range c.everyRequest() {
		name := survey.Name{Symbol: r.Pair, Market: book.FX, DepthRIC: r.DepthRIC, TradeRIC: r.TradeRIC}
		_, unresolved := c.resolve(Request{Pair: r.Pair})
		if unresolved != nil {
			into.AddProblem(name, unresolved.Error())
		}
		picked := pick(c.dates(r))
		for _, day := range c.days(r) {
			if !slices.Contains(picked, day.Date) {
				continue
			}
			if t := inspectDay(day, name, unresolved == nil, into); t != nil {
				tasks, totalBytes = append(tasks, t), totalBytes+day.Bytes
			}
		}
	}
	job := book.Job{Workers: o.Workers, Progress: func(int64) {}}
	if o.Reading != nil {
		var stop func()
		job.Progress, stop = o.Reading(totalBytes)
		defer stop()
	}
	return runTasks(ctx, tasks, job)
}

// everyRequest joins each depth RIC with each trade RIC of its pair, or with none.
func (c *catalog) everyRequest() (requests []Request) {
	orNone := func(rics []string) []string {
		if len(rics) == 0 {
			return []string{""}
		}
		return rics
	}
	for pair, rics := range c.pairs() {
		held := func(kind report) []string {
			return slices.DeleteFunc(slices.Clone(rics), func(ric string) bool { return c.holdings[kind][ric] == nil })
		}
		for _, depth := range orNone(held(depthReport)) {
			for _, trades := range orNone(held(tradesReport)) {
				requests = append(requests, Request{Pair: pair, DepthRIC: depth, TradeRIC: trades})
			}
		}
	}
	return requests
}

// inspectDay returns the task that reports a day, or reports it at once if it has no books to read.
func inspectDay(day PairDay, name survey.Name, expectsBoth bool, into *survey.Survey) *task {
	seen := survey.Day{Name: name, Date: day.Date}
	settings := DefaultSettings()
	// A half day is no problem where a calibration would not use it.
	used := expectsBoth && BusinessDay(day.Date, nil) && day.touches(settings.Window)
	unreadable := cmp.Or(problemOf(day.depth), problemOf(day.trades))
	if unreadable != nil || day.Problem != nil && used {
		seen.Problems = []string{day.Problem.Error()}
	}
	if unreadable != nil || len(day.depth) == 0 {
		into.Add(seen)
		return nil
	}
	settings.Window, settings.Bucket, settings.Levels = book.Window{End: 24 * time.Hour}, time.Hour, 1
	return &task{PairDay: day, settings: settings, intervals: &seen.Intervals, emit: func(record *book.Day, err error) error {
		if seen.Record = record; err != nil && (used || !isEmptyDay(err)) {
			seen.Problems = append(seen.Problems, err.Error())
		} else if tick := PaperTick(name.Symbol); err == nil && tick != 0 && !divides(tick, record.Settings.Tick) {
			seen.Problems = append(seen.Problems, fmt.Sprintf("the prices need a tick of %s, not the paper's %s: state it with --tick",
				priceText(stepsOf(record.Settings.Tick)), priceText(stepsOf(tick))))
		}
		if err == nil && record.Quality.TradesStray() {
			seen.Problems = append(seen.Problems, fmt.Sprintf("%d of %d trades lie far from the book: check their RIC, time zone and decimals",
				record.Quality.DistantTrades, record.Quality.Trades))
		}
		into.Add(seen)
		seen = survey.Day{}
		return nil
	}}
}

func isEmptyDay(err error) bool { return errors.Is(err, errNoValidBook) || errors.Is(err, errNoTrades) }

func divides(tick, price float64) bool { return stepsOf(price)%stepsOf(tick) == 0 }
