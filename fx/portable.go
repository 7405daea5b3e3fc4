//go:build !amd64 || purego

package fx

import "passiveimpact/book"

func findCells(line []byte, delimiter byte, starts []int32, count int) bool {
	return findCellsPortably(line, delimiter, starts, count)
}

func (m *memo) recall(line []byte, starts []int32, columns []int, levels []book.Level, n int) int {
	return m.recallPortably(line, starts, columns, levels, n)
}
