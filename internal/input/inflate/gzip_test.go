package inflate

import (
	"bytes"
	"compress/gzip"
	"io"
	"slices"
	"strings"
	"testing"
)

func member(header gzip.Header, content string) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	w.Header = header
	io.WriteString(w, content)
	w.Close()
	return packed.Bytes()
}

func gunzip(file []byte) (string, error) {
	g, err := NewGzip(bytes.NewReader(file))
	if err != nil {
		return "", err
	}
	content, err := io.ReadAll(g)
	return string(content), err
}

var fullHeader = gzip.Header{Name: "day.csv", Comment: "a day", Extra: []byte("BC\x02\x00\x00\x01")}

func TestMembersFollowEachOtherAcrossPadding(t *testing.T) {
	const flagsAt, headerBytes = 3, 10
	checked := slices.Insert(member(gzip.Header{}, "three"), headerBytes, 0x12, 0x34)
	checked[flagsAt] |= 2
	long := strings.Repeat("two ", outputBytes)
	got, err := gunzip(slices.Concat(
		member(fullHeader, "one "), member(gzip.Header{}, ""), make([]byte, inputBytes), member(fullHeader, long),
		checked, make([]byte, 3),
	))
	if err != nil || got != "one "+long+"three" {
		t.Errorf("%d bytes, %v", len(got), err)
	}
}

func TestEveryCutInsideAMemberIsAnError(t *testing.T) {
	one := member(fullHeader, "one,one,one")
	file := slices.Concat(one, one)
	for cut := range file {
		_, err := gunzip(file[:cut])
		if cut != len(one) && err != io.ErrUnexpectedEOF {
			t.Errorf("cut at %d of %d: %v", cut, len(file), err)
		}
	}
}

func TestNoFlippedBitChangesTheContentUnseen(t *testing.T) {
	const content = "34200.1,1,100\n34200.2,3,100\n"
	const trailerBytes = 8
	file := member(fullHeader, content)
	for bit := range 8 * len(file) {
		damaged := bytes.Clone(file)
		damaged[bit/8] ^= 1 << (bit % 8)
		got, err := gunzip(damaged)
		inTrailer := bit/8 >= len(file)-trailerBytes
		if err == nil && got != content || inTrailer && err != ErrChecksum {
			t.Errorf("bit %d: %q, %v", bit, got, err)
		}
	}
}

func TestTextAfterAMemberIsAnError(t *testing.T) {
	_, err := gunzip(append(member(gzip.Header{}, "one"), "34200.1,1,100\n"...))
	if err != ErrHeader {
		t.Error(err)
	}
}
