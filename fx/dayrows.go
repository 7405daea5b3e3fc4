package fx

import (
	"slices"

	"passiveimpact/book"
	"passiveimpact/internal/input/text"
)

// ricDay names one RIC's rows of one UTC day.
type ricDay struct {
	RIC  string
	Date book.Date
}

// chunkStart says where a chunk lies.
type chunkStart struct {
	file   string
	line   int // the lines before it
	offset int64
}

// rowFault is what is wrong with one line of a chunk.
type rowFault struct {
	line int
	ric  string // if it is known
	err  error
}

func (at chunkStart) locate(fault rowFault) error {
	return text.Errorf(at.file, at.line+fault.line, "%w", fault.err)
}

// A rowConsumer takes the rows of one RIC and day, in the order of their file.
type rowConsumer interface {
	add(rows *dayRows, at chunkStart)
	// fail spoils the day. Later rows are ignored.
	fail(err error)
}

// dayRows is what one chunk holds of one RIC and day. Its lines and offsets count from the chunk's start,
// and its memory is reused from chunk to chunk.
type dayRows struct {
	extent
	midnightNs int64
	chunk      int      // the parser's count of chunks when these rows were opened
	parsed     bool     // the rows are read in full, and not only counted
	fault      rowFault // the first row that could not be read; none after it is

	// Of depth, by row:
	timesNs []int64
	lines   []int32
	levels  []book.Level // each row's bids and then its asks, with prices in steps

	trades      []trade
	corrections []correction
	volumeFault rowFault
}

// reopen empties the rows for another chunk, and keeps their memory.
func (rows *dayRows) reopen(key ricDay, firstLine, offset int) {
	*rows = dayRows{
		extent:      extent{ricDay: key, From: int64(offset), FirstLine: firstLine, FirstNs: dayNs},
		midnightNs:  int64(key.Date) * dayNs,
		timesNs:     rows.timesNs[:0],
		lines:       rows.lines[:0],
		levels:      rows.levels[:0],
		trades:      rows.trades[:0],
		corrections: rows.corrections[:0],
	}
}

func (rows *dayRows) needsCells() bool { return rows.parsed && rows.fault.err == nil }

// nextBook returns the place for the next row's levels, which keepBook then keeps.
func (rows *dayRows) nextBook(depth int) []book.Level {
	n := len(rows.levels)
	if n+2*depth > cap(rows.levels) {
		rows.levels = slices.Grow(rows.levels, n+2*depth)
	}
	return rows.levels[n : n+2*depth]
}

func (rows *dayRows) keepBook(depth, line int, timeNs int64) {
	rows.timesNs = append(rows.timesNs, timeNs)
	rows.lines = append(rows.lines, int32(line))
	rows.levels = rows.levels[:len(rows.levels)+2*depth]
}

// addRow takes a row of either report.
func (rows *dayRows) addRow(l *layout, cells rowCells, line int, timeNs int64) error {
	if l.report == tradesReport {
		return rows.addTradeRow(l, cells, line, timeNs)
	}
	err := l.readLevels(cells, rows.nextBook(l.depth))
	if err == nil {
		rows.keepBook(l.depth, line, timeNs)
	}
	return err
}

func (rows *dayRows) deliver(at chunkStart, to rowConsumer) {
	to.add(rows, at)
	if rows.fault.err != nil {
		to.fail(at.locate(rows.fault))
	}
}
