//go:build !purego

package fx

// The AVX2 path is tested too on a processor that would not choose it.
func init() {
	cellFinders = append(cellFinders, func(line []byte, delimiter byte, starts []int32, count int) bool {
		defer func(had bool) { hasAVX512 = had }(hasAVX512)
		hasAVX512 = false
		return findCells(line, delimiter, starts, count)
	})
}
