package lobster

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"time"

	"passiveimpact/internal/input/text"
)

// message is one row of a message file.
type message struct {
	timeNs, orderID, size, price int64
	kind, direction              int8
}

// messageForm parses the rows of one message file, however it was saved. It is not safe for concurrent use.
type messageForm struct {
	layout
	// plain says that the columns are LOBSTER's own, between bare commas, so that a fast path may try each line first.
	plain bool
	ids   idCheck
}

// newMessageForm reads the titles and the header, and leaves the scanner before the first row.
func newMessageForm(s *text.Scanner) (*messageForm, error) {
	h, err := readHead(s)
	if err != nil {
		return nil, err
	}
	f, err := messageFormOf(h)
	if err != nil {
		return nil, err
	}
	return f, f.checkSample(h)
}

func messageFormOf(h *head) (*messageForm, error) {
	f := &messageForm{layout: layout{splitter: text.Splitter{Format: h.format}}}
	if named := messageColumns(h.header); !slices.Contains(named, -1) {
		f.columns = named
	} else if err := f.placeByPosition(h, named); err != nil {
		return nil, err
	}
	f.minCells = slices.Max(f.columns) + 1
	f.maxCells = max(f.minCells+1, len(h.header)) // newer files add the participant
	f.plain = h.bare && f.inOrder() && f.maxCells == messageFields+1
	return f, nil
}

// placeByPosition takes LOBSTER's order, after an index column if there is one. What the header does name must agree.
func (f *messageForm) placeByPosition(h *head, named []int) error {
	first := 0
	if h.width() > messageFields && h.counts(0) && !h.mostly(func(cells [][]byte) bool {
		return f.isDirection(cells, directionField) && !f.isDirection(cells, directionField+1)
	}) {
		first = 1
	}
	f.columns = sequence(first, messageFields)
	for field, column := range named {
		if column >= 0 && column != f.columns[field] {
			return h.headerErrorf("the columns are not in LOBSTER's order, and not all their names are known: name them time, type, order_id, size, price and direction")
		}
	}
	if width := h.width() - first; width < messageFields || width > messageFields+1 {
		return h.errorf("the rows have %d cells, and a message file has time, type, order id, size, price and direction: check that this is LOBSTER's message file", width)
	}
	return nil
}

func (f *messageForm) isDirection(cells [][]byte, column int) bool {
	if column >= len(cells) {
		return false
	}
	value, err := f.splitter.Whole(cells[column])
	return err == nil && (value == 1 || value == -1)
}

// parse reads one line. The error does not say where the line is.
func (f *messageForm) parse(line []byte) (m message, blank bool, err error) {
	cells, blank, err := f.split(line)
	if blank || err != nil {
		return m, blank, err
	}
	if m, err = f.parseCells(cells); err != nil {
		return m, false, err
	}
	return m, false, f.ids.check(f.splitter.Format, cells[f.columns[idField]], m.kind)
}

func (f *messageForm) parseCells(cells [][]byte) (m message, err error) {
	if err := f.checkWidth(cells); err != nil {
		return m, err
	}
	var values [messageFields]int64
	for field, column := range f.columns {
		switch field {
		case timeField:
			values[field], err = parseTime(f.splitter.Format, cells[column])
		case priceField:
			values[field], err = parsePrice(f.splitter.Format, cells[column])
		default:
			values[field], err = f.splitter.Whole(cells[column])
		}
		if err != nil {
			return m, cellError(messageFieldNames[field], column, err)
		}
	}
	kind, direction := values[kindField], values[directionField]
	switch {
	case kind < 1 || kind > 7:
		return m, fmt.Errorf("the type is %d, and LOBSTER's are 1 to 7: check the row, and the order of the columns", kind)
	case direction != 1 && direction != -1:
		return m, fmt.Errorf("the direction is %d, and LOBSTER's are 1 (buy) and -1 (sell): check the row, and the order of the columns", direction)
	case values[sizeField] < 0:
		return m, fmt.Errorf("the size is %d, which is negative: repair the row or fetch the file again", values[sizeField])
	}
	return message{values[timeField], values[idField], values[sizeField], values[priceField], int8(kind), int8(direction)}, nil
}

// remedied marks a fault in a cell whose message already says what to do.
type remedied struct{ error }

func cellError(name string, column int, err error) error {
	if _, ok := errors.AsType[remedied](err); ok || errors.Is(err, text.ErrAmbiguous) {
		return fmt.Errorf("%s (column %d): %w", name, column+1, err)
	}
	return fmt.Errorf("%s (column %d): %w: repair the row or fetch the file again", name, column+1, err)
}

var clockTime = regexp.MustCompile(`^(?:\d{4}-\d\d-\d\d[ T]|0 days )?(\d\d?):([0-5]\d):([0-5]\d(?:[.,]\d+)?)$`)

// parseTime reads seconds after midnight, or a time on the clock, and cuts it at the nanosecond.
func parseTime(format text.Format, cell []byte) (ns int64, err error) {
	n, err := format.Number(cell)
	if err != nil {
		parts := clockTime.FindSubmatch(cell)
		if parts == nil && slices.Contains(cell, ':') {
			return 0, remedied{fmt.Errorf("%s is neither seconds after midnight nor HH:MM:SS in the exchange's time: use LOBSTER's own file", text.Quote(cell))}
		} else if parts == nil {
			return 0, err
		}
		format.DecimalMark = '.'
		if slices.Contains(parts[3], ',') {
			format.DecimalMark = ','
		}
		hours, _ := format.Whole(parts[1])
		minutes, _ := format.Whole(parts[2])
		ns = hours*int64(time.Hour) + minutes*int64(time.Minute)
		n, _ = format.Number(parts[3])
	}
	rest, _, ok := n.Scaled(9)
	if !ok || rest < 0 || rest > int64(24*time.Hour)-ns {
		return 0, remedied{fmt.Errorf("%s is not within a day: times must be seconds after midnight", text.Quote(cell))}
	}
	return ns + rest, nil
}

// parsePrice reads dollars times 10,000. Reading a fraction as dollars would be a guess at the unit.
func parsePrice(format text.Format, cell []byte) (int64, error) {
	price, err := format.Whole(cell)
	if errors.Is(err, text.ErrFraction) {
		err = remedied{fmt.Errorf("%s looks like dollars, and LOBSTER's prices are dollars times 10,000: use the files as delivered, or multiply the prices in both", text.Quote(cell))}
	}
	return price, err
}
