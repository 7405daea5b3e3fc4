package source

import (
	"archive/zip"
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/klauspost/compress/flate"
)

// zipEntry locates a member's packed bytes, so that opening it need not list the archive again.
type zipEntry struct {
	offset, packed int64
	method         uint16
}

var zipMethods = map[uint16]func(io.Reader) (io.ReadCloser, error){
	zip.Store:   func(r io.Reader) (io.ReadCloser, error) { return io.NopCloser(r), nil },
	zip.Deflate: func(r io.Reader) (io.ReadCloser, error) { return flate.NewReader(r), nil },
	12:          openBzip2,
	93:          openZstd,
	95:          openXZ,
}

func listZip(_ context.Context, outer File, add func(File) error) error {
	archive, err := zip.OpenReader(outer.path)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // names are never used as paths
		return err
	}
	defer archive.Close()
	for index, entry := range archive.File {
		if entry.Mode().IsDir() {
			continue
		}
		offset, err := entry.DataOffset()
		if err != nil {
			return err
		}
		stored := zipEntry{offset, int64(min(entry.CompressedSize64, uint64(outer.Bytes))), entry.Method}
		f := File{Bytes: declaredBytes(entry.UncompressedSize64), member: &member{name: entry.Name, index: index, checksum: entry.CRC32, stored: stored}}
		switch {
		case entry.Flags&1 != 0:
			f.problem = errEncrypted
		case !entry.Mode().IsRegular() && entry.Mode()&os.ModeNamedPipe == 0: // zip marks what it read from a pipe
			f.problem = errLinkMember
		case zipMethods[entry.Method] == nil:
			f.problem = fmt.Errorf("zip method %d is not read: unpack the archive, or pack it again with Deflate or as .7z", entry.Method)
		default:
			f.problem = checkExpansion(stored.packed, f.Bytes)
		}
		if err := add(f); err != nil {
			return err
		}
	}
	return nil
}

var errLinkMember = errors.New("this member is a link, not a file: pack the file that it points to")

// declaredBytes keeps a size from an archive's header within range, and beyond the limit if it was.
func declaredBytes(size uint64) int64 { return int64(min(size, MaxUnpackedBytes+1)) }

func openZipMember(f File) (io.ReadCloser, error) {
	file, err := os.Open(f.path)
	if err != nil {
		return nil, err
	}
	stored := f.member.stored
	decoder, err := zipMethods[stored.method](bufio.NewReaderSize(io.NewSectionReader(file, stored.offset, stored.packed), packedBufferBytes))
	if err != nil {
		file.Close()
		return nil, err
	}
	return readCloser{verify(f, decoder), func() error { return errors.Join(decoder.Close(), file.Close()) }}, nil
}
