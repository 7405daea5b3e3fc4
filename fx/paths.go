package fx

import (
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"passiveimpact/book"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/stamp"
	"passiveimpact/internal/input/text"
)

// Rows say whose they are and when. A file's path is asked only for what they leave open.

var (
	digitRuns  = regexp.MustCompile(`\d{4}[-_./]\d\d[-_./]\d\d+|\d+`)
	dateFolder = regexp.MustCompile(`(\d{4}/\d\d/\d\d|[^/]*)$`)
)

// dateInPath returns the one date in a file's name, or else in its folder's. Of two successive dates, as in a
// request from midnight to midnight, it takes the first.
func dateInPath(f source.File) (date book.Date, found bool) {
	dates := datesIn(f.Base())
	if len(dates) == 0 {
		dates = datesIn(dateFolder.FindString(f.Dir()))
	}
	if len(dates) == 1 || len(dates) == 2 && dates[1] == dates[0]+1 {
		return dates[0], true
	}
	return 0, false
}

var dropSeparators = strings.NewReplacer("-", "", "_", "", ".", "", "/", "")

func datesIn(name string) (dates []book.Date) {
	for _, run := range digitRuns.FindAllString(name, -1) {
		digits := dropSeparators.Replace(run)
		if len(digits) != len("20260131") {
			continue
		}
		number, _ := strconv.Atoi(digits)
		date, err := stamp.CheckedDate(number/10000, number/100%100, number%100)
		if err == nil {
			dates = append(dates, date)
		}
	}
	return slices.Compact(dates)
}

// partitionRIC returns the RIC of a file in a folder such as RIC=GBP%3DD3D, as Spark, DuckDB and Arrow write them.
// Such a file has no column of RICs.
func partitionRIC(f source.File) string {
	for _, folder := range slices.Backward(strings.Split(f.Dir(), "/")) {
		name, value, found := strings.Cut(folder, "=")
		if found && slices.Contains(ricKeys, text.Key([]byte(unescaped(name)))) {
			return unescaped(value)
		}
	}
	return ""
}

func unescaped(part string) string {
	plain, err := url.PathUnescape(part)
	if err != nil {
		return part
	}
	return plain
}

// mentions reports whether a file's path names a pair or one of its RICs.
func mentions(f source.File, pair string, rics []string) bool {
	name := strings.ToUpper(dateFolder.FindString(f.Dir()) + "/" + f.Base())
	if strings.Contains(name, strings.ToUpper(pair)) {
		return true
	}
	return slices.ContainsFunc(rics, func(ric string) bool {
		return strings.Contains(name, strings.ToUpper(ric)) || ric == partitionRIC(f)
	})
}
