package lobster

import (
	"fmt"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed"
)

const (
	unitsPerDollar = 10_000
	centUnits      = unitsPerDollar / 100 // the usual tick
	maxShares      = 1e12                 // far above any real size, and low enough that sums cannot overflow

	// batchRows keep a batch's columns within the processor's cache, beside their text.
	batchRows = 1024
	// maxBatchLevels bounds the whole books in a batch of a deep file.
	maxBatchLevels = 32 << 10
)

func dollars(units int64) float64 { return float64(units) / unitsPerDollar }

// offGridError is a book price that is no multiple of the tick. Both are in LOBSTER's units.
type offGridError struct {
	price, tickUnits int64
}

func (e *offGridError) Error() string {
	return fmt.Sprintf("at $%g, off the grid of $%g ticks: give this stock's tick with --tick, or use --tick auto",
		dollars(e.price), dollars(e.tickUnits))
}

// bookReader fills the book columns of batches.
type bookReader struct {
	table table
	form  *bookForm
	grid  feed.Grid
	ladders
	// merged, if the table has the messages too, is given each row.
	merged     *messageReader
	values     []int64 // of the last row that the general parser read
	farBidRows int64
}

func newBookReader(t table, form *bookForm, tickUnits int64) *bookReader {
	return &bookReader{
		table: t, form: form, grid: feed.NewGrid(tickUnits),
		ladders: newLadders(form.levels), values: make([]int64, len(form.columns)),
	}
}

// fill reads a batch's worth of rows into a piece, or as many as there are before an error.
func (r *bookReader) fill(p *piece) {
	b := &p.Batch
	b.Reset()
	b.Resize(batchRows)
	p.err = nil
	rows := 0
	for {
		if r.form.plain {
			rows = r.fillPlain(b, rows)
		}
		if full(b, rows) {
			break
		}
		p.err = r.fillGeneral(b, rows)
		if p.err != nil {
			break
		}
		rows++
	}
	b.Resize(rows)
	p.farBids = r.farBidRows > 0
}

func full(b *event.Batch, rows int) bool { return rows == batchRows || len(b.Books) >= maxBatchLevels }

// fillPlain reads lines in the vendor's own form. It stops before the first that is not, and returns the number of
// rows that the batch then has.
func (r *bookReader) fillPlain(b *event.Batch, rows int) int {
	for more := true; more; {
		rows, more = r.fillFromWindow(b, rows)
	}
	return rows
}

// fillFromWindow is fillPlain for the buffered text. It also reports whether it stopped only for lack of that.
func (r *bookReader) fillFromWindow(b *event.Batch, from int) (rows int, more bool) {
	scanner := r.table.lines()
	window := scanner.Window()
	lines := window[:cap(window)] // a word may reach past the last newline
	firstLine := scanner.Line() + 1
	at := 0
	row := from
	for ; !full(b, row) && at < len(window); row++ {
		end := r.parsePlain(lines, at)
		if end == notPlain {
			break
		}
		r.store(b, row, firstLine+row-from)
		at = end
	}
	scanner.Skip(at, row-from)
	return row, at > 0 && at == len(window)
}

// fillGeneral reads one row in any form.
func (r *bookReader) fillGeneral(b *event.Batch, n int) error {
	row, err := r.table.next()
	if err != nil {
		return err
	}
	if r.merged != nil {
		m, err := r.merged.parse(row)
		if err != nil {
			return err
		}
		m.store(b, n)
	}
	err = r.form.parse(row, r.values)
	if err == nil {
		err = r.putValues()
	}
	if err != nil {
		return rowErrorf(r.table, "%w", err)
	}
	r.store(b, n, r.table.line())
	return nil
}

// store puts the edit that the ladders have gathered in a row of a batch.
func (r *bookReader) store(b *event.Batch, row, line int) {
	b.Line[row] = int64(line)
	b.Change[row] = r.edit.change
	b.ChangeSide[row] = r.edit.side
	b.ChangeLevel[row] = r.edit.at
	b.Level[row] = r.level
	if r.edit.change == event.Rewritten {
		b.Books = r.appendBook(b.Books)
	}
	b.BookOffset[row+1] = int32(len(b.Books))
	r.edit = edit{}
}

// putValues sets the ladders from the general parser's row.
func (r *bookReader) putValues() error {
	if dropFarBids(r.values, r.grid) {
		r.farBidRows++
	}
	for d := range r.form.levels {
		level := r.values[d*levelFields:]
		err := r.putLevel(book.Sell, d, level[askPrice], level[askSize])
		if err != nil {
			return fmt.Errorf("ask level %d%w", d+1, err)
		}
		err = r.putLevel(book.Buy, d, level[bidPrice], level[bidSize])
		if err != nil {
			return fmt.Errorf("bid level %d%w", d+1, err)
		}
	}
	return nil
}

// putLevel returns an error that goes on from the level's name.
func (r *bookReader) putLevel(side book.Side, d int, price, size int64) error {
	ticks, onGrid := r.grid.Ticks(price)
	level := book.Level{PriceTicks: ticks, Size: size}
	switch {
	case size == 0:
		level = book.Empty(side)
	case size < 0 || size > maxShares || price <= 0 || price >= dummyPrice:
		return fmt.Errorf(" has %d shares at price %d, which cannot be: "+
			"check that this is LOBSTER's orderbook file, with its columns in order", size, price)
	case !onGrid:
		return fmt.Errorf(" is %w", &offGridError{price, r.grid.Step()})
	}
	if r.put(side, d, level) == nil {
		return fmt.Errorf(", at price %d, is not behind level %d: "+
			"check that the columns are in LOBSTER's order, or download the day again", price, d)
	}
	return nil
}
