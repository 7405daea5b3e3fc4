package main

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"passiveimpact/backtest"
	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/handoff"
	"passiveimpact/internal/basket"
	"passiveimpact/internal/cli/console"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
	"passiveimpact/pipeline"
	"passiveimpact/report"
)

func init() { register(newBacktestCommand) }

type backtestFlags struct {
	*tradeFlags
	reading *anyVendor
	model   *modelFlags

	policies     []string
	params, side string
	trainDays    int
	seed         uint64
	maxAge       daysValue
}

func newBacktestCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backtest --size N --horizon TIME",
		Short: "Replay an order on the real order flow, under several policies",
		Long: `Starts an order at the window's start and every --horizon after it, on each side, and works it under each
policy in one pass over the files. A quote keeps a place in the queue, and fills only when real trades reach it.
The market does not answer, so own impact is a column of its own. Every order and fill goes to --out as CSV and Parquet.

Policies:
  adaptive, plan     those of 'calibrate plan': the one that sees the market, and the fixed one
  simple             whichever of touch, twap and market, at whichever size, the estimates favour
  touch, depth:D     join the best price; rest D ticks from the mid
  market             cross the spread at an even pace
  twap, vwap, pov:N% join the best price for a slice of time, and then cross
  paper              the depths of 'calibrate solve', with its flags`,
		Example: `  calibrate backtest --data data --symbol AMZN --size 500 --horizon 5m
  calibrate backtest --symbol AMZN --size 500 --horizon 5m --params calibration --policy plan,paper,touch,depth:2
  calibrate backtest --days 2016 --size 5000 --horizon 20m --train-days 20 --latency 5ms --taker-fee 0.003`,
		Args: cobra.NoArgs,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	f := &backtestFlags{tradeFlags: bindTradeFlags(a, flags, "the `time` to trade in, such as 300 or 5m")}
	flags.StringSliceVar(&f.policies, "policy", nil,
		"the `policies`, as a comma list (default touch,market; with estimates also adaptive, plan, paper and simple)")
	flags.StringVar(&f.side, "side", "both", "the `side` of the orders: sell, buy or both")
	flags.StringVar(&f.params, "params", "",
		"give the policies the estimates in this params.json, or the one in a folder: `PATH`")
	flags.IntVar(&f.trainDays, "train-days", 0,
		"walk forward: replay each day with estimates from the `N` days before it; the first N of --days only train")
	flags.Var(&f.maxAge, "max-age", "exit with status 5 if a symbol's newest day is older than this `age`, such as 5d")
	flags.Uint64Var(&f.seed, "seed", 1, "the seed of the intervals, `N`")
	f.model = bindModelFlags(flags)
	f.reading = bindAnyVendor(flags)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context(), a) }
	return cmd
}

func (f *backtestFlags) run(ctx context.Context, a *app) error {
	f.folder.Dir = f.reading.out
	format, err := f.format()
	if err != nil {
		return err
	}
	request, err := f.request()
	if err != nil {
		return err
	}
	f.reading.estimates = request.Estimates
	request.Data, err = f.reading.requests(ctx, a)
	if err != nil {
		return err
	}
	for n := range request.Data {
		request.Data[n].MaxAge = f.maxAge.duration()
	}
	request.Accept = func(generated bool) error { return report.Check(f.folder.Dir, generated) }
	result, err := backtest.Run(ctx, request)
	if errors.As(err, new(backtest.UsageError)) {
		return usageError(err)
	}
	if err != nil {
		return err
	}
	defer result.Close()
	found := []console.Found{{Findings: result.Findings}}
	for _, b := range result.Backtests.Backtests {
		found = append(found, console.Found{Subject: b.Symbol, Findings: f.foldPapers(a, b.Findings)})
	}
	err = f.publish(a,
		func() ([]string, error) { return f.folder.SaveBacktests(ctx, &result.Backtests) },
		func() error { return result.Print(a.stdout, format) }, found...)
	stale := func(b *report.Backtest) bool { return f.maxAge > 0 && b.Findings.Has(pipeline.Stale) }
	if err == nil && slices.ContainsFunc(result.Backtests.Backtests, stale) {
		return withStatus(exitStale, errors.New("the data are older than --max-age"))
	}
	if err == nil && result.Incomplete {
		return withStatus(exitIncomplete, errors.New("the results leave out a day, a file or a symbol"))
	}
	return err
}

// foldPapers puts the findings about the paper's policy on one line, where that policy is there only by default.
// Spelt out, they would bury those that concern the answer.
func (f *backtestFlags) foldPapers(a *app, found finding.List) finding.List {
	others := slices.DeleteFunc(slices.Clone(found), func(one finding.Finding) bool {
		return words.PolicyOf(one) == "paper" && one.Severity != finding.Note
	})
	if len(f.policies) > 0 || a.verbose || len(others) == len(found) {
		return found
	}
	return others.With(finding.New("paper-policy", finding.Caution,
		"there are doubts about the policy paper, and about that alone: add --verbose to see them"))
}

// request returns all of the request but its data.
func (f *backtestFlags) request() (backtest.Request, error) {
	overrides, err := f.model.read()
	if err != nil {
		return backtest.Request{}, err
	}
	o, err := f.read(overrides, false)
	request := backtest.Request{
		Size: o.Size, ShareOfDay: o.ShareOfDay, Horizon: o.Horizon, Latency: o.Latency, Limit: o.Limit,
		Fees: o.Fees, Impact: o.Impact, Currency: o.Currency, Seed: f.seed, TrainDays: f.trainDays,
	}
	if err != nil {
		return request, err
	}
	if o.Auto || len(f.horizons) > 1 {
		return request, usageErrorf("--horizon: a backtest has one; 'calibrate plan' compares several")
	}
	side, known := basket.ParseSide(f.side)
	if known {
		request.Sides = []book.Side{side}
	} else if !strings.EqualFold(f.side, "both") {
		return request, usageErrorf("--side %q: use sell, buy or both", f.side)
	}
	for _, name := range f.policyNames() {
		policy, err := backtest.ParsePolicy(name, overrides, o.Order)
		if err != nil {
			return request, usageError(err)
		}
		request.Policies = append(request.Policies, policy)
	}
	err = f.checkUsed(request.Policies, overrides)
	if err != nil {
		return request, err
	}
	if f.params != "" {
		request.Estimates, err = params.Load(f.params)
	}
	if err != nil {
		return request, fmt.Errorf("--params: %w", err)
	}
	return request, nil
}

// checkUsed refuses a flag that none of the policies would heed.
func (f *backtestFlags) checkUsed(policies []backtest.Policy, overrides handoff.Overrides) error {
	has := func(name string) bool {
		return slices.ContainsFunc(policies, func(p backtest.Policy) bool { return p.Name == name })
	}
	planned := has("plan") || has("adaptive") || has("simple")
	overrides.Target = nil
	overrides.TWAP = false
	switch {
	case f.urgency != "" && !planned:
		return usageErrorf("--urgency is for the policy plan, and for adaptive: add one to --policy, or drop it")
	case f.show != nil && !has("adaptive") && !has("simple"):
		return usageErrorf("--show is for the policy adaptive: add that to --policy, or size the others with --unit-size")
	case f.model.target != "" && !planned && !has("paper"):
		return usageErrorf("--target is for the policies adaptive, plan and paper: add one to --policy, or drop it")
	case !reflect.ValueOf(overrides).IsZero() && !has("paper"):
		return usageErrorf("the model's flags, such as --alpha, are for the policy paper: add that to --policy")
	}
	return nil
}

func (f *backtestFlags) policyNames() []string {
	switch {
	case len(f.policies) > 0:
		return f.policies
	case f.params != "" || f.trainDays > 0:
		// Scripts may count on the places of the first four.
		return []string{"plan", "paper", "touch", "market", "adaptive", "simple"}
	}
	return []string{"touch", "market"}
}
