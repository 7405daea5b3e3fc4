package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"passiveimpact/internal/cli/console"
	"passiveimpact/params"
	"passiveimpact/report"
)

const validateLong = `Walks forward through the days. Each is predicted from a fit on the --train-days before it: its fill volume at
each distance from the mid, given the orders that rested there, and its mid changes, given its order flow.
The errors stand beside those of a naive forecast. Days already measured come from the cache, and --out's
estimates are left as they are.`

func newValidateCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "validate",
		Short: "Test the model out of sample, against a naive forecast",
		Long: validateLong + `

With no flag that chooses data or a fit, it shows the test that the last calibration stored in --out.
Otherwise it is 'validate lobster'; for currency pairs use 'validate fx'.`,
		Example: `  calibrate validate
  calibrate validate --data ./data --days 2016 --train-days 60 --by day
  calibrate validate fx --pair GBPUSD --format csv`,
		Args: cobra.NoArgs,
	}
	v := bindValidation(a, cmd, bindLobster)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return v.run(cmd.Context(), !choosesData(cmd.Flags())) }
	cmd.SetFlagErrorFunc(func(failed *cobra.Command, err error) error {
		var unknown *pflag.NotExistError
		if fx, _, _ := cmd.Find([]string{"fx"}); failed == cmd && errors.As(err, &unknown) && fx.Flags().Lookup(unknown.GetSpecifiedName()) != nil {
			return fmt.Errorf("--%s is for currency pairs: use 'calibrate validate fx'", unknown.GetSpecifiedName())
		}
		return err
	})
	cmd.AddCommand(
		newValidateMarketCommand(a, "lobster", "stocks", "--symbols AMZN --days 2016", bindLobster),
		newValidateMarketCommand(a, "fx", "currency pairs", "--pair GBPUSD", bindFX),
	)
	return cmd
}

func newValidateMarketCommand(a *app, market, instruments, example string, bind func(*calibration) opener) *cobra.Command {
	cmd := &cobra.Command{
		Use:     market,
		Short:   "Test the model out of sample on " + instruments,
		Long:    validateLong,
		Example: fmt.Sprintf("  calibrate validate %s %s --train-days 60", market, example),
		Args:    cobra.NoArgs,
	}
	v := bindValidation(a, cmd, bind)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return v.run(cmd.Context(), false) }
	return cmd
}

// validation is one run of validate.
type validation struct {
	*calibration
	open       opener
	format, by string
}

func bindValidation(a *app, cmd *cobra.Command, bind func(*calibration) opener) *validation {
	v := &validation{calibration: bindFitting(a, cmd)}
	v.open = bind(v.calibration)
	flags := cmd.Flags()
	flags.StringVar(&v.format, "format", "table", "the `form` of standard output: table, json, csv, markdown or latex")
	flags.StringVar(&v.by, "by", byDistance, "the `rows` of each instrument's table: distance or day (JSON and CSV have both)")
	flags.Lookup("out").Usage = "the `DIR` of the calibration, which holds the cache"
	return v
}

// choosesData reports whether any flag that was given asks for more than a view of stored results.
func choosesData(flags *pflag.FlagSet) (chosen bool) {
	viewing := []string{"out", "format", "by", "symbol", "symbols", "workers", "config", "log-format"}
	flags.Visit(func(flag *pflag.Flag) { chosen = chosen || !slices.Contains(viewing, flag.Name) })
	return chosen
}

func (v *validation) run(ctx context.Context, preferStored bool) error {
	format, err := report.ParseFormat(v.format)
	if err != nil {
		return usageError(err)
	}
	if v.by != byDistance && v.by != byDay {
		return usageErrorf("--by %q: use %s or %s", v.by, byDistance, byDay)
	}
	var doc *params.Document
	if preferStored {
		if doc, err = v.stored(); err != nil {
			return err
		}
	}
	if doc == nil {
		if doc, err = v.fit(ctx, v.open); err != nil {
			return err
		}
		v.warnOf(doc)
	}
	tested, untested := splitByValidation(doc.Instruments)
	if len(tested) == 0 {
		return untested
	}
	if err := writeValidation(v.stdout, tested, format, v.by); err != nil {
		return err
	}
	if untested != nil {
		return statusError{exitIncomplete, errors.Join(untested, leftOut(doc))}
	}
	return leftOut(doc)
}

// stored returns the chosen instruments of --out, or nil if it holds none at all.
func (v *validation) stored() (*params.Document, error) {
	doc, err := report.Load(v.out)
	if err != nil || len(doc.Instruments) == 0 {
		return nil, err
	}
	symbols, _ := v.cmd.Flags().GetStringSlice("symbols")
	symbol, _ := v.cmd.Flags().GetString("symbol")
	wanted := capitals(append(symbols, symbol))
	for _, symbol := range wanted {
		if !slices.ContainsFunc(doc.Instruments, func(in params.Instrument) bool { return strings.EqualFold(in.Symbol, symbol) }) {
			return nil, fmt.Errorf("%s has no estimates for %s: calibrate it first, or give --data", v.out, symbol)
		}
	}
	v.log.Infof("showing the test stored in %s; give --data or --train-days for a new one", v.out)
	return params.New(slices.DeleteFunc(doc.Instruments, func(in params.Instrument) bool {
		return len(wanted) > 0 && !slices.Contains(wanted, strings.ToUpper(in.Symbol))
	}), nil), nil
}

// splitByValidation returns the instruments that have a walk-forward test, and says why the others have none.
func splitByValidation(instruments []params.Instrument) (tested []params.Instrument, untested error) {
	for _, in := range instruments {
		if in.Validation != nil {
			tested = append(tested, in)
			continue
		}
		untested = errors.Join(untested, fmt.Errorf(
			"%s: nothing can be predicted from its %s: the test needs more days than --train-days, with enough fills to fit; add days or change --train-days",
			in.Symbol, console.Count(in.Days, "day")))
	}
	return tested, untested
}
