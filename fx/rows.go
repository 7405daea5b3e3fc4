package fx

import (
	"bytes"
	"fmt"
	"unsafe"

	"passiveimpact/book"
	"passiveimpact/internal/swar"
	"passiveimpact/internal/text"
)

// rowReader reads the prices and sizes of rows.
type rowReader struct {
	*layout
	splitter text.Splitter
	memos    [2]memo // of prices, and of sizes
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
	base, starts, columns := unsafe.Pointer(unsafe.SliceData(line)), r.starts, r.levelColumns
	for n := 0; ; n++ {
		if n = recall(base, starts, columns, &r.memos, amounts, n); n == len(columns) {
			return true
		}
		from, to := starts[columns[n]], starts[columns[n]+1]-1
		value, err := levelKinds[n%2].parse(r.format, text.Trim(line[from:to]))
		if err != nil {
			return false
		}
		if amounts[n] = value; to-from <= 8 {
			cell := swar.Load(base, int(from)) & cellMasks[to-from+1]
			slot := &r.memos[n%2][memoSlot(cell)]
			slot.text, slot.value = cell, value
		}
	}
}

// cellMasks keep the first n bytes of a word.
var cellMasks = [10]uint64{0, 1<<8 - 1, 1<<16 - 1, 1<<24 - 1, 1<<32 - 1, 1<<40 - 1, 1<<48 - 1, 1<<56 - 1, 1<<64 - 1, 1<<64 - 1}

// recall fills amounts from the nth on, and stops at the first cell that is not remembered.
// It calls nothing, which lets its loop stay in registers.
func recall(line unsafe.Pointer, starts []int32, columns []int, memos *[2]memo, amounts []int64, n int) int {
	amounts = amounts[:len(columns)]
	first := unsafe.Pointer(unsafe.SliceData(starts))
	for ; uint(n) < uint(len(columns)); n++ {
		bounds := (*[2]int32)(unsafe.Add(first, 4*columns[n]))
		width := uint32(bounds[1] - bounds[0])
		if width >= uint32(len(cellMasks)) {
			break
		}
		cell := swar.Load(line, int(bounds[0])) & cellMasks[width]
		slot := &memos[n&1][memoSlot(cell)]
		if slot.text != cell {
			break
		}
		amounts[n] = slot.value
	}
	return n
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

// tidyBook gives empty levels the form that package book expects, and judges the book.
func tidyBook(levels []book.Level) bookState {
	bids, asks := levels[:len(levels)/2], levels[len(levels)/2:]
	bidsOK, asksOK := tidySide(bids, book.Buy), tidySide(asks, book.Sell)
	switch {
	case !bidsOK || !asksOK:
		return malformedBook
	case bids[0].PriceTicks == book.NoBidTicks || asks[0].PriceTicks == book.NoAskTicks:
		return oneSidedBook
	case asks[0].PriceTicks <= bids[0].PriceTicks:
		return crossedBook
	}
	return validBook
}

func tidySide(levels []book.Level, side book.Side) (wellFormed bool) {
	sign := 1 - 2*int64(side)
	above := int64(book.NoAskTicks)
	var faults int64 // negative once a price is out of order or has no size
	for d, level := range levels {
		if level.PriceTicks <= 0 {
			levels[d], above = book.Empty(side), book.NoBidTicks
			continue
		}
		rank := level.PriceTicks * sign
		faults |= (above - rank - 1) | level.Size
		above = rank
	}
	return faults >= 0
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
