package source

import (
	"bufio"
	"context"
	"io"
	"os"
	"sort"
	"sync"

	"passiveimpact/internal/input/lzma2"
)

// entrySpacing bounds the list of a block's entries. No encoder starts afresh nearly so often.
const entrySpacing = 16 << 10

// directBlock is a 7z block of LZMA2 alone. Though solid, it can usually be entered at several places,
// which lets workers share it, and lets a run pass over the days that it does not need.
type directBlock struct {
	offset, packed int64 // in the archive
	windowBytes    int
	entries        func() []lzma2.Entry // found on first use
}

func newDirectBlock(path string, offset, packed int64, windowBytes int) *directBlock {
	return &directBlock{offset, packed, windowBytes, sync.OnceValue(func() []lzma2.Entry {
		file, err := os.Open(path)
		if err != nil {
			return []lzma2.Entry{{}} // reading a member will report it
		}
		defer file.Close()
		return lzma2.Entries(io.NewSectionReader(file, offset, packed), entrySpacing)
	})}
}

// entry returns the last place before a member from which it can be decoded.
func (m *member) entry() lzma2.Entry {
	if m.offset == 0 {
		return lzma2.Entry{}
	}
	entries := m.direct.entries()
	return entries[sort.Search(len(entries), func(i int) bool { return entries[i].Unpacked > m.offset })-1]
}

// directCursor reads members of direct blocks.
type directCursor struct {
	ctx     context.Context
	file    *os.File
	block   *directBlock
	decoder *lzma2.Reader // whose errors last until it is reset
	at      int64
}

func (c *directCursor) advance(f File) (io.Reader, error) {
	block := f.member.direct
	if entry := f.member.entry(); block != c.block || entry.Unpacked > c.at {
		packed := bufio.NewReaderSize(io.NewSectionReader(c.file, block.offset+entry.Packed, block.packed-entry.Packed), packedBufferBytes)
		if c.block != nil && c.block.windowBytes == block.windowBytes {
			c.decoder.Reset(packed)
		} else {
			c.decoder = lzma2.NewReader(packed, block.windowBytes)
		}
		c.block, c.at = block, entry.Unpacked
	}
	if _, err := io.CopyN(io.Discard, c, f.member.offset-c.at); err == io.EOF {
		return nil, io.ErrUnexpectedEOF
	} else if err != nil {
		return nil, err
	}
	return verify(f, c), nil
}

func (c *directCursor) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := c.decoder.Read(p)
	c.at += int64(n)
	return n, err
}
