// Package backtest replays orders under several policies on every selected symbol-day of any vendor, in one pass
// over the files, and sums up what they cost. Package replay has the rules, and says what a replay cannot know.
package backtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/finding"
	"passiveimpact/internal/impact"
	"passiveimpact/params"
	"passiveimpact/pipeline"
	"passiveimpact/replay"
	"passiveimpact/report"
)

// Request says which orders to replay, and how.
type Request struct {
	// Data says, for each vendor, which days to read and with which settings. The window is that of the orders, and
	// the probe settings give their unit size and the time between decisions. The cache serves TrainDays alone.
	Data []pipeline.Request
	// Accept, if set, is asked as each day is opened whether its results can be stored. An error ends the run.
	Accept func(generated bool) error

	Size float64 // of each order, in size units
	// ShareOfDay, in place of Size, is a share of each symbol's mean daily volume: that of Estimates, or else of
	// the first TrainDays, or else of all its days.
	ShareOfDay float64
	Horizon    time.Duration
	Latency    time.Duration
	Sides      []book.Side // none for both
	Fees       replay.Fees
	Seed       uint64 // of the intervals
	// Limit, if set, is the worst price at which an order may trade. It needs one side.
	Limit *float64
	// Impact is the model of own impact, as in plan.Order. Without estimates none is known.
	Impact   string
	Currency string // labels money

	Policies []Policy
	// Estimates serve the policies that need some. With TrainDays in their place, each day has its own,
	// fitted on that many selected days before it, and the first days are not replayed.
	Estimates *params.Document
	TrainDays int
}

// Result holds a backtest of each symbol that had orders. Call Close when done with it.
type Result struct {
	report.Backtests
	Failures []pipeline.Failure // the symbols that have none, and why
	// Incomplete says that a day, a file or a symbol was left out.
	Incomplete bool

	spill *spill
}

// Close deletes the temporary file from which each backtest's Replayed yields its days.
func (r *Result) Close() { r.spill.close() }

// UsageError is the fault of a request, not of the data.
type UsageError struct{ error }

func (e UsageError) Unwrap() error { return e.error }

func usagef(format string, args ...any) error { return UsageError{fmt.Errorf(format, args...)} }

func (q *Request) validate() error {
	modelled := slices.IndexFunc(q.Policies, func(p Policy) bool { return p.NeedsEstimates })
	switch {
	case len(q.Data) == 0:
		return errors.New("a request needs Data")
	case len(q.Policies) == 0:
		return usagef("--policy is empty: name some, such as touch,market")
	case q.Limit != nil && (len(q.Sides) != 1 || !(math.Abs(*q.Limit) < 1e12)):
		return usagef("--limit is the worst price for one side: give a price, and --side sell or --side buy")
	case q.TrainDays < 0:
		return usagef("--train-days %d: give a number of days, such as 20", q.TrainDays)
	case q.TrainDays > 0 && q.Estimates != nil:
		return usagef("--train-days fits its own estimates: drop it, or drop --params")
	case q.TrainDays > 0 && modelled < 0:
		return usagef("--train-days fits estimates that none of these policies uses: " +
			"add adaptive, plan or paper to --policy, or drop it")
	case modelled >= 0 && q.TrainDays == 0 && q.Estimates == nil:
		return usagef("--policy %s needs estimates: give --params, or walk forward with --train-days",
			q.Policies[modelled].Name)
	}
	for n, p := range q.Policies {
		if slices.ContainsFunc(q.Policies[:n], func(other Policy) bool { return other.Name == p.Name }) {
			return usagef("--policy has %s twice", p.Name)
		}
	}
	choice, err := impact.Parse(q.Impact)
	if q.Impact != "" && choice.Kind != impact.None && q.TrainDays == 0 && q.Estimates == nil {
		return usagef("--impact %s needs estimates: give --params, or walk forward with --train-days", choice)
	}
	err = cmp.Or(err, q.Fees.Validate())
	if err != nil {
		return UsageError{err}
	}
	return nil
}

// measures reports whether the days' records are needed.
func (q *Request) measures() bool { return q.TrainDays > 0 || q.ShareOfDay > 0 && q.Estimates == nil }

// Run replays the orders. The result does not depend on the number of workers, and its memory does not grow with
// the days. It fails if no symbol has any order.
func Run(ctx context.Context, request Request) (*Result, error) {
	err := request.validate()
	if err != nil {
		return nil, err
	}
	if len(request.Sides) == 0 {
		request.Sides = []book.Side{book.Sell, book.Buy}
	}
	result := &Result{}
	result.SchemaVersion = report.BacktestVersion
	result.spill, err = newSpill()
	if err != nil {
		return nil, err
	}
	for _, data := range request.Data {
		err = result.addVendor(ctx, request, data)
		if err != nil {
			break
		}
	}
	err = cmp.Or(err, result.check())
	if err != nil {
		result.Close()
		return nil, err
	}
	result.Warnings = result.Findings.Messages()
	return result, nil
}

// check fails if no symbol has a backtest.
func (r *Result) check() error {
	if len(r.Backtests.Backtests) > 0 {
		return nil
	}
	var failures []error
	for _, failure := range r.Failures {
		failures = append(failures, failure)
	}
	return errors.Join(failures...)
}

// job is one vendor's part of a run.
type job struct {
	Request
	data    pipeline.Request
	run     *pipeline.Run
	catalog *event.Catalog
	spill   *spill

	// policies are those asked for, and then the touch if it was not: every policy is compared with it.
	policies []Policy
	touch    int

	symbols  []*symbol
	bySymbol map[string]*symbol
	accepted sync.Map // by whether a day is generated
}

func (r *Result) addVendor(ctx context.Context, request Request, data pipeline.Request) error {
	data.ListOnly = data.ListOnly || !request.measures()
	if request.Estimates != nil {
		data.Measure = asProbed(data.Measure, request.Estimates)
	}
	run, err := pipeline.Open(ctx, data)
	if err != nil {
		return err
	}
	defer run.Close()
	j := &job{
		Request: request, data: data, run: run, catalog: run.Catalog(), spill: r.spill,
		policies: request.Policies, bySymbol: map[string]*symbol{},
	}
	j.touch = slices.IndexFunc(j.policies, func(p Policy) bool { return p.Name == touchName })
	if j.touch < 0 {
		j.touch = len(j.policies)
		j.policies = append(slices.Clip(j.policies), Touch())
	}
	run.TellSuited()
	err = j.selectDays(ctx)
	if err != nil {
		return err
	}
	err = j.replayDays(ctx)
	if err != nil {
		return err
	}
	for _, s := range j.symbols {
		b, err := j.sumUp(s)
		r.add(s.name, b, err)
	}
	r.Findings = r.Findings.With(passedOver(j.catalog)...)
	r.Incomplete = r.Incomplete || len(j.catalog.Unread) > 0
	return nil
}

func (r *Result) add(symbol string, b *report.Backtest, err error) {
	r.Incomplete = r.Incomplete || err != nil || len(b.Skipped) > 0
	if err == nil {
		r.Backtests.Backtests = append(r.Backtests.Backtests, b)
		return
	}
	failure := pipeline.Failure{Symbol: symbol, Err: err}
	r.Failures = append(r.Failures, failure)
	r.Findings = r.Findings.With(finding.New("not-replayed", finding.Serious, "%v", failure))
}
