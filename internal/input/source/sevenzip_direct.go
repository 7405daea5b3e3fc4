package source

import (
	"bufio"
	"context"
	"io"
	"sort"
	"sync"

	"passiveimpact/internal/input/lzma2"
)

// entrySpacing bounds the list of a block's entries. No encoder starts afresh nearly so often.
const entrySpacing = 16 << 10

// directBlock is a 7z block of LZMA2 alone, which we read without the library. That pays twice. Our decoder takes 35%
// off the time of a run. And the block, though solid, can usually be entered at several places, which lets workers
// share it, and lets a night's run pass over the days that it does not need.
type directBlock struct {
	offset, packed int64 // in the archive
	windowBytes    int
	entries        func() []lzma2.Entry // found on first use
}

func newDirectBlock(path string, offset, packed int64, windowBytes int) *directBlock {
	return &directBlock{offset, packed, windowBytes, sync.OnceValue(func() []lzma2.Entry {
		file, err := openVolumes(path)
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
	archive io.ReaderAt
	block   *directBlock
	decoder *lzma2.Reader // whose errors last until it is reset
	at      int64
}

func (c *directCursor) advance(f File) (io.Reader, error) {
	block := f.member.direct
	entry := f.member.entry()
	if block != c.block || entry.Unpacked > c.at {
		c.enter(block, entry)
	}
	if _, err := io.CopyN(io.Discard, c, f.member.offset-c.at); err != nil {
		return nil, unexpectedEnd(err)
	}
	return verify(f, c), nil
}

// enter starts decoding a block at one of its entries.
func (c *directCursor) enter(block *directBlock, entry lzma2.Entry) {
	rest := io.NewSectionReader(c.archive, block.offset+entry.Packed, block.packed-entry.Packed)
	packed := bufio.NewReaderSize(rest, packedBufferBytes)
	if c.block != nil && c.block.windowBytes == block.windowBytes {
		c.decoder.Reset(packed)
	} else {
		c.decoder = lzma2.NewReader(packed, block.windowBytes)
	}
	c.block = block
	c.at = entry.Unpacked
}

func (c *directCursor) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := c.decoder.Read(p)
	c.at += int64(n)
	return n, err
}
