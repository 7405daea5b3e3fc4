package source

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"math/bits"
	"os"
	"strings"

	"github.com/ulikunitz/xz/lzma"

	"passiveimpact/internal/input/lzma2"
)

// This file reads the part of a 7z header that the library keeps to itself: where each block lies. On the way it
// checks the header's checksums and counts, which the library trusts with memory before it has checked them.

// maxHeaderBytes is room for MaxFiles members.
const maxHeaderBytes = 256 << 20

const (
	lzma2Method = 0x21
	lzmaMethod  = "\x03\x01\x01"
	aesMethod   = "\x06\xf1\x07\x01"
)

// The tags of a header.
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

var errHeader = errors.New("its table of contents is missing or damaged")

// sevenZipStart is the first bytes of an archive. Offsets count from its end.
type sevenZipStart struct {
	Signature                 [6]byte
	Version                   uint16
	Checksum                  uint32
	HeaderOffset, HeaderBytes int64
	HeaderChecksum            uint32
}

const startBytes = 32

// storedBlock is a block as the header describes it.
type storedBlock struct {
	offset, packed, unpacked int64
	coders, outputs, streams int
	method                   string // of the last coder
	properties               []byte
	encrypted, hasChecksum   bool
	checksum                 uint32
}

// readBlocks returns an archive's blocks, with nil for those that are left to the library.
func readBlocks(path string) ([]*directBlock, error) {
	if strings.HasSuffix(path, ".001") {
		return nil, nil // its volumes are for the library to join
	}
	h, err := readHeader(path)
	if err != nil || len(h.rest) == 0 {
		return nil, err
	}
	var stored []storedBlock
	if h.expect(tagHeader); h.accept(tagStreams) {
		stored = h.streams()
	}
	if h.accept(tagFiles) {
		h.count()
	} else {
		h.expect(tagEnd)
	}
	if h.bad {
		return nil, errHeader
	}
	blocks := make([]*directBlock, len(stored))
	for i, b := range stored {
		if b.encrypted {
			return nil, fault(path, errEncrypted)
		}
		if b.isLZMA2() {
			window, err := windowBytes(b.properties[0], uint64(b.unpacked))
			if err != nil {
				return nil, err
			}
			blocks[i] = newDirectBlock(path, b.offset, b.packed, window)
		}
	}
	return blocks, nil
}

func (b storedBlock) isLZMA2() bool {
	return b.coders == 1 && b.method == string(rune(lzma2Method)) && len(b.properties) == 1
}

// readHeader returns the header, decoded if it is itself stored as a block.
func readHeader(path string) (*headerParser, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var start sevenZipStart
	if binary.Read(file, binary.LittleEndian, &start) != nil || string(start.Signature[:]) != "7z\xbc\xaf\x27\x1c" {
		return nil, errors.New("it does not begin as a 7z archive does")
	}
	h, err := checkedHeader(io.NewSectionReader(file, startBytes+start.HeaderOffset, maxHeaderBytes), start.HeaderBytes, start.HeaderChecksum, true)
	if err != nil || !h.accept(tagEncoded) {
		return h, err
	}
	blocks := h.streams()
	if h.bad || len(blocks) != 1 || blocks[0].unpacked > maxHeaderBytes {
		return nil, errHeader
	}
	b := blocks[0]
	var decoder io.Reader = io.NewSectionReader(file, b.offset, b.packed)
	switch {
	case b.encrypted:
		return nil, fault(path, errEncrypted)
	case b.isLZMA2():
		decoder = lzma2.NewReader(decoder, int(b.unpacked))
	case b.coders == 1 && b.method == lzmaMethod && len(b.properties) > 0:
		preamble := binary.LittleEndian.AppendUint32([]byte{b.properties[0]}, uint32(b.unpacked))
		preamble = binary.LittleEndian.AppendUint64(preamble, uint64(b.unpacked))
		if decoder, err = lzma.NewReader(io.MultiReader(bytes.NewReader(preamble), decoder)); err != nil {
			return nil, errHeader
		}
	default:
		return nil, fault(path, fmt.Errorf("its table of contents is packed by method %x, which is not read: pack it again with 7-Zip", b.method))
	}
	return checkedHeader(decoder, b.unpacked, b.checksum, b.hasChecksum)
}

func checkedHeader(r io.Reader, size int64, checksum uint32, hasChecksum bool) (*headerParser, error) {
	header, err := io.ReadAll(io.LimitReader(r, size))
	if err != nil || int64(len(header)) != size || hasChecksum && crc32.ChecksumIEEE(header) != checksum {
		return nil, errHeader
	}
	return &headerParser{rest: header}, nil
}

// headerParser yields zeros once the header has proved bad, so that its user checks only at the end.
type headerParser struct {
	rest []byte
	bad  bool
}

func (h *headerParser) fail() { h.rest, h.bad = nil, true }

func (h *headerParser) take(n int) []byte {
	if n > len(h.rest) {
		h.fail()
		return make([]byte, min(n, 8))
	}
	taken := h.rest[:n]
	h.rest = h.rest[n:]
	return taken
}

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
	extra := bits.LeadingZeros8(^first)
	var low [8]byte
	copy(low[:], h.take(extra))
	value := binary.LittleEndian.Uint64(low[:]) | uint64(first&(0x7f>>extra))<<(8*extra)
	if value > math.MaxInt64>>8 {
		h.fail()
		return 0
	}
	return int64(value)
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

// checksums reads an optional list in which some of n things have a checksum.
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
		if all || present[i/8]&(0x80>>(i%8)) != 0 {
			found(i, binary.LittleEndian.Uint32(h.take(4)))
		}
	}
}

func ignoreChecksum(int, uint32) {}

func (h *headerParser) streams() (blocks []storedBlock) {
	var offset int64
	var sizes []int64
	if h.accept(tagPacked) {
		offset, sizes = startBytes+h.number(), make([]int64, h.count())
		h.expect(tagSizes)
		for i := range sizes {
			sizes[i] = h.number()
		}
		h.checksums(len(sizes), ignoreChecksum)
		h.expect(tagEnd)
	}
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
		b.offset, offset, sizes = offset, offset+b.packed, sizes[b.streams:]
	}
	if h.accept(tagMembers) {
		h.skipMembers(blocks)
	}
	h.expect(tagEnd)
	return blocks
}

func (h *headerParser) blocks() (blocks []storedBlock) {
	h.expect(tagBlockList)
	n := h.count()
	for h.expect(0); len(blocks) < n && !h.bad; {
		blocks = append(blocks, h.block())
	}
	h.expect(tagBlockSizes)
	for i := range blocks {
		for range blocks[i].outputs {
			blocks[i].unpacked = h.number()
		}
	}
	h.checksums(len(blocks), func(i int, checksum uint32) { blocks[i].checksum, blocks[i].hasChecksum = checksum, true })
	h.expect(tagEnd)
	return blocks
}

// block reads a block's coders, and passes over how they are joined.
func (h *headerParser) block() (b storedBlock) {
	const methodBytes, hasStreamCounts, hasProperties, maxStreams = 0x0f, 0x10, 0x20, 64
	inputs := 0
	for b.coders = h.count(); b.outputs < b.coders && !h.bad; b.outputs++ {
		flags := h.take(1)[0]
		b.method, b.properties = string(h.take(int(flags&methodBytes))), nil
		b.encrypted = b.encrypted || b.method == aesMethod
		if inputs++; flags&hasStreamCounts != 0 {
			if inputs += h.count() - 1; h.count() != 1 {
				h.fail()
			}
		}
		if flags&hasProperties != 0 {
			b.properties = h.take(h.count())
		}
	}
	if b.streams = inputs - (b.outputs - 1); b.coders == 0 || b.streams < 1 || inputs > maxStreams {
		h.fail()
		return storedBlock{}
	}
	numbers := 2 * (b.outputs - 1)
	if b.streams > 1 {
		numbers += b.streams
	}
	for range numbers {
		h.number()
	}
	return b
}

func (h *headerParser) skipMembers(blocks []storedBlock) {
	counted, sizes, checksums := h.accept(tagMemberCount), 0, 0
	for _, b := range blocks {
		members := 1
		if counted {
			members = h.count()
		}
		if sizes += max(members-1, 0); members != 1 || !b.hasChecksum {
			checksums += members
		}
	}
	if sizes > MaxFiles {
		h.fail()
	}
	if h.accept(tagSizes) {
		for range sizes {
			h.number()
		}
	}
	h.checksums(checksums, ignoreChecksum)
	h.expect(tagEnd)
}
