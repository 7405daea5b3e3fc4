package lobster

import (
	"bytes"
	"fmt"
	"strconv"
	"time"

	"passiveimpact/internal/input/text"
)

// This file finds what a spreadsheet rounded away. Each cell of such a file is a good number,
// so the evidence is in the first rows taken together.

const (
	// enoughValues is how many values must all be round before that is no chance.
	enoughValues = 50
	// enoughTimes is the same for times, which are often round in files made for a test.
	enoughTimes = 500
	// coarseTime is the step at which rounded times begin to move the estimates.
	coarseTime = int64(time.Second)

	useOriginal = "use the file as LOBSTER delivered it, since saving it again cannot bring the digits back"
)

func (f *messageForm) checkSample(h *head) error {
	var rows []message
	var prices roundness
	for _, cells := range h.rows {
		m, err := f.parse(h.row(cells))
		if err != nil {
			continue // the reader will come to it, and knows its line
		}
		rows = append(rows, m)
		prices.add(h.format, cells[f.columns[priceField]])
		f.ids.learn(h.format, cells[f.columns[idField]])
	}
	switch {
	case timesRounded(rows):
		return h.errorf("the times are rounded to whole seconds, which loses how long orders rested: %s", useOriginal)
	case idsRounded(rows):
		return h.errorf("the order ids are rounded, so that different orders share one: %s", useOriginal)
	}
	return prices.check(h)
}

func timesRounded(rows []message) bool {
	ties := 0
	for i, m := range rows {
		if m.timeNs%coarseTime != 0 {
			return false
		}
		if i > 0 && m.timeNs == rows[i-1].timeNs {
			ties++
		}
	}
	return len(rows) >= enoughTimes && 2*ties > len(rows)
}

// idsRounded reports whether new orders have ids that all end in 0 and are not all different.
func idsRounded(rows []message) bool {
	submitted := 0
	ids := map[int64]bool{}
	for _, m := range rows {
		if m.kind == kindSubmit {
			if m.orderID%10 != 0 {
				return false
			}
			submitted++
			ids[m.orderID] = true
		}
	}
	return submitted >= enoughValues && len(ids) < submitted
}

// idCheck tells ids such as 1.188511e+07 that lack a last digit because it is 0 from those that have lost it.
type idCheck struct {
	complete bool // some id in the first rows has an exponent and all its digits
	plain    int  // ids in the first rows without an exponent
	run      int  // the latest new orders whose ids all lack their last digit
}

func (c *idCheck) learn(format text.Format, cell []byte) {
	n, _ := format.Number(cell)
	if n.Scientific && n.Exponent <= 0 && n.Mantissa != 0 {
		c.complete = true
	} else if !n.Scientific && n.Mantissa != 0 {
		c.plain++
	}
}

func (c *idCheck) check(format text.Format, cell []byte, kind int8) error {
	n, _ := format.Number(cell)
	if n.Exponent <= 0 || n.Mantissa == 0 || !n.Scientific || kind > kindExecute {
		if kind == kindSubmit {
			c.run = 0
		}
		return nil
	}
	if kind == kindSubmit {
		c.run++
	}
	// R writes 1.2e+07 among plain ids, wherever that is shorter.
	value, _, _ := n.Scaled(0)
	shortened := c.plain > 0 && bytes.IndexByte(cell, 'e') >= 0 && len(cell) < len(strconv.FormatInt(value, 10))
	if (c.complete || shortened) && c.run < enoughValues {
		return nil
	}
	return fmt.Errorf("the order id %s has lost its last digits, so orders cannot be told apart: %s",
		text.Quote(cell), useOriginal)
}

// roundness counts the prices whose last written digit is worth more than a cent, as in 2.24E+06.
type roundness struct {
	coarse, fine int
	example      []byte
}

func (r *roundness) add(format text.Format, cell []byte) {
	n, _ := format.Number(cell)
	switch {
	case n.Float() < 1e4 || n.Float() >= dummyPrice: // a halt or an empty level
	case n.Scientific && n.Exponent > 2:
		r.coarse++
		r.example = cell
	default:
		r.fine++
	}
}

func (r *roundness) check(h *head) error {
	if r.coarse >= enoughValues && r.fine == 0 {
		return h.errorf("prices such as %s have lost their cents: %s", text.Quote(r.example), useOriginal)
	}
	return nil
}

func (f *bookForm) checkSample(h *head) error {
	var prices roundness
	values := make([]int64, len(f.columns))
	var rows, crossed int
	for _, cells := range h.rows {
		if f.parse(h.row(cells), values) != nil {
			continue
		}
		for i := 0; i < len(values); i += 2 {
			prices.add(h.format, cells[f.columns[i]])
		}
		rows++
		if values[askPrice] < values[bidPrice] {
			crossed++
		}
		if crossed < rows && prices.fine > 0 {
			return nil
		}
	}
	if rows >= enoughTimes && crossed == rows {
		return h.errorf("the first column is below the third in each of the first %d rows, "+
			"so the columns are not LOBSTER's "+
			"ask price, ask size, bid price and bid size: put them in that order, or name them in a header", rows)
	}
	return prices.check(h)
}
