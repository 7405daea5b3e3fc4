package source

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
)

// MaxWindowBytes is the largest dictionary that a 7z or zstd stream may ask to have in memory.
const MaxWindowBytes = 1 << 30

var errWindow = refusal(fmt.Sprintf("it needs a window or dictionary of over %d MiB, which is the limit: "+
	"unpack it, or pack it again with a smaller one", MaxWindowBytes>>20))

const (
	errDictionary refusal = "it was packed with a separate zstd dictionary, which is not read: unpack it"
	errXZFilter   refusal = "it was packed with an xz filter, which is not read: unpack it"
)

// codec is a way of compressing one file. Content decides which applies, since browsers unpack files and keep
// their names.
type codec struct {
	suffixes []string
	magic    []string
	open     func(*bufio.Reader) (io.ReadCloser, error)
}

var codecs = []codec{
	{[]string{".gz", ".gzip"}, []string{"\x1f\x8b"}, openGzip},
	{[]string{".zst", ".zstd"}, []string{"\x28\xb5\x2f\xfd", "\x50\x2a\x4d\x18"}, openZstd},
	{[]string{".bz2"}, []string{"BZh"}, openBzip2},
	{[]string{".xz"}, []string{"\xfd7zXZ\x00"}, openXZ},
	{[]string{".lz4"}, []string{"\x04\x22\x4d\x18"}, openLZ4},
}

func codecOfName(name string) *codec {
	for i := range codecs {
		if slices.Contains(codecs[i].suffixes, extensionOf(name)) {
			return &codecs[i]
		}
	}
	return nil
}

func codecOfContent(head []byte) *codec {
	for i := range codecs {
		if startsWith(head, codecs[i].magic...) {
			return &codecs[i]
		}
	}
	return nil
}

// skipZeros passes over the padding that tar adds when it writes to a pipe. It returns io.EOF if nothing follows.
func skipZeros(r *bufio.Reader) error {
	for {
		c, err := r.ReadByte()
		if err != nil {
			return err
		}
		if c != 0 {
			return r.UnreadByte()
		}
	}
}

// gzipMembers reads one member after another, with any padding between them.
type gzipMembers struct {
	*gzip.Reader
	packed *bufio.Reader
}

func openGzip(packed *bufio.Reader) (io.ReadCloser, error) {
	decoder, err := gzip.NewReader(packed)
	if err != nil {
		return nil, err
	}
	decoder.Multistream(false)
	return readCloser{gzipMembers{decoder, packed}, decoder.Close}, nil
}

func (g gzipMembers) Read(p []byte) (int, error) {
	for {
		n, err := g.Reader.Read(p)
		if err == io.EOF {
			err = g.nextMember()
		}
		if n > 0 || err != nil || len(p) == 0 {
			return n, err
		}
	}
}

func (g gzipMembers) nextMember() error {
	if err := skipZeros(g.packed); err != nil {
		return err
	}
	if err := g.Reset(g.packed); err != nil {
		return unexpectedEnd(err)
	}
	g.Multistream(false)
	return nil
}

// unexpectedEnd is for a place where the input must not end.
func unexpectedEnd(err error) error {
	if err == io.EOF {
		return io.ErrUnexpectedEOF
	}
	return err
}

// explained passes a decoder's errors, and its end, through explain.
type explained struct {
	decoder io.Reader
	explain func(error) error
}

func (e explained) Read(p []byte) (int, error) {
	n, err := e.decoder.Read(p)
	if err != nil {
		err = e.explain(err)
	}
	return n, err
}

// endIfPadding is for a decoder that has finished a frame and found no other. That is a clean end if only zeros remain.
func endIfPadding(packed *bufio.Reader, noFrame error) error {
	if err := skipZeros(packed); err != nil {
		return err
	}
	return noFrame
}

func openZstd(packed *bufio.Reader) (io.ReadCloser, error) {
	decoder, err := zstd.NewReader(packed, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(MaxWindowBytes))
	if err != nil {
		return nil, err
	}
	explain := func(err error) error {
		switch {
		case errors.Is(err, zstd.ErrMagicMismatch):
			return endIfPadding(packed, err)
		case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
			return errWindow
		case errors.Is(err, zstd.ErrUnknownDictionary):
			return errDictionary
		}
		return err
	}
	return readCloser{explained{decoder, explain}, decoder.IOReadCloser().Close}, nil
}

func openBzip2(packed *bufio.Reader) (io.ReadCloser, error) {
	const noStream = bzip2.StructuralError("bad magic value in continuation file")
	explain := func(err error) error {
		if err == noStream {
			return endIfPadding(packed, err)
		}
		return err
	}
	return io.NopCloser(explained{bzip2.NewReader(packed), explain}), nil
}

func openLZ4(packed *bufio.Reader) (io.ReadCloser, error) {
	explain := func(err error) error {
		if errors.Is(err, lz4.ErrInvalidFrame) {
			return endIfPadding(packed, err)
		}
		return err
	}
	return io.NopCloser(explained{lz4.NewReader(packed), explain}), nil
}

func openXZ(packed *bufio.Reader) (io.ReadCloser, error) {
	watched := &tail{Reader: packed}
	decoder, err := xz.ReaderConfig{DictCap: lzma.MinDictCap}.NewReader(watched) // a stream that needs more says so
	explain := func(err error) error {
		switch {
		case err == io.EOF && string(watched.last[:]) != "YZ":
			// The library takes a cut between two blocks for the end, so the stream's footer is checked here.
			return io.ErrUnexpectedEOF
		case strings.Contains(err.Error(), "unsupported filter"):
			return errXZFilter
		}
		return err
	}
	return io.NopCloser(explained{decoder, explain}), err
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
