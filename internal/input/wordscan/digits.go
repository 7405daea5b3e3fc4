// Package wordscan reads decimal digits eight at a time, as the bytes of one machine word.
//
// Load and Byte check no bounds. On real LOBSTER rows, checked slices cost 6% more time to measure a day.
package wordscan

import (
	"encoding/binary"
	"math/bits"
	"unsafe"
)

// Load returns the eight bytes at p+offset, the first in the lowest place. The caller vouches that they exist.
func Load(p unsafe.Pointer, offset int) uint64 {
	return binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(p, offset))[:])
}

// Byte returns the byte at p+offset. The caller vouches that it exists.
func Byte(p unsafe.Pointer, offset int) byte { return *(*byte)(unsafe.Add(p, offset)) }

// Word returns the first eight bytes of text, the first in the lowest place.
func Word(text []byte) uint64 { return binary.LittleEndian.Uint64(text) }

const zeros = 0x3030303030303030

// Count returns the number of digits that word starts with, from 0 to 8.
func Count(word uint64) int {
	word ^= zeros
	// Adding 0x76 sets the top bit of a byte above 9. A carry can only come from a byte that is no digit.
	return bits.TrailingZeros64((word|(word+0x7676767676767676))&0x8080808080808080) >> 3
}

// Value returns the number that the first n bytes of word spell. They must be digits, and n from 1 to 8.
func Value(word uint64, n int) int64 {
	// Shift out the bytes after the digits. Then join neighbours: into pairs, into fours, and into all eight.
	word = word & 0x0f0f0f0f0f0f0f0f << (uint(-8*n) & 63)
	word = word * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	word = word * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return int64(word * (10000<<32 + 1) >> 32)
}

// Pow10 holds the powers of ten up to 1e15.
var Pow10 = [16]int64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// Number reads up to 16 digits at p+offset, where 16 bytes must exist. It returns their value and their count.
func Number(p unsafe.Pointer, offset int) (value int64, n int) {
	word := Load(p, offset)
	n = Count(word)
	if n == 0 {
		return 0, 0
	}
	value = Value(word, n)
	if n < 8 {
		return value, n
	}
	word = Load(p, offset+8)
	more := Count(word)
	if more > 0 {
		return value*Pow10[more&15] + Value(word, more), 8 + more
	}
	return value, 8
}
