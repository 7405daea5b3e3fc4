package lobster

import (
	"fmt"
	"io"
	"unsafe"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/input/text"
	"passiveimpact/internal/input/wordscan"
)

const (
	unitsPerDollar = 10_000
	maxShares      = 1e12 // far above any real size, and low enough that sums cannot overflow
)

const (
	// batchRows keep a batch's columns within the processor's cache, beside their text.
	batchRows = 1024
	// maxBatchLevels bounds the whole books in a batch of a deep file.
	maxBatchLevels = 32 << 10
)

// offGridError is a book price that is no multiple of the tick. Both are in LOBSTER's units.
type offGridError struct {
	price, tickUnits int64
}

func (e *offGridError) Error() string {
	return fmt.Sprintf("at $%g, off the grid of $%g ticks: give this stock's tick with --tick, or use --tick auto",
		dollars(e.price), dollars(e.tickUnits))
}

func dollars(units int64) float64 { return float64(units) / unitsPerDollar }

// bookReader fills the book columns of batches.
type bookReader struct {
	scanner   *text.Scanner
	form      *bookForm
	depth     int
	tickUnits int64
	ladders
	prices wordscan.Memo // in ticks
	cells  []int64
}

func newBookReader(scanner *text.Scanner, form *bookForm, tickUnits int64) *bookReader {
	return &bookReader{
		scanner: scanner, form: form, depth: form.levels, tickUnits: tickUnits,
		ladders: newLadders(form.levels), cells: make([]int64, 4*form.levels),
	}
}

// fill reads a batch's worth of rows, and cuts the batch to them. If the file gave out it says why, with io.EOF at its end.
func (r *bookReader) fill(b *event.Batch) error {
	b.Reset()
	b.Resize(batchRows)
	for row := 0; ; row++ {
		if r.form.plain {
			row = r.fillPlain(b, row)
		}
		if full(b, row) {
			b.Resize(row)
			return nil
		}
		err := r.nextGeneral()
		if err != nil {
			b.Resize(row)
			return err
		}
		r.store(b, row, int64(r.scanner.Line()))
	}
}

func full(b *event.Batch, rows int) bool { return rows == batchRows || len(b.Books) >= maxBatchLevels }

// fillPlain reads lines in the vendor's own form, and stops before the first that is not, or at the end of the buffered text.
func (r *bookReader) fillPlain(c *event.Batch, from int) int {
	window := r.scanner.Window()
	p, at, row := unsafe.Pointer(unsafe.SliceData(window)), 0, from
	firstLine := int64(r.scanner.Line()) + 1
	for ; !full(c, row) && at < len(window); row++ {
		end := r.parsePlain(p, at)
		if end < 0 {
			break
		}
		r.store(c, row, firstLine+int64(row-from))
		at = end
	}
	r.scanner.Skip(at, row-from)
	return row
}

// store puts the edit that the ladders have gathered in a row of a batch.
func (r *bookReader) store(b *event.Batch, row int, line int64) {
	b.Line[row] = line
	b.Change[row] = r.edit.change
	b.ChangeSide[row] = r.edit.side
	b.ChangeLevel[row] = r.edit.at
	b.Level[row] = r.level
	if r.edit.change == event.Rewritten {
		for _, rungs := range r.sides {
			for d := range rungs {
				b.Books = append(b.Books, rungs[d].Level)
			}
		}
	}
	b.BookOffset[row+1] = int32(len(b.Books))
	r.edit = edit{}
}

func (r *bookReader) nextGeneral() error {
	for r.scanner.Next() {
		blank, err := r.form.parse(r.scanner.Bytes(), r.cells)
		if err != nil {
			return r.scanner.Errorf("%w", err)
		}
		if !blank {
			return r.putCells()
		}
	}
	if err := r.scanner.Err(); err != nil {
		return err
	}
	return io.EOF
}

var sideNames = [2]string{book.Buy: "bid", book.Sell: "ask"}

func (r *bookReader) putCells() error {
	for n := range 2 * r.depth {
		d, side := n/2, book.Sell-book.Side(n%2)
		price, size := r.cells[2*n], r.cells[2*n+1]
		level := book.Level{PriceTicks: price / r.tickUnits, Size: size}
		switch {
		case size == 0:
			level = book.Empty(side)
		case size < 0 || size > maxShares || price <= 0 || price >= dummyPrice:
			return r.scanner.Errorf("%s level %d has %d shares at price %d, which cannot be: "+
				"check that this is LOBSTER's orderbook file, with its columns in order", sideNames[side], d+1, size, price)
		case price%r.tickUnits != 0:
			return r.scanner.Errorf("%s level %d is %w", sideNames[side], d+1, &offGridError{price, r.tickUnits})
		}
		if r.put(side, d, level) == nil {
			return r.scanner.Errorf("%s level %d, at price %d, is not behind level %d: "+
				"check that the columns are in LOBSTER's order, or download the day again", sideNames[side], d+1, price, d)
		}
	}
	return nil
}
