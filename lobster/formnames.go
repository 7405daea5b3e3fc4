package lobster

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"passiveimpact/internal/input/text"
)

// The columns of a message file, in LOBSTER's order.
const (
	timeField = iota
	kindField
	idField
	sizeField
	priceField
	directionField
	messageFields
)

var (
	messageFieldNames = [messageFields]string{"time", "type", "order id", "size", "price", "direction"}
	bookFieldNames    = [levelFields]string{"ask price", "ask size", "bid price", "bid size"}

	messageHeadings = [messageFields]*regexp.Regexp{
		regexp.MustCompile(`^(t|ts|(event)?time(stamp)?(s|secs?|seconds)?|sec(ond)?s?)(aftermidnight)?$`),
		regexp.MustCompile(`^((event|message|msg|order)?type(id)?|event|kind|action)$`),
		regexp.MustCompile(`^(o?id|order(id|ref|reference|no|number)?|ref|reference)$`),
		regexp.MustCompile(`^(order)?(size|shares|volume|vol|quantity|qty|amount)(shares)?$`),
		regexp.MustCompile(`^(order|limit)?(price|px)(x?10000)?$`),
		regexp.MustCompile(`^(trade|order)?(direction|dir|side|sign|buysell)$`),
	}
	bookHeadingPattern = regexp.MustCompile(`^(?:best|level|lvl|l)?(\d*)` + quantityWord +
		`(ask|sell|offer|bid|buy)(s?)(\d*)` + quantityWord + `(?:level|lvl|l)?(\d*)$`)
)

const quantityWord = `(|p|px|prc|price|s|sz|size|v|vol|volume|q|qty|quantity|amount|shares|depth)`

// messageField returns the field that a heading names, or -1.
func messageField(heading string) int {
	key := text.Key([]byte(heading))
	return slices.IndexFunc(messageHeadings[:], func(pattern *regexp.Regexp) bool { return pattern.MatchString(key) })
}

// bookHeading is what a column's name says of it.
type bookHeading struct {
	column, level, field int
	// bareS marks a name such as ASKs1, which is a size beside ASKp1, and a price beside ask_sizes_1.
	bareS bool
}

// parseBookHeading reads a name such as ask_price_1, BestBidVolume or vsell3. A level without a number is 1.
func parseBookHeading(name string) (h bookHeading, ok bool) {
	parts := bookHeadingPattern.FindStringSubmatch(text.Key([]byte(name)))
	if parts == nil {
		return h, false
	}
	digits := parts[1] + parts[5] + parts[7]
	quantity := parts[2] + parts[6]
	side := parts[3]
	h = bookHeading{level: 1, field: askPrice, bareS: parts[4] != "" && quantity == ""}
	if digits != "" {
		h.level, _ = strconv.Atoi(digits)
	}
	if side == "bid" || side == "buy" {
		h.field = bidPrice
	}
	if quantity != "" && !strings.HasPrefix(quantity, "p") {
		h.field++ // the size follows the price
	}
	return h, true
}

// bookHeadings returns the columns of a header that name a part of a book.
func bookHeadings(header []string) (headings []bookHeading) {
	pricesNamed := false
	for column, name := range header {
		h, ok := parseBookHeading(name)
		if ok {
			h.column = column
			headings = append(headings, h)
			pricesNamed = pricesNamed || !h.bareS && (h.field == askPrice || h.field == bidPrice)
		}
	}
	for n := range headings {
		if pricesNamed && headings[n].bareS {
			headings[n].field++
		}
	}
	return headings
}

func knownColumns(header []string) int {
	count := len(bookHeadings(header))
	for _, heading := range header {
		if messageField(heading) >= 0 {
			count++
		}
	}
	return count
}

// messageColumns returns the column of each field that the header names once, and -1 for the others.
func messageColumns(header []string) []int {
	columns := slices.Repeat([]int{-1}, messageFields)
	var mentions [messageFields]int
	for column, heading := range header {
		field := messageField(heading)
		if field < 0 {
			continue
		}
		mentions[field]++
		columns[field] = column
		if mentions[field] > 1 {
			columns[field] = -1
		}
	}
	return columns
}

// bookColumns returns the column of each value of a book, in LOBSTER's order, if the header names every one once.
func bookColumns(header []string) (columns []int, ok bool) {
	headings := bookHeadings(header)
	if len(headings) == 0 || len(headings)%levelFields != 0 {
		return nil, false
	}
	slices.SortFunc(headings, func(a, b bookHeading) int {
		return cmp.Or(cmp.Compare(a.level, b.level), cmp.Compare(a.field, b.field))
	})
	firstLevel := min(headings[0].level, 1) // some count from 0
	for n, h := range headings {
		if h.level != firstLevel+n/levelFields || h.field != n%levelFields {
			return nil, false
		}
		columns = append(columns, h.column)
	}
	return columns, true
}
