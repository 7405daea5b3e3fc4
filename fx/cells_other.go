//go:build !amd64 || purego

package fx

func findCells(line []byte, delimiter byte, starts []int32, count int) bool {
	return findCellsPortably(line, delimiter, starts, count)
}
