package source

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"strings"

	"github.com/bodgit/sevenzip"

	"passiveimpact/internal/lzma2"
)

// The library's LZMA2 decoder is several times slower than reading the text that it yields.
func init() { sevenzip.RegisterDecompressor([]byte{0x21}, openLZMA2) }

var errWindow = fmt.Errorf("it needs a dictionary of over %d MiB, which is the limit: pack it again with a smaller one", MaxWindowBytes>>20)

func openLZMA2(properties []byte, unpacked uint64, inputs []io.ReadCloser) (io.ReadCloser, error) {
	if len(properties) != 1 || len(inputs) != 1 {
		return nil, lzma2.ErrCorrupt
	}
	window := min(lzma2.WindowBytes(properties[0]), unpacked)
	if window > MaxWindowBytes {
		return nil, errWindow
	}
	return readCloser{lzma2.NewReader(inputs[0], int(window)), inputs[0].Close}, nil
}

func openSevenZip(path string) (archive *sevenzip.ReadCloser, err error) {
	defer recoverDamage(&err)
	if !strings.HasSuffix(path, ".001") {
		err = checkSevenZipHeader(path)
	}
	if err == nil {
		archive, err = sevenzip.OpenReader(path)
	}
	return archive, explainSevenZip(path, err)
}

// checkSevenZipHeader does first what the library does only after it has trusted the header's counts with memory.
func checkSevenZipHeader(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	var start struct {
		Signature          [6]byte
		Version            uint16
		Checksum           uint32
		Offset, HeaderSize int64
		HeaderChecksum     uint32
	}
	if binary.Read(file, binary.LittleEndian, &start) != nil || string(start.Signature[:]) != "7z\xbc\xaf\x27\x1c" {
		return errors.New("it does not begin as a 7z archive does")
	}
	sum := crc32.NewIEEE()
	n, err := io.Copy(sum, io.NewSectionReader(file, int64(binary.Size(start))+start.Offset, start.HeaderSize))
	if err != nil || n != start.HeaderSize || sum.Sum32() != start.HeaderChecksum {
		return errors.New("its table of contents is missing or damaged")
	}
	return nil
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

func listSevenZip(outer File, add func(File) error) error {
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
	for index, entry := range archive.File {
		f := File{Bytes: declaredBytes(entry.UncompressedSize), member: &member{name: entry.Name, index: index, block: entry.Stream, checksum: entry.CRC32}}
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

// sevenZipCursor relies on the library to resume a block's decoder where the last closed member left it.
type sevenZipCursor struct {
	ctx     context.Context
	path    string
	archive *sevenzip.ReadCloser
	next    int           // the first entry not yet opened
	current io.ReadCloser // of the entry before that
	broken  map[int]error // blocks that cannot be decoded further, and must not be started over
	block   int           // of current
}

func openSevenZipCursor(ctx context.Context, path string) (cursor, error) {
	archive, err := openSevenZip(path)
	if err != nil {
		return nil, err
	}
	return &sevenZipCursor{ctx: ctx, path: path, archive: archive, broken: map[int]error{}}, nil
}

func (c *sevenZipCursor) advance(f File) (io.Reader, error) {
	wanted, entries := f.member, c.archive.File
	if wanted.index >= len(entries) || entries[wanted.index].CRC32 != wanted.checksum {
		return nil, fault(c.path, errChanged)
	}
	if f.Bytes == 0 {
		return strings.NewReader(""), nil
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
func (c *sevenZipCursor) moveTo(entry *sevenzip.File) (err error) {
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

func (c *sevenZipCursor) Read(p []byte) (int, error) {
	n, err := c.read(p)
	if err != nil && err != io.EOF {
		err = explainSevenZip(c.path, err)
		c.broken[c.block] = err
	}
	return n, err
}

func (c *sevenZipCursor) read(p []byte) (n int, err error) {
	defer recoverDamage(&err)
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.current.Read(p)
}

func (c *sevenZipCursor) closeCurrent() {
	if c.current != nil {
		c.current.Close()
		c.current = nil
	}
}

func (c *sevenZipCursor) Close() error { return c.archive.Close() }
