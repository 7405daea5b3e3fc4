package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"passiveimpact/event"
	"passiveimpact/internal/cli/console"
	"passiveimpact/internal/render/table"
	"passiveimpact/pipeline"
	"passiveimpact/survey"
)

// inspection is one run of inspect.
type inspection struct {
	*app
	reading    *anyVendor
	format, by string
}

func newInspectCommand(a *app) *cobra.Command {
	i := &inspection{app: a, reading: newAnyVendor()}
	cmd := &cobra.Command{
		Use:   "inspect [PATH...]",
		Short: "Show what any vendor's files hold, before a long run",
		Long: `Reads the files as a calibration would, and shows for each instrument its days, span, depth, tick, median
time between snapshots, share of trades signed, gaps and problems. It writes no files, and problems do not
change its exit status. PATH is a folder, archive or file (default $` + dataVariable + `, else ./data)
from ` + vendorTitles() + `.`,
		Example: `  calibrate inspect ./data
  calibrate inspect order.7z --days last:5 --by day
  calibrate inspect depth.csv.gz trades.csv.gz --format json`,
		RunE: func(cmd *cobra.Command, paths []string) error {
			i.reading.data = append(i.reading.data, paths...)
			return i.run(cmd.Context())
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&i.format, "format", "table", "the `form` of standard output: table, json, csv, markdown or latex")
	flags.StringVar(&i.by, "by", "instrument", "print a row for each `unit`: instrument or day")
	flags.StringVar(&i.reading.symbol, "symbol", "", "the `symbol` of files whose names have none")
	i.reading.noCache = true
	i.reading.bindFiles(flags)
	i.reading.share(flags, func(v *vendor, name string) bool {
		own := newFlagSet()
		v.bind(own)
		return own.Lookup(name) != nil && !slices.Contains(v.perInstrument, name)
	})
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
	request, err := i.reading.request(i.app)
	if err != nil {
		return err
	}
	doc, err := i.survey(ctx, request)
	if err != nil {
		return err
	}
	if len(doc.Instruments) == 0 {
		return nothingToInspect(doc, request)
	}
	if format == table.JSON {
		err = writeIndented(i.stdout, doc)
	} else {
		err = doc.Print(i.stdout, i.format, i.by == "day")
	}
	groups := []console.Found{{Findings: doc.Findings}}
	for _, in := range doc.Instruments {
		groups = append(groups, console.Found{Subject: in.Symbol, Findings: in.Findings})
	}
	// Whoever inspects wants every problem.
	i.log.Findings(groups, true)
	return err
}

func writeIndented(w io.Writer, document any) error {
	out := json.NewEncoder(w)
	out.SetIndent("", "  ")
	out.SetEscapeHTML(false)
	return out.Encode(document)
}

func nothingToInspect(doc survey.Document, request pipeline.Request) error {
	where := strings.Join(request.Paths, ", ")
	switch {
	case len(doc.Problems) > 0:
		return fmt.Errorf("nothing in %s can be used:\n%s", where, strings.Join(doc.Problems, "\n"))
	case request.Days.String() != "":
		return fmt.Errorf("no %s day in %s matches --days %s", vendorTitles(), where, request.Days)
	}
	return noVendorsData(request.Paths)
}

func (i *inspection) survey(ctx context.Context, request pipeline.Request) (survey.Document, error) {
	var all []event.Vendor
	for _, own := range i.reading.each {
		v, err := own.open(choice{symbol: own.spelling(i.reading.symbol), override: own.overrideText})
		if err != nil {
			return survey.Document{}, err
		}
		all = append(all, v)
	}
	return pipeline.Inspect(ctx, all, request)
}
