package source

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"path/filepath"

	"github.com/ulikunitz/xz/lzma"

	"passiveimpact/internal/input/lzma2"
)

// This file reads the part of a 7z header that the library keeps to itself: where each block lies. On the way it
// checks the header's checksums and counts, which the library trusts with memory before it has checked them.

// maxHeaderBytes is room for MaxFiles members.
const maxHeaderBytes = 256 << 20

const (
	lzma2Method = "\x21"
	lzmaMethod  = "\x03\x01\x01"
	aesMethod   = "\x06\xf1\x07\x01"
)

var (
	errNotSevenZip = errors.New("it does not begin as a 7z archive does")
	errHeader      = errors.New("its table of contents is missing or damaged")
)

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
	coders                   []coder
	streams                  int     // the packed streams that it takes in
	checksum                 *uint32 // of its unpacked bytes, if the header has one
}

// coder is one stage of unpacking a block.
type coder struct {
	method     string
	properties []byte
}

// isOnly reports whether the block has one stage, of this method.
func (b storedBlock) isOnly(method string) bool {
	return len(b.coders) == 1 && b.coders[0].method == method && len(b.coders[0].properties) > 0
}

// windowBytes returns the size of the stage's dictionary, or 0 if it has none.
func (c coder) windowBytes() uint64 {
	switch {
	case c.method == lzma2Method && len(c.properties) == 1:
		return lzma2.WindowBytes(c.properties[0])
	case c.method == lzmaMethod && len(c.properties) == 5:
		return uint64(binary.LittleEndian.Uint32(c.properties[1:]))
	}
	return 0
}

// directBlocks returns an archive's blocks, with nil for those that are left to the library.
func directBlocks(path string, h *headerParser) ([]*directBlock, error) {
	stored := h.header()
	if h.bad {
		return nil, errHeader
	}
	blocks := make([]*directBlock, len(stored))
	for i, b := range stored {
		var window uint64
		for _, c := range b.coders {
			if c.method == aesMethod {
				return nil, errEncrypted
			}
			window = max(window, c.windowBytes())
		}
		if b.isOnly(lzma2Method) {
			window = min(window, uint64(b.unpacked)) // our decoder takes no more than it can use
			blocks[i] = newDirectBlock(path, b.offset, b.packed, int(window))
		}
		if window > MaxWindowBytes {
			return nil, errWindow
		}
	}
	return blocks, nil
}

// readHeader returns the header, decoded if it is itself stored as a block.
func readHeader(archive *volumes) (*headerParser, error) {
	var start sevenZipStart
	err := binary.Read(io.NewSectionReader(archive, 0, startBytes), binary.LittleEndian, &start)
	if IsSystemError(err) {
		return nil, err
	}
	if err != nil || string(start.Signature[:]) != sevenZipSignature {
		return nil, errNotSevenZip
	}
	headerAt := startBytes + start.HeaderOffset
	if archive.next != "" && headerAt+start.HeaderBytes > archive.size {
		return nil, refusal(fmt.Sprintf("its volume %s is missing, or an earlier one is cut off: "+
			"put all the volumes in one folder", filepath.Base(archive.next)))
	}
	if headerAt < startBytes {
		return nil, errHeader
	}
	stored := io.NewSectionReader(archive, headerAt, maxHeaderBytes)
	h, err := checkedHeader(stored, start.HeaderBytes, &start.HeaderChecksum)
	if err != nil || !h.accept(tagEncoded) {
		return h, err
	}
	blocks := h.streams()
	if h.bad || len(blocks) != 1 || blocks[0].unpacked > maxHeaderBytes {
		return nil, errHeader
	}
	decoder, err := headerDecoder(archive, blocks[0])
	if err != nil {
		return nil, err
	}
	return checkedHeader(decoder, blocks[0].unpacked, blocks[0].checksum)
}

func headerDecoder(archive io.ReaderAt, b storedBlock) (io.Reader, error) {
	packed := io.NewSectionReader(archive, b.offset, b.packed)
	switch {
	case b.isOnly(lzma2Method):
		return lzma2.NewReader(packed, int(b.unpacked)), nil
	case b.isOnly(lzmaMethod):
		// The decoder expects what an .lzma file starts with: the properties, the dictionary's size and the length.
		preamble := binary.LittleEndian.AppendUint32([]byte{b.coders[0].properties[0]}, uint32(b.unpacked))
		preamble = binary.LittleEndian.AppendUint64(preamble, uint64(b.unpacked))
		return lzma.NewReader(io.MultiReader(bytes.NewReader(preamble), packed))
	}
	for _, c := range b.coders {
		if c.method == aesMethod {
			return nil, errEncrypted
		}
	}
	return nil, refusal(fmt.Sprintf("its table of contents is packed by method %x, which is not read: "+
		"pack it again with 7-Zip", b.coders[0].method))
}

func checkedHeader(r io.Reader, size int64, checksum *uint32) (*headerParser, error) {
	header, err := io.ReadAll(io.LimitReader(r, size))
	if IsSystemError(err) {
		return nil, err
	}
	if err != nil || int64(len(header)) != size || checksum != nil && crc32.ChecksumIEEE(header) != *checksum {
		return nil, errHeader
	}
	return &headerParser{rest: header}, nil
}
