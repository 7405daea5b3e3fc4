package fx

import (
	"math/bits"
	"unsafe"

	"passiveimpact/internal/input/wordscan"
)

// spareStarts is the room that findCells needs after the starts that it is asked for.
const spareStarts = 130

// findCellsPortably sets starts[n] to the offset of cell n, and starts[count] to where another would start.
// It returns false if the line does not have count cells. The line must be followed by 64 readable bytes.
func findCellsPortably(line []byte, delimiter byte, starts []int32, count int) bool {
	const low7 = 0x7f7f7f7f7f7f7f7f
	base, pattern, found := unsafe.Pointer(unsafe.SliceData(line)), uint64(delimiter)*0x0101010101010101, 1
	for offset := 0; offset < len(line) && found <= count; offset += 64 {
		var mask uint64
		for shift := 0; shift < 64; shift += 8 {
			word := wordscan.Load(base, offset+shift) ^ pattern
			matches := ^((word&low7 + low7) | word | low7) // the top bit of each byte that was the delimiter
			mask = mask>>8 | matches*0x0002040810204081&(0xff<<56)
		}
		if left := len(line) - offset; left < 64 {
			mask &= 1<<left - 1
		}
		for ; mask != 0; mask &= mask - 1 {
			starts[found] = int32(offset + bits.TrailingZeros64(mask) + 1)
			found++
		}
	}
	starts[0], starts[count] = 0, int32(len(line)+1)
	return found == count
}
