package fx

import (
	"passiveimpact/book"
	"passiveimpact/internal/input/text"
)

// rowReader reads the cells of CSV rows.
type rowReader struct {
	*layout
	splitter text.Splitter
	cells    [][]byte // of the row that split last took
	memo     memo
	starts   []int32 // where each cell of the row starts
}

func (r *rowReader) split(line []byte) (err error) {
	r.cells, err = r.splitter.Split(line)
	if err != nil {
		return err
	}
	return r.checkWidth(r.cells)
}

func (r *rowReader) text(column int) []byte { return r.cells[column] }

func (r *rowReader) amount(column int, kind amountKind) (int64, error) {
	return kind.parse(r.format, r.cells[column])
}

// levelKinds are those of a book's amounts, which are prices and sizes by turns.
var levelKinds = [2]amountKind{priceKind, sizeKind}

func setAmount(levels []book.Level, n int, value int64) {
	if n%2 == 0 {
		levels[n/2].PriceTicks = value
	} else {
		levels[n/2].Size = value
	}
}

// readLevels fills a book, with its prices in steps, from a row in any form.
func (l *layout) readLevels(cells rowCells, levels []book.Level) error {
	for n, column := range l.levelColumns {
		value, err := cells.amount(column, levelKinds[n%2])
		if err != nil {
			return l.cellError(column, err)
		}
		setAmount(levels, n, value)
	}
	return nil
}

// quickLevels is split and readLevels for a row without quotes. It returns false for any row that it cannot read.
// The line must be followed by its ending and by text.Slack more bytes.
func (r *rowReader) quickLevels(line []byte, levels []book.Level) bool {
	_ = line[:len(line)+text.Slack]
	if !findCells(line, r.format.Delimiter, r.starts, len(r.keys)) {
		return false
	}
	for n := 0; ; n++ {
		n = r.memo.recall(line, r.starts, r.levelColumns, levels, n)
		if n == len(r.levelColumns) {
			return true
		}
		column := r.levelColumns[n]
		from, to := r.starts[column], r.starts[column+1]-1
		value, err := levelKinds[n%2].parse(r.format, text.Trim(line[from:to]))
		if err != nil {
			return false
		}
		setAmount(levels, n, value)
		r.memo.remember(n, line, from, to+1-from, value)
	}
}
