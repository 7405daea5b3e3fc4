package source

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/klauspost/compress/flate"
)

// zipEntry locates a member's packed bytes, so that opening it need not list the archive again.
type zipEntry struct {
	offset, packed int64
	method         uint16
}

// zipSignatures start an archive with members, an empty one, and the first part of a split one.
var zipSignatures = []string{"PK\x03\x04", zipEndSignature, "PK\x07\x08"}

const zipEndSignature = "PK\x05\x06"

var zipMethods = map[uint16]func(*bufio.Reader) (io.ReadCloser, error){
	zip.Store:   func(r *bufio.Reader) (io.ReadCloser, error) { return io.NopCloser(r), nil },
	zip.Deflate: func(r *bufio.Reader) (io.ReadCloser, error) { return flate.NewReader(r), nil },
	12:          openBzip2,
	93:          openZstd,
	95:          openXZ,
}

// unreadZipMethods names the others that are in use. Windows packs files of over 2 GB by Deflate64.
var unreadZipMethods = map[uint16]string{9: "Deflate64", 14: "LZMA", 98: "PPMd"}

func listZip(_ context.Context, outer File, add func(File) error) error {
	file, err := os.Open(outer.path)
	if err != nil {
		return err
	}
	defer file.Close()
	err = checkZipEnd(file, outer.Bytes)
	if err != nil {
		return err
	}
	archive, err := zip.NewReader(file, outer.Bytes)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // names are never used as paths
		return err
	}
	if startsUnlisted(file, archive) {
		return errJoinedZip
	}
	for index, entry := range archive.File {
		if entry.Mode().IsDir() {
			continue
		}
		offset, err := entry.DataOffset()
		if err != nil {
			return err
		}
		packed := int64(min(entry.CompressedSize64, uint64(outer.Bytes)))
		f := newMember(entry.Name, index, declaredBytes(entry.UncompressedSize64))
		f.member.checksum = entry.CRC32
		f.member.stored = zipEntry{offset, packed, entry.Method}
		f.problem = cmp.Or(zipProblem(entry), checkExpansion(packed, f.Bytes))
		if err := add(f); err != nil {
			return err
		}
	}
	return nil
}

const errJoinedZip refusal = "this is several zip archives joined end to end, of which only one can be listed: " +
	"keep them as separate files, or mend it with 'zip -FF'"

// startsUnlisted reports whether the file starts with a member that its directory does not have.
func startsUnlisted(file io.ReaderAt, archive *zip.Reader) bool {
	const headerBytes, nameLengthAt, extraLengthAt = 30, 26, 28
	header := make([]byte, headerBytes)
	_, err := file.ReadAt(header, 0)
	if err != nil || !startsWith(header, zipSignatures[0]) {
		return false
	}
	nameBytes := int64(binary.LittleEndian.Uint16(header[nameLengthAt:]))
	extraBytes := int64(binary.LittleEndian.Uint16(header[extraLengthAt:]))
	return !slices.ContainsFunc(archive.File, func(entry *zip.File) bool {
		offset, err := entry.DataOffset()
		return err != nil || offset == headerBytes+nameBytes+extraBytes // the listing reports the error
	})
}

// checkZipEnd refuses an archive whose end record shows that it lies on a later disk than the first, or that its
// offsets count from the start of a second archive.
func checkZipEnd(file io.ReaderAt, size int64) error {
	const (
		endRecordBytes    = 22
		diskAt            = 4
		directoryBytesAt  = 12
		directoryOffsetAt = 16
		diskInZip64       = 0xffff
	)
	end := make([]byte, min(size, 1<<10))
	endOffset := size - int64(len(end))
	n, _ := file.ReadAt(end, endOffset) // the zip reader reports an error here
	at := bytes.LastIndex(end[:n], []byte(zipEndSignature))
	if at < 0 || at+endRecordBytes > n {
		return nil
	}
	record := end[at:]
	disk := binary.LittleEndian.Uint16(record[diskAt:])
	if disk != 0 && disk != diskInZip64 {
		return errSplitZip
	}
	directoryEnd := int64(binary.LittleEndian.Uint32(record[directoryOffsetAt:])) +
		int64(binary.LittleEndian.Uint32(record[directoryBytesAt:]))
	next := make([]byte, len(zipEndSignature))
	n, _ = file.ReadAt(next, directoryEnd)
	if directoryEnd < endOffset+int64(at) && string(next[:n]) == zipEndSignature {
		return errJoinedZip // of equal sizes, where the zip reader would list the first
	}
	return nil
}

// zipProblem says why a member cannot be read, or returns nil.
func zipProblem(entry *zip.File) error {
	const encryptedFlag = 1
	fromPipe := entry.Mode()&os.ModeNamedPipe != 0 // zip marks what it read from one
	switch {
	case entry.Flags&encryptedFlag != 0:
		return errEncrypted
	case !entry.Mode().IsRegular() && !fromPipe:
		return errLinkMember
	case zipMethods[entry.Method] == nil:
		method := cmp.Or(unreadZipMethods[entry.Method], fmt.Sprint("method ", entry.Method))
		return refusal("it is packed by " + method + ", which is not read: " +
			"unpack the archive, or pack it again with Deflate or as .7z")
	}
	return nil
}

func openZipMember(f File) (io.ReadCloser, error) {
	file, err := os.Open(f.path)
	if err != nil {
		return nil, err
	}
	stored := f.member.stored
	packed := bufio.NewReaderSize(io.NewSectionReader(file, stored.offset, stored.packed), packedBufferBytes)
	decoder, err := zipMethods[stored.method](packed)
	if err != nil {
		file.Close()
		return nil, err
	}
	closeBoth := func() error { return errors.Join(decoder.Close(), file.Close()) }
	return readCloser{verify(f, decoder), closeBoth}, nil
}
