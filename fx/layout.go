package fx

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"passiveimpact/book"
	"passiveimpact/internal/input/stamp"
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
	askForTrades = `request "Time and Sales" with the fields "Trade - Price", "Trade - Volume" and "Trade - Qualifiers"`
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

	DateOrder    stamp.Order `json:",omitempty"`
	PartitionRIC string      `json:",omitempty"` // from the folder's name, where no column has it
}

// layout says which column holds what.
type layout struct {
	format text.Format
	report report
	names  []string // as written
	keys   []string // as text.Key gives them

	ric, domain  int
	partitionRIC []byte // that of every row, if ric is absent
	date, time   int    // date is absent if time holds both
	offset       int
	clock        clock
	dateOrder    stamp.Order
	lastKey      int // the last of the columns that say whose row it is, and when

	depth        int
	levelColumns []int // price and size of each bid level, then of each ask level
	quick        bool  // a row without quotes can be read by quickLevels

	kind, price, volume, sequence, qualifiers, aggressor int
	originalPrice, originalVolume, originalSequence      int // of a correction
}

var (
	// ricKeys include X.RIC, which R makes of #RIC.
	ricKeys      = []string{"ric", "xric"}
	levelPattern = regexp.MustCompile(`^l([1-9]\d{0,5})(?:bid|ask)(?:price|size)$`)

	// errNotHeader says that a line is not the header of any Tick History report.
	errNotHeader = errors.New("not a header")
)

// newLayout reads a header. A wrongReport is of no use; any other error but errNotHeader says what to mend.
func newLayout(h header) (*layout, error) {
	splitter := text.Splitter{Format: h.Format}
	cells, err := splitter.Split([]byte(h.Line))
	if err != nil || len(cells) < 2 {
		return nil, errNotHeader
	}
	l := &layout{format: h.Format, dateOrder: h.DateOrder, partitionRIC: []byte(h.PartitionRIC)}
	for _, cell := range cells {
		l.names = append(l.names, string(cell))
		l.keys = append(l.keys, text.Key(cell))
	}
	l.ric = l.column(ricKeys...)
	l.domain = l.column("domain")
	l.offset = l.column("gmtoffset")
	l.findTime()
	l.lastKey = max(l.ric, l.date, l.time, l.offset)
	err = l.findReport()
	if err == nil {
		err = l.checkKeys()
	}
	if err != nil {
		return nil, err
	}
	return l, l.checkUnique()
}

func (l *layout) hasRIC() bool { return l.ric != absent || len(l.partitionRIC) > 0 }

// dateColumn returns the column that starts with the date.
func (l *layout) dateColumn() int {
	if l.date == absent {
		return l.time
	}
	return l.date
}

func (l *layout) findReport() error {
	hasPrice := l.column("price", "tradeprice") != absent
	hasQualifiers := l.column("qualifiers", "tradequalifiers") != absent
	switch {
	case slices.ContainsFunc(l.keys, levelPattern.MatchString):
		return l.findLevels()
	case l.hasRIC() && l.column("fidname") != absent:
		return wrongReport{fmt.Errorf(`this is the raw or Legacy Level 2 view (it has a column "FID Name"): %s`,
			askForDepth)}
	case hasPrice && (hasQualifiers || l.hasRIC() && (l.time != absent || l.column("volume", "type") != absent)):
		l.findTrades()
		return nil
	case !l.hasRIC() || l.time == absent:
		return errNotHeader
	case l.column("open", "last", "openbid", "closebid", "closeask") != absent:
		return wrongReport{fmt.Errorf("these are intraday bars, which have neither depth nor trades: %s, and %s",
			askForDepth, askForTrades)}
	}
	return wrongReport{fmt.Errorf("it has neither levels (L1-BidPrice) nor trades (Price): %s, and %s",
		askForDepth, askForTrades)}
}

// checkKeys names every column that is needed to place a row and is missing.
func (l *layout) checkKeys() error {
	var remedies []string
	if !l.hasRIC() {
		remedies = append(remedies, "no #RIC column: add one that names the instrument")
	}
	if l.time == absent {
		remedies = append(remedies, "no column Date-Time, nor Date[G] and Time[G]: "+l.timeRemedy())
	}
	if l.time != absent && l.clock == localClock && l.offset == absent {
		remedies = append(remedies, `local times, but no column "GMT Offset": request it, or request times in UTC`)
	}
	if len(remedies) > 0 {
		return fmt.Errorf("this file of %s has %s", l.report, strings.Join(remedies, "; and "))
	}
	return nil
}

func (l *layout) timeRemedy() string {
	for n, key := range l.keys {
		likely := strings.Contains(key, "time") || strings.Contains(key, "stamp") || strings.HasPrefix(key, "ts")
		if likely && key != "exchtime" {
			return fmt.Sprintf("if %q holds each row's date and time, name it Date-Time", l.names[n])
		}
	}
	return "request the report with its times"
}

// column returns the column of the first of the keys that the file has.
func (l *layout) column(keys ...string) int {
	for _, key := range keys {
		n := slices.Index(l.keys, key)
		if n >= 0 {
			return n
		}
	}
	return absent
}

func (l *layout) findTime() {
	suffixes := [...]string{utcClock: "g", unstatedClock: "", localClock: "l"}
	for _, clock := range []clock{utcClock, unstatedClock, localClock} {
		l.clock = clock
		l.date = absent
		l.time = l.column("datetime" + suffixes[clock])
		if l.time != absent {
			return
		}
		l.date = l.column("date" + suffixes[clock])
		l.time = l.column("time" + suffixes[clock])
		if l.date != absent && l.time != absent {
			return
		}
	}
	l.date = absent
	l.time = absent
}

func (l *layout) findLevels() error {
	l.report = depthReport
	l.quick = l.format.Delimiter != ' '
	for _, key := range l.keys {
		match := levelPattern.FindStringSubmatch(key)
		if match != nil {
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
					return fmt.Errorf("the column %s is missing: "+
						"request the bid and ask price and size of every level", name)
				}
				l.levelColumns = append(l.levelColumns, column)
			}
		}
	}
	return nil
}

func (l *layout) findTrades() {
	l.report = tradesReport
	l.kind = l.column("type")
	l.price = l.column("price", "tradeprice")
	l.volume = l.column("volume", "tradevolume")
	l.sequence = l.column("seqno")
	l.qualifiers = l.column("qualifiers", "tradequalifiers")
	l.aggressor = l.column("aggressiveordercondition", "tradeaggressiveordercondition")
	l.originalPrice = l.column("originalprice")
	l.originalVolume = l.column("originalvolume")
	l.originalSequence = l.column("originalseqno")
}

// keyColumns are those that say whose a row is, and when. Some may be absent.
func (l *layout) keyColumns() []int { return []int{l.ric, l.date, l.time, l.offset} }

// neededColumns are those without which no row can be trusted. Some may be absent.
func (l *layout) neededColumns() []int {
	if l.report == depthReport {
		return append(l.keyColumns(), l.levelColumns...)
	}
	return append(l.keyColumns(), l.kind, l.price, l.qualifiers, l.aggressor)
}

// usedColumns are all that are read. Some may be absent.
func (l *layout) usedColumns() []int {
	if l.report == depthReport {
		return l.neededColumns()
	}
	return append(l.neededColumns(), l.volume, l.sequence, l.originalPrice, l.originalVolume, l.originalSequence)
}

func (l *layout) checkUnique() error {
	for _, column := range l.neededColumns() {
		if column != absent && slices.Contains(l.keys[column+1:], l.keys[column]) {
			return fmt.Errorf("two columns are named %q: remove one", l.names[column])
		}
	}
	return nil
}

func (l *layout) cellError(column int, err error) error {
	return fmt.Errorf("%s: %w: repair the row, or fetch the file again", l.names[column], err)
}

// repeats reports whether a row is the header again, as it is where files were joined.
func (l *layout) repeats(cells [][]byte) bool {
	return slices.EqualFunc(cells, l.keys, func(cell []byte, key string) bool { return text.Key(cell) == key })
}

// checkWidth refuses a row whose cells cannot be matched with the header's names.
func (l *layout) checkWidth(cells [][]byte) error {
	filled := func(cell []byte) bool { return len(cell) > 0 }
	if len(cells) >= len(l.keys) && !slices.ContainsFunc(cells[len(l.keys):], filled) {
		return nil
	}
	has := strconv.Itoa(len(cells)) + " cells"
	if len(cells) == 1 {
		has = "1 cell"
	}
	return fmt.Errorf("the row has %s and the header has %d: if the file was cut off or edited, fetch it again",
		has, len(l.keys))
}
