//go:build !purego

package fx

import "passiveimpact/internal/input/text"

var hasAVX2 = text.HasAVX2()

// afterBits lists, for each byte, the offsets that follow its set bits.
var afterBits = func() (table [256][8]uint8) {
	for mask := range table {
		n := 0
		for bit := range uint8(8) {
			if mask>>bit&1 != 0 {
				table[mask][n] = bit + 1
				n++
			}
		}
	}
	return table
}()

// findCells is findCellsPortably, with vector instructions where the processor has them.
// They take 17% off the time to read and measure a plain file.
func findCells(line []byte, delimiter byte, starts []int32, count int) bool {
	if !hasAVX2 || len(line) == 0 {
		return findCellsPortably(line, delimiter, starts, count)
	}
	_ = starts[count+spareStarts-1]
	found := afterDelimiters(&line[0], len(line), uint64(delimiter), &starts[1], count, &afterBits)
	starts[0] = 0
	starts[count] = int32(len(line) + 1)
	return found == count-1
}

// afterDelimiters stores the offset that follows each delimiter, and returns their number. It stops once that
// has reached limit, and may store up to spareStarts values too many.
//
//go:noescape
func afterDelimiters(line *byte, length int, delimiter uint64, out *int32, limit int, table *[256][8]uint8) int
