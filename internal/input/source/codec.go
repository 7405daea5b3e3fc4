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
	"github.com/ulikunitz/xz/lzma"
)

// MaxWindowBytes is the largest dictionary that a 7z or zstd stream may ask to have in memory.
const MaxWindowBytes = 1 << 30

// codec is a way of compressing one file. Content decides which applies, since browsers unpack files and keep their names.
type codec struct {
	suffixes []string
	magic    []string
	open     func(io.Reader) (io.ReadCloser, error)
}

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
	packed := &tail{Reader: r}
	decoder, err := xz.ReaderConfig{DictCap: lzma.MinDictCap}.NewReader(packed) // a stream that needs more says so
	return io.NopCloser(xzReader{decoder, packed}), err
}

// xzReader insists on the stream's footer, as the library takes a cut between two blocks for the end.
type xzReader struct {
	decoder io.Reader
	packed  *tail
}

func (x xzReader) Read(p []byte) (int, error) {
	n, err := x.decoder.Read(p)
	if err == io.EOF && string(x.packed.last[:]) != "YZ" {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

// tail remembers the last two bytes read, padding apart.
type tail struct {
	io.Reader
	last [2]byte
}

func (t *tail) Read(p []byte) (int, error) {
	n, err := t.Reader.Read(p)
	read := bytes.TrimRight(p[:n], "\x00")
	for _, c := range read[max(len(read)-2, 0):] {
		t.last = [2]byte{t.last[1], c}
	}
	return n, err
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

// isUnpacked tells a file that has been unpacked under its old name from one whose first bytes are damaged.
func isUnpacked(head []byte) bool {
	if bytes.HasPrefix(head, []byte("\xff\xfe")) || bytes.HasPrefix(head, []byte("\xfe\xff")) {
		return true
	}
	return len(head) >= 16 && !slices.ContainsFunc(head, func(c byte) bool { return c < '\t' || c > '\r' && c < ' ' })
}

func readHead(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, headBytes))
}
