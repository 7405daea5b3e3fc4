//go:build !purego

package fx

import (
	"math/bits"
	"unsafe"

	"golang.org/x/sys/cpu"
)

var (
	hasAVX2   = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2 && cpu.X86.HasPOPCNT
	hasAVX512 = hasAVX2 && cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512VBMI2
)

// afterBits lists, for each byte, the offsets that follow its set bits.
var afterBits = func() (table [256][8]uint8) {
	for mask := range table {
		for n, rest := 0, uint8(mask); rest != 0; n, rest = n+1, rest&(rest-1) {
			table[mask][n] = uint8(bits.TrailingZeros8(rest) + 1)
		}
	}
	return table
}()

// findCells is findCellsPortably, with vector instructions where the processor has them.
func findCells(line []byte, delimiter byte, starts []int32, count int) bool {
	if !hasAVX2 || len(line) == 0 {
		return findCellsPortably(line, delimiter, starts, count)
	}
	_ = starts[count+spareStarts-1]
	var found int
	if hasAVX512 {
		found = afterDelimiters512(unsafe.SliceData(line), len(line), uint64(delimiter), &starts[1], count)
	} else {
		found = afterDelimiters(unsafe.SliceData(line), len(line), uint64(delimiter), &starts[1], count, &afterBits)
	}
	starts[0], starts[count] = 0, int32(len(line)+1)
	return found == count-1
}

// afterDelimiters stores the offset that follows each delimiter, and returns their number. It stops once that
// has reached limit, and may store up to spareStarts values too many.
//
//go:noescape
func afterDelimiters(line *byte, length int, delimiter uint64, out *int32, limit int, table *[256][8]uint8) int

// afterDelimiters512 is afterDelimiters in less time.
//
//go:noescape
func afterDelimiters512(line *byte, length int, delimiter uint64, out *int32, limit int) int
