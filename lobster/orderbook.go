package lobster

import (
	"io"
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow"

	"passiveimpact/book"
	"passiveimpact/internal/input/text"
	"passiveimpact/internal/input/wordscan"
)

const (
	unitsPerDollar = 10_000
	maxShares      = 1e12 // far above any real size, and low enough that sums cannot overflow
)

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

// fill reads a batch's worth of rows. If it reads fewer it says why, with io.EOF at the file's end.
func (r *bookReader) fill(batch arrow.Record) books {
	c := view(batch)
	for row := 0; ; row++ {
		if r.form.plain {
			row = r.fillPlain(&c, row)
		}
		if row == len(c.line) {
			return books{batch, row, nil}
		}
		if err := r.nextGeneral(); err != nil {
			return books{batch, row, err}
		}
		r.store(&c, row, int64(r.scanner.Line()))
	}
}

// fillPlain reads lines in the vendor's own form, and stops before the first that is not, or at the end of the buffered text.
func (r *bookReader) fillPlain(c *columns, from int) int {
	window := r.scanner.Window()
	p, at, row := unsafe.Pointer(unsafe.SliceData(window)), 0, from
	firstLine := int64(r.scanner.Line()) + 1
	for ; row < len(c.line) && at < len(window); row++ {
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

func (r *bookReader) store(c *columns, row int, line int64) {
	c.line[row], c.edit[row], c.level[row] = line, r.edit, r.level
	if r.edit.kind == rewritten {
		for side, levels := range c.book(row) {
			for d := range levels {
				levels[d] = r.sides[side][d].Level
			}
		}
	}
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
			return r.scanner.Errorf("%s level %d is at $%g, off the grid of $%g ticks: give this stock's tick with --tick",
				sideNames[side], d+1, float64(price)/unitsPerDollar, float64(r.tickUnits)/unitsPerDollar)
		}
		if r.put(side, d, level) == nil {
			return r.scanner.Errorf("%s level %d, at price %d, is not behind level %d: "+
				"check that the columns are in LOBSTER's order, or download the day again", sideNames[side], d+1, price, d)
		}
	}
	return nil
}
