package pipeline

import (
	"fmt"
	"strings"

	"passiveimpact/finding"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
)

// Result is what a run found.
type Result struct {
	// Document has the run's instruments, each with its findings. Its provenance says what was left out.
	*params.Document
	Failures []Failure    // the instruments that could not be fitted
	Findings finding.List // about the run, and about no instrument of Document
	Written  []string     // the chief files that Publish stored

	tooOld []string // the symbols whose newest day is older than Request.MaxAge
}

// Failure is why an instrument has no estimates. Err may be a *finding.Error, whose findings explain it.
type Failure struct {
	Symbol string
	Err    error
}

func (f Failure) Error() string {
	reason := f.Err.Error()
	if strings.HasPrefix(reason, f.Symbol+" ") {
		return reason
	}
	return f.Symbol + ": " + reason
}

func (f Failure) Unwrap() error { return f.Err }

// LeftOut returns an error if the estimates lack a day, a file or an instrument.
func (r *Result) LeftOut() error {
	var days, files int
	for _, p := range r.Provenance {
		days += len(p.Skipped)
		files = max(files, len(p.Unread))
	}
	var parts []string
	if days > 0 {
		parts = append(parts, words.Count(days, "bad day"))
	}
	if files > 0 {
		parts = append(parts, words.Count(files, "unread file"))
	}
	if len(r.Failures) > 0 {
		parts = append(parts, words.Count(len(r.Failures), "instrument")+" that could not be fitted")
	}
	if parts == nil {
		return nil
	}
	return fmt.Errorf("the results leave out %s", strings.Join(parts, " and "))
}

// Drift returns an error if any instrument has drifted, or has a break in its prices. It names the days.
func (r *Result) Drift() error {
	var cases []string
	for _, in := range r.Instruments {
		if len(in.Drift) == 0 {
			continue
		}
		text := fmt.Sprintf("%s (%s)", in.Symbol, in.Drift[0].Date)
		for _, drift := range in.Drift {
			if drift.Kind == params.BreakDrift {
				text = fmt.Sprintf("%s (a price break on %s)", in.Symbol, drift.Date)
			}
		}
		cases = append(cases, text)
	}
	if cases == nil {
		return nil
	}
	return fmt.Errorf("the results show drift in %s", words.Brief(cases))
}

// Stale returns an error if any instrument's newest day is older than Request.MaxAge.
// After Publish that takes in those that Out holds and the data no longer has.
func (r *Result) Stale() error {
	if len(r.tooOld) == 0 {
		return nil
	}
	return fmt.Errorf("the data of %s is older than --max-age", words.Brief(r.tooOld))
}
