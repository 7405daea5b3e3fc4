package main

import (
	"cmp"
	"context"
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"passiveimpact/pipeline"
	"passiveimpact/report"
)

// outputFlags says what becomes of a calibration's estimates.
type outputFlags struct {
	formatText, byText    string
	noReport, failOnDrift bool
	maxAge                daysValue
	drop                  []string

	format report.Format
	by     report.By
}

func (o *outputFlags) bind(flags *pflag.FlagSet) {
	flags.StringVar(&o.formatText, "format", "table",
		"the `form` of standard output: table, json, csv, markdown or latex")
	flags.StringVar(&o.byText, "by", "", "print the table for each `period`: time-of-day or month")
	flags.BoolVar(&o.noReport, "no-report", false, "do not draw report.html")
	flags.BoolVar(&o.failOnDrift, "fail-on-drift", false,
		"exit with status 4 if the newest day or estimate is far from the earlier ones, or prices break")
	flags.Var(&o.maxAge, "max-age",
		"exit with status 5 if an instrument's newest day is older than this `age`, such as 5d")
	flags.StringSliceVar(&o.drop, "drop", nil, "remove the earlier estimates of these `symbols` from --out")
}

func (o *outputFlags) resolve() error {
	var formatErr, byErr error
	o.format, formatErr = report.ParseFormat(o.formatText)
	o.by, byErr = report.ParseBy(o.byText)
	return usageError(cmp.Or(formatErr, byErr))
}

// verdict returns all that is amiss with a stored result, under the highest exit status that applies.
func (o *outputFlags) verdict(result *pipeline.Result) error {
	var drift error
	if o.failOnDrift {
		drift = result.Drift()
	}
	return errors.Join(
		withStatus(exitStale, result.Stale()),
		withStatus(exitDrift, drift),
		withStatus(exitIncomplete, result.LeftOut()))
}

// lockOut waits until no other run is changing the folder.
func (a *app) lockOut(ctx context.Context, out string) (unlock func(), err error) {
	return pipeline.Lock(ctx, out, runLog{a.log})
}

// daysValue is a flag such as 5d or 2w. A bare number is days.
type daysValue int

func (d *daysValue) Set(text string) error {
	const most = 15_000 // weeks that a time.Duration holds
	count, inWeeks := strings.CutSuffix(strings.ToLower(text), "w")
	if !inWeeks {
		count = strings.TrimSuffix(count, "d")
	}
	days, err := strconv.Atoi(count)
	if err != nil || days < 1 || days > most {
		return errors.New("give whole calendar days or weeks, such as 5d or 2w")
	}
	if inWeeks {
		days *= 7
	}
	*d = daysValue(days)
	return nil
}

func (d *daysValue) String() string {
	if *d == 0 {
		return ""
	}
	return strconv.Itoa(int(*d)) + "d"
}

func (d *daysValue) Type() string { return "days" }

func (d *daysValue) duration() time.Duration { return time.Duration(*d) * 24 * time.Hour }
