package lobster

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"regexp"
	"strings"
	"time"

	"passiveimpact/book"
)

// role says which half of a pair a file is.
type role int8

const (
	noRole role = iota
	messageRole
	orderbookRole
	mergedRole // both halves, side by side
)

func (r role) other() role { return messageRole + orderbookRole - r }

// fileKind is what a file's extension promises.
type fileKind int8

const (
	textFormat fileKind = iota
	parquetFormat
	unreadFormat // perhaps the data, as a workbook or an unfinished download
	otherFormat  // something about the data, such as a checksum or a chart
)

// fileName is what a name tells. LOBSTER's pattern is TICKER_YYYY-MM-DD_Start_End_message_LEVELS.csv.
// The times and the levels serve only to explain a fault, since names lie about them.
type fileName struct {
	role          role
	format        fileKind
	symbol        string
	guess         bool // the symbol may be just a word, so a flag overrules it
	dateText      string
	times, levels string
}

func (n fileName) complete() bool { return n.role != noRole && n.symbol != "" && n.dateText != "" }

var (
	roleWord      = regexp.MustCompile(`(?i)(?:^|[^a-z])(?:(messages?)|(order[_ -]?books?))(?:[^a-z]|$)`)
	shortRoleWord = regexp.MustCompile(`(?i)(?:^|.*[^a-z])(?:(msgs?)|(books?|lob|ob))(?:[^a-z]|$)`)
	datePatterns  = []*regexp.Regexp{
		regexp.MustCompile(`(?:^|\D)((?:19|20)\d\d[-_.]\d\d?[-_.]\d\d?)(?:\D|$)`),
		regexp.MustCompile(`(?:^|\D)(\d\d?[-_.]\d\d?[-_.](?:19|20)\d\d)(?:\D|$)`),
		regexp.MustCompile(`(?:^|\D)((?:19|20)\d\d[01]\d[0-3]\d)(?:\D|$)`),
	}
	namePrefix = regexp.MustCompile(`(?i)^(copy of |lobster_(samplefile_)?)`)
	mergedWord = regexp.MustCompile(`(?i)(?:^|[_ -])(?:merged|combined|joined)([_ -]|$)`)
	// datedPrefix is what comes before a ticker and its date, if that has a date of its own.
	datedPrefix  = regexp.MustCompile(`^.*\d{4}-?\d\d-?\d\d[-_ ]+([A-Z][A-Z.]*_\d{4}-\d\d-\d\d)`)
	tickerAlone  = regexp.MustCompile(`^[A-Z]{1,6}([.-][A-Z]{1,2})?$`)
	timesSuffix  = regexp.MustCompile(`(_\d{7,8}){2}$`)
	timesInName  = regexp.MustCompile(`_(\d{7,8}_\d{7,8})_`)
	levelsInName = regexp.MustCompile(`(?i)(?:message|orderbook)_(\d{1,4})(?:\D|$)`)
	extension    = regexp.MustCompile(`^\.[a-z][a-z0-9]*~?$`)
)

const nameSeparators = "_-. "

func parseName(base string) fileName {
	stem, format := cutFormat(base)
	n := fileName{format: format, times: firstGroup(timesInName, stem), levels: firstGroup(levelsInName, stem)}
	stem = mergedWord.ReplaceAllString(stem, "$1")
	stem = datedPrefix.ReplaceAllString(namePrefix.ReplaceAllString(stem, ""), "$1")

	dateAt := len(stem)
	for _, pattern := range datePatterns {
		at := pattern.FindStringSubmatchIndex(stem)
		if at != nil {
			dateAt = at[2]
			n.dateText = stem[at[2]:at[3]]
			break
		}
	}
	// A ticker can be such a word too, as MSG is, so the part after the date comes first.
	var roleAt int
	n.role, roleAt = findRole(stem[dateAt:])
	if n.role != noRole {
		roleAt += dateAt
	} else {
		n.role, roleAt = findRole(stem)
	}

	prefix := timesSuffix.ReplaceAllString(strings.Trim(stem[:min(dateAt, roleAt)], nameSeparators), "")
	n.symbol = strings.ToUpper(prefix)
	n.guess = !tickerAlone.MatchString(n.symbol) || prefix != n.symbol && n.dateText == ""
	if n.dateText == "" && !tickerAlone.MatchString(n.symbol) || prefix == "" {
		n.symbol = tickerWithin(stem)
		n.guess = true
	}
	return n
}

func firstGroup(pattern *regexp.Regexp, text string) string {
	groups := pattern.FindStringSubmatch(text)
	if groups == nil {
		return ""
	}
	return groups[1]
}

// findRole returns the role that a word in text names and where it starts, or the end of the text.
func findRole(text string) (r role, at int) {
	for _, pattern := range []*regexp.Regexp{roleWord, shortRoleWord} {
		match := pattern.FindStringSubmatchIndex(text)
		switch {
		case match == nil:
		case match[2] >= 0:
			return messageRole, match[2]
		default:
			return orderbookRole, match[4]
		}
	}
	return noRole, len(text)
}

// tickerWithin returns the one word in capitals, as in message_AMZN_2012-06-21.
func tickerWithin(stem string) (ticker string) {
	for word := range strings.FieldsFuncSeq(stem, func(r rune) bool { return r == '_' || r == ' ' }) {
		r, _ := findRole(word)
		if r == noRole && tickerAlone.MatchString(word) {
			if ticker != "" {
				return ""
			}
			ticker = word
		}
	}
	return ticker
}

func cutFormat(base string) (stem string, f fileKind) {
	ext := path.Ext(base)
	stem = strings.TrimSuffix(base, ext)
	ext = strings.ToLower(ext)
	switch ext {
	case ".csv", ".tsv", ".txt", ".tab", ".dat":
		return stem, textFormat
	case ".parquet", ".parq", ".pq":
		return strings.TrimSuffix(stem, ".csv"), parquetFormat
	case ".md5", ".sha1", ".sha256", ".sha512", ".sig", ".asc", ".log", ".md", ".html",
		".json", ".pdf", ".png", ".jpg", ".svg", ".ipynb", ".py":
		return stem, otherFormat
	}
	if extension.MatchString(ext) {
		return stem, unreadFormat
	}
	return base, textFormat
}

// day completes the name with the options.
func (n fileName) day(options FindOptions) (key dayKey, err error) {
	key.symbol = n.symbol
	if n.guess {
		key.symbol = cmp.Or(strings.ToUpper(strings.TrimSpace(options.Symbol)), n.symbol)
	}
	key.date = options.Date
	if n.dateText != "" {
		key.date, err = parseNameDate(n.dateText, options.Date)
		if err != nil {
			return key, err
		}
	}
	const rename = ", or name the files as LOBSTER does: " +
		"TICKER_YYYY-MM-DD_message_10.csv and TICKER_YYYY-MM-DD_orderbook_10.csv"
	switch {
	case key.symbol == "" && key.date == 0:
		err = errors.New("the name has no ticker and no date: give --symbol and --date" + rename)
	case key.symbol == "":
		err = errors.New("the name has no ticker: give --symbol" + rename)
	case key.date == 0:
		err = errors.New("the name has no date: give --date" + rename)
	}
	return key, err
}

// parseNameDate reads a date whose year is first or last. Where day and month could be swapped, hint decides.
func parseNameDate(text string, hint book.Date) (book.Date, error) {
	var readings []book.Date
	for _, layout := range []string{"2006-1-2", "20060102", "2-1-2006", "1-2-2006"} {
		t, err := time.Parse(layout, strings.NewReplacer("_", "-", ".", "-").Replace(text))
		if err == nil {
			readings = append(readings, book.DateOf(t))
		}
	}
	switch {
	case len(readings) == 0:
		return 0, fmt.Errorf("%s in the name is not a date: rename the file with its date as YYYY-MM-DD", text)
	case len(readings) == 1 || readings[0] == readings[1]:
		return readings[0], nil
	case hint == readings[0] || hint == readings[1]:
		return hint, nil
	}
	return 0, fmt.Errorf("%s in the name could be %s or %s: "+
		"rename the file with its date as YYYY-MM-DD, or give --date", text, readings[0], readings[1])
}
