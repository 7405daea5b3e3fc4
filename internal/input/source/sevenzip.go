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
)

// Blocks of LZMA2 alone, which is what 7-Zip writes for text, are decoded by package lzma2: see directBlock.
// The library lists the members, and decodes any other block.

const sevenZipSignature = "7z\xbc\xaf\x27\x1c"

const errSevenZipMethod refusal = "it is packed by a method that is not read, such as Deflate64: " +
	"unpack the archive, or pack it again with LZMA2"

func openLibrary(stored *volumes) (archive *sevenzip.Reader, err error) {
	defer recoverDamage(&err)
	archive, err = sevenzip.NewReader(stored, stored.size)
	return archive, explainLibrary(err)
}

// recoverDamage turns the library's panics on impossible headers into errors.
func recoverDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
}

func explainLibrary(err error) error {
	readErr, ok := errors.AsType[*sevenzip.ReadError](err)
	switch {
	case !ok:
		return err
	case readErr.Encrypted:
		return errEncrypted
	case strings.Contains(err.Error(), "unsupported compression algorithm"): // the library keeps that error to itself
		return errSevenZipMethod
	}
	return readErr.Err
}

func listSevenZip(_ context.Context, outer File, add func(File) error) error {
	stored, err := openVolumes(outer.path)
	if err != nil {
		return err
	}
	defer stored.Close()
	header, err := readHeader(stored)
	if err != nil || len(header.rest) == 0 { // 7-Zip leaves no header once the last member is deleted
		return err
	}
	blocks, err := directBlocks(outer.path, header)
	if err != nil {
		return err
	}
	archive, err := openLibrary(stored)
	if err != nil {
		return err
	}
	var unpacked int64
	offsets := map[int]int64{}
	for index, entry := range archive.File {
		f := newMember(entry.Name, index, declaredBytes(entry.UncompressedSize))
		f.member.block = entry.Stream
		f.member.checksum = entry.CRC32
		if entry.Stream < len(blocks) {
			f.member.direct = blocks[entry.Stream]
			f.member.offset = offsets[entry.Stream]
			offsets[entry.Stream] += f.Bytes
		}
		// Reaching a member means decoding those before it, so all count.
		unpacked += f.Bytes
		if err := cmp.Or(checkSize(f.Bytes), checkRatio(stored.size, unpacked)); err != nil {
			return err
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
	stored  *volumes
	direct  directCursor
	library *libraryCursor
}

func openSevenZipCursor(ctx context.Context, path string) (cursor, error) {
	stored, err := openVolumes(path)
	if err != nil {
		return nil, err
	}
	return &sevenZipCursor{ctx: ctx, stored: stored, direct: directCursor{ctx: ctx, archive: stored}}, nil
}

func (c *sevenZipCursor) advance(f File) (io.Reader, error) {
	switch {
	case f.Bytes == 0:
		return strings.NewReader(""), nil
	case f.member.direct != nil:
		return c.direct.advance(f)
	case c.library == nil:
		archive, err := openLibrary(c.stored)
		if err != nil {
			return nil, err
		}
		c.library = &libraryCursor{ctx: c.ctx, archive: archive, broken: map[int]error{}}
	}
	return c.library.advance(f)
}

func (c *sevenZipCursor) Close() error { return c.stored.Close() }

// libraryCursor relies on the library to resume a block's decoder where the last closed member left it.
type libraryCursor struct {
	ctx     context.Context
	archive *sevenzip.Reader
	next    int           // the first entry not yet opened
	current io.ReadCloser // of the entry before that
	block   int           // of current
	broken  map[int]error // blocks that cannot be decoded further, and must not be started over
}

func (c *libraryCursor) advance(f File) (io.Reader, error) {
	wanted, entries := f.member, c.archive.File
	if wanted.index >= len(entries) || entries[wanted.index].CRC32 != wanted.checksum {
		return nil, fault(f.path, ErrChanged)
	}
	if c.block != wanted.block {
		c.closeCurrent()
	}
	c.block = wanted.block
	for ; c.next <= wanted.index && c.broken[c.block] == nil; c.next++ {
		if entry := entries[c.next]; entry.Stream == c.block && entry.UncompressedSize > 0 {
			c.broken[c.block] = explainLibrary(c.moveTo(entry))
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
		err = explainLibrary(err)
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
