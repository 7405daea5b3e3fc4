package report

import (
	"slices"

	"passiveimpact/finding"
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

// runFindings says what the newest run left out of an instrument. Unless it is fitted, it has no estimates at all.
func runFindings(origin params.Provenance, fitted bool) finding.List {
	var found finding.List
	switch {
	case origin.Error != "" && fitted:
		found = found.With(finding.New("newest-run-failed", finding.Serious,
			"These estimates are from an earlier run, because the newest one failed: %s", origin.Error))
	case origin.Error != "":
		found = found.With(finding.New("not-calibrated", finding.Serious, "Not calibrated: %s", origin.Error))
	}
	if n := len(origin.Skipped); n > 0 {
		last := origin.Skipped[n-1]
		found = found.With(finding.New("days-left-out", finding.Caution,
			"%s left out. %s: %s", count(n, "day"), last.Date, last.Reason))
	}
	return found
}
