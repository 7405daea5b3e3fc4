package console

import (
	"fmt"
	"log/slog"
	"slices"
	"strings"

	"passiveimpact/finding"
	"passiveimpact/internal/render/words"
)

// Found holds the findings about one subject, such as a symbol. Subject may be empty.
type Found = words.Found

// mostFindingLines, with the line that counts what is left out, fits on one screen.
const mostFindingLines = 18

// findingLine is one line of findings. If they are not all worded alike, Case is an example of them.
type findingLine struct {
	words.Case
	subjects []string
	count    int
}

// Findings writes each finding once, the serious first. A cause that many subjects share takes one line.
// Unless verbose, notes are only counted, and so are the least serious causes if there are more than a screenful.
func (c *Console) Findings(groups []Found, verbose bool) {
	var causes []words.Cause
	notes := 0
	for _, cause := range words.Causes(groups) {
		if cause.Severity() == finding.Note && !verbose {
			notes += cause.Count()
		} else {
			causes = append(causes, cause)
		}
	}
	lines := findingLines(causes, words.Cause.Widespread)
	warnings := 0
	if !verbose && len(lines) > mostFindingLines {
		lines = findingLines(causes, func(words.Cause) bool { return true })
		shown := min(len(lines), mostFindingLines)
		for _, line := range lines[shown:] {
			warnings += line.count
		}
		lines = lines[:shown]
	}
	for _, line := range lines {
		c.writeFinding(line, verbose)
	}
	c.writeFolded(warnings, notes)
}

// findingLines gives each case a line, but only one to a cause that is to be gathered.
func findingLines(causes []words.Cause, gather func(words.Cause) bool) []findingLine {
	var lines []findingLine
	for _, cause := range causes {
		if gather(cause) {
			lines = append(lines, findingLine{cause.Cases[0], cause.Subjects, cause.Count()})
			continue
		}
		for _, one := range cause.Cases {
			lines = append(lines, findingLine{one, one.Subjects, len(one.Subjects)})
		}
	}
	return lines
}

func (l findingLine) text(verbose bool) string {
	text := strings.Join(strings.Fields(l.Message), " ")
	if len(l.Flags) > 0 {
		text += " [remedy: " + words.Remedy(l.Flags) + "]"
	}
	subjects := words.Some(l.subjects)
	if verbose {
		subjects = strings.Join(l.subjects, ", ")
	}
	switch alike := l.count - len(l.Subjects); {
	case alike > 0 && len(l.subjects) > 1:
		subjects += "; for example " + l.Subjects[0]
	case alike > 0:
		text += fmt.Sprintf(" (and %d more like it)", alike)
	}
	if subjects == "" {
		return text
	}
	return subjects + ": " + text
}

func (c *Console) writeFinding(l findingLine, verbose bool) {
	level := slog.LevelWarn
	prefix := prefixes[slog.LevelWarn]
	switch l.Severity {
	case finding.Serious:
		prefix = "serious " + prefix
	case finding.Note:
		level = slog.LevelInfo
		prefix = "note: "
	}
	fields := []slog.Attr{slog.String("code", string(l.Code)), slog.String("severity", string(l.Severity))}
	if !slices.Equal(l.subjects, []string{""}) {
		fields = append(fields, slog.Any("subjects", l.subjects))
	}
	if len(l.Flags) > 0 {
		fields = append(fields, slog.Any("flags", l.Flags))
	}
	c.prefixed(level, prefix, l.text(verbose), fields...)
}

// writeFolded says how many findings were not shown.
func (c *Console) writeFolded(warnings, notes int) {
	var parts []string
	level := slog.LevelInfo
	if warnings > 0 {
		parts = append(parts, words.Count(warnings, "more warning"))
		level = slog.LevelWarn
	}
	if notes > 0 {
		parts = append(parts, words.Count(notes, "note"))
	}
	if parts == nil {
		return
	}
	c.line(level, strings.Join(parts, " and ")+" not shown: add --verbose",
		slog.Int("folded_warnings", warnings), slog.Int("folded_notes", notes))
}
