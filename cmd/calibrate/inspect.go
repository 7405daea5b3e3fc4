package main

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"passiveimpact/book"
	"passiveimpact/fx"
	"passiveimpact/internal/render/table"
	"passiveimpact/lobster"
	"passiveimpact/survey"
)

// inspection borrows a calibration's handling of --data, --days and --workers.
type inspection struct {
	calibration
	format, by, symbol, date string
}

func newInspectCommand(a *app) *cobra.Command {
	i := &inspection{calibration: calibration{app: a, out: "unused"}}
	cmd := &cobra.Command{
		Use:   "inspect [PATH...]",
		Short: "Show what LOBSTER and Tick History files hold, before a long run",
		Long: `Reads the files as a calibration would, and shows for each instrument its days, span, depth, tick, median
time between snapshots, share of trades signed, gaps and problems. It writes no files, and problems do not
change its exit status. PATH is a folder, archive or file (default $` + dataVariable + `, else ./data).`,
		Example: `  calibrate inspect ./data
  calibrate inspect order.7z --days last:5 --by day
  calibrate inspect depth.csv.gz trades.csv.gz --format json`,
		RunE: func(cmd *cobra.Command, paths []string) error {
			i.data = append(i.data, paths...)
			return i.run(cmd.Context())
		},
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&i.data, "data", nil, "a `PATH`, as the other commands take it; repeatable")
	flags.StringVar(&i.days, "days", "", "the `days` to read: 2016, 2016-03, 2016-03-04, A..B, last:20 or a comma list (default all)")
	flags.StringVar(&i.format, "format", "table", "the `form` of standard output: table, json, csv, markdown or latex")
	flags.StringVar(&i.by, "by", "instrument", "print a row for each `unit`: instrument or day")
	flags.StringVar(&i.symbol, "symbol", "", "the `ticker` of LOBSTER files whose names have none")
	flags.StringVar(&i.date, "date", "", "the day, as `YYYY-MM-DD`, of LOBSTER files whose names have none")
	flags.IntVar(&i.workers, "workers", 0, "use `N` cores (default all)")
	return cmd
}

func (i *inspection) run(ctx context.Context) error {
	format, err := table.ParseFormat(i.format)
	if err != nil {
		return usageError(err)
	}
	if i.by != "instrument" && i.by != "day" {
		return usageErrorf("--by %q: use instrument or day", i.by)
	}
	if err := i.resolve(); err != nil {
		return err
	}
	doc, err := i.survey(ctx)
	if err != nil {
		return err
	}
	if format == table.JSON {
		out := json.NewEncoder(i.stdout)
		out.SetIndent("", "  ")
		out.SetEscapeHTML(false)
		err = out.Encode(doc)
	} else {
		err = table.Write(i.stdout, format, doc.Tables(i.by == "day", format == table.CSV)...)
	}
	for _, warning := range doc.Warnings() {
		i.log.Warnf("%s", warning)
	}
	return err
}

func (i *inspection) survey(ctx context.Context) (survey.Document, error) {
	stocks := lobster.FindOptions{Symbol: strings.ToUpper(i.symbol)}
	if i.date != "" {
		var err error
		if stocks.Date, err = book.ParseDate(i.date); err != nil {
			return survey.Document{}, usageErrorf("--date: %w", err)
		}
	}
	paths, err := i.dataPaths()
	if err != nil {
		return survey.Document{}, err
	}
	var seen survey.Survey
	if err := fx.Inspect(ctx, paths, i.selection.Pick, fx.FindOptions{Workers: i.workers, Reading: i.showReading("reading")}, &seen); err != nil {
		return survey.Document{}, err
	}
	if err := i.surveyStocks(ctx, paths, stocks, &seen); err != nil {
		return survey.Document{}, err
	}
	doc, where := seen.Document(), strings.Join(paths, ", ")
	switch {
	case len(doc.Instruments) > 0:
		return doc, nil
	case len(doc.Problems) > 0:
		return doc, fmt.Errorf("nothing in %s can be used:\n%s", where, strings.Join(doc.Problems, "\n"))
	case i.days != "":
		return doc, fmt.Errorf("no LOBSTER or Tick History day in %s matches --days %s", where, i.days)
	}
	return doc, fmt.Errorf("no LOBSTER or Tick History data in %s. %s", where, noDataRemedy)
}

func (i *inspection) surveyStocks(ctx context.Context, paths []string, options lobster.FindOptions, seen *survey.Survey) error {
	pairs, err := lobster.Find(paths, options)
	if err != nil {
		seen.AddProblem(survey.Name{}, err.Error())
		return nil
	}
	dates := map[string][]book.Date{}
	for _, pair := range pairs {
		dates[pair.Symbol] = append(dates[pair.Symbol], pair.Date)
	}
	for symbol := range dates {
		dates[symbol] = i.selection.Pick(slices.Compact(dates[symbol]))
	}
	pairs = slices.DeleteFunc(pairs, func(pair lobster.Pair) bool { return !slices.Contains(dates[pair.Symbol], pair.Date) })
	var totalBytes int64
	for _, pair := range pairs {
		totalBytes += pair.Bytes
	}
	progress := i.log.Progress("reading", totalBytes)
	defer progress.Stop()
	return lobster.Inspect(ctx, pairs, book.Job{Workers: i.workers, Progress: progress.Add}, seen)
}
