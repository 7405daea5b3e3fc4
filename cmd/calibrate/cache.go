package main

import (
	"context"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"passiveimpact/finding"
	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/internal/store/cache"
)

// cacheUsage is what cache prints as JSON.
type cacheUsage struct {
	SchemaVersion int          `json:"schema_version"`
	Folder        string       `json:"folder"`
	UnusedDays    int          `json:"unused_days"`
	Pruned        bool         `json:"pruned"` // each set's unused files have been deleted
	Sets          []cache.Set  `json:"sets"`
	Warnings      []string     `json:"warnings"`
	Findings      finding.List `json:"findings"`
}

type cacheOptions struct {
	cacheFlags
	format        string
	unused        daysValue
	prune, dryRun bool
}

func newCacheCommand(a *app) *cobra.Command {
	o := cacheOptions{unused: 30}
	cmd := &cobra.Command{
		Use:   "cache",
		Short: "Show the cache's size by settings, and prune what is no longer used",
		Long: `Each new --window, --tick or other reading flag adds a set of day records. This shows each set's size and last
use. --prune deletes what no run has used for --unused, and is safe beside a running calibration.`,
		Example: `  calibrate cache
  calibrate cache --prune --unused 90d --dry-run
  calibrate cache --cache /scratch/records --prune`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return o.run(cmd.Context(), a) },
	}
	flags := cmd.Flags()
	o.bind(flags)
	flags.StringVar(&o.format, "format", "table", "the `form` of standard output: table, json, csv, markdown or latex")
	flags.Var(&o.unused, "unused", "what no run has used for this `time` counts as unused")
	flags.BoolVar(&o.prune, "prune", false, "delete what is unused")
	flags.BoolVar(&o.dryRun, "dry-run", false, "with --prune, only say what would be deleted")
	return cmd
}

func (o *cacheOptions) run(ctx context.Context, a *app) error {
	format, err := table.ParseFormat(o.format)
	if err != nil {
		return usageError(err)
	}
	usage := cacheUsage{
		SchemaVersion: 1, Folder: o.cacheDir(), UnusedDays: int(o.unused), Pruned: o.prune && !o.dryRun,
		Warnings: []string{},
	}
	info, err := os.Stat(usage.Folder)
	if err != nil || !info.IsDir() {
		return fmt.Errorf("there is no cache in %s: give the --out or --cache of a calibration", usage.Folder)
	}
	cutoff := time.Now().Add(-o.unused.duration())
	usage.Sets, err = cache.Dir(usage.Folder).Survey(ctx, cutoff, usage.Pruned)
	if err != nil {
		return fmt.Errorf("in the cache %s: %w", usage.Folder, err)
	}
	if format == table.JSON {
		err = writeIndented(a.stdout, usage)
	} else {
		err = table.Write(a.stdout, format, usage.table())
	}
	a.log.Infof("%s", o.summary(usage))
	return err
}

func (u cacheUsage) table() table.Table {
	unused := "unused"
	if u.Pruned {
		unused = "deleted"
	}
	t := table.Table{Columns: []table.Column{
		{Name: "market"}, {Name: "format"}, {Name: "symbols"}, {Name: "files"},
		{Name: "size_mb", Heading: "size", Unit: "MB"}, {Name: unused + "_mb", Heading: unused, Unit: "MB"},
		{Name: "last_use", Heading: "last use"}, {Name: "settings"},
	}}
	megabytes := func(a cache.Amount) table.Cell { return table.Number(float64(a.Bytes) / 1e6).Decimals(2) }
	for _, set := range u.Sets {
		row := []table.Cell{table.Text(string(set.Market)), table.Int(set.Format), table.Int(set.Symbols)}
		if set.Market == "" {
			row = []table.Cell{table.Text("other"), table.Optional(nil), table.Optional(nil)}
		}
		t.Rows = append(t.Rows, append(row, table.Int(set.Held.Files), megabytes(set.Held), megabytes(set.Unused),
			table.Text(set.LastUse.Format(time.DateOnly)), table.Text(set.Settings)))
	}
	return t
}

func (o *cacheOptions) summary(u cacheUsage) string {
	var heldBytes int64
	var unused cache.Amount
	for _, set := range u.Sets {
		heldBytes += set.Held.Bytes
		unused.Files += set.Unused.Files
		unused.Bytes += set.Unused.Bytes
	}
	what := fmt.Sprintf("%s (%s of %s) unused for %s", words.Count(unused.Files, "file"),
		words.Bytes(unused.Bytes), words.Bytes(heldBytes), words.Count(u.UnusedDays, "day"))
	switch {
	case u.Pruned:
		return "deleted " + what
	case o.prune:
		return "would delete " + what
	}
	return "--prune would delete " + what
}
