package fx

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"passiveimpact/book"
	"passiveimpact/internal/input/text"
)

// report is the kind of Tick History file.
type report string

const (
	depthReport  report = "depth"
	tradesReport report = "trades"
)

const (
	askForDepth  = `request "Market Depth" with the view "Normalized LL2"`
	askForTrades = `request "Time and Sales" with the fields "Trade - Price" and "Trade - Qualifiers"`
	absent       = -1 // the number of a column that the file lacks
)

// clock is what a file's header says of times that carry no zone.
type clock uint8

const (
	unstatedClock clock = iota
	utcClock
	localClock
)

// header is a file's row of column names, and how the file writes its cells.
type header struct {
	Line   string
	Format text.Format
}

// layout says which column holds what.
type layout struct {
	format text.Format
	report report
	names  []string // as written
	keys   []string // as text.Key gives them

	ric, domain  int
	date, time   int // date is absent if time holds both
	offset       int
	clock        clock
	lastKey      int // the last of the columns that say whose row it is, and when
	depth        int
	levelColumns []int // price and size of each bid level, then of each ask level

	kind, price, qualifiers, aggressor int
}

var levelPattern = regexp.MustCompile(`^l([1-9]\d{0,5})(?:bid|ask)(?:price|size)$`)

// errNotHeader says that a line is not the header of any Tick History report.
var errNotHeader = errors.New("not a header")

// newLayout reads a header. Any error but errNotHeader says why this report cannot be used.
func newLayout(h header) (*layout, error) {
	splitter := text.Splitter{Format: h.Format}
	cells, err := splitter.Split([]byte(h.Line))
	if err != nil || len(cells) < 3 {
		return nil, errNotHeader
	}
	l := &layout{format: h.Format}
	for _, cell := range cells {
		l.names, l.keys = append(l.names, string(cell)), append(l.keys, text.Key(cell))
	}
	l.ric, l.domain, l.offset = l.column("ric"), l.column("domain"), l.column("gmtoffset")
	l.findTime()
	hasLevels := slices.ContainsFunc(l.keys, levelPattern.MatchString)
	switch {
	case hasLevels && l.ric == absent:
		return nil, errors.New("this is market depth without a #RIC column: add one that names the instrument")
	case l.ric == absent || l.time == absent && !hasLevels && l.column("fidname", "price") == absent:
		return nil, errNotHeader
	case l.column("fidname") != absent:
		return nil, errors.New(`this is the raw or Legacy Level 2 view (it has a column "FID Name"): ` + askForDepth)
	case l.time == absent:
		return nil, errors.New("there is no column Date-Time, nor Date[G] and Time[G]: request the report with its times")
	case l.clock == localClock && l.offset == absent:
		return nil, errors.New(`times are local, but there is no column "GMT Offset": request it, or request times in UTC`)
	case hasLevels:
		err = l.findLevels()
	default:
		err = l.findTrades()
	}
	if err != nil {
		return nil, err
	}
	l.lastKey = max(l.ric, l.date, l.time, l.offset)
	return l, l.checkUnique()
}

// column returns the column of the first of the keys that the file has.
func (l *layout) column(keys ...string) int {
	for _, key := range keys {
		if n := slices.Index(l.keys, key); n >= 0 {
			return n
		}
	}
	return absent
}

func (l *layout) findTime() {
	for _, form := range []struct {
		suffix string
		clock  clock
	}{{"g", utcClock}, {"", unstatedClock}, {"l", localClock}} {
		l.clock = form.clock
		if l.date, l.time = absent, l.column("datetime"+form.suffix); l.time != absent {
			return
		}
		if l.date, l.time = l.column("date"+form.suffix), l.column("time"+form.suffix); l.date != absent && l.time != absent {
			return
		}
	}
	l.date, l.time = absent, absent
}

func (l *layout) findLevels() error {
	l.report = depthReport
	for _, key := range l.keys {
		if match := levelPattern.FindStringSubmatch(key); match != nil {
			level, _ := strconv.Atoi(match[1])
			l.depth = max(l.depth, level)
		}
	}
	if l.depth > book.MaxLevels {
		return fmt.Errorf("it has %d levels, and the limit is %d: request fewer", l.depth, book.MaxLevels)
	}
	for _, side := range []string{"Bid", "Ask"} {
		for level := 1; level <= l.depth; level++ {
			for _, field := range []string{"Price", "Size"} {
				name := "L" + strconv.Itoa(level) + "-" + side + field
				column := l.column(text.Key([]byte(name)))
				if column == absent {
					return fmt.Errorf("the column %s is missing: request the bid and ask price and size of every level", name)
				}
				l.levelColumns = append(l.levelColumns, column)
			}
		}
	}
	return nil
}

func (l *layout) findTrades() error {
	l.report = tradesReport
	l.kind, l.price = l.column("type"), l.column("price", "tradeprice")
	l.qualifiers = l.column("qualifiers", "tradequalifiers")
	l.aggressor = l.column("aggressiveordercondition", "tradeaggressiveordercondition")
	switch {
	case l.column("open", "last", "openbid", "closebid", "closeask") != absent && l.price == absent:
		return errors.New("these are intraday bars, which have neither depth nor trades: " + askForDepth + ", and " + askForTrades)
	case l.price == absent:
		return errors.New("it has neither levels (L1-BidPrice) nor trades (Price): " + askForDepth + ", and " + askForTrades)
	}
	return nil
}

func (l *layout) checkUnique() error {
	used := append([]int{l.ric, l.date, l.time, l.offset}, l.levelColumns...)
	if l.report == tradesReport {
		used = append(used, l.kind, l.price, l.qualifiers, l.aggressor)
	}
	for _, column := range used {
		if column != absent && slices.Contains(l.keys[column+1:], l.keys[column]) {
			return fmt.Errorf("two columns are named %q: remove one", l.names[column])
		}
	}
	return nil
}

// repeats reports whether a row is the header again, as it is where files were joined.
func (l *layout) repeats(cells [][]byte) bool {
	return slices.EqualFunc(cells, l.keys, func(cell []byte, key string) bool { return text.Key(cell) == key })
}

// checkWidth refuses a row whose cells cannot be matched with the header's names.
func (l *layout) checkWidth(cells [][]byte) error {
	filled := func(cell []byte) bool { return len(cell) > 0 }
	if len(cells) < len(l.keys) || slices.ContainsFunc(cells[len(l.keys):], filled) {
		return fmt.Errorf("the row has %d cells and the header has %d: if the file was cut off or edited, fetch it again",
			len(cells), len(l.keys))
	}
	return nil
}
