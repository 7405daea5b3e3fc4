package pipeline

import (
	"context"
	"errors"
	"slices"

	"passiveimpact/event"
	"passiveimpact/survey"
)

// Inspect reads whole days of every vendor, and sums up what the files hold. Faults in them are findings, not errors.
// Of the request it uses Paths, Days, Workers and Log.
func Inspect(ctx context.Context, vendors []event.Vendor, request Request) (survey.Document, error) {
	log := orSilence(request.Log)
	var seen survey.Survey
	var catalogs []*event.Catalog
	for _, vendor := range vendors {
		catalog, err := vendor.Find(ctx, request.listing())
		switch {
		case ctx.Err() != nil:
			return survey.Document{}, ctx.Err()
		case err != nil:
			seen.AddProblem(survey.Name{}, err.Error())
		default:
			catalogs = append(catalogs, catalog)
		}
	}
	for _, catalog := range catalogs {
		forgiveOthersFiles(catalog, catalogs)
		indexes := request.Days.Pick(catalog)
		var totalBytes int64
		for _, index := range indexes {
			totalBytes += catalog.Days[index].Bytes
		}
		add, stop := log.Progress("reading", totalBytes)
		err := seen.Read(ctx, catalog, indexes, survey.Options{Workers: request.Workers, Progress: add})
		stop()
		if err != nil {
			return survey.Document{}, err
		}
	}
	return seen.Document(), nil
}

// forgiveOthersFiles removes from a catalog its complaints about files that another vendor reads.
func forgiveOthersFiles(catalog *event.Catalog, all []*event.Catalog) {
	read := map[string]bool{}
	for _, other := range all {
		if other == catalog {
			continue
		}
		for _, day := range other.Days {
			for _, file := range day.Files {
				read[file.Name] = true
			}
		}
	}
	isRead := func(reason string) bool {
		fault, ofFile := errors.AsType[event.FileFault](catalog.Cause(reason))
		return ofFile && read[fault.File()]
	}
	catalog.Unread = slices.DeleteFunc(catalog.Unread, isRead)
	catalog.Ignored = slices.DeleteFunc(catalog.Ignored, isRead)
}
