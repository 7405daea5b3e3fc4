package basket

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/internal/input/rows"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/text"
	"passiveimpact/internal/render/words"
	"passiveimpact/plan"
)

const mostOrders = 100_000

// File is a basket as it was read.
type File struct {
	Name     string
	Orders   []Order
	Refused  []Refusal
	Findings finding.List
}

func (f *File) refusal(line int, fault error) Refusal {
	if errors.As(fault, new(*text.Error)) {
		return Refusal{line, fault.Error()}
	}
	return Refusal{line, text.Errorf(f.Name, line, "%w", fault).Error()}
}

// column is one that a basket may have.
type column struct {
	names []string // as text.Key gives them; the first is its own
	set   func(o *Order, cell string, format text.Format) error
}

func numberIn(to func(*Order, float64)) func(*Order, string, text.Format) error {
	return func(o *Order, cell string, format text.Format) error {
		value, err := format.Amount([]byte(cell))
		to(o, value)
		return err
	}
}

// The columns that are asked for by index.
const (
	symbolColumn = iota
	sideColumn
	sizeColumn
	horizonColumn
	limitColumn
	priceColumn
)

var columns = []column{
	symbolColumn: {[]string{"symbol", "ticker", "sym", "instrument", "pair"}, func(o *Order, cell string, _ text.Format) error {
		o.Symbol = cell
		return nil
	}},
	sideColumn: {[]string{"side", "direction", "buysell", "bs"}, func(o *Order, cell string, _ text.Format) error {
		var known bool
		if o.Side, known = ParseSide(cell); !known {
			return errors.New("use sell or buy")
		}
		return nil
	}},
	sizeColumn: {[]string{"size", "quantity", "qty", "shares"}, func(o *Order, cell string, format text.Format) error {
		return o.SetSize(cell, func(digits string) (float64, error) { return format.Float([]byte(digits)) })
	}},
	horizonColumn: {[]string{"horizon", "duration"}, func(o *Order, cell string, format text.Format) (err error) {
		o.Auto = strings.EqualFold(cell, "auto")
		if seconds, err := format.Float([]byte(cell)); err == nil {
			cell = strconv.FormatFloat(seconds, 'f', -1, 64)
		}
		if !o.Auto {
			o.Horizon, err = ParseHorizon(cell)
		}
		return err
	}},
	limitColumn: {[]string{"limit", "limitprice", "limitpx"}, numberIn(func(o *Order, v float64) { o.Limit = &v })},
	priceColumn: {[]string{"price"}, numberIn(func(o *Order, v float64) { o.Price = &v })},
	{[]string{"id", "orderid"}, func(o *Order, cell string, _ text.Format) error {
		o.ID = cell
		return nil
	}},
	{[]string{"at", "start", "starttime"}, func(o *Order, cell string, _ text.Format) error {
		at, err := ParseTimeOfDay(cell)
		o.At = &at
		return err
	}},
	{[]string{"urgency"}, func(o *Order, cell string, _ text.Format) error {
		o.Urgency = plan.Urgency(strings.ToLower(cell))
		return nil
	}},
	{[]string{"market"}, func(o *Order, cell string, _ text.Format) error {
		o.Market = cell
		return nil
	}},
	{[]string{"show"}, numberIn(func(o *Order, v float64) { o.Show = v })},
}

// locate returns, for each of columns, where a header has it or -1.
func locate(header []string) (at []int, err error) {
	for _, c := range columns {
		matches := func(name string) bool { return slices.Contains(c.names, text.Key([]byte(name))) }
		first := slices.IndexFunc(header, matches)
		if first >= 0 && slices.ContainsFunc(header[first+1:], matches) {
			err = fmt.Errorf("two columns give the %s: remove or rename one", c.names[0])
		}
		at = append(at, first)
	}
	return at, err
}

// Read reads a CSV or Parquet file of orders. What a row does not say is taken from usual.
func Read(path string, usual Order) (*File, error) {
	files, err := source.Find([]string{path})
	if err != nil {
		return nil, err
	}
	if len(files) != 1 {
		return nil, fmt.Errorf("%s holds %d files: name the one that has the orders", path, len(files))
	}
	table, err := rows.OpenFile(files[0], func(header []string) bool {
		at, _ := locate(header)
		return at[symbolColumn] >= 0 && at[sideColumn] >= 0 && at[sizeColumn] >= 0
	})
	if errors.Is(err, rows.ErrNoTable) {
		return nil, text.Errorf(path, 1, "this is no basket: it needs a header such as symbol,side,size,horizon")
	}
	if err != nil {
		return nil, err
	}
	defer table.Close()
	at, err := locate(table.Names())
	if err != nil {
		return nil, table.Errorf("%w", err)
	}
	f := &File{Name: path, Findings: unread(table.Names(), at)}
	err = f.readRows(table, at, usual)
	if err == nil && len(f.Orders)+len(f.Refused) == 0 {
		err = table.Errorf("the basket has no orders: add a row under the header")
	}
	return f, err
}

// unread names the columns that mean nothing here. Most are the user's own, but one may be a misspelt limit.
func unread(header []string, at []int) finding.List {
	var names []string
	for n, name := range header {
		if name != "" && !slices.Contains(at, n) {
			names = append(names, text.Quote([]byte(name)))
		}
	}
	if len(names) == 0 {
		return nil
	}
	return finding.List{finding.New("unread-columns", finding.Caution,
		"these columns are not read: %s; if one states a term, name it horizon, id, at, urgency, limit, price, show or market",
		words.Brief(names))}
}

func (f *File) readRows(table rows.Source, at []int, usual Order) error {
	wanted := slices.DeleteFunc(slices.Clone(at), func(n int) bool { return n < 0 })
	lines := map[string]int{} // by id
	// Only amounts show the decimal mark: an id may hold any commas.
	format := table.Format()
	amounts := slices.DeleteFunc([]int{at[sizeColumn], at[limitColumn], at[priceColumn]}, func(n int) bool { return n < 0 })
	format.DecimalMark = cmp.Or(text.MarkOfAmounts(table.Sample(wanted, amounts)), format.DecimalMark)
	for len(f.Orders)+len(f.Refused) < mostOrders {
		cells, err := table.Next(wanted)
		if err == io.EOF {
			return nil
		}
		if err != nil && !errors.As(err, new(*rows.RowError)) {
			return err
		}
		if err == nil && isTotal(cells, at) {
			continue
		}
		order := usual
		order.Line, order.ID = table.Line(), strconv.Itoa(len(f.Orders)+len(f.Refused)+1)
		if err == nil {
			err = order.take(cells, at, format)
		}
		// Each plan is stored under its id, and some file systems ignore case.
		if line, taken := lines[strings.ToLower(order.ID)]; taken && err == nil {
			err = fmt.Errorf("line %d has the id %q too: give each order its own", line, order.ID)
		}
		if err != nil {
			f.Refused = append(f.Refused, f.refusal(order.Line, err))
			continue
		}
		lines[strings.ToLower(order.ID)] = order.Line
		f.Orders = append(f.Orders, order)
	}
	return table.Errorf("the basket has over %d orders: split it", mostOrders)
}

// isTotal reports whether a row is a spreadsheet's sums. It has no side, as an order for a stock named TOTAL would.
func isTotal(cells [][]byte, at []int) bool {
	labelled := func(n int) bool { return n >= 0 && text.IsTotal(cells[n]) }
	return len(cells[at[sideColumn]]) == 0 && slices.ContainsFunc(at, labelled)
}

// take reads a row. A sale may have its size below 0.
func (o *Order) take(cells [][]byte, at []int, format text.Format) error {
	for n, c := range columns {
		if at[n] < 0 {
			continue
		}
		cell := string(text.Trim(cells[at[n]]))
		if cell == "" && n <= sizeColumn {
			return fmt.Errorf("it has no %s: fill that in", c.names[0])
		}
		if cell == "" {
			continue
		}
		err := c.set(o, cell, format)
		if err != nil {
			// The faults of numbers quote their cell already.
			quoted := text.Quote([]byte(cell))
			return fmt.Errorf("the %s %s: %s", c.names[0], quoted, strings.Replace(err.Error(), quoted, "it", 1))
		}
	}
	switch {
	case o.Horizon == 0 && !o.Auto:
		return errors.New("it has no horizon: fill that in, or give --horizon")
	case o.Size < 0 && o.Side == book.Buy:
		return errors.New("it is a purchase of a size below 0: correct the side or the sign")
	case o.Size < 0:
		o.Size = -o.Size
	}
	return nil
}
