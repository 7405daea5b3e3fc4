package main

import (
	"github.com/spf13/cobra"

	"passiveimpact/internal/render/words"
	"passiveimpact/pipeline"
)

func init() { register(newExportCommand) }

func newExportCommand(a *app) *cobra.Command {
	var to string
	cmd := &cobra.Command{
		Use:   "export --to DIR",
		Short: "Write any vendor's days as Arrow streams of events",
		Long: `Writes each selected symbol-day as SYMBOL_DATE.arrows, in the schema that all vendors share. Any Arrow library
reads these, and so does every command here. With --to - it writes one day to standard output.`,
		Example: `  calibrate export --data data --symbol AMZN --to streams
  calibrate export --data data --symbol AMZN --days 2016-01-04 --to -`,
		Args: cobra.NoArgs,
	}
	cmd.Flags().StringVar(&to, "to", "", "the `DIR` for the streams, or - for standard output")
	reading := bindAnyVendor(cmd.Flags())
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if to == "" {
			return usageErrorf("name a folder for the streams with --to, or give - for standard output")
		}
		requests, err := reading.requests(cmd.Context(), a)
		if err != nil {
			return err
		}
		if to == "-" {
			return pipeline.ExportDay(cmd.Context(), requests, a.stdout)
		}
		written, err := pipeline.Export(cmd.Context(), requests, to)
		if err == nil {
			a.log.Infof("wrote %s in %s", words.Count(len(written), "stream"), to)
		}
		return err
	}
	return cmd
}
