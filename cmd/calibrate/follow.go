package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"passiveimpact/finding"
	"passiveimpact/internal/cli/console"
	"passiveimpact/internal/follow"
	"passiveimpact/plan"
	"passiveimpact/replay"
)

func init() { register(newFollowCommand) }

type followFlags struct {
	plan, start, record string
	filled              float64
	maxGap              time.Duration
	simulate, amend     bool
}

func newFollowCommand(a *app) *cobra.Command {
	f := &followFlags{}
	cmd := &cobra.Command{
		Use:   "follow --plan FILE",
		Short: "Work a plan live: market data and fills in, instructions out, as JSON lines",
		Long: `Reads books, trades, the order's own fills, acknowledgements and the clock on standard input, and writes
quote, cancel and cross on standard output. It runs the very code of a backtest. It opens no connection, and sends
no order itself. It never has more working than is left. It cancels on a stale or invalid book, on a line that it
cannot read, on a signal, and when its input ends. docs/follow.md has the lines.`,
		Example: `  calibrate follow --plan calibration/plan-AMZN.json --start 2026-01-30T10:00:00-05:00 --record fills.csv
  calibrate follow --plan calibration/plan-AMZN.json --simulate`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context(), a) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.plan, "plan", "", "the `FILE` that 'calibrate plan' stored")
	flags.StringVar(&f.start, "start", "", "the order's start, as a `time` with its zone (default that of the first book)")
	flags.Float64Var(&f.filled, "filled", 0, "resume an order of which this `size` has filled; give its first --start too")
	flags.Var((*durationValue)(&f.maxGap), "max-gap",
		"cancel at a decision on a book older than this `time` (default the calibration's, or else 1m)")
	flags.BoolVar(&f.amend, "amend", false,
		"the counterpart takes size off a quote in one step, so a lower quote at the same price needs no cancel first")
	flags.BoolVar(&f.simulate, "simulate", false, "have the replay's matcher make the fills and the acknowledgements")
	flags.StringVar(&f.record, "record", "", "add the quotes and fills to this CSV `FILE`, which 'calibrate review' reads")
	return cmd
}

func (f *followFlags) run(ctx context.Context, a *app) error {
	if f.plan == "" {
		return usageErrorf("name a stored plan with --plan, such as calibration/plan-AMZN.json")
	}
	made, err := plan.Load(f.plan)
	if err != nil {
		return fmt.Errorf("--plan: %w", err)
	}
	session := &follow.Session{Symbol: made.Symbol, Warn: func(err error) { a.log.Warnf("%v", err) }}
	session.Policy, _ = made.Policy() // Load has tried it
	session.Order, err = f.order(made)
	if err != nil {
		return usageError(err)
	}
	found := made.Findings
	if made.Generated && !f.simulate {
		found = found.With(finding.New("other-origin", finding.Serious, "the plan is from generated data: do not trade on it"))
	}
	a.log.Findings([]console.Found{{Subject: made.Symbol, Findings: found}}, a.verbose)
	if f.record != "" {
		session.Record = &follow.Record{Symbol: made.Symbol, Side: made.Order.Side, Parent: made.Order.ID, ParentSize: made.Order.Size}
		err = session.Record.Open(f.record)
		if err != nil {
			return fmt.Errorf("--record: %w", err)
		}
		defer session.Record.Close()
	}
	// A hang-up or a closed pipe would otherwise end the program with no cancel, and no word of what has filled.
	ctx, stop := signal.NotifyContext(ctx, syscall.SIGHUP, syscall.SIGQUIT, syscall.SIGPIPE)
	defer stop()
	err = session.Run(ctx, a.stdin, a.stdout)
	if errors.Is(err, follow.ErrUnfinished) {
		return withStatus(exitIncomplete, err)
	}
	return err
}

func (f *followFlags) order(made *plan.Plan) (order replay.LiveOrder, err error) {
	order = made.LiveOrder()
	order.Filled, order.Simulate, order.Amends = f.filled, f.simulate, f.amend
	order.MaxGap = cmp.Or(f.maxGap, order.MaxGap)
	switch {
	case f.maxGap < 0:
		return order, fmt.Errorf("--max-gap %s: give a time above 0, such as 5s", f.maxGap)
	case !(f.filled >= 0 && f.filled <= order.Size):
		return order, fmt.Errorf("--filled %g: it must be from 0 to the order's size, %g", f.filled, order.Size)
	case f.start == "":
		return order, nil
	}
	order.Start, err = time.Parse(time.RFC3339Nano, f.start)
	if err != nil {
		return order, fmt.Errorf("--start %q: write it with its zone, such as 2026-01-30T10:00:00-05:00", f.start)
	}
	return order, nil
}
