package inflate

import "math/bits"

const (
	maxCodeBits = 15
	// A code of up to headBits is found by one look. A longer one leads to a row of tails.
	headBits = 11
	tailBits = maxCodeBits - headBits
	// maxTailRows allows for the largest alphabet, since each row holds at least two of its symbols.
	maxTailRows = lengthSymbols / 2

	lengthSymbols   = 288 // literals, the end of a block, and lengths
	distanceSymbols = 32
)

// entry says what a code stands for, in one word:
//
//	bits 0-5    the length of the code and its extra bits together
//	bits 8-11   the length of the code
//	bits 12-15  the kind, which is 0 for a code that no stream may use
//	bits 16-31  the value, to which the extra bits are added
type entry uint32

const (
	isLiteral entry = 1 << (12 + iota)
	isNumber        // a length or a distance
	isEnd
	isLong // the value is where its row of tails starts
)

func newEntry(kind entry, value, extraBits int) entry { return kind | entry(value<<16|extraBits) }

func (e entry) bits() uint { return uint(e & 63) }

func (e entry) value() uint { return uint(e >> 16) }

// number returns a length or a distance, given a word that starts with its code.
func (e entry) number(word uint64) uint {
	own := word & (1<<e.bits() - 1)
	return e.value() + uint(own>>(e>>8&15))
}

// table decodes one Huffman code.
type table struct {
	heads [1 << headBits]entry
	tails [maxTailRows << tailBits]entry
}

func (t *table) head(word uint64) entry { return t.heads[word%(1<<headBits)] }

// follow returns the entry of the code that starts a word, given that of its head.
func (t *table) follow(head entry, word uint64) entry {
	if head&isLong == 0 {
		return head
	}
	return t.tails[head.value()+uint(word>>headBits%(1<<tailBits))]
}

// build takes the length of each symbol's code, or 0 for none, and what each symbol stands for.
func (t *table) build(codeBits []uint8, meanings []entry) error {
	next, err := firstCodes(codeBits)
	if err != nil {
		return err
	}
	clear(t.heads[:])
	rows := 0
	for symbol, length := range codeBits {
		if length == 0 {
			continue
		}
		code := int(bits.Reverse16(next[length]) >> (16 - length))
		next[length]++
		e := meanings[symbol] + entry(length)<<8 + entry(length)
		if length <= headBits {
			spread(t.heads[:], code, length, e)
			continue
		}
		head := &t.heads[code%(1<<headBits)]
		if *head == 0 {
			*head = newEntry(isLong, rows<<tailBits, 0)
			rows++
		}
		spread(t.tails[head.value():][:1<<tailBits], code>>headBits, length-headBits, e)
	}
	return nil
}

// spread puts an entry at every index whose low bits are a code.
func spread(entries []entry, code int, length uint8, e entry) {
	for index := code; index < len(entries); index += 1 << length {
		entries[index] = e
	}
}

// firstCodes returns the lowest code of each length. The codes must use up all strings of bits, unless there is no
// code, or only one of one bit.
func firstCodes(codeBits []uint8) (first [maxCodeBits + 1]uint16, err error) {
	var counts [maxCodeBits + 1]int
	for _, length := range codeBits {
		counts[length]++
	}
	used := 0 // strings of the length in hand
	for length := 1; length <= maxCodeBits; length++ {
		first[length] = uint16(2 * used)
		used = 2*used + counts[length]
	}
	isLone := used == 1<<(maxCodeBits-1) && counts[1] == 1
	if used != 1<<maxCodeBits && used != 0 && !isLone {
		return first, ErrCorrupt
	}
	return first, nil
}
