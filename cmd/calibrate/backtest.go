package main

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"passiveimpact/backtest"
	"passiveimpact/book"
	"passiveimpact/handoff"
	"passiveimpact/internal/cli/console"
	"passiveimpact/params"
	"passiveimpact/report"
)

func init() { register(newBacktestCommand) }

type backtestFlags struct {
	*tradeFlags
	reading *anyVendor
	model   *modelFlags

	policies     []string
	params, side string
	latency      time.Duration
	trainDays    int
	seed         uint64
}

func newBacktestCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backtest --size N --horizon TIME",
		Short: "Replay an order on the real order flow, under several policies",
		Long: `Starts an order at the window's start and every --horizon after it, on each side, and works it under each
policy in one pass over the files. A quote keeps a place in the queue, and fills only when real trades reach it.
The market does not answer, so own impact is missing. Every order and fill goes to --out as CSV and Parquet.

Policies: plan (of 'calibrate plan'), paper (the depths of 'calibrate solve', with its flags), touch (join the
best price), market (cross at an even pace), twap, vwap and pov:N% (join for a slice of time, then cross)
and depth:D (rest D ticks from the mid).`,
		Example: `  calibrate backtest --data data --symbol AMZN --size 500 --horizon 5m
  calibrate backtest --symbol AMZN --size 500 --horizon 5m --params calibration --policy plan,paper,touch,depth:2
  calibrate backtest --days 2016 --size 5000 --horizon 20m --train-days 20 --latency 5ms --taker-fee 0.003`,
		Args: cobra.NoArgs,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	f := &backtestFlags{tradeFlags: bindTradeFlags(a, flags)}
	flags.StringSliceVar(&f.policies, "policy", nil,
		"the `policies`, as a comma list (default touch,market; with estimates, plan,paper,touch,market)")
	flags.StringVar(&f.side, "side", "both", "the `side` of the orders: sell, buy or both")
	flags.Var((*durationValue)(&f.latency), "latency", "a decision sees the book of this `time` ago")
	flags.StringVar(&f.params, "params", "",
		"give plan and paper the estimates in this params.json, or the one in a folder: `PATH`")
	flags.IntVar(&f.trainDays, "train-days", 0,
		"walk forward: replay each day with estimates from the `N` days before it")
	flags.Uint64Var(&f.seed, "seed", 1, "the seed of the intervals, `N`")
	f.model = bindModelFlags(flags)
	f.reading = bindAnyVendor(flags)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context(), a) }
	return cmd
}

func (f *backtestFlags) run(ctx context.Context, a *app) error {
	f.folder.Dir = f.reading.out
	format, err := f.check()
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
		found = append(found, console.Found{Subject: b.Symbol, Findings: b.Findings})
	}
	err = f.publish(a,
		func() ([]string, error) { return f.folder.SaveBacktests(ctx, &result.Backtests) },
		func() error { return result.Print(a.stdout, format) }, found...)
	if err == nil && result.Incomplete {
		return withStatus(exitIncomplete, errors.New("the results leave out a day, a file or a symbol"))
	}
	return err
}

// request returns all of the request but its data.
func (f *backtestFlags) request() (backtest.Request, error) {
	request := backtest.Request{
		Size: *f.size, Horizon: f.horizon, Latency: f.latency, Fees: f.fees, Seed: f.seed, TrainDays: f.trainDays,
	}
	side, known := parseSide(f.side)
	if known {
		request.Sides = []book.Side{side}
	} else if !strings.EqualFold(f.side, "both") {
		return request, usageErrorf("--side %q: use sell, buy or both", f.side)
	}
	overrides, err := f.model.read()
	if err != nil {
		return request, err
	}
	for _, name := range f.policyNames() {
		policy, err := backtest.ParsePolicy(name, overrides, f.order(overrides))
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
	overrides.Target = nil
	overrides.TWAP = false
	switch {
	case f.urgency != "" && !has("plan"):
		return usageErrorf("--urgency is for the policy plan: add that to --policy, or drop it")
	case f.model.target != "" && !has("plan") && !has("paper"):
		return usageErrorf("--target is for the policies plan and paper: add one to --policy, or drop it")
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
		return []string{"plan", "paper", "touch", "market"}
	}
	return []string{"touch", "market"}
}
