//go:build !purego

package fx

// shape is a knownRIC's head and tail, laid out for vector comparisons.
type shape struct {
	head               [64]byte
	tail               [16]byte
	headBytes          int
	headBits, tailBits uint64 // one for each byte that counts
	hourNs             int64
}

// follow is followPortably, with vector instructions where the processor has them. Those stop at a time
// with no decimals. They take 7% off the time to index and then measure a plain file, and 4% off a single pass.
func (r *knownRIC) follow(chunk []byte, offset int, rows []stampedRow) int {
	s := shape{headBytes: len(r.head), headBits: 1<<len(r.head) - 1, tailBits: 1<<len(r.tail) - 1, hourNs: r.hourNs}
	fits := len(r.head) > 0 && len(r.head) <= len(s.head) && len(r.tail) <= len(s.tail)
	if !hasAVX2 || !fits {
		return r.followPortably(chunk, offset, rows)
	}
	copy(s.head[:], r.head)
	copy(s.tail[:], r.tail)
	return followAVX2(&s, &chunk[0], offset, len(chunk), &rows[0], len(rows), &fractionShuffles)
}

// fractionShuffles turn MM:SS.fffffffff, by its number of decimals, into the 16 digits 00MM0SSfffffffff.
var fractionShuffles = func() (shuffles [10][16]int8) {
	for decimals := range shuffles {
		shuffles[decimals] = [16]int8{-1, -1, 0, 1, -1, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 14}
		for n := 7 + decimals; n < 16; n++ {
			shuffles[decimals][n] = -1
		}
	}
	return shuffles
}()

//go:noescape
func followAVX2(s *shape, chunk *byte, offset, length int, rows *stampedRow, limit int, shuffles *[10][16]int8) int
