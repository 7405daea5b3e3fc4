package source

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/bodgit/sevenzip"

	"passiveimpact/internal/input/lzma2"
)

// Blocks of LZMA2 alone, which is what 7-Zip writes for text, are decoded here. The library lists
// the members, and decodes any other block, though with the faster decoder for an LZMA2 stage.
func init() { sevenzip.RegisterDecompressor([]byte{lzma2Method}, openLZMA2) }

var errWindow = fmt.Errorf("it needs a dictionary of over %d MiB, which is the limit: pack it again with a smaller one", MaxWindowBytes>>20)

func windowBytes(property byte, unpacked uint64) (int, error) {
	window := min(lzma2.WindowBytes(property), unpacked)
	if window > MaxWindowBytes {
		return 0, errWindow
	}
	return int(window), nil
}

func openLZMA2(properties []byte, unpacked uint64, inputs []io.ReadCloser) (io.ReadCloser, error) {
	if len(properties) != 1 || len(inputs) != 1 {
		return nil, lzma2.ErrCorrupt
	}
	window, err := windowBytes(properties[0], unpacked)
	if err != nil {
		return nil, err
	}
	return readCloser{lzma2.NewReader(inputs[0], window), inputs[0].Close}, nil
}

func openSevenZip(path string) (archive *sevenzip.ReadCloser, err error) {
	defer recoverDamage(&err)
	archive, err = sevenzip.OpenReader(path)
	return archive, explainSevenZip(path, err)
}

// recoverDamage turns the library's panics on impossible headers into errors.
func recoverDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
}

func explainSevenZip(path string, err error) error {
	if readErr, ok := errors.AsType[*sevenzip.ReadError](err); ok && readErr.Encrypted {
		return fault(path, errEncrypted)
	} else if errors.Is(err, errWindow) {
		return fault(path, errWindow)
	} else if ok {
		return readErr.Err
	}
	return err
}

func listSevenZip(_ context.Context, outer File, add func(File) error) error {
	blocks, err := readBlocks(outer.path)
	if err != nil {
		return explainSevenZip(outer.path, err)
	}
	archive, err := openSevenZip(outer.path)
	if err != nil {
		return err
	}
	defer archive.Close()
	var packed, unpacked int64
	for _, volume := range archive.Volumes() {
		if info, err := os.Stat(volume); err == nil {
			packed += info.Size()
		}
	}
	offsets := map[int]int64{}
	for index, entry := range archive.File {
		f := File{Bytes: declaredBytes(entry.UncompressedSize), member: &member{name: entry.Name, index: index, block: entry.Stream, checksum: entry.CRC32}}
		if entry.Stream < len(blocks) {
			f.member.direct, f.member.offset = blocks[entry.Stream], offsets[entry.Stream]
			offsets[entry.Stream] += f.Bytes
		}
		// Reaching a member means decoding those before it, so all count.
		unpacked += f.Bytes
		if err := cmp.Or(checkSize(f.Bytes), checkRatio(packed, unpacked)); err != nil {
			return fault(outer.path, err)
		}
		if entry.Mode()&os.ModeSymlink != 0 {
			f.problem = errLinkMember
		}
		if entry.Mode().IsDir() {
			continue
		}
		if err := add(f); err != nil {
			return err
		}
	}
	return nil
}

// sevenZipCursor opens what its members turn out to need.
type sevenZipCursor struct {
	ctx     context.Context
	path    string
	direct  directCursor
	library *libraryCursor
}

func openSevenZipCursor(ctx context.Context, path string) (cursor, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	return &sevenZipCursor{ctx: ctx, path: path, direct: directCursor{ctx: ctx, file: file}}, nil
}

func (c *sevenZipCursor) advance(f File) (io.Reader, error) {
	switch {
	case f.Bytes == 0:
		return strings.NewReader(""), nil
	case f.member.direct != nil:
		return c.direct.advance(f)
	case c.library == nil:
		archive, err := openSevenZip(c.path)
		if err != nil {
			return nil, err
		}
		c.library = &libraryCursor{ctx: c.ctx, path: c.path, archive: archive, broken: map[int]error{}}
	}
	return c.library.advance(f)
}

func (c *sevenZipCursor) Close() error {
	if c.library != nil {
		c.library.archive.Close()
	}
	return c.direct.file.Close()
}

// libraryCursor relies on the library to resume a block's decoder where the last closed member left it.
type libraryCursor struct {
	ctx     context.Context
	path    string
	archive *sevenzip.ReadCloser
	next    int           // the first entry not yet opened
	current io.ReadCloser // of the entry before that
	block   int           // of current
	broken  map[int]error // blocks that cannot be decoded further, and must not be started over
}

func (c *libraryCursor) advance(f File) (io.Reader, error) {
	wanted, entries := f.member, c.archive.File
	if wanted.index >= len(entries) || entries[wanted.index].CRC32 != wanted.checksum {
		return nil, fault(c.path, errChanged)
	}
	if c.block != wanted.block {
		c.closeCurrent()
	}
	c.block = wanted.block
	for ; c.next <= wanted.index && c.broken[c.block] == nil; c.next++ {
		if entry := entries[c.next]; entry.Stream == c.block && entry.UncompressedSize > 0 {
			c.broken[c.block] = explainSevenZip(c.path, c.moveTo(entry))
		}
	}
	if err := c.broken[c.block]; err != nil {
		return nil, err
	}
	return verify(f, c), nil
}

// moveTo reads through the current entry, where the library would seek and so could not be interrupted.
func (c *libraryCursor) moveTo(entry *sevenzip.File) (err error) {
	defer recoverDamage(&err)
	if c.current != nil {
		if _, err := io.Copy(io.Discard, c); err != nil {
			return err
		}
	}
	c.closeCurrent()
	c.current, err = entry.Open()
	return err
}

func (c *libraryCursor) Read(p []byte) (int, error) {
	n, err := c.read(p)
	if err != nil && err != io.EOF {
		err = explainSevenZip(c.path, err)
		c.broken[c.block] = err
	}
	return n, err
}

func (c *libraryCursor) read(p []byte) (n int, err error) {
	defer recoverDamage(&err)
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.current.Read(p)
}

func (c *libraryCursor) closeCurrent() {
	if c.current != nil {
		c.current.Close()
		c.current = nil
	}
}
