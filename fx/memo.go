package fx

import (
	"encoding/binary"

	"passiveimpact/book"
)

const (
	memoBits       = 12
	memoMultiplier = 0x1e3779b97f4a7c15
	// maxMemoWidth is a cell of eight bytes and its delimiter.
	maxMemoWidth = 9
)

// memo remembers the values of short cells by their text: prices, then sizes. A book repeats a few dozen of each,
// so nearly every cell is found here, and is by construction read as the general parser reads it.
type memo [2][1 << memoBits]memoSlot

type memoSlot struct {
	text  uint64 // the cell, then the byte that ends it if there is room
	value int64
}

// clear fills every slot with the empty cell, as zeros would stand for a cell of eight NULs.
func (m *memo) clear(delimiter byte) {
	for kind := range m {
		for slot := range m[kind] {
			m[kind][slot] = memoSlot{uint64(delimiter), blank}
		}
	}
}

// find returns the slot for the nth amount of a row, and that amount's text. Eight bytes must follow the line.
func (m *memo) find(n int, line []byte, from, width int32) (*memoSlot, uint64) {
	text := binary.LittleEndian.Uint64(line[from:from+8]) & (1<<(8*uint32(width)) - 1)
	return &m[n&1][text*memoMultiplier>>(64-memoBits)], text
}

// remember notes the nth amount, unless its cell is too long. The width counts the delimiter.
func (m *memo) remember(n int, line []byte, from, width int32, value int64) {
	if width <= maxMemoWidth {
		slot, text := m.find(n, line, from, width)
		*slot = memoSlot{text, value}
	}
}

// recallPortably fills a book's amounts, which are prices and sizes by turns, from the nth on. It stops at the
// first cell that is not remembered. starts are those of findCells.
func (m *memo) recallPortably(line []byte, starts []int32, columns []int, levels []book.Level, n int) int {
	for ; n < len(columns); n++ {
		from := starts[columns[n]]
		width := starts[columns[n]+1] - from
		slot, text := m.find(n, line, from, width)
		if width > maxMemoWidth || slot.text != text {
			break
		}
		setAmount(levels, n, slot.value)
	}
	return n
}
