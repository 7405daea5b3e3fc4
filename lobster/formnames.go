package lobster

import (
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
	bookFieldNames    = [4]string{"ask price", "ask size", "bid price", "bid size"}

	messageHeadings = [messageFields]*regexp.Regexp{
		regexp.MustCompile(`^(t|ts|(event)?time(stamp)?(s|secs?|seconds)?|sec(ond)?s?)(aftermidnight)?$`),
		regexp.MustCompile(`^((event|message|msg|order)?type(id)?|event|kind|action)$`),
		regexp.MustCompile(`^(o?id|order(id|ref|reference|no|number)?|ref|reference)$`),
		regexp.MustCompile(`^(order)?(size|shares|volume|vol|quantity|qty|amount)(shares)?$`),
		regexp.MustCompile(`^(order|limit)?(price|px)(x?10000)?$`),
		regexp.MustCompile(`^(trade|order)?(direction|dir|side|sign|buysell)$`),
	}
	bookHeading = regexp.MustCompile(`^(?:best|level|lvl|l)?(\d*)` + quantityWord + `(ask|sell|offer|bid|buy)s?(\d*)` + quantityWord + `(?:level|lvl|l)?(\d*)$`)
)

const quantityWord = `(|p|px|prc|price|s|sz|size|v|vol|volume|q|qty|quantity|amount|shares|depth)`

// messageField returns the field that a heading names, or -1.
func messageField(heading string) int {
	key := text.Key([]byte(heading))
	return slices.IndexFunc(messageHeadings[:], func(pattern *regexp.Regexp) bool { return pattern.MatchString(key) })
}

// bookField reads a heading such as ask_price_1, BestBidVolume or vsell3. A level without a number is 1.
func bookField(heading string) (level, field int, ok bool) {
	parts := bookHeading.FindStringSubmatch(text.Key([]byte(heading)))
	if parts == nil {
		return 0, 0, false
	}
	level = 1
	if digits := parts[1] + parts[4] + parts[6]; digits != "" {
		level, _ = strconv.Atoi(digits)
	}
	if parts[3] == "bid" || parts[3] == "buy" {
		field = 2
	}
	if quantity := parts[2] + parts[5]; quantity != "" && !strings.HasPrefix(quantity, "p") {
		field++
	}
	return level, field, true
}

func knownColumns(header []string) (count int) {
	for _, heading := range header {
		if _, _, ok := bookField(heading); ok || messageField(heading) >= 0 {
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
		if field := messageField(heading); field >= 0 {
			if columns[field], mentions[field] = column, mentions[field]+1; mentions[field] > 1 {
				columns[field] = -1
			}
		}
	}
	return columns
}

// bookColumns returns the column of each cell of a book, in LOBSTER's order, if the header names every one once.
func bookColumns(header []string) (columns []int, ok bool) {
	named, lowest := map[[2]int]int{}, 1
	for column, heading := range header {
		if level, field, ok := bookField(heading); ok {
			if _, twice := named[[2]int{level, field}]; twice {
				return nil, false
			}
			named[[2]int{level, field}], lowest = column, min(lowest, level)
		}
	}
	for i := range len(named) {
		column, ok := named[[2]int{lowest + i/4, i % 4}]
		if !ok {
			return nil, false
		}
		columns = append(columns, column)
	}
	return columns, len(columns) > 0 && len(columns)%4 == 0
}
