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
	ids idCheck
}

func messageFormOf(h *head) (*messageForm, error) {
	named := messageColumns(h.header)
	f := &messageForm{layout: layout{format: h.format, columns: named}}
	if slices.Contains(named, -1) {
		err := f.placeByPosition(h, named)
		if err != nil {
			return nil, err
		}
	}
	f.minCells = slices.Max(f.columns) + 1
	f.maxCells = max(f.minCells+1, len(h.header)) // newer files add the participant
	f.plain = h.bare && f.inOrder() && f.maxCells == messageFields+1
	return f, nil
}

// placeByPosition takes LOBSTER's order, after an index column if there is one. What the header does name must agree.
func (f *messageForm) placeByPosition(h *head, named []int) error {
	directionInPlace := func(cells [][]byte) bool {
		return f.isDirection(cells, directionField) && !f.isDirection(cells, directionField+1)
	}
	first := 0
	if h.width() > messageFields && h.counts(0) && !h.mostly(directionInPlace) {
		first = 1
	}
	f.columns = sequence(first, messageFields)
	for field, column := range named {
		if column >= 0 && column != f.columns[field] {
			return h.headerErrorf("the columns are not in LOBSTER's order, and not all their names are known: " +
				"name them time, type, order_id, size, price and direction")
		}
	}
	width := h.width() - first
	if width < messageFields || width > messageFields+1 {
		return h.errorf("the rows have %d cells, "+
			"and a message file has time, type, order id, size, price and direction: "+
			"check that this is LOBSTER's message file", width)
	}
	return nil
}

func (f *messageForm) isDirection(cells [][]byte, column int) bool {
	if column >= len(cells) {
		return false
	}
	value, err := f.format.Whole(cells[column])
	return err == nil && (value == 1 || value == -1)
}

// parse reads one row. The error does not say where the row is.
func (f *messageForm) parse(row row) (m message, err error) {
	err = f.checkWidth(row)
	if err != nil {
		return m, err
	}
	var values [messageFields]int64
	for field, column := range f.columns {
		switch field {
		case timeField:
			values[field], err = row.timeNs(column)
		case priceField:
			values[field], err = parsePrice(row, column)
		default:
			values[field], err = row.whole(column)
		}
		if err != nil {
			return m, cellError(messageFieldNames[field], column, err)
		}
	}
	const checkColumns = "check the row, and the order of the columns"
	kind := values[kindField]
	direction := values[directionField]
	size := values[sizeField]
	switch {
	case kind < kindSubmit || kind > kindHalt:
		return m, fmt.Errorf("the type is %d, and LOBSTER's are 1 to 7: %s", kind, checkColumns)
	case direction != 1 && direction != -1:
		return m, fmt.Errorf("the direction is %d, and LOBSTER's are 1 (buy) and -1 (sell): %s",
			direction, checkColumns)
	case size < 0:
		return m, fmt.Errorf("the size is %d, which is negative: repair the row or fetch the file again", size)
	}
	return message{
		timeNs: values[timeField], orderID: values[idField], size: size, price: values[priceField],
		kind: int8(kind), direction: int8(direction),
	}, nil
}

// remedied marks a fault in a cell whose message already says what to do.
type remedied struct{ error }

func cellError(name string, column int, err error) error {
	_, hasRemedy := errors.AsType[remedied](err)
	if hasRemedy || errors.Is(err, text.ErrAmbiguous) {
		return fmt.Errorf("%s (column %d): %w", name, column+1, err)
	}
	return fmt.Errorf("%s (column %d): %w: repair the row or fetch the file again", name, column+1, err)
}

var clockTime = regexp.MustCompile(`^(?:\d{4}-\d\d-\d\d[ T]|0 days )?(\d\d?):([0-5]\d):([0-5]\d(?:[.,]\d+)?)$`)

// parseTime reads seconds after midnight, or a time on the clock, and cuts it at the nanosecond.
func parseTime(format text.Format, cell []byte) (ns int64, err error) {
	seconds, err := format.Number(cell)
	if err != nil && slices.Contains(cell, ':') {
		ns, seconds, err = parseClock(cell)
	}
	if err != nil {
		return 0, err
	}
	secondsNs, _, ok := seconds.Scaled(9)
	if !ok || secondsNs < 0 || secondsNs > dayNs-ns {
		return 0, remedied{fmt.Errorf("%s is not within a day: times must be seconds after midnight", text.Quote(cell))}
	}
	return ns + secondsNs, nil
}

// parseClock reads HH:MM:SS as the time of its whole minute, and the seconds after that.
func parseClock(cell []byte) (minuteNs int64, seconds text.Number, err error) {
	parts := clockTime.FindSubmatch(cell)
	if parts == nil {
		return 0, seconds, remedied{fmt.Errorf(
			"%s is neither seconds after midnight nor HH:MM:SS in the exchange's time: use LOBSTER's own file",
			text.Quote(cell))}
	}
	format := text.Format{DecimalMark: '.'}
	if slices.Contains(parts[3], ',') {
		format.DecimalMark = ','
	}
	hours, _ := format.Whole(parts[1])
	minutes, _ := format.Whole(parts[2])
	seconds, _ = format.Number(parts[3])
	return hours*int64(time.Hour) + minutes*int64(time.Minute), seconds, nil
}

// parsePrice reads dollars times 10,000. Reading a fraction as dollars would be a guess at the unit.
func parsePrice(row row, column int) (int64, error) {
	price, err := row.whole(column)
	if err != nil && errors.Is(err, text.ErrFraction) {
		err = remedied{fmt.Errorf("%s looks like dollars, and LOBSTER's prices are dollars times 10,000: "+
			"use the files as delivered, or multiply the prices in both", text.Quote(row.cell(column)))}
	}
	return price, err
}
