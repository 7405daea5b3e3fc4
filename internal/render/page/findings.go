package page

import (
	"fmt"
	"html/template"
	"regexp"
	"slices"
	"strings"

	"passiveimpact/finding"
	"passiveimpact/internal/render/words"
)

// Findings spells findings out: the serious first, gathered by cause, notes folded. Those of sections that do not
// have their own belong in a block of the summary that is headed "Findings".
type Findings struct {
	found []words.Found
	links map[string]string
}

// FindingsOf returns findings that need no subject, since they stand beside it.
func FindingsOf(found finding.List) *Findings {
	f := &Findings{}
	f.Add("", "", found)
	return f
}

// Add adds the findings about a subject, and the ID of its section. Both may be empty.
func (f *Findings) Add(subject, link string, found finding.List) {
	if f.links == nil {
		f.links = map[string]string{}
	}
	f.links[subject] = link
	f.found = append(f.found, words.Found{Subject: subject, Findings: found})
}

type findingsView struct {
	Warnings, Notes []causeView
	NotesTitle      string
}

type causeView struct {
	Tone          Tone
	Shown, Folded []caseView
	FoldedTitle   string
}

// mostNamed keeps one message about hundreds of subjects to a line or two.
const mostNamed = 6

type caseView struct {
	finding.Finding
	About []subjectView
	More  []subjectView // are counted, and named only when the filter picks them
}

type subjectView struct{ Name, Link string }

func (f *Findings) view() findingsView {
	var view findingsView
	notes := 0
	for _, cause := range words.Causes(f.found) {
		if cause.Severity() == finding.Note {
			view.Notes = append(view.Notes, f.causeView(cause))
			notes += cause.Count()
		} else {
			view.Warnings = append(view.Warnings, f.causeView(cause))
		}
	}
	view.NotesTitle = words.Count(notes, "note")
	return view
}

// causeView shows one case of a widespread cause, and folds the others.
func (f *Findings) causeView(cause words.Cause) causeView {
	view := causeView{Tone: toneOf(cause.Severity())}
	for _, one := range cause.Cases {
		shown := caseView{Finding: one.Finding}
		for _, subject := range one.Subjects {
			if subject != "" {
				shown.About = append(shown.About, subjectView{subject, f.links[subject]})
			}
		}
		if len(shown.About) > mostNamed {
			shown.More = shown.About[mostNamed:]
			shown.About = shown.About[:mostNamed]
		}
		view.Shown = append(view.Shown, shown)
	}
	if cause.Widespread() {
		view.Folded = view.Shown[1:]
		view.Shown = view.Shown[:1]
		shown := cause.Cases[0].Subjects
		isShown := func(subject string) bool { return slices.Contains(shown, subject) }
		others := slices.DeleteFunc(slices.Clone(cause.Subjects), isShown)
		view.FoldedTitle = fmt.Sprintf("%d more like it", cause.Count()-len(shown))
		if len(others) > 0 {
			view.FoldedTitle += ": " + words.Some(others)
		}
	}
	return view
}

var flagName = regexp.MustCompile(`--[a-z][a-z-]*`)

// sentence ends a message with a full stop, and keeps the flags in it from breaking at their hyphens.
func sentence(message string) template.HTML {
	text := escape(strings.TrimSuffix(message, ".") + ".")
	return template.HTML(flagName.ReplaceAllString(text, `<span class="flag">$0</span>`))
}

func toneOf(severity finding.Severity) Tone {
	switch severity {
	case finding.Serious:
		return Alert
	case finding.Note:
		return Plain
	}
	return Warning
}

// worst returns the highest severity among findings, of which there must be some, and how many have it.
func worst(found finding.List) (severity finding.Severity, n int) {
	severity = found.With()[0].Severity
	for _, f := range found {
		if f.Severity == severity {
			n++
		}
	}
	return severity, n
}

// rank sorts subjects by their findings: the worst severity first, and then the most of it.
func rank(found finding.List) float64 {
	if len(found) == 0 {
		return float64(finding.Note.Rank() + 1)
	}
	severity, n := worst(found)
	return float64(severity.Rank()) + 1/float64(n+1)
}

// findingsTag counts a subject's worst findings, and links to them: in the summary, or in a section of its own.
func findingsTag(subject string, found finding.List, section string, own bool) template.HTML {
	if len(found) == 0 {
		return ""
	}
	severity, n := worst(found)
	text := words.Count(n, string(severity))
	if severity == finding.Serious {
		text = fmt.Sprint(n, " serious")
	}
	if own {
		return template.HTML(fmt.Sprintf(`<a class="tag %s" href="#%s">%s</a>`, toneOf(severity), escape(section), escape(text)))
	}
	return template.HTML(fmt.Sprintf(`<a class="tag %s" href="#%s" data-findings="%s">%s</a>`,
		toneOf(severity), anchor("Findings"), escape(subject), escape(text)))
}
