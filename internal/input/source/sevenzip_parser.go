package source

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
)

// The tags of a 7z header, as 7zFormat.txt in the LZMA SDK lists them.
const (
	tagEnd         = 0x00
	tagHeader      = 0x01
	tagStreams     = 0x04
	tagFiles       = 0x05
	tagPacked      = 0x06
	tagBlocks      = 0x07
	tagMembers     = 0x08
	tagSizes       = 0x09
	tagChecksums   = 0x0a
	tagBlockList   = 0x0b
	tagBlockSizes  = 0x0c
	tagMemberCount = 0x0d
	tagEncoded     = 0x17
)

// headerParser yields zeros once the header has proved bad, so that its user checks only at the end.
type headerParser struct {
	rest []byte
	bad  bool
}

func (h *headerParser) fail() {
	h.rest = nil
	h.bad = true
}

func (h *headerParser) take(n int) []byte {
	if n > len(h.rest) {
		h.fail()
		return make([]byte, min(n, 8))
	}
	taken := h.rest[:n]
	h.rest = h.rest[n:]
	return taken
}

// accept takes a tag if it comes next.
func (h *headerParser) accept(tag byte) (found bool) {
	h.rest, found = bytes.CutPrefix(h.rest, []byte{tag})
	return found
}

func (h *headerParser) expect(tag byte) {
	if !h.accept(tag) {
		h.fail()
	}
}

// number reads an integer whose first byte has a leading 1 for each byte that follows, and then its highest bits.
func (h *headerParser) number() int64 {
	first := h.take(1)[0]
	following := bits.LeadingZeros8(^first)
	var low [8]byte
	copy(low[:], h.take(following))
	high := uint64(first & (0x7f >> following))
	value := high<<(8*following) | binary.LittleEndian.Uint64(low[:])
	if value > math.MaxInt64>>8 { // which leaves room to add sizes up
		h.fail()
		return 0
	}
	return int64(value)
}

func (h *headerParser) skipNumbers(n int) {
	for range n {
		h.number()
	}
}

// count reads a number of things, each of which must have left some trace in the header.
func (h *headerParser) count() int {
	n := h.number()
	if n > MaxFiles || n > int64(len(h.rest))+1 {
		h.fail()
		return 0
	}
	return int(n)
}

// hasBit reads a list of flags that starts at the highest bit of its first byte.
func hasBit(flags []byte, i int) bool { return flags[i/8]&(0x80>>(i%8)) != 0 }

// checksums reads an optional list in which some of n things have a checksum. It tells found, which may be nil.
func (h *headerParser) checksums(n int, found func(i int, checksum uint32)) {
	if !h.accept(tagChecksums) {
		return
	}
	var present []byte
	all := h.take(1)[0] != 0
	if !all {
		present = h.take((n + 7) / 8)
	}
	for i := 0; i < n && !h.bad; i++ {
		if !all && !hasBit(present, i) {
			continue
		}
		checksum := binary.LittleEndian.Uint32(h.take(4))
		if found != nil {
			found(i, checksum)
		}
	}
}

// header reads a decoded header as far as the number of its members.
func (h *headerParser) header() (blocks []storedBlock) {
	h.expect(tagHeader)
	if h.accept(tagStreams) {
		blocks = h.streams()
	}
	if h.accept(tagFiles) {
		h.count()
	} else {
		h.expect(tagEnd)
	}
	return blocks
}

// streams reads the packed streams, the blocks that they make up, and the members in those.
func (h *headerParser) streams() (blocks []storedBlock) {
	offset, sizes := h.packedStreams()
	if h.accept(tagBlocks) {
		blocks = h.blocks()
	}
	for i := range blocks {
		b := &blocks[i]
		if b.streams > len(sizes) {
			h.fail()
			break
		}
		for _, size := range sizes[:b.streams] {
			b.packed += size
		}
		sizes = sizes[b.streams:]
		b.offset = offset
		offset += b.packed
	}
	if h.accept(tagMembers) {
		h.skipMembers(blocks)
	}
	h.expect(tagEnd)
	return blocks
}

// packedStreams reads where the first stream starts, and the size of each. They lie end to end.
func (h *headerParser) packedStreams() (offset int64, sizes []int64) {
	if !h.accept(tagPacked) {
		return 0, nil
	}
	offset = startBytes + h.number()
	sizes = make([]int64, h.count())
	h.expect(tagSizes)
	for i := range sizes {
		sizes[i] = h.number()
	}
	h.checksums(len(sizes), nil)
	h.expect(tagEnd)
	return offset, sizes
}

func (h *headerParser) blocks() (blocks []storedBlock) {
	const listedHere = 0 // and not in a stream of its own
	h.expect(tagBlockList)
	n := h.count()
	h.expect(listedHere)
	for len(blocks) < n && !h.bad {
		blocks = append(blocks, h.block())
	}
	h.expect(tagBlockSizes)
	for i := range blocks {
		for range blocks[i].coders { // each has an output; the size matters only for a block of one
			blocks[i].unpacked = h.number()
		}
	}
	h.checksums(len(blocks), func(i int, checksum uint32) { blocks[i].checksum = &checksum })
	h.expect(tagEnd)
	return blocks
}

// block reads a block's coders, and passes over how they are joined.
func (h *headerParser) block() (b storedBlock) {
	const maxInputs = 64
	n := h.count()
	inputs := 0
	for len(b.coders) < n && !h.bad {
		c, own := h.coder()
		b.coders = append(b.coders, c)
		inputs += own
	}
	// The output of every coder but one is another's input. The other inputs are packed streams.
	joins := len(b.coders) - 1
	b.streams = inputs - joins
	if n == 0 || b.streams < 1 || inputs > maxInputs {
		h.fail()
		return storedBlock{}
	}
	h.skipNumbers(2 * joins)
	if b.streams > 1 {
		h.skipNumbers(b.streams)
	}
	return b
}

func (h *headerParser) coder() (c coder, inputs int) {
	const (
		methodLength    = 0x0f
		hasStreamCounts = 0x10
		hasProperties   = 0x20
	)
	flags := h.take(1)[0]
	c.method = string(h.take(int(flags & methodLength)))
	inputs = 1
	if flags&hasStreamCounts != 0 {
		inputs = h.count()
		outputs := h.count()
		if outputs != 1 {
			h.fail()
		}
	}
	if flags&hasProperties != 0 {
		c.properties = h.take(h.count())
	}
	return c, inputs
}

func (h *headerParser) skipMembers(blocks []storedBlock) {
	counted := h.accept(tagMemberCount)
	var sizes, checksums int
	for _, b := range blocks {
		members := 1
		if counted {
			members = h.count()
		}
		sizes += max(members-1, 0) // the last has what is left of the block
		if members != 1 || b.checksum == nil {
			checksums += members
		}
	}
	if sizes > MaxFiles {
		h.fail()
		return
	}
	if h.accept(tagSizes) {
		h.skipNumbers(sizes)
	}
	h.checksums(checksums, nil)
	h.expect(tagEnd)
}
