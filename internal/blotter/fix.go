package blotter

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"passiveimpact/internal/input/stamp"
	"passiveimpact/internal/input/text"
)

var fixStart = []byte("8=FIX")

// The reasons to pass a line over.
const (
	resent     = "resent reports"
	noReport   = "lines that are no execution report"
	noChange   = "reports that change no order"
	busted     = "busted fills, and their busts"
	correcting = "corrections, which were applied"
)

// The tags that are read.
const (
	tagLength, tagChecksum, tagClOrdID, tagCommission, tagCommissionType = 9, 10, 11, 12, 13
	tagCumQty, tagExecID, tagExecRefID, tagTransType, tagLastPx          = 14, 17, 19, 20, 31
	tagLastQty, tagMsgType, tagOrderID, tagOrderQty, tagOrdType          = 32, 35, 37, 38, 40
	tagOrigClOrdID, tagPrice, tagSender, tagSendingTime, tagSide         = 41, 44, 49, 52, 54
	tagSymbol, tagTransactTime, tagOrigSendingTime, tagExecType          = 55, 60, 122, 150
	tagLeavesQty, tagLiquidity                                           = 151, 851
)

// tagsByName are the names that --by takes in place of a tag's number.
var tagsByName = map[string]int{
	"account": 1, "venue": 30, "broker": tagSender, "destination": 100, "algorithm": 847, "liquidity": tagLiquidity,
}

// message has the fields of one, until the next is cut.
type message struct {
	tags   []int
	values [][]byte
}

func (m *message) get(tag int) []byte {
	if n := slices.Index(m.tags, tag); n >= 0 {
		return m.values[n]
	}
	return nil
}

func (m *message) is(tag int, values ...string) bool {
	return slices.Contains(values, string(m.get(tag)))
}

// cut takes the message that a text starts with, and returns what follows it. A FIX engine's library would refuse
// a log whose lengths and checksums were spoilt by scrubbing, and would quote it in doing so.
func (m *message) cut(line []byte) (rest []byte, whole bool) {
	separator := []byte{1}
	for _, other := range []string{"|", "^A"} {
		if !bytes.Contains(line, separator) {
			separator = []byte(other)
		}
	}
	m.tags, m.values = m.tags[:0], m.values[:0]
	length := len(line)
	for len(line) > 0 {
		var field []byte
		field, line, _ = bytes.Cut(line, separator)
		name, value, _ := bytes.Cut(field, []byte("="))
		if tag, err := strconv.Atoi(string(name)); err == nil {
			m.tags, m.values = append(m.tags, tag), append(m.values, value)
			if tag == tagChecksum {
				return line, true
			}
		}
	}
	// Some loggers drop the checksum. The stated length then tells a message that was cut short.
	stated, _ := strconv.Atoi(string(m.get(tagLength)))
	return nil, length >= stated
}

// fixReports holds what can only be settled once every log has been read, since reports come in any order.
type fixReports struct {
	seen       map[execution]bool
	fills      map[execution][]int // the indexes in Rows of an id's fills, with no day
	amendments []amendment
	earlierIDs map[string]string // the ClOrdID that each one replaced
	rows       []int             // the indexes of all that came from a log
}

// execution is an ExecID, which its sender may use again on another day.
type execution struct {
	sender, id string
	day        int64
}

// amendment is a bust or a correction. Its row has the new price and size.
type amendment struct {
	Row
	own, of execution
	busts   bool
}

func (b *Blotter) readFIX(name string, content io.Reader) error {
	var by []int
	for _, column := range b.By {
		tag, err := strconv.Atoi(column)
		tag = cmp.Or(tag, tagsByName[strings.ToLower(column)])
		if err != nil && tag == 0 {
			return fmt.Errorf("%s: --by %s: %w; for a FIX log give a tag's number, or account, venue, broker, "+
				"destination, algorithm or liquidity", name, column, ErrNoColumn)
		}
		by = append(by, tag)
	}
	if b.fix.seen == nil {
		b.fix = fixReports{seen: map[execution]bool{}, fills: map[execution][]int{}, earlierIDs: map[string]string{}}
	}
	lines := text.NewScanner(name, content)
	defer lines.Close()
	var m message
	for lines.Next() {
		b.readLine(&m, lines.Bytes(), b.here(lines.Line()), by)
	}
	return lines.Err()
}

func (b *Blotter) readLine(m *message, line []byte, place Place, by []int) {
	if !bytes.Contains(line, fixStart) && len(text.Trim(line)) > 0 {
		b.Passed[noReport]++
	}
	for start := bytes.Index(line, fixStart); start >= 0; start = bytes.Index(line, fixStart) {
		var whole bool
		var err error
		line, whole = m.cut(line[start:])
		switch {
		case m.get(tagMsgType) != nil && !m.is(tagMsgType, "8"):
			b.Passed[noReport]++
		case !whole || m.get(tagMsgType) == nil:
			err = errors.New("the message is cut short")
		default:
			err = b.addReport(m, place, by)
		}
		if err != nil {
			b.Faults = append(b.Faults, Fault{place, err.Error()})
		}
	}
}

// report is what an execution report does.
type report uint8

const (
	changesNothing report = iota
	addsRow
	busts
	corrects
)

// reportOf follows FIX 4.2's ExecTransType where there is one, and else 4.4's ExecType alone.
func reportOf(m *message) (report, Kind) {
	switch {
	case m.is(tagTransType, "3") || m.is(tagExecType, "I"):
		return changesNothing, Fill
	case m.is(tagTransType, "1") || m.is(tagExecType, "H"):
		return busts, Cancel
	case m.is(tagTransType, "2") || m.is(tagExecType, "G"):
		return corrects, Fill
	case m.is(tagExecType, "F", "1", "2"):
		return addsRow, Fill
	case m.is(tagExecType, "0"):
		return addsRow, New
	case m.is(tagExecType, "4", "C", "3"):
		return addsRow, Cancel
	case m.is(tagExecType, "5"):
		return addsRow, Replace
	}
	return changesNothing, Fill
}

func (b *Blotter) addReport(m *message, place Place, by []int) error {
	does, kind := reportOf(m)
	if m.get(tagExecType) == nil && does == changesNothing && m.get(tagTransType) == nil {
		return errors.New("the report has no tag 150")
	}
	if does == changesNothing {
		b.Passed[noChange]++
		return nil
	}
	row, err := b.rowOf(m, kind, does == addsRow)
	if err != nil {
		return err
	}
	row.Place = place
	var tags []byte
	for _, tag := range by {
		tags = append(append(tags, m.get(tag)...), tagSeparator...)
	}
	row.tags = b.word(tags)
	f := &b.fix
	own := execution{sender: b.word(m.get(tagSender)), id: string(m.get(tagExecID))}
	today := execution{own.sender, own.id, row.Time.Ns / stamp.DayNs}
	if own.id != "" && own.id != "0" && f.seen[today] {
		b.Passed[resent]++
		return nil
	}
	f.seen[today] = true
	if earlier := string(m.get(tagOrigClOrdID)); earlier != "" && earlier != row.Order {
		f.earlierIDs[row.Order] = earlier
	}
	if does != addsRow {
		of := execution{sender: own.sender, id: string(m.get(tagExecRefID))}
		f.amendments = append(f.amendments, amendment{row, own, of, does == busts})
		return nil
	}
	if kind == Fill {
		f.fills[own] = append(f.fills[own], len(b.Rows))
	}
	f.rows = append(f.rows, len(b.Rows))
	b.Rows = append(b.Rows, row)
	return nil
}

// rowOf reads a report. A bust or a correction need not repeat the order's own fields.
func (b *Blotter) rowOf(m *message, kind Kind, whole bool) (row Row, err error) {
	number := func(tag int, otherwise float64) float64 {
		if len(m.get(tag)) == 0 {
			return otherwise
		}
		value, fault := strconv.ParseFloat(string(m.get(tag)), 64)
		if fault != nil || math.IsNaN(value) || math.IsInf(value, 0) {
			err = fmt.Errorf("tag %d is not a number", tag)
		}
		return value
	}
	row = Row{
		Kind: kind, Symbol: b.word(m.get(tagSymbol)), Order: cmp.Or(string(m.get(tagClOrdID)), string(m.get(tagOrderID))),
		Price: number(tagPrice, math.NaN()), Size: number(tagLeavesQty, number(tagOrderQty, 0)-number(tagCumQty, 0)),
		Liquidity: liquidityOf(m.get(tagLiquidity)),
	}
	if m.is(tagOrdType, "1") {
		row.Price = math.NaN()
	}
	if kind == Fill {
		row.Price, row.Size, row.Fee = number(tagLastPx, math.NaN()), number(tagLastQty, 0), number(tagCommission, 0)
		switch string(m.get(tagCommissionType)) {
		case "1": // for each unit
			row.Fee *= row.Size
		case "2": // as a share of the value
			row.Fee *= row.Size * row.Price
		}
	}
	at, known := timeOf(m)
	row.Time = stamp.Time{Ns: at.UnixNano(), Zoned: true}
	if !known {
		return row, errors.New("the report has no time that can be read in tag 60 or 52")
	}
	row.Side, known = sideOf(m.get(tagSide))
	switch {
	case !whole && kind == Fill && (math.IsNaN(row.Price) || row.Size < 0):
		return row, errors.New("a correction needs tags 31 and 32")
	case !whole:
		return row, err
	case !known:
		return row, errors.New("tag 54 is no purchase or sale")
	}
	return row, cmp.Or(err, row.check())
}

// timeOf prefers when it happened to when it was first sent, and that to when it was sent again.
func timeOf(m *message) (time.Time, bool) {
	for _, tag := range []int{tagTransactTime, tagOrigSendingTime, tagSendingTime} {
		if value := m.get(tag); len(value) > 0 {
			at, err := time.Parse("20060102-15:04:05", string(value))
			return at, err == nil && at.Year() >= stamp.FirstYear && at.Year() <= stamp.LastYear
		}
	}
	return time.Time{}, false
}

// settleReports names each order by its first ClOrdID, and applies the busts and corrections.
func (b *Blotter) settleReports() {
	f := &b.fix
	for _, n := range f.rows {
		b.Rows[n].Order = f.firstID(b.Rows[n].Order)
	}
	slices.SortStableFunc(f.amendments, func(x, y amendment) int { return cmp.Compare(x.Time.Ns, y.Time.Ns) })
	// One may name a correction, and not the fill itself.
	for range 2 {
		for _, a := range f.amendments {
			if !a.busts && f.fills[a.own] == nil {
				f.fills[a.own] = f.fills[a.of]
			}
		}
	}
	for _, a := range f.amendments {
		fill := b.amended(a)
		switch {
		case fill == nil:
			b.Faults = append(b.Faults, Fault{a.Place, "it busts or corrects a fill that is not in the log: add that day's log"})
		case fill.Size == 0:
			b.Passed[busted]++
		case a.busts || a.Size == 0:
			fill.Size = 0
			b.Passed[busted] += 2
		default:
			fill.Price, fill.Size, fill.Fee = a.Price, a.Size, cmp.Or(a.Fee, fill.Fee)
			b.Passed[correcting]++
		}
	}
	b.Rows = slices.DeleteFunc(b.Rows, func(r Row) bool { return r.Kind == Fill && r.Size == 0 })
	b.fix = fixReports{}
}

// firstID follows a chain of replacements back, and shortens it for the next time.
func (f *fixReports) firstID(id string) string {
	first := id
	for steps := 0; f.earlierIDs[first] != "" && steps <= len(f.earlierIDs); steps++ {
		first = f.earlierIDs[first]
	}
	if first != id {
		f.earlierIDs[id] = first
	}
	return first
}

// amended returns the fill that an amendment names: of those with its id, the nearest in time.
func (b *Blotter) amended(a amendment) (fill *Row) {
	apart := func(r *Row) time.Duration { return time.Duration(r.Time.Ns - a.Time.Ns).Abs() }
	for _, n := range b.fix.fills[a.of] {
		if fill == nil || apart(&b.Rows[n]) < apart(fill) {
			fill = &b.Rows[n]
		}
	}
	return fill
}
