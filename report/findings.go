package report

import (
	"slices"

	"passiveimpact/finding"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
)

// findingsOf returns an instrument's findings. A warning that a program added as text alone is a caution.
func findingsOf(in *params.Instrument) finding.List {
	found := in.Findings.With()
	typed := in.Findings.Messages()
	for _, warning := range in.Warnings {
		if !slices.Contains(typed, warning) {
			found = found.With(finding.Finding{Severity: finding.Caution, Message: warning})
		}
	}
	return found
}

// worstSeverity is empty for an instrument with no findings.
func worstSeverity(in *params.Instrument) finding.Severity {
	found := findingsOf(in)
	if len(found) == 0 {
		return ""
	}
	return found[0].Severity
}

// pageFindings adds what the newest run left out to an instrument's findings. in is nil if it was never fitted.
func pageFindings(in *params.Instrument, origin params.Provenance) finding.List {
	var found finding.List
	if in != nil {
		found = findingsOf(in)
	}
	switch {
	case origin.Error != "" && in != nil:
		found = found.With(finding.New("newest-run-failed", finding.Serious,
			"these estimates are from an earlier run, because the newest one failed: %s", origin.Error))
	case origin.Error != "":
		found = found.With(finding.New("not-calibrated", finding.Serious, "not calibrated: %s", origin.Error))
	}
	// A run notes its bad days itself, but a released one did not.
	const badDays = "bad-days"
	if n := len(origin.Skipped); n > 0 && !found.Has(badDays) {
		last := origin.Skipped[n-1]
		found = found.With(finding.New(badDays, finding.Caution,
			"%s left out (%s: %s)", words.Count(n, "day"), last.Date, last.Reason))
	}
	return found
}

func anySerious(found finding.List) bool {
	return slices.ContainsFunc(found, func(f finding.Finding) bool { return f.Severity == finding.Serious })
}
