//go:build !amd64 || purego

package fx

import "unsafe"

func findCells(line []byte, delimiter byte, starts []int32, count int) bool {
	return findCellsPortably(line, delimiter, starts, count)
}

func (m *memo) recall(line unsafe.Pointer, starts []int32, columns []int, amounts []int64, n int) int {
	return m.recallPortably(line, starts, columns, amounts, n)
}

func (in *instrument) follow(chunk []byte, offset int, rows []stampedRow) int {
	return in.followPortably(chunk, offset, rows)
}
