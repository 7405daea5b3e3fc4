package words

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"passiveimpact/finding"
)

// Found holds the findings about one subject, such as a symbol. Subject may be empty.
type Found struct {
	Subject  string
	Findings finding.List
}

// Case is one finding, with every subject of which it holds word for word.
type Case struct {
	finding.Finding
	Subjects []string
}

// Cause holds the cases of one code and severity, in the order in which they were given.
type Cause struct {
	Cases    []Case
	Subjects []string // of all the cases, each once
}

// Severity is that of every case.
func (c Cause) Severity() finding.Severity { return c.Cases[0].Severity }

// Count is the number of findings: each case counts once for each of its subjects.
func (c Cause) Count() int {
	n := 0
	for _, one := range c.Cases {
		n += len(one.Subjects)
	}
	return n
}

// Widespread reports whether the cause has too many subjects to give each a line.
func (c Cause) Widespread() bool { return len(c.Subjects) > 2 }

// Causes returns the causes behind the findings, the most serious first. A finding that is given twice counts once.
func Causes(groups []Found) []Cause {
	var causes []Cause
	places := map[causeKey]int{}
	for _, group := range groups {
		for _, f := range group.Findings {
			key := keyOf(f)
			if _, known := places[key]; !known {
				places[key] = len(causes)
				causes = append(causes, Cause{})
			}
			causes[places[key]].add(group.Subject, f)
		}
	}
	slices.SortStableFunc(causes, func(a, b Cause) int {
		return cmp.Compare(a.Severity().Rank(), b.Severity().Rank())
	})
	return causes
}

type causeKey struct {
	severity finding.Severity
	code     finding.Code
	wording  string
}

var numeral = regexp.MustCompile(`-?\d[\d.e+-]*`)

// keyOf knows a finding with no code, as files of format 1 hold them, by its words without its numbers.
func keyOf(f finding.Finding) causeKey {
	key := causeKey{severity: f.Severity, code: f.Code}
	if f.Code == "" {
		key.wording = numeral.ReplaceAllString(f.Message, "")
	}
	return key
}

func (c *Cause) add(subject string, f finding.Finding) {
	c.Subjects = including(c.Subjects, subject)
	at := slices.IndexFunc(c.Cases, func(one Case) bool {
		return one.Message == f.Message && slices.Equal(one.Flags, f.Flags)
	})
	if at < 0 {
		at = len(c.Cases)
		c.Cases = append(c.Cases, Case{Finding: f})
	}
	c.Cases[at].Subjects = including(c.Cases[at].Subjects, subject)
}

func including(subjects []string, subject string) []string {
	if slices.Contains(subjects, subject) {
		return subjects
	}
	return append(subjects, subject)
}

// Some names a few of the subjects and counts the rest: "A, B, C, D, E and 121 more".
func Some(subjects []string) string {
	const named = 5
	if len(subjects) <= named+1 {
		return strings.Join(subjects, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(subjects[:named], ", "), len(subjects)-named)
}

var plainWord = regexp.MustCompile(`^[\w.,:=+/@%-]+$`)

// Remedy returns flags as they are typed into a shell.
func Remedy(flags []string) string {
	quoted := slices.Clone(flags)
	for n, word := range quoted {
		if !plainWord.MatchString(word) {
			quoted[n] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}

// aboutPolicy matches the start of a backtest's finding that concerns one policy alone.
var aboutPolicy = regexp.MustCompile(`^(?:first on \S+ )?for (\S+), `)

// PolicyOf returns the one policy of a backtest that a finding concerns, or "" if it concerns them all.
func PolicyOf(f finding.Finding) string {
	if about := aboutPolicy.FindStringSubmatch(f.Message); about != nil {
		return about[1]
	}
	return ""
}
