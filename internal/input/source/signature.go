package source

import (
	"bytes"
	"io"
	"os"
	"regexp"
	"slices"
)

// This file holds what a file's first bytes say, where they rule out reading it as it is.

// headBytes is enough for any signature here: a tar file's lies in its first block.
const headBytes = 512

func readHead(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, headBytes))
}

func startsWith(head []byte, signatures ...string) bool {
	return slices.ContainsFunc(signatures, func(signature string) bool {
		return bytes.HasPrefix(head, []byte(signature))
	})
}

// litterSignatures are those of programs, documents and pictures, which may have no extension.
var litterSignatures = []string{"\x7fELF", "\xcf\xfa\xed\xfe", "%PDF-", "\x89PNG", "\xff\xd8\xff", "GIF8"}

const (
	errEmpty   refusal = "the file is empty: download it again, or remove it"
	errWebPage refusal = "this is an HTML or XML page, such as a server's error, and not data: download the file again"
	errPointer refusal = "this is a Git LFS pointer, and not the file itself: run 'git lfs pull'"
	errAnnex   refusal = "this is a git-annex pointer, and not the file itself: run 'git annex get'"
	errEvicted refusal = "iCloud keeps this file, and has left a placeholder: choose Download Now in the Finder"
)

var webPage = regexp.MustCompile(`(?i)^\x{feff}?\s*<(!doctype|html|head|body|title|h1|\?xml|error|!--)`)

// standIn says what has taken a file's place, or returns nil.
func standIn(head []byte) error {
	switch {
	case startsWith(head, "version https://git-lfs"):
		return errPointer
	case startsWith(head, "/annex/objects/"):
		return errAnnex
	case webPage.Match(head):
		return errWebPage
	}
	return nil
}

// unreadPackings are the signatures of ways to pack files that are not read.
var unreadPackings = []struct{ magic, name string }{
	{"Rar!\x1a\x07", "a RAR archive"},
	{"MSCF\x00\x00\x00\x00", "a Windows cabinet"},
	{"\x1f\x9d", "packed by Unix compress"},
	{"\x02\x21\x4c\x18", "packed in lz4's legacy format"},
	{"LZIP\x01", "packed by lzip"},
	{"\x89LZO\x00", "packed by lzop"},
	{"\x5d\x00\x00", "packed by LZMA"},
	{"\xff\x06\x00\x00sNaPpY", "packed by Snappy"},
	{"Salted__", "encrypted"},
	{"-----BEGIN PGP MESSAGE", "encrypted"},
	{"age-encryption.org/", "encrypted"},
}

// unreadPacking names a compression or an archive that is not read, or returns nil.
func unreadPacking(head []byte) error {
	for _, packing := range unreadPackings {
		if startsWith(head, packing.magic) {
			return refusal("this is " + packing.name + ", which is not read: unpack it, or move it out of --data")
		}
	}
	return nil
}

// unreadTable names a kind of file that may hold a table of market data but is not read, or returns nil.
func unreadTable(head []byte) error {
	kinds := []struct{ magic, name string }{
		{"\xd0\xcf\x11\xe0", "a workbook"},
		{"PK\x03\x04", "a workbook or a zip archive"},
		{"SQLite format 3", "an SQLite database"},
		{"\x89HDF", "an HDF5 file"},
		{"ARROW1", "an Arrow or Feather file"},
		{"\x93NUMPY", "a NumPy array"},
		{"MATLAB", "a MATLAB file"},
		{"\xd4\xc3\xb2\xa1", "a packet capture"},
		{"\x4d\x3c\xb2\xa1", "a packet capture"},
		{"\x0a\x0d\x0d\x0a", "a packet capture"},
	}
	for _, kind := range kinds {
		if startsWith(head, kind.magic) {
			return refusal("this is " + kind.name + ", which is not read: " +
				"save any market data in it in the vendor's layout, or move it out of --data")
		}
	}
	return nil
}
