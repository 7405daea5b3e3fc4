package lobster

import (
	"fmt"
	"slices"

	"passiveimpact/book"
	"passiveimpact/internal/feed"
)

// dummyPrice is the ask price of an empty level; the bid's is its negative.
const dummyPrice = 9_999_999_999

// The values of one level, in LOBSTER's order.
const (
	askPrice = iota
	askSize
	bidPrice
	bidSize
	levelFields
)

// bookForm parses the rows of one orderbook file, however it was saved.
type bookForm struct {
	layout
	levels int
	// sampleGrid is the greatest common divisor of the first rows' prices, or 0 if they have none.
	sampleGrid int64
}

func bookFormOf(h *head) (*bookForm, error) {
	f := &bookForm{layout: layout{format: h.format}}
	named, allNamed := bookColumns(h.header)
	if allNamed && len(h.header) >= h.width() {
		f.columns = named
		f.maxCells = len(h.header)
	} else {
		err := f.placeByPosition(h)
		if err != nil {
			return nil, err
		}
	}
	f.levels = len(f.columns) / levelFields
	if f.levels > book.MaxLevels {
		return nil, h.errorf("the book has %d levels, and the limit is %d: order fewer, or drop the deeper columns",
			f.levels, book.MaxLevels)
	}
	f.minCells = slices.Max(f.columns) + 1
	f.maxCells = max(f.maxCells, f.minCells)
	f.plain = h.bare && f.inOrder() && f.maxCells == len(f.columns)
	f.sampleGrid = f.gridOf(h)
	return f, nil
}

// placeByPosition takes LOBSTER's order, after an index column if there is one. What the header does name must agree.
func (f *bookForm) placeByPosition(h *head) error {
	width := h.width()
	first := width % levelFields
	if width < levelFields || first > 1 || first == 1 && !h.counts(0) {
		return h.errorf("the rows have %d cells, and an orderbook file has four for each level: "+
			"ask price, ask size, bid price and bid size. "+
			"Check that this is LOBSTER's orderbook file, of every event and not of snapshots at intervals", width)
	}
	f.columns = sequence(first, width-first)
	for _, heading := range bookHeadings(h.header) {
		if heading.field != (heading.column-first)%levelFields {
			return h.headerErrorf("column %d, %q, is not in LOBSTER's order, and the names do not place every column: "+
				"name them ask_price_1, ask_size_1, bid_price_1, bid_size_1 and so on",
				heading.column+1, h.header[heading.column])
		}
	}
	return nil
}

func (f *bookForm) gridOf(h *head) (grid int64) {
	const enoughRows = 50 // a later price that does not fit has the day read again
	values := make([]int64, len(f.columns))
	for _, cells := range h.rows[:min(len(h.rows), enoughRows)] {
		if f.parse(h.row(cells), values) != nil {
			continue
		}
		for level := range slices.Chunk(values, levelFields) {
			if level[askSize] > 0 {
				grid = feed.GCD(grid, level[askPrice])
			}
			if level[bidSize] > 0 && !isFarBid(level[bidPrice], bestAsk(values)) {
				grid = feed.GCD(grid, level[bidPrice])
			}
		}
	}
	return grid
}

// parse reads one row into values, which has room for the fields of each level.
// The error does not say where the row is.
func (f *bookForm) parse(row row, values []int64) error {
	err := f.checkWidth(row)
	if err != nil {
		return err
	}
	for n, column := range f.columns {
		field := n % levelFields
		if field == askPrice || field == bidPrice {
			values[n], err = parsePrice(row, column)
		} else {
			values[n], err = row.whole(column)
		}
		if err != nil {
			return cellError(fmt.Sprintf("%s of level %d", bookFieldNames[field], n/levelFields+1), column, err)
		}
	}
	return nil
}
