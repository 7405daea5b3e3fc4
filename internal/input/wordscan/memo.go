package wordscan

import "unsafe"

// A Memo remembers what cells of up to eight bytes before a comma stand for. A day repeats a few hundred
// prices, and looking one up takes a quarter of the work of reading it.
type Memo [1 << memoBits]struct {
	word          uint64 // the cell and whatever followed it
	value, length int32
}

const memoBits = 9

func memoSlot(word uint64) uint64 { return word * 0x9e3779b97f4a7c15 >> (64 - memoBits) }

// Recall returns the value and the length of the cell at p+offset, where nine bytes must exist.
// The length is 0 if the cell is not known.
func (m *Memo) Recall(p unsafe.Pointer, offset int) (value int64, length int) {
	word := Load(p, offset)
	if e := &m[memoSlot(word)]; e.word == word && Byte(p, offset+int(e.length)) == ',' {
		return int64(e.value), int(e.length)
	}
	return 0, 0
}

// Remember notes a cell that has no comma in it, unless it is too long. The value must be under 1e8.
func (m *Memo) Remember(p unsafe.Pointer, offset int, value int64, length int) {
	if word := Load(p, offset); length <= 8 {
		e := &m[memoSlot(word)]
		e.word, e.value, e.length = word, int32(value), int32(length)
	}
}
