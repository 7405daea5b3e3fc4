// Package pipeline does a whole calibration as a library call, for any vendor: it selects days, measures those that
// the cache lacks, fits each instrument, tests for drift, and stores the results.
//
// Calibrate does all of that. Open gives the same steps one by one, and the day records themselves.
package pipeline

import (
	"context"
	"time"

	"passiveimpact/book"
	"passiveimpact/estimate"
	"passiveimpact/event"
	"passiveimpact/measure"
)

// Request says what a run is to do. Vendor, Paths and Measure are required.
type Request struct {
	Vendor  event.Vendor
	Paths   []string // folders, archives and files
	Symbols []string // none for all
	Days    Days

	// Measure gives the settings of a symbol's records, and Fit those of its estimates. Without Fit they are the
	// defaults of its feed. Both are called from many goroutines.
	Measure func(symbol string) measure.Settings
	Fit     func(symbol string, traits book.Traits) (estimate.Settings, error)

	// SkipBadDays leaves out the days and files that cannot be read. Otherwise the first ends the run.
	SkipBadDays bool
	// SkipThin passes over the instruments that have too little data, as most of a whole market's have,
	// unless Symbols names them.
	SkipThin bool
	// MaxAge, unless it is 0, is how long before today an instrument's newest day may be. See Result.Stale.
	MaxAge time.Duration
	Now    time.Time // zero for the present

	Cache string // the folder of day records; empty for none
	// CachedOnly forbids measuring: other processes have built the records.
	CachedOnly bool
	// ListOnly says that this process will measure few of the days or none, so that a vendor
	// should not measure them as it lists them.
	ListOnly bool
	Cluster  *Cluster // if set, Slurm measures the days
	Workers  int      // 0 for every core

	Out      string   // the folder of results; empty to store none
	NoReport bool     // leave report.html as it is
	Drop     []string // symbols to remove from the results in Out

	Log Log // nil for silence
}

// Log is told what a run is doing, from many goroutines. What bears on the estimates is in their findings.
type Log interface {
	Infof(format string, args ...any)
	Warnf(format string, args ...any)
	// Progress starts a long step. It returns what to tell of the bytes done, and of the end.
	Progress(label string, totalBytes int64) (add func(bytes int64), stop func())
}

type silence struct{}

func orSilence(log Log) Log {
	if log == nil {
		return silence{}
	}
	return log
}

func (silence) Infof(string, ...any) {}

func (silence) Warnf(string, ...any) {}

func (silence) Progress(string, int64) (func(int64), func()) { return func(int64) {}, func() {} }

// Calibrate does a whole run. With an error it may still return a Result, as Run.Fit does.
func Calibrate(ctx context.Context, request Request) (*Result, error) {
	run, err := Open(ctx, request)
	if err != nil {
		return nil, err
	}
	defer run.Close()
	result, err := run.Fit(ctx)
	if err != nil || request.Out == "" {
		return result, err
	}
	return result, run.Publish(ctx, result)
}
