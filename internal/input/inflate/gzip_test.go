package inflate

import (
	"bytes"
	"compress/gzip"
	"encoding/hex"
	"hash/crc32"
	"io"
	"regexp"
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
	checked := withHeaderChecksum("three")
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

const plainHeaderBytes = 10

func withHeaderChecksum(content string) []byte {
	const flagsAt = 3
	file := member(gzip.Header{}, content)
	file[flagsAt] |= 2
	sum := crc32.ChecksumIEEE(file[:plainHeaderBytes])
	return slices.Insert(file, plainHeaderBytes, byte(sum), byte(sum>>8))
}

func TestAWrongHeaderChecksumIsAnError(t *testing.T) {
	file := withHeaderChecksum("one")
	file[plainHeaderBytes]++
	if _, err := gunzip(file); err != ErrHeader {
		t.Error(err)
	}
}

// The two differ by design only in headers: ours passes over zeros between members, takes names of any length, and
// refuses the reserved flags, as RFC 1952 asks.
func FuzzGzipAgreesWithTheLibrary(f *testing.F) {
	f.Add(slices.Concat(member(fullHeader, "one,one,one"), withHeaderChecksum("two")))
	f.Add(member(gzip.Header{}, ""))
	f.Fuzz(func(t *testing.T, file []byte) {
		got, err := gunzip(file)
		var want []byte
		library, wantErr := gzip.NewReader(bytes.NewReader(file))
		if wantErr == nil {
			want, wantErr = io.ReadAll(library)
		}
		padded := bytes.HasSuffix(file, []byte{0}) || bytes.Contains(file, []byte{0, 0x1f, 0x8b})
		reserved := regexp.MustCompile("1f8b08[2-9a-f]").MatchString(hex.EncodeToString(file))
		switch {
		case err == nil && wantErr == nil && got != string(want):
			t.Errorf("got %q, want %q", got, want)
		case err == nil && wantErr != nil && !((padded || len(file) > 512) && strings.HasPrefix(got, string(want))):
			t.Errorf("took what the library refuses with %v", wantErr)
		case err != nil && wantErr == nil && !(err == ErrHeader && reserved):
			t.Errorf("refused what the library takes: %v", err)
		}
	})
}
