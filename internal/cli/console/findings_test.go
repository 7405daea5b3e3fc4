package console

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"passiveimpact/finding"
)

// night has a note for each of 200 symbols, a caution for every tenth, and one break.
func night() []Found {
	var groups []Found
	for n := range 200 {
		list := finding.List{finding.New("ridge", finding.Note, "the penalty is %d", n)}
		if n%10 == 0 {
			list = list.With(finding.New("fit", finding.Caution, "R² is 0.%d", n).MendedBy("--fit=poisson"))
		}
		if n == 150 {
			list = list.With(finding.New("price-break", finding.Serious, "a split\non Monday").MendedBy("--days=a b"))
		}
		groups = append(groups, Found{Subject: fmt.Sprint("S", n), Findings: list})
	}
	return groups
}

func printed(groups []Found, verbose bool) []string {
	var out strings.Builder
	New(&out).Findings(groups, verbose)
	return strings.FieldsFunc(out.String(), func(r rune) bool { return r == '\n' })
}

func TestFindingsAreRankedGroupedAndFolded(t *testing.T) {
	hole := func(day int) finding.Finding { return finding.New("hole", finding.Caution, "a hole on day %d", day) }
	uncoded := func(k float64) finding.List { return finding.List{finding.New("", finding.Caution, "k is %g", k)} }
	for name, c := range map[string]struct {
		groups []Found
		want   []string
	}{
		"none": {groups: []Found{{Subject: "A"}}},
		"a night": {night(), []string{
			"serious warning: S150: a split on Monday [remedy: '--days=a b']",
			"warning: S0, S10, S20, S30, S40 and 15 more; for example S0: R² is 0.0 [remedy: --fit=poisson]",
			"200 notes not shown: add --verbose",
		}},
		"few subjects keep their own words": {
			[]Found{{Subject: "A", Findings: finding.List{hole(1), hole(2), hole(1)}}, {Subject: "B", Findings: finding.List{hole(2)}}},
			[]string{"warning: A: a hole on day 1", "warning: A, B: a hole on day 2"},
		},
		"no subject": {[]Found{{Findings: finding.List{hole(1)}}}, []string{"warning: a hole on day 1"}},
		"no code": {
			[]Found{{Subject: "A", Findings: uncoded(-1)}, {Subject: "B", Findings: uncoded(2e-9)}, {Subject: "C", Findings: uncoded(0.5)}},
			[]string{"warning: A, B, C; for example A: k is -1"},
		},
	} {
		if got := printed(c.groups, false); !slices.Equal(got, c.want) {
			t.Errorf("%s:\n got %q\nwant %q", name, got, c.want)
		}
	}
}

func TestVerboseShowsNotesAndNamesEverySubject(t *testing.T) {
	lines := printed(night(), true)
	if len(lines) != 3 || !strings.HasPrefix(lines[2], "note: S0, S1,") || !strings.Contains(lines[2], "S199;") {
		t.Errorf("got %q", lines)
	}
}

func TestAnyNumberOfCausesFitsOnAScreen(t *testing.T) {
	groups := night()
	for n := range 60 {
		code := finding.Code(fmt.Sprint("cause-", n/2))
		groups[n].Findings = groups[n].Findings.With(finding.New(code, finding.Caution, "case %d", n))
	}
	lines := printed(groups, false)
	// The break, the fit and 16 of the 30 pairs are shown.
	const last = "warning: 28 more warnings and 200 notes not shown: add --verbose"
	if len(lines) != 19 || !strings.HasPrefix(lines[0], "serious") || lines[18] != last {
		t.Errorf("got %q", lines)
	}
	if n := len(printed(groups, true)); n != 63 {
		t.Errorf("verbose printed %d lines, want 63", n)
	}
}

func TestFindingsAsJSONKeepTheirFields(t *testing.T) {
	var out strings.Builder
	c := New(&out)
	c.UseJSON()
	c.Findings(night(), false)
	var got []string
	for line := range strings.Lines(out.String()) {
		var record struct {
			Level, Code, Severity string
			Subjects, Flags       []string
			Notes                 int `json:"folded_notes"`
		}
		if err := json.Unmarshal([]byte(line), &record); err != nil {
			t.Fatal(err)
		}
		got = append(got, fmt.Sprintln(record.Level, record.Code, record.Severity, len(record.Subjects), record.Flags, record.Notes))
	}
	want := []string{"WARN price-break serious 1 [--days=a b] 0\n", "WARN fit caution 20 [--fit=poisson] 0\n", "INFO   0 [] 200\n"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
