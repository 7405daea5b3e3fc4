package fx

import (
	"bytes"
	"fmt"
	"unsafe"

	"passiveimpact/book"
	"passiveimpact/internal/input/text"
)

// rowReader reads the prices and sizes of rows.
type rowReader struct {
	*layout
	splitter text.Splitter
	memo     memo
	starts   []int32 // where each cell of the row starts
}

var levelKinds = [2]amountKind{priceKind, sizeKind}

// readLevels fills amounts, in the order of levelColumns, from a row in any form.
func (r *rowReader) readLevels(line []byte, amounts []int64) error {
	cells, err := r.split(line)
	if err != nil {
		return err
	}
	for n, column := range r.levelColumns {
		if amounts[n], err = levelKinds[n%2].parse(r.format, cells[column]); err != nil {
			return r.cellError(column, err)
		}
	}
	return nil
}

// quickLevels is readLevels for a row without quotes. It returns false for any row that it cannot read.
// The line must be followed by its ending and by text.Slack more bytes.
func (r *rowReader) quickLevels(line []byte, amounts []int64) bool {
	_ = line[:len(line)+text.Slack]
	if !findCells(line, r.format.Delimiter, r.starts, len(r.keys)) {
		return false
	}
	base := unsafe.Pointer(unsafe.SliceData(line))
	for n := 0; ; n++ {
		if n = r.memo.recall(base, r.starts, r.levelColumns, amounts, n); n == len(amounts) {
			return true
		}
		column := r.levelColumns[n]
		from, to := r.starts[column], r.starts[column+1]-1
		value, err := levelKinds[n%2].parse(r.format, text.Trim(line[from:to]))
		if err != nil {
			return false
		}
		amounts[n] = value
		r.memo.remember(n, base, from, to+1-from, value)
	}
}

func (r *rowReader) split(line []byte) ([][]byte, error) {
	cells, err := r.splitter.Split(line)
	if err != nil {
		return nil, err
	}
	return cells, r.checkWidth(cells)
}

func (r *rowReader) cellError(column int, err error) error {
	return fmt.Errorf("%s: %w: repair the row, or fetch the file again", r.names[column], err)
}

// bookState says whether a depth row is a valid book, or why not.
type bookState uint8

const (
	validBook bookState = iota
	oneSidedBook
	crossedBook
	malformedBook
)

// unitSizes is added to the state of a valid book that may have a size of unitsFrom or more.
const unitSizes bookState = 0x80

// tidyBook gives empty levels the form that package book expects, and judges the book.
func tidyBook(levels []book.Level) bookState {
	bids, asks := levels[:len(levels)/2], levels[len(levels)/2:]
	sizeBits := fullBook(bids, asks)
	if sizeBits < 0 {
		sizeBits = tidySide(bids, book.Buy) | tidySide(asks, book.Sell)
	}
	switch {
	case sizeBits < 0:
		return malformedBook
	case bids[0].PriceTicks == book.NoBidTicks || asks[0].PriceTicks == book.NoAskTicks:
		return oneSidedBook
	case asks[0].PriceTicks <= bids[0].PriceTicks:
		return crossedBook
	case sizeBits >= unitsFrom*sizeScale:
		return validBook | unitSizes
	}
	return validBook
}

// fullBook is tidySide for both sides of the usual book, which has no empty level. For any other it is negative.
func fullBook(bids, asks []book.Level) (sizeBits int64) {
	asks = asks[:len(bids)]
	bid, ask, steps := int64(book.NoAskTicks), int64(0), int64(-1)
	for d := range bids {
		steps &= (bids[d].PriceTicks - bid) & (ask - asks[d].PriceTicks) // negative while every price is worse than the last
		bid, ask, sizeBits = bids[d].PriceTicks, asks[d].PriceTicks, sizeBits|bids[d].Size|asks[d].Size
	}
	return sizeBits | (^steps|(bid-1))>>63
}

// tidySide returns the bits of all the sizes, or a negative number if a price is out of order or has no size.
func tidySide(levels []book.Level, side book.Side) (sizeBits int64) {
	sign := 1 - 2*int64(side)
	above := int64(book.NoAskTicks)
	for d, level := range levels {
		if level.PriceTicks <= 0 {
			levels[d], above = book.Empty(side), book.NoBidTicks
			continue
		}
		rank := level.PriceTicks * sign
		sizeBits |= (above-rank-1)>>63 | level.Size
		above = rank
	}
	return sizeBits
}

// aggressor is the side that a trade's flag names.
type aggressor uint8

const (
	unflagged aggressor = iota
	buyer
	seller
)

// readTrade returns a row's price, which is not positive if the row is not a trade with a price.
func (r *rowReader) readTrade(line []byte) (price int64, flag aggressor, err error) {
	cells, err := r.split(line)
	if err != nil || r.kind != absent && !is(cells[r.kind], "Trade") {
		return 0, 0, err
	}
	if price, err = priceKind.parse(r.format, cells[r.price]); err != nil {
		return 0, 0, r.cellError(r.price, err)
	}
	if r.aggressor != absent {
		flag = aggressorOf(cells[r.aggressor])
	}
	if flag == unflagged && r.qualifiers != absent {
		flag = qualifiedAggressor(cells[r.qualifiers])
	}
	return price, flag, nil
}

// qualifiedAggressor finds the flag in a list such as `v[ACT_TP_1];"BID  "[AGGRS_SID1]`.
func qualifiedAggressor(qualifiers []byte) aggressor {
	for len(qualifiers) > 0 {
		value, rest, _ := bytes.Cut(qualifiers, []byte{'['})
		var field []byte
		if field, qualifiers, _ = bytes.Cut(rest, []byte{']'}); is(field, "AGGRS_SID1") {
			return aggressorOf(value)
		}
	}
	return unflagged
}

func aggressorOf(word []byte) aggressor {
	letter := func(c byte) bool { return (c|0x20)-'a' < 26 }
	for len(word) > 0 && !letter(word[0]) {
		word = word[1:]
	}
	for len(word) > 0 && !letter(word[len(word)-1]) {
		word = word[:len(word)-1]
	}
	switch {
	case is(word, "BID"):
		return buyer
	case is(word, "ASK"):
		return seller
	}
	return unflagged
}
