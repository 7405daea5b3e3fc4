package itch

import (
	"regexp"
	"strings"
	"time"

	"passiveimpact/book"
)

// nameDates are the ways in which a file's name gives its day. Eight digits are never a date in both orders,
// since no month is the 19th or the 20th.
var nameDates = []struct {
	pattern *regexp.Regexp
	layout  string
}{
	{regexp.MustCompile(`(?:^|\D)(\d{4}(?:19|20)\d\d)(?:\D|$)`), "01022006"},
	{regexp.MustCompile(`(?:^|\D)((?:19|20)\d{6})(?:\D|$)`), "20060102"},
	{regexp.MustCompile(`(?:^|\D)(\d{4}-\d\d-\d\d)(?:\D|$)`), time.DateOnly},
	{regexp.MustCompile(`(?i)(?:^|[^a-z])S(\d{6})(?:\D|$)`), "010206"},
}

// dateOfName returns the day in a name such as 12302019.NASDAQ_ITCH50, 20190530.BX_ITCH_50 or S081321-v50.txt.
func dateOfName(name string) (date book.Date, ok bool) {
	for _, form := range nameDates {
		match := form.pattern.FindStringSubmatch(name)
		if match == nil {
			continue
		}
		day, err := time.Parse(form.layout, match[1])
		if err == nil {
			return book.DateOf(day), true
		}
	}
	return 0, false
}

var otherVenue = regexp.MustCompile(`(?i)(?:^|[^a-z])(BX|PSX)(?:[^a-z]|$)`)

// venueOfName returns BX or PSX for a file of those exchanges, which share the format. For NASDAQ it returns "".
func venueOfName(name string) string {
	match := otherVenue.FindStringSubmatch(name)
	if match == nil {
		return ""
	}
	return strings.ToUpper(match[1])
}
