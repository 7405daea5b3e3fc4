//go:build !purego

package fx

import "passiveimpact/book"

// recall is recallPortably in half the instructions, where the processor can mask a word as it loads it.
// That takes 18% off the time to read and measure a plain file.
func (m *memo) recall(line []byte, starts []int32, columns []int, levels []book.Level, n int) int {
	if !hasAVX2 {
		return m.recallPortably(line, starts, columns, levels, n)
	}
	return recallBMI2(m, &line[0], &starts[0], &columns[0], &levels[:len(columns)/2][0], n, len(columns))
}

// recallBMI2 needs an even count.
//
//go:noescape
func recallBMI2(m *memo, line *byte, starts *int32, columns *int, levels *book.Level, n, count int) int
