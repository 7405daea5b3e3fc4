package text

import (
	"encoding/binary"
	"math/bits"
)

// The fast paths read decimal digits eight at a time, as the bytes of one machine word.

// WordAt returns the eight bytes from an offset on, the first in the lowest place. They need only lie within the
// slice's capacity, as those at the end of a Window do.
func WordAt(text []byte, at int) uint64 { return binary.LittleEndian.Uint64(text[at : at+8]) }

// CountDigits returns the number of digits that a word starts with, from 0 to 8.
func CountDigits(word uint64) int {
	word ^= 0x3030303030303030
	// Adding 0x76 sets the top bit of a byte above 9. A carry can only come from a byte that is no digit.
	return bits.TrailingZeros64((word|(word+0x7676767676767676))&0x8080808080808080) >> 3
}

// DigitsValue returns the number that the first n bytes of a word spell. They must be digits, and n from 1 to 8.
func DigitsValue(word uint64, n int) int64 {
	// Shift out the bytes after the digits. Then join neighbours: into pairs, into fours, and into all eight.
	word = word & 0x0f0f0f0f0f0f0f0f << (uint(-8*n) & 63)
	word = word * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	word = word * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return int64(word * (10000<<32 + 1) >> 32)
}

// Pow10 holds the powers of ten up to 1e15.
var Pow10 = [16]int64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// DigitsAt reads up to 16 digits from an offset, after which 16 bytes must exist. It returns their value and their count.
func DigitsAt(text []byte, at int) (value int64, n int) {
	word := WordAt(text, at)
	n = CountDigits(word)
	if n == 0 {
		return 0, 0
	}
	value = DigitsValue(word, n)
	if n < 8 {
		return value, n
	}
	word = WordAt(text, at+8)
	more := CountDigits(word)
	if more > 0 {
		return value*Pow10[more&15] + DigitsValue(word, more), 8 + more
	}
	return value, 8
}
