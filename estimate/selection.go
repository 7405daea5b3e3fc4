package estimate

import (
	"fmt"
	"strings"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/internal/render/words"
)

const (
	namedDays    = 3   // in a message
	maxRanges    = 12  // in a --days that is offered as a remedy
	seriousShare = 0.1 // of the days: a fault on more of them spoils the pooled estimate
)

// A selection is the days of a sample that share a fault.
type selection struct {
	all    []*book.Day
	picked []int                // indexes into all
	notes  []string             // one for each picked day
	asked  func(book.Date) bool // Settings.Selected
}

// daysWhere selects the days that note has something to say about.
func (f *fitter) daysWhere(note func(*book.Day) string) selection {
	s := selection{all: f.days, asked: f.settings.Selected}
	for i, day := range f.days {
		if text := note(day); text != "" {
			s.picked = append(s.picked, i)
			s.notes = append(s.notes, text)
		}
	}
	return s
}

func noteIf(condition bool, format string, args ...any) string {
	if !condition {
		return ""
	}
	return fmt.Sprintf(format, args...)
}

func (s selection) any() bool { return len(s.picked) > 0 }

// String returns "2 days (DATE note, DATE note)".
func (s selection) String() string {
	var named []string
	for n, i := range s.picked[:min(len(s.picked), namedDays)] {
		named = append(named, strings.TrimSpace(fmt.Sprintf("%s %s", s.all[i].Date, s.notes[n])))
	}
	if more := len(s.picked) - namedDays; more > 0 {
		named = append(named, fmt.Sprintf("and %d more", more))
	}
	return fmt.Sprintf("%s (%s)", words.Count(len(s.picked), "day"), strings.Join(named, ", "))
}

// severity judges a fault that biases the estimates in proportion to the days that have it.
func (s selection) severity() finding.Severity {
	if float64(len(s.picked)) > seriousShare*float64(len(s.all)) {
		return finding.Serious
	}
	return finding.Caution
}

// leaveOut returns the --days that has the other days alone. It is nil if there are none, or if it is too long to type.
func (s selection) leaveOut() []string {
	var ranges []string
	from := 0
	keepUpTo := func(to int) {
		if from < to {
			ranges = append(ranges, dayRanges(s.all[from:to], s.asked)...)
		}
		from = to + 1
	}
	for _, i := range s.picked {
		keepUpTo(i)
	}
	keepUpTo(len(s.all))
	return flagsIf(len(ranges) > 0 && len(ranges) <= maxRanges, "--days="+strings.Join(ranges, ","))
}

// daysFrom returns the value of --days that keeps the days from an index on.
func (f *fitter) daysFrom(index int) string {
	return strings.Join(dayRanges(f.days[index:], f.settings.Selected), ",")
}

// dayRanges covers successive days with the fewest ranges that hold no date which was not asked for.
func dayRanges(days []*book.Day, asked func(book.Date) bool) []string {
	var ranges []string
	from := 0
	for i := 1; i < len(days) && asked != nil; i++ {
		for date := days[i-1].Date + 1; date < days[i].Date; date++ {
			if !asked(date) {
				ranges = append(ranges, dayRange(days[from:i]))
				from = i
				break
			}
		}
	}
	return append(ranges, dayRange(days[from:]))
}

// dayRange writes successive days as --days takes them.
func dayRange(days []*book.Day) string {
	if len(days) == 1 {
		return days[0].Date.String()
	}
	return fmt.Sprintf("%s..%s", days[0].Date, days[len(days)-1].Date)
}
