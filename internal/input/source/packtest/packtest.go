// Package packtest packs files for tests, with no outside program and in any order.
package packtest

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"unicode/utf16"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
)

// Member is a file to pack.
type Member struct {
	Name    string
	Content []byte
}

// Folder writes the members under a new temporary folder, and returns it.
func Folder(t testing.TB, members ...Member) string {
	t.Helper()
	dir := t.TempDir()
	for _, m := range members {
		path := filepath.Join(dir, filepath.FromSlash(m.Name))
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, m.Content, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// must is for writers into memory, which cannot fail.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func through(content []byte, open func(io.Writer) io.WriteCloser) []byte {
	var packed bytes.Buffer
	w := open(&packed)
	must(w.Write(content))
	must(0, w.Close())
	return packed.Bytes()
}

// Gzip compresses content.
func Gzip(content []byte) []byte {
	return through(content, func(w io.Writer) io.WriteCloser { return gzip.NewWriter(w) })
}

// Zstd compresses content.
func Zstd(content []byte) []byte {
	return through(content, func(w io.Writer) io.WriteCloser { return must(zstd.NewWriter(w)) })
}

// XZ compresses content.
func XZ(content []byte) []byte {
	return through(content, func(w io.Writer) io.WriteCloser {
		return must(xz.WriterConfig{DictCap: 64 << 10}.NewWriter(w))
	})
}

// LZ4 compresses content.
func LZ4(content []byte) []byte {
	return through(content, func(w io.Writer) io.WriteCloser {
		packer := lz4.NewWriter(w)
		must(0, packer.Apply(lz4.BlockSizeOption(lz4.Block64Kb)))
		return packer
	})
}

// Zip returns a zip archive.
func Zip(members ...Member) []byte {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for _, m := range members {
		must(must(w.Create(m.Name)).Write(m.Content))
	}
	must(0, w.Close())
	return packed.Bytes()
}

// Tar returns a tar archive.
func Tar(members ...Member) []byte {
	var packed bytes.Buffer
	w := tar.NewWriter(&packed)
	for _, m := range members {
		must(0, w.WriteHeader(&tar.Header{Name: m.Name, Size: int64(len(m.Content)), Mode: 0o644}))
		must(w.Write(m.Content))
	}
	must(0, w.Close())
	return packed.Bytes()
}

// RestartBytes is how often SevenZip's encoder starts afresh, as 7-Zip's does when it has several threads.
const RestartBytes = 48 << 10

// SevenZip returns a 7z archive with one solid LZMA2 block for each list. No member may be empty.
func SevenZip(blocks ...[]Member) []byte {
	const dictionaryProperty, dictionaryBytes = 8, 64 << 10
	var streams, packedSizes, coders, blockSizes, counts, sizes, checksums, names []byte
	total := 0
	for _, block := range blocks {
		var joined []byte
		for i, m := range block {
			joined = append(joined, m.Content...)
			if i < len(block)-1 {
				sizes = append(sizes, number(len(m.Content))...)
			}
			checksums = binary.LittleEndian.AppendUint32(checksums, crc32.ChecksumIEEE(m.Content))
			names = must(binary.Append(names, binary.LittleEndian, utf16.Encode([]rune(m.Name+"\x00"))))
		}
		var stream []byte
		for part := range slices.Chunk(joined, RestartBytes) {
			stream = append(stream, through(part, func(w io.Writer) io.WriteCloser {
				return must(lzma.Writer2Config{DictCap: dictionaryBytes}.NewWriter2(w))
			})...)
			stream = stream[:len(stream)-1]
		}
		stream = append(stream, 0) // one end marker for all the parts
		streams = append(streams, stream...)
		packedSizes = append(packedSizes, number(len(stream))...)
		coders = append(coders, 1, 0x21, 0x21, 1, dictionaryProperty)
		blockSizes = append(blockSizes, number(len(joined))...)
		counts = append(counts, number(len(block))...)
		total += len(block)
	}
	header := bytes.Join([][]byte{
		{0x01, 0x04},
		{0x06, 0}, number(len(blocks)), {0x09}, packedSizes, {0},
		{0x07, 0x0b}, number(len(blocks)), {0}, coders, {0x0c}, blockSizes, {0},
		{0x08, 0x0d}, counts, {0x09}, sizes, {0x0a, 1}, checksums, {0, 0},
		{0x05}, number(total), {0x11}, number(len(names) + 1), {0}, names, {0, 0},
	}, nil)
	start := must(binary.Append(nil, binary.LittleEndian, []uint64{uint64(len(streams)), uint64(len(header))}))
	start = binary.LittleEndian.AppendUint32(start, crc32.ChecksumIEEE(header))
	signature := binary.LittleEndian.AppendUint32([]byte("7z\xbc\xaf\x27\x1c\x00\x04"), crc32.ChecksumIEEE(start))
	return bytes.Join([][]byte{signature, start, streams, header}, nil)
}

// number writes 7z's integer in its longest form.
func number(n int) []byte { return binary.LittleEndian.AppendUint64([]byte{0xff}, uint64(n)) }
