package params

import (
	"strings"

	"passiveimpact/finding"
)

// releasedWarnings tells the cause of a warning that was stored as text alone, by a phrase in it.
var releasedWarnings = []struct {
	phrase   string
	code     finding.Code
	severity finding.Severity
}{
	{"one thin bin can swing", "unsteady-fit", finding.Caution},
	{"the fill fits disagree", "fits-disagree", finding.Note},
	{"fills do not fall with distance", "no-fill-decay", finding.Serious},
	{"does not fit the fills", "poor-fill-fit", finding.Caution},
	{"k rests on two bins", "two-bins", finding.Caution},
	{"coefficients in --betas are used", "unused-betas", finding.Note},
	{"flows are collinear", "collinear-flows", finding.Caution},
	{"no regression window has", "no-regression", finding.Caution},
	{"shrinks the betas", "ridge-shrinks", finding.Note},
	{"change the test of m = k", "ridge-decides", finding.Note},
	{"where its beta counts as 0", "idle-level", finding.Caution},
	{": ell needs", "no-impact-decay", finding.Caution},
	{"does not fit the betas", "poor-impact-fit", finding.Caution},
	{"by more than the intervals allow", "unlike-days", finding.Caution},
	{"no interval", "no-interval", finding.Caution},
	{"no walk-forward test", "no-walk-forward", finding.Note},
	{"drift: the newest day", "day-drift", finding.Caution},
	{"drift: the estimate", "estimate-drift", finding.Serious},
	{"has too few fills to estimate k", "thin-newest-day", finding.Caution},
	{"the files differ in depth", "mixed-depth", finding.Caution},
	{"that no message explains", "unexplained-changes", finding.Caution},
	{"the ids of resting ones", "repeated-ids", finding.Serious},
	{"many books are invalid", "invalid-books", finding.Caution},
	{"the rows stop early", "stops-early", finding.Caution},
	{"the rows start late", "starts-late", finding.Caution},
	{"an otherwise busy day", "hole", finding.Caution},
	{"trading halt", "halt", finding.Caution},
	{"feed gap", "feed-gap", finding.Caution},
	{"aggressor flags contradict", "reversed-aggressor", finding.Serious},
	{"trades lie far from the book", "stray-trades", finding.Serious},
	{"most trades have no side", "unsigned-trades", finding.Caution},
	{"quotes but no trades", "no-trades", finding.Caution},
}

// findingsOf returns warnings as findings. One of no known cause has the code "stored-warning".
func findingsOf(warnings []string) finding.List {
	found := finding.List{}
	for _, warning := range warnings {
		typed := finding.Finding{Code: "stored-warning", Severity: finding.Caution, Message: warning}
		for _, known := range releasedWarnings {
			if strings.Contains(warning, known.phrase) {
				typed.Code = known.code
				typed.Severity = known.severity
				break
			}
		}
		found = found.With(typed)
	}
	return found
}
