package smallfile

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/input/text"
)

// Holidays reads one date a line, and returns them in order, each once. A name may stand beside a date.
// Dates such as 03/04/2026 are read only if another line shows whether the day or the month comes first.
func Holidays(path string) ([]book.Date, error) { return read(path, parseHolidays) }

const (
	monthName = `(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?`
	dayNumber = `\d\d?(?:st|nd|rd|th)?`
	anyDate   = `(\d{4}[-/.]\d\d?[-/.]\d\d?|\d{8}|\d\d?[-/.]\d\d?[-/.]\d{4}|` +
		dayNumber + `[- ]` + monthName + `,?[- ]\d{4}|\d\d?-` + monthName + `-\d\d|` +
		monthName + ` ` + dayNumber + `,? \d{4})`
)

var (
	// A date starts a cell, perhaps after its weekday. Midnight may follow, as databases write it.
	dateCell = regexp.MustCompile(`(?i)(?:^|[,;\t|])[\s"'=]*` +
		`(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?` + anyDate +
		`(?:[ T]0?0:00(?::00(?:\.0+)?)?(?:Z|\+00:?00)?)?(?:$|[\s"',;|#])`)
	dateAnywhere = regexp.MustCompile(`(?i)` + anyDate)
	timeOfDay    = regexp.MustCompile(`^\s*\d\d?:\d\d`)
	dateParts    = regexp.MustCompile(`\d+|[a-z]{3,}`)
)

// holiday is a line's date if the day comes before the month, and if it comes after. One that is no date is nil.
type holiday struct {
	line
	dayFirst, monthFirst *book.Date
}

func parseHolidays(name string, content []byte) ([]book.Date, error) {
	lines, _, err := linesOf(name, content)
	if err != nil {
		return nil, err
	}
	var holidays []holiday
	for _, l := range lines {
		whole := text.Trim(bytes.ReplaceAll(l.text, []byte("\u00a0"), []byte(" ")))
		var comment []byte
		l.text, comment, _ = bytes.Cut(whole, []byte("#"))
		if !dateCell.Match(l.text) {
			// The date may have been in the cell that failed, as in King,#N/A.
			if cell, failed := startsWithFailure(slices.Concat([]byte("#"), comment)); failed {
				return nil, text.Errorf(name, l.number, failureMessage, text.Quote(cell))
			}
			if holidays == nil && isTitle(l.text) {
				continue
			}
		}
		h, err := parseHoliday(l)
		if err != nil {
			return nil, text.Errorf(name, l.number, "%w", err)
		}
		holidays = append(holidays, h)
	}
	if holidays == nil {
		return nil, text.Errorf(name, 0,
			"there are no dates: write one on each line, as YYYY-MM-DD, or leave out --holidays")
	}
	return settleOrder(name, holidays)
}

func parseHoliday(l line) (holiday, error) {
	h := holiday{line: l}
	if match := dateCell.FindSubmatchIndex(l.text); match != nil {
		cellEnd := match[1]
		dateStart := match[2]
		dateEnd := match[3]
		hasTime := timeOfDay.Match(l.text[cellEnd:])
		if !hasTime && dateAnywhere.Match(l.text[dateEnd:]) {
			return h, fmt.Errorf("%s has more than one date: write each on its own line", text.Quote(l.text))
		}
		if !hasTime {
			h.text = l.text[dateStart:dateEnd]
			h.dayFirst, h.monthFirst = readings(string(h.text))
		}
	}
	if h.dayFirst == nil && h.monthFirst == nil {
		return h, fmt.Errorf("%s is not a date: write it as YYYY-MM-DD", text.Quote(h.text))
	}
	return h, nil
}

var dateLike = regexp.MustCompile(`(?i)\d[-/.]\d|\d{5}|\d[- ]` + monthName + `|\b` + monthName + ` \d\d?\b`)

// isTitle reports whether a line above the first date can be passed over with no risk that it is a mistyped date.
func isTitle(line []byte) bool {
	words := bytes.Fields(line)
	saysWhenMade := len(words) > 1 && !startsWithDigit(line) && dateAnywhere.Match(line) && madeOn.Match(line)
	return !dateLike.Match(line) || saysWhenMade
}

var madeOn = regexp.MustCompile(`(?i)\b(export|creat|generat|updat|download|print|as of|report)`)

// readings returns the date with the day before the month, and with it after.
// They are the same unless both are numbers.
func readings(date string) (dayFirst, monthFirst *book.Date) {
	parts := dateParts.FindAllString(strings.ToLower(date), -1)
	for i, part := range parts {
		if part[0] >= 'a' {
			parts[i] = part[:3]
		}
	}
	parse := func(layouts ...string) *book.Date {
		for _, layout := range layouts {
			t, err := time.Parse(layout, strings.Join(parts, " "))
			if err == nil && t.Year() >= 1970 && t.Year() < 2200 {
				return new(book.DateOf(t))
			}
		}
		return nil
	}
	if certain := parse("2006 1 2", "20060102", "2 Jan 2006", "2 Jan 06", "Jan 2 2006"); certain != nil {
		return certain, certain
	}
	return parse("2 1 2006"), parse("1 2 2006")
}

// settleOrder reads every date in the one order that suits them all.
func settleOrder(name string, holidays []holiday) ([]book.Date, error) {
	dayFirst := slices.IndexFunc(holidays, func(h holiday) bool { return h.monthFirst == nil })
	monthFirst := slices.IndexFunc(holidays, func(h holiday) bool { return h.dayFirst == nil })
	if dayFirst >= 0 && monthFirst >= 0 {
		return nil, text.Errorf(name, holidays[dayFirst].number,
			"%s has the day first, and %s on line %d the month: write dates as YYYY-MM-DD",
			holidays[dayFirst].text, holidays[monthFirst].text, holidays[monthFirst].number)
	}
	dates := make([]book.Date, len(holidays))
	for i, h := range holidays {
		switch {
		case monthFirst >= 0:
			dates[i] = *h.monthFirst
		case dayFirst >= 0 || *h.dayFirst == *h.monthFirst:
			dates[i] = *h.dayFirst
		default:
			return nil, text.Errorf(name, h.number, "%s could be %s or %s: write dates as YYYY-MM-DD",
				h.text, h.dayFirst, h.monthFirst)
		}
	}
	slices.Sort(dates)
	return slices.Compact(dates), nil
}
