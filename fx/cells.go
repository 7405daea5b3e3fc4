package fx

import (
	"encoding/binary"
	"math/bits"
)

// spareStarts is the room that findCells needs after the starts that it is asked for.
const spareStarts = 66

// findCellsPortably sets starts[n] to the offset of cell n, and starts[count] to where another would start.
// It returns false if the line does not have count cells. The line must be followed by 64 readable bytes.
func findCellsPortably(line []byte, delimiter byte, starts []int32, count int) bool {
	found := 1
	for offset := 0; offset < len(line) && found <= count; offset += 64 {
		mask := delimiterBits((*[64]byte)(line[offset:offset+64]), delimiter)
		left := len(line) - offset
		if left < 64 {
			mask &= 1<<left - 1
		}
		for ; mask != 0; mask &= mask - 1 {
			starts[found] = int32(offset + bits.TrailingZeros64(mask) + 1)
			found++
		}
	}
	starts[0] = 0
	starts[count] = int32(len(line) + 1)
	return found == count
}

// delimiterBits sets bit n if block[n] is the delimiter. It looks at eight bytes at a time, with no branch.
func delimiterBits(block *[64]byte, delimiter byte) (mask uint64) {
	const (
		eachByte = 0x0101010101010101
		low7     = 0x7f * eachByte
		gather   = 0x0002040810204081 // a product with it has the top bits of the eight bytes in its top byte
	)
	for n := 0; n < len(block); n += 8 {
		word := binary.LittleEndian.Uint64(block[n:]) ^ uint64(delimiter)*eachByte
		wasZero := ^((word&low7 + low7) | word | low7)
		mask = mask>>8 | wasZero*gather&(0xff<<56)
	}
	return mask
}
