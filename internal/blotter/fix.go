package blotter

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/input/stamp"
	"passiveimpact/internal/input/text"
)

// tagsByName are the names that --by takes in place of a tag's number.
var tagsByName = map[string]int{
	"account": 1, "venue": 30, "broker": tagSender, "destination": 100, "algorithm": 847, "liquidity": tagLiquidity,
}

// logReader reads the lines of one FIX log.
type logReader struct {
	*Blotter
	message
	by     []int // tags
	joined []byte
}

func (b *Blotter) readFIX(name string, content io.Reader) error {
	r := &logReader{Blotter: b}
	for _, column := range b.By {
		tag, _ := strconv.Atoi(column)
		tag = cmp.Or(tag, tagsByName[strings.ToLower(column)])
		if tag <= 0 {
			return fmt.Errorf("%s: --by %s: %w; for a FIX log give a tag's number, or account, venue, broker, "+
				"destination, algorithm or liquidity", name, column, ErrNoColumn)
		}
		r.by = append(r.by, tag)
	}
	lines := text.NewScanner(name, content)
	defer lines.Close()
	for lines.Next() {
		r.readLine(lines.Bytes(), b.here(lines.Line()))
	}
	return lines.Err()
}

// strayReport matches an execution report that has lost its start.
var strayReport = regexp.MustCompile(`\b35=8\b`)

func (r *logReader) readLine(line []byte, place Place) {
	start, separator := findMessage(line)
	switch {
	case start >= 0 || len(text.Trim(line)) == 0:
	case strayReport.Match(line):
		r.refuse(place, errors.New("the report does not start with 8=FIX: repair the line"))
	default:
		r.Passed[noReport]++
	}
	for ; start >= 0; start, separator = findMessage(line) {
		var whole bool
		line, whole = r.cut(line[start:], separator)
		switch {
		case r.has(tagMsgType) && !r.is(tagMsgType, "8"):
			r.Passed[noReport]++
		case !whole || !r.has(tagMsgType):
			r.refuse(place, errors.New("the message is cut short: repair the line, or add a log that has it whole"))
		default:
			r.refuse(place, r.addReport(place))
		}
	}
}

// effectOf follows FIX 4.2's ExecTransType where that amends or reports, and else the ExecType.
func effectOf(m *message) (effect, Kind) {
	switch {
	case m.is(tagTransType, "1"):
		return busts, Cancel
	case m.is(tagTransType, "2"):
		return corrects, Fill
	case m.is(tagTransType, "3"):
		return changesNothing, Fill
	}
	switch string(m.get(tagExecType)) {
	case "H":
		return busts, Cancel
	case "G":
		return corrects, Fill
	case "F", "1", "2":
		return addsRow, Fill
	case "0":
		return addsRow, New
	case "4", "C", "3": // cancelled, expired, and done for the day
		return addsRow, Cancel
	case "5":
		return addsRow, Replace
	}
	return changesNothing, Fill
}

func (r *logReader) addReport(place Place) error {
	does, kind := effectOf(&r.message)
	if does == changesNothing && !r.has(tagExecType) && !r.is(tagTransType, "3") {
		return errors.New("the report has no tag 150, which says whether it is a fill: use a log of FIX 4.2 or later")
	}
	if does == changesNothing {
		r.Passed[noChange]++
		return nil
	}
	row := r.newRow(place)
	row.Kind = kind
	err := r.readRow(row, does)
	if err != nil {
		return err
	}
	r.joined = r.joined[:0]
	for _, tag := range r.by {
		r.joined = append(append(r.joined, r.get(tag)...), tagSeparator...)
	}
	row.tags = r.tagsOf(r.joined)

	n := r.keep(row)
	id := executionID(r.get(tagExecID))
	r.remember(n, report{
		id: id, effect: does, sender: uint32(hashOf(r.get(tagSender))), ofLog: true,
		timedBySending: !r.has(tagTransactTime) && !r.has(tagOrigSendingTime),
	})
	if earlier := r.get(tagOrigClOrdID); len(earlier) > 0 && string(earlier) != row.Order {
		r.replacements = append(r.replacements, replacement{n, string(earlier)})
	}
	if does != addsRow {
		sentNs, _ := r.timeIn(tagOrigSendingTime, tagSendingTime)
		r.amendments = append(r.amendments, amendment{
			row: n, of: executionID(r.get(tagExecRefID)), sender: uint32(hashOf(r.get(tagSender))),
			busts: does == busts, sentNs: sentNs,
		})
	}
	return nil
}

// readRow reads a report. A bust or a correction need not repeat the order's own fields.
func (r *logReader) readRow(row *Row, does effect) (err error) {
	number := func(tag int, otherwise float64) float64 {
		cell := r.get(tag)
		if len(cell) == 0 {
			return otherwise
		}
		value, fault := strconv.ParseFloat(string(cell), 64)
		if fault != nil || math.IsNaN(value) || math.IsInf(value, 0) {
			err = fmt.Errorf("tag %d is not a number: repair the line", tag)
		}
		return value
	}
	row.Symbol = r.symbol()
	row.Liquidity = liquidityOf(r.get(tagLiquidity))
	row.Order = string(r.get(tagClOrdID))
	if row.Order == "" {
		row.Order = string(r.get(tagOrderID))
	}
	if row.Kind == Fill {
		row.Price = number(tagLastPx, math.NaN())
		row.Size = number(tagLastQty, math.NaN())
		row.Fee = number(tagCommission, 0)
		switch string(r.get(tagCommissionType)) {
		case "1": // for each unit
			row.Fee *= row.Size
		case "2": // as a share of the value
			row.Fee *= row.Size * row.Price
		}
	} else {
		row.Price = number(tagPrice, math.NaN())
		row.Size = number(tagLeavesQty, number(tagOrderQty, 0)-number(tagCumQty, 0))
		if r.is(tagOrdType, "1", "3", "4", "5", "B") { // a market order, or one that waits for a stop or the close
			row.Price = math.NaN()
		}
	}
	// When it happened is preferred to when it was first sent, and that to when it was sent again.
	timeNs, timed := r.timeIn(tagTransactTime, tagOrigSendingTime, tagSendingTime)
	row.Time = stamp.Time{Ns: timeNs, Zoned: true}
	side, sided := fixSide(r.get(tagSide))
	row.Side = side
	switch {
	case err != nil:
		return err
	case !timed:
		return errors.New("the report has no time that can be read in tag 60 or 52: repair the line")
	case does == corrects && !(row.Size >= 0 && row.Size < largest && math.Abs(row.Price)+math.Abs(row.Fee) < largest):
		return errors.New("a correction needs the new price and size in tags 31 and 32: repair the line")
	case does != addsRow:
		return nil
	case !sided:
		return errors.New("tag 54 is no purchase or sale: repair the line")
	}
	return row.check()
}

// symbol adds any suffix, since a preferred share is not the common stock whose name it bears.
func (r *logReader) symbol() string {
	name := r.get(tagSymbol)
	if len(name) == 0 || string(name) == "[N/A]" {
		name = r.get(tagSecurityID)
	}
	if suffix := r.get(tagSymbolSuffix); len(suffix) > 0 && len(name) > 0 {
		name = bytes.Join([][]byte{name, suffix}, []byte("."))
	}
	return r.word(name)
}

func fixSide(value []byte) (side book.Side, known bool) {
	switch string(value) {
	case "1", "3":
		return book.Buy, true
	case "2", "4", "5", "6":
		return book.Sell, true
	}
	return side, false
}

// timeIn reads the first of some tags that the message has. FIX's times are in UTC.
func (m *message) timeIn(tags ...int) (ns int64, known bool) {
	for _, tag := range tags {
		if value := m.get(tag); len(value) > 0 {
			at, err := time.Parse("20060102-15:04:05", string(bytes.TrimSuffix(value, []byte("Z"))))
			return at.UnixNano(), err == nil && at.Year() >= stamp.FirstYear && at.Year() <= stamp.LastYear
		}
	}
	return 0, false
}
