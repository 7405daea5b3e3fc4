package blotter

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"passiveimpact/book"
	"passiveimpact/internal/basket"
	"passiveimpact/internal/input/rows"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/stamp"
	"passiveimpact/internal/input/text"
)

type role int

const (
	timeRole role = iota
	symbolRole
	priceRole
	sizeRole
	sideRole
	dateRole
	orderRole
	parentRole
	eventRole
	feeRole
	liquidityRole
	arrivalRole
	parentSizeRole
	executionRole
	// Those of a backtest's fills:
	secondsRole
	startRole
	policyRole
	passiveRole
	roles
)

// namesOf has each role's names as text.Key gives them. Where a file has several, the earlier wins:
// a fill's own price goes before an order's.
var namesOf = [roles]string{
	timeRole:       "time filltime exectime executiontime tradetime transacttime timestamp datetime ts timeutc",
	symbolRole:     "symbol ticker sym instrument security contract pair ric",
	priceRole:      "fillprice execprice executionprice lastpx tradeprice tprice price px",
	sizeRole:       "fillqty fillquantity fillsize execqty lastqty lastshares size qty quantity shares filledqty volume",
	sideRole:       "side buysell bs direction action",
	dateRole:       "date tradedate",
	orderRole:      "order orderid clordid childid childorder childorderid",
	parentRole:     "parent parentid parentorder parentorderid",
	eventRole:      "event eventtype exectype",
	feeRole:        "fee fees commission commissions",
	liquidityRole:  "liquidity lastliquidityind liquidityflag makertaker",
	arrivalRole:    "arrival arrivaltime",
	parentSizeRole: "parentsize parentqty parentquantity",
	executionRole:  "execid executionid fillid",
	secondsRole:    "timeseconds", startRole: "startseconds", policyRole: "policy", passiveRole: "passive",
}

// layout has the column of each role, or -1.
type layout [roles]int

func indexOf(header []string, key string) int {
	return slices.IndexFunc(header, func(name string) bool { return text.Key([]byte(name)) == key })
}

func layoutOf(header []string) (l layout) {
	for role, names := range namesOf {
		l[role] = -1
		for name := range strings.FieldsSeq(names) {
			if l[role] < 0 {
				l[role] = indexOf(header, name)
			}
		}
	}
	if l[timeRole] < 0 && !l.ofBacktest() { // then the dates must hold the times too
		l[timeRole], l[dateRole] = l[dateRole], -1
	}
	return l
}

func (l *layout) ofBacktest() bool {
	return min(l[dateRole], l[secondsRole], l[startRole], l[policyRole], l[passiveRole]) >= 0
}

func (l layout) whole() bool {
	return min(l[symbolRole], l[priceRole], l[sizeRole]) >= 0 && (l[timeRole] >= 0 || l.ofBacktest())
}

// tableReader reads the rows of one table.
type tableReader struct {
	*Blotter
	at              layout
	by              []int
	numbers         text.Format
	times, arrivals stamp.Reader
	executions      map[string]bool
	cells           [][]byte
	joined          []byte
}

func (b *Blotter) readTable(file source.File, content io.Reader) error {
	table, err := rows.Open(file, content, func(header []string) bool { return layoutOf(header).whole() })
	if errors.Is(err, rows.ErrNoTable) {
		return text.Errorf(file.String(), 1, "this is no FIX log, and no table of fills: "+
			"a table needs a header such as time,symbol,side,price,size")
	}
	if err != nil {
		return err
	}
	defer table.Close()
	r, wanted, err := b.newTableReader(table)
	if err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	for {
		r.cells, err = table.Next(wanted)
		switch {
		case err == io.EOF:
			return nil
		case errors.As(err, new(*rows.RowError)):
			err = errors.New("the line does not have the header's cells: repair it")
		case err != nil:
			return err
		default:
			err = r.add(b.here(table.Line()))
		}
		if err != nil {
			b.Faults = append(b.Faults, Fault{b.here(table.Line()), err.Error()})
		}
	}
}

func (b *Blotter) newTableReader(table rows.Source) (r *tableReader, wanted []int, err error) {
	r = &tableReader{Blotter: b, at: layoutOf(table.Names()), numbers: table.Format(), executions: map[string]bool{}}
	for _, name := range b.By {
		n := cmp.Or(slices.Index(table.Names(), name)+1, indexOf(table.Names(), text.Key([]byte(name)))+1) - 1
		if n < 0 {
			return nil, nil, fmt.Errorf("--by %s: %w; it has %s", name, ErrNoColumn, strings.Join(table.Names(), ", "))
		}
		r.by = append(r.by, n)
	}
	wanted = slices.DeleteFunc(slices.Concat(r.at[:], r.by), func(n int) bool { return n < 0 })
	slices.Sort(wanted)
	wanted = slices.Compact(wanted)
	// Only amounts show the decimal mark: a user's text may hold any commas.
	amounts := slices.DeleteFunc([]int{r.at[priceRole], r.at[sizeRole], r.at[feeRole], r.at[secondsRole]}, func(n int) bool { return n < 0 })
	r.numbers.DecimalMark = cmp.Or(text.MarkOf(table.Sample(wanted, amounts)), r.numbers.DecimalMark)
	dates := r.at[timeRole]
	if dates >= 0 {
		r.times.TimeForm = table.TimeForm(dates)
	}
	if r.at[dateRole] >= 0 {
		dates = r.at[dateRole]
		r.times.DateForm = table.TimeForm(dates)
	}
	r.times.Order = stamp.OrderOf(table.Sample(wanted, []int{dates}), 0)
	r.arrivals = r.times
	if r.at[arrivalRole] >= 0 {
		r.arrivals.TimeForm = table.TimeForm(r.at[arrivalRole])
	}
	return r, wanted, nil
}

// cell returns nil for a role that the table lacks.
func (r *tableReader) cell(role role) []byte {
	if r.at[role] < 0 {
		return nil
	}
	return r.cells[r.at[role]]
}

// number reads a cell that may be empty.
func (r *tableReader) number(role role, name string, otherwise float64) (float64, error) {
	if len(r.cell(role)) == 0 {
		return otherwise, nil
	}
	value, err := r.numbers.Float(r.cell(role))
	if err != nil {
		return 0, fmt.Errorf("the %s %w", name, err)
	}
	return value, nil
}

func (r *tableReader) add(place Place) error {
	row := Row{Place: place, Symbol: r.word(r.cell(symbolRole)), Order: string(r.cell(orderRole)), Parent: r.word(r.cell(parentRole))}
	var faults [6]error
	row.Price, faults[0] = r.number(priceRole, "price", math.NaN())
	row.Size, faults[1] = r.number(sizeRole, "size", 0)
	row.Fee, faults[2] = r.number(feeRole, "fee", 0)
	row.ParentSize, faults[3] = r.number(parentSizeRole, "parent's size", 0)
	row.Kind, faults[4] = kindOf(r.cell(eventRole))
	row.Liquidity = liquidityOf(r.cell(liquidityRole))
	if r.at.ofBacktest() {
		faults[5] = r.readBacktestTimes(&row)
	} else {
		faults[5] = r.readTimes(&row)
	}
	err := cmp.Or(cmp.Or(faults[:]...), r.readSide(&row), row.check())
	if err != nil {
		return err
	}
	if id := r.cell(executionRole); len(id) > 0 && row.Kind == Fill {
		key := fmt.Sprint(row.Time.Ns/stamp.DayNs, row.Symbol, row.Side, string(id))
		if r.executions[key] {
			r.Passed[resent]++
			return nil
		}
		r.executions[key] = true
	}
	r.joined = r.joined[:0]
	for _, column := range r.by {
		r.joined = append(append(r.joined, r.cells[column]...), tagSeparator...)
	}
	row.tags = r.word(r.joined)
	r.Rows = append(r.Rows, row)
	return nil
}

func (r *Row) check() error {
	const largest = 1e15
	switch {
	case r.Symbol == "":
		return errors.New("it has no symbol")
	case r.Kind == Fill && (math.IsNaN(r.Price) || r.Size == 0):
		return errors.New("a fill needs a price and a size")
	case math.Abs(r.Price) > largest || r.Size > largest || math.Abs(r.Fee) > largest || r.Size < 0:
		return errors.New("its price, size or fee is beyond any market's")
	}
	return nil
}

func (r *tableReader) readTimes(row *Row) (err error) {
	row.Time, err = r.times.Read(r.cell(dateRole), r.cell(timeRole))
	row.Time = r.onClock(row.Time)
	if err == nil && len(r.cell(arrivalRole)) > 0 {
		row.Arrival, err = r.arrivals.Read(r.cell(dateRole), r.cell(arrivalRole))
		row.Arrival = r.onClock(row.Arrival)
	}
	return err
}

// readBacktestTimes also names the parent, which is a date, a policy, a side and a start.
func (r *tableReader) readBacktestTimes(row *Row) error {
	date, _, err := stamp.CutDate(r.cell(dateRole), r.times.Order)
	if err != nil {
		return fmt.Errorf("the date %s %w", text.Quote(r.cell(dateRole)), err)
	}
	seconds, timeErr := r.numbers.Float(r.cell(secondsRole))
	start, startErr := r.numbers.Float(r.cell(startRole))
	row.Time.Ns = int64(date)*stamp.DayNs + int64(math.Round(seconds*1e9))
	row.Arrival.Ns = int64(date)*stamp.DayNs + int64(math.Round(start*1e9))
	r.joined = append(append(append(r.joined[:0], r.cell(policyRole)...), ' '), r.cell(startRole)...)
	row.Parent = r.word(r.joined)
	row.Liquidity = Taker
	if bytes.EqualFold(r.cell(passiveRole), []byte("true")) {
		row.Liquidity = Maker
	}
	return cmp.Or(timeErr, startErr)
}

// readSide takes the side from the size's sign where there is no other.
func (r *tableReader) readSide(row *Row) error {
	negative := row.Size < 0
	row.Size = math.Abs(row.Size)
	if r.at[sideRole] < 0 {
		row.Side = map[bool]book.Side{true: book.Sell, false: book.Buy}[negative]
		return nil
	}
	var known bool
	row.Side, known = sideOf(r.cell(sideRole))
	switch {
	case !known:
		return fmt.Errorf("the side %s is not buy or sell", text.Quote(r.cell(sideRole)))
	case negative && row.Side == book.Buy:
		return errors.New("it is a purchase of a size below 0: correct the side or the sign")
	}
	return nil
}

func sideOf(cell []byte) (book.Side, bool) {
	switch string(cell) {
	case "buy", "3":
		return book.Buy, true
	case "sell", "2", "4", "5", "6":
		return book.Sell, true
	}
	return basket.ParseSide(string(cell))
}

func kindOf(cell []byte) (Kind, error) {
	if cell == nil {
		return Fill, nil
	}
	switch text.Key(cell) {
	case "fill", "filled", "partialfill", "partial", "partiallyfilled", "trade", "execution", "exec":
		return Fill, nil
	case "new", "submit", "submitted", "place", "placed":
		return New, nil
	case "cancel", "cancelled", "canceled", "expire", "expired":
		return Cancel, nil
	case "replace", "replaced", "amend", "amended", "modify", "modified":
		return Replace, nil
	}
	return Fill, fmt.Errorf("the event %s is not new, fill, cancel or replace", text.Quote(cell))
}

// liquidityOf leaves a venue's own codes unknown.
func liquidityOf(cell []byte) Liquidity {
	if len(cell) == 0 {
		return Unknown
	}
	switch text.Key(cell) {
	case "maker", "m", "a", "add", "added", "passive", "1":
		return Maker
	case "taker", "t", "r", "remove", "removed", "taken", "take", "aggressive", "2":
		return Taker
	}
	return Unknown
}
