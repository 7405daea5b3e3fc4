package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
	"passiveimpact/pipeline"
	"passiveimpact/report"
)

const validateLong = `Walks forward through the days. Each is predicted from a fit on the --train-days before it:
its fill volume at each distance from the mid, given the orders that rested there, and its mid
changes, given its order flow. The errors stand beside those of a naive forecast. Days already
measured come from the cache, and --out's estimates are left as they are.`

func newValidateCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "validate",
		Short: "Test the model out of sample, against a naive forecast",
		Long: validateLong + `

With no flag that chooses data or a fit, it shows the test that the last calibration stored in --out.
Otherwise it is 'validate lobster'; for another vendor, name it as in 'validate fx'.`,
		Example: `  calibrate validate
  calibrate validate --data ./data --days 2016 --train-days 60 --by day
  calibrate validate fx --pair GBPUSD --format csv`,
		Args: cobra.NoArgs,
	}
	v := bindValidation(a, cmd, lobsterVendor)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return v.run(cmd.Context(), !choosesData(cmd.Flags())) }
	for _, vendor := range vendors {
		cmd.AddCommand(newValidateVendorCommand(a, vendor))
	}
	cmd.SetFlagErrorFunc(func(failed *cobra.Command, err error) error {
		if failed != cmd {
			return err
		}
		return pointToVendor(cmd, err)
	})
	return cmd
}

// pointToVendor rewords the error for an unknown flag, if one of the command's vendors has that flag.
func pointToVendor(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	var commands []string
	for _, sub := range cmd.Commands() {
		if sub.Flags().Lookup(unknown.GetSpecifiedName()) != nil {
			commands = append(commands, "'"+sub.CommandPath()+"'")
		}
	}
	if commands == nil {
		return err
	}
	return fmt.Errorf("--%s is not for LOBSTER: use %s", unknown.GetSpecifiedName(), strings.Join(commands, " or "))
}

func newValidateVendorCommand(a *app, vendor *vendor) *cobra.Command {
	cmd := &cobra.Command{
		Use:     vendor.name,
		Short:   fmt.Sprintf("Test the model out of sample on %s from %s", vendor.instruments, vendor.traits.Vendor),
		Long:    validateLong,
		Example: fmt.Sprintf("  calibrate validate %s %s --train-days 60", vendor.name, vendor.sample),
		Args:    cobra.NoArgs,
	}
	v := bindValidation(a, cmd, vendor)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return v.run(cmd.Context(), false) }
	return cmd
}

// validation is one run of validate.
type validation struct {
	*app
	data       dataFlags
	vendor     *vendorFlags
	format, by string
}

func bindValidation(a *app, cmd *cobra.Command, vendor *vendor) *validation {
	flags := cmd.Flags()
	v := &validation{app: a, vendor: bindVendor(flags, vendor)}
	v.vendor.bindSymbols()
	v.data.bind(flags)
	v.data.bindCachedOnly(flags)
	flags.StringVar(&v.format, "format", "table", "the `form` of standard output: table, json, csv, markdown or latex")
	flags.StringVar(&v.by, "by", byDistance,
		"the `rows` of each instrument's table: distance or day (JSON and CSV have both)")
	flags.Lookup("out").Usage = "the `DIR` of the calibration, which holds the cache"
	return v
}

// choosesData reports whether any flag that was given asks for more than a view of stored results.
func choosesData(flags *pflag.FlagSet) (chosen bool) {
	viewing := []string{"out", "format", "by", "symbol", "symbols", "workers", "config", "log-format", "verbose"}
	flags.Visit(func(flag *pflag.Flag) { chosen = chosen || !slices.Contains(viewing, flag.Name) })
	return chosen
}

func (v *validation) run(ctx context.Context, preferStored bool) error {
	format, err := table.ParseFormat(v.format)
	if err != nil {
		return usageError(err)
	}
	if v.by != byDistance && v.by != byDay {
		return usageErrorf("--by %q: use %s or %s", v.by, byDistance, byDay)
	}
	var result *pipeline.Result
	if preferStored {
		result, err = v.stored()
	}
	if result == nil && err == nil {
		result, err = v.fresh(ctx)
	}
	if err != nil {
		return err
	}
	tested, untested := splitByValidation(result.Instruments)
	if len(tested) == 0 {
		return untested
	}
	err = writeValidation(v.stdout, tested, format, v.by)
	if err != nil {
		return err
	}
	return withStatus(exitIncomplete, errors.Join(untested, result.LeftOut()))
}

// fresh fits the data, and stores nothing but day records.
func (v *validation) fresh(ctx context.Context) (*pipeline.Result, error) {
	err := v.vendor.resolveAlone(v.app)
	if err != nil {
		return nil, err
	}
	request, err := v.data.request(v.app)
	if err != nil {
		return nil, err
	}
	run, err := v.vendor.start(ctx, v.app, request)
	if err != nil {
		return nil, err
	}
	defer run.Close()
	result, err := v.fit(ctx, run)
	if err != nil {
		return nil, err
	}
	v.explain(result)
	return result, nil
}

// stored returns the chosen instruments of --out, or nil if it holds none at all.
func (v *validation) stored() (*pipeline.Result, error) {
	out := v.data.out
	doc, err := report.Load(out)
	if err != nil || len(doc.Instruments) == 0 {
		return nil, err
	}
	wanted := v.vendor.chosen()
	for _, symbol := range wanted {
		has := func(in params.Instrument) bool { return strings.EqualFold(in.Symbol, symbol) }
		if !slices.ContainsFunc(doc.Instruments, has) {
			return nil, fmt.Errorf("%s has no estimates for %s: calibrate it first, or give --data", out, symbol)
		}
	}
	v.log.Infof("showing the test stored in %s; give --data or --train-days for a new one", out)
	chosen := slices.DeleteFunc(doc.Instruments, func(in params.Instrument) bool {
		return len(wanted) > 0 && !slices.Contains(wanted, strings.ToUpper(in.Symbol))
	})
	return &pipeline.Result{Document: params.New(chosen, nil)}, nil
}

// splitByValidation returns the instruments that have a walk-forward test, and says why the others have none.
func splitByValidation(instruments []params.Instrument) (tested []params.Instrument, untested error) {
	for _, in := range instruments {
		if in.Validation != nil {
			tested = append(tested, in)
			continue
		}
		untested = errors.Join(untested, fmt.Errorf(
			"%s: nothing can be predicted from its %s: the test needs more days than --train-days, "+
				"with enough fills to fit; add days or change --train-days",
			in.Symbol, words.Count(in.Days, "day")))
	}
	return tested, untested
}
