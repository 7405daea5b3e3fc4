package lobster

import (
	"context"

	"passiveimpact/book"
	"passiveimpact/survey"
)

// Inspect reads whole days, for the inspect command. Faults in the files are findings, not errors. Of the job
// it uses Workers and Progress.
//
// Deprecated: Use pipeline.Inspect, or survey.Survey.Read, with a Vendor.
func Inspect(ctx context.Context, pairs []Pair, job book.Job, into *survey.Survey) error {
	options := survey.Options{Workers: job.Workers, Progress: job.Progress}
	return into.Read(ctx, catalogOf(pairs), sequence(0, len(pairs)), options)
}
