package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func scan(r io.Reader) (lines []string, err error) {
	s := NewScanner("a.csv", r)
	defer s.Close()
	for s.Next() {
		lines = append(lines, string(s.Bytes()))
	}
	return lines, s.Err()
}

func TestEncodingsAndEndings(t *testing.T) {
	want := []string{"time,prix é"}
	for i := range 30_000 { // several buffers
		want = append(want, strings.Repeat(fmt.Sprint(i, ","), i%3))
	}
	for name, e := range map[string]encoding.Encoding{
		"UTF-8":            unicode.UTF8,
		"UTF-8 with mark":  unicode.UTF8BOM,
		"UTF-16LE":         unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":         unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE no mark": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE no mark": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32LE":         utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE":         utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		for _, ending := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			for _, last := range []string{ending, ""} {
				saved, _ := e.NewEncoder().String(strings.Join(want, ending) + last)
				if got, err := scan(iotest.HalfReader(strings.NewReader(saved))); err != nil || !slices.Equal(got, want) {
					t.Errorf("%s, ending %q, last %q: %d lines, error %v", name, ending, last, len(got), err)
				}
			}
		}
	}
}

func TestWindowHoldsWholeLinesWithSlack(t *testing.T) {
	want := strings.Repeat("34200.1,1,7,100,2239500,-1\n", 20_000)
	s := NewScanner("a.csv", strings.NewReader(strings.TrimSuffix(want, "\n")))
	defer s.Close()
	var got []byte
	for window := s.Window(); len(window) > 0; window = s.Window() {
		if window[len(window)-1] != '\n' || cap(window)-len(window) < Slack {
			t.Fatalf("a window of %d bytes ends in %q with %d to spare", len(window), window[len(window)-1], cap(window)-len(window))
		}
		got = append(got, window...)
		s.Skip(len(window), bytes.Count(window, []byte("\n")))
	}
	if string(got) != want || s.Line() != 20_000 {
		t.Errorf("got %d bytes in %d lines", len(got), s.Line())
	}
}

type endless byte

func (e endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}

func TestLimits(t *testing.T) {
	longest := strings.Repeat("1", MaxLineBytes)
	if got, err := scan(strings.NewReader("a\n" + longest + "\nb")); err != nil || !slices.Equal(got, []string{"a", longest, "b"}) {
		t.Errorf("the longest line: error %v", err)
	}
	for want, r := range map[string]io.Reader{
		"a.csv:2: the line is longer":       strings.NewReader("a\n" + longest + "1\n"),
		"a.csv:1: the line is longer":       endless('1'),
		"a.csv:2097153: over 2097152 blank": endless('\n'),
		"a.csv: this is not a text file":    endless(0),
	} {
		if _, err := scan(r); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("error %v, want %s", err, want)
		}
	}
}

func TestReadErrorWithholdsTheCutLine(t *testing.T) {
	got, err := scan(io.MultiReader(strings.NewReader("1,100\n2,10"), iotest.ErrReader(io.ErrUnexpectedEOF)))
	if !slices.Equal(got, []string{"1,100"}) || !errors.Is(err, io.ErrUnexpectedEOF) || !strings.HasPrefix(err.Error(), "a.csv: ") {
		t.Errorf("got %q, error %v", got, err)
	}
}

// FuzzScanner checks that lines do not depend on how the reader splits its bytes, and that plain text comes back whole.
func FuzzScanner(f *testing.F) {
	for _, seed := range []string{"a,b\n1,2", "\xff\xfea\x00\r\x00\n\x00", "\xef\xbb\xbfa\r\n\r\nb\r", "a\rb\r"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, input string) {
		got, err := scan(strings.NewReader(input))
		if slow, slowErr := scan(iotest.OneByteReader(strings.NewReader(input))); !slices.Equal(got, slow) || (err == nil) != (slowErr == nil) {
			t.Fatalf("got %q at once and %q byte by byte", got, slow)
		}
		plain := !strings.ContainsFunc(input, func(r rune) bool { return r == 0 || r == '\r' || r > 127 })
		if plain && strings.Join(got, "\n") != strings.TrimSuffix(input, "\n") {
			t.Errorf("got %q, error %v", got, err)
		}
	})
}
