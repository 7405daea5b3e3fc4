// Package lobster reads LOBSTER's message and orderbook files. Vendor finds the days and turns them into events.
// Find and Measure are a shorter way to the records that package estimate fits.
package lobster

import (
	"context"
	"fmt"
	"math"
	"time"

	"passiveimpact/book"
	"passiveimpact/measure"
)

// DefaultSettings returns the paper's: 10:00 to 15:30, buckets of 10 s, a tick of one cent and ten levels.
func DefaultSettings() book.Settings {
	return book.Settings{
		Window: book.Window{Start: 10 * time.Hour, End: 15*time.Hour + 30*time.Minute},
		Bucket: 10 * time.Second, Tick: 0.01, Levels: 10,
	}
}

// Validate reports the first setting that LOBSTER files cannot be measured with, by the name of its flag.
func Validate(settings book.Settings) error {
	err := settings.Validate()
	if err != nil {
		return err
	}
	_, err = tickInUnits(settings.Tick)
	return err
}

// tickInUnits converts a tick in dollars to LOBSTER's units.
func tickInUnits(tick float64) (int64, error) {
	units := tick * unitsPerDollar
	if !(units > 0) || math.Abs(units-math.Round(units)) > 1e-9*units || units > dummyPrice {
		return 0, fmt.Errorf("--tick %g: LOBSTER's prices are multiples of $0.0001, "+
			"so the tick must be one too, such as 0.01", tick)
	}
	return int64(math.Round(units)), nil
}

// Measure returns the record of every pair, in order, using all cores. The first bad day ends it.
//
// Deprecated: Use pipeline.Run.Records, or measure.Days, with a Vendor.
func Measure(ctx context.Context, pairs []Pair, settings book.Settings) ([]*book.Day, error) {
	days := make([]*book.Day, len(pairs))
	err := MeasureEach(ctx, pairs, settings, book.Job{Emit: func(index int, day *book.Day, err error) error {
		days[index] = day
		return err
	}})
	if err != nil {
		return nil, err
	}
	return days, nil
}

// MeasureEach hands the record of every pair, or the fault in its files, to job.Emit.
// The records have no probes: for those, give a Vendor's catalog to measure.Days.
//
// Deprecated: Use measure.Days with the catalog of a Vendor.
func MeasureEach(ctx context.Context, pairs []Pair, settings book.Settings, job book.Job) error {
	err := Validate(settings)
	if err != nil {
		return err
	}
	settingsOf := func(string) measure.Settings { return measure.Settings{Settings: settings, NoProbes: true} }
	return measure.Days(ctx, catalogOf(pairs), sequence(0, len(pairs)), settingsOf, job)
}
