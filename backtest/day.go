package backtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/handoff"
	"passiveimpact/measure"
	"passiveimpact/plan"
	"passiveimpact/replay"
)

// bookDepth is the number of levels that a market order may walk, where the files have every order.
const bookDepth = 200

// daySink replays one day. It also makes the cheapest of records, which judges the files as a calibration would.
type daySink struct {
	*replay.Backtester
	recorder *measure.Recorder
	prepared *preparation
}

func (d *daySink) Add(batch *event.Batch) error {
	return cmp.Or(d.recorder.Add(batch), d.Backtester.Add(batch))
}

func (d *daySink) Finish(notes event.Notes) error {
	return cmp.Or(d.recorder.Finish(notes), d.Backtester.Finish(notes))
}

// unprepared is a day's fault that lies not in its files but in its policies.
type unprepared struct{ error }

func (e unprepared) Unwrap() error { return e.error }

// refused is the error of Request.Accept.
type refused struct{ error }

func (j *job) replayDays(ctx context.Context) error {
	var days []*day
	var indexes []int
	var totalBytes int64
	for _, s := range j.symbols {
		for _, d := range s.days {
			days = append(days, d)
			indexes = append(indexes, d.index)
			totalBytes += j.catalog.Days[d.index].Bytes
		}
	}
	if len(days) == 0 {
		return nil
	}
	progress, stop := j.run.Log().Progress("replaying", totalBytes)
	defer stop()
	return j.catalog.Read(ctx, indexes, event.Job{
		Workers:  j.data.Workers,
		Progress: progress,
		Settings: j.reading,
		Open:     func(header event.Header) (event.Sink, error) { return j.open(ctx, header) },
		Done: func(position int, sink event.Sink, fault error) error {
			if fault == nil {
				fault = sink.(*daySink).checkTick()
			}
			if fault != nil {
				return j.badDay(days[position], fault, len(days))
			}
			return j.store(days[position], sink.(*daySink))
		},
	})
}

// reading returns how to read a symbol's days.
func (j *job) reading(name string) event.Settings {
	settings := j.run.Settings(name).Reading()
	settings.Depth = bookDepth
	return settings
}

func (j *job) open(ctx context.Context, header event.Header) (event.Sink, error) {
	err := j.accept(header.Generated)
	if err != nil {
		return nil, refused{err}
	}
	prepared, err := j.policiesFor(ctx, j.bySymbol[header.Symbol], header)
	if err != nil {
		return nil, unprepared{err}
	}
	backtester, err := replay.NewBacktester(header, prepared.orders, prepared.strategies)
	if err != nil {
		return nil, err
	}
	settings := j.run.Settings(header.Symbol)
	settings.Levels = 1
	settings.NoProbes = true
	settings.Bucket = min(time.Minute, settings.Window.End-settings.Window.Start)
	return &daySink{backtester, measure.NewRecorder(header, settings), prepared}, nil
}

func (j *job) accept(generated bool) error {
	_, asked := j.accepted.LoadOrStore(generated, true)
	if asked || j.Accept == nil {
		return nil
	}
	return j.Accept(generated)
}

// checkTick refuses a day that counts other ticks than its policies do. It waits for the day's end, since a vendor
// that finds the tick may start again with another.
func (d *daySink) checkTick() error {
	header := d.Header()
	if header.Tick == d.prepared.tick {
		return nil
	}
	return unprepared{fmt.Errorf("the estimates are in ticks of %g, and %s was read in ticks of %g: give --tick %[1]g",
		d.prepared.tick, header.Date, header.Tick)}
}

// badDay leaves a day out, or returns the error that ends the run.
func (j *job) badDay(d *day, fault error, days int) error {
	isUsage := errors.As(fault, new(UsageError)) ||
		errors.As(fault, new(plan.UsageError)) || errors.As(fault, new(handoff.UsageError))
	label := d.symbol.name + " " + d.date.String()
	switch {
	case isUsage:
		return UsageError{fault}
	case errors.Is(fault, context.Canceled), errors.As(fault, new(refused)):
		return fault
	case errors.As(fault, new(unprepared)) && j.TrainDays == 0:
		d.fault = fault // which fails its symbol, and no other
		return nil
	case !j.data.SkipBadDays && days == 1:
		return fault
	case !j.data.SkipBadDays:
		return fmt.Errorf("%w\nTo go on without %s and any other bad day, add --skip-bad-days", fault, label)
	}
	j.run.Log().Warnf("leaving out %s: %v", label, fault)
	d.fault = fault
	return nil
}

func (j *job) store(d *day, sink *daySink) error {
	record := *sink.recorder.Day()
	record.Buckets = book.Buckets{}
	stored := storedDay{
		storedRows{Header: sink.Header(), Orders: sink.Orders()},
		storedRest{Settings: sink.prepared.orders, Trace: sink.Trace(), Record: record, Interrupted: sink.Interrupted()},
	}
	if model := sink.prepared.impact; model != nil {
		stored.Impact = sink.prepared.impactName
		for _, order := range stored.Orders {
			trail := model.TrailOf(order)
			order.ImpactTicks = trail.CostTicks()
		}
	}
	for _, policy := range sink.prepared.policies {
		stored.Policies = append(stored.Policies, storedPolicy{policy.Forecast, policy.Findings})
	}
	var err error
	d.stored, err = j.spill.put(&stored)
	return err
}
