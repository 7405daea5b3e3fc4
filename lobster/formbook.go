package lobster

import (
	"fmt"
	"slices"

	"passiveimpact/book"
	"passiveimpact/internal/input/text"
)

// dummyPrice is the ask price of an empty level; the bid's is its negative.
const dummyPrice = 9_999_999_999

// bookForm parses the rows of one orderbook file, however it was saved. It is not safe for concurrent use.
type bookForm struct {
	layout
	levels int
	// sampleGrid is the greatest common divisor of the first rows' prices, or 0 if they have none.
	sampleGrid int64
	// plain says that the columns are LOBSTER's own, between bare commas, so that a fast path may try each line first.
	plain bool
}

// newBookForm reads the titles and the header, and leaves the scanner before the first row.
func newBookForm(s *text.Scanner) (*bookForm, error) {
	h, err := readHead(s)
	if err != nil {
		return nil, err
	}
	f, err := bookFormOf(h)
	if err != nil {
		return nil, err
	}
	f.sampleGrid = f.gridOf(h)
	return f, f.checkSample(h)
}

func (f *bookForm) gridOf(h *head) (grid int64) {
	const enoughRows = 50 // a later price that does not fit has the day read again
	values := make([]int64, 4*f.levels)
	for _, cells := range h.rows[:min(len(h.rows), enoughRows)] {
		if f.parseCells(cells, values) != nil {
			continue
		}
		for i := 0; i < len(values); i += 2 {
			if values[i] > 0 && values[i+1] > 0 {
				grid = gcd(grid, values[i])
			}
		}
	}
	return grid
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

func bookFormOf(h *head) (*bookForm, error) {
	f := &bookForm{layout: layout{splitter: text.Splitter{Format: h.format}}}
	if named, ok := bookColumns(h.header); ok && len(h.header) >= h.width() {
		f.columns, f.maxCells = named, len(h.header)
	} else if err := f.placeByPosition(h); err != nil {
		return nil, err
	}
	f.levels = len(f.columns) / 4
	if f.levels > book.MaxLevels {
		return nil, h.errorf("the book has %d levels, and the limit is %d: order fewer, or drop the deeper columns", f.levels, book.MaxLevels)
	}
	f.minCells = slices.Max(f.columns) + 1
	f.maxCells = max(f.maxCells, f.minCells)
	f.plain = h.bare && f.inOrder() && f.maxCells == len(f.columns)
	return f, nil
}

// placeByPosition takes LOBSTER's order, after an index column if there is one. What the header does name must agree.
func (f *bookForm) placeByPosition(h *head) error {
	width := h.width()
	first := width % 4
	if width < 4 || first > 1 || first == 1 && !h.counts(0) {
		return h.errorf("the rows have %d cells, and an orderbook file has four for each level: ask price, ask size, bid price and bid size. "+
			"Check that this is LOBSTER's orderbook file, of every event and not of snapshots at intervals", width)
	}
	f.columns = sequence(first, width-first)
	for column, heading := range h.header {
		if _, field, ok := bookField(heading); ok && field != (column-first)%4 {
			return h.headerErrorf("column %d, %q, is not in LOBSTER's order, and the names do not place every column: "+
				"name them ask_price_1, ask_size_1, bid_price_1, bid_size_1 and so on", column+1, heading)
		}
	}
	return nil
}

// parse reads one line into values, which has room for ask price, ask size, bid price and bid size of each level.
// The error does not say where the line is.
func (f *bookForm) parse(line []byte, values []int64) (blank bool, err error) {
	cells, blank, err := f.split(line)
	if blank || err != nil {
		return blank, err
	}
	return false, f.parseCells(cells, values)
}

func (f *bookForm) parseCells(cells [][]byte, values []int64) (err error) {
	if err := f.checkWidth(cells); err != nil {
		return err
	}
	for i, column := range f.columns {
		if i%2 == 0 {
			values[i], err = parsePrice(f.splitter.Format, cells[column])
		} else {
			values[i], err = f.splitter.Whole(cells[column])
		}
		if err != nil {
			return cellError(fmt.Sprintf("%s of level %d", bookFieldNames[i%4], i/4+1), column, err)
		}
		if i%2 == 1 && values[i] == 0 && (values[i-1] == dummyPrice+1 || values[i-1] == -dummyPrice-1) {
			values[i-1] -= values[i-1] / (dummyPrice + 1) // 1e+10 is the dummy price, rounded
		}
	}
	return nil
}
