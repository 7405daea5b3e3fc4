package source

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"hash/crc32"
	"io"
	"slices"
	"strings"
	"testing"
)

func gzipMember(header gzip.Header, content string) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	w.Header = header
	io.WriteString(w, content)
	w.Close()
	return packed.Bytes()
}

func gunzipped(file []byte) (string, error) {
	g, err := openGzip(bufio.NewReader(bytes.NewReader(file)))
	if err != nil {
		return "", err
	}
	content, err := io.ReadAll(g)
	return string(content), err
}

var fullHeader = gzip.Header{Name: "day.csv", Comment: "a day", Extra: []byte("BC\x02\x00\x00\x01")}

func TestMembersFollowEachOtherAcrossPadding(t *testing.T) {
	checked := withHeaderChecksum("three")
	long := strings.Repeat("two ", 1<<16)
	got, err := gunzipped(slices.Concat(
		gzipMember(fullHeader, "one "), gzipMember(gzip.Header{}, ""), make([]byte, 1<<16), gzipMember(fullHeader, long),
		checked, make([]byte, 3),
	))
	if err != nil || got != "one "+long+"three" {
		t.Errorf("%d bytes, %v", len(got), err)
	}
}

func TestTextAfterAMemberIsAnError(t *testing.T) {
	_, err := gunzipped(append(gzipMember(gzip.Header{}, "one"), "34200.1,1,100\n"...))
	if err == nil {
		t.Error(err)
	}
}

const plainHeaderBytes = 10

func withHeaderChecksum(content string) []byte {
	const flagsAt = 3
	file := gzipMember(gzip.Header{}, content)
	file[flagsAt] |= 2
	sum := crc32.ChecksumIEEE(file[:plainHeaderBytes])
	return slices.Insert(file, plainHeaderBytes, byte(sum), byte(sum>>8))
}

func TestAWrongHeaderChecksumIsAnError(t *testing.T) {
	file := withHeaderChecksum("one")
	file[plainHeaderBytes]++
	if _, err := gunzipped(file); err == nil {
		t.Error(err)
	}
}

// setsReservedFlags reports whether anything like a header has flags that RFC 1952 tells a reader to refuse.
func setsReservedFlags(file []byte) bool {
	members := bytes.Split(file, []byte{0x1f, 0x8b, 8})[1:]
	return slices.ContainsFunc(members, func(rest []byte) bool { return len(rest) > 0 && rest[0]>>5 != 0 })
}

// The two differ by design in two things: ours passes over zeros between and after members, and refuses reserved flags.
func FuzzGzipAgreesWithTheLibrary(f *testing.F) {
	f.Add(slices.Concat(gzipMember(fullHeader, "one,one,one"), withHeaderChecksum("two")))
	f.Add(gzipMember(gzip.Header{}, ""))
	f.Add(slices.Replace(gzipMember(gzip.Header{}, ""), 3, 4, 0x80))
	f.Fuzz(func(t *testing.T, file []byte) {
		got, err := gunzipped(file)
		var want []byte
		library, wantErr := gzip.NewReader(bytes.NewReader(file))
		if wantErr == nil {
			want, wantErr = io.ReadAll(library)
		}
		padded := bytes.HasSuffix(file, []byte{0}) || bytes.Contains(file, []byte{0, 0x1f, 0x8b})
		switch {
		case err == nil && wantErr == nil && got != string(want):
			t.Errorf("got %q, want %q", got, want)
		case err == nil && wantErr != nil && !(padded && strings.HasPrefix(got, string(want))):
			t.Errorf("took what the library refuses with %v", wantErr)
		case err != nil && wantErr == nil && !setsReservedFlags(file):
			t.Errorf("refused what the library takes: %v", err)
		}
	})
}
