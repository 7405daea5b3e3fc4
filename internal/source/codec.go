package source

import (
	"bytes"
	"compress/bzip2"
	"io"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// MaxWindowBytes is the largest dictionary that a 7z or zstd stream may ask to have in memory.
const MaxWindowBytes = 1 << 30

// codec is a way of compressing one file. Content decides which applies, since browsers unpack files and keep their names.
type codec struct {
	suffixes []string
	magic    []string
	open     func(io.Reader) (io.ReadCloser, error)
}

const magicBytes = 6

var codecs = []codec{
	{[]string{".gz", ".gzip"}, []string{"\x1f\x8b"}, func(r io.Reader) (io.ReadCloser, error) { return gzip.NewReader(r) }},
	{[]string{".zst", ".zstd"}, []string{"\x28\xb5\x2f\xfd", "\x50\x2a\x4d\x18"}, openZstd},
	{[]string{".bz2"}, []string{"BZh"}, openBzip2},
	{[]string{".xz"}, []string{"\xfd7zXZ\x00"}, openXZ},
}

func openZstd(r io.Reader) (io.ReadCloser, error) {
	decoder, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(MaxWindowBytes))
	if err != nil {
		return nil, err
	}
	return decoder.IOReadCloser(), nil
}

func openBzip2(r io.Reader) (io.ReadCloser, error) { return io.NopCloser(bzip2.NewReader(r)), nil }

func openXZ(r io.Reader) (io.ReadCloser, error) {
	decoder, err := xz.NewReader(r)
	return io.NopCloser(decoder), err
}

func codecOfName(name string) *codec {
	suffix := strings.ToLower(path.Ext(name))
	for i := range codecs {
		if slices.Contains(codecs[i].suffixes, suffix) {
			return &codecs[i]
		}
	}
	return nil
}

func codecOfContent(head []byte) *codec {
	for i := range codecs {
		if slices.ContainsFunc(codecs[i].magic, func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }) {
			return &codecs[i]
		}
	}
	return nil
}

func readHead(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, magicBytes))
}
