package blotter

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/internal/input/rows"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/stamp"
	"passiveimpact/internal/input/text"
)

// tableReader reads the rows of one table.
type tableReader struct {
	*Blotter
	at              layout
	wanted, by      []int // columns
	numbers         text.Format
	times, arrivals stamp.Reader
	zone            *time.Location // of times that name none; nil for the market's own clock

	// What has been read so far. A column of words has few, and each is looked into once.
	sides  map[string]book.Side
	kinds  map[string]Kind
	signed bool // a size was below 0

	cells  [][]byte
	joined []byte
}

var errNoFills = errors.New("this is no FIX log, and no table of fills: " +
	"a table needs a header such as time,symbol,side,price,size")

func (b *Blotter) readTable(file source.File, content io.Reader) error {
	table, err := rows.Open(file, content, func(header []string) bool { return layoutOf(header).whole() })
	if errors.Is(err, rows.ErrNoTable) {
		b.refuse(b.here(1), errNoFills)
		return nil
	}
	if err != nil {
		return err
	}
	defer table.Close()
	r, err := b.newTableReader(table, dateOfName(file.Base()))
	if err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	before := len(b.Rows)
	for {
		r.cells, err = table.Next(r.wanted)
		switch {
		case err == io.EOF:
			b.Findings = b.Findings.With(r.assumptions(file.String(), table.Names(), b.Rows[before:])...)
			return nil
		case errors.As(err, new(*rows.RowError)):
			err = errors.New("the line does not have the header's cells: repair it")
		case err != nil:
			return err
		default:
			err = r.add(b.here(table.Line()))
			if err != nil && slices.ContainsFunc(r.wanted, func(n int) bool { return text.IsTotal(r.cells[n]) }) && !r.sided() {
				b.Passed[totals]++
				continue
			}
		}
		b.refuse(b.here(table.Line()), err)
	}
}

// assumptions tells the user of any that decided what a table's rows are.
func (r *tableReader) assumptions(name string, header []string, read []*Row) (found finding.List) {
	if r.at[sideRole] < 0 && !r.signed && len(read) > 0 {
		found = found.With(finding.New("assumed-columns", finding.Caution,
			"%s has no column of sides and no size below 0, so every row is taken as a purchase: "+
				"if some are sales, name that column side", name))
	}
	column := r.at[eventRole]
	if column != layoutOf(header)[eventRole] && slices.ContainsFunc(read, func(row *Row) bool { return row.Kind != Fill }) {
		found = found.With(finding.New("assumed-columns", finding.Caution,
			"%s: the column %s is read as each row's event, so some rows are no fills: if all are, remove that column",
			name, text.Quote([]byte(header[column]))))
	}
	return found
}

// dateOfName returns the date in a file's name, or 0 unless it has just one.
func dateOfName(name string) book.Date {
	if dates := stamp.DatesInName(name); len(dates) == 1 {
		return dates[0]
	}
	return 0
}

func (b *Blotter) newTableReader(table rows.Source, named book.Date) (*tableReader, error) {
	header := table.Names()
	r := &tableReader{
		Blotter: b, at: layoutOf(header), numbers: table.Format(), zone: b.Zone,
		sides: map[string]book.Side{}, kinds: map[string]Kind{},
	}
	for _, name := range b.By {
		n := slices.Index(header, name)
		if n < 0 {
			n = slices.IndexFunc(header, func(one string) bool { return text.Key([]byte(one)) == text.Key([]byte(name)) })
		}
		if n < 0 {
			return nil, fmt.Errorf("--by %s: %w; it has %s", name, ErrNoColumn, strings.Join(header, ", "))
		}
		r.by = append(r.by, n)
	}
	vague := vagueColumns(header)
	r.wanted = slices.DeleteFunc(slices.Concat(r.at[:], r.by, vague), func(n int) bool { return n < 0 })
	slices.Sort(r.wanted)
	r.wanted = slices.Compact(r.wanted)
	for _, column := range vague {
		r.at.adopt(column, table.Sample(r.wanted, []int{column}))
	}

	// Only amounts show the decimal mark: a user's text may hold any commas.
	amounts := r.at.columns(priceRole, sizeRole, feeRole, commissionRole, secondsRole)
	r.numbers.DecimalMark = cmp.Or(text.MarkOfAmounts(table.Sample(r.wanted, amounts)), r.numbers.DecimalMark)

	r.times.Date = named
	r.times.Order = stamp.OrderOf(table.Sample(r.wanted, r.at.columns(dateRole, timeRole)[:1]), named)
	if column := r.at[dateRole]; column >= 0 {
		r.times.DateForm = table.TimeForm(column)
	}
	r.arrivals = r.times
	if column := r.at[timeRole]; column >= 0 {
		r.times.TimeForm = table.TimeForm(column)
		if _, inUTC := keyOf(header[column]); inUTC {
			r.zone = time.UTC
		}
	}
	if column := r.at[arrivalRole]; column >= 0 {
		r.arrivals.TimeForm = table.TimeForm(column)
		// To many desks the arrival is a price, which would pass for seconds since midnight.
		if r.at[timeRole] >= 0 && r.arrivals.TimeForm == stamp.Written &&
			r.hasSmallNumber(table, column) && !r.hasSmallNumber(table, r.at[timeRole]) {
			r.at[arrivalRole] = -1
		}
	}
	return r, nil
}

// hasSmallNumber reports whether a column has a number that is too small for a count since 1970.
func (r *tableReader) hasSmallNumber(table rows.Source, column int) bool {
	return slices.ContainsFunc(table.Sample(r.wanted, []int{column}), func(cell []byte) bool {
		value, err := r.numbers.Float(cell)
		return err == nil && value < 1e8
	})
}

// sided reports whether the row states a side, as a fill of a stock named TOTAL would and a row of sums does not.
func (r *tableReader) sided() bool { return len(r.cell(sideRole)) > 0 }

// cell returns nil for a role that the table lacks.
func (r *tableReader) cell(role role) []byte {
	if r.at[role] < 0 {
		return nil
	}
	return r.cells[r.at[role]]
}

func (r *tableReader) add(place Place) (err error) {
	row := r.newRow(place)
	row.Liquidity = liquidityOf(r.cell(liquidityRole))
	row.Kind, err = r.readKind()
	if err != nil {
		return err
	}
	if row.Kind == dropped {
		r.Passed[noChange]++
		return nil
	}
	row.Symbol = r.word(r.cell(symbolRole))
	row.Parent = r.word(r.cell(parentRole))
	row.Order = string(r.cell(orderRole))
	err = cmp.Or(r.readAmounts(row), r.readTimes(row), r.readSide(row), row.check())
	if err != nil {
		return err
	}
	r.joined = r.joined[:0]
	for _, column := range r.by {
		r.joined = append(append(r.joined, r.cells[column]...), tagSeparator...)
	}
	row.tags = r.tagsOf(r.joined)
	n := r.keep(row)
	if row.Kind == Fill {
		r.remember(n, report{id: executionID(r.cell(executionRole)), effect: addsRow})
	}
	return nil
}

func (r *tableReader) readKind() (kind Kind, err error) {
	if r.at[eventRole] < 0 {
		return Fill, nil
	}
	cell := r.cell(eventRole)
	kind, known := r.kinds[string(cell)]
	if !known {
		if kind, err = kindOf(cell); err == nil {
			r.kinds[string(cell)] = kind
		}
	}
	return kind, err
}

func (r *tableReader) readAmounts(row *Row) (err error) {
	number := func(role role, name string, otherwise float64) float64 {
		if len(r.cell(role)) == 0 {
			return otherwise
		}
		value, fault := r.numbers.Amount(r.cell(role))
		if fault != nil && err == nil {
			err = fmt.Errorf("the %s %w: correct it", name, fault)
		}
		return value
	}
	row.Price = number(priceRole, "price", math.NaN())
	row.Size = number(sizeRole, "size", 0)
	row.ParentSize = math.Abs(number(parentSizeRole, "parent's size", 0))
	if row.Kind == Fill {
		row.Fee = number(feeRole, "fee", 0) + number(commissionRole, "commission", 0)
	} else {
		row.Price = number(limitRole, "price", row.Price)
		row.Size = number(leavesRole, "size", row.Size)
	}
	return err
}

func (r *tableReader) readTimes(row *Row) error {
	if r.at.ofBacktest() {
		return r.readBacktestTimes(row)
	}
	at, err := r.times.Read(r.cell(dateRole), r.cell(timeRole))
	if err != nil {
		return err
	}
	row.Time = r.inZone(at)
	if len(r.cell(arrivalRole)) == 0 {
		return nil
	}
	// An arrival that has only a time of day is on its row's date. The reader remembers the last row's, so it is
	// made anew for another.
	if date := book.Date(at.Ns / stamp.DayNs); date != r.arrivals.Date {
		r.arrivals = stamp.Reader{Order: r.arrivals.Order, TimeForm: r.arrivals.TimeForm, Date: date}
	}
	at, err = r.arrivals.Read(nil, r.cell(arrivalRole))
	if err != nil {
		return fmt.Errorf("in the column of arrivals, %w", err)
	}
	row.Arrival = r.inZone(at)
	return nil
}

// inZone gives a time that names no zone that of the table, if it has one.
func (r *tableReader) inZone(t stamp.Time) stamp.Time {
	if t.Zoned || r.zone == nil {
		return t
	}
	c := time.Unix(0, t.Ns).UTC()
	local := time.Date(c.Year(), c.Month(), c.Day(), c.Hour(), c.Minute(), c.Second(), c.Nanosecond(), r.zone)
	return stamp.Time{Ns: local.UnixNano(), Zoned: true}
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
	r.joined = strconv.AppendFloat(append(append(r.joined[:0], r.cell(policyRole)...), ' '), start, 'f', -1, 64)
	row.Parent = r.word(r.joined)
	row.Liquidity = Taker
	if passive := string(r.cell(passiveRole)); passive == "1" || strings.EqualFold(passive, "true") {
		row.Liquidity = Maker
	}
	return cmp.Or(timeErr, startErr)
}

// readSide takes the side from the size's sign where there is no other.
func (r *tableReader) readSide(row *Row) error {
	negative := row.Size < 0
	row.Size = math.Abs(row.Size)
	r.signed = r.signed || negative
	if r.at[sideRole] < 0 {
		row.Side = book.Buy
		if negative {
			row.Side = book.Sell
		}
		return nil
	}
	cell := r.cell(sideRole)
	side, known := r.sides[string(cell)]
	if !known {
		if side, known = sideOf(cell); !known {
			return fmt.Errorf("the side %s is not buy or sell: write one of those", text.Quote(cell))
		}
		r.sides[string(cell)] = side
	}
	row.Side = side
	if negative && side == book.Buy {
		return errors.New("it is a purchase of a size below 0: correct the side or the sign")
	}
	return nil
}
